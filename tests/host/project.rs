//! Saved states, taken apart and put together as a project file holds them.

use barline::formats;
use barline::map::{PlacedBeat, Source, TempoMap};
use barline::time::Seconds;
use base64::Engine;
use rig::host::Instance;
use serde_json::{Value, json};

/// The JSON of a CLAP state, which follows its length.
pub fn read(state: &[u8]) -> Value {
    serde_json::from_slice(&state[8..]).unwrap()
}

pub fn write(state: &Value) -> Vec<u8> {
    let text = state.to_string();
    [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat()
}

/// Loads the plugin's own state with one field changed.
pub fn set_field(plugin: &mut Instance, name: &str, text: &str) {
    let mut state = read(&plugin.save().unwrap());
    state["fields"][name] = text.into();
    plugin.restore(&write(&state)).unwrap();
}

/// A take that is only a map.
pub fn take_of(map: &TempoMap) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.json");
    formats::write(&path, map, &formats::Options::default()).unwrap();
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(&std::fs::read(path).unwrap(), 1);
    json!({ "version": 1, "map": base64::engine::general_purpose::STANDARD.encode(packed), "evidence": [] }).to_string()
}

/// A take that gets faster with each of its twenty bars.
pub fn hurrying_take() -> String {
    take_of(&map(20, |bar| 100.0 + 3.7 * bar))
}

/// Bars of 4/4 from time zero, each at the tempo that `bpm` gives its number.
pub fn map(bars: usize, bpm: impl Fn(f64) -> f64) -> TempoMap {
    let mut time = 0.0;
    let beat = |index: usize| {
        let beat = PlacedBeat::new(Seconds(time), Some(index as u32 % 4 + 1));
        time += 60.0 / bpm((index / 4) as f64);
        beat
    };
    TempoMap::from_beats(&(0..4 * bars).map(beat).collect::<Vec<_>>(), Source::User).unwrap()
}

/// Points OSC at a socket of the test's own.
pub fn osc_socket(plugin: &mut Instance) -> std::net::UdpSocket {
    let socket = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_nonblocking(true).unwrap();
    let addresses =
        json!({ "osc_host": "127.0.0.1", "osc_port": socket.local_addr().unwrap().port() });
    set_field(plugin, "addresses.1", &addresses.to_string());
    socket
}
