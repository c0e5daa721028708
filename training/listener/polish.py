"""Teach a trained network one more kind of music, and hold it to what it says of all the rest."""

from copy import deepcopy

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .batches import Corpus, batch
from .fit import FRAMES
from .loss import SHARES, losses
from .network import HEADS, Network
from .precision import HALVED

STEPS, RATE = 4000, 3e-4
# The clips in a step that are learned from, those on which nothing should change, and the cost of a change.
TAUGHT, KEPT, LOYALTY = 2, 6, 8.0


def said(network: Network, inputs: Tensor) -> tuple[Tensor, Tensor]:
    """The gist and the logits."""
    with torch.autocast("cpu", torch.bfloat16, enabled=HALVED):
        gist = network.gist(inputs)
        return gist.float(), network.heads(gist).float()


def log_odds(logits: Tensor) -> list[Tensor]:
    """Of each head's classes. Pulse has two."""
    *classes, pulse = logits.split(HEADS, -1)
    return [head.log_softmax(-1) for head in (*classes, functional.pad(pulse, (1, 0)))]


def divergences(logits: Tensor, before: Tensor) -> Tensor:
    """Kullback-Leibler's, for each head."""
    pairs = zip(log_odds(logits), log_odds(before), strict=True)
    return torch.stack([(old.exp() * (old - new)).sum(-1).mean() for new, old in pairs])


def polish(network: Network, new: Corpus, rest: Corpus) -> None:
    """`rest` needs no labels. Its gist is held too, since the counter hears that; Pulse is held on every clip."""
    before, shares = deepcopy(network).requires_grad_(False), torch.tensor(SHARES)
    adam = torch.optim.AdamW(network.parameters(), weight_decay=0, fused=True)
    for step in range(STEPS):
        rng = np.random.default_rng([7, step])
        (taught, labels), (kept, _) = batch(rng, new, TAUGHT, FRAMES), batch(rng, rest, KEPT, FRAMES)
        inputs = torch.from_numpy(np.concatenate([taught, kept]))
        (gist, logits), (old_gist, old_logits) = said(network, inputs), said(before, inputs)
        missed = losses(logits[:TAUGHT], torch.from_numpy(labels))[:-1] @ shares[:-1]
        missed += divergences(logits[:TAUGHT], old_logits[:TAUGHT])[-1]
        changed = divergences(logits[TAUGHT:], old_logits[TAUGHT:]) @ shares
        changed += (gist - old_gist)[TAUGHT:].square().mean()
        adam.zero_grad()
        (missed + LOYALTY * changed).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        adam.param_groups[0]["lr"] = RATE * min((step + 1) / 100, 1 - step / STEPS)
        adam.step()
