"""How far the beats that are sent depend on a recording's sample rate and level."""

from pathlib import Path

import mir_eval
import numpy as np
import soundfile
from scipy.signal import resample

from listener.piece import Doubles
from listener.spectra import FPS

from . import beats
from .runs import audio_of, run

# The sample rate of each copy, unless it is the recording's own, and its gain in decibels.
COPIES = {"48 kHz": (48_000, 0), "96 kHz": (96_000, 0), "-45 dB": (None, -45)}
# Seconds within which two beats are the same.
WINDOW = 0.01


def sent(command: list[str | Path], truth: Path, copy: Path, rate: int | None, decibels: float) -> Doubles:
    """The seconds of the beats in a copy, which is written over the file of beats `copy` and its audio."""
    audio, own = soundfile.read(audio_of(truth), dtype="float32")
    # Whole frames have a whole number of samples at either rate.
    frames = len(audio) * FPS // own
    audio = resample(audio[: frames * own // FPS], frames * (rate or own) // FPS)
    soundfile.write(copy.with_suffix(".wav"), audio * 10 ** (decibels / 20), rate or own, "FLOAT")
    beats.write(copy, beats.read(truth))
    return run(command, copy, copy.parent / "sent").found[:, 0]


def shares(command: list[str | Path], folder: Path, copy: Path) -> Doubles:
    """For each of the copies, the F-measure in percent of its beats against the original's, averaged over a set."""
    scores = []
    for truth in sorted(folder.glob("*.beats")):
        usual, *others = (sent(command, truth, copy, *one) for one in [(None, 0), *COPIES.values()])
        scores.append([mir_eval.beat.f_measure(usual, other, WINDOW) for other in others])
    return 100 * np.mean(scores, axis=0)
