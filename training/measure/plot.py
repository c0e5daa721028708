"""A picture of what the follower did with one recording."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from listener.piece import Doubles

TOLERANCE_MS = 70


def plot(truth: Doubles, sent: Doubles, transport: list[tuple[str, float]], title: str, path: Path) -> None:
    figure = Figure(figsize=(10, 5), layout="constrained")
    tempo, error = figure.subplots(2, sharex=True)
    tempo.plot(truth[1:, 0], 60 / np.diff(truth[:, 0]), ".", color="0.6", label="band")
    tempo.step(sent[1:, 0], 60 / np.diff(sent[:, 0]), label="clock")
    tempo.set(title=title, ylabel="BPM")
    tempo.legend()
    nearest = truth[np.abs(sent[:, 0, None] - truth[:, 0]).argmin(axis=1)]
    late = 1000 * (sent[:, 0] - nearest[:, 0])
    miscounted = (nearest[:, 1] > 0) & (nearest[:, 1] != sent[:, 1])
    error.axhspan(-TOLERANCE_MS, TOLERANCE_MS, color="0.92")
    error.plot(sent[~miscounted, 0], late[~miscounted], ".", label="right place in the bar")
    error.plot(sent[miscounted, 0], late[miscounted], "x", label="wrong place")
    error.set(xlabel="seconds", ylabel="ms late")
    error.legend()
    for message, seconds in transport:
        tempo.axvline(seconds, color="tab:green" if message == "Start" else "tab:red", linewidth=0.8)
    figure.savefig(path)
