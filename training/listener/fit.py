"""The training loop. Every step has its own seed, so a stopped run goes on as it would have."""

import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from .batches import Corpus, batch
from .loss import NAMES, SHARES, losses
from .network import Network
from .precision import HALVED, OPERAND

CLIPS = 5
FRAMES = 800
STEPS_A_CHECKPOINT = 1000
RATE = 4e-3


def orthogonal(updates: Tensor) -> Tensor:
    """Newton-Schulz steps that bring the singular values of a stack of wide matrices near one."""
    x = (updates / (updates.norm(dim=(1, 2), keepdim=True) + 1e-7)).to(OPERAND)
    for _ in range(5):
        gram = x @ x.mT
        x = 3.4445 * x + (-4.775 * gram + 2.0315 * gram @ gram) @ x
    return x.float()


def rate_at(step: int, steps: range) -> float:
    """A short warm-up, a plateau at RATE, and a straight fall."""
    return RATE * min((step - steps.start + 1) / 200, 1, (steps.stop - step) / (0.7 * len(steps)) + 0.01)


class Trainer:
    """Muon for the hidden matrices, which learns in about half the steps, and AdamW for the rest."""

    def __init__(self, network: Network) -> None:
        self.network, self.step = network, 0
        named = dict(self.network.named_parameters())
        hidden = [name for name in named if name.endswith("weight") and name != "heads.2.weight"]
        shapes = sorted({named[name].shape for name in hidden})
        self.stacks = [[named[name] for name in hidden if named[name].shape == shape] for shape in shapes]
        self.momenta = [torch.zeros(len(stack), *stack[0].shape) for stack in self.stacks]
        self.adam = torch.optim.AdamW([named[name] for name in named if name not in hidden], weight_decay=0, fused=True)

    def measure(self, inputs: Tensor, labels: Tensor) -> Tensor:
        with torch.autocast("cpu", torch.bfloat16, enabled=HALVED):
            logits = self.network(inputs)
        return losses(logits, labels)

    def learn(self, loss: Tensor, rate: float) -> None:
        """One step down the loss."""
        self.network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 2.0)
        self.adam.param_groups[0]["lr"] = rate
        self.adam.step()
        with torch.no_grad():
            for stack, momentum in zip(self.stacks, self.momenta, strict=True):
                gradients = torch.stack([matrix.grad for matrix in stack if matrix.grad is not None])
                ahead = gradients.lerp(momentum.lerp_(gradients, 0.05), 0.95)
                tall = ahead.shape[1] > ahead.shape[2]
                updates = orthogonal(ahead.mT).mT if tall else orthogonal(ahead)
                for matrix, update in zip(stack, updates, strict=True):
                    matrix.mul_(1 - 0.03 * rate).sub_(update, alpha=0.2 * rate * max(matrix.shape) ** 0.5)
        self.step += 1

    def save(self, path: Path) -> None:
        state = {"network": self.network.state_dict(), "adam": self.adam.state_dict(), "momenta": self.momenta}
        torch.save({**state, "step": self.step}, path.with_suffix(".part"))
        path.with_suffix(".part").rename(path)

    def load(self, path: Path) -> None:
        state = torch.load(path)
        self.network.load_state_dict(state["network"])
        self.adam.load_state_dict(state["adam"])
        self.momenta, self.step = state["momenta"], state["step"]

    def validate(self, corpus: Corpus) -> Tensor:
        batches = (batch(np.random.default_rng([1, seed]), corpus, CLIPS, FRAMES) for seed in range(24))
        return torch.stack([self.measure(*map(torch.from_numpy, pair)).detach() for pair in batches]).mean(0)

    def fit(self, corpus: Corpus, held_out: Corpus, steps: range, peak: float, checkpoint: Path) -> None:
        """Train through `steps`, at up to `peak` times RATE."""
        if checkpoint.exists():
            self.load(checkpoint)
        started, recent = time.process_time(), []
        while self.step < steps.stop:
            inputs, labels = batch(np.random.default_rng(self.step), corpus, CLIPS, FRAMES)
            terms = self.measure(torch.from_numpy(inputs), torch.from_numpy(labels))
            self.learn(terms @ torch.tensor(SHARES), peak * rate_at(self.step, steps))
            recent.append(terms.detach())
            if self.step % STEPS_A_CHECKPOINT == 0 or self.step == steps.stop:
                self.save(checkpoint)
                pairs = zip(NAMES, torch.stack(recent).mean(0), self.validate(held_out), strict=True)
                report = "  ".join(f"{name} {seen:.3f}/{unseen:.3f}" for name, seen, unseen in pairs)
                print(f"step {self.step}  {time.process_time() - started:.0f} s  {report}", flush=True)
                recent.clear()
