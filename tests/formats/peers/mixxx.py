"""Print what Google's protobuf makes of each Mixxx file, as a line of JSON.

The messages are declared here, so that protoc is not needed.
"""

import json
import sys
from pathlib import Path

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

Field = descriptor_pb2.FieldDescriptorProto
ORIGINAL_BEAT = [
    "optional int32 frame_position 1",
    "optional bool enabled 2 true",
    "optional int32 source 3",
]
MESSAGES = {
    "OriginalBeat": ORIGINAL_BEAT,
    "OriginalBeatMap": ["repeated OriginalBeat beat 1"],
    "TimeSignature": [
        "optional int32 beats_per_bar 1 4",
        "optional int32 note_value 2 4",
    ],
    "Beat": [
        *ORIGINAL_BEAT,
        "optional double frame_position_fractional 4",
        "optional int32 type 5",
        "optional TimeSignature signature 6",
    ],
    "BeatMap": ["repeated Beat beat 1"],
    "Bar": [
        "required double frame_position 1",
        "optional int32 source 2",
        "optional int32 signature_nominator 4",
        "optional int32 signature_denominator 5 4",
        "repeated int32 quarter_beats 6",
    ],
    "Bars": ["repeated Bar bar 1"],
}

schema = descriptor_pb2.FileDescriptorProto(name="beats.proto", syntax="proto2")
for name, fields in MESSAGES.items():
    message = schema.message_type.add(name=name)
    for label, kind, field_name, number, *default in map(str.split, fields):
        field = message.field.add(name=field_name, number=int(number))
        field.label = getattr(Field, f"LABEL_{label.upper()}")
        if kind in MESSAGES:
            field.type, field.type_name = Field.TYPE_MESSAGE, f".{kind}"
        else:
            field.type = getattr(Field, f"TYPE_{kind.upper()}")
        if default:
            field.default_value = default[0]
pool = descriptor_pool.DescriptorPool()
pool.Add(schema)


def parse(name, path):
    kind = message_factory.GetMessageClass(pool.FindMessageTypeByName(name))
    return kind.FromString(path.read_bytes())


def describe(path):
    if path.suffix == ".mixxxbars":
        return [
            (
                b.frame_position,
                b.signature_nominator,
                b.signature_denominator,
                [*b.quarter_beats],
            )
            for b in parse("Bars", path).bar
        ]
    return {
        "original": [
            b.frame_position for b in parse("OriginalBeatMap", path).beat if b.enabled
        ],
        "new": [
            (
                b.frame_position_fractional,
                b.type,
                b.signature.beats_per_bar,
                b.signature.note_value,
            )
            for b in parse("BeatMap", path).beat
        ],
    }


for path in sys.argv[1:]:
    print(json.dumps(describe(Path(path))))
