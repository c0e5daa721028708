"""Spectra to the network's input: the twin of src/listen/features.rs."""

import numpy as np

from .kernels import kernel
from .spectra import BANDS, Floats

FEATURES = 176
LEVEL_FRAMES = 100
LEVEL_FLOOR = 1e-22
# The frames over which harmony is averaged, and the pairs of averages that are compared.
HARMONY_FRAMES = (3, 10, 30, 100)
HARMONY_PAIRS = ((0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3))


@kernel
def average(values: Floats, frames: int) -> Floats:
    """An exponential moving average down the rows."""
    out, running = np.empty_like(values), np.zeros(values.shape[1], np.float32)
    for t in range(len(values)):
        for c in range(len(running)):
            running[c] += (values[t, c] - running[c]) / np.float32(frames)
            out[t, c] = running[c]
    return out


def squares(values: Floats) -> Floats:
    """The sum of squares of each row, as a column."""
    return np.asarray(np.einsum("ij,ij->i", values, values)[:, None])


def compressed(magnitudes: Floats, gain: float) -> Floats:
    """On a log scale, relative to the level of the last two seconds."""
    power = squares(magnitudes) / np.float32(magnitudes.shape[1]) + np.float32(LEVEL_FLOOR)
    return np.asarray(np.log(1 + magnitudes * (gain / np.sqrt(average(power, LEVEL_FRAMES)))))


def rise(values: Floats, frames: int) -> Floats:
    earlier = np.concatenate([np.zeros_like(values[:frames]), values[:-frames]])
    return np.maximum(values - earlier, 0)


def harmony(pitches: Floats) -> Floats:
    """Twelve pitch classes, then how far their short and long averages lie apart."""
    octaves = pitches.shape[1] // 12
    chroma = pitches @ np.tile((np.eye(12, dtype=np.float32) - 1 / 12) / octaves, (octaves, 1))
    means = [average(chroma, frames) for frames in HARMONY_FRAMES]
    units = [mean / np.sqrt(squares(mean) + np.float32(0.01)) for mean in means]
    changes = [2 * np.sqrt(squares(units[short] - units[long])) for short, long in HARMONY_PAIRS]
    return np.hstack([chroma, *changes])


def features(magnitudes: Floats) -> Floats:
    bands, pitches = compressed(magnitudes[:, :BANDS], 10), compressed(magnitudes[:, BANDS:], 3)
    notes = rise(pitches, 2) @ np.repeat(np.eye(12, dtype=np.float32), 5, axis=0)
    return np.hstack(
        [0.5 * bands - 0.75, 2 * rise(bands, 1), notes, harmony(pitches[:, :24]), harmony(pitches[:, 24:])]
    )
