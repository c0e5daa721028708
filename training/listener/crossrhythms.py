"""Styles whose loudest notes mislead: beats cut in three, Latin percussion, and drummers who move the backbeat."""

from dataclasses import replace

import numpy as np

from . import drummer, songwriter
from .drummer import HAT, KICK, OPEN, PEDAL, RIDE, RIM, SNARE, TOMS
from .idioms import HORNS, Hit, kit, struck, with_swing
from .piece import Part, Piece, Rng, log_uniform, pick, rows
from .songwriter import Chord, chord_at

PICKED = [0, 0, 0, 4, 6, 10, 11, 12, 24, 24, 25, 27, 45, 46, 48, 71, 73, 81]
SHAKERS, BELLS, HAND_DRUMS = [HAT, 54, 69, 70, 82], [RIM, RIDE, 53, 56, 67, 75, 76], [60, 61, 62, 63, 64, 65, 66]
# In sixteenths: the son clave both ways round, the rumba's, bossa nova's, cáscara, partido alto and the tresillo.
CLAVES = [
    [0, 3, 6, 10, 12],
    [2, 4, 8, 11, 14],
    [0, 3, 7, 10, 12],
    [0, 3, 6, 10, 13],
    [0, 2, 3, 5, 7, 8, 10, 12, 13, 15],
    [0, 2, 4, 5, 7, 9, 11, 13, 14],
    [1, 3, 5, 6, 8, 10, 12, 15],
    [0, 3, 6, 8, 11, 14],
]
LATIN_BASSES = [[0, 3, 4, 7], [0, 4], [0, 3, 6], [3, 6], [0, 3, 4, 6], [0, 3]]


def arpeggio(rng: Rng, chords: list[Chord], end: float, parts: int) -> Part:
    """A broken chord that goes round once a beat or once in two, with `parts` notes to the beat."""
    length, low, accent = parts * pick(rng, [1, 2]), int(rng.integers(40, 62)), rng.uniform(0, 16)
    shape = pick(rng, [np.arange(length), length // 2 - np.abs(np.arange(length) - length // 2)])
    shape = shape if rng.random() < 0.65 else np.append(0, rng.integers(1, 5, length - 1))
    held, notes = pick(rng, [0.8, 1, 2, 3]) / parts, []
    for step in range(int(end * parts)):
        keys = sorted(low + (tone - low) % 12 for tone in chord_at(chords, step / parts).tones())
        octave, tone = divmod(int(shape[step % length]), 3)
        notes.append((step / parts, held, keys[tone] + 12 * (octave % 3), 72 + accent * (step % parts == 0)))
    return Part("chords", pick(rng, PICKED), rows(notes))


def roots(rng: Rng, chords: list[Chord], times: list[float], held: float) -> Part:
    """A root that falls late in a beat belongs to the chord after it."""
    notes = [(at, held, 28 + (chord_at(chords, at + 0.5).root - 4) % 12, 95) for at in times]
    return Part("bass", pick(rng, [0, 32, 32, 33, 33, 42, 43]), rows(notes))


def in_threes(rng: Rng, bars: list[float]) -> Piece:
    """Ballads, jigs and African bell patterns in 6/8, 9/8 and 12/8, counted in dotted quarters."""
    bpm, chords, end = log_uniform(rng, 56, 150), songwriter.progression(rng, bars), sum(bars)
    bell = pick(rng, [range(12), range(12), [0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 6, 8, 9, 11]])
    cymbal, snare = pick(rng, [HAT, HAT, *BELLS]), pick(rng, [SNARE, SNARE, RIM, PEDAL])
    hits: list[Hit] = [(at / 3, cymbal, 60 + 20 * (at % 3 == 0)) for at in bell]
    hits += [(at, KICK, 105) for at in (0, 2)] + [(at, snare, 105) for at in pick(rng, [[1, 3], [1, 3], [2], []])]
    hits += [(at / 3, pick(rng, [KICK, *HAND_DRUMS]), 75) for at in range(12) if at % 3 and rng.random() < 0.2]
    strum = pick(rng, [[at / 3 for at in range(12) if at % 3 != rest] for rest in (0, 1, 3)])
    players = [
        (0.55, kit(bars, lambda: hits)),
        (0.8, roots(rng, chords, list(np.arange(0, end, pick(rng, [1, 1, bars[0]]))), 0.9)),
        (0.8, arpeggio(rng, chords, end, 3)),
        (0.3, Part("chords", pick(rng, songwriter.STRUMMED), struck(rng, chords, bars, lambda: strum, 0.3))),
        (0.3, songwriter.pad(rng, chords, end)),
        (0.8, with_swing([songwriter.melody(rng, chords, end, 120)], 2 / 3)[0]),
    ]
    return Piece([part for odds, part in players if rng.random() < odds], bars, bpm)


def ostinato(rng: Rng, bars: list[float]) -> Piece:
    """Even notes and no drums, so that only the figure and the harmony say where the beat is."""
    parts = pick(rng, [2, 2, 3, 4])
    bpm, chords, end = log_uniform(rng, 60, 190 - 15 * parts), songwriter.progression(rng, bars), sum(bars)
    players = [
        (1.0, arpeggio(rng, chords, end, parts)),
        (0.6, roots(rng, chords, [chord.start for chord in chords], 2.5)),
        (0.35, songwriter.pad(rng, chords, end)),
        (0.7, with_swing([songwriter.melody(rng, chords, end, 120)], 2 / 3 if parts == 3 else 0.5)[0]),
    ]
    return Piece([part for odds, part in players if rng.random() < odds], bars, bpm, phrased=rng.random() < 0.5)


def latin(rng: Rng, bars: list[float]) -> Piece:
    """Samba, son, baião and their kin: most notes fall between the beats, and the bass comes early."""
    bpm, chords, end = log_uniform(rng, 76, 132), songwriter.progression(rng, bars), sum(bars)
    clave, figure, low = pick(rng, CLAVES), pick(rng, CLAVES), pick(rng, LATIN_BASSES)
    shaker, bell, accents = pick(rng, SHAKERS), pick(rng, BELLS), pick(rng, [(0, 3), (3,), (2,), (0,)])
    hands = [(at % 8, pick(rng, HAND_DRUMS), rng.uniform(40, 110)) for at in range(8) if rng.random() < 0.65]
    layers: list[list[Hit]] = [
        [(at / 4, shaker, 55 + 35 * (at % 4 in accents)) for at in range(16)],
        [(at / 4, bell, 95) for at in clave],
        [(half + at / 4, key, force) for half in (0, 2) for at, key, force in hands],
        [(at, 41, 70 + 45 * (at % 2)) for at in range(4)],
        [(half + at / 4, KICK, 100 - 25 * (at % 4 > 0)) for half in (0, 2) for at in low],
    ]
    hits = [hit for layer in layers if rng.random() < 0.65 for hit in layer]
    comping = struck(rng, chords, bars, lambda: [at / 4 for at in figure if rng.random() < 0.92], 0.3)
    players = [
        (1.0, kit(bars, lambda: hits)),
        (0.9, roots(rng, chords, [half + at / 4 for half in np.arange(0, end, 2) for at in low], 0.6)),
        (0.9, Part("chords", pick(rng, [0, 4, 21, 24, 24, 25, 105]), comping)),
        (0.3, replace(songwriter.melody(rng, chords, end, 100), role="chords", program=pick(rng, HORNS))),
        (0.8, songwriter.melody(rng, chords, end, 100)),
    ]
    return Piece([part for odds, part in players if len(part.notes) and rng.random() < odds], bars, bpm)


def displaced(rng: Rng, bars: list[float]) -> Piece:
    """Kick and snare wander off the beat in a groove of one or two bars, and a cymbal keeps the time."""
    bpm, chords = log_uniform(rng, 78, 175), songwriter.progression(rng, bars)
    step, loose = 0.25 if bpm < 128 else 0.5, rng.uniform(0.2, 0.6)

    def groove() -> list[Hit]:
        snares = [at + pick(rng, [-0.5, -step, step, 0.5]) * (rng.random() < loose) for at in (1, 3)]
        kicks = np.cumsum([pick(rng, [0, 0, 0, 0, 1]), *rng.choice([1, 1, 2, 3, 3, 4], 15)]) * step
        ghosts = [at for at in np.arange(0, 4, step) if rng.random() < 0.1]
        return [
            *((at, SNARE, 115.0) for at in snares),
            *((at, KICK, rng.uniform(85, 120)) for at in kicks if at not in snares),
            *((at, pick(rng, [*TOMS, OPEN]), rng.uniform(30, 95)) for at in ghosts),
        ]

    hats = drummer.cymbals(rng, "rock", pick(rng, [0.5, 0.5, 1]), 4)
    grooves, turns = [groove() + hats for _ in range(pick(rng, [1, 2, 2]))], iter(range(len(bars)))
    drums = kit(bars, lambda: grooves[next(turns) % len(grooves)] if rng.random() < 0.85 else groove() + hats)
    band = [songwriter.bass(rng, chords, bars, bpm, drums.notes), songwriter.riff(rng, chords, bars, bpm)]
    parts = [drums, *band] if rng.random() < 0.4 else [drums]
    return Piece(with_swing(parts, pick(rng, [0.5, 0.5, 0.5, 0.56]), 2 * step), bars, bpm)


def draw(rng: Rng, count: int) -> Piece:
    style = pick(rng, [in_threes, in_threes, ostinato, latin, latin, displaced, displaced])
    return style(rng, [3.0 if style in (in_threes, ostinato) and rng.random() < 0.15 else 4.0] * count)
