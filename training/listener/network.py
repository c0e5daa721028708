"""The causal network. A wide one learns from the music and teaches a slim one, the twin of src/listen/network.rs."""

from collections.abc import Callable
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from .bottleneck import Bottleneck
from .clip import PLACES
from .convolution import WIDTH, Convolution, normalised
from .echo import Echo
from .features import FEATURES

# A number is a convolution's dilation; None is an echo layer.
LAYERS = (1, 2, 4, None, 8, 16, 3, None, 32, 11, 64, 23, 1)

PHASES = 24
TEMPI = 48
SLOWEST, FASTEST = 40.0, 240.0
HINDSIGHT = 32
# Beat now, phase, tempo, place in the bar, beat HINDSIGHT frames ago, pulse.
HEADS = (3, PHASES, TEMPI, PLACES, 3, 1)


@dataclass(frozen=True)
class Shape:
    convolution: Callable[[int], nn.Module]
    # Hidden units of the stem and of the heads.
    stem: int
    heads: int
    # An echo layer's channels, units and stride.
    echo: tuple[int, int, int]


WIDE = Shape(Convolution, stem=128, heads=128, echo=(16, 64, 1))
SLIM = Shape(Bottleneck, stem=64, heads=96, echo=(8, 32, 4))


class Network(nn.Module):
    """Takes (clips, frames, FEATURES) and gives the heads' logits."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.stem = nn.Sequential(nn.Linear(FEATURES, shape.stem), nn.ReLU(), nn.Linear(shape.stem, WIDTH))
        self.layers = nn.Sequential(*(shape.convolution(layer) if layer else Echo(*shape.echo) for layer in LAYERS))
        self.heads = nn.Sequential(nn.Linear(WIDTH, shape.heads), nn.ReLU(), nn.Linear(shape.heads, sum(HEADS)))

    def gist(self, x: Tensor) -> Tensor:
        """What the heads are read from."""
        return normalised(self.layers(self.stem(x).float()))

    def forward(self, x: Tensor) -> Tensor:
        logits: Tensor = self.heads(self.gist(x))
        return logits.float()


def listen(network: Network, features: Tensor) -> list[Tensor]:
    """The heads' probabilities for one clip."""
    with torch.no_grad():
        *classes, pulse = network(features[None])[0].split(HEADS, -1)
    return [*(head.softmax(-1) for head in classes), pulse.sigmoid()]
