"""The network that finds the bar line in uneven meters, and its lessons: the twin of src/listen/uneven.rs."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from .batches import Corpus, in_a_venue
from .clip import Clip, missing, write_shard
from .medleys import FROM_THE_TOP, Integers, any_tune, section
from .network import Network
from .piece import Doubles, Rng, log_uniform, pick
from .spectra import FPS, Floats
from .steps import FIELDS, pooled
from .wear import worn

# The steps in each meter's bar, and the eighths in a step: 5/4, 6/4, 7/4, 5/8, 7/8 and 11/8.
METERS = ((5, 2), (6, 2), (7, 2), (5, 1), (7, 1), (11, 1))
METER_OF = torch.tensor([meter for meter, (steps, _) in enumerate(METERS) for _ in range(steps)])
CLUES, HIDDEN = 122, 64
SECONDS, SONGS_A_SHARD = 24, 300
# The share of bars that are plain ones cut off, and of the others in eighths whose beats are drawn out.
CUT_OFF, DRAWN_OUT = 0.4, 0.6
STEPS, UPDATES, RATE, DECAY, DROPPED = 1024, 12000, 3e-3, 0.1, 0.15
# The share of steps of which it hears only the places, as in a stored take.
STORED = 0.25


class Reader(nn.Module):
    """Takes steps as `pooled` gives them, and gives the logits of each place in each meter."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Linear(CLUES, HIDDEN)
        self.head = nn.Linear(HIDDEN, len(METER_OF))

    def forward(self, steps: Tensor, learning: bool = False) -> Tensor:
        accents, places, _, gist, _ = steps.split(FIELDS, -1)
        rest = functional.dropout(torch.cat([accents - 0.5, 0.5 * gist], -1), DROPPED, learning)
        if learning:
            rest *= torch.rand(len(rest), 1) > STORED
        logits: Tensor = self.head(self.stem(torch.cat([2 * places, 0.5 * (places + 0.01).log() + 1, rest], -1)).relu())
        return logits


def figure(rng: Rng, steps: int, unit: int) -> Integers:
    """An uneven bar, as the eighths of plain bars that it is made from."""
    eighths = np.arange(steps * unit)
    if rng.random() < CUT_OFF:
        return eighths if rng.random() < 0.5 else eighths % 8
    if (unit == 1 or steps == 5) and rng.random() < DRAWN_OUT / unit:
        # Groups of two and three, as in 2+2+3 or 3+3+2+2.
        groups = [3] * (2 - len(eighths) % 2) + [2] * (len(eighths) // 2 - 3 + 2 * (len(eighths) % 2))
        order = rng.permutation(groups)
        return np.array([2 * beat + min(part, 1) for beat, group in enumerate(order) for part in range(group)])
    # The groove begins again, or goes on from its middle, as in 3+2 or 4+3.
    cut = unit * int(rng.integers(2, steps))
    return np.where(eighths < cut, eighths, eighths - cut + pick(rng, [0, 4, 4, 6, 8]))


def song(rng: Rng, corpus: Corpus, steps: int, unit: int) -> tuple[Floats, Doubles, Integers]:
    """The features of a plain tune that is played in uneven bars, and the frames and places of its steps."""
    (tune, wear), bar, pace = any_tune(rng, corpus), figure(rng, steps, unit), log_uniform(rng, 0.88, 1.14)
    seconds = tune.clip.beats[:, 0]
    halves = np.interp(np.arange(0, len(seconds) - 0.5, 0.5), np.arange(len(seconds)), seconds)
    stride, from_the_top = bar.max() // (2 * tune.meter) + 1, rng.random() < FROM_THE_TOP
    lines = 2 * tune.lines[2 * tune.lines + bar.max() < len(halves) - 1][:-stride:stride]
    bars = np.arange(int(2 * SECONDS / tune.period / len(bar)) + 2) + (0 if from_the_top else rng.integers(len(lines)))
    eighths = (lines[bars % len(lines), None] + bar).ravel()
    in_eighths = replace(tune, clip=Clip(tune.clip.spectra, halves[:, None]))
    power, frames = section(rng, in_eighths, eighths, pace, from_the_top)
    start = 0 if from_the_top else int(rng.uniform(0, frames[len(bar)]))
    power, frames = worn(rng, power[start:] / (power.mean() + 1e-12), wear), frames[::unit] - start
    # A follower takes a while to find the beat.
    kept = np.flatnonzero(frames > 1.5 * FPS)
    return in_a_venue(rng, corpus, power, np.ones(len(power), np.float32)), frames[kept], kept % steps


def gather(network: Network, corpus: Corpus, folder: Path, shards: range) -> None:
    """Make the shards of steps that are not there yet."""
    for shard, path in missing(folder, shards):
        rng, steps, places = np.random.default_rng([6, shard]), [], []
        for meter in np.arange(SONGS_A_SHARD) % len(METERS):
            features, frames, counts = song(rng, corpus, *METERS[meter])
            steps.append(pooled(network, features, frames + rng.normal(0, rng.uniform(0, 0.6), len(frames))))
            places.append(counts[:-1] + int((meter > METER_OF).sum()))
        write_shard(path, {"steps": np.concatenate(steps, dtype=np.float16), "places": np.concatenate(places)})
        print(f"heard uneven songs {shard}", flush=True)


def fit(folder: Path) -> Reader:
    shards = [np.load(path) for path in sorted(folder.glob("*.npz"))]
    steps, places = (torch.from_numpy(np.concatenate([one[name] for one in shards])) for name in ("steps", "places"))
    torch.manual_seed(0)
    reader = Reader()
    adam = torch.optim.AdamW(reader.parameters(), weight_decay=DECAY, fused=True)
    for update in range(UPDATES):
        adam.param_groups[0]["lr"] = RATE * (1 - update / UPDATES)
        some = torch.randint(len(steps), (STEPS,))
        logits = reader(steps[some].float(), True).masked_fill(METER_OF[places[some], None] != METER_OF, -1e4)
        adam.zero_grad()
        functional.cross_entropy(logits, places[some]).backward()
        adam.step()
    return reader
