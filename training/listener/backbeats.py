"""Drums alone, mostly a machine's, at the tempi and under the hats that make a plain beat easy to misread."""

from pathlib import Path

import numpy as np

from . import clip, drummer, machines, render
from .piece import Part, Piece, Rng, bar_starts, log_uniform, pick, rows
from .repertoire import choose_bars, with_feel

SLOW, MIDDLING, FAST = (58, 80), (80, 150), (150, 190)
# The shares that are one bar in a loop, and that a drum machine plays.
LOOPED, SYNTHESISED = 0.4, 0.8
# Any slower, a two-step is a fast backbeat note for note.
SLOWEST_TWO_STEP = 105


def loop(rng: Rng, program: int, bars: list[float]) -> Piece:
    """A backbeat under even hats, loud offbeat ones or none."""
    tempi = pick(rng, [SLOW, MIDDLING, FAST])
    bar = drummer.pattern(rng, pick(rng, ["plain", "plain", "plain", "rock"]), bars[0])
    if tempi == MIDDLING and rng.random() < 0.3:
        softer = rng.uniform(0.5, 1)
        bar = [(at, key, softer * force) for at, key, force in bar] + [(at + 0.5, drummer.HAT, 127) for at in range(5)]
    elif rng.random() < 0.8:
        step, between = pick(rng, [1, 0.5] if tempi == FAST else [1, 0.5, 0.25]), rng.uniform(65, 95)
        bar += [(at, drummer.HAT, between if at % 1 else 90) for at in np.arange(0, 5, step)]
    lines = zip(bar_starts(bars), bars, strict=False)
    notes = rows([(start + at, 0.25, key, force) for start, length in lines for at, key, force in bar if at < length])
    return Piece([Part("drums", program, notes)], bars, log_uniform(rng, *tempi))


def draw(rng: Rng) -> Piece:
    program = machines.PROGRAM if rng.random() < SYNTHESISED else 0
    (style, bpm), bars = drummer.choose_style(rng), choose_bars(rng)
    if rng.random() < LOOPED or (style == "two step" and bpm < SLOWEST_TWO_STEP):
        return loop(rng, program, bars)
    part = Part("drums", program, drummer.drum_part(rng, style, bars, bpm))
    return Piece(with_feel(rng, [part], bpm), bars, bpm)


def record(folder: Path, shards: range) -> None:
    """Make the shards that are not there yet."""
    for shard, path in clip.missing(folder, shards):
        rng = np.random.default_rng([4, shard])
        clip.save(path, [render.music(rng, draw) for _ in range(render.CLIPS_A_SHARD)])
        print(f"recorded backbeats {shard}", flush=True)
