"""The OpenScore Lieder, read from MusicXML: music without drums, in many meters."""

import zipfile
from pathlib import Path
from xml.etree import ElementTree

from .piece import Part, Piece, rows

STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
# Quarter notes in a counted beat.
BEATS = {"4/4": 1, "3/4": 1, "2/4": 1, "3/8": 0.5, "6/8": 1.5, "9/8": 1.5, "12/8": 1.5, "2/2": 1, "3/2": 2}


def read_staff(staff: ElementTree.Element) -> tuple[list[list[float]], list[float]]:
    """Notes and bar lengths in beats, up to the first meter that is not in BEATS."""
    notes: list[list[float]] = []
    bars: list[float] = []
    divisions, beat, start = 1.0, 1.0, 0.0
    for measure in staff.findall("measure"):
        divisions = float(measure.findtext("attributes/divisions") or divisions)
        if (time := measure.find("attributes/time")) is not None:
            meter = f"{time.findtext('beats')}/{time.findtext('beat-type')}"
            if meter not in BEATS:
                break
            beat = BEATS[meter]
        at = last = end = 0.0
        for item in measure:
            length = float(item.findtext("duration") or 0) / divisions / beat
            if item.tag == "backup":
                at -= length
            elif item.find("chord") is None:
                last, at = at, at + length
            pitch = item.find("pitch")
            if pitch is not None and length > 0 and item.find("tie[@type='stop']") is None:
                key = STEPS[pitch.findtext("step", "C")] + float(pitch.findtext("alter", "0"))
                key += 12 * int(pitch.findtext("octave", "4")) + 12
                held = length + (item.find("tie") is not None)
                notes.append([start + last, held, key, 70 + 8 * (last == 0) + 5 * (last % 1 == 0)])
            end = max(end, at)
        bars.append(round(end, 3))
        start += bars[-1]
    return notes, bars


def read_song(path: Path) -> Piece | None:
    """The song at a tempo of zero, or None if its staves disagree about the bars."""
    with zipfile.ZipFile(path) as archive:
        name = next(name for name in archive.namelist() if not name.startswith("META-INF") and "xml" in name)
        staves = [read_staff(staff) for staff in ElementTree.fromstring(archive.read(name)).findall("part")]
    bars = staves[-1][1]
    if len(bars) < 16 or any(other != bars or not notes for notes, other in staves):
        return None
    parts = [Part("lead", 0, rows(notes)) for notes, _ in staves[:-1]]
    return Piece([*parts, Part("chords", 0, rows(staves[-1][0]))], bars, 0, rubato=True)
