"""Grooves in uneven meters, written as a drummer would. The network that finds their bar lines learns from none."""

from pathlib import Path

import numpy as np

from listener import songwriter, studio
from listener.drummer import CRASH, HAT, KICK, RIDE, SNARE, fill
from listener.performance import perform
from listener.piece import Doubles, Part, Piece, Rng, pick, rows
from listener.spectra import FPS, RATE, Floats

from .songs import save

TAKES, SECONDS = 30, 40
# The kick and the snare on each eighth of a bar.
GROOVES = {
    "5/4": "K.S.K.S.S. K.S.KKS.K. K..K..S.S. K..K..K.S. K...S.K.S. K.S.S.K.S. K.SK.KS.S. K..S.KK.S. K.S..KS..K",
    "6/4": "K.S.K.S.K.S. K.S.KKS.K.SS K.....S...K. K..K..S..KS. K.S.S.K.S.SS K...S..KK.S.",
    "7/4": "K.S.K.S.K.S.S. K.S.KKS.K.S.K. K.S.K.S.K.S.KS K.S.KK.SK.S.S. K.S.S.K.S.K.S. K..KS.K.S..KS. K.S.K.S..KS.K.",
    "5/8": "K..S. K.S.. K.S.S K.KS. K.S.K",
    "7/8": "K.S.K.S K.S.KS. K..S.S. K.K.S.. K.S.KKS K.SKK.S K..KS.K K.S..S. KKS.K.S",
    "11/8": "K..S..K..S. K.S.K.S.K.S K.S.K.S.KS. K.K.S..K.S.",
}


def drums(rng: Rng, groove: str, bars: int, bpm: float) -> Doubles:
    """Some drummers mark the bar with a harder kick, or every fourth with a fill and a crash."""
    cymbal, every, accent, marks = pick(rng, [HAT, HAT, RIDE]), pick(rng, [1, 1, 2]), rng.uniform(0, 15), rng.random()
    length, notes = len(groove) / 2, []
    plain = [(n / 2, cymbal, 80.0 - 12 * (n % 2)) for n in range(0, len(groove), every)]
    plain += [(n / 2, KICK if c == "K" else SNARE, 100 + accent * (n == 0)) for n, c in enumerate(groove) if c != "."]
    for bar in range(bars):
        hits = plain + [(0.0, CRASH, 100.0)] * (bar % 4 == 0 and marks > 0.4)
        if bar % 4 == 3 and rng.random() < 0.4:
            hits = [hit for hit in hits if hit[0] < length - 1.5] + fill(rng, length - 1.5, length, bpm)
        notes += [(bar * length + at, 0.2, key, force) for at, key, force in hits]
    return rows(notes)


def take(rng: Rng, signature: str, with_band: bool) -> tuple[Floats, Doubles]:
    """The audio and its beats."""
    groove, bpm = pick(rng, GROOVES[signature].split()), rng.uniform(85, 155)
    bars = [len(groove) / 2] * int(SECONDS * bpm / 30 / len(groove))
    parts, chords = [Part("drums", 0, drums(rng, groove, len(bars), bpm))], songwriter.progression(rng, bars)
    if with_band:
        parts += [songwriter.bass(rng, chords, bars, bpm, parts[0].notes), songwriter.comping(rng, chords, bars, bpm)]
        parts.append(songwriter.melody(rng, chords, sum(bars), bpm))
    seconds, end = 0.5 + np.arange(sum(bars) + 2) * 60 / bpm, 0.4 + sum(bars) * 60 / bpm
    played, _ = perform(rng, Piece(parts, bars, bpm, from_the_top=True), seconds, end - 0.1)
    steps, note = map(int, signature.split("/"))
    count = np.arange(steps * len(bars))
    beats = np.column_stack([0.5 + count * 240 / note / bpm, count % steps + 1])
    return studio.mix(rng, played, int(end * FPS) * RATE // FPS), beats


def render(signature: str, cut_in: bool, folder: Path) -> list[Path]:
    """The files of beats of a meter's takes, of which a third are drums alone. Those that are missing are played."""
    truths = [folder / f"{signature.replace('/', '-')}-{'cut' if cut_in else 'top'}-{n}.beats" for n in range(TAKES)]
    for index, truth in enumerate(truths):
        if not truth.exists():
            rng = np.random.default_rng([4, *map(int, signature.split("/")), index])
            (audio, beats), cut = take(rng, signature, index % 3 > 0), cut_in * rng.uniform(1, 5)
            save(truth, audio[int(cut * RATE) :], beats[beats[:, 0] > cut] - [cut, 0])
    return truths
