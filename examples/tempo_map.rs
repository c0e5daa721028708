//! Fits a map to a drummer's beats, corrects a dropped beat, and asks the map questions.
//!
//! Run it with `cargo run --example tempo_map`.

use barline::map::{Edit, Marker, Pin, PlacedBeat, Refusal, Scope, Source, TempoMap};
use barline::time::{Bpm, Seconds};

fn main() -> Result<(), Refusal> {
    // A drummer who starts at 112 BPM, rushes, and is a few milliseconds off on every beat.
    let mut beats = Vec::new();
    let mut due = 0.5;
    for beat in (0..31).map(f64::from) {
        beats.push(PlacedBeat::new(
            Seconds(due + 0.008 * (2.4 * beat).sin()),
            None,
        ));
        due += 60.0 / (112.0 + 0.3 * beat);
    }
    let heard = TempoMap::fit(&beats, Source::Analyser)?;
    println!(
        "{} beats fit into {} regions.",
        beats.len(),
        heard.regions().len()
    );

    // The fourth bar was a beat short, so the sixteenth beat is really a downbeat.
    let chorus = beats[15].time;
    let map = heard
        .apply(&Edit::SetDownbeat {
            scope: Scope::From(chorus),
            beat: chorus,
        })?
        .apply(&Edit::AddMarker(Marker::new("Chorus", chorus, Pin::Beat)))?;
    for bar in map.bars() {
        let bpm = Bpm::spanning(bar.length, bar.end - bar.start)?;
        println!(
            "bar {}  {:6.3} s  {}  {bpm:.1} BPM",
            bar.number, bar.start.0, bar.signature
        );
    }

    if let Some(phase) = map
        .quarters_at(Seconds(10.0))
        .and_then(|position| map.phase_at(position))
    {
        println!(
            "At 10 s the band is in bar {}, on beat {}.",
            phase.bar, phase.beat
        );
    }
    if let Err(refusal) = map.apply(&Edit::PlaceBeat {
        from: chorus,
        to: chorus + Seconds(3.0),
    }) {
        println!("Refused: {refusal}.");
    }
    Ok(())
}
