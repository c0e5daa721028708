"""Plays a recording through the VST3 in pedalboard, which hosts it with JUCE.

Usage: in_pedalboard.py PLUGIN FOLDER. Reads band.wav there and writes what came out.
"""

import sys
from pathlib import Path
from typing import Any

import pedalboard  # type: ignore[import-not-found, unused-ignore]


def render(plugin: Any, folder: Path, name: str) -> None:
    with pedalboard.io.AudioFile(str(folder / "band.wav")) as band:
        audio, rate = band.read(band.frames), band.samplerate
    played = plugin(audio, rate, buffer_size=512)
    with pedalboard.io.AudioFile(str(folder / name), "w", rate, 2, bit_depth=32) as out:
        out.write(played)


def main() -> None:
    path, folder = sys.argv[1], Path(sys.argv[2])
    plugin: Any = pedalboard.load_plugin(path)
    render(plugin, folder, "through.wav")
    plugin.audio_out = "Pulses"
    plugin.pulses_per_quarter = "1"
    render(plugin, folder, "followed.wav")

    saved = plugin.raw_state
    restored: Any = pedalboard.load_plugin(path)
    empty = restored.raw_state
    restored.raw_state = saved
    # pedalboard has no playhead to play a map at, so the take is checked as it is saved.
    if restored.raw_state != saved or len(saved) < len(empty) + 1000:
        sys.exit("the take did not come back")
    render(restored, folder, "restored.wav")


if __name__ == "__main__":
    main()
