"""Print what mido makes of each MIDI file, as a line of JSON."""

import bisect
import json
import sys

import mido


def describe(path):
    midi = mido.MidiFile(path)
    tick, seconds, tempo = 0, 0.0, 500_000
    tempi, signatures, markers, notes = [(0, 0.0, tempo)], {0: (4, 4)}, [], []
    for message in mido.merge_tracks(midi.tracks):
        tick += message.time
        seconds += mido.tick2second(message.time, midi.ticks_per_beat, tempo)
        if message.type == "set_tempo":
            tempo = message.tempo
            tempi.append((tick, seconds, tempo))
        elif message.type == "time_signature":
            signatures[tick] = (message.numerator, message.denominator)
        elif message.type == "marker":
            markers.append(
                (seconds, message.text.encode("latin-1").decode(errors="replace"))
            )
        elif message.type in ("note_on", "note_off"):
            notes.append(seconds)

    beats = []
    starts = sorted(signatures)
    for start, end in zip(starts, [*starts[1:], tick], strict=True):
        numerator, denominator = signatures[start]
        for count, at in enumerate(
            range(start, end, 4 * midi.ticks_per_beat // denominator)
        ):
            since, time, tempo = tempi[bisect.bisect(tempi, (at, float("inf"))) - 1]
            time += mido.tick2second(at - since, midi.ticks_per_beat, tempo)
            beats.append((time, count % numerator + 1))

    of_the_map = ("set_tempo", "time_signature", "marker")
    return {
        "beats": beats,
        "markers": markers,
        "notes": notes[:1] + notes[-1:],
        "tempi": [60e6 / tempo for _, _, tempo in tempi[1:]],
        "all_in_first_track": all(
            m.type not in of_the_map for t in midi.tracks[1:] for m in t
        ),
    }


for path in sys.argv[1:]:
    print(json.dumps(describe(path)))
