"""Model-labelled music: keep the passages of recordings that the network hears on one rigid grid.

A grid fitted over a minute also labels the moments at which the network was wrong, and those teach it.
"""

from pathlib import Path

import numpy as np
import torch

from . import clip
from .features import features
from .network import HINDSIGHT, PHASES, Network, listen
from .piece import Doubles
from .spectra import BANDS, FPS, UNPACKED, Floats

SECONDS = 32
# The agreement between network and grid, from 0 to 1, that is asked of a whole track and of each passage
# of it, or else of a passage on a grid of its own.
TRACK_AGREEMENT, PART_AGREEMENT, LONE_AGREEMENT = 0.3, 0.2, 0.5
# The share of the belief in downbeats that one place in the bar must hold.
DOWNBEAT_SHARE = 0.5


def fit_grid(phasors: Doubles) -> Doubles:
    """The beats that have passed at each frame, at the one tempo and phase that agree best."""
    size = 1 << 19
    turns = np.fft.fft(phasors, size)[: size * 4 // FPS]
    best = size * 2 // (3 * FPS) + np.argmax(np.abs(turns[size * 2 // (3 * FPS) :]))
    return np.asarray(np.arange(len(phasors)) * best / size + np.angle(turns[best]) / (2 * np.pi))


def agreement(phasors: Doubles, grid: Doubles) -> float:
    return float(np.mean(phasors * np.exp(-2j * np.pi * grid)).real)


def beats_on(grid: Doubles, attack: Floats, downbeat: Floats) -> Doubles:
    """The grid's beats, moved onto the attacks, with their places in the bar if those are clear."""
    frames = np.arange(len(grid))
    beats = np.interp(np.arange(np.ceil(grid[0]), grid[-1]), grid, frames)
    # A rise in the spectrum peaks about a third of a frame before the attack that causes it.
    beats += max(np.linspace(-1.5, 1.5, 13), key=lambda by: np.interp(beats + by, frames, attack).sum()) + 0.3
    heard, count = np.interp(beats, frames, downbeat), np.arange(len(beats))
    places = np.full(len(beats), clip.UNKNOWN)
    for meter in (3, 4):
        shares = np.bincount(count % meter, heard) / (heard.sum() + 1e-9)
        if shares.max() > DOWNBEAT_SHARE + 0.1 * (meter == 3):
            places = np.take(clip.places(meter), (count - shares.argmax()) % meter)
    return np.column_stack([beats / FPS, places, np.ones(len(beats))])


def passages(network: Network, track: clip.Clip, length: int) -> list[clip.Clip]:
    inputs = features(UNPACKED[track.spectra] * np.float32(0.1))
    _, phase, _, _, past, _ = (head.numpy() for head in listen(network, torch.from_numpy(inputs)))
    phasors = phase @ np.exp(2j * np.pi * np.arange(PHASES) / PHASES)
    attack, downbeat = inputs[:, BANDS : 2 * BANDS].sum(axis=1), np.roll(past[:, 2], -HINDSIGHT)
    whole = fit_grid(phasors)
    kept = []
    for start in range(0, len(inputs) - length * 2 // 3, length * 2 // 3):
        part = slice(start, start + length)
        grid, own = whole[part], fit_grid(phasors[part])
        on_track = agreement(phasors, whole) > TRACK_AGREEMENT and agreement(phasors[part], grid) > PART_AGREEMENT
        if not on_track or agreement(phasors[part], own) > 1.3 * agreement(phasors[part], grid):
            if agreement(phasors[part], own) < LONE_AGREEMENT:
                continue
            grid = own
        kept.append(clip.Clip(track.spectra[part], beats_on(grid, attack[part], downbeat[part])))
    return kept


def is_usual(passage: clip.Clip) -> bool:
    """At a very fast or slow tempo, the network has more likely chosen the wrong octave than found a rare piece."""
    return bool(62 < 60 / np.diff(passage.beats[:, 0]).mean() < 182)


def label(network: Network, recorded: Path, folder: Path, seconds: int = SECONDS) -> None:
    """One labelled shard for each shard of recordings that has none yet."""
    folder.mkdir(parents=True, exist_ok=True)
    for shard in sorted(recorded.glob("*.npz")):
        if not (folder / shard.name).exists():
            tracks = clip.load(shard)
            clips = [passage for track in tracks for passage in passages(network, track, seconds * FPS)]
            if clips:
                clip.save(folder / shard.name, clips)
            print(f"{shard.stem}: {len(clips)} passages of {len(tracks)} tracks", flush=True)
