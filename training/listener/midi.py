"""Standard MIDI files as parts."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .piece import Doubles, Part, Role


def read_parts(score: Any, to_beats: Callable[[Doubles], Doubles]) -> list[Part]:
    """The tracks of a symusic score, with its time unit turned into beats."""
    parts = []
    for track in score.tracks:
        notes = track.notes.numpy()
        if len(notes["time"]) == 0:
            continue
        times = notes["time"].astype(np.float64)
        start, end = to_beats(times), to_beats(times + notes["duration"])
        role: Role = "drums" if track.is_drum else "bass" if 32 <= track.program < 40 else "chords"
        table = np.column_stack([start, end - start, notes["pitch"], notes["velocity"]])
        parts.append(Part(role, track.program, table))
    return parts


def read_quarters(score: Any) -> list[Part]:
    """The tracks of a score in ticks, counted in quarter notes."""
    return read_parts(score, lambda ticks: ticks / score.ticks_per_quarter)


def excerpt(parts: list[Part], start: float, end: float) -> list[Part]:
    """The notes that begin in a range of beats, counted from its start."""
    cut = []
    for part in parts:
        inside = (part.notes[:, 0] > start - 0.1) & (part.notes[:, 0] < end - 0.1)
        if inside.any():
            cut.append(Part(part.role, part.program, part.notes[inside] - [start, 0, 0, 0]))
    return cut


def share_near(parts: list[Part], step: float, offset: float = 0, reach: float = 0.04) -> float:
    """The share of all notes that start within `reach` beats of a grid."""
    starts = np.concatenate([part.notes[:, 0] for part in parts])
    return float(np.mean(np.abs((starts - offset + step / 2) % step - step / 2) < reach))
