//! Reads the plugin's events as a receiver would.

use rig::host::Event;

pub const POSITION: u8 = 0xF2;
pub const TICK: u8 = 0xF8;
pub const START: u8 = 0xFA;
pub const CONTINUE: u8 = 0xFB;
pub const STOP: u8 = 0xFC;
pub const NOTE_ON: u8 = 0x99;
pub const NOTE_OFF: u8 = 0x89;
pub const DOWNBEAT: u8 = 76;

pub fn samples(events: &[Event], status: u8) -> Vec<u64> {
    events
        .iter()
        .filter(|event| event.bytes[0] == status)
        .map(|event| event.sample)
        .collect()
}

/// The events from the first Start on.
pub fn from_start(events: &[Event]) -> &[Event] {
    &events[events
        .iter()
        .position(|event| event.bytes[0] == START)
        .expect("the clock never started")..]
}

/// Start, Stop, Song Position and Continue.
pub fn moves(events: &[Event]) -> Vec<(u64, [u8; 3])> {
    let moves = events
        .iter()
        .filter(|event| [POSITION, START, CONTINUE, STOP].contains(&event.bytes[0]));
    moves.map(|event| (event.sample, event.bytes)).collect()
}

/// Holds a stream to the rules that receivers count on, and requires it to end at rest.
pub fn assert_well_formed_and_at_rest(events: &[Event]) {
    let (mut playing, mut sounding) = (false, None);
    for event in events {
        match event.bytes {
            [START | CONTINUE, ..] => assert!(
                !std::mem::replace(&mut playing, true),
                "{event:?} while playing"
            ),
            [POSITION, ..] => assert!(!playing, "{event:?} while playing"),
            [STOP, ..] => playing = false,
            [NOTE_ON, key, _] => assert_eq!(sounding.replace(key), None, "{event:?}"),
            [NOTE_OFF, key, _] => sounding = sounding.filter(|sounding| *sounding != key),
            [TICK, 0, 0] | [0xB0, ..128, ..128] => {}
            _ => panic!("{event:?} is nothing that Barline sends"),
        }
    }
    assert_eq!((playing, sounding), (false, None));
}
