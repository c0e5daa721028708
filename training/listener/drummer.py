"""Programmed drum parts, in General MIDI keys."""

import numpy as np

from .piece import Doubles, Rng, bar_starts, log_uniform, pick, rows

KICK, RIM, SNARE, CLAP, HAT, PEDAL, OPEN, CRASH, RIDE = 36, 37, 38, 39, 42, 44, 46, 49, 51
TOMS = [SNARE, SNARE, 50, 47, 45, 43]
CLICKS = [RIM, RIM, HAT, PEDAL, 56, 75, 76, 77, 33]

# Slowest and fastest BPM, sure kicks, odds of a kick on another eighth and sixteenth, snares, hat steps.
STYLES: dict[str, tuple[int, int, list[float], float, float, list[float], list[float]]] = {
    "plain": (56, 200, [0, 2], 0.08, 0, [1, 3], [0.5, 0.5, 0.5, 1]),
    "rock": (70, 185, [0], 0.4, 0.02, [1, 3], [0.5, 0.5, 1]),
    "punk": (150, 215, [0, 2], 0.3, 0, [1, 3], [0.5, 1]),
    "ballad": (54, 88, [0], 0.25, 0.12, [1, 3], [0.5, 0.25]),
    "funk": (76, 122, [0], 0.28, 0.22, [1, 3], [0.5, 0.25]),
    "disco": (100, 145, [0, 1, 2, 3], 0.02, 0.02, [1, 3], [0.5, 0.25]),
    "metal": (85, 200, [0], 0.85, 0.5, [1, 3], [1, 0.5]),
    "break": (120, 180, [0, 2.5], 0.1, 0.08, [1, 3], [0.5]),
    "one drop": (120, 170, [2], 0.03, 0, [2], [0.5]),
    "two step": (85, 135, [0, 1, 2, 3], 0, 0, [0.5, 1.5, 2.5, 3.5], [0.5, 0.25]),
    "dotted": (95, 140, [0, 1.5, 3], 0.03, 0, [1, 3], [0.5]),
}
STYLE_ODDS = ["plain", "rock", "rock", "funk", "funk", "disco", *STYLES]


def choose_style(rng: Rng) -> tuple[str, float]:
    style = pick(rng, STYLE_ODDS)
    return style, log_uniform(rng, STYLES[style][0], STYLES[style][1])


def cymbals(rng: Rng, style: str, step: float, length: float) -> list[tuple[float, int, float]]:
    key = pick(rng, [HAT, HAT, HAT, HAT, RIDE, OPEN, 54, 70])
    loud_offbeats = rng.random() < (0.7 if style == "disco" else 0.18)
    on, off = (rng.uniform(0, 60), rng.uniform(90, 127)) if loud_offbeats else (90, rng.uniform(50, 90))
    offbeat_key = OPEN if loud_offbeats and rng.random() < 0.6 else key
    hits = []
    for at in np.arange(0, length, step):
        if at % 1 == 0.5:
            hits.append((at, offbeat_key, off))
        else:
            hits.append((at, key, on if at % 1 == 0 else 0.8 * min(on + 20, off)))
    return [hit for hit in hits if hit[2] > 15]


def pattern(rng: Rng, style: str, length: float) -> list[tuple[float, int, float]]:
    """The kick and snare of one bar."""
    _, _, kicks, eighth, sixteenth, snares, _ = STYLES[style]
    if length == 3:
        kicks, snares, eighth = [0], pick(rng, [[1, 2], [1, 2], [2], [1]]), eighth / 2
    hits = [(at, SNARE, 112.0) for at in [*snares, *(s + 4 for s in snares)] if at < length]
    for at in np.arange(0, length, 0.25):
        odds = sixteenth if at % 0.5 else eighth * (0.2 if at in snares else 1.7 if at == 2 else 1)
        if at % 4 in kicks or rng.random() < odds:
            hits.append((at, KICK, 115 if at == 0 else rng.uniform(90, 115)))
        elif at not in snares and style in ("funk", "break") and rng.random() < 0.15:
            hits.append((at, SNARE, rng.uniform(25, 70)))
    return hits


def fill(rng: Rng, start: float, end: float, bpm: float) -> list[tuple[float, int, float]]:
    times = np.arange(start, end, pick(rng, [0.25, 0.25, 0.5, 1 / 3]) if bpm < 160 else 0.5)
    keys = sorted(rng.integers(len(TOMS), size=len(times)))
    return [(at, TOMS[k], rng.uniform(75, 120)) for at, k in zip(times, keys, strict=True) if rng.random() < 0.85]


def drum_part(rng: Rng, style: str, bars: list[float], bpm: float) -> Doubles:
    """A groove of one or two bars with fills, crashes and cymbals that change between sections."""
    usual = max(set(bars), key=bars.count)
    grooves = [pattern(rng, style, usual) for _ in range(pick(rng, [1, 2, 2]))]
    snare = RIM if style == "one drop" else pick(rng, [SNARE] * 5 + [40, CLAP, RIM])
    fills, threes = rng.uniform(-0.3, 1), rng.random() < (0.7 if style == "dotted" else 0.02)
    hats, notes = cymbals(rng, style, pick(rng, STYLES[style][6]), 8), []
    for index, (start, length) in enumerate(zip(bar_starts(bars), bars, strict=False)):
        if index % 4 == 0 and rng.random() < 0.3:
            hats = cymbals(rng, style, pick(rng, [1, 0.5, 0.25] if bpm < 145 else [1, 0.5]), 8)
        groove = grooves[index % len(grooves)] if rng.random() < 0.92 else pattern(rng, style, usual)
        hits = [(at, snare if key == SNARE else key, force) for at, key, force in groove] + hats
        if threes:
            hits = [(at, key, 127 if (start + at) % 1.5 == 0 else 0.65 * force) for at, key, force in hits]
        if index % 4 == 3 and rng.random() < fills:
            begin = length - pick(rng, [1, 1, 2, 2, length])
            hits = [hit for hit in hits if hit[0] < begin] + fill(rng, begin, length, bpm)
        if index % 4 == 0 and rng.random() < fills:
            hits.append((0, CRASH, 105))
        notes += [(start + at, 0.25, key, force) for at, key, force in hits if at < length]
    return rows(notes)


def clicks(rng: Rng, bars: list[float], accented: bool) -> Doubles:
    """A metronome or a count-in."""
    key = pick(rng, CLICKS)
    one = (pick(rng, CLICKS), 127) if accented else (key, 90)
    starts = bar_starts(bars)
    return rows([(at, 0.25, *(one if at in starts else (key, 90))) for at in np.arange(starts[-1])])
