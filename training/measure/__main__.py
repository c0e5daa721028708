"""Print the accuracy table, and plot the worst recordings of each set."""

import argparse
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from listener.piece import Doubles

from . import beats, plot, songs

WORST = 3


@dataclass
class Run:
    """What one command made of one recording."""

    name: str
    truth: Doubles
    found: Doubles
    transport: list[tuple[str, float]]

    def starts(self) -> list[float]:
        return [seconds for message, seconds in self.transport if message == "Start"]

    def holds(self) -> bool:
        """One Start, and the same octave from there on."""
        return len(self.starts()) == 1 and not beats.flips_octave(self.truth, self.found, self.starts()[0])


def run(command: list[str | Path], truth: Path, out: Path) -> Run:
    audio = next(path for path in (truth.with_suffix(".wav"), truth.with_suffix(".flac")) if path.exists())
    result = subprocess.run([*command, audio], capture_output=True, text=True, check=False)
    if result.returncode:
        print(result.stderr, end="")
    (out / truth.name).write_text(result.stdout)
    transport = [(message, float(at)) for message, at in re.findall(r"(?m)^(\w+) at (\S+) s$", result.stderr)]
    return Run(truth.stem, beats.read(truth), beats.read(out / truth.name), transport)


def measure(command: list[str | Path], folder: Path, out: Path) -> str:
    """One row of the table. The beats found, and the plots, are left in `out`."""
    out.mkdir(parents=True, exist_ok=True)
    runs = [run(command, truth, out) for truth in sorted(folder.glob("*.beats"))]
    scores = np.array([beats.agreement(one.truth, one.found) for one in runs])
    means = ["-" if np.isnan(column).all() else f"{np.nanmean(column):.1f}" for column in scores.T]
    cells = [str(command[1]), folder.name, str(len(runs)), *means]
    if command[1] == "follow":
        waits = [min(one.starts(), default=np.inf) - one.truth[0, 0] for one in runs]
        cells += [f"{np.median(waits):.1f} s", f"{np.mean([one.holds() for one in runs]):.0%}"]
        for rank, index in enumerate(np.argsort(scores[:, 0])[:WORST]):
            worst = runs[index]
            plot.plot(worst.truth, worst.found, worst.transport, worst.name, out / f"worst-{rank + 1}.png")
    return row(cells)


def row(cells: list[str]) -> str:
    return "".join(f"{cell:<12}" for cell in cells).rstrip()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m measure", description=__doc__)
    parser.add_argument("barline", type=Path, help="the program")
    parser.add_argument("work", type=Path, help="keeps the synthesised sets, the beats found and the plots")
    parser.add_argument("data", type=Path, help="holds train/ and test/")
    parser.add_argument("recordings", type=Path, help="holds a folder of audio and .beats files for each further set")
    arguments = parser.parse_args()
    songs.render(arguments.data, arguments.work / "sets")
    folders = sorted(arguments.recordings.glob("*/")) + sorted(arguments.data.glob("test/mdb-*/"))
    if not arguments.recordings.is_dir():
        print(f"{arguments.recordings} is missing, so its sets are left out")
    print(row(["command", "set", "files", "beat F", "downbeat F", "CMLt", "to Start", "holds"]))
    for command in (["follow"], ["analyze", "--to", "beats", "-o", "-"]):
        for folder in [*folders, arguments.work / "sets/songs", arguments.work / "sets/asap"]:
            flags = ["--response", "beat"] if (command[0], folder.name) == ("follow", "asap") else []
            out = arguments.work / command[0] / folder.name
            print(measure([arguments.barline, *command, *flags], folder, out), flush=True)
    print(f"Beats, and plots of the worst recordings, are in {arguments.work}")


if __name__ == "__main__":
    main()
