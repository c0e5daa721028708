//! Link and OSC, with the CLAP played in real time.

use std::net::UdpSocket;
use std::time::{Duration, Instant};

use rig::host::{Event, Player};
use rosc::{OscMessage, OscPacket, OscType};

use crate::{RATE, SECOND, apart, barline, project};

const BLOCK: usize = 240;
const MANUAL: [(&str, &str); 2] = [("Source", "Manual"), ("Tempo", "240")];
/// How long a loaded machine may take over what should need a second or two.
const PATIENCE: usize = 60 * SECOND;

/// Plays a block whenever a sound card would ask for one, until `heard` says that it is enough.
/// That gets each block's events, and the time at which the first sample was asked for.
fn perform(
    player: &mut Player,
    audio: impl Iterator<Item = f32>,
    mut heard: impl FnMut(&[Event], Instant) -> bool,
) -> bool {
    let (began, audio) = (Instant::now(), audio.collect::<Vec<_>>());
    (0..).zip(audio.chunks(BLOCK)).any(|(index, block)| {
        let due = began + Duration::from_secs_f64(f64::from(index) * BLOCK as f64 / RATE);
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        heard(&player.play(block, block, BLOCK).unwrap().events, began)
    })
}

fn silence(frames: usize) -> impl Iterator<Item = f32> {
    std::iter::repeat_n(0.0, frames)
}

fn received(socket: &UdpSocket) -> Vec<(String, Vec<OscType>)> {
    let mut buffer = [0; 512];
    std::iter::from_fn(|| {
        let length = socket.recv(&mut buffer).ok()?;
        match rosc::decoder::decode_udp(&buffer[..length]).unwrap().1 {
            OscPacket::Message(OscMessage { addr, args }) => Some((addr, args)),
            OscPacket::Bundle(_) => panic!("Barline sends no bundles"),
        }
    })
    .collect()
}

fn message(address: &str, arguments: &[OscType]) -> (String, Vec<OscType>) {
    (address.into(), arguments.into())
}

#[test]
fn with_everything_on_osc_tells_of_tempo_bar_beat_and_state_until_removal() {
    apart::off_the_network(|link| {
        let routes = [
            ("Beat Notes", "On"),
            ("MIDI CC", "On"),
            ("Audio Out", "Click"),
            ("MIDI Port", "On"),
            ("OSC Offset", "-30"),
        ];
        let mut plugin = barline(&[&MANUAL[..], &routes].concat());
        let socket = project::osc_socket(&mut plugin);
        plugin.set("OSC", "Barline").unwrap();
        plugin.set("Link", if link { "On" } else { "Off" }).unwrap();
        let mut player = plugin.activate(RATE).unwrap();

        let beat = |position| message("/barline/beat", &[OscType::Int(position)]);
        let opening = [
            message("/barline/state", &["locked".into(), 1.into()]),
            message("/barline/tempo", &[240_f32.into()]),
        ];
        let is_a_bar = |run: &[(String, Vec<OscType>)]| {
            run[..2] == opening
                && run[2].0 == "/barline/bar"
                && run[2].1[1..] == [4.into(), 4.into()]
                && run[3..] == [1, 2, 3, 4].map(beat)
        };
        let mut all = Vec::new();
        let told = perform(&mut player, silence(PATIENCE), |_, _| {
            all.extend(received(&socket));
            all.windows(7).any(is_a_bar)
        });
        assert!(told, "{all:?}");
        drop(player);
        drop(plugin);
        all.extend(received(&socket));
        assert_eq!(
            all.last(),
            Some(&message("/barline/state", &["idle".into(), 0.into()]))
        );
    });
}

#[test]
fn the_reaper_preset_sends_only_the_raw_tempo() {
    let mut plugin = barline(&MANUAL);
    let socket = project::osc_socket(&mut plugin);
    plugin.set("OSC", "REAPER").unwrap();
    let mut player = plugin.activate(RATE).unwrap();
    let mut all = Vec::new();
    perform(&mut player, silence(PATIENCE), |_, _| {
        all.extend(received(&socket));
        all.len() >= 2
    });
    assert_eq!(
        all[..2],
        [(); 2].map(|()| message("/tempo/raw", &[240_f32.into()]))
    );
}

#[test]
fn bypassing_one_of_two_instances_stops_only_its_own_receiver() {
    let mut plugins = [(); 2].map(|()| barline(&MANUAL));
    let sockets = plugins.each_mut().map(project::osc_socket);
    let bypass = plugins[0].change("Bypass", "On").unwrap();
    let [mut first, mut second] = plugins.each_mut().map(|plugin| {
        plugin.set("OSC", "Barline").unwrap();
        plugin.activate(RATE).unwrap()
    });
    let mut play_until = |first: &mut Player, done: &dyn Fn(&[Vec<_>; 2]) -> bool| {
        let mut all = [Vec::new(), Vec::new()];
        let met = perform(first, silence(PATIENCE), |_, _| {
            second.play(&[0.0; BLOCK], &[0.0; BLOCK], BLOCK).unwrap();
            for (all, socket) in all.iter_mut().zip(&sockets) {
                all.extend(received(socket));
            }
            done(&all)
        });
        assert!(met, "{all:?}");
        all
    };
    let playing = message("/barline/state", &["locked".into(), 1.into()]);
    let at_rest = message("/barline/state", &["idle".into(), 0.into()]);
    play_until(&mut first, &|all| {
        all.iter().all(|told| told.contains(&playing))
    });
    first.plan(0, bypass);
    play_until(&mut first, &|all| all[0].last() == Some(&at_rest));
    let [bypassed, _] = play_until(&mut first, &|all| all[1].len() > 14);
    assert_eq!(bypassed, []);
}

#[test]
fn a_render_sends_nothing_to_the_network_whether_or_not_the_host_says_so() {
    for offline in [true, false] {
        let mut plugin = barline(&MANUAL);
        let socket = project::osc_socket(&mut plugin);
        plugin.set("OSC", "Barline").unwrap();
        plugin.set_offline(offline).unwrap();
        let mut player = plugin.activate(RATE).unwrap();
        if offline {
            perform(&mut player, silence(2 * SECOND), |_, _| false);
        } else {
            let (began, second) = (Instant::now(), vec![0.0; SECOND]);
            while began.elapsed() < Duration::from_secs(2) {
                player.play(&second, &second, 4096).unwrap();
                std::thread::sleep(Duration::from_millis(10));
            }
        }
        assert_eq!(received(&socket), []);
    }
}

/// How far a second peer's bar is from Barline's at each beat, in seconds, judged by what the peer
/// knows before that beat.
#[cfg(feature = "link")]
fn peer_errors() -> Vec<f64> {
    use crate::midi;
    /// A message is due a block and 2 ms after its sample is asked for.
    const LATENCY: f64 = BLOCK as f64 / RATE + 0.002;

    let (peer, mut session) = (
        rusty_link::AblLink::new(77.0),
        rusty_link::SessionState::new(),
    );
    peer.enable_start_stop_sync(true);
    peer.enable(true);
    let mut plugin = barline(&[("Source", "Map"), ("Beat Notes", "On"), ("Link", "On")]);
    // A band that rushes and drags by up to 3 BPM from each bar to the next.
    let drift = project::map(8, |bar| 120.0 + 5.0 * (0.6 * bar).sin());
    project::set_field(&mut plugin, "take", &project::take_of(&drift));
    let mut player = plugin.activate(RATE).unwrap();
    // The peers have three seconds to find each other.
    player.transport = Some(rig::host::Transport::playing(-3.0));
    let (mut beats, mut errors) = (None, Vec::new());
    perform(&mut player, silence(17 * SECOND), |events, began| {
        for event in events {
            match (event.bytes[0], &mut beats) {
                (midi::START | midi::CONTINUE, _) => beats = Some(0),
                (midi::NOTE_ON, Some(beats)) => {
                    let ahead =
                        event.sample as f64 / RATE + LATENCY - began.elapsed().as_secs_f64();
                    let time = peer.clock_micros() + (ahead * 1e6) as i64;
                    peer.capture_app_session_state(&mut session);
                    let apart = (session.phase_at_time(time, 4.0) - f64::from(*beats % 4) + 6.0)
                        % 4.0
                        - 2.0;
                    // Nothing tells a peer of the first beat beforehand.
                    if *beats > 0 {
                        errors.push(if session.is_playing() {
                            apart.abs() * 60.0 / session.tempo()
                        } else {
                            f64::INFINITY
                        });
                    }
                    *beats += 1;
                }
                _ => {}
            }
        }
        false
    });
    plugin.deactivate(player);
    let stopped = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        peer.capture_app_session_state(&mut session);
        !session.is_playing()
    });
    assert!(stopped, "deactivation must stop the peer");
    errors
}

#[cfg(feature = "link")]
#[test]
fn a_link_peer_stays_within_3_ms_of_the_bar_through_a_drift() {
    apart::off_the_network(|link| {
        // The operating system's scheduling is part of this measurement, so a spoilt one is repeated.
        let within = |_| {
            let errors = peer_errors();
            let worst = errors.iter().copied().fold(0.0, f64::max);
            println!(
                "over {} beats the peer was at most {:.2} ms off",
                errors.len(),
                worst * 1000.0
            );
            errors.len() >= 20 && worst < 0.003
        };
        assert!(!link || (0..5).any(within));
    });
}
