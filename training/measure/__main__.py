"""Print the accuracy table, and plot the worst recordings of each set."""

import argparse
from itertools import product
from pathlib import Path

import numpy as np

from listener.piece import Doubles

from . import alike, beats, counted, drills, edits, meters, plot, setlist, songs, starts
from .runs import Run, run

WORST = 3
COMMANDS = (["follow"], ["analyze", "--to", "beats", "-o", "-"])


def scores_of(runs: list[Run]) -> Doubles:
    return np.array([beats.agreement(one.truth, one.found) for one in runs])


def means(scores: Doubles) -> list[str]:
    return ["-" if np.isnan(column).all() else f"{np.nanmean(column):.1f}" for column in scores.T]


def time_to_start(runs: list[Run]) -> str:
    return f"{np.median([one.first_start() - one.truth[0, 0] for one in runs]):.1f} s"


def measure(command: list[str | Path], folder: Path, out: Path) -> str:
    """One row of the table. The beats found, and the plots, are left in `out`."""
    runs = [run(command, truth, out) for truth in sorted(folder.glob("*.beats"))]
    scores = scores_of(runs)
    cells = [str(command[1]), folder.name, str(len(runs)), *means(scores)]
    if command[1] == "follow":
        holds, even = [one.holds() for one in runs], [bar for one in runs for bar in one.even_bars()]
        cells += [time_to_start(runs), f"{np.mean(holds):.0%}", f"{np.mean(even):.0%}"]
        for rank, index in enumerate(np.argsort(scores[:, 0])[:WORST]):
            worst = runs[index]
            plot.plot(worst.truth, worst.found, worst.transport, worst.name, out / f"worst-{rank + 1}.png")
    return row(cells)


def downbeats_in(signature: str, cut_in: bool, command: list[str | Path], work: Path) -> str:
    """The downbeat F of a meter's takes, with its signature set."""
    truths, out = meters.render(signature, cut_in, work / "sets/meters"), work / command[1] / "meters"
    runs = [run([*command, "--signature", signature], truth, out) for truth in truths]
    return f"{scores_of(runs)[:, 1].mean():.0f}"


def row(cells: list[str]) -> str:
    return "".join(f"{cell:<14}" for cell in cells).rstrip()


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
    print(row(["command", "set", "files", "beat F", "downbeat F", "CMLt", "to Start", "holds", "even bars"]))
    for command in COMMANDS:
        for folder in [*folders, *(arguments.work / "sets" / name for name in songs.SETS)]:
            flags = ["--response", "beat"] if (command[0], folder.name) == ("follow", "asap") else []
            out = arguments.work / command[0] / folder.name
            print(measure([arguments.barline, *command, *flags], folder, out), flush=True)
    for folder in folders:
        cuts = starts.cuts(folder, arguments.work / "sets/cut.beats")
        runs = [run([arguments.barline, "follow"], cut, arguments.work / "follow") for cut in cuts]
        print(row(["late starts", folder.name, str(len(runs)), *means(scores_of(runs))]), flush=True)
    for folder in folders:
        joined = arguments.work / "sets/joined.beats"
        runs = setlist.play([arguments.barline, "follow"], folder, joined, arguments.work / "follow")
        print(row(["second songs", folder.name, str(len(runs)), *means(scores_of(runs)), time_to_start(runs)]))
    for folder in [*folders, arguments.work / "sets/drummers"]:
        pairs = [
            [run([arguments.barline, *command], take, arguments.work / command[0]) for command in COMMANDS]
            for take in counted.takes(folder, arguments.work / "sets/copy.beats")
        ]
        for name, both in zip(("counted in", "and analyzed"), zip(*pairs, strict=True), strict=True):
            print(row([name, folder.name, str(len(both)), *means(scores_of(list(both)))]), flush=True)
    print(row(["same beats", "set", *alike.COPIES]))
    for folder in folders:
        shares = alike.shares([arguments.barline, "follow"], folder, arguments.work / "sets/copy.beats")
        print(row(["follow", folder.name, *(f"{share:.1f}" for share in shares)]), flush=True)
    print(row(["edited", "set", *edits.EDITS]))
    for folder in folders:
        passed = edits.tally([arguments.barline, "follow"], folder, arguments.work / "sets/copy.beats")
        print(row(["follow", folder.name, *passed]), flush=True)
    print(row(["drill", "takes", "passed"]))
    for name, drill in drills.DRILLS.items():
        truths = drills.render(name, arguments.work / "sets/drills")
        runs = [run([arguments.barline, "follow"], truth, arguments.work / "follow/drills") for truth in truths]
        print(row([name, str(len(runs)), str(sum(map(drill.passes, runs)))]), flush=True)
    print(row(["downbeat F", "heard from", *meters.GROOVES]))
    for command, cut_in in product(COMMANDS, (False, True)):
        cells = [downbeats_in(one, cut_in, [arguments.barline, *command], arguments.work) for one in meters.GROOVES]
        print(row([command[0], "mid-song" if cut_in else "the top", *cells]), flush=True)
    print(f"Beats, and plots of the worst recordings, are in {arguments.work}")


if __name__ == "__main__":
    main()
