"""Training examples: clips stretched, coloured, spliced and buried in noise, with their labels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .clip import Clip
from .features import features
from .kernels import kernel
from .piece import Doubles, Rng, log_uniform, pick
from .spectra import BANDS, FPS, PITCHES, UNPACKED, Floats
from .wear import OCTAVES, colour, hiss, worn

# A label is a row of these. PLACE is that of the beat in progress, NEAREST that of the nearest beat.
PHASE, PERIOD, PLACE, DISTANCE, NEAREST, WEIGHT, PULSE = range(7)
# Shares of the speed by which each half second strays: for good, and for that half second alone.
WANDERS, WOBBLES = (0, 0, 0.002, 0.005, 0.012), (0, 0, 0.01, 0.02, 0.035)
# The share of the music that is recorded, and the odds of each kind of wear on it and on the rest.
RECORDED, RECORDED_WEAR, RENDERED_WEAR = 0.4, 0.3, 0.1
# The share of excerpts in which a bar is cut short.
SHORTENED = 0.08


@dataclass
class Corpus:
    rendered: list[Clip]
    recorded: list[Clip]
    pulseless: list[Clip]

    def music(self, rng: Rng) -> tuple[Clip, float]:
        """A clip, and the odds of each kind of wear on it."""
        if self.recorded and rng.random() < RECORDED:
            return pick(rng, self.recorded), RECORDED_WEAR
        return pick(rng, self.rendered), RENDERED_WEAR


def labels_at(beats: Doubles, seconds: Doubles, stretch: Doubles) -> Floats:
    """Labels for frames that each run through a clip at `stretch` times its speed."""
    labels = np.zeros((len(seconds), 7), np.float32)
    labels[:, [PERIOD, DISTANCE]] = 30
    if len(beats) == 0:
        return labels
    index = np.clip(np.searchsorted(beats[:, 0], seconds) - 1, 0, len(beats) - 2)
    start, end = beats[index, 0], beats[index + 1, 0]
    period = (end - start) / beats[index, 2]
    labels[:, PHASE] = (seconds - start) / period % 1
    labels[:, PERIOD] = period * FPS / stretch
    labels[:, PLACE] = beats[index, 1]
    nearest = index + (seconds > (start + end) / 2)
    labels[:, DISTANCE] = np.abs(seconds - beats[nearest, 0]) * FPS / stretch
    labels[:, NEAREST] = beats[nearest, 1]
    labels[:, WEIGHT] = labels[:, PULSE] = (seconds > beats[0, 0] - 0.03) & (seconds < beats[-1, 0])
    return labels


@kernel
def resampled(spectra: NDArray[np.uint8], frames: Doubles, columns: NDArray[np.int64]) -> Floats:
    """Power at fractional frames. The steep crossfade keeps onsets about as sharp as they were."""
    power = np.empty((len(frames), len(columns)), np.float32)
    for t, frame in enumerate(frames):
        before, after, part = spectra[int(frame)], spectra[int(frame) + 1], np.float32(frame % 1)
        part = np.float32(part * part * (3 - 2 * part))
        for c, column in enumerate(columns):
            a, b = UNPACKED[before[column]], UNPACKED[after[column]]
            power[t, c] = a * a + (b * b - a * a) * part
    return power


def speeds(rng: Rng, frames: int) -> Doubles:
    """How fast each frame runs through a clip. The drift keeps real sounds from meaning a rigid tempo."""
    if rng.random() < 0.3:
        return np.ones(frames)
    wander, wobble = (rng.normal(0, pick(rng, sizes), frames // 25 + 1) for sizes in (WANDERS, WOBBLES))
    drift = (np.cumsum(wander) + wobble).repeat(25)[:frames]
    drift[rng.integers(frames) :] += rng.uniform(-0.13, 0.13) * (rng.random() < 0.06)
    return np.asarray(log_uniform(rng, 0.85, 1.15) * np.exp(drift - drift.mean()))


def groove(rng: Rng, phases: Floats) -> Doubles:
    """How far ahead to read at each phase, in beats, so that the notes between the beats swing or lean."""
    even = np.linspace(0, 1, 5)
    late = rng.uniform(0, 0.13) * np.array(pick(rng, [[0.5, 1, 0.5], [0.5, 0, 0.5], [0, 0, 0]]))
    played = even + np.pad(late + rng.uniform(-0.03, 0.03, 3), 1)
    return np.asarray(np.interp(phases, played, even) - phases)


def with_short_bar(rng: Rng, beats: Doubles, at: Doubles) -> Doubles:
    """The frames to read so that one bar of four loses its last beat or two."""
    # A frame early, so that the attacks are whole.
    frames = beats[:, 0] * FPS - 1
    lines = np.flatnonzero((beats[:, 1] == 0) & (frames > at[0] + 4 * FPS) & (frames < at[-1] - 2 * FPS))
    if len(lines := lines[lines >= 4]) == 0:
        return at
    line = rng.choice(lines)
    cut = frames[line - pick(rng, [1, 2, 2])]
    return np.where(at < cut, at, at + frames[line] - cut)


def transposed(rng: Rng) -> NDArray[np.int64]:
    """Columns to read, so that the timbre and the key both move."""
    columns = np.arange(BANDS + PITCHES)
    columns[14:BANDS] = np.minimum(columns[14:BANDS] + rng.integers(-2, 3), BANDS - 1)
    columns[BANDS:] = np.clip(columns[BANDS:] + rng.integers(-3, 4), BANDS, BANDS + PITCHES - 1)
    return columns


def excerpt(rng: Rng, clip: Clip, wear: float, frames: int, pace: float = 1) -> tuple[Floats, Floats]:
    """Up to `frames` frames at a mean power of one, and their labels."""
    stretch = pace * speeds(rng, frames)
    spare = len(clip.spectra) - 2 - stretch.sum()
    first = 0 if spare < 1 or (len(clip.spectra) < 30 * FPS and rng.random() < 0.3) else rng.integers(int(spare))
    at = first + np.cumsum(stretch) - stretch[0]
    if rng.random() < SHORTENED:
        at = with_short_bar(rng, clip.beats, at)
    at = at[at < len(clip.spectra) - 1]
    labels = labels_at(clip.beats, at / FPS, stretch[: len(at)])
    if rng.random() < wear / 2:
        at = np.clip(at + groove(rng, labels[:, PHASE]) * labels[:, PERIOD], 0, len(clip.spectra) - 2)
    power = worn(rng, resampled(clip.spectra, at, transposed(rng)), wear)
    return power / (power.mean() + 1e-12), labels


def programme(rng: Rng, corpus: Corpus, frames: int) -> tuple[Floats, Floats]:
    """Mostly one piece; sometimes talk, a silence or another piece before or after it."""
    pieces, left = [], frames
    while left:
        length, kind = left if rng.random() < 0.86 else min(left, int(rng.integers(40, frames))), rng.random()
        silent = kind < 0.3 and (length < left or left < frames)
        clip, wear = (pick(rng, corpus.pulseless), RENDERED_WEAR) if silent or kind > 0.95 else corpus.music(rng)
        power, labels = excerpt(rng, clip, wear, length)
        # Nobody can know the beat, or that it has stopped, in the first moments after a change.
        settled = np.minimum(1, np.arange(len(labels)) / FPS / 2) ** 2
        labels[:, WEIGHT] *= 0.05 + 0.95 * settled
        pieces.append((power * np.float32(0 if silent else log_uniform(rng, 0.3, 3)), labels))
        left -= len(power)
    return np.concatenate([power for power, _ in pieces]), np.concatenate([labels for _, labels in pieces])


def in_a_venue(rng: Rng, corpus: Corpus, power: Floats, has_pulse: Floats) -> Floats:
    """The features of music among voices, another band and noise, through any microphone."""
    frames = len(power)
    if rng.random() < 0.35:
        # Slowed down, talk is like a singer who ignores the beat, and a singer can be far louder than the band.
        stray, _ = excerpt(rng, pick(rng, corpus.pulseless), 0, frames, pick(rng, [0.4, 0.6, 1]))
        power[: len(stray)] += stray * np.float32(log_uniform(rng, 0.03, 15))
    if rng.random() < 0.15:
        other, _ = excerpt(rng, corpus.music(rng)[0], 0, frames)
        middle = np.exp(-((OCTAVES - rng.uniform(3, 5.5)) ** 2)) * log_uniform(rng, 0.01, 0.3)
        power[: len(other)] += other * middle.astype(np.float32) * has_pulse[: len(other), None]
    if rng.random() < 0.5:
        power += hiss(rng, frames) * colour(rng, 4) * np.float32(log_uniform(rng, 1e-6, 0.03))
    return features(np.sqrt(power * colour(rng, rng.uniform(1, 6))) * np.float32(0.01))


def example(rng: Rng, corpus: Corpus, frames: int) -> tuple[Floats, Floats]:
    power, labels = programme(rng, corpus, frames)
    return in_a_venue(rng, corpus, power, labels[:, PULSE]), labels


def batch(rng: Rng, corpus: Corpus, clips: int, frames: int) -> tuple[Floats, Floats]:
    inputs, labels = zip(*(example(rng, corpus, frames) for _ in range(clips)), strict=True)
    return np.stack(inputs), np.stack(labels)
