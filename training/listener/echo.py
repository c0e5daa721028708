"""The layer that measures at which lags the music repeats, and fetches what was heard that long ago.

Repetition looks the same in any style and at any tempo, which a convolution must learn case by case.
Rows of lags run from the longest to the shortest. The twin of src/listen/echo.rs.
"""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from .convolution import WIDTH, normalised
from .kernels import kernel
from .spectra import Floats

LAGS = 192
SHORTEST_LAG = 8
LONGEST_LAG = SHORTEST_LAG + LAGS - 1
ECHOES = 2
# An echo is fetched this many frames early, so that it tells what is about to come round again.
FORESIGHT = 3
MEMORY_FRAMES = 128


@kernel
def dot(a: Floats, b: Floats) -> np.float32:
    total = np.float32(0)
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def add_scaled(out: Floats, scale: np.float32, row: Floats) -> None:
    for i in range(len(out)):
        out[i] += scale * row[i]


@kernel
def repetition(keys: Floats, repeats: Floats, scales: Floats) -> None:
    """Running likeness of each key to the keys before it, standardised over the lags."""
    running, ones = np.zeros(LAGS, np.float32), np.full(LAGS, 1 / LAGS, np.float32)
    for t in range(len(repeats)):
        running *= np.float32(1 - 1 / MEMORY_FRAMES)
        for c in range(len(keys)):
            add_scaled(running, keys[c, t + LONGEST_LAG] / np.float32(MEMORY_FRAMES), keys[c, t:])
        row, mean = repeats[t], dot(running, ones)
        for lag in range(len(row)):
            row[lag] = running[lag] - mean
        scales[t] = 1 / np.sqrt(dot(row, row) / LAGS + 0.01)
        row *= scales[t]


@kernel
def repetition_back(keys: Floats, repeats: Floats, scales: Floats, gradient: Floats, out: Floats) -> None:
    running, ones = np.zeros(LAGS, np.float32), np.full(LAGS, 1 / LAGS, np.float32)
    for t in range(len(repeats) - 1, -1, -1):
        row, back, scale = repeats[t], gradient[t], scales[t] / np.float32(MEMORY_FRAMES)
        mean, along = dot(back, ones), dot(back, row) / np.float32(LAGS)
        for lag in range(len(row)):
            running[lag] = running[lag] * np.float32(1 - 1 / MEMORY_FRAMES) + scale * (
                back[lag] - mean - along * row[lag]
            )
        for c in range(len(keys)):
            out[c, t + LONGEST_LAG] += dot(running, keys[c, t:])
            add_scaled(out[c, t : t + LAGS], keys[c, t + LONGEST_LAG], running)


@kernel
def fetch(weights: Floats, values: Floats, out: Floats) -> None:
    for t in range(len(weights)):
        for c in range(len(values)):
            out[t, c] = dot(weights[t], values[c, t + FORESIGHT :])


@kernel
def fetch_back(weights: Floats, values: Floats, gradient: Floats, to_weights: Floats, to_values: Floats) -> None:
    for t in range(len(weights)):
        for c in range(len(values)):
            add_scaled(to_weights[t], gradient[t, c], values[c, t + FORESIGHT :])
            add_scaled(to_values[c, t + FORESIGHT : t + FORESIGHT + LAGS], gradient[t, c], weights[t])


def history(x: Tensor) -> Tensor:
    """A row for each channel, with silence before the first frame."""
    return functional.pad(x.float().mT, (LONGEST_LAG, 0)).contiguous()


class Repeats(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, keys: Tensor) -> Tensor:
        shape = len(keys), keys.shape[2] - LONGEST_LAG
        ctx.kept = keys.detach().numpy(), np.empty((*shape, LAGS), np.float32), np.empty(shape, np.float32)
        for clip in zip(*ctx.kept, strict=True):
            repetition(*clip)
        return torch.from_numpy(ctx.kept[1])

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> Tensor:
        out = np.zeros_like(ctx.kept[0])
        for clip in zip(*ctx.kept, gradients[0].contiguous().numpy(), out, strict=True):
            repetition_back(*clip)
        return torch.from_numpy(out)


class Fetch(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, weights: Tensor, values: Tensor) -> Tensor:
        ctx.kept = weights.detach().numpy(), values.detach().numpy()
        out = np.empty((*weights.shape[:2], values.shape[1]), np.float32)
        for clip in zip(*ctx.kept, out, strict=True):
            fetch(*clip)
        return torch.from_numpy(out)

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor, Tensor]:
        to_weights, to_values = map(np.zeros_like, ctx.kept)
        for clip in zip(*ctx.kept, gradients[0].contiguous().numpy(), to_weights, to_values, strict=True):
            fetch_back(*clip)
        return torch.from_numpy(to_weights), torch.from_numpy(to_values)


class Echo(nn.Module):
    """Its key and each echo have so many `channels`, and so many `units` read the profile of the lags.

    That changes slowly, so it is read only once in each `stride` of frames.
    """

    def __init__(self, channels: int, units: int, stride: int) -> None:
        super().__init__()
        self.stride = stride
        self.project = nn.Linear(WIDTH, (1 + ECHOES) * channels)
        self.profile = nn.Linear(LAGS, units)
        self.merge = nn.Linear(units + ECHOES * channels, WIDTH)
        # One echo starts out listening about a beat back, the other about a bar.
        octaves = torch.log2(torch.arange(LONGEST_LAG, SHORTEST_LAG - 1, -1.0))
        self.prior = nn.Parameter(-2 * (octaves - torch.tensor([[4.7], [6.7]])).square())
        self.sharpness = nn.Parameter(torch.full((ECHOES, 1), 2.0))

    def heard(self, x: Tensor) -> Tensor:
        """The profile's units, then each echo."""
        keys, *values = self.project(normalised(x)).chunk(1 + ECHOES, -1)
        repeats = Repeats.apply(history(normalised(keys.float())))[:, :: self.stride]

        def held(rows: Tensor) -> Tensor:
            return rows if self.stride == 1 else rows.repeat_interleave(self.stride, 1)[:, : x.shape[1]].contiguous()

        echoes = [
            Fetch.apply(held(torch.addcmul(prior, repeats, sharpness).softmax(-1)), history(value))
            for value, sharpness, prior in zip(values, self.sharpness, self.prior, strict=True)
        ]
        return torch.cat([held(functional.relu(self.profile(repeats))), *echoes], -1)

    def forward(self, x: Tensor) -> Tensor:
        merged: Tensor = x + self.merge(self.heard(x))
        return merged
