"""The causal network: the twin of src/listen/network.rs."""

import torch
from torch import Tensor, nn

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


class Network(nn.Module):
    """Takes (clips, frames, FEATURES) and gives the heads' logits."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Sequential(nn.Linear(FEATURES, 2 * WIDTH), nn.ReLU(), nn.Linear(2 * WIDTH, WIDTH))
        self.layers = nn.Sequential(*(Convolution(dilation) if dilation else Echo() for dilation in LAYERS))
        self.heads = nn.Sequential(nn.Linear(WIDTH, 2 * WIDTH), nn.ReLU(), nn.Linear(2 * WIDTH, sum(HEADS)))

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
