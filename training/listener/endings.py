"""Teach the network that the band has stopped, though talk or applause goes on at once.

It has mostly heard those over music, and so takes the first seconds of them for a band that they drown.
"""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from . import studio, voices
from .batches import PULSE, WEIGHT, Corpus, excerpt, in_a_venue
from .clip import Clip
from .crowd import applause
from .fit import FRAMES
from .loss import SHARES
from .piece import Rng, log_uniform, pick
from .polish import Lesson, divergences
from .render import SECONDS, pulseless
from .spectra import FPS, RATE, Floats

STEPS = 1800
CROWDS, SPEAKERS = 200, 300
# The cost of hearing a pulse after the end, and that of a change before it.
STRICTNESS, HOLD = 0.35, 1.6
# Frames of the new sound that nothing is asked of, and those over which the cost then rises.
GRACE, RISE = 10, 25


def ending(rng: Rng, corpus: Corpus, audience: list[Clip]) -> tuple[Floats, Floats]:
    """Music that rings out, perhaps a pause, and then the audience. Only the audience's frames have weight."""
    music, played = excerpt(rng, *corpus.music(rng), int(rng.integers(4 * FPS, 10 * FPS)))
    voiced, after = excerpt(rng, pick(rng, audience), 0, FRAMES - len(music))
    frames, pause = np.arange(len(after), dtype=np.float32), int(rng.uniform(0, 1.2 * FPS) * (rng.random() < 0.6))
    voiced[:pause] = 0
    ring = music[-4:].mean(axis=0) * np.exp(-(frames[:, None] + 1) / np.float32(log_uniform(rng, 0.3, 6)))
    power = np.concatenate([music, ring + voiced * np.float32(log_uniform(rng, 0.02, 1.5))])
    played[:, WEIGHT], after[:, WEIGHT] = 0, np.clip((frames - pause - GRACE) / RISE, 0, 1)
    labels = np.concatenate([played, after])
    return in_a_venue(rng, corpus, power, labels[:, PULSE]), labels


def missed(logits: Tensor, before: Tensor, labels: Tensor) -> Tensor:
    """Up to the audience, every head is held: through a pause, the network must go on counting."""
    weight = labels[..., WEIGHT]
    heard = (functional.softplus(logits[..., -1]) * weight).sum() / weight.sum()
    changed = divergences(logits[weight == 0], before[weight == 0]) @ torch.tensor(SHARES)
    return STRICTNESS * heard + HOLD * changed


def audience() -> list[Clip]:
    rng, length = np.random.default_rng(5), SECONDS * RATE
    crowds = [pulseless(applause(rng, length)) for _ in range(CROWDS)]
    return crowds + [pulseless(studio.record(rng, voices.speak(rng, length))) for _ in range(SPEAKERS)]


def lesson(corpus: Corpus) -> Lesson:
    heard = audience()
    return Lesson(STEPS, lambda rng: ending(rng, corpus, heard), missed)
