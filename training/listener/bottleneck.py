"""A convolution that remembers only a few channels of each frame: the twin of src/listen/convolution.rs."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from .convolution import TAPS, WIDTH, normalised

KEPT = 16


def beside_earlier(rows: Tensor, dilation: int) -> Tensor:
    """Each row, then ever earlier ones. Before the first there are zeros."""
    padded = functional.pad(rows, (0, 0, (TAPS - 1) * dilation, 0))
    return torch.cat([padded.narrow(1, tap * dilation, rows.shape[1]) for tap in reversed(range(TAPS))], -1)


class Bottleneck(nn.Module):
    """x + relu(W [k(t), k(t - d), k(t - 2d), k(t - 3d)] + b), where k is a projection of x at unit RMS."""

    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.project = nn.Linear(WIDTH, KEPT)
        self.taps = nn.Linear(TAPS * KEPT, WIDTH)

    def heard(self, x: Tensor) -> Tensor:
        return beside_earlier(self.project(normalised(x)), self.dilation)

    def forward(self, x: Tensor) -> Tensor:
        return x + functional.relu(self.taps(self.heard(x)))
