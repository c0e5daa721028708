//! `barline live` on a private JACK server without hardware, heard by `jack_mclk_dump`.

use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use jack::{AudioOut, Client, ClientOptions, Control, ProcessScope};
use rig::band::Band;

use crate::program::{Program, soon};
use crate::{RATE, apart, median};

/// Runs `test` with a server that only it and its children know of.
fn with_server(test: impl FnOnce(&Path, Client, &mut Program)) {
    let name = format!("barline-test-{}-{}", std::process::id(), fastrand::u32(..));
    let mut command = apart::this_test(&[]);
    command
        .env("JACK_DEFAULT_SERVER", name)
        .env("JACK_NO_START_SERVER", "1")
        .env("JACK_NO_AUDIO_RESERVATION", "1");
    apart::run(&mut command, || {
        let folder = tempfile::tempdir().unwrap();
        let name = std::env::var("JACK_DEFAULT_SERVER").unwrap();
        // A synchronous server waits for its clients, so a loaded machine loses time but no samples.
        let options = [
            "--name",
            &name,
            "--no-realtime",
            "--sync",
            "--timeout",
            "5000",
            "-d",
            "dummy",
            "-r",
            "48000",
            "-p",
            "1024",
        ];
        let mut server =
            Program::start(folder.path(), "jackd", Command::new("jackd").args(options));
        test(
            folder.path(),
            soon("jackd", || {
                Client::new("band", ClientOptions::NO_START_SERVER).ok()
            })
            .0,
            &mut server,
        );
    });
}

fn live(folder: &Path, flags: &[&str]) -> Program {
    Program::start(
        folder,
        "live",
        Command::new(env!("CARGO_BIN_EXE_barline"))
            .args(["live", "--headless", "--backend", "jack"])
            .args(flags),
    )
}

fn receiver(folder: &Path) -> Program {
    Program::start(
        folder,
        "dump",
        Command::new("stdbuf").args(["-oL", "jack_mclk_dump", "--newline"]),
    )
}

fn connect(client: &Client, from: &str, to: &str) {
    soon(from, || {
        client
            .port_by_name(from)
            .zip(client.port_by_name(to))
            .and_then(|_| client.connect_ports_by_name(from, to).ok())
    });
}

/// The receiver's lines from Start on, as "start", "stop" and so on or "tick", each with its frame.
fn heard(dump: &str) -> Vec<(&'static str, f64)> {
    let line = |line: &str| {
        let frame = line.rsplit_once('@')?.1.trim().parse().ok()?;
        let kinds = ["start", "stop", "continue"];
        Some((
            kinds
                .into_iter()
                .find(|kind| line.starts_with("EVENT") && line.contains(kind))
                .unwrap_or("tick"),
            frame,
        ))
    };
    dump.lines()
        .filter_map(line)
        .skip_while(|line| line.0 != "start")
        .collect()
}

#[test]
fn a_recording_into_barline_live_gives_a_receiver_its_tempo_and_every_tick() {
    with_server(|folder, client, _| {
        let map = folder.join("set.beats");
        let mut dump = receiver(folder);
        let mut live = live(
            folder,
            &["--input", "none", "--save", map.to_str().unwrap()],
        );
        let band = Band::steady(132.0, 32).render(RATE);
        let (length, position) = (band.samples.len(), Arc::new(AtomicUsize::new(usize::MAX)));
        let (mut port, cursor) = (
            client.register_port("out", AudioOut::default()).unwrap(),
            position.clone(),
        );
        let play = move |_: &Client, scope: &ProcessScope| {
            let output = port.as_mut_slice(scope);
            let from = cursor
                .fetch_update(SeqCst, SeqCst, |from| from.checked_add(output.len()))
                .unwrap_or(length);
            for (sample, index) in output.iter_mut().zip(from..) {
                *sample = band.samples.get(index).copied().unwrap_or(0.0);
            }
            Control::Continue
        };
        let client = client
            .activate_async((), jack::contrib::ClosureProcessHandler::new(play))
            .unwrap();
        connect(client.as_client(), "band:out", "barline:in_left");
        connect(
            client.as_client(),
            "barline:midi_out",
            "jack_mclk_dump:mclk_in",
        );
        position.store(0, SeqCst);
        soon("the recording's end", || {
            (position.load(SeqCst) >= length).then_some(())
        });
        assert!(live.interrupt().success(), "{}", live.said());
        soon("Stop", || {
            heard(&dump.said())
                .iter()
                .any(|line| line.0 == "stop")
                .then_some(())
        });
        dump.interrupt();

        let lines = heard(&dump.said());
        let moves: Vec<&str> = lines
            .iter()
            .map(|line| line.0)
            .filter(|kind| *kind != "tick")
            .collect();
        assert_eq!(moves, ["start", "stop"]);
        let ticks: Vec<f64> = lines
            .iter()
            .filter(|line| line.0 == "tick")
            .map(|line| line.1)
            .collect();
        let tempi: Vec<f64> = ticks
            .windows(2)
            .map(|pair| RATE * 60.0 / 24.0 / (pair[1] - pair[0]))
            .collect();
        // A lost tick would read as half the tempo, an added one as twice.
        assert!(
            tempi.len() > 20 * 24 && tempi.iter().all(|bpm| (bpm / 132.0 - 1.0).abs() < 0.1),
            "{tempi:?}"
        );
        assert!((median(tempi) - 132.0).abs() < 0.3);
        assert!(
            live.said().contains("BPM") && live.said().contains("locked"),
            "{}",
            live.said()
        );
        assert!(std::fs::read_to_string(map).unwrap().lines().count() >= 28);
    });
}

#[test]
fn the_port_route_reaches_a_real_receiver_and_stops_it_at_the_end() {
    with_server(|folder, client, _| {
        let dump = receiver(folder);
        let mut live = live(
            folder,
            &["--input", "none", "--tempo", "150", "--port", "jack"],
        );
        connect(&client, "Barline Clock:out", "jack_mclk_dump:mclk_in");
        // Start may have gone out before the receiver was connected.
        let ticks = || {
            let said = dump.said();
            let frames = said
                .lines()
                .filter(|line| !line.starts_with("EVENT"))
                .filter_map(|line| line.rsplit_once('@')?.1.trim().parse().ok());
            frames.collect::<Vec<f64>>()
        };
        soon("ticks", || (ticks().len() > 240).then_some(()));
        assert!(live.interrupt().success(), "{}", live.said());
        soon("Stop", || dump.said().contains("stop").then_some(()));
        // Ticks bunched into blocks of 1024 frames would be 0 or 1024 apart.
        let gap = median(ticks().windows(2).map(|pair| pair[1] - pair[0]).collect());
        assert!((gap - 800.0).abs() < 40.0, "{gap}");
    });
}

#[test]
fn when_the_server_stops_barline_live_says_so_and_ends() {
    with_server(|folder, client, server| {
        drop(client);
        let mut live = live(folder, &["--tempo", "90", "--port", "jack"]);
        soon("the port", || {
            live.said().contains("Barline Clock:out").then_some(())
        });
        server.interrupt();
        soon("the message", || {
            live.said()
                .contains("the audio input went away")
                .then_some(())
        });
        assert_eq!(live.end().code(), Some(1));
    });
}

#[test]
fn with_the_editor_open_the_clock_runs_and_ctrl_c_stops_it() {
    with_server(|folder, client, _| {
        let screen = Program::start(
            folder,
            "Xvfb",
            Command::new("Xvfb")
                .args("-displayfd 1 -screen 0 1280x800x24 -nolisten tcp -noreset".split(' ')),
        );
        let number: u32 = soon("a screen", || {
            screen.said().lines().find_map(|line| line.parse().ok())
        });
        let on_screen = |program: &str, words: &[&str]| {
            let mut command = Command::new(program);
            command.args(words).env("DISPLAY", format!(":{number}"));
            command
        };
        let dump = receiver(folder);
        let flags = ["live", "--backend", "jack", "--tempo", "100"];
        let mut live = Program::start(
            folder,
            "live",
            &mut on_screen(env!("CARGO_BIN_EXE_barline"), &flags),
        );
        connect(&client, "barline:midi_out", "jack_mclk_dump:mclk_in");
        let mut search = on_screen(
            "xdotool",
            &["search", "--onlyvisible", "--name", "Barline live"],
        );
        soon("the window", || {
            search.output().unwrap().status.success().then_some(())
        });
        soon("the tempo", || dump.said().contains("100.00").then_some(()));
        assert!(live.interrupt().success(), "{}", live.said());
        soon("Stop", || dump.said().contains("stop").then_some(()));
    });
}
