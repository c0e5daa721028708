"""Teach the Pulse head that a clapping audience is no band. The rest of the network stays as it is."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .batches import PULSE, WEIGHT, Corpus, example, excerpt, in_a_venue
from .clip import Clip
from .crowd import applause
from .fit import FRAMES
from .network import Network
from .piece import Rng, log_uniform, pick
from .render import SECONDS, pulseless
from .spectra import FPS, RATE, Floats

CLIPS, EXAMPLES = 300, 4000
# Every so many examples is a song's end, and every so many frames is learned from.
ENDINGS, STRIDE = 6, 5
# The cost of moving the weights, by the square.
LOYALTY = 1e-4


def ending(rng: Rng, corpus: Corpus, crowd: Clip) -> tuple[Floats, Floats]:
    """The features and labels of some music, and of the applause after it."""
    music, played = excerpt(rng, *corpus.music(rng), int(rng.integers(2 * FPS, FRAMES // 2)))
    claps, after = excerpt(rng, crowd, 0, FRAMES - len(music))
    power = np.concatenate([music, claps * np.float32(log_uniform(rng, 0.01, 1))])
    labels = np.concatenate([played, after])
    return in_a_venue(rng, corpus, power, labels[:, PULSE]), labels


def lessons(network: Network, corpus: Corpus) -> tuple[Tensor, Tensor]:
    """What the Pulse head reads in frames of the usual training and of songs' ends, and their labels."""
    rng, reads, truths = np.random.default_rng(0), [], []
    crowds = [pulseless(applause(rng, SECONDS * RATE)) for _ in range(CLIPS)]
    corpus = Corpus(corpus.rendered, corpus.recorded, corpus.pulseless + crowds)
    for index in range(EXAMPLES):
        inputs, labels = example(rng, corpus, FRAMES) if index % ENDINGS else ending(rng, corpus, pick(rng, crowds))
        with torch.no_grad():
            reads.append(network.heads[:-1](network.gist(torch.from_numpy(inputs)[None]))[0, ::STRIDE].clone())
        truths.append(torch.from_numpy(labels[::STRIDE].copy()))
    return torch.cat(reads), torch.cat(truths)


def refit(network: Network, reads: Tensor, labels: Tensor) -> None:
    """A logistic regression from where the head stands. Weighing no pulse as `loss.py` does delays Start."""
    last, has_pulse = network.heads[-1], labels[:, PULSE]
    weight, bias = last.get_parameter("weight").data[-1], last.get_parameter("bias").data[-1:]
    change = torch.zeros(len(weight) + 1, requires_grad=True)
    optimiser = torch.optim.LBFGS([change], max_iter=200, line_search_fn="strong_wolfe")

    def loss() -> Tensor:
        optimiser.zero_grad()
        logits = reads @ (weight + change[1:]) + bias + change[0]
        miss = functional.binary_cross_entropy_with_logits(logits, has_pulse, labels[:, WEIGHT] + 1 - has_pulse)
        total = miss + LOYALTY * change.square().sum()
        total.backward()
        return total

    optimiser.step(loss)
    weight += change.detach()[1:]
    bias += change.detach()[0]
