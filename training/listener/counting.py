"""Teach the counter on medleys, as a finished network hears them. A stopped run keeps the medleys that it has."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .batches import Corpus
from .clip import missing, write_shard
from .counter import COUNTS, TOLD, Counter, Voter
from .medleys import medley
from .network import Network
from .piece import Rng
from .steps import CLUES, clues, pooled

MEDLEYS_A_SHARD, BEATS = 250, 113
# The steps of a lesson, the lessons that begin on the same beat, and the count of a step that is not there.
LENGTH, ALIKE, NO_COUNT = 106, 25, -100
SONGS, UPDATES, RATE, DECAY = 48, 7000, 4e-3, 0.15
# The share of the clues that each voter goes without, and how many of the first are spared: the network's own count.
DROPPED, SPARED = (0.15, 0.3, 0.25), 20
# Beliefs in a first count, with how often each is right and how often it is given: none, one that is
# guessed, and a count-in.
BELIEFS, RIGHT, GIVEN = np.array([0, 0.3, 0.9]), np.array([0, 0.7, 0.97]), (0.6, 0.15, 0.25)
# The share of songs whose meter is set, and the odds at each step that up to three are not heard.
SET_METER, UNHEARD = 0.25, 0.006


def gather(network: Network, corpus: Corpus, folder: Path, shards: range) -> None:
    """Make the shards of steps that are not there yet. Their beats stray as a follower's do."""
    for shard, path in missing(folder, shards):
        rng, steps, counts = np.random.default_rng([5, shard]), [], []
        for _ in range(MEDLEYS_A_SHARD):
            features, beats, places = medley(rng, corpus, BEATS)
            steps.append(pooled(network, features, beats + rng.normal(0, rng.uniform(0, 0.6), BEATS)))
            counts.append(places[:-1])
        write_shard(path, {"steps": np.stack(steps, dtype=np.float16), "counts": np.stack(counts)})
        print(f"heard medleys {shard}", flush=True)


def lessons(rng: Rng, folder: Path) -> tuple[Tensor, Tensor]:
    """Clues and counts, mostly from the first few beats of each medley on."""
    inputs, labels = [], []
    for path in sorted(folder.glob("*.npz")):
        with np.load(path) as shard:
            songs = [torch.from_numpy(shard[name]).split(ALIKE) for name in ("steps", "counts")]
        for steps, counts in zip(*songs, strict=True):
            first = int(rng.integers(1, 6 if rng.random() < 0.88 else 50))
            kept, short = slice(first, first + LENGTH), max(0, first + LENGTH - steps.shape[1])
            inputs.append(functional.pad(clues(steps[:, kept].float()), (0, 0, 0, short)).half())
            labels.append(functional.pad(counts[:, kept], (0, short), value=NO_COUNT))
    return torch.cat(inputs), torch.cat(labels)


def told_of(rng: Rng, counts: Tensor) -> Tensor:
    told = torch.zeros(*counts.shape, TOLD)
    for song, truth in zip(told.numpy(), counts.numpy(), strict=True):
        kind = rng.choice(len(GIVEN), p=GIVEN)
        # Four clicks are counted in 4/4, even before a waltz.
        right = rng.random() < RIGHT[kind] and (truth[0] < 4 or kind < 2 or rng.random() < 0.5)
        song[0, truth[0] if right else rng.integers(4)] = BELIEFS[kind]
        in_three = truth[truth != NO_COUNT] >= 4
        if rng.random() < SET_METER and (in_three == in_three[0]).all():
            song[:, COUNTS + in_three[0]] = 1
        song[:, -1] = 1
        for step in np.flatnonzero(rng.random(len(song) - 1) < UNHEARD) + 1:
            song[step : step + rng.integers(1, 4), -1] = 0
    return told


def taught(rng: Rng, inputs: Tensor, labels: Tensor, dropped: float) -> Voter:
    voter, recent = Voter(), []
    # Drawing what to drop anew would take as long as learning.
    drops = functional.dropout(torch.ones(8 * SONGS, LENGTH, CLUES), dropped)
    drops[..., :SPARED] = 1
    adam = torch.optim.AdamW(voter.parameters(), weight_decay=DECAY, fused=True)
    for update in range(1, UPDATES + 1):
        adam.param_groups[0]["lr"] = RATE * min(update / 50, 1, (UPDATES + 1 - update) / (0.7 * UPDATES))
        songs = torch.from_numpy(rng.integers(len(inputs), size=SONGS))
        told = told_of(rng, labels[songs])
        heard = inputs[songs].float().mul_(drops[rng.integers(len(drops) - SONGS) :][:SONGS]).mul_(told[..., -1:])
        loss = functional.cross_entropy(voter(heard, told).flatten(0, 1), labels[songs].flatten())
        adam.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(voter.parameters(), 1.0)
        adam.step()
        recent.append(loss.item())
        if update % 1000 == 0:
            print(f"voter's update {update}  loss {np.mean(recent[-1000:]):.3f}", flush=True)
    return voter


def fit(folder: Path) -> Counter:
    voters = []
    for seed, dropped in enumerate(DROPPED, 1):
        torch.manual_seed(seed)
        rng = np.random.default_rng(seed)
        voters.append(taught(rng, *lessons(rng, folder), dropped))
    return Counter(voters)
