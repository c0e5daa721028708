//! Stands between the host's event lists and nice-plug's CLAP wrapper, to mend two things.
//!
//! The wrapper can send a clock message only as SysEx; here it becomes a MIDI event. And it adds
//! a transport event's time in the block to a position that already includes it; here that time
//! is taken off first.

use std::cell::Cell;
use std::ptr;

use clap_sys::events::{
    CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_MIDI, CLAP_EVENT_MIDI_SYSEX, CLAP_EVENT_TRANSPORT,
    CLAP_TRANSPORT_HAS_TEMPO, clap_event_header, clap_event_midi, clap_event_midi_sysex,
    clap_event_transport, clap_input_events, clap_output_events,
};
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use clap_sys::process::clap_process;

/// Runs `process` on `call` with both event lists translated.
///
/// # Safety
/// The event lists of `call` must be null or valid.
pub(super) unsafe fn translated<T>(
    call: &clap_process,
    rate: f64,
    process: impl FnOnce(&clap_process) -> T,
) -> T {
    // SAFETY: the caller's promise.
    let (input, output) = unsafe { (call.in_events.as_ref(), call.out_events.as_ref()) };
    let input = input.map(|host| Input {
        host,
        rate,
        copies: Default::default(),
        latest: Cell::new((u32::MAX, 0)),
    });
    let in_events = input.as_ref().map(|input| clap_input_events {
        ctx: ptr::from_ref(input).cast_mut().cast(),
        size: Some(size),
        get: Some(get),
    });
    let out_events = output.map(|host| clap_output_events {
        ctx: ptr::from_ref(host).cast_mut().cast(),
        try_push: Some(try_push),
    });
    process(&clap_process {
        in_events: in_events.as_ref().map_or(ptr::null(), ptr::from_ref),
        out_events: out_events.as_ref().map_or(ptr::null(), ptr::from_ref),
        ..*call
    })
}

struct Input<'a> {
    host: &'a clap_input_events,
    rate: f64,
    /// The wrapper holds on to one transport event while it looks at the next.
    copies: [Cell<Option<clap_event_transport>>; 2],
    /// The index of the event that was last copied, and which copy it is.
    latest: Cell<(u32, usize)>,
}

unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
    // SAFETY: `list` is the one made in `translated`, whose context is an `Input`.
    unsafe {
        let host = (*(*list).ctx.cast::<Input>()).host;
        host.size.map_or(0, |size| size(host))
    }
}

unsafe extern "C" fn get(list: *const clap_input_events, index: u32) -> *const clap_event_header {
    // SAFETY: as in `size`. An event of the transport's type is a transport event, and the copy
    // is in a cell that outlives the call, so the pointer to it stays good.
    unsafe {
        let input = &*(*list).ctx.cast::<Input>();
        let event = input
            .host
            .get
            .map_or(ptr::null(), |get| get(input.host, index));
        if !is(event, CLAP_EVENT_TRANSPORT) {
            return event;
        }
        let mut transport = *event.cast::<clap_event_transport>();
        if transport.flags & CLAP_TRANSPORT_HAS_TEMPO != 0 {
            let seconds = f64::from(transport.header.time) / input.rate;
            let fixed = |value: f64, factor: i64| (value * factor as f64).round() as i64;
            let beats = fixed(seconds * transport.tempo / 60.0, CLAP_BEATTIME_FACTOR);
            transport.song_pos_beats = transport.song_pos_beats.saturating_sub(beats);
            transport.song_pos_seconds = transport
                .song_pos_seconds
                .saturating_sub(fixed(seconds, CLAP_SECTIME_FACTOR));
        }
        let (last, slot) = input.latest.get();
        let slot = slot ^ usize::from(last != index);
        input.latest.set((index, slot));
        ptr::from_ref((*input.copies[slot].as_ptr()).insert(transport)).cast()
    }
}

unsafe extern "C" fn try_push(
    list: *const clap_output_events,
    event: *const clap_event_header,
) -> bool {
    // SAFETY: `list` is the one made in `translated`, whose context is the host's list. An event
    // of SysEx type is a SysEx event, whose buffer holds `size` bytes.
    unsafe {
        let host = &*(*list).ctx.cast::<clap_output_events>();
        let Some(push) = host.try_push else {
            return false;
        };
        if !is(event, CLAP_EVENT_MIDI_SYSEX) {
            return push(host, event);
        }
        let sysex = &*event.cast::<clap_event_midi_sysex>();
        let mut data = [0; 3];
        ptr::copy_nonoverlapping(
            sysex.buffer,
            data.as_mut_ptr(),
            data.len().min(sysex.size as usize),
        );
        let header = clap_event_header {
            size: size_of::<clap_event_midi>() as u32,
            type_: CLAP_EVENT_MIDI,
            ..sysex.header
        };
        let midi = clap_event_midi {
            header,
            port_index: sysex.port_index,
            data,
        };
        push(host, ptr::from_ref(&midi).cast())
    }
}

/// # Safety
/// `event` must be null or valid.
unsafe fn is(event: *const clap_event_header, kind: u16) -> bool {
    // SAFETY: the caller's promise.
    unsafe { event.as_ref() }
        .is_some_and(|event| event.space_id == CLAP_CORE_EVENT_SPACE_ID && event.type_ == kind)
}
