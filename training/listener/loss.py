"""What each head should say, and how far it is from saying it."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from .batches import DISTANCE, NEAREST, PERIOD, PHASE, PLACE, PULSE, WEIGHT
from .clip import DOWNBEAT_PLACES, UNKNOWN
from .network import FASTEST, HEADS, HINDSIGHT, PHASES, SLOWEST, TEMPI
from .spectra import FPS

NAMES = ("beat", "phase", "tempo", "place", "hindsight", "pulse")
SHARES = (3.0, 1.0, 0.4, 0.8, 2.0, 0.5)


def soft_classes(logits: Tensor, distance: Tensor) -> Tensor:
    """Cross-entropy with a bell curve over classes that lie `distance` widths from the truth."""
    return -(torch.softmax(-0.5 * distance.square(), -1) * logits.log_softmax(-1)).sum(-1)


def beat_classes(logits: Tensor, labels: Tensor) -> Tensor:
    """Neither, beat or downbeat; where bars are not labelled, either of the last two will do."""
    neither, beat, downbeat = logits.log_softmax(-1).unbind(-1)
    near = (1.5 - 0.75 * labels[..., DISTANCE]).clamp(0, 1)
    is_downbeat = (labels[..., NEAREST, None] == torch.tensor(DOWNBEAT_PLACES)).any(-1)
    known = torch.where(is_downbeat, downbeat, beat)
    hit = torch.where(labels[..., NEAREST] == UNKNOWN, torch.logaddexp(beat, downbeat), known)
    return -(near * hit + (1 - near) * neither)


def losses(logits: Tensor, labels: Tensor) -> Tensor:
    """One mean for each of NAMES."""
    beat, phase, tempo, place, hindsight, pulse = logits.split(HEADS, -1)
    weight, has_pulse = labels[..., WEIGHT], labels[..., PULSE]
    turn = (labels[..., PHASE, None] - torch.arange(PHASES) / PHASES + 0.5) % 1 - 0.5
    step = torch.log(60 * FPS / SLOWEST / labels[..., PERIOD, None]) * (TEMPI - 1) / math.log(FASTEST / SLOWEST)
    places = labels[..., PLACE].long()
    terms = [
        beat_classes(beat, labels) * (weight + 0.3 * (1 - has_pulse)),
        soft_classes(phase, turn * PHASES / 0.8) * weight - 0.1 * phase.log_softmax(-1).mean(-1) * (1 - has_pulse),
        soft_classes(tempo, (step - torch.arange(TEMPI)) / 0.7) * weight,
        -place.log_softmax(-1).gather(-1, places.clamp(min=0)[..., None])[..., 0] * weight * (places != UNKNOWN),
        beat_classes(hindsight[:, HINDSIGHT:], labels[:, :-HINDSIGHT]),
        functional.binary_cross_entropy_with_logits(pulse[..., 0], has_pulse, reduction="none")
        * (weight + 3 * (1 - has_pulse)),
    ]
    return torch.stack([term.mean() for term in terms])
