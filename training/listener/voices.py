"""Stand-ins for people: a formant singer, a game's actors, and speech by eSpeak NG."""

import subprocess
import tempfile
from functools import cache
from itertools import cycle
from pathlib import Path

import numpy as np
from scipy.signal import find_peaks, iirpeak, lfilter

from .kits import mono
from .piece import Doubles, Rng, pick
from .spectra import RATE, Floats

PROSE = Path("/usr/share/common-licenses/GPL-3")
DIALOGUE = Path("/usr/share/games/fillets-ng/sound")
VOWELS = [(730, 1090, 2440), (530, 1840, 2480), (300, 2200, 3000), (570, 840, 2410), (330, 870, 2240)]


def sing(rng: Rng, notes: Doubles, length: int) -> Floats:
    """Syllables with scoops and vibrato; the consonant comes before the note, as singers place it."""
    out = np.zeros(length + 6 * RATE, np.float32)
    octave, vibrato, previous = pick(rng, [0, -12]), rng.uniform(0, 0.6), 0.0
    for start, seconds, key, velocity in notes:
        t = np.arange(int(np.clip(seconds, 0.06, 4) * RATE), dtype=np.float32) / RATE
        scoop = np.clip(previous - key, -3, 3) * np.exp(-t / rng.uniform(0.02, 0.08))
        pitch = key + octave + scoop + vibrato * np.minimum(1, 3 * t) * np.sin(35 * t)
        source = np.cumsum(440 * np.exp2((pitch - 69) / 12) / RATE) % 1 - 0.5
        vowel = sum(lfilter(*iirpeak(hertz, 6, RATE), source) for hertz in pick(rng, VOWELS)) + 0.15 * source
        envelope = np.minimum(1, t / rng.uniform(0.01, 0.09)) * np.minimum(1, t[::-1] / 0.05)
        at, previous = int(start * RATE), key
        out[at : at + len(t)] += vowel * envelope * velocity / 127
        hiss = min(at, int(rng.uniform(0.01, 0.09) * RATE)) * (rng.random() < 0.5)
        out[at - hiss : at] += np.diff(rng.normal(0, rng.uniform(0.005, 0.04), hiss + 1))
    return out[:length]


@cache
def lines() -> list[Path]:
    return sorted(DIALOGUE.glob("*/cs/*.ogg"))


def act(rng: Rng, length: int) -> Floats:
    """Recorded lines of dialogue, one after another."""
    spoken: list[Floats] = []
    while sum(map(len, spoken)) < length:
        spoken += [mono(pick(rng, lines())), np.zeros(int(rng.exponential(0.3) * RATE), np.float32)]
    return np.concatenate(spoken)[:length]


def chant(rng: Rng, notes: Doubles, length: int) -> Floats:
    """Recorded syllables with their vowels on the notes: a real voice, as in rap."""
    hop, lead = RATE // 100, RATE // 25
    speech, out = act(rng, 8 * RATE), np.zeros(length + 2 * RATE, np.float32)
    loudness = np.sqrt(np.mean(speech[: len(speech) // hop * hop].reshape(-1, hop) ** 2, axis=1))
    rise = loudness[3:] - loudness[:-3]
    vowels = (find_peaks(rise[5:-60], height=0.2 * rise.max(), distance=10)[0] + 7) * hop
    for vowel, (start, seconds, _, _) in zip(cycle(vowels), notes):
        syllable = speech[vowel - lead : vowel + int(np.clip(seconds, 0.1, 0.3) * RATE)]
        ramp, at = np.minimum(1, np.arange(len(syllable)) / lead), max(0, int(start * RATE) - lead)
        out[at : at + len(syllable)] += syllable * ramp * ramp[::-1]
    return out[:length]


def speak(rng: Rng, length: int) -> Floats:
    if rng.random() < 0.5:
        return act(rng, length)
    words = PROSE.read_text().split()
    first = rng.integers(len(words) - 90)
    voice = pick(rng, ["en", "en-us", "de", "fr", "es", "it"]) + pick(
        rng, ["+m1", "+m3", "+m7", "+f2", "+f4", "+klatt"]
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "speech.wav")
        command = ["espeak-ng", "-v", voice, "-s", str(rng.integers(120, 230)), "-w", str(path), "--stdin"]
        subprocess.run(command, input=" ".join(words[first : first + 90]), text=True, check=True)
        return np.resize(mono(path), length)
