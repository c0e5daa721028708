"""A drum sampler over Hydrogen's kits."""

import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soundfile
from scipy.signal import resample_poly

from .piece import Doubles, Rng, pick
from .spectra import RATE, Floats

FOLDER = Path("/usr/share/hydrogen/data/drumkits")
# General MIDI keys, and the instrument names that can play them.
VOICES = [
    ((35, 36), "kick|bass ?drum"),
    ((38, 40), "snare(?! roll)"),
    ((37,), "stick|rim click"),
    ((39,), "clap"),
    ((42,), "closed|hat . cl"),
    ((44,), "pedal hh|hat pedal| pd"),
    ((46,), r"open|\bop\b"),
    ((41, 43, 45, 47, 48, 50), "tom"),
    ((49, 52, 55, 57), "crash|china|splash"),
    ((51, 53, 59), "ride"),
]


def mono(path: Path) -> Floats:
    audio, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return np.asarray(resample_poly(audio.mean(axis=1), RATE, rate), np.float32)


@cache
def hit(path: Path) -> Floats:
    """Up to two seconds of a sample at unit peak, from its attack."""
    audio = mono(path)
    audio /= np.abs(audio).max() + 1e-9
    audio = audio[max(0, int(np.argmax(np.abs(audio) > 0.05)) - 10) :][: 2 * RATE]
    return audio * np.minimum(1, np.linspace(8, 0, len(audio), dtype=np.float32))


@cache
def instruments() -> list[list[list[Path]]]:
    """For each voice, the instruments that can play it, each as its velocity layers, softest first."""
    found: list[list[list[Path]]] = [[] for _ in VOICES]
    for kit in sorted(FOLDER.glob("*/drumkit.xml")):
        for item in ElementTree.parse(kit).findall(".//{*}instrument"):
            layers = sorted(item.findall(".//{*}layer"), key=lambda layer: float(layer.findtext("{*}min") or 0))
            files = [kit.parent / layer.findtext("{*}filename", "") for layer in layers]
            for players, (_, names) in zip(found, VOICES, strict=True):
                if files and all(map(Path.is_file, files)) and re.search(names, item.findtext("{*}name", "").lower()):
                    players.append(files)
    return found


def play(rng: Rng, notes: Doubles, length: int) -> tuple[Floats, Doubles]:
    """Notes in seconds on a kit put together at random, and the notes that it has no drum for."""
    out, left = np.zeros(length + 2 * RATE, np.float32), np.ones(len(notes), bool)
    for voice, ((keys, _), players) in enumerate(zip(VOICES, instruments(), strict=True)):
        gain = 10 ** (rng.normal(0 if voice < 4 or voice == 7 else -10, 4) / 20)
        for key in keys:
            layers, chosen = pick(rng, players), notes[:, 2] == key
            for start, _, _, velocity in notes[chosen]:
                sound = hit(layers[min(int(velocity / 128 * len(layers)), len(layers) - 1)])
                at = int(start * RATE)
                out[at : at + len(sound)] += sound * np.float32(gain * (velocity / 127) ** 1.6)
            left &= ~chosen
    return out[:length], notes[left]
