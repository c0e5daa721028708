"""Audio to spectra: the twin of src/listen/spectrum.rs.

Frame i is a 40 ms Hann window centred on i / 50 s. Its bins are 25 Hz apart at any sample rate.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

Floats = NDArray[np.float32]

FPS = 50
RATE = 22050
BANDS = 64
PITCHES = 60
BINS = 432
LOWEST_NOTE = 28
LOW_FRAME = 128
LONG_FRAME = 512


def hann(length: int) -> Floats:
    """A periodic Hann window, scaled so that a full-scale sine reads about one."""
    return ((1 - np.cos(2 * np.pi * np.arange(length) / length)) * 2 / length).astype(np.float32)


def triangles(centres: NDArray[np.float64], bins: int) -> Floats:
    """One triangle for each inner centre, reaching to its neighbours and at least a bin."""
    middle, k = centres[1:-1], np.arange(bins)[:, None]
    below, above = np.maximum(middle - centres[:-2], 1), np.maximum(centres[2:] - middle, 1)
    weights = 1 - np.where(k < middle, (middle - k) / below, (k - middle) / above)
    return np.asarray(np.maximum(weights, 0), np.float32)


BAND_BANK = triangles(1 + 21.4 * np.expm1(np.arange(BANDS + 2) / 21.4), BINS)
PITCH_BANK = triangles(440 * 2 ** ((np.arange(-1, PITCHES + 1) + LOWEST_NOTE - 69) / 12) / 6.25, 257)


def framed(signal: Floats, length: int, hop: int, before: float = 0) -> Floats:
    """One row for each whole hop, ending where that hop ends. The first rows begin with the value `before`."""
    padded = np.concatenate([np.full(length - hop, before, np.float32), signal])
    return np.lib.stride_tricks.sliding_window_view(padded, length)[::hop]


def spectra(audio: Floats, rate: int = RATE) -> Floats:
    """Magnitudes, a row a frame: 64 bands from 50 Hz to 10 kHz, then 60 semitones from E1."""
    hop = rate // FPS
    bins = fft.rfft(framed(audio, 2 * hop, hop, float(audio[:hop].mean())) * hann(2 * hop))[:, :BINS]
    bins[:, :2] = 0
    bands = (bins.real**2 + bins.imag**2) @ BAND_BANK[: bins.shape[1]]

    # Overlapping the low bins gives the signal at 3.2 kHz, where a 160 ms window is cheap.
    half = LOW_FRAME // 2
    low = fft.irfft(bins[:, :half], LOW_FRAME) * np.float32(LOW_FRAME / 4)
    low[1:, :half] += low[:-1, half:]
    fine = fft.rfft(framed(low[:, :half].ravel(), LONG_FRAME, half) * hann(LONG_FRAME))
    pitches = (fine.real**2 + fine.imag**2) @ PITCH_BANK
    return np.asarray(np.sqrt(np.hstack([bands, pitches])), np.float32)


def pack(magnitudes: Floats) -> NDArray[np.uint8]:
    """Half-decibel steps below the loudest value, to keep tens of hours in memory."""
    decibels = 20 * np.log10(magnitudes / (magnitudes.max() + 1e-12) + 1e-9)
    return np.asarray(np.clip(np.rint(255 + 2 * decibels), 0, 255), np.uint8)


UNPACKED = np.concatenate([[0], 10 ** ((np.arange(1, 256) - 255) / 40)]).astype(np.float32)
