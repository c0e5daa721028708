"""Instruments, a mixing desk and a room: parts in seconds become audio."""

from functools import cache
from typing import Any

import numpy as np
from scipy.signal import butter, fftconvolve, lfilter
from tinysoundfont import _tinysoundfont

from . import kits, machines, voices
from .piece import Doubles, Part, Rng, log_uniform, pick
from .spectra import RATE, Floats

FLUID, MUSE = "sf2/FluidR3_GM.sf2", "sf3/MuseScore_General.sf3"
FONTS = [FLUID, FLUID, FLUID, MUSE, MUSE, MUSE, "sf2/TimGM6mb.sf2", "sf2/TimGM6mb.sf2", "sf2/OPL-3_FM_128M.sf2"]
# Mean and spread of each role's level in the mix, in decibels.
LEVELS = {"drums": (-1, 5), "bass": (-1, 4), "chords": (-4, 4), "riff": (1, 3), "lead": (0, 4)}


@cache
def font(name: str) -> Any:
    """With no limit on its voices: at a limit it drops new notes, and a pedalled piano holds hundreds."""
    loaded = _tinysoundfont.SoundFont(f"/usr/share/sounds/{name}")
    loaded.set_output(_tinysoundfont.OutputMode.Mono, RATE, 0)
    return loaded


def synthesise(rng: Rng, notes: Doubles, program: int, drums: bool, length: int) -> Floats:
    """Drums are let go like any other note, since some kits' samples loop until then."""
    synth, out = font(pick(rng, FONTS)), np.zeros(length, np.float32)
    synth.channel_set_preset_number(0, program, drums)
    synth.channel_set_tuning(0, rng.normal(0, 1 if drums else 0.12))
    events = [(int(start * RATE), int(key), min(velocity / 127, 1)) for start, _, key, velocity in notes.tolist()]
    events += [(int((start + max(held, 0.04)) * RATE) - 1, int(key), 0) for start, held, key, _ in notes.tolist()]
    memory, done = memoryview(out.data).cast("B"), 0
    for at, key, velocity in [*sorted(event for event in events if event[0] < length), (length, 0, 0)]:
        if at > done:
            synth.render(memory[4 * done : 4 * at])
            done = at
        if velocity > 0:
            synth.channel_note_on(0, key, velocity)
        else:
            synth.channel_note_off(0, key)
    synth.channel_sounds_off(0)
    synth.render(memoryview(bytearray(8192)))
    return np.nan_to_num(out, copy=False)


def level(audio: Floats) -> Floats:
    """At unit RMS, unless it is so sparse that its peaks would tower."""
    return audio / np.float32(max(np.sqrt(np.dot(audio, audio) / len(audio)), np.abs(audio).max() / 25, 1e-6))


def low_pass(audio: Floats, hertz: float) -> Floats:
    return np.asarray(lfilter(*butter(2, hertz, fs=RATE), audio), np.float32)


def instrument(rng: Rng, part: Part, length: int) -> Floats:
    if part.program == machines.PROGRAM:
        return machines.play(rng, part.notes, length)
    if part.role == "drums":
        kit = pick(rng, [0, 0, 8, 16, 24, 25, 32, 40])
        if rng.random() < 0.4:
            return synthesise(rng, part.notes, kit, True, length)
        sampled, others = kits.play(rng, part.notes, length)
        return sampled + 1.5 * synthesise(rng, others, kit, True, length) if len(others) else sampled
    if part.role == "lead" and rng.random() < 0.6:
        return pick(rng, [voices.sing, voices.sing, voices.chant])(rng, part.notes, length)
    audio = synthesise(rng, part.notes, part.program, False, length)
    if part.role == "riff" or (26 <= part.program <= 30 and rng.random() < 0.3):
        return low_pass(np.tanh(level(audio) * np.float32(log_uniform(rng, 1, 30))), rng.uniform(2500, 6000))
    return audio


def reverberate(rng: Rng, audio: Floats) -> Floats:
    seconds = log_uniform(rng, 0.25, 2.5)
    t = np.arange(int(seconds * RATE)) / RATE
    tail = (rng.normal(size=len(t)) * np.exp(-6.9 * t / seconds) * (t > rng.uniform(0.005, 0.04))).astype(np.float32)
    response = low_pass(tail, rng.uniform(2000, 9000))
    response *= 10 ** (rng.uniform(-18, 1) / 20) / np.linalg.norm(response)
    response[0] = 1
    if rng.random() < 0.15:
        response[int(rng.uniform(0.07, 0.24) * RATE)] += rng.uniform(0.1, 0.4)
    return np.asarray(fftconvolve(audio, response)[: len(audio)], np.float32)


def compress(rng: Rng, audio: Floats) -> Floats:
    blocks = audio.reshape(-1, 147)
    keep = np.exp(-147 / RATE / log_uniform(rng, 0.03, 0.3))
    power = lfilter([1 - keep], [1, -keep], np.mean(blocks**2, axis=1))
    gain = np.maximum(power, 0.1) ** (-rng.uniform(0.15, 0.4))
    smooth = np.linspace(np.concatenate([gain[:1], gain[:-1]]), gain, 147, axis=1, dtype=np.float32)
    return np.asarray((blocks * smooth).ravel(), np.float32)


def mix(rng: Rng, parts: list[Part], length: int) -> Floats:
    out = np.zeros(length, np.float32)
    crowd = max(1, sum(part.role == "chords" for part in parts) / 2) ** 0.5
    for part in parts:
        gain = 10 ** ((rng.normal(*LEVELS[part.role]) + part.decibels) / 20) / (crowd if part.role == "chords" else 1)
        out += level(instrument(rng, part, length)) * np.float32(gain)
    return record(rng, out)


def record(rng: Rng, out: Floats) -> Floats:
    """Through a room, a compressor and some saturation."""
    if rng.random() < 0.75:
        out = reverberate(rng, out)
    if rng.random() < 0.5:
        out = compress(rng, level(out))
    return np.tanh(level(out) * np.float32(log_uniform(rng, 0.03, 0.8)))
