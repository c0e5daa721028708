"""Teach a trained network one more thing, and hold it to what it says of all the rest."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .batches import Corpus, batch
from .fit import FRAMES
from .loss import SHARES, losses
from .network import HEADS, Network
from .piece import Rng
from .precision import HALVED
from .spectra import Floats

RATE = 3e-4
# The clips in a step that are learned from, those on which nothing should change, and the cost of a change.
TAUGHT, KEPT, LOYALTY = 2, 6, 8.0


@dataclass
class Lesson:
    steps: int
    # Features and labels.
    example: Callable[[Rng], tuple[Floats, Floats]]
    # The loss, from the logits, those before the lesson, and the labels.
    missed: Callable[[Tensor, Tensor, Tensor], Tensor]


def said(network: Network, inputs: Tensor) -> tuple[Tensor, Tensor]:
    """The gist and the logits."""
    with torch.autocast("cpu", torch.bfloat16, enabled=HALVED):
        gist = network.gist(inputs)
        return gist.float(), network.heads(gist).float()


def log_odds(logits: Tensor) -> list[Tensor]:
    """Of each head's classes. Pulse has two."""
    *classes, pulse = logits.split(HEADS, -1)
    return [head.log_softmax(-1) for head in (*classes, functional.pad(pulse, (1, 0)))]


def frame_divergences(logits: Tensor, before: Tensor) -> list[Tensor]:
    """Kullback-Leibler's, for each head."""
    pairs = zip(log_odds(logits), log_odds(before), strict=True)
    return [(old.exp() * (old - new)).sum(-1) for new, old in pairs]


def divergences(logits: Tensor, before: Tensor) -> Tensor:
    """Each head's mean over the frames."""
    return torch.stack([head.mean() for head in frame_divergences(logits, before)])


def beats_missed(logits: Tensor, before: Tensor, labels: Tensor) -> Tensor:
    """What music with a beat teaches. Pulse is held."""
    return losses(logits, labels)[:-1] @ torch.tensor(SHARES[:-1]) + divergences(logits, before)[-1]


def polish(network: Network, lesson: Lesson, rest: Corpus) -> None:
    """`rest` needs no labels. Its gist is held too, since the counter hears that."""
    before, shares = deepcopy(network).requires_grad_(False), torch.tensor(SHARES)
    adam = torch.optim.AdamW(network.parameters(), weight_decay=0, fused=True)
    for step in range(lesson.steps):
        rng = np.random.default_rng([7, step])
        taught, labels = zip(*(lesson.example(rng) for _ in range(TAUGHT)), strict=True)
        inputs = torch.from_numpy(np.concatenate([np.stack(taught), batch(rng, rest, KEPT, FRAMES)[0]]))
        (gist, logits), (old_gist, old_logits) = said(network, inputs), said(before, inputs)
        missed = lesson.missed(logits[:TAUGHT], old_logits[:TAUGHT], torch.from_numpy(np.stack(labels)))
        changed = divergences(logits[TAUGHT:], old_logits[TAUGHT:]) @ shares
        changed += (gist - old_gist)[TAUGHT:].square().mean()
        adam.zero_grad()
        (missed + LOYALTY * changed).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        adam.param_groups[0]["lr"] = RATE * min((step + 1) / 100, 1 - step / lesson.steps)
        adam.step()
