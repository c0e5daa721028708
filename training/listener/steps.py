"""What is heard in each beat of a song: the twin of src/listen/step.rs and src/listen/likeness.rs."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .clip import PLACES
from .convolution import WIDTH
from .network import HEADS, Network
from .piece import Doubles
from .spectra import BANDS, Floats

REGISTERS, ACCENTS, PARTS, CHROMA = 8, 10, 4, 24
# A step is a row of these: the accents in each part, the means of three things, and its length in frames.
FIELDS = (PARTS * ACCENTS, PLACES, CHROMA, WIDTH, 1)
# Where the features have the harmony of the bass and of the rest, and where each of those has its accent.
HARMONIES, HARMONY_ACCENT = np.array([140, 158]), 13
# Each comb's length in steps, and the rounds over which it averages.
COMBS = ((16, 1), (4, 6), (8, 3), (3, 6))
# The kinds of difference: low, middle and high registers, the harmony's accents, each chroma, and their changes.
KIND_OF = torch.tensor([0, 0, 1, 1, 1, 2, 2, 2, 3, 3] * PARTS + [4] * 12 + [5] * 12 + [6] * 4)
SCALES = torch.tensor([8, 12, 12, 8, 2, 2, 4])
CLUES = 352


def pooled(network: Network, features: Floats, beats: Doubles) -> Floats:
    """A row for each beat but the last. `beats` are in frames."""
    with torch.no_grad():
        gist = network.gist(torch.from_numpy(features)[None])[0]
        places = network.heads(gist).split(HEADS, -1)[3].softmax(-1)
    rises = features[:, BANDS : 2 * BANDS].reshape(len(features), REGISTERS, -1).mean(2)
    accents = np.hstack([3 * rises, 1.4 * features[:, HARMONIES + HARMONY_ACCENT]])
    held = np.hstack([places, *(features[:, first : first + 12] for first in HARMONIES), gist])
    starts, periods = beats[:-1], np.diff(beats)
    # A beat before a break is as long as any other.
    periods = np.where(periods > 1.5 * np.median(periods), np.median(periods), periods)

    def means(rows: Floats, first: Doubles, last: Doubles) -> Doubles:
        sums = np.cumulative_sum(rows, axis=0, dtype=np.float64, include_initial=True)
        begin = np.clip(np.rint(starts + first).astype(int), 0, len(rows) - 1)
        end = np.clip(np.rint(starts + last).astype(int), begin + 1, len(rows))
        return np.asarray((sums[end] - sums[begin]) / (end - begin)[:, None])

    parts = [means(accents, (part - 1.5) * periods / 4, (part - 0.5) * periods / 4) for part in range(PARTS)]
    middle = means(held, np.minimum(periods / 4, 8) + 0.5, 0.75 * periods + 0.5)
    return np.hstack([*parts, middle, periods[:, None]], dtype=np.float32)


def earlier(rows: Tensor, steps: int) -> Tensor:
    return functional.pad(rows, (0, 0, steps, 0))[:, :-steps]


def combed(sounds: Tensor, length: int, rounds: int) -> tuple[Tensor, Tensor]:
    """How much more each sound differs from each tooth of a comb than from all of them, and the latter."""
    usual, steps = sounds.clone(), sounds.shape[1]
    for step in range(length, steps):
        usual[:, step] = usual[:, step - length].lerp(sounds[:, step], 1 / min(step // length + 1, rounds))
    kinds = functional.one_hot(KIND_OF) / SCALES
    differences = [((sounds - earlier(usual, lag + 1)).square() @ kinds + 0.01).log() for lag in range(length)]
    known = (torch.arange(steps)[:, None] > torch.arange(length))[..., None]
    teeth = torch.stack(differences, 2) * known
    mean = teeth.sum(2) / known.sum(1).clamp(min=1)
    return ((teeth - mean[:, :, None]) * known).flatten(2), mean


def clues(steps: Tensor) -> Tensor:
    """From (songs, steps, row) to (songs, steps, CLUES)."""
    accents, places, chroma, gist, period = steps.split(FIELDS, -1)
    units = [one / (one.square().sum(-1, keepdim=True) + 0.01).sqrt() for one in chroma.split(12, -1)]
    changes = torch.stack([(one - earlier(one, lag)).norm(dim=-1) for lag in (1, 2) for one in units], -1)
    teeth, means = zip(*(combed(torch.cat([accents, *units, changes], -1), *comb) for comb in COMBS), strict=True)
    youth = (6 / (6 + torch.arange(steps.shape[1])))[:, None].expand_as(period)
    of_the_bar = [2 * places, 0.5 * (places + 0.01).log() + 1, youth, (period / 25).log()]
    return torch.cat([*of_the_bar, accents - 0.5, changes - 0.5, 0.5 * means[0] + 1, *teeth, 0.5 * gist], -1)
