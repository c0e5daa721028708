//! A second CLAP plugin that knows nothing but MIDI clock, chained after Barline.

use std::ffi::{c_char, c_void};
use std::ptr;

use clack_host::prelude::PluginEntry;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::events::{CLAP_EVENT_MIDI, clap_event_midi};
use clap_sys::factory::plugin_factory::clap_plugin_factory;
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{CLAP_PROCESS_CONTINUE, clap_process, clap_process_status};
use clap_sys::version::CLAP_VERSION;
use rig::band::Band;
use rig::host::{Input, Instance};

use crate::{RATE, barline, midi};

/// A drum machine that plays one sample at full scale on every 96th tick.
#[repr(C)]
struct Counter {
    table: clap_plugin,
    playing: bool,
    ticks: u32,
}

impl Counter {
    fn is_downbeat(&mut self, message: [u8; 3]) -> bool {
        match message {
            [midi::START, ..] => (self.playing, self.ticks) = (true, 0),
            [midi::CONTINUE, ..] => self.playing = true,
            [midi::STOP, ..] => self.playing = false,
            [midi::POSITION, low, high] => self.ticks = 6 * (u32::from(high) << 7 | u32::from(low)),
            [midi::TICK, ..] if self.playing => {
                self.ticks += 1;
                return self.ticks % 96 == 1;
            }
            _ => {}
        }
        false
    }
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    call: *const clap_process,
) -> clap_process_status {
    // SAFETY: the host passes what `create` gave it, one output port and a valid list of events.
    unsafe {
        let (counter, call) = (&mut *plugin.cast::<Counter>().cast_mut(), &*call);
        let output = std::slice::from_raw_parts_mut(
            *(*call.audio_outputs).data32,
            call.frames_count as usize,
        );
        output.fill(0.0);
        let events = &*call.in_events;
        for index in 0..events.size.unwrap()(events) {
            let event = events.get.unwrap()(events, index);
            if (*event).type_ == CLAP_EVENT_MIDI
                && counter.is_downbeat((*event.cast::<clap_event_midi>()).data)
            {
                output[(*event).time as usize] = 1.0;
            }
        }
    }
    CLAP_PROCESS_CONTINUE
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host passes what `create` gave it, once.
    drop(unsafe { Box::from_raw(plugin.cast::<Counter>().cast_mut()) });
}

extern "C" fn create(
    _: *const clap_plugin_factory,
    _: *const clap_host,
    _: *const c_char,
) -> *const clap_plugin {
    extern "C" fn activate(_: *const clap_plugin, _: f64, _: u32, _: u32) -> bool {
        true
    }
    let table = clap_plugin {
        desc: &DESCRIPTOR,
        init: Some(agree),
        destroy: Some(destroy),
        activate: Some(activate),
        start_processing: Some(agree),
        process: Some(process),
        // SAFETY: the rest are pointers and optional functions, which may be null.
        ..unsafe { std::mem::zeroed() }
    };
    Box::into_raw(Box::new(Counter {
        table,
        playing: false,
        ticks: 0,
    }))
    .cast()
}

extern "C" fn agree<T>(_: *const T) -> bool {
    true
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, _: u32) -> *const clap_plugin_descriptor {
    &DESCRIPTOR
}

extern "C" fn factory(_: *const c_char) -> *const c_void {
    ptr::from_ref(&FACTORY).cast()
}

static DESCRIPTOR: clap_plugin_descriptor = clap_plugin_descriptor {
    clap_version: CLAP_VERSION,
    id: c"counter".as_ptr(),
    name: c"Counter".as_ptr(),
    // SAFETY: the rest are pointers, which may be null.
    ..unsafe { std::mem::zeroed() }
};
static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(agree),
    deinit: None,
    get_factory: Some(factory),
};

#[test]
fn a_plugin_that_counts_clock_stays_on_the_bar_for_a_whole_song() {
    let song = Band::ramp(112.0, 124.0, 360).with_players().render(RATE);
    // SAFETY: the entry above is a valid one, and lives for ever.
    let entry = unsafe { PluginEntry::load_from_raw(&ENTRY, c"counter") }.unwrap();
    let (mut first, mut second) = (barline(&[]), Instance::of(&entry).unwrap());
    let (mut leader, mut follower) = (
        first.activate(RATE).unwrap(),
        second.activate(RATE).unwrap(),
    );

    let mut played = Vec::new();
    for block in song.samples.chunks(1024) {
        let output = leader.play(block, block, 1024).unwrap();
        for event in output.events {
            follower.plan(event.sample, Input::Midi(event.bytes));
        }
        played.extend(
            follower
                .play(&output.left, &output.right, 1024)
                .unwrap()
                .left,
        );
    }

    let hits: Vec<f64> = (0..played.len())
        .filter(|&sample| played[sample] == 1.0)
        .map(|sample| sample as f64 / RATE)
        .collect();
    // The song ends on a bar line, which the clock may reach a moment early.
    let last = song.beats.last().unwrap().seconds;
    let hits = hits.iter().rev().filter(|hit| **hit < last);
    let downbeats = song.beats.iter().rev().filter(|beat| beat.position == 1);
    let errors: Vec<f64> = hits
        .zip(downbeats)
        .map(|(hit, beat)| (hit - beat.seconds).abs())
        .collect();
    assert!(
        errors.len() >= 85 && errors.iter().all(|error| *error < 0.03),
        "{errors:?}"
    );
}
