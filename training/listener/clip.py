"""Labelled spectra, and the shards that hold them on disk."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .piece import Doubles

# Places in the bar: four of 4/4, three of 3/4, then the first and any later beat of another meter.
PLACES = 9
DOWNBEAT_PLACES = (0, 4, 7)
UNKNOWN = -1


def places(meter: float) -> list[int]:
    """The place of each beat in a bar of this many beats."""
    if meter in (3, 4):
        return [0, 1, 2, 3] if meter == 4 else [4, 5, 6]
    return [7] + [8] * (int(np.ceil(meter)) - 1)


@dataclass
class Clip:
    """A beat is a row of seconds, place in the bar and length in beats. No beats: no pulse."""

    spectra: NDArray[np.uint8]
    beats: Doubles


def missing(folder: Path, shards: range) -> list[tuple[int, Path]]:
    """The numbers and paths of the shards that are not there yet. Makes their folder."""
    folder.mkdir(parents=True, exist_ok=True)
    return [(shard, path) for shard in shards if not (path := folder / f"{shard:03}.npz").exists()]


def write_shard(path: Path, arrays: dict[str, ArrayLike]) -> None:
    """Whole or not at all, so that a stopped run can go on."""
    with path.with_suffix(".part").open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)
    path.with_suffix(".part").rename(path)


def save(path: Path, clips: list[Clip]) -> None:
    spectra, beats = np.concatenate([clip.spectra for clip in clips]), np.concatenate([clip.beats for clip in clips])
    ends = np.cumsum([(len(clip.spectra), len(clip.beats)) for clip in clips], axis=0)[:-1]
    write_shard(path, {"spectra": spectra, "beats": beats, "ends": ends})


def load(path: Path) -> list[Clip]:
    with np.load(path) as shard:
        ends = shard["ends"]
        pairs = zip(np.split(shard["spectra"], ends[:, 0]), np.split(shard["beats"], ends[:, 1]), strict=True)
        return [Clip(spectra, beats) for spectra, beats in pairs]
