"""Test sets that have to be synthesised: whole songs on real bands' timelines, and drummers' and pianists' takes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import soundfile
import symusic

from listener import studio
from listener.midi import excerpt
from listener.performance import perform
from listener.piece import Doubles, Part, Piece, Rng, bar_starts
from listener.repertoire import Repertoire, groove_notes
from listener.spectra import FPS, RATE, Floats

from . import beats

SETS = ("songs", "drummers", "asap")
# The ratio within which a piece's own tempo must lie of the timeline's, at the first try and after each miss.
NEAR, FURTHER = 1.08, 1.001
# The pieces that are played on each timeline, and the kits for each take. With one, luck moves beat F by two points.
DRAWS = 5
# Seconds before a drummer's first beat, and the most that are kept of a take.
LEAD_IN, LONGEST_TAKE = 0.5, 90


def suited(rng: Rng, repertoire: Repertoire, meter: float, bpm: float) -> Piece:
    """A held-out arrangement or game piece with drums, in this meter and near this tempo."""
    reach = NEAR
    while True:
        piece = repertoire.arrangement(rng) if rng.random() < 0.7 else repertoire.game(rng)
        has_drums = any(part.role == "drums" for part in piece.parts)
        if has_drums and piece.has_downbeats and piece.bars[0] == meter and 1 / reach < piece.bpm / bpm < reach:
            return piece
        reach *= FURTHER


def laid_out(piece: Piece, bars: list[float], pickup: float) -> Piece:
    """The piece round and round over other bars. A short bar drops beats; a long one plays on."""
    meter, parts = piece.bars[0], []
    for part in piece.parts:
        cuts = []
        for index, (start, length) in enumerate(zip(bar_starts(bars), bars, strict=False)):
            source = index % (len(piece.bars) - len(piece.bars) % 4) * meter + (index == 0) * max(0, meter - pickup)
            cuts += [cut.notes + np.array([start, 0, 0, 0]) for cut in excerpt([part], source, source + length)]
        if cuts:
            parts.append(replace(part, notes=np.concatenate(cuts)))
    return replace(piece, parts=parts, bars=bars, from_the_top=True)


def song(rng: Rng, repertoire: Repertoire, truth: Doubles) -> Floats:
    lines = np.unique([0, *np.flatnonzero(truth[:, 1] == 1), len(truth)])
    bars, period = [float(length) for length in np.diff(lines)], float(np.median(np.diff(truth[:, 0])))
    meter = 3 if np.median(bars) % 3 == 0 else 4
    piece = laid_out(suited(rng, repertoire, meter, 60 / period), bars, bars[0] if truth[0, 1] != 1 else meter)
    seconds = np.append(truth[:, 0], truth[-1, 0] + period)
    until = seconds[-1] - period / 2
    parts, _ = perform(rng, piece, seconds, until - 0.1)
    return studio.mix(rng, parts, int(until * FPS) * RATE // FPS)


def drummer(rng: Rng, midi: Path, bpm: float) -> tuple[Floats, Doubles]:
    """A take as it was played, on a kit in a room, and the beats of the click that the drummer heard."""
    period, notes = 60 / bpm, groove_notes(midi)
    count = np.arange(int(min(notes[:, 0].max(), LONGEST_TAKE / period) + 0.5) + 1)
    notes = notes[notes[:, 0] < count[-1] + 0.4] * [period, period, 1, 1] + [LEAD_IN, 0, 0, 0]
    length = int((LEAD_IN + (count[-1] + 0.5) * period) * FPS) * RATE // FPS
    truth = np.column_stack([LEAD_IN + count * period, count % 4 + 1])
    return studio.mix(rng, [Part("drums", 0, notes)], length), truth


def performance(rng: Rng, midi: Path) -> Floats:
    """As it was played, pedal included, on a piano in a room."""
    tracks, notes = symusic.Score(midi, ttype="second").tracks, []
    for track in tracks:
        for note in track.notes:
            lifted = (pedal.end for pedal in track.pedals if pedal.time <= note.end < pedal.end)
            notes.append([note.time, next(lifted, note.end) - note.time, note.pitch, note.velocity])
    table = np.array(notes)
    return studio.mix(rng, [Part("chords", 0, table)], int((table[:, 0].max() + 0.5) * FPS) * RATE // FPS)


def save(truth: Path, audio: Floats, rows: Doubles) -> None:
    """The audio beside its file of beats. That is written last, so it marks the audio as whole."""
    truth.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(truth.with_suffix(".wav"), 0.9 * audio / np.abs(audio).max(), RATE)
    beats.write(truth, rows)


def missing(names: list[str], folder: Path, draws: int = 1) -> Iterator[tuple[Rng, int, Path]]:
    """Each draw of each name that has no audio in `folder` yet: its own seed, the name's number and its place there."""
    for (index, name), draw in product(enumerate(names), range(draws)):
        if not (copy := folder / f"{name}-{draw}.beats").exists():
            yield np.random.default_rng([2, index, draw]), index, copy


def render(data: Path, folder: Path) -> None:
    """Make what is missing of the `SETS` in `folder`."""
    repertoire = Repertoire(data / "train", held_out=True)
    timelines, pianos = (sorted(data.glob(f"test/{name}/*.beats")) for name in ("timelines", "asap"))
    for rng, index, copy in missing([truth.stem for truth in timelines], folder / "songs", DRAWS):
        repertoire.arranged.clear()
        rows = beats.read(timelines[index])
        save(copy, song(rng, repertoire, rows), rows)
    takes = [f"{midi.parts[-3]}-{midi.parts[-2]}-{midi.stem}" for midi, _ in repertoire.grooves]
    for rng, index, copy in missing(takes, folder / "drummers", DRAWS):
        save(copy, *drummer(rng, *repertoire.grooves[index]))
    for rng, index, copy in missing([truth.stem for truth in pianos], folder / "asap"):
        save(copy, performance(rng, pianos[index].with_suffix(".mid")), beats.read(pianos[index]))
