//! Text files as people save them.

use crate::desk::{Desk, assert_says};
use crate::maps::{self, assert_beats, beats};

const BEATS: [(f64, u32); 7] = [
    (58.5, 3),
    (59.0, 4),
    (59.512, 1),
    (60.03, 2),
    (60.55, 3),
    (61.075, 4),
    (61.6, 1),
];

fn lines(line: impl Fn(f64, u32) -> String) -> String {
    BEATS
        .iter()
        .map(|&(time, position)| line(time, position) + "\n")
        .collect()
}

fn comma(time: f64) -> String {
    time.to_string().replace('.', ",")
}

fn bar(time: f64) -> u32 {
    1 + u32::from(time > 59.5) + u32::from(time > 61.5)
}

#[track_caller]
fn assert_same_map(bytes: &[u8]) {
    let desk = Desk::new();
    for name in ["a.beats", "A.CSV", "a.Txt"] {
        let map = desk.read(desk.put(name, bytes)).map;
        assert_eq!(
            map,
            maps::placed(BEATS),
            "{name}: {}",
            String::from_utf8_lossy(bytes)
        );
    }
}

#[test]
fn the_encoding_and_line_ends_do_not_matter() {
    let text = format!(
        "Café Müller – take two\n{}",
        lines(|time, position| format!("{time}\t{position}"))
    );
    for text in [
        text.clone(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.trim_end().into(),
    ] {
        assert_same_map(&encoding_rs::WINDOWS_1252.encode(&text).0);
        for text in [format!("\u{FEFF}{text}"), text] {
            assert_same_map(text.as_bytes());
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_same_map(&text.encode_utf16().flat_map(order).collect::<Vec<_>>());
            }
        }
    }
}

#[test]
fn separators_decimal_marks_titles_and_blank_lines_do_not_matter() {
    let clock = |time: f64| format!("{:02}:{:06.3}", (time / 60.0).floor(), time % 60.0);
    let times: [&dyn Fn(f64) -> String; 6] = [
        &|time| time.to_string(),
        &comma,
        &clock,
        &|time| clock(time).replace('.', ","),
        &|time| format!("0:{}", clock(time)),
        &|time| format!("{time:.18e}"),
    ];
    for separator in [",", ", ", ";", "\t", " ", "   "] {
        for written in times {
            let quote = if separator.contains(',') && written(0.5).contains(',') {
                "\""
            } else {
                ""
            };
            let rows = lines(|time, position| {
                format!("{quote}{}{quote}{separator}{position}", written(time))
            });
            for above in [
                "",
                "Time After Time\n",
                "01 Twist and Shout\n",
                "Take 2, 4 May\n\ntime|beat\n",
                "Time (s)|Position\n",
                "Zeit|Schlag\n",
                "# seconds\n",
            ] {
                assert_same_map(format!("{}{rows}", above.replace('|', separator)).as_bytes());
            }
            assert_same_map(
                format!(
                    "\n{}{separator}\n",
                    rows.replace('\n', &format!("{separator}\n \n"))
                )
                .as_bytes(),
            );
        }
    }
}

#[test]
fn the_layouts_of_other_tools_give_the_same_map() {
    for text in [
        lines(|time, position| format!("{time:.6}\t{time:.6}\t{position}\n\\\t100.0\t900.0")),
        lines(|time, position| format!("{time}\t{}\t{}.{position}", time + 0.25, bar(time))),
        lines(|time, position| format!("{time:.9},\"{}.{position}\"", bar(time))),
        lines(|time, position| format!("{time}\t{position}\t{}", bar(time))),
        lines(|time, position| format!("{time}\t{}\t{position}", bar(time))),
        lines(|time, position| format!("{time:.4} {position}.0")),
        format!(
            "sep=;\nBeat;BPM;Start\n{}",
            lines(|time, position| format!("{position};117,5;{}", comma(time)))
        ),
        format!(
            ",time,position\n{}",
            lines(|time, position| format!("0,{time},{position}"))
        ),
        format!(
            "time (ms),beat\n{}",
            lines(|time, position| format!("{},{position}", (time * 1000.0).round()))
        ),
        format!(
            "time,downbeat\n{}",
            lines(|time, position| format!("{time},{}", position == 1))
        ),
        lines(|time, position| format!(";;{time};{position}")),
        format!(
            "bar,time\n{}",
            lines(|time, _| format!("{},{time}", bar(time)))
        ),
    ] {
        assert_same_map(text.as_bytes());
    }
}

#[test]
fn beats_without_positions_are_counted_from_the_first_with_a_warning() {
    let desk = Desk::new();
    let expected: Vec<_> = BEATS
        .iter()
        .zip(0..)
        .map(|(beat, n)| (beat.0, n % 4 + 1))
        .collect();
    for text in [
        lines(|time, _| time.to_string()),
        lines(|time, _| comma(time)),
        lines(|time, _| format!("{time}\t{time}\tB")),
        lines(|time, _| format!("{time}\t{time}\t")),
        lines(|time, _| format!("{time},New Point")),
        lines(|time, _| format!("{time},117.3")),
    ] {
        let import = desk.read(desk.put("a.txt", &text));
        assert_beats(&beats(&import.map), &expected, 1e-9, &text);
        assert_says(&import.warnings.concat(), "no bars");
    }
}

#[test]
fn named_labels_among_the_beats_are_markers() {
    let desk = Desk::new();
    for label in [|position: u32| position.to_string(), |_| "B".to_owned()] {
        let text = format!(
            "58.5\t70.25\t\"Verse, one\n{}61.6\t61.6\t12\" mix\n",
            lines(|time, position| format!("{time}\t{time}\t{}", label(position)))
        );
        let map = desk.read(desk.put("a.txt", text)).map;
        assert_eq!(
            (map.beats().count(), maps::marker_names(&map)),
            (7, vec!["\"Verse, one", "12\" mix"])
        );
    }
}

#[test]
fn what_had_to_be_guessed_is_said() {
    let desk = Desk::new();
    for (bytes, warning, name) in [
        (
            &b"0.5\t1\n1\t2\n1\tF\xFC\xDFe\n"[..],
            "Windows-1252",
            "Füße",
        ),
        (
            b"0.5\t1\n1\t2\n1\tF\xC3\xBC\xC3\x9Fe\xFF\n",
            "not valid UTF-8",
            "Füße\u{FFFD}",
        ),
        (
            b"0.5\t1\n1\t2\n1\tSolo\0\n1.5\n2\t4\n2.5\t1\n3\t2\n3.5\t3\n4\t4\n4.5\t1\n5\t2\n",
            "line 4 has no position",
            "Solo",
        ),
    ] {
        let import = desk.read(desk.put("a.txt", bytes));
        assert_says(&import.warnings.concat(), warning);
        assert_eq!(maps::marker_names(&import.map), [name]);
    }
}

#[test]
fn an_ambiguous_or_wrong_file_gets_the_line_and_the_cause() {
    let desk = Desk::new();
    for (text, cause) in [
        (
            "0,5,1\n1,0,2\n1,5,3\n",
            "line 1: in \"0,5,1\" a comma could be a decimal comma",
        ),
        ("\n1,1\n2,2\n3,3\n", "line 2: in \"1,1\" a comma could be"),
        ("1,0.5\n2,1.0\n3,1.5\n", "line 1: either of"),
        (
            "1\t0.5\n2\t1.0\n3\t1.5\n",
            "line 1: either of the first two columns",
        ),
        (
            "0.5\t1\n\n1.O\t2\n1.5\t3\n",
            "line 3: \"1.O\" is not a time",
        ),
        ("\t1\n1.0\t2\n1.5\t3\n", "line 1: \"\" is not a time"),
        (
            "0.5\t1\n#REF!\t2\n1.5\t3\n",
            "line 2: \"#REF!\" is not a time",
        ),
        ("time,beat\n", "no beats"),
        ("nan\t1\n1.0\t2\n1.5\t3\n", "line 1: \"nan\" is not a time"),
        (
            "0.5\t1\n1.0\t2\n0:61.5\t3\n",
            "line 3: \"0:61.5\" is not a time",
        ),
        (
            "0.5\t1\n1.5\t2\n1.0\t3\n",
            "line 3: the beat at \"1.0\" does not come after the one at \"1.5\" on line 2",
        ),
        (
            "0.5\t1\n0.5\t2\n1.0\t3\n",
            "line 2: the beat at \"0.5\" repeats the one on line 1",
        ),
        (
            "0.5\t0.5\t\n1.0\t1.0\t\n1.0\t1.0\t\n1.5\t1.5\t\n",
            "line 3: a label without a name is a beat, and line 2 already has one",
        ),
        (
            "0.5\t1\n1.0\t2\n1.5\tx\n2.0\t4\n",
            "line 3: \"x\" is not a position",
        ),
        (
            "0.5\t0\n1.0\t1\n1.5\t2\n",
            "line 1: a position in the bar counts from 1",
        ),
        ("0.5\t1\n1.0\t2\n1.5\t3\n1e30\t4\n", "line 4: "),
        (
            "500\t1\n1000\t2\n1500\t3\n",
            "line 2: the beats are too far apart",
        ),
        (
            "time,beat,signature\n0.5,1,4/4\n1.0,2,04-Apr\n",
            "line 3: \"04-Apr\" is not a signature",
        ),
        ("sample,beat\n0,1\n22050,2\n", "give the sample rate"),
        ("Dear all,\nsee you at eight\n", "line 1: "),
        ("0.5\t1\n", "at least two beats"),
        ("", "is empty"),
        ("\n\n", "no beats"),
        ("RIFF\0\0\0\0WAVEfmt ", "not a text file"),
    ] {
        assert_says(&desk.refusal(&desk.put("a.beats", text)), cause);
    }
}

#[test]
fn downbeat_flags_outrank_a_running_count_and_leave_labels_as_markers() {
    let desk = Desk::new();
    for text in [
        "time,beat,downbeat,label\n1,1,1,\n2,2,0,\n3,3,0,\n4,4,1,Verse\n5,5,0,\n6,6,0,\n7,7,1,\n",
        "time,downbeat,label\n1,1,\n2,0,\n3,0,\n4,1,Verse\n5,0,\n6,0,\n7,1,\n",
    ] {
        let map = desk.read(desk.put("a.csv", text.as_bytes())).map;
        let positions: Vec<_> = map.beats().map(|beat| beat.position).collect();
        assert_eq!(positions, [1, 2, 3, 1, 2, 3, 1], "{text}");
        assert_eq!(maps::marker_names(&map), ["Verse"], "{text}");
    }
}
