"""The wide network's residual, causal, dilated convolution over normalised rows."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from .kernels import kernel
from .precision import BITS, OPERAND, Operands, bits_of, narrow, tensor, widen
from .spectra import Floats

WIDTH = 64
TAPS = 4
EPSILON = 1e-4


@kernel
def gather_taps(x: Floats, dilation: int) -> tuple[Operands, Floats]:
    """Each normalised row beside its predecessors, and the factors that normalised them."""
    clips, frames, _ = x.shape
    taps, scales = np.empty((clips, frames, TAPS * WIDTH), BITS), np.empty((clips, frames), np.float32)
    rows = np.zeros((frames + TAPS * dilation, WIDTH), BITS)
    for clip in range(clips):
        for t in range(frames):
            row, out, power = x[clip, t], rows[t + TAPS * dilation], np.float32(0)
            for c in range(len(row)):
                power += row[c] * row[c]
            scales[clip, t] = scale = np.float32(1 / np.sqrt(power / WIDTH + EPSILON))
            for c in range(len(row)):
                out[c] = narrow(row[c] * scale)
            for tap in range(TAPS):
                source, target = rows[t + (TAPS - tap) * dilation], taps[clip, t, tap * WIDTH :]
                for c in range(len(source)):
                    target[c] = source[c]
    return taps, scales


@kernel
def add_positive(x: Floats, y: Operands) -> Floats:
    out = np.empty_like(x)
    for i in range(len(x)):
        out[i] = x[i] + max(widen(y[i]), np.float32(0))
    return out


@kernel
def where_positive(gradient: Floats, y: Operands) -> Operands:
    out = np.empty_like(y)
    for i in range(len(y)):
        out[i] = narrow(gradient[i] * np.float32(widen(y[i]) > 0))
    return out


@kernel
def scatter_taps(gradient: Floats, taps: Operands, x: Floats, scales: Floats, dilation: int) -> Floats:
    """The gradient through `gather_taps`, plus that of the residual path."""
    out, total = np.empty_like(x), np.empty(x.shape[2], np.float32)
    for clip in range(x.shape[0]):
        for t in range(x.shape[1]):
            total[:] = 0
            for tap in range(min(TAPS, (x.shape[1] - 1 - t) // dilation + 1)):
                source = taps[clip, t + tap * dilation, tap * WIDTH :]
                for c in range(len(total)):
                    total[c] += widen(source[c])
            row, direct, target, scale, along = (
                x[clip, t],
                gradient[clip, t],
                out[clip, t],
                scales[clip, t],
                np.float32(0),
            )
            for c in range(len(total)):
                along += total[c] * row[c]
            along *= scale * scale / np.float32(WIDTH)
            for c in range(len(total)):
                target[c] = direct[c] + scale * (total[c] - along * row[c])
    return out


class Convolve(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, x: Tensor, weight: Tensor, bias: Tensor, dilation: int) -> Tensor:
        rows = x.detach().contiguous().numpy()
        gathered, scales = gather_taps(rows, dilation)
        taps, weight = tensor(gathered, TAPS * WIDTH), weight.to(OPERAND)
        y = bits_of(torch.addmm(bias.to(OPERAND), taps, weight.T))
        ctx.kept = rows, scales, taps, weight, y, dilation
        return torch.from_numpy(add_positive(rows.ravel(), y)).view_as(x)

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor, Tensor, Tensor, None]:
        rows, scales, taps, weight, y, dilation = ctx.kept
        gradient = gradients[0].contiguous().numpy()
        inner = tensor(where_positive(gradient.ravel(), y), WIDTH)
        back = bits_of(inner @ weight).reshape(*scales.shape, -1)
        through = torch.from_numpy(scatter_taps(gradient, back, rows, scales, dilation))
        return through, (inner.T @ taps).float(), inner.sum(0).float(), None


class Convolution(nn.Module):
    """x + relu(W [n(t), n(t - d), n(t - 2d), n(t - 3d)] + b), where n is x at unit RMS."""

    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.taps = nn.Linear(TAPS * WIDTH, WIDTH)

    def forward(self, x: Tensor) -> Tensor:
        out: Tensor = Convolve.apply(x, self.taps.weight, self.taps.bias, self.dilation)
        return out


def normalised(x: Tensor) -> Tensor:
    return x * torch.rsqrt(x.square().mean(-1, keepdim=True) + EPSILON)
