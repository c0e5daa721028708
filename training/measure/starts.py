"""Recordings with their opening cut off. A mean over many starts is steadier than the score of one."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from . import beats
from .runs import audio_of

# The starts of each recording, and the seconds from one to the next, which are no usual beat.
STARTS, APART = 10, 0.437


def cuts(folder: Path, cut: Path) -> Iterator[Path]:
    """Writes each start of each recording in turn over the file of beats `cut` and its audio."""
    cut.parent.mkdir(parents=True, exist_ok=True)
    for truth in sorted(folder.glob("*.beats")):
        (audio, rate), rows = soundfile.read(audio_of(truth), dtype="float32"), beats.read(truth)
        for start in APART * np.arange(STARTS):
            soundfile.write(cut.with_suffix(".wav"), audio[round(start * rate) :], rate, "FLOAT")
            beats.write(cut, rows[rows[:, 0] >= start] - [start, 0])
            yield cut
