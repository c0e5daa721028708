"""Recordings that are counted in, as a band on stage would be."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from listener.piece import Doubles, Rng

from . import beats
from .edits import EARLY
from .runs import audio_of

CLICKS = 4
# Seconds before the first click, in one, and by which each strays.
LEAD_IN, CLICK, LOOSENESS = 0.5, 0.06, 0.006


def stick(rng: Rng, rate: int) -> Doubles:
    age = np.arange(round(CLICK * rate)) / rate
    ring = np.sin(2 * np.pi * rng.uniform(1200, 2500) * age) + rng.normal(0, 0.4, len(age))
    return np.asarray(ring * np.exp(-120 * age) * rng.uniform(0.2, 0.6))


def takes(folder: Path, take: Path) -> Iterator[Path]:
    """Writes each recording in turn over `take`, from its first bar line, after clicks at its opening tempo."""
    for seed, truth in enumerate(sorted(folder.glob("*.beats"))):
        rng, rows = np.random.default_rng([4, seed]), beats.read(truth)
        audio, rate = soundfile.read(audio_of(truth), always_2d=True)
        rows = rows[np.argmax((rows[:, 1] <= 1) & (rows[:, 0] > EARLY)) :]
        times = LEAD_IN + np.arange(CLICKS + 1) * np.median(np.diff(rows[: 2 * CLICKS + 1, 0]))
        count_in, click = np.zeros(round((times[-1] - EARLY) * rate)), stick(rng, rate) * np.abs(audio).max()
        for start in ((times[:-1] + rng.normal(0, LOOSENESS, CLICKS)) * rate).astype(int):
            count_in[start : start + len(click)] += click
        song = audio[round((rows[0, 0] - EARLY) * rate) :].mean(axis=1)
        soundfile.write(take.with_suffix(".wav"), np.concatenate([count_in, song]), rate, "FLOAT")
        clicked = np.column_stack([times[:-1], (np.arange(CLICKS) + 1) * rows[0, 1]])
        beats.write(take, np.concatenate([clicked, rows + np.array([times[-1] - rows[0, 0], 0])]))
        yield take
