"""A band's reading of a piece: a tempo that drifts, loose timing, and players who drop out."""

from dataclasses import replace

import numpy as np

from .clip import UNKNOWN, places
from .piece import Doubles, Part, Piece, Rng, bar_starts, log_uniform, pick


def phrasing(rng: Rng, piece: Piece, count: int) -> Doubles:
    """The share by which each beat is longer for a player who leans on the bar line and slows as a phrase ends."""
    starts, depth = bar_starts(piece.bars), log_uniform(rng, 0.01, 0.06)
    bar, within = np.divmod(np.interp(np.arange(count), starts, np.arange(len(starts))), 1)
    length = pick(rng, [2, 4, 4])
    arch = (2 * ((bar + within) % length / length) - 0.8) ** 2
    lean = rng.normal(0, 0.4, 12)[(within * 12).astype(int)]
    return np.asarray(depth * (2 * arch + lean + rng.normal(0, 0.5, count)))


def timeline(rng: Rng, piece: Piece, count: int) -> Doubles:
    """The second at which each of `count` whole beats falls, from zero."""
    drift = log_uniform(rng, 0.005, 0.03) if piece.rubato else pick(rng, [0, 0, 0.002, 0.004, 0.008])
    pace = np.cumsum(rng.normal(0, drift, count)) * 0.7 + rng.normal(0, drift, count)
    if piece.phrased:
        pace += phrasing(rng, piece, count)
    if drift and rng.random() < 0.15:
        pace += np.arange(count) * rng.normal(0, 0.003)
    if rng.random() < (0.25 if piece.on_stage else 0.1):
        pace[4 * rng.integers(3, 9) :] += rng.uniform(-0.14, 0.14)
    return np.concatenate([[0], np.cumsum(60 / piece.bpm * np.exp(np.clip(pace, -0.3, 0.3)))[:-1]])


def line_up(rng: Rng, piece: Piece) -> list[Part]:
    """Who plays, and who sits out for some bars."""
    starts, key = bar_starts(piece.bars), rng.integers(-4, 5)
    drums = [part.notes for part in piece.parts if part.role == "drums"]
    others = [part for part in piece.parts if part.role != "drums"]
    parts = [others[index] for index in rng.permutation(len(others))[:6] if rng.random() < 0.9]
    parts = [replace(part, notes=part.notes + np.array([0, 0, key, 0])) for part in parts]
    backed = any(part.role in ("chords", "riff") for part in parts)
    if drums and (not backed or piece.from_the_top or rng.random() < 0.84):
        parts.append(Part("drums", 0, np.concatenate(drums)))
    everyone_rests = rng.random() < 0.06
    first = rng.integers(2, 8) if everyone_rests else 0
    for index, part in enumerate(parts):
        if everyone_rests or (index > 0 and not piece.from_the_top and rng.random() < 0.15):
            first = first if everyone_rests else rng.integers(8)
            rest = starts.take(first + np.array([0, 1 if everyone_rests else rng.integers(1, 6)]), mode="clip")
            silent = (part.notes[:, 0] > rest[0] + 0.1) & (part.notes[:, 0] < rest[1] - 0.1)
            parts[index] = replace(part, notes=part.notes[~silent])
    return parts or piece.parts


def perform(rng: Rng, piece: Piece, seconds: Doubles, until: float) -> tuple[list[Part], Doubles]:
    """The parts in seconds, up to `until`, and the beats that they were played to."""

    def when(beats: Doubles) -> Doubles:
        return np.asarray(np.interp(beats, np.arange(len(seconds)), seconds))

    looseness, parts = pick(rng, [0, 0.003, 0.006, 0.01, 0.014]), []
    for part in line_up(rng, piece):
        notes = part.notes[part.notes[:, 0] < sum(piece.bars) - 0.1]
        loose = 0.008 + 2 * looseness if part.role == "lead" else looseness * (0.6 if part.role == "drums" else 1)
        _, chord = np.unique(notes[:, 0].round(1), return_inverse=True)
        slips = rng.normal(0, loose, len(notes))[chord] + rng.normal(0, loose * (0.8 if piece.on_stage else 1 / 3))
        start = np.maximum(when(notes[:, 0]) + slips, 0)
        held = when(notes[:, 0] + notes[:, 1]) - when(notes[:, 0])
        force = np.clip(notes[:, 3] * rng.normal(1, 0.02 + 8 * looseness, len(notes)), 5, 127)
        notes = np.column_stack([start, held, np.clip(notes[:, 2], 0, 127), force])[start < until]
        if len(notes):
            parts.append(replace(part, notes=notes))
    beats = np.array(
        [
            (start + beat, place if piece.has_downbeats else UNKNOWN, min(1, length - beat))
            for start, length in zip(bar_starts(piece.bars), piece.bars, strict=False)
            for beat, place in enumerate(places(length))
        ]
    )
    beats[:, 0] = when(beats[:, 0])
    return parts, beats
