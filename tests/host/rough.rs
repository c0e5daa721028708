//! A CLAP host that does everything a host may do, and some things that it may not.

use fastrand::Rng;
use rig::band::Band;
use rig::host::{Input, Instance, Player, Transport};

use crate::{RATE, SECOND, apart, barline, midi, project, same_bits, system_calls};

pub const RATES: [f64; 5] = [8_000.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0];

/// From 0 to 8192, and mostly short.
pub fn block_size(random: &mut Rng) -> usize {
    if random.u8(..60) == 0 {
        0
    } else {
        1 + (8191.9 * random.f64().powi(3)) as usize
    }
}

pub fn transport(random: &mut Rng) -> Option<Transport> {
    let seconds = random.f64() * 40.0 - 10.0;
    let mut transport = Transport {
        playing: random.u8(..4) > 0,
        bpm: 20.0 + 400.0 * random.f64(),
        ..Transport::playing(seconds)
    };
    match random.u8(..10) {
        0 => return None,
        1 | 2 => transport.cycle = Some((seconds, seconds + random.f64().powi(6))),
        3 => transport.cycle = Some((seconds + 1.0, seconds - 1.0)),
        4 => {
            transport.bpm = random
                .choice([0.0, -120.0, f64::NAN, f64::INFINITY, 1e-9, 59_000.0])
                .unwrap()
        }
        5 => transport.signature = (random.u16(..200), random.u16(..70)),
        6 => (transport.seconds, transport.quarters) = (seconds * 1e9, seconds * 1e5),
        _ => {}
    }
    Some(transport)
}

/// Plays `audio` with a mishap in every half second, and ends by bypassing.
fn manhandle(
    plugin: &mut Instance,
    player: &mut Player,
    audio: &[f32],
    link: bool,
    random: &mut Rng,
) -> Vec<rig::host::Event> {
    let parameters = plugin.parameters().unwrap();
    // In half of the runs Audio Out stays as it is, so that the audio must come back whole.
    let through = random.bool();
    let fixed = |name: &str| name == "Link" && !link || name == "Audio Out" && through;
    player.plan(0, plugin.change("Audio Out", "Through").unwrap());
    let mut events = Vec::new();
    for part in audio.chunks(SECOND / 2) {
        let now = player.now();
        let mut sometime = || now + random.u64(..part.len() as u64);
        let (first, second) = (sometime(), sometime());
        match random.u8(..8) {
            0 | 1 => player.transport = transport(random),
            2 => transport(random)
                .into_iter()
                .for_each(|moved| player.plan(first, Input::Transport(moved))),
            3 => player.reset(),
            4 | 5 => {
                for (_, id, most) in parameters.iter().filter(|parameter| !fixed(&parameter.0)) {
                    player.plan(first, Input::Parameter(*id, most * random.f64()));
                }
                player.plan(first, plugin.change("Bypass", "Off").unwrap());
            }
            6 => player.room = random.choice([0, 1, 5, usize::MAX]).unwrap(),
            _ => (0..200).for_each(|_| {
                player.plan(
                    second,
                    Input::Midi([random.u8(0x80..), random.u8(..128), random.u8(..128)]),
                )
            }),
        }
        let output = player.play_in(part, part, || block_size(random)).unwrap();
        assert!(if through {
            same_bits(&output.left, part)
        } else {
            output.left.iter().all(|sample| sample.abs() <= 2.0)
        });
        events.extend(output.events);
    }
    player.room = usize::MAX;
    player.plan(0, plugin.change("Bypass", "On").unwrap());
    let output = player.play(&audio[..64], &audio[..64], 64).unwrap();
    assert!(same_bits(&output.left, &audio[..64]));
    events.extend(output.events);
    events
}

#[test]
fn a_rough_host_gets_no_crash_no_allocation_no_stuck_note_and_its_audio_back() {
    apart::off_the_network(|link| {
        let band = Band::steady(128.0, 40).render(RATE).samples;
        let take = project::hurrying_take();
        let mut sent = 0;
        for seed in 0..8 {
            let mut random = Rng::with_seed(seed);
            let mut plugin = barline(&[("Beat Notes", "On")]);
            let _socket = project::osc_socket(&mut plugin);
            project::set_field(&mut plugin, "take", &take);
            for _ in 0..3 {
                plugin
                    .select_layout(random.usize(1..=2), random.bool())
                    .unwrap();
                let mut player = plugin.activate(random.choice(RATES).unwrap()).unwrap();
                player.sidechain.extend(&band);
                let events = manhandle(&mut plugin, &mut player, &band, link, &mut random);
                midi::assert_well_formed_and_at_rest(&events);
                sent += events.len();
                plugin.deactivate(player);
            }
        }
        assert!(sent > 10_000);
    });
}

#[test]
fn saving_and_loading_on_another_thread_leave_the_clock_as_it_would_be() {
    let band = Band::ramp(120.0, 126.0, 40).render(RATE).samples;
    let [quiet, busy] = [false, true].map(|busy| {
        let mut plugin = barline(&[("Beat Notes", "On")]);
        let mut player = plugin.activate(RATE).unwrap();
        player.transport = Some(Transport::playing(0.0));
        std::thread::scope(|scope| {
            let audio = scope.spawn(|| {
                system_calls::watch_this_thread();
                player.play(&band, &band, 64).unwrap()
            });
            while busy && !audio.is_finished() {
                let state = plugin.save().unwrap();
                plugin.restore(&state).unwrap();
            }
            audio.join().unwrap()
        })
    });
    assert!(!midi::from_start(&quiet.events).is_empty() && quiet == busy);
}

/// The threads and the open files of this process, once those that are ending have gone.
pub fn held(expected: Option<[usize; 2]>) -> [usize; 2] {
    let count = || {
        ["/proc/self/task", "/proc/self/fd"]
            .map(|folder| std::fs::read_dir(folder).unwrap().count())
    };
    for _ in 0..6000 {
        if expected.is_none_or(|expected| expected == count()) {
            break;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    count()
}

#[test]
fn thirty_two_instances_coexist_open_nothing_and_leave_no_thread() {
    apart::alone(|| {
        let before = held(None);
        let tempi = || (0..32).map(|index| 100 + index);
        let mut plugins: Vec<Instance> = tempi()
            .map(|bpm| barline(&[("Source", "Manual"), ("Tempo", &bpm.to_string())]))
            .collect();
        let mut players: Vec<Player> = plugins
            .iter_mut()
            .map(|plugin| plugin.activate(RATE).unwrap())
            .collect();
        let silence = vec![0.0; 5 * SECOND];
        for (player, bpm) in players.iter_mut().zip(tempi()) {
            assert_eq!(
                midi::samples(
                    &player.play(&silence, &silence, 4096).unwrap().events,
                    midi::TICK
                )
                .len(),
                2 * bpm
            );
        }
        let during = held(None);
        assert!(during[0] > before[0] && during[1] == before[1]);
        drop(players);
        drop(plugins);
        assert_eq!(held(Some(before)), before);
    });
}
