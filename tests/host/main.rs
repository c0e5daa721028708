//! The built plugin and the built program, in real hosts and with real receivers.
#![cfg(all(feature = "plugin", target_os = "linux"))]

mod allocations;
mod apart;
mod bare_vst3;
mod counter;
mod following;
mod foreign;
mod jack;
mod live;
mod midi;
mod network;
mod program;
mod project;
mod rough;
mod soak;
mod state;
mod system_calls;
mod vst3;

use std::io::Write;

use rig::host::{Instance, bundle};

const RATE: f64 = 48_000.0;
const SECOND: usize = 48_000;

/// The CLAP with these parameters set. From here on, an allocation in its audio calls aborts, and
/// so does a system call if they are made on this thread.
fn barline(settings: &[(&str, &str)]) -> Instance {
    system_calls::watch_this_thread();
    let mut plugin = Instance::load(bundle::clap()).unwrap();
    for (name, text) in settings {
        plugin.set(name, text).unwrap();
    }
    plugin
}

/// Ends the process from where a panic cannot unwind.
fn abort(complaint: impl std::fmt::Display) -> ! {
    let trace = std::backtrace::Backtrace::force_capture();
    // The test harness would keep what `eprintln!` writes.
    let _ = writeln!(std::io::stderr(), "{complaint}\n{trace}");
    std::process::abort()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn same_bits(a: &[f32], b: &[f32]) -> bool {
    a.iter()
        .map(|sample| sample.to_bits())
        .eq(b.iter().map(|sample| sample.to_bits()))
}
