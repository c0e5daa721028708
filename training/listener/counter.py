"""The recurrent networks that count beats into bars: the twin of src/listen/counter.rs."""

import torch
from torch import Tensor, nn

from .steps import CLUES

MEMORY = 64
# The beats of 4/4, then those of 3/4.
COUNTS = 7
# What it is told: the belief in each count at its first step, a meter that is set, and that the step was heard.
TOLD = COUNTS + 2 + 1


class Voter(nn.Module):
    """Takes (songs, steps, CLUES) and (songs, steps, TOLD), and gives the logits of each count."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Linear(CLUES + TOLD, MEMORY)
        self.memory = nn.GRU(MEMORY, MEMORY, batch_first=True)
        self.head = nn.Linear(MEMORY, COUNTS)

    def forward(self, clues: Tensor, told: Tensor) -> Tensor:
        logits: Tensor = self.head(self.memory(self.stem(torch.cat([clues, 4 * told], -1)).relu())[0])
        return logits


class Counter(nn.ModuleList):
    """Gives the mean of its voters' probabilities. One alone is too sure of music that it does not know."""

    def forward(self, clues: Tensor, told: Tensor) -> Tensor:
        return torch.stack([voter(clues, told).softmax(-1) for voter in self]).mean(0)
