"""Teach the slim network to say what the wide one says. It needs no labels, so whole produced tracks will do."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.utils.data import DataLoader

from .batches import Corpus, example
from .clip import Clip
from .endings import ending
from .fit import CLIPS, FRAMES, STEPS_A_CHECKPOINT, Trainer, rate_at
from .loss import NAMES
from .network import Network
from .polish import frame_divergences, said
from .shrink import shrunk

STEPS, PEAK = range(37_000), 0.4
# The share of the clips that are endings.
ENDINGS = 0.1
# The cost of each head's divergence, and of another gist, which the counter hears.
COSTS = (6.0, 1.5, 0.4, 1.2, 3.0, 1.0, 1.5)
# What a frame without a pulse counts for. The follower takes little from it but that.
PULSELESS = 0.15
# The batches that the first guess is fitted to.
SAMPLED = range(24)


@dataclass
class Teacher:
    """Gives each step's inputs, and the gist and the logits that they should lead to."""

    network: Network
    corpus: Corpus
    audience: list[Clip]

    def inputs(self, step: int) -> Tensor:
        rng = np.random.default_rng([8, step])
        clips = [
            ending(rng, self.corpus, self.audience) if rng.random() < ENDINGS else example(rng, self.corpus, FRAMES)
            for _ in range(CLIPS)
        ]
        return torch.from_numpy(np.stack([features for features, _ in clips]))

    def __getitem__(self, step: int) -> tuple[Tensor, Tensor, Tensor]:
        inputs = self.inputs(step)
        with torch.no_grad():
            return inputs, *said(self.network, inputs)


def errors(gist: Tensor, logits: Tensor, taught_gist: Tensor, taught_logits: Tensor) -> Tensor:
    """One for each of COSTS."""
    weights = PULSELESS + (1 - PULSELESS) * taught_logits[..., -1].sigmoid()
    *heads, pulse = frame_divergences(logits, taught_logits)
    weighed = [(head * weights).sum() / weights.sum() for head in heads]
    return torch.stack([*weighed, pulse.mean(), (gist - taught_gist).square().mean()])


def distil(teacher: Teacher, checkpoint: Path) -> Network:
    """The teacher runs on a second core."""
    trainer, recent = Trainer(shrunk(teacher.network, torch.cat([teacher.inputs(step) for step in SAMPLED]))), []
    if checkpoint.exists():
        trainer.load(checkpoint)
    for inputs, *taught in DataLoader(teacher, None, sampler=STEPS[trainer.step :], num_workers=1):
        gist, logits = said(trainer.network, inputs)
        terms = errors(gist, logits, *taught)
        trainer.learn(terms @ torch.tensor(COSTS), PEAK * rate_at(trainer.step, STEPS))
        recent.append(terms.detach())
        if trainer.step % STEPS_A_CHECKPOINT == 0 or trainer.step == STEPS.stop:
            trainer.save(checkpoint)
            means = zip((*NAMES, "gist"), torch.stack(recent).mean(0), strict=True)
            print(f"step {trainer.step}", *(f"{name} {mean:.4f}" for name, mean in means), sep="  ", flush=True)
            recent.clear()
    return trainer.network
