//! A virtual X server of the test's own, and a hand on its mouse and keyboard.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// Set in the process that runs on the virtual server.
const INSIDE: &str = "BARLINE_ON_XVFB";
/// Only a hang takes this long, however busy the machine.
const PATIENCE: Duration = Duration::from_secs(180);

/// A process that does not outlive its test.
pub struct Owned(pub Child);

impl Drop for Owned {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs the calling test again in a process whose `DISPLAY` is a new server, and there runs `test`.
/// The environment of a process with threads cannot safely be changed.
pub fn on_a_screen(test: impl FnOnce()) {
    if std::env::var_os(INSIDE).is_some() {
        return test();
    }
    let server = Command::new("Xvfb")
        .args([
            "-displayfd",
            "1",
            "-screen",
            "0",
            "1280x800x24",
            "-nolisten",
            "tcp",
            "-noreset",
        ])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn();
    let mut server = Owned(server.expect("Xvfb is needed: `cargo xtask test` installs it"));
    let mut number = String::new();
    BufReader::new(server.0.stdout.as_mut().unwrap())
        .read_line(&mut number)
        .unwrap();
    assert!(!number.is_empty(), "Xvfb did not start");

    let output = Command::new(std::env::current_exe().unwrap())
        .args([
            std::thread::current().name().unwrap(),
            "--exact",
            "--nocapture",
        ])
        .envs([
            (INSIDE, "1"),
            ("DISPLAY", &format!(":{}", number.trim())),
            ("LP_NUM_THREADS", "0"),
        ])
        .env_remove("WAYLAND_DISPLAY")
        .output()
        .unwrap();
    // Asked to end, the server removes its socket.
    // SAFETY: the server has not been waited for, so the id is still its own.
    unsafe { libc::kill(server.0.id().cast_signed(), libc::SIGTERM) };
    let _ = server.0.wait();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success() && report.contains(" 1 passed"),
        "{}\n{report}{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
}

/// Runs `xdotool` with these words, and returns what it prints.
pub fn xdotool(words: &str) -> String {
    let output = Command::new("xdotool").args(words.split(' ')).output();
    String::from_utf8_lossy(
        &output
            .expect("xdotool is needed: `cargo xtask test` installs it")
            .stdout,
    )
    .into_owned()
}

/// One of the `NAME=number` lines that `xdotool` prints for `--shell`.
fn number(report: &str, name: &str) -> Option<u64> {
    report
        .lines()
        .find_map(|line| line.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
}

/// The window at a point of the screen, which is the root where there is no other.
pub fn window_at(x: u32, y: u32) -> u64 {
    number(
        &xdotool(&format!("mousemove {x} {y} getmouselocation --shell")),
        "WINDOW",
    )
    .unwrap()
}

pub fn size_of(window: u64) -> Option<(u64, u64)> {
    let report = xdotool(&format!("getwindowgeometry --shell {window}"));
    number(&report, "WIDTH").zip(number(&report, "HEIGHT"))
}

/// Tries `done` until it holds.
#[track_caller]
pub fn until(what: &str, mut done: impl FnMut() -> bool) {
    let began = Instant::now();
    while !done() {
        assert!(began.elapsed() < PATIENCE, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}
