"""Ways to make spectra harder to follow without moving their beats.

The network labels only the recordings that it already finds easy. Worn, they become hard ones with the same labels.
"""

import numpy as np

from .kernels import kernel
from .piece import Rng, log_uniform, pick
from .spectra import BANDS, FPS, PITCHES, Floats

# Where each column of the spectra lies, in octaves above 40 Hz.
OCTAVES = np.concatenate(
    [
        np.log2(25 / 40 * (1 + 21.4 * np.expm1(np.arange(1, BANDS + 1) / 21.4))),
        np.arange(PITCHES) / 12,
    ]
)
HISS = np.random.default_rng(0).standard_exponential((20000, BANDS + PITCHES), np.float32) ** 0.6


def hiss(rng: Rng, frames: int) -> Floats:
    return HISS[rng.integers(len(HISS) - frames) :][:frames]


def colour(rng: Rng, depth: float) -> Floats:
    """A random equaliser, as gains in power."""
    decibels = np.interp(OCTAVES, np.arange(9), rng.normal(0, depth, 9)) + rng.normal(0, depth / 4) * (OCTAVES - 4)
    if rng.random() < 0.15:
        decibels -= np.maximum(0, OCTAVES - rng.uniform(6.2, 7.8)) * pick(rng, [20, 400])
    if rng.random() < 0.15:
        decibels -= np.maximum(0, rng.uniform(0.5, 3) - OCTAVES) * 15
    return np.asarray(10 ** (np.maximum(decibels, -150) / 10), np.float32)


def without_hits(power: Floats, frames: int) -> Floats:
    """Sounds shorter than so many frames lose three quarters of their decibels. Held notes still start on time."""
    held, opened = power.copy(), np.zeros_like(power)
    for ahead in range(1, frames):
        np.minimum(held[:-ahead], power[ahead:], out=held[:-ahead])
    for back in range(frames):
        np.maximum(opened[back:], held[: max(0, len(held) - back)], out=opened[back:])
    return np.sqrt(np.sqrt(power * opened) * opened)


@kernel
def ringing(power: Floats, frames: float) -> Floats:
    """What a room that dies away over so many frames gives back."""
    out, kept = np.zeros_like(power), np.float32(np.exp(-1 / frames))
    for t in range(1, len(power)):
        for c in range(power.shape[1]):
            out[t, c] = kept * out[t - 1, c] + (1 - kept) * power[t - 1, c] + np.float32(1e-12)
    return out


def faded(rng: Rng, power: Floats) -> Floats:
    """With the bass, the middle or the top turned down, throughout or for a passage."""
    low, high = pick(rng, [(-1, rng.uniform(1.5, 3)), (rng.uniform(2, 4), rng.uniform(4, 6)), (rng.uniform(4, 6), 9)])
    gains = 10 ** (-rng.uniform(1, 3.5) * np.interp(OCTAVES, [low - 1, low, high, high + 1], [0, 1, 1, 0]))
    start = max(0, int(rng.uniform(-1, 1) * len(power)))
    power[start : start + int(log_uniform(rng, 2, 40) * FPS)] *= gains.astype(np.float32)
    return power


def swelling(rng: Rng, power: Floats) -> Floats:
    """With a level that wanders from second to second."""
    seconds = np.arange(len(power) // FPS + 2)
    decibels = np.interp(np.arange(len(power)) / FPS, seconds, rng.normal(0, rng.uniform(1, 6), len(seconds)))
    return power * (10 ** (decibels / 10)).astype(np.float32)[:, None]


def worn(rng: Rng, power: Floats, odds: float) -> Floats:
    """After each kind of wear at these odds."""
    if rng.random() < odds:
        power = without_hits(power, int(rng.integers(4, 11)))
    if rng.random() < odds:
        room = ringing(power, log_uniform(rng, 2, 25)) * hiss(rng, len(power))
        power = power + room * np.float32(log_uniform(rng, 0.3, 5))
    if rng.random() < odds:
        power = faded(rng, power)
    return swelling(rng, power) if rng.random() < odds else power
