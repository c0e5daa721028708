"""A drum machine of oscillators and noise, built anew for each song."""

from collections.abc import Callable

import numpy as np
from scipy.signal import butter, sosfilt

from .piece import Doubles, Rng, log_uniform, pick
from .spectra import RATE, Floats

# The program of a drum part that is played on one.
PROGRAM = 128
AGE = np.arange(RATE) / RATE


def decay(rng: Rng, shortest: float, longest: float) -> Doubles:
    """A fall to 1/e in some time between these seconds. One in five is gated, and stops short."""
    seconds = log_uniform(rng, shortest, longest)
    end = seconds * rng.uniform(1.5, 4) if rng.random() < 0.2 else 1
    return np.asarray(np.exp(-AGE / seconds) * np.clip((end - AGE) / 0.002, 0, 1))


def tone(rng: Rng, low: float, high: float, bend: float = 0) -> Doubles:
    """A sine between these hertz, which starts up to `bend` times higher still."""
    hertz = log_uniform(rng, low, high) * (1 + rng.uniform(0, bend) * np.exp(-AGE / log_uniform(rng, 0.005, 0.06)))
    return np.asarray(np.sin(2 * np.pi * np.cumsum(hertz) / RATE))


def above(rng: Rng, sound: Doubles, low: float, high: float) -> Doubles:
    """High-passed somewhere between these hertz, at an RMS of a third."""
    sound = sosfilt(butter(pick(rng, [1, 2, 4]), log_uniform(rng, low, high), "high", fs=RATE, output="sos"), sound)
    return np.asarray(sound / (3 * sound.std()))


def noise(rng: Rng, low: float, high: float) -> Doubles:
    return above(rng, rng.standard_normal(RATE), low, high)


def kick(rng: Rng) -> Doubles:
    body = np.tanh(tone(rng, 40, 90, pick(rng, [0, 1, 3, 5])) * decay(rng, 0.025, 0.25) * log_uniform(rng, 0.5, 4))
    return np.asarray(body + pick(rng, [0, 0, 0.2, 0.6]) * noise(rng, 100, 3000) * decay(rng, 0.001, 0.006))


def snare(rng: Rng) -> Doubles:
    shell = pick(rng, [0, 0.3, 0.6, 1]) * tone(rng, 150, 330, 0.5) * decay(rng, 0.015, 0.07)
    return shell + noise(rng, 30, 2500) * decay(rng, 0.02, 0.12)


def clap(rng: Rng) -> Doubles:
    gap = rng.uniform(0.006, 0.012)
    return noise(rng, 500, 1500) * np.where(3 * gap > AGE, np.exp(-(AGE % gap) / 0.003), decay(rng, 0.03, 0.12))


def tom(rng: Rng) -> Doubles:
    return tone(rng, 80, 250, 1) * decay(rng, 0.06, 0.25)


def blip(rng: Rng) -> Doubles:
    return tone(rng, 400, 3000) * decay(rng, 0.002, 0.04)


def metal(rng: Rng) -> Doubles:
    """What the cymbals are cut from: noise, or a cluster of square waves."""
    if rng.random() < 0.7:
        return noise(rng, *pick(rng, [(2500, 9000), (2500, 9000), (30, 2500)]))
    return above(rng, np.sign([tone(rng, 200, 900) for _ in range(6)]).sum(axis=0), 4000, 9000)


def voices(rng: Rng) -> list[tuple[tuple[int, ...], Callable[[], Doubles], float]]:
    """General MIDI keys, what makes a sound for each, and its usual decibels. Any other key gets a blip."""
    cymbal = metal(rng)
    return [
        ((35, 36), lambda: kick(rng), 0),
        ((38, 40), lambda: snare(rng), -2),
        ((39,), lambda: clap(rng), -2),
        ((41, 43, 45, 47, 48, 50), lambda: tom(rng), -3),
        ((42, 44, 54, 69, 70), lambda: cymbal * decay(rng, 0.005, 0.035), -7),
        ((46, 51, 53, 59), lambda: cymbal * decay(rng, 0.03, 0.2), -7),
        ((49, 52, 55, 57), lambda: cymbal * decay(rng, 0.15, 0.3), -7),
    ]


def play(rng: Rng, notes: Doubles, length: int) -> Floats:
    """Notes in seconds."""
    out = np.zeros(length + RATE, np.float32)
    makers = {key: (make, decibels) for keys, make, decibels in voices(rng) for key in keys}
    for key in np.unique(notes[:, 2]):
        make, decibels = makers.get(int(key), (lambda: blip(rng), -8))
        sound = make()
        sound = (sound / np.abs(sound).max() * 10 ** (rng.normal(decibels, 4) / 20)).astype(np.float32)
        for start, _, _, velocity in notes[notes[:, 2] == key]:
            at = int(start * RATE)
            out[at : at + RATE] += sound * np.float32((velocity / 127) ** 1.6)
    return out[:length]
