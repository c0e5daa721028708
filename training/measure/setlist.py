"""Each recording after another and a pause, as in a set. The clock still coasts when it begins."""

from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly

from listener.piece import Doubles
from listener.spectra import RATE, Floats

from . import beats
from .runs import Run, audio_of, run
from .songs import save

# Seconds of each song, and of the pause.
SONG, PAUSE = 30, 8
# Octaves by which the tempo before differs, from any octave of this one. Nearer, it is meant to be the same song.
UNLIKE = 0.12


def opening(truth: Path) -> tuple[Floats, Doubles]:
    """In mono, with its beats."""
    (audio, rate), rows = soundfile.read(audio_of(truth), dtype="float32", always_2d=True), beats.read(truth)
    return resample_poly(audio[: SONG * rate].mean(axis=1), RATE, rate), rows[rows[:, 0] < SONG]


def octaves(truth: Path) -> float:
    seconds = beats.read(truth)[:, 0]
    return float(np.log2(np.median(np.diff(seconds[seconds < SONG]))))


def play(command: list[str | Path], folder: Path, joined: Path, out: Path) -> list[Run]:
    """What was sent in each second song, timed from its beginning. Each pair is written in turn over `joined`."""
    truths, runs = sorted(folder.glob("*.beats")), []
    tempi = np.array([octaves(truth) for truth in truths])
    for index, truth in enumerate(truths):
        apart = np.roll(tempi, -index) - tempi[index]
        before = truths[(index + int(np.argmax(np.abs(apart - apart.round()) > UNLIKE))) % len(truths)]
        (first, _), (second, rows) = opening(before), opening(truth)
        save(joined, np.concatenate([first, np.zeros(PAUSE * RATE, np.float32), second]), rows)
        both, begins = run(command, joined, out), len(first) / RATE + PAUSE
        transport = [(message, at - begins) for message, at in both.transport if at >= begins]
        runs.append(Run(truth.stem, rows, both.found - [begins, 0], transport))
    return runs
