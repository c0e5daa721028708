"""Recordings that are given a tempo step, a short bar or a break, and whether the clock comes through it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly

from listener.piece import Doubles

from . import beats
from .runs import audio_of, run

# An edit is made at the first bar line after this second, just before its attack.
AFTER, EARLY = 9.0, 0.03
WINDOW = 0.07
# The beats before an edit that the clock must have had right, and those after it that are judged.
KNOWN, JUDGED = 4, 8
BREAK_SECONDS = 15


@dataclass
class Take:
    audio: Doubles
    rate: int
    truth: Doubles

    def sample(self, beat: int) -> int:
        return round((self.truth[beat, 0] - EARLY) * self.rate)


@dataclass
class Edit:
    # From a take and the beat at which to edit it.
    make: Callable[[Take, int], Take]
    # The beats that the clock has to settle in, and whether it must then count them rightly.
    grace: int
    counted: bool = False


def stepped(percent: int, take: Take, beat: int) -> Take:
    """Played faster or slower from a beat on, as a tape would be."""
    cut, truth = take.sample(beat), take.truth.copy()
    truth[beat:, 0] = cut / take.rate + (truth[beat:, 0] - cut / take.rate) * 100 / percent
    return Take(np.concatenate([take.audio[:cut], resample_poly(take.audio[cut:], 100, percent)]), take.rate, truth)


def shortened(lost: int, take: Take, beat: int) -> Take:
    """The bar that begins on a beat loses its last ones."""
    first, line = beat + 4 - lost, beat + 4
    start, end = take.sample(first), take.sample(line)
    truth = np.concatenate([take.truth[:first], take.truth[line:] - [(end - start) / take.rate, 0]])
    return Take(np.concatenate([take.audio[:start], take.audio[end:]]), take.rate, truth)


def broken(take: Take, beat: int) -> Take:
    """Silence for whole bars, at the tempo of all the beats before it."""
    bar, cut = 4 * np.polyfit(np.arange(beat + 1), take.truth[: beat + 1, 0], 1)[0], take.sample(beat)
    silence = np.zeros((round(bar * round(BREAK_SECONDS / bar) * take.rate), take.audio.shape[1]))
    truth = np.concatenate([take.truth[:beat], take.truth[beat:] + [len(silence) / take.rate, 0]])
    return Take(np.concatenate([take.audio[:cut], silence, take.audio[cut:]]), take.rate, truth)


EDITS = {
    "10% faster": Edit(partial(stepped, 110), grace=8),
    "10% slower": Edit(partial(stepped, 90), grace=8),
    "a 2/4 bar": Edit(partial(shortened, 2), grace=2 + 16, counted=True),
    "a 3/4 bar": Edit(partial(shortened, 1), grace=3 + 16, counted=True),
    "a break": Edit(broken, grace=0),
}


def follows(truth: Doubles, found: Doubles, counted: bool) -> bool:
    """Whether just these beats were sent while they lasted."""
    found = found[(found[:, 0] > truth[0, 0] - WINDOW) & (found[:, 0] < truth[-1, 0] + WINDOW)]
    return len(found) == len(truth) and bool((np.abs(found - truth) < [WINDOW, 0.5 if counted else np.inf]).all())


def outcomes(command: list[str | Path], truth: Path, copy: Path) -> dict[str, bool]:
    """For each edit that a recording is long enough for, in a passage that is followed rightly without it."""
    audio, rate = soundfile.read(audio_of(truth), always_2d=True)
    take, plain = Take(audio, rate, beats.read(truth)), run(command, truth, copy.parent / "sent").found
    passed: dict[str, bool] = {}
    beat = int(np.argmax((take.truth[:, 0] > AFTER) & (take.truth[:, 1] <= 1)))
    if not KNOWN <= beat <= len(take.truth) - JUDGED:
        return passed
    for name, edit in EDITS.items():
        edited, judged = edit.make(take, beat), slice(beat + edit.grace, beat + edit.grace + JUDGED)
        passage = take.truth[beat - KNOWN : judged.stop + len(take.truth) - len(edited.truth)]
        if judged.stop > len(edited.truth) or (edit.counted and take.truth[beat + 3, 1] != 4):
            continue
        if follows(passage, plain, edit.counted):
            soundfile.write(copy.with_suffix(".wav"), edited.audio, take.rate, "FLOAT")
            beats.write(copy, edited.truth)
            passed[name] = follows(edited.truth[judged], run(command, copy, copy.parent / "sent").found, edit.counted)
    return passed


def tally(command: list[str | Path], folder: Path, copy: Path) -> list[str]:
    """For each edit, the recordings of a set that pass and those that are tried. Each is written over `copy`."""
    results = [outcomes(command, truth, copy) for truth in sorted(folder.glob("*.beats"))]
    tried = ([one[name] for one in results if name in one] for name in EDITS)
    return [f"{sum(passes)} of {len(passes)}" for passes in tried]
