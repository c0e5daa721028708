"""The passages that trip followers up, each played on many kits and in many rooms."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from listener import crowd, kits, machines, studio, voices
from listener.drummer import HAT, KICK, OPEN, RIM, SNARE
from listener.piece import Doubles, Part, Rng, pick, rows
from listener.spectra import FPS, RATE, Floats

from .runs import Run
from .songs import save

TAKES = 40
# Seconds within which a beat is the drummer's, and by which the notes of every other take stray.
ON_TIME, LOOSENESS = 0.04, 0.006
COWBELL = 56
# A room's noise, against the loudest hit.
HISS = 3e-4
# The beat after eight bars, at which something changes.
TURN = 32

# Each stroke's share of the beat, key and velocity.
Strokes = list[tuple[float, int, int]]
EIGHTHS: Strokes = [(0, HAT, 80), (0.5, HAT, 65)]


def bare(beat: int, place: int) -> Strokes:
    return [(0, SNARE if place % 2 else KICK, 105)]


def backbeat(beat: int, place: int) -> Strokes:
    return bare(beat, place) + EIGHTHS


def sixteenths(beat: int, place: int) -> Strokes:
    return backbeat(beat, place) + [(0.25, HAT, 65), (0.75, HAT, 65)]


def rock(beat: int, place: int) -> Strokes:
    """A kick after three tells the halves of the bar apart."""
    return backbeat(beat, place) + [(0.5, KICK, 90)] * (place == 2)


def pushed(beat: int, place: int) -> Strokes:
    """A kick after two sounds like the way into a bar line."""
    return backbeat(beat, place) + [(0.5, KICK, 90)] * (place == 1)


def disco(beat: int, place: int) -> Strokes:
    """Nothing tells one beat from another."""
    return [(0, KICK, 105), *((part / 4, HAT, 70) for part in range(4))]


def offbeats(beat: int, place: int) -> Strokes:
    return [(0, SNARE if place % 2 else KICK, 85), (0.5, OPEN, 127)]


def threes(beat: int, place: int) -> Strokes:
    hats = [(half / 2, HAT, 50 if (2 * beat + half) % 3 else 127) for half in (0, 1)]
    return [(0, SNARE if place % 2 else KICK, 95), *hats]


def busier(beat: int, place: int) -> Strokes:
    return rock(beat, place) + [(0.25, HAT, 75), (0.75, HAT, 75)] * (beat >= TURN)


def written(kicks: tuple[int, ...], snares: tuple[int, ...], sixteenths: int) -> Callable[[int, int], Strokes]:
    """From the turn on, a figure that comes round in so many sixteenths. The hats keep their eighths."""

    def strokes(beat: int, place: int) -> Strokes:
        parts = [(part / 4, (4 * (beat - TURN) + part) % sixteenths) for part in range(4)]
        figure = [(at, KICK if step in kicks else SNARE, 105) for at, step in parts if step in kicks + snares]
        return rock(beat, place) if beat < TURN else figure + EIGHTHS

    return strokes


def skank(beat: int, place: int) -> Strokes:
    """Six bars of open hats on the offbeats and nothing else, a while into the song."""
    return [(0.5, OPEN, 110)] if TURN + 16 <= beat < TURN + 40 else rock(beat, place)


def time_keeping(beat: int, place: int) -> Strokes:
    """Eight bars from the turn with only the hats, on two and four."""
    return [(0, HAT, 90)] * (place % 2) if TURN <= beat < TURN + 32 else rock(beat, place)


def stop_time(eighths: tuple[int, ...]) -> Callable[[int, int], Strokes]:
    """Six bars from the turn in which only these eighths are played."""

    def strokes(beat: int, place: int) -> Strokes:
        hits = [(half / 2, key, 110) for half in (0, 1) if 2 * place + half in eighths for key in (KICK, SNARE)]
        return hits if TURN <= beat < TURN + 24 else rock(beat, place)

    return strokes


def hats_first(beat: int, place: int) -> Strokes:
    """Two bars of even eighths, whose first four sound like a count-in."""
    return [(0, HAT, 90), (0.5, HAT, 90)] if beat < 8 else rock(beat, place)


def two_clicks(beat: int, place: int) -> Strokes:
    return [(0, RIM, 100)] * (place >= 2) if beat < 4 else backbeat(beat, place)


def fill_first(beat: int, place: int) -> Strokes:
    """Two beats of the snare lead into a groove whose half bars are the same."""
    return [(part / 4, SNARE, 95) for part in range(4)] * (place >= 2) if beat < 4 else backbeat(beat, place)


def eighths_first(beat: int, place: int) -> Strokes:
    """Four eighths on the snare, which sound like a count-in at double speed."""
    return [(0, SNARE, 100), (0.5, SNARE, 100)] * (place >= 2) if beat < 4 else rock(beat, place)


def metronome(beat: int, place: int) -> Strokes:
    return [(0, COWBELL, 110)]


@dataclass(frozen=True)
class Drill:
    """A drummer's passage, and what the follower must do from the beat `judged` on, which may count from the end."""

    grooves: tuple[Callable[[int, int], Strokes], ...] = (backbeat, rock, pushed)
    tempi: tuple[float, float] = (75, 160)
    judged: int = 12
    # What may happen at the turn: a factor on the tempo, a bar of so many beats, seconds of silence, and
    # the share of a beat by which the drummer comes back late.
    steps: tuple[float, ...] = (1,)
    bars: tuple[int, ...] = (4,)
    silence: float = 0
    late: float = 0
    # The beats on which a count-in clicks.
    clicks: tuple[int, ...] = ()
    # The bars after the turn's own.
    later: int = 9
    songs: int = 1
    looseness: float = LOOSENESS
    program: int = 0

    def play(self, rng: Rng, looseness: float) -> tuple[Floats, Doubles]:
        """The audio and its beats."""
        groove, period = pick(rng, self.grooves), 60 / rng.uniform(*self.tempi)
        rests = 4 * int(np.ceil(self.silence / period / 4))
        places = [*range(4)] * (TURN // 4) + [*range(pick(rng, self.bars))] + [*range(4)] * (self.later + rests // 4)
        periods = np.where(np.arange(len(places)) < TURN, period, period / pick(rng, self.steps))
        seconds = rng.uniform(0.3, 1) + np.cumsum(periods) - periods
        seconds[TURN:] += self.late * period
        click, strokes = pick(rng, [RIM, HAT]), []
        for beat, place in enumerate(places):
            counting = beat <= max(self.clicks, default=-1)
            played = [(0.0, click, 100)] * (beat in self.clicks) if counting else groove(beat, place)
            if not TURN <= beat < TURN + rests:
                strokes += [(seconds[beat] + at * periods[beat], 0.1, key, force) for at, key, force in played]
        notes, end = rows(strokes), seconds[-1] + 0.2
        notes[:, 0] += rng.normal(0, looseness, len(notes))
        audio = self.sound(rng, notes[notes[:, 0] < end - 0.1], int(end * FPS) * RATE // FPS)
        return audio, np.column_stack([seconds, np.array(places) + 1])

    def sound(self, rng: Rng, notes: Doubles, length: int) -> Floats:
        return studio.mix(rng, [Part("drums", self.program, notes)], length)

    def beside(self, run: Run) -> tuple[Doubles, Doubles]:
        """The beats that are judged, and those that were sent meanwhile."""
        truth = run.truth[self.judged :]
        return truth, run.found[(run.found[:, 0] > truth[0, 0] - 0.1) & (run.found[:, 0] < truth[-1, 0] + 0.1)]

    def passes(self, run: Run) -> bool:
        """One Start a song and every beat on time. After a count-in or a short bar, the right count too."""
        truth, sent = self.beside(run)
        if len(sent) != len(truth) or len(run.starts()) != self.songs or np.abs(sent - truth)[:, 0].max() > ON_TIME:
            return False
        if self.clicks and abs(run.starts()[0] - truth[0, 0]) > ON_TIME:
            return False
        return not (self.clicks or self.bars != (4,)) or bool((sent[:, 1] == truth[:, 1]).all())


class Machine(Drill):
    """Only on kits whose samples are cut at the attack: those of some sound fonts begin up to 7 ms late."""

    def sound(self, rng: Rng, notes: Doubles, length: int) -> Floats:
        return studio.record(rng, kits.play(rng, notes, length)[0])

    def passes(self, run: Run) -> bool:
        """Every bar within 0.05 BPM, a bias under 3 ms, and 95% of beats within 5 ms."""
        if not super().passes(run):
            return False
        played, sent = (beats[:, 0] for beats in self.beside(run))
        tempi, errors = 240 / np.diff([played[::4], sent[::4]]), sent - played
        steady = np.abs(tempi[1] - tempi[0]).max() < 0.05
        return bool(steady and abs(errors.mean()) < 0.003 and np.mean(np.abs(errors) < 0.005) >= 0.95)


class Unchanging(Drill):
    """Each stroke has a force of its own, and the count must never move."""

    def sound(self, rng: Rng, notes: Doubles, length: int) -> Floats:
        notes[:, 3] = np.clip(notes[:, 3] + rng.normal(0, 6, len(notes)), 1, 127)
        return super().sound(rng, notes, length)

    def passes(self, run: Run) -> bool:
        return super().passes(run) and len(run.transport) == 1


class Counted(Drill):
    """Every beat that is judged must have its place in the bar, and the count must never move."""

    def passes(self, run: Run) -> bool:
        truth, sent = self.beside(run)
        return super().passes(run) and len(run.transport) == 1 and bool((sent[:, 1] == truth[:, 1]).all())


class Noisy(Drill):
    def sound(self, rng: Rng, notes: Doubles, length: int) -> Floats:
        audio = super().sound(rng, notes, length)
        return audio + HISS * np.abs(audio).max() * rng.standard_normal(length, np.float32)


class Close(Drill):
    """Through the snare's microphone, in which the rest of the kit is 8 to 26 dB down."""

    def sound(self, rng: Rng, notes: Doubles, length: int) -> Floats:
        kit, near = rng.integers(2**32), notes[:, 2] == SNARE
        snare, rest = (
            studio.instrument(np.random.default_rng(kit), Part("drums", self.program, notes[drums]), length)
            for drums in (near, ~near)
        )
        return studio.record(rng, snare + rest * np.float32(10 ** (-rng.uniform(8, 26) / 20)))


@dataclass(frozen=True)
class Interrupted(Drill):
    """An audience is heard in the silence, from 15 dB under the drums to as loud."""

    audience: Callable[[Rng, int], Floats] = voices.speak

    def play(self, rng: Rng, looseness: float) -> tuple[Floats, Doubles]:
        audio, truth = super().play(rng, looseness)
        stop, pause = int(truth[TURN, 0] * RATE), rng.uniform(0, 1)
        first, heard = stop + int(pause * RATE), self.audience(rng, int((self.silence - pause) * FPS) * RATE // FPS)
        audio[first : first + len(heard)] += heard * audio[:stop].std() / heard.std() * 10 ** (-rng.uniform(0, 15) / 20)
        return audio, truth


DRILLS = {
    "machine": Machine(judged=TURN, looseness=0),
    "fast": Drill((backbeat,), (174, 174), judged=24),
    "fast-bare": Drill((bare,), (174, 174), judged=24),
    "fast-synth": Drill((bare, backbeat), (174, 174), judged=24, program=machines.PROGRAM),
    "slow": Drill((backbeat,), (66, 66)),
    "slow-busy": Drill((sixteenths,), (66, 66)),
    "slow-synth": Drill((backbeat, sixteenths), (66, 66), program=machines.PROGRAM),
    "offbeats": Drill((offbeats,), (100, 130)),
    "offbeat-synth": Drill((offbeats,), (100, 130), program=machines.PROGRAM),
    "threes": Drill((threes,), (126, 126)),
    "dotted": Drill((written((0,), (), 6), written((0,), (6,), 12)), (90, 160), later=7),
    "tresillo": Drill((written((0, 6, 12), (3, 9, 14), 16), written((0, 8), (3, 6, 11, 14), 16)), (90, 160), later=15),
    "skank": Drill((skank,), (90, 160), later=13),
    "stop-time": Drill((stop_time((0,)), stop_time((0, 3))), (90, 160), steps=(0.99, 1.01)),
    "time-keeping": Counted((time_keeping,), steps=(0.99, 1.01), later=11),
    "busier": Drill((busier,), (72, 100)),
    "snare-mic": Close(tempi=(92, 160), judged=8),
    "metronome": Drill((metronome,), (60, 180)),
    "slow-click": Drill((metronome,), (40, 58)),
    "step": Drill(steps=(0.9, 1.1), judged=TURN + 8),
    "break": Drill(silence=15),
    "talk": Interrupted(silence=10),
    "applause": Interrupted(silence=10, audience=crowd.applause),
    "late-return": Drill(silence=1, late=0.4, judged=TURN + 12),
    "new-song": Noisy(tempi=(90, 135), steps=(0.8, 0.92, 1.08, 1.25), silence=4, songs=2, judged=-24),
    "new-double": Noisy(tempi=(66, 80), steps=(1.9, 2.1), silence=12, songs=2, judged=-20),
    "count-in": Drill(clicks=(0, 1, 2, 3), judged=4),
    "long-count": Drill(clicks=(0, 2, 4, 5, 6, 7), judged=8),
    "two-clicks": Counted((two_clicks,), later=1),
    "fill-first": Counted((fill_first,), later=1),
    "eighths-first": Drill((eighths_first,), (70, 120), judged=20, later=1),
    "hats-first": Drill((hats_first,), (82, 118), judged=24),
    "unchanging": Unchanging((backbeat, rock, disco), (95, 140), later=91),
    "short": Drill((rock,), bars=(2, 3), judged=TURN + 18),
    "short-pushed": Drill((pushed,), bars=(2, 3), judged=TURN + 18),
}


def render(name: str, folder: Path) -> list[Path]:
    """The files of beats of a drill's takes. Those that are not in `folder` yet are played."""
    drill, truths = DRILLS[name], [folder / f"{name}-{take}.beats" for take in range(TAKES)]
    for take, truth in enumerate(truths):
        if not truth.exists():
            rng = np.random.default_rng([3, zlib.crc32(name.encode()), take])
            save(truth, *drill.play(rng, drill.looseness * (take % 2)))
    return truths
