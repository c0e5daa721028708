"""Styles whose beat is a convention that random patterns would not teach: swing, shuffle, two-beat, reggae, rap."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from . import drummer, songwriter
from .drummer import HAT, KICK, PEDAL, RIDE, RIM, SNARE
from .piece import Doubles, Part, Piece, Rng, bar_starts, log_uniform, pick, rows, swung
from .songwriter import Chord, chord_at

HORNS = [0, 11, 26, 56, 57, 59, 64, 65, 66, 67, 71]
BRUSH = 69
# Where a pianist's left hand falls in a bar of four.
COMPS: list[list[float]] = [
    [0, 1.5],
    [1.5, 3.5],
    [0.5, 2],
    [0, 2.5],
    [1, 2.5],
    [3.5],
    [0],
    [1.5],
    [0, 2],
    [2.5, 3.5],
    [],
]
STRUMS: list[list[float]] = [
    [0, 1, 1.5, 2.5, 3, 3.5],
    [0, 1, 1.5, 2, 3, 3.5],
    [0, 1, 2, 3],
    [0, 1.5, 2, 3],
    [0, 1.5, 3],
]

Hit = tuple[float, int, float]


def kit(bars: list[float], bar: Callable[[], list[Hit]]) -> Part:
    """Drums, from a way to make up one bar of place, key and velocity."""
    starts = zip(bar_starts(bars), bars, strict=False)
    hits = [(start + at, 0.25, key, force) for start, length in starts for at, key, force in bar() if at < length]
    return Part("drums", 0, rows(hits))


def struck(rng: Rng, chords: list[Chord], bars: list[float], bar: Callable[[], list[float]], held: float) -> Doubles:
    """Chords at the places that `bar` gives; one on an offbeat belongs to the beat after it."""
    low, backbeat = int(rng.integers(48, 60)), rng.uniform(0, 20)
    times = [start + at for start, length in zip(bar_starts(bars), bars, strict=False) for at in bar() if at < length]
    return rows(
        [
            (at, held, low + (tone - low) % 12, 80 + backbeat * (at % 2 == 1))
            for at in times
            for tone in chord_at(chords, at + 0.5).tones()
        ]
    )


def walking(rng: Rng, chords: list[Chord], end: float) -> Part:
    """Roots on the changes, and steps towards the next in between."""
    notes, changes, step = [], {chord.start for chord in chords}, pick(rng, [1, 1, 1, 1, 2])
    for at in range(0, int(end), step):
        if at + 1 in changes and rng.random() < 0.7:
            tone = chord_at(chords, at + 1).root + pick(rng, [-2, -1, 1, 2, 7])
        else:
            tone = chord_at(chords, at).root if at in changes else pick(rng, chord_at(chords, at).tones())
        notes.append((at, 0.9 * step, 31 + (tone - 7) % 12, rng.uniform(80, 105)))
    return Part("bass", pick(rng, [32, 32, 32, 33, 35]), rows(notes))


def line(rng: Rng, chords: list[Chord], end: float, step: float) -> Part:
    """A soloist's runs, who plays behind the beat."""
    at, key, notes, lag = 0.0, 66, [], rng.uniform(0, 0.12)
    while at < end:
        for _ in range(rng.integers(3, 24)):
            key = int(np.clip(key + pick(rng, [-4, -3, -2, -2, -1, -1, 1, 2, 2, 3, 4]), 52, 84))
            length = step * pick(rng, [1] * 7 + [2, 3])
            notes.append((at + lag, length, key, rng.uniform(70, 100) + 12 * (at % 1 > 0)))
            at += length
        notes.append((at + lag, rng.uniform(0.3, 2), 60 + pick(rng, chord_at(chords, at).tones()), 100))
        at = np.ceil(at) + rng.integers(2, 9) / 2
    return Part("chords", pick(rng, HORNS), rows(notes))


def with_swing(parts: list[Part], ratio: float, unit: float = 1) -> list[Part]:
    return [replace(part, notes=swung(part.notes, ratio, unit)) for part in parts if len(part.notes)]


def jazz(rng: Rng, bars: list[float]) -> Piece:
    bpm = log_uniform(rng, 125, 238) if rng.random() < 0.75 else log_uniform(rng, 58, 125)
    chords, end = songwriter.progression(rng, bars), sum(bars)
    cymbal, feathered, chatter = pick(rng, [RIDE, RIDE, RIDE, HAT, BRUSH]), rng.uniform(0, 50), rng.uniform(0, 0.25)

    def bar() -> list[Hit]:
        hits: list[Hit] = [(at, cymbal, 80 + 12 * (at % 2)) for at in range(5)]
        hits += [(at, KICK, feathered) for at in range(5)] + [(1, PEDAL, 90), (3, PEDAL, 90)]
        hits += [(at, cymbal, 62) for at in (1.5, 3.5) if rng.random() < 0.8]
        asides = [at + 0.5 for at in range(4) if rng.random() < chatter]
        return hits + [(at, pick(rng, [SNARE, SNARE, KICK]), rng.uniform(30, 90)) for at in asides]

    players = [
        (0.95, kit(bars, bar)),
        (1.0, walking(rng, chords, end)),
        (
            0.8,
            Part("chords", pick(rng, [0, 0, 0, 16, 26, 61]), struck(rng, chords, bars, lambda: pick(rng, COMPS), 0.7)),
        ),
        (0.25, Part("chords", pick(rng, [24, 26]), struck(rng, chords, bars, lambda: [0, 1, 2, 3], 0.5))),
        (0.75, line(rng, chords, end, 0.5 if bpm > 100 else pick(rng, [0.25, 0.5]))),
        (0.35, songwriter.melody(rng, chords, end, bpm)),
    ]
    ratio = float(np.interp(bpm, [100, 240], [0.7, 0.58])) + rng.normal(0, 0.02)
    return Piece(with_swing([part for odds, part in players if rng.random() < odds], ratio), bars, bpm)


def shuffle(rng: Rng, bars: list[float]) -> Piece:
    """Blues and rock and roll, from a slow 12/8 to a fast boogie."""
    bpm, chords, end = log_uniform(rng, 52, 200), songwriter.progression(rng, bars), sum(bars)
    cymbal, low, kicks = pick(rng, [HAT, RIDE, SNARE]), pick(rng, [36, 48]), pick(rng, [1, 2, 2])
    hits: list[Hit] = [(at / 2, cymbal, 70 - 20 * (at % 2)) for at in range(8)]
    hits += [(at, KICK, 100) for at in range(0, 4, kicks)] + [(1, SNARE, 110), (3, SNARE, 110)]
    boogie = [
        (at, 0.35, low + chord_at(chords, at).root + string, 95 - 15 * (at % 1 > 0))
        for at in np.arange(0, end, 0.5)
        for string in (0, 9 if at % 2 >= 1 else 7)
    ]
    parts = [
        kit(bars, lambda: hits),
        walking(rng, chords, end),
        Part("chords", pick(rng, [0, 3, 25, 26, 27, 29]), rows(boogie)),
        replace(line(rng, chords, end, 0.5), program=pick(rng, [0, 22, 27, 29, 66])),
        songwriter.melody(rng, chords, end, bpm),
    ]
    parts = with_swing(parts, rng.uniform(0.6, 0.7) if bpm < 145 or rng.random() < 0.5 else 0.5)
    if bpm < 85:
        parts.append(kit(bars, lambda: [(at + 1 / 3, cymbal, 50) for at in range(4)]))
    return Piece(parts, bars, bpm)


def strummed(rng: Rng, bars: list[float]) -> Piece:
    """Country and folk: root and fifth under a guitar, with or without a drummer."""
    bpm, chords, end = log_uniform(rng, 70, 195), songwriter.progression(rng, bars), sum(bars)
    strums: list[list[float]] = [[1, 2], [0, 1, 1.5, 2, 2.5]] if bars[0] == 3 else [*STRUMS, [1, 3], [1, 1.5, 3, 3.5]]
    strum = pick(rng, strums)
    starts = [
        start + at for start, length in zip(bar_starts(bars), bars, strict=False) for at in (0, 2)[: 1 + (length > 3)]
    ]
    roots = [(at, 1.2, 33 + (chord_at(chords, at).root + 7 * (n % 2) - 9) % 12, 100) for n, at in enumerate(starts)]
    snare, train = pick(rng, [SNARE, RIM, BRUSH]), pick(rng, [HAT, HAT, SNARE])
    hits: list[Hit] = [(at / 2, train, 50) for at in range(8)]
    hits += [(0, KICK, 105), (1, snare, 95), (3, snare, 95), (2, snare if bars[0] == 3 else KICK, 95)]
    parts = [
        kit(bars, lambda: hits),
        Part("bass", pick(rng, [25, 32, 33]), rows(roots)),
        Part("chords", pick(rng, [24, 25, 25, 25, 27, 105]), struck(rng, chords, bars, lambda: list(strum), 0.8)),
        songwriter.melody(rng, chords, end, bpm),
        replace(line(rng, chords, end, 0.5), program=pick(rng, [0, 22, 27, 40, 105, 110])),
    ]
    return Piece(with_swing(parts[rng.random() < 0.25 :], pick(rng, [0.5, 0.5, 0.58, 0.65])), bars, bpm)


def reggae(rng: Rng, bars: list[float]) -> Piece:
    """The skank is on two and four, and the drop on three."""
    bpm, chords = log_uniform(rng, 122, 185), songwriter.progression(rng, bars)
    hits: list[Hit] = [(at / 2, HAT, 55 + 25 * (at % 4 == 2)) for at in range(8)]
    hits += [(2, pick(rng, [RIM, SNARE]), 110)] + [(at, KICK, 110) for at in pick(rng, [[2], [2], [0], [0, 2]])]
    skank = pick(rng, [[1.0, 3.0], [1.0, 3.0], [1, 1.5, 3, 3.5]])
    parts = [
        kit(bars, lambda: hits),
        songwriter.bass(rng, chords, bars, bpm),
        Part("chords", pick(rng, [0, 27, 27, 28]), struck(rng, chords, bars, lambda: skank, 0.25)),
        Part("chords", 16, struck(rng, chords, bars, lambda: [0.5, 1.5, 2.5, 3.5], 0.2)),
        songwriter.melody(rng, chords, sum(bars), bpm),
    ]
    return Piece(with_swing(parts, pick(rng, [0.5, 0.56, 0.64])), bars, bpm)


def riffing(rng: Rng, bars: list[float]) -> Piece:
    """Hard rock, funk and rap: one syncopated figure for kick, bass and guitar, held together by the snare alone."""
    style, bpm = pick(rng, [("funk", log_uniform(rng, 78, 120)), ("rock", log_uniform(rng, 85, 215))])
    step, chords = 0.25 if bpm < 125 else 0.5, songwriter.progression(rng, bars)
    figures = [np.cumsum([0, *rng.choice([1, 2, 3, 3, 3, 4], 15)]) * step for _ in range(2)]
    notes = songwriter.repeated(rng, [list(figure) for figure in figures[: rng.integers(1, 3)]], bars)
    low = rows([(at, held, 28 + (chord_at(chords, at + 0.5).root - 4) % 12, 100) for at, held, _, _ in notes])
    drums = drummer.drum_part(rng, style, bars, bpm)
    kicks = low[(low[:, 0] % 2 != 1) & ((low[:, 0] % 4 == 0) | (rng.random(len(low)) < 0.85))] * [1, 1, 0, 1]
    guitar = np.concatenate([low + np.array([0, 0, string, 0]) for string in (12, 19, 24)])
    parts = [
        Part("drums", 0, np.concatenate([drums[drums[:, 2] != KICK], kicks + np.array([0, 0, KICK, 0])])),
        Part("bass", pick(rng, songwriter.BASSES), low),
        Part("riff" if rng.random() < 0.6 else "chords", pick(rng, [7, 27, 28, 29, 30, 61]), guitar),
        songwriter.melody(rng, chords, sum(bars), bpm),
    ]
    return Piece(with_swing(parts, pick(rng, [0.5, 0.5, 0.5, 0.58]), 2 * step), bars, bpm)


def draw(rng: Rng, count: int) -> Piece:
    """A piece of `count` bars, now and then with one short bar."""
    style = pick(rng, [jazz, jazz, jazz, shuffle, shuffle, strummed, strummed, reggae, riffing, riffing, riffing])
    bars = [3.0 if style in (jazz, strummed) and rng.random() < 0.18 else 4.0] * count
    if style in (strummed, riffing) and rng.random() < 0.12:
        bars[rng.integers(3, 8)] = 2.0
    piece = style(rng, bars)
    drums = [part for part in piece.parts if part.role == "drums"]
    return replace(piece, parts=drums) if drums and rng.random() < 0.12 else piece
