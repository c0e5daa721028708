"""An audience that claps."""

import numpy as np

from . import kits, studio
from .piece import Rng, log_uniform, pick
from .spectra import RATE, Floats

CLAP = next(voice for voice, (_, names) in enumerate(kits.VOICES) if names == "clap")


def hands(rng: Rng) -> Floats:
    """One pair's clap: a drum kit's sample, or a burst of noise."""
    if rng.random() < 0.3:
        return kits.hit(pick(rng, pick(rng, kits.instruments()[CLAP])))[: RATE // 10]
    burst = rng.standard_normal(RATE // 20) * np.exp(-np.arange(RATE // 20) / RATE / log_uniform(rng, 0.001, 0.01))
    return studio.low_pass(burst.astype(np.float32), log_uniform(rng, 1000, 9000))


def applause(rng: Rng, length: int) -> Floats:
    """From a handful of people to a club, each at a pace of their own."""
    out, pace = np.zeros(length + RATE, np.float32), rng.uniform(0.2, 0.35)
    for _ in range(int(log_uniform(rng, 6, 120))):
        sound, gaps = hands(rng), pace * log_uniform(rng, 0.7, 1.5) * rng.normal(1, rng.uniform(0.04, 0.15), 300)
        starts, gain = (np.cumsum(gaps) + rng.uniform(0, 1)) * RATE, log_uniform(rng, 0.15, 1)
        for start in starts[starts < length].astype(int):
            out[start : start + len(sound)] += sound * np.float32(gain * rng.uniform(0.6, 1))
    return studio.record(rng, out[:length])
