"""Arrangements by MMA, the accompaniment generator, on made-up chords."""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import symusic

from .midi import excerpt, read_quarters, share_near
from .piece import Part, Piece, Rng, log_uniform, pick
from .songwriter import Chord, melody, progression

LIBRARY = Path("/usr/share/mma/lib")
NAMES = ["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"]
BARS = 16


def tempo_for(rng: Rng, name: str, parts: list[Part]) -> float:
    """A tempo at which a player would count this groove's quarter notes."""
    sixteenths = share_near(parts, 0.5, 0.25) > 0.1
    if re.search("ballad|slow|lullaby|hymn|128", name):
        return log_uniform(rng, 56, 96)
    if re.search("fast|bebop|quick|jive|polka|vien|dixie|gypsy|charles|ska|twist", name) and not sixteenths:
        return log_uniform(rng, 135, 215)
    if sixteenths:
        return log_uniform(rng, 72, 135)
    return log_uniform(rng, 66, 150) if share_near(parts, 1, 1 / 3) > 0.07 else log_uniform(rng, 88, 185)


def chart(rng: Rng, chords: list[Chord], meter: int) -> list[str]:
    sevenths, lines = rng.random() < 0.4, []
    for bar in range(BARS):
        inside = [chord for chord in chords if chord.start // meter == bar]
        lines.append(" / ".join(NAMES[c.root] + "m" * c.minor + "7" * sevenths for c in inside))
    return lines


def arrange(rng: Rng, style: Path) -> list[Piece]:
    """Sixteen bars of up to six of a style's grooves; none if MMA refuses the style."""
    text = style.read_text(errors="replace")
    times = set(re.findall(r"(?im)^\s*time\s+(\d+)", text))
    grooves = re.findall(r"(?im)^\s*defgroove\s+(\S+)", text)
    grooves = [name for name in grooves if not re.search("(?i)intro|end|fill|break", name)]
    if times not in ({"3"}, {"4"}, {"5"}) or not grooves or re.search("68|metronome|none", style.stem):
        return []
    meter = int(times.pop())
    bars = [float(meter)] * BARS
    takes = [(pick(rng, grooves), progression(rng, bars)) for _ in range(min(6, len(grooves) + 1))]
    lines = [f"RndSeed {rng.integers(1 << 30)}", f"Use {style.relative_to(LIBRARY).with_suffix('')}"]
    for groove, chords in takes:
        lines += [f"Groove {groove}", *chart(rng, chords, meter)]
    with tempfile.TemporaryDirectory() as folder:
        song = Path(folder, "song.mma")
        song.write_text("\n".join(lines) + "\n")
        subprocess.run(["mma", song], capture_output=True, check=False)
        if not song.with_suffix(".mid").exists():
            return []
        whole = read_quarters(symusic.Score(song.with_suffix(".mid")))
    pieces, length = [], BARS * meter
    for index, (_, chords) in enumerate(takes):
        parts = excerpt(whole, index * length, (index + 1) * length)
        if parts and np.max([part.notes[:, 0].max() for part in parts]) > length - meter - 1:
            bpm = tempo_for(rng, style.stem.lower(), parts)
            pieces.append(Piece([*parts, melody(rng, chords, length, bpm)], bars, bpm))
    return pieces
