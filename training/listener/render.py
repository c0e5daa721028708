"""Shards of synthesised clips, each made from its own seed."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from . import clip, kits, studio, voices
from .performance import perform, timeline
from .piece import Piece, Rng, log_uniform, pick, rows
from .repertoire import Repertoire
from .spectra import FPS, RATE, Floats, pack, spectra

SECONDS = 22
CLIPS_A_SHARD = 160
# The first shard that each way of drawing pieces makes. From the last on, they take turns.
FIRST_STAGE_SHARD, FIRST_AFIELD_SHARD, FIRST_MIXED_SHARD = 27, 44, 68
TURNS = (0, 1, 0, 1, 0, 2)
# From this one on there are only drums.
FIRST_DRUM_SHARD = 240
SOUNDS = Path("/usr/share/sonic-pi/samples")


def music(rng: Rng, draw: Callable[[Rng], Piece], longest: int = SECONDS) -> clip.Clip:
    piece = draw(rng)
    seconds = timeline(rng, piece, int(sum(piece.bars)) + 2) + rng.uniform(0.05, 0.6)
    frames = int(min(longest, seconds[-2]) * FPS)
    parts, beats = perform(rng, piece, seconds, frames / FPS)
    if not parts or frames < 8 * FPS:
        return music(rng, draw, longest)
    return clip.Clip(pack(spectra(studio.mix(rng, parts, frames * RATE // FPS))), beats)


def no_pulse(rng: Rng) -> Floats:
    """What a stage sounds like between songs: talk, hum, hiss, drones, stray notes and knocks."""
    length, kind = SECONDS * RATE, rng.random()
    if kind < 0.5:
        return voices.speak(rng, length)
    if kind < 0.6:
        t = np.arange(length) * pick(rng, [50, 60]) * rng.uniform(0.995, 1.005) / RATE
        hum = sum(np.sin(2 * np.pi * k * t + rng.uniform(0, 6)) * rng.random() ** 2 / k for k in range(1, 9))
        return np.asarray(hum + rng.normal(0, log_uniform(rng, 1e-4, 0.1), length), np.float32)
    if kind < 0.68:
        return studio.low_pass(rng.normal(size=length).astype(np.float32), log_uniform(rng, 100, 10000))
    if kind < 0.76:
        return np.resize(kits.mono(pick(rng, sorted(SOUNDS.glob("ambi_*")))), length)
    times = rng.uniform(0, SECONDS, int(log_uniform(rng, 4, 120)))
    notes = rows([(at, rng.uniform(0.1, 4), int(rng.integers(36, 76)), rng.uniform(40, 120)) for at in times])
    drums = rng.random() < 0.3
    return studio.synthesise(rng, notes, 0 if drums else int(rng.integers(96)), drums, length)


def pulseless(audio: Floats) -> clip.Clip:
    return clip.Clip(pack(spectra(audio)), np.zeros((0, 3)))


def render(data: Path, folder: Path, shards: range, held_out: bool = False, seconds: int = SECONDS) -> None:
    """Make the shards that are not there yet."""
    missing = clip.missing(folder, shards)
    if not missing:
        return
    repertoire = Repertoire(data, held_out)
    for shard, path in missing:
        rng = np.random.default_rng([shard, held_out])
        repertoire.arranged.clear()
        draws = (repertoire.draw, repertoire.draw_for_stage, repertoire.draw_afield)
        in_order = (shard >= FIRST_STAGE_SHARD) + (shard >= FIRST_AFIELD_SHARD)
        draw = draws[in_order if shard < FIRST_MIXED_SHARD else TURNS[shard % len(TURNS)]]
        clips = [
            music(rng, draw if shard < FIRST_DRUM_SHARD else repertoire.drums, seconds) for _ in range(CLIPS_A_SHARD)
        ]
        for _ in range(CLIPS_A_SHARD // 16):
            audio = no_pulse(rng)
            audio = studio.reverberate(rng, audio) if rng.random() < 0.5 else audio
            clips.append(pulseless(audio))
        clip.save(path, clips)
        print(f"rendered shard {shard}", flush=True)
