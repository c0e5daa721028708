"""Everything that the training clips are drawn from. A tenth of each source is held out."""

import csv
import re
import struct
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import symusic

from . import arranger, crossrhythms, drummer, idioms, lieder, songwriter
from .midi import excerpt, read_parts, read_quarters, share_near
from .piece import Doubles, Part, Piece, Rng, bar_starts, log_uniform, pick, swung

GAME_FOLDERS = [Path("/usr/share/games", game) for game in ("openttd", "simutrans", "doom")]
GROOVE_KEYS = {22: 42, 26: 46, 58: 43}
BARS = 32


def wad_midis(wad: bytes) -> Iterator[bytes]:
    count, directory = struct.unpack_from("<ii", wad, 4)
    for entry in range(count):
        start, size = struct.unpack_from("<ii", wad, directory + 16 * entry)
        if wad[start : start + 4] == b"MThd":
            yield wad[start : start + size]


def sequenced(data: bytes) -> Piece | None:
    """A game's piece, if it keeps one meter and lies on its own grid."""
    try:
        score = symusic.Score.from_midi(data)
    except RuntimeError:
        return None
    meters = {(s.numerator, s.denominator) for s in score.time_signatures} or {(4, 4)}
    parts = read_quarters(score)
    if meters not in ({(4, 4)}, {(3, 4)}) or not parts or not score.tempos:
        return None
    meter, bpm = meters.pop()[0], float(np.median([tempo.qpm for tempo in score.tempos]))
    count = int(score.end() / score.ticks_per_quarter / meter)
    on_grid = share_near(parts, 1) > max(0.25, 1.1 * share_near(parts, 1, 0.5))
    downbeats = share_near(parts, meter) >= max(share_near(parts, meter, beat) for beat in range(1, meter)) * 0.9
    if not on_grid or count < 16 or not 60 <= bpm <= 200:
        return None
    return Piece(parts, [float(meter)] * count, bpm, has_downbeats=downbeats)


def passage(rng: Rng, piece: Piece) -> Piece:
    first = int(rng.integers(max(1, len(piece.bars) - 12)))
    bars, start = piece.bars[first : first + BARS], bar_starts(piece.bars)[first]
    return replace(piece, parts=excerpt(piece.parts, start, start + sum(bars)), bars=bars)


def choose_bars(rng: Rng) -> list[float]:
    bars = [pick(rng, [4.0] * 26 + [3.0] * 3 + [3.5, 3.5, 5.0])] * BARS
    if rng.random() < 0.05:
        bars[rng.integers(3, 8)] = pick(rng, [2.0, 3.0])
    return bars


def with_feel(rng: Rng, parts: list[Part], bpm: float) -> list[Part]:
    if rng.random() > 0.2:
        return parts
    unit = 0.5 if bpm < 110 and share_near(parts, 0.5, 0.25) > 0.05 else 1
    ratio = rng.uniform(0.57, 0.69)
    return [replace(part, notes=swung(part.notes, ratio, unit)) for part in parts]


def unplugged(rng: Rng, piece: Piece) -> Piece:
    """Without drums, often in free time, and with the tune well to the fore."""
    parts = [part for part in piece.parts if part.role != "drums"]
    parts = [replace(part, decibels=rng.uniform(0, 12) * (part.role == "lead")) for part in parts]
    return replace(piece, parts=parts, phrased=rng.random() < 0.6, from_the_top=False)


class Repertoire:
    def __init__(self, data: Path, held_out: bool) -> None:
        def share(paths: list[Path]) -> list[Path]:
            return [path for index, path in enumerate(sorted(paths)) if (index % 10 == 9) == held_out]

        self.styles = share(list(arranger.LIBRARY.glob("*/*.mma")))
        self.pop_songs = share([path.parent for path in data.glob("pop909/*/beat_midi.txt")])
        self.songs = share(list(data.glob("openscore-lieder/*.mxl")))
        self.arranged: list[Piece] = []
        files = sorted(path for folder in [*GAME_FOLDERS, data / "cc0-midis"] for path in folder.rglob("*"))
        midis = [path.read_bytes() for path in files if path.suffix == ".mid"]
        midis += [midi for path in files if path.suffix == ".wad" for midi in wad_midis(path.read_bytes())]
        games = [sequenced(midi) for index, midi in enumerate(dict.fromkeys(midis)) if (index % 10 == 9) == held_out]
        self.games = [piece for piece in games if piece]
        with (data / "groove/info.csv").open() as info:
            self.grooves = [
                (data / "groove" / row["midi_filename"], float(row["bpm"]))
                for row in csv.DictReader(info)
                if (row["split"] == "test") == held_out
                and row["time_signature"] == "4-4"
                and float(row["duration"]) > 20
                and 55 <= float(row["bpm"]) <= 215
            ]

    def draw(self, rng: Rng) -> Piece:
        sources: list[tuple[Callable[[Rng], Piece], float]] = [
            (self.arrangement, 0.27),
            (self.band, 0.26),
            (self.pop, 0.14),
            (self.game, 0.11),
            (self.drums, 0.14),
            (self.song, 0.06),
            (self.metronome, 0.02),
        ]
        source = sources[rng.choice(len(sources), p=[odds for _, odds in sources])][0]
        while not (piece := source(rng)).parts:
            pass
        return piece

    def draw_for_stage(self, rng: Rng) -> Piece:
        """Mostly the idioms, by players who lean on the beat and change tempo more."""
        return replace(idioms.draw(rng, BARS) if rng.random() < 0.65 else self.draw(rng), on_stage=True)

    def draw_afield(self, rng: Rng) -> Piece:
        """What is hardest to follow: cross-rhythms, and players with no drummer."""
        sources = [self.song, self.song, self.pop, self.pop, self.arrangement, self.game, self.draw_for_stage]
        while True:
            kind = rng.random()
            if kind < 0.1:
                piece = self.played_drums(rng)
            else:
                piece = crossrhythms.draw(rng, BARS) if kind < 0.55 else unplugged(rng, pick(rng, sources)(rng))
            if piece.parts:
                return replace(piece, on_stage=rng.random() < 0.5)

    def arrangement(self, rng: Rng) -> Piece:
        while not self.arranged:
            self.arranged = arranger.arrange(rng, pick(rng, self.styles))
        return self.arranged.pop()

    def game(self, rng: Rng) -> Piece:
        piece = passage(rng, pick(rng, self.games))
        return replace(piece, bpm=piece.bpm * rng.uniform(0.88, 1.12))

    def played_drums(self, rng: Rng, near: float | None = None) -> Piece:
        path, bpm = min(
            (pick(rng, self.grooves) for _ in range(6 if near else 1)), key=lambda g: abs(g[1] - (near or 0))
        )
        notes = groove_notes(path)
        whole = Piece([Part("drums", 0, notes)], [4.0] * int(notes[:, 0].max() / 4 + 0.5), bpm * rng.uniform(0.9, 1.12))
        return passage(rng, whole)

    def drums(self, rng: Rng) -> Piece:
        if rng.random() < 0.45:
            piece = self.played_drums(rng)
        else:
            (style, bpm), bars = drummer.choose_style(rng), choose_bars(rng)
            piece = Piece(with_feel(rng, [Part("drums", 0, drummer.drum_part(rng, style, bars, bpm))], bpm), bars, bpm)
        return counted_in(rng, piece)

    def metronome(self, rng: Rng) -> Piece:
        bars, accented = [pick(rng, [4.0, 4.0, 3.0])] * BARS, rng.random() < 0.4
        parts = [Part("drums", 0, drummer.clicks(rng, bars, accented))]
        return Piece(parts, bars, log_uniform(rng, 50, 205), has_downbeats=accented)

    def band(self, rng: Rng) -> Piece:
        (style, bpm), bars = drummer.choose_style(rng), choose_bars(rng)
        drums = [Part("drums", 0, drummer.drum_part(rng, style, bars, bpm))]
        if played := rng.random() < 0.35 and (take := self.played_drums(rng)).parts:
            drums, bars, bpm, style = played, take.bars, take.bpm, "played"
        chords, heavy = songwriter.progression(rng, bars), style in ("rock", "punk", "metal")
        offbeats = style in ("one drop", "two step") or rng.random() < 0.1
        players = [
            (0.92, partial(songwriter.bass, rng, chords, bars, bpm, drums[0].notes)),
            (0.35 if heavy else 0.85, partial(songwriter.comping, rng, chords, bars, bpm, offbeats)),
            (0.25, partial(songwriter.comping, rng, chords, bars, bpm)),
            (0.8 if heavy else 0.15, partial(songwriter.riff, rng, chords, bars, bpm)),
            (0.3, partial(songwriter.pad, rng, chords, sum(bars))),
            (0.85, partial(songwriter.melody, rng, chords, sum(bars), bpm)),
        ]
        parts = drums + [play() for odds, play in players if rng.random() < odds]
        return counted_in(rng, Piece(parts if played else with_feel(rng, parts, bpm), bars, bpm))

    def pop(self, rng: Rng) -> Piece:
        folder = pick(rng, self.pop_songs)
        table = np.loadtxt(folder / "beat_midi.txt")
        downbeats = np.flatnonzero(table[:, 2])
        first = int(rng.integers(max(1, len(downbeats) - 14)))
        edges = downbeats[first : first + BARS + 1]
        bars, bpm = [float(n) for n in np.diff(edges)], 60 / np.median(np.diff(table[:, 0])) * rng.uniform(0.92, 1.2)
        if len(bars) < 8 or max(bars) > 6 or not 54 < bpm < 190:
            return Piece([], [], 0)

        def to_beats(seconds: Doubles) -> Doubles:
            return np.asarray(np.interp(seconds, table[:, 0], np.arange(len(table))) - edges[0])

        parts = read_parts(symusic.Score(folder / f"{folder.name}.mid", ttype="second"), to_beats)
        for part in parts:
            part.program = pick(rng, [0, 0, 0, 0, *songwriter.STRUMMED])
        parts[0].role, parts[0].program = "lead", pick(rng, songwriter.LEADS)
        chords = [
            songwriter.Chord(round(float(to_beats(np.array(float(at))))), note_number(root), kind.startswith("min"))
            for at, root, kind in re.findall(
                r"(?m)^(\S+)\s+\S+\s+([A-G][#b]?):(\S+)", (folder / "chord_midi.txt").read_text()
            )
        ]
        if rng.random() < 0.6:
            parts.append(songwriter.bass(rng, chords, bars, bpm))
        if rng.random() < 0.55 and set(bars) == {4.0} and share_near(parts, 1, 2 / 3) < 0.08:
            parts += self.played_drums(rng, bpm).parts
        return Piece(excerpt(parts, 0, sum(bars)), bars, bpm)

    def song(self, rng: Rng) -> Piece:
        whole = lieder.read_song(pick(rng, self.songs))
        piece = passage(rng, whole) if whole else None
        if piece is None or not piece.parts or any(bar % 1 or not 2 <= bar <= 4 for bar in piece.bars):
            return Piece([], [], 0)
        accompanist = pick(rng, [0, 0, 0, 0, 6, 24, 45, 46, 48, 48, 71])
        for part in piece.parts:
            part.program = accompanist if part.role == "chords" else pick(rng, [0, 40, 42, 52, 60, 68, 73])
        onsets = len(np.unique(np.concatenate([part.notes[:, 0] for part in piece.parts]).round(2)))
        return replace(piece, bpm=float(np.clip(log_uniform(rng, 170, 380) * sum(piece.bars) / onsets, 52, 170)))


def note_number(name: str) -> int:
    return (lieder.STEPS[name[0]] + name.count("#") - name.count("b")) % 12


@cache
def groove_notes(path: Path) -> Doubles:
    notes = read_quarters(symusic.Score(path))[0].notes
    notes[:, 2] = [GROOVE_KEYS.get(int(key), key) for key in notes[:, 2]]
    return notes


def counted_in(rng: Rng, piece: Piece) -> Piece:
    """Now and then, put four clicks before a piece in 4/4."""
    if rng.random() > 0.12 or piece.bars[0] != 4 or not piece.parts:
        return piece
    parts = [replace(part, notes=part.notes + np.array([4, 0, 0, 0])) for part in piece.parts]
    count = Part("drums", 0, drummer.clicks(rng, [4.0], accented=False))
    return replace(piece, parts=[count, *parts], bars=[4.0, *piece.bars], from_the_top=True)
