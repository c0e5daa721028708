"""Files of beats, and how well one agrees with another."""

import warnings
from itertools import pairwise
from pathlib import Path

import mir_eval
import numpy as np

from listener.piece import Doubles

SKIPPED_SECONDS = 5
# The beats over which a tempo is taken, and the ratio past which it is in another octave.
OCTAVE_BEATS, OCTAVE_RATIO = 9, 1.4
# Seconds by which the beats of a bar at one tempo may differ in length: a few samples.
EVEN = 0.0002


def read(path: Path) -> Doubles:
    """Rows of seconds and position in the bar, which is zero where it is not given."""
    rows = [[*line.split(), "0"][:2] for line in path.read_text().splitlines() if line.strip()]
    return np.array(rows, np.float64).reshape(-1, 2)


def write(path: Path, beats: Doubles) -> None:
    path.write_text("".join(f"{seconds:.6f}\t{position:.0f}\n" for seconds, position in beats))


def agreement(truth: Doubles, found: Doubles) -> Doubles:
    """Beat F, downbeat F and CMLt in percent, by mir_eval. Without true downbeats the second is NaN."""
    truth, found = (beats[beats[:, 0] >= SKIPPED_SECONDS] for beats in (truth, found))
    true_ones, found_ones = (beats[beats[:, 1] == 1, 0] for beats in (truth, found))
    with warnings.catch_warnings(action="ignore"):
        beat = mir_eval.beat.f_measure(truth[:, 0], found[:, 0])
        downbeat = mir_eval.beat.f_measure(true_ones, found_ones) if len(true_ones) else np.nan
        return 100 * np.array([beat, downbeat, mir_eval.beat.continuity(truth[:, 0], found[:, 0])[1]])


def even_bars(found: Doubles) -> list[bool]:
    """For each whole bar, whether its beats are all as long."""
    lines = np.flatnonzero(found[:, 1] == 1)
    return [bool(np.ptp(np.diff(found[first : last + 1, 0])) < EVEN) for first, last in pairwise(lines)]


def flips_octave(truth: Doubles, found: Doubles, since: float) -> bool:
    """Whether the clock, after `since`, changes its own tempo so as to count the band at another metrical level."""
    times = found[(found[:, 0] >= since) & (found[:, 0] <= truth[-1, 0]), 0]
    counted = np.interp(times, truth[:, 0], np.arange(len(truth)))
    levels, periods = (values[OCTAVE_BEATS:] - values[:-OCTAVE_BEATS] for values in (counted, times))
    slower_level, slower_clock = (values[:, None] > OCTAVE_RATIO * values for values in (levels, periods))
    return bool((slower_level & slower_clock).any())
