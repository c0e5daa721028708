"""Chords, bass lines, riffs and melodies, made up at random."""

from typing import NamedTuple

import numpy as np

from .drummer import KICK
from .piece import Doubles, Part, Rng, bar_starts, pick, rows

BASSES = [32, 33, 33, 34, 35, 36, 38, 39]
STRUMMED = [0, 1, 4, 5, 7, 16, 17, 18, 24, 25, 25, 26, 27, 27, 28, 61, 62, 81, 105]
PADS = [16, 18, 19, 48, 49, 50, 52, 88, 89, 90, 95]
LEADS = [0, 11, 22, 26, 27, 29, 30, 40, 53, 54, 56, 65, 66, 71, 73, 80, 81]
MAJOR_KEY = [(0, False), (0, False), (5, False), (5, False), (7, False), (9, True), (2, True), (4, True), (10, False)]
MINOR_KEY = [(0, True), (0, True), (5, True), (7, True), (7, False), (8, False), (10, False), (3, False)]
BLUES = [0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7]


class Chord(NamedTuple):
    start: float
    root: int
    minor: bool

    def tones(self) -> list[int]:
        return [self.root + step for step in (0, 3 if self.minor else 4, 7)]


def progression(rng: Rng, bars: list[float]) -> list[Chord]:
    """Changes every half bar, bar or two bars, or hardly at all."""
    key, scale = int(rng.integers(12)), pick(rng, [MAJOR_KEY, MAJOR_KEY, MINOR_KEY])
    hold, halves = pick(rng, [1, 1, 1, 1, 2, 2, 4]), pick(rng, [0, 0, 0.15, 0.15, 0.7])
    loop = [(pick(rng, scale), pick(rng, scale), rng.random() < halves) for _ in range(pick(rng, [2, 4, 4, 8, 32]))]
    if rng.random() < 0.1:
        hold, loop = 1, [((degree, False), (0, False), False) for degree in BLUES]
    chords = []
    for index, (start, length) in enumerate(zip(bar_starts(bars), bars, strict=False)):
        first, second, split = loop[index // hold % len(loop)]
        chords.append(Chord(start, (key + first[0]) % 12, first[1]))
        if split and hold == 1 and length == 4:
            chords.append(Chord(start + 2, (key + second[0]) % 12, second[1]))
    return chords


def chord_at(chords: list[Chord], beat: float) -> Chord:
    return next((chord for chord in reversed(chords) if chord.start <= beat), chords[0])


def rhythm(rng: Rng, bpm: float, offbeats: bool = False) -> list[float]:
    """Onsets in up to eight beats; shorter bars use the first of them."""
    fine = bpm < 130 and rng.random() < 0.45
    if offbeats:
        return list(np.arange(0.5, 8, 1) if bpm < 125 or rng.random() < 0.3 else np.arange(1.0, 8, 2))
    if rng.random() < 0.35:
        return list(np.arange(0, 8, pick(rng, [0.25 if fine else 0.5, 0.5, 0.5, 1, 2])))
    beat, eighth, sixteenth = rng.uniform(0.2, 0.9), rng.uniform(0.1, 0.7), rng.uniform(0.1, 0.5) * fine
    grid = np.arange(0, 8, 0.25)
    odds = np.where(grid == 0, 0.9, np.where(grid % 1 == 0, beat, np.where(grid % 0.5 == 0, eighth, sixteenth)))
    return list(grid[rng.random(len(grid)) < odds]) or [0.0]


def repeated(rng: Rng, figures: list[list[float]], bars: list[float]) -> list[tuple[float, float, int, float]]:
    """Start, length, place in the figure and velocity of each note, with the figures taking turns."""
    legato, accent = pick(rng, [0.4, 0.7, 0.95, 1.0]), rng.uniform(0, 18)
    longest, notes = pick(rng, [0.5, 2, 8, 8]), []
    for index, (start, length) in enumerate(zip(bar_starts(bars), bars, strict=False)):
        turn = index % len(figures)
        onsets = [at for at in figures[turn] if at < length]
        for place, (at, end) in enumerate(zip(onsets, [*onsets[1:], length], strict=False)):
            force = 82 + accent * ((at % 1 == 0) + 0.5 * (at == 0))
            notes.append((start + at, min(end - at, longest) * legato, place + 32 * turn, force))
    return notes


def bass(rng: Rng, chords: list[Chord], bars: list[float], bpm: float, drums: Doubles | None = None) -> Part:
    figures = [rhythm(rng, bpm) for _ in range(pick(rng, [1, 1, 2]))]
    if drums is not None and rng.random() < 0.4:
        kicks = drums[(drums[:, 2] == KICK) & (drums[:, 0] < bars[0]), 0]
        figures = [sorted({0.0, *np.round(kicks * 4) / 4})]
    steps = rng.choice([0, 0, 7, 7, 12, 10, 5, -2, -5], 64) * (rng.random(64) < pick(rng, [0, 0.3, 0.8]))
    steps[::32] = 0
    notes = [
        (at, length, 28 + (chord_at(chords, at).root - 4) % 12 + steps[place], force)
        for at, length, place, force in repeated(rng, figures, bars)
    ]
    return Part("bass", pick(rng, BASSES), rows(notes))


def comping(rng: Rng, chords: list[Chord], bars: list[float], bpm: float, offbeats: bool = False) -> Part:
    """Strummed or picked chords, which may anticipate a change by an eighth."""
    picked, push = not offbeats and rng.random() < 0.3, 0.5 * (rng.random() < 0.25)
    figures = [rhythm(rng, bpm, offbeats) for _ in range(pick(rng, [1, 1, 2]))]
    spread, order, low = pick(rng, [0, 0.003, 0.008]) * bpm / 60, rng.integers(5, size=64), rng.integers(45, 60)
    notes = []
    for at, length, place, force in repeated(rng, figures, bars):
        keys = sorted(low + (tone - low) % 12 for tone in chord_at(chords, at + push).tones())
        keys += [key + 12 for key in keys[:2]]
        if picked:
            notes.append((at, 2 * length, keys[order[place]], force))
        else:
            held = min(length, 0.25) if offbeats else length
            notes += [(at + spread * (string - 1), held, key, force) for string, key in enumerate(keys)]
    return Part("chords", pick(rng, STRUMMED), rows(notes))


def pad(rng: Rng, chords: list[Chord], end: float) -> Part:
    ends = [*(chord.start for chord in chords[1:]), end]
    notes = [
        (chord.start, until - chord.start, 55 + (tone - 55) % 12, 80)
        for chord, until in zip(chords, ends, strict=True)
        for tone in chord.tones()
    ]
    return Part("chords", pick(rng, PADS), rows(notes))


def riff(rng: Rng, chords: list[Chord], bars: list[float], bpm: float) -> Part:
    """Power chords for an overdriven guitar."""
    steps = rng.choice([0, 3, 5, 7, 10, 1], 64) * (rng.random(64) < pick(rng, [0, 0, 0.25, 0.6]))
    steps[::32] = 0
    notes = [
        (at, length, 38 + (chord_at(chords, at).root - 2) % 12 + steps[place] + string, force)
        for at, length, place, force in repeated(rng, [rhythm(rng, bpm) for _ in range(pick(rng, [1, 2]))], bars)
        for string in (0, 7, 12)
    ]
    return Part("riff", pick(rng, [27, 28, 29, 30, 30]), rows(notes))


def melody(rng: Rng, chords: list[Chord], end: float, bpm: float) -> Part:
    """Syncopated phrases with rests between them."""
    lengths = [0.5, 0.5, 0.5, 1, 1, 1.5, 2] + ([0.25, 0.25, 0.25, 0.75] if bpm < 115 else [])
    at, key, notes = rng.integers(8) / 2, 66, []
    while at < end:
        for left in range(rng.integers(3, 12), 0, -1):
            length = pick(rng, lengths) + (left == 1) * rng.integers(3)
            key = int(np.clip(key + rng.integers(-3, 4), 55, 79))
            if length >= 1 or rng.random() < 0.6:
                tones = chord_at(chords, at + 0.5).tones()
                key += min(((tone - key + 6) % 12 - 6 for tone in tones), key=abs)
            notes.append((at, length * rng.uniform(0.7, 1), key, rng.uniform(70, 110)))
            at += length
        at = np.ceil(at) + rng.integers(1, 8) / 2
    return Part("lead", pick(rng, LEADS), rows(notes))
