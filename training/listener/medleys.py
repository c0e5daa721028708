"""Songs for the counter to learn from: clips played round and round, with short bars and new sections."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .batches import Corpus, in_a_venue, resampled, transposed
from .clip import DOWNBEAT_PLACES, UNKNOWN, Clip, places
from .piece import Doubles, Rng, log_uniform, pick
from .spectra import FPS, Floats
from .wear import worn

Integers = NDArray[np.int64]
# The odds at each bar of 4/4 that it is cut short, and at each bar that the next is skipped.
# Skips keep the sound of a splice from meaning a short bar.
SHORT, SKIP = 0.018, 0.018
# The shares of songs that begin where their clip does, and that go on to a second clip.
FROM_THE_TOP, TWO_SECTIONS = 0.4, 0.35
# The share of songs that have a break.
BROKEN = 0.12
FEWEST_BARS = 8


@dataclass
class Tune:
    """A clip that is mostly in 4/4 or in 3/4. `lines` are the numbers of its downbeats."""

    clip: Clip
    lines: Integers
    meter: int
    period: float


def tune_of(clip: Clip) -> Tune | None:
    lines = np.flatnonzero(
        np.isin(clip.beats[:, 1], DOWNBEAT_PLACES) & (clip.beats[:, 0] * FPS < len(clip.spectra) - 3)
    )
    if len(lines) <= FEWEST_BARS or UNKNOWN in clip.beats[:, 1] or (clip.beats[:, 2] != 1).any():
        return None
    lengths = np.diff(lines)
    meter = int(np.median(lengths))
    if meter not in (3, 4) or lengths.max() > meter or np.mean(lengths == meter) < 0.85:
        return None
    return Tune(clip, lines, meter, float(np.median(np.diff(clip.beats[:, 0]))))


def route(rng: Rng, tune: Tune, bar: int, steps: int) -> tuple[Integers, Integers]:
    """Whole bars from `bar` on, of at least so many steps: the beats to play, and their places."""
    beats: list[int] = []
    counts: list[int] = []
    bars = len(tune.lines) - 1
    while len(beats) < steps:
        played = range(tune.lines[bar], tune.lines[bar + 1])
        if len(played) == 4 and rng.random() < SHORT:
            played = played[: pick(rng, [2, 2, 2, 2, 3, 3, 1])]
        beats += played
        counts += places(tune.meter)[: len(played)]
        bar += 1 + (rng.random() < SKIP)
        if bar >= bars:
            bar -= 4 * ((bars - 1) // 4)
    return np.array(beats), np.array(counts)


def section(rng: Rng, tune: Tune, beats: Integers, pace: float, lead_in: bool) -> tuple[Floats, Doubles]:
    """The power of those beats in turn, and the frame of each."""
    # Cuts come a frame early, so that the attacks are whole.
    edges = tune.clip.beats[:, 0] * FPS - 1
    starts = np.cumulative_sum(edges[beats + 1] - edges[beats], include_initial=True) + lead_in * edges[beats[0]]
    frames = np.arange(0, starts[-1], pace)
    step = np.maximum(np.searchsorted(starts, frames, "right") - 1, 0)
    at = np.maximum(edges[beats[step]] + frames - starts[step], 0)
    return resampled(tune.clip.spectra, at, transposed(rng)), (starts[:-1] + 1) / pace


def any_tune(rng: Rng, corpus: Corpus) -> tuple[Tune, float]:
    """With the odds of each kind of wear on it."""
    while True:
        clip, wear = corpus.music(rng)
        if tune := tune_of(clip):
            return tune, wear


def with_break(rng: Rng, power: Floats, frames: Doubles, counts: Integers) -> tuple[Floats, Doubles]:
    """Silence before a downbeat. After a short bar, that is a band coming back off the clock's count."""
    lines = np.flatnonzero(np.isin(counts[16:], DOWNBEAT_PLACES)) + 16
    early = lines[counts[lines - 1] < 3]
    line, rest = rng.choice(early if len(early) else lines), int(rng.uniform(2, 12) * FPS)
    cut = int(frames[line]) - 1
    return np.insert(power, [cut] * rest, 0, axis=0), frames + rest * (frames > cut)


def medley(rng: Rng, corpus: Corpus, steps: int) -> tuple[Floats, Doubles, Integers]:
    """The features of a song, and the frames and places of its first `steps` beats."""
    (tune, wear), pace = any_tune(rng, corpus), log_uniform(rng, 0.88, 1.14)
    from_the_top = rng.random() < FROM_THE_TOP
    first = 0 if from_the_top else int(rng.integers(len(tune.lines) - 1))
    beats, counts = route(rng, tune, first, int(rng.integers(24, steps)) if rng.random() < TWO_SECTIONS else steps + 8)
    power, frames = section(rng, tune, beats, pace, from_the_top)
    power /= power.mean() + 1e-12
    if len(beats) < steps + 8:
        # Of several tunes, the nearest in tempo. It is mostly in the same meter.
        others = [any_tune(rng, corpus)[0] for _ in range(12)]
        meter = tune.meter if rng.random() < 0.8 else 7 - tune.meter
        other = min(others, key=lambda one: abs(np.log(one.period * pace / tune.period)) + 0.5 * (one.meter != meter))
        beats, more = route(rng, other, int(rng.integers(len(other.lines) - 1)), steps + 8 - len(beats))
        rest, later = section(rng, other, beats, other.period * pace / tune.period, False)
        frames, counts = np.append(frames, later + len(power)), np.append(counts, more)
        power = np.concatenate([power, rest * np.float32(log_uniform(rng, 0.5, 2) / (rest.mean() + 1e-12))])
    start = 0 if from_the_top else int(rng.uniform(0, frames[4]))
    if rng.random() < BROKEN:
        power, frames = with_break(rng, power, frames, counts)
    power, kept = worn(rng, power[start:], wear), np.flatnonzero(frames >= start)[:steps]
    return in_a_venue(rng, corpus, power, np.ones(len(power), np.float32)), frames[kept] - start, counts[kept]
