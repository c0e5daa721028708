//! Hours of audio through the CLAP, faster than real time.

use barline::time::Quarters;
use rig::band::Band;
use rig::host::Transport;

use crate::midi::{self, NOTE_ON, START, TICK};
use crate::{RATE, SECOND, apart, barline, project};

/// What an instance may hold beside its take, and what the take may add in each of its twelve hours.
const MEGABYTES: f64 = 10.0;
const MEGABYTES_AN_HOUR: f64 = 3.0;
const BLOCK: usize = 4096;

fn megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("RssAnon:"))
        .unwrap();
    line.trim().trim_end_matches(" kB").parse::<f64>().unwrap() / 1024.0
}

/// A drummer whose sixteen bars at 120 BPM go round and round.
fn listen(hours: f64) {
    let band = Band::steady(120.0, 64).render(RATE);
    let first = (band.beats[0].seconds * RATE).round() as usize;
    let round: Vec<f32> = band.samples[first..]
        .iter()
        .copied()
        .chain(std::iter::repeat(0.0))
        .take(32 * SECOND)
        .collect();
    let before = megabytes();
    let mut plugin = barline(&[("Beat Notes", "On")]);
    let mut player = plugin.activate(RATE).unwrap();
    let (mut started, mut ticks, mut beats, mut worst, mut most) =
        (false, 0_u64, 0_u64, 0, 0.0_f64);
    for part in round.chunks(SECOND).cycle().take((hours * 3600.0) as usize) {
        let mut last_tick = None;
        for event in player.play(part, part, BLOCK).unwrap().events {
            match event.bytes[0] {
                START if !started => started = true,
                TICK if started => (ticks, last_tick) = (ticks + 1, Some(event.sample)),
                NOTE_ON if started => {
                    assert_eq!((ticks, last_tick), (24 * beats + 1, Some(event.sample)));
                    beats += 1;
                    worst = worst.max((event.sample % 24_000).min(24_000 - event.sample % 24_000));
                }
                TICK | NOTE_ON | midi::NOTE_OFF => {}
                _ => panic!("{event:?} broke the run"),
            }
        }
        most = most.max(megabytes() - before);
    }
    let (worst, bound) = (
        worst as f64 * 1000.0 / RATE,
        MEGABYTES + MEGABYTES_AN_HOUR * hours.min(12.0),
    );
    println!(
        "Listen, {hours} h: {ticks} ticks, {beats} beats, at worst {worst:.1} ms off; {most:.1} MB of at most {bound:.1}"
    );
    assert!(beats + 16 >= (hours * 7200.0) as u64 && worst < 25.0 && most < bound);
}

/// A map whose tempo changes on every bar.
fn replay(hours: f64) {
    let map = project::map((hours * 1900.0) as usize, |bar| {
        120.0 + 9.0 * (bar * 0.37).sin()
    });
    let mut plugin = barline(&[("Source", "Map")]);
    project::set_field(&mut plugin, "take", &project::take_of(&map));
    let mut player = plugin.activate(RATE).unwrap();
    let silence = vec![0.0; SECOND];
    let (mut ticks, mut worst) = (0_u32, 0.0_f64);
    for second in 0..(hours * 3600.0) as u32 {
        player.transport = Some(Transport::playing(second.into()));
        let events = player.play(&silence, &silence, BLOCK).unwrap().events;
        assert_eq!(midi::moves(&events).len(), usize::from(second == 0));
        for sample in midi::samples(&events, TICK) {
            let exact = map.time_at(Quarters(f64::from(ticks) / 24.0)).unwrap().0 * RATE;
            (ticks, worst) = (ticks + 1, worst.max((sample as f64 - exact).abs()));
        }
    }
    println!("Map, {hours} h: {ticks} ticks, at worst {worst:.3} samples from the map");
    let quarters = map
        .quarters_at(barline::time::Seconds((player.now() - 1) as f64 / RATE))
        .unwrap();
    assert!(ticks == (quarters.0 * 24.0) as u32 + 1 && worst < 1.0);
}

fn soak(hours: f64) {
    apart::alone(|| {
        listen(hours);
        replay(hours);
    });
}

#[test]
fn six_minutes_lose_no_tick_and_do_not_drift() {
    soak(0.1);
}

#[test]
#[ignore = "takes minutes: cargo xtask soak"]
fn a_day_loses_no_tick_and_does_not_drift() {
    soak(24.0);
}
