"""Run the program on a recording whose beats are known."""

import math
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from listener.piece import Doubles

from . import beats


@dataclass
class Run:
    """What one command made of one recording."""

    name: str
    truth: Doubles
    found: Doubles
    transport: list[tuple[str, float]]

    def starts(self) -> list[float]:
        return [seconds for message, seconds in self.transport if message == "Start"]

    def first_start(self) -> float:
        """Infinite if there was none."""
        return min(self.starts(), default=math.inf)

    def holds(self) -> bool:
        """One Start, and the same octave from there on."""
        return len(self.starts()) == 1 and not beats.flips_octave(self.truth, self.found, self.starts()[0])

    def even_bars(self) -> list[bool]:
        """Whether each whole bar after Start kept one tempo."""
        return beats.even_bars(self.found[self.found[:, 0] > self.first_start() - 0.001])


def audio_of(truth: Path) -> Path:
    return next(path for path in (truth.with_suffix(".wav"), truth.with_suffix(".flac")) if path.exists())


def run(command: list[str | Path], truth: Path, out: Path) -> Run:
    result = subprocess.run([*command, audio_of(truth)], capture_output=True, text=True, check=False)
    if result.returncode:
        print(result.stderr, end="")
    out.mkdir(parents=True, exist_ok=True)
    (out / truth.name).write_text(result.stdout)
    transport = [(message, float(at)) for message, at in re.findall(r"(?m)^(\w+) at (\S+) s$", result.stderr)]
    return Run(truth.stem, beats.read(truth), beats.read(out / truth.name), transport)
