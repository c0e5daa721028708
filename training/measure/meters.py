"""Grooves in uneven and compound meters, written as a drummer would. No network learns from them."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from listener import songwriter, studio
from listener.drummer import CRASH, HAT, KICK, RIDE, SNARE, fill
from listener.performance import perform
from listener.piece import Doubles, Part, Piece, Rng, pick, rows, swung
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
    "6/8": "K..S.. K.KS.. K..S.K K.KS.K K..SK.",
    "9/8": "K..S..S.. K..K..S.. K.KS..S.K K..S.KS..",
    "12/8": "K..S..K..S.. K..S.KK..S.. K.KS..K.KS.. K..S..K.KS.K",
}
# Beats a minute, by the eighths in a beat.
TEMPI = {2: (85, 155), 3: (45, 125)}


def drums(rng: Rng, groove: str, eighths: int, bars: int, bpm: float) -> Doubles:
    """Some drummers mark the bar with a harder kick, or every fourth with a crash and, in straight time, a fill."""
    cymbal, every, accent, marks = pick(rng, [HAT, HAT, RIDE]), pick(rng, [1, 1, 2]), rng.uniform(0, 15), rng.random()
    length, notes = len(groove) / eighths, []
    plain = [
        (n / eighths, cymbal, 80.0 - 12 * (n % eighths > 0)) for n in range(len(groove)) if n % eighths % every == 0
    ]
    struck = [(n, KICK if drum == "K" else SNARE) for n, drum in enumerate(groove) if drum != "."]
    plain += [(n / eighths, key, 100 + accent * (n == 0)) for n, key in struck]
    for bar in range(bars):
        hits = plain + [(0.0, CRASH, 100.0)] * (bar % 4 == 0 and marks > 0.4)
        if bar % 4 == 3 and rng.random() < 0.4 and eighths == 2:
            hits = [hit for hit in hits if hit[0] < length - 1.5] + fill(rng, length - 1.5, length, bpm)
        notes += [(bar * length + at, 0.2, key, force) for at, key, force in hits]
    return rows(notes)


def take(rng: Rng, signature: str, with_band: bool) -> tuple[Floats, Doubles]:
    """The audio and its beats."""
    steps, note = map(int, signature.split("/"))
    eighths = 3 if note == 8 and steps % 3 == 0 else 2
    groove, bpm = pick(rng, GROOVES[signature].split()), rng.uniform(*TEMPI[eighths])
    bars = [len(groove) / eighths] * int(SECONDS * bpm / 60 * eighths / len(groove))
    parts, chords = [Part("drums", 0, drums(rng, groove, eighths, len(bars), bpm))], songwriter.progression(rng, bars)
    if with_band:
        parts += [songwriter.bass(rng, chords, bars, bpm, parts[0].notes), songwriter.comping(rng, chords, bars, bpm)]
        parts.append(songwriter.melody(rng, chords, sum(bars), bpm))
    if eighths == 3:
        parts[1:] = [replace(part, notes=swung(part.notes, 2 / 3, 1)) for part in parts[1:]]
    seconds, end = 0.5 + np.arange(sum(bars) + 2) * 60 / bpm, 0.4 + sum(bars) * 60 / bpm
    played, _ = perform(rng, Piece(parts, bars, bpm, from_the_top=True), seconds, end - 0.1)
    count = np.arange(steps * len(bars))
    beats = np.column_stack([0.5 + count * 60 / bpm * bars[0] / steps, count % steps + 1])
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
