"""A piece of music before it has a tempo or a sound."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

Rng = np.random.Generator
Doubles = NDArray[np.float64]
Role = Literal["drums", "bass", "chords", "riff", "lead"]
T = TypeVar("T")


@dataclass
class Part:
    """One instrument. A note is a row of start and length in beats, key and velocity."""

    role: Role
    program: int
    notes: Doubles
    decibels: float = 0


@dataclass
class Piece:
    """Parts over bars whose lengths are in beats: a bar of 7/8 is 3.5."""

    parts: list[Part]
    bars: list[float]
    bpm: float
    rubato: bool = False
    phrased: bool = False
    on_stage: bool = False
    from_the_top: bool = False
    has_downbeats: bool = True


def pick(rng: Rng, choices: Sequence[T]) -> T:
    return choices[int(rng.integers(len(choices)))]


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def rows(notes: Sequence[Sequence[float]]) -> Doubles:
    return np.array(notes, np.float64).reshape(-1, 4)


def bar_starts(bars: Sequence[float]) -> Doubles:
    """Where each bar starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(bars)])


def swung(notes: Doubles, ratio: float, unit: float) -> Doubles:
    """Move the middle of every `unit` beats to `ratio` of the way through."""

    def move(beats: Doubles) -> Doubles:
        whole, part = np.divmod(beats / unit, 1)
        return np.asarray((whole + np.interp(part, [0, 0.5, 1], [0, ratio, 1])) * unit)

    start, end = move(notes[:, 0]), move(notes[:, 0] + notes[:, 1])
    return np.column_stack([start, end - start, notes[:, 2:]])
