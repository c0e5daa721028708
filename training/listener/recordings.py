"""Produced music from Debian's game packages, as spectra. It is unpacked, never installed."""

import io
import subprocess
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from . import clip
from .spectra import FPS, pack, spectra

PACKAGES = (
    "amoebax-data",
    "ardentryst",
    "berusky2-data",
    "btanks-data",
    "caveexpress-data",
    "colobot-common-sounds",
    "davegnukem-data",
    "drascula-music",
    "extremetuxracer-data",
    "fillets-ng-data",
    "flare-game",
    "freedroidrpg-data",
    "fretsonfire-songs-muldjord",
    "fretsonfire-songs-sectoid",
    "frozen-bubble-data",
    "hedgewars-data",
    "hyperrogue-music",
    "lordsawar-data",
    "marsshooter-data",
    "megaglest-data",
    "naev-data",
    "neverball-common",
    "nexuiz-music",
    "openclonk-data",
    "planetblupi-music-ogg",
    "plee-the-bear-data",
    "redeclipse-data",
    "singularity-music",
    "starfighter-data",
    "supertux-data",
    "supertuxkart-data",
    "trackballs-data",
    "ufoai-music",
    "unknown-horizons",
    "warmux-data",
    "warzone2100-music",
    "wesnoth-1.16-music",
    "widelands-data",
    "wizznic-data",
    "xmoto-data",
)
MUSIC = (".ogg", ".opus")
SHORTEST_SECONDS, LONGEST_SECONDS = 30, 200


def tracks(package: str, downloads: Path) -> Iterator[bytes]:
    if not list(downloads.glob(f"{package}_*.deb")):
        subprocess.run(["apt-get", "download", package], cwd=downloads, check=True)
    with tempfile.TemporaryFile() as unpacked:
        subprocess.run(
            ["dpkg-deb", "--fsys-tarfile", next(downloads.glob(f"{package}_*.deb"))], stdout=unpacked, check=True
        )
        unpacked.seek(0)
        with tarfile.open(fileobj=unpacked) as archive:
            for member in archive:
                if member.isfile() and member.name.endswith((*MUSIC, ".pk3")) and (file := archive.extractfile(member)):
                    if member.name.endswith(MUSIC):
                        yield file.read()
                    else:
                        packed = zipfile.ZipFile(io.BytesIO(file.read()))
                        yield from (packed.read(name) for name in packed.namelist() if name.endswith(MUSIC))


def collect(downloads: Path, folder: Path) -> None:
    """One shard of unlabelled clips for each package that has none yet."""
    downloads.mkdir(parents=True, exist_ok=True)
    folder.mkdir(parents=True, exist_ok=True)
    for package in PACKAGES:
        if (shard := folder / f"{package}.npz").exists():
            continue
        clips = []
        for track in tracks(package, downloads):
            if len(track) < 300_000:
                continue
            with soundfile.SoundFile(io.BytesIO(track)) as file:
                audio, rate = file.read(LONGEST_SECONDS * file.samplerate, "float32", always_2d=True), file.samplerate
            if len(audio) > SHORTEST_SECONDS * rate and rate % FPS == 0:
                clips.append(clip.Clip(pack(spectra(audio[:, 0] + audio[:, -1], rate)), np.zeros((0, 3))))
        clip.save(shard, clips)
        print(f"{package}: {len(clips)} tracks", flush=True)
