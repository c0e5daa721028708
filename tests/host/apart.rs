//! Runs the present test again in a process of its own.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output};

const MARK: &str = "BARLINE_TEST_APART";
/// A network namespace in which only the loopback interface exists, and is up.
const LOOPBACK_ONLY: [&str; 7] = [
    "unshare",
    "--map-root-user",
    "--net",
    "sh",
    "-c",
    "PATH=$PATH:/usr/sbin:/sbin; ip link set lo up && exec \"$@\"",
    "sh",
];

/// The command that runs this test alone, after the words of `prefix`.
pub fn this_test(prefix: &[&str]) -> Command {
    let program = std::env::current_exe().unwrap();
    let mut words = prefix.iter().map(Into::into).chain([program]);
    let mut command = Command::new(words.next().unwrap());
    let thread = std::thread::current();
    command.args(words).args([
        thread.name().unwrap(),
        "--exact",
        "--nocapture",
        "--include-ignored",
    ]);
    command
}

/// What `command` gave, or nothing if this is already the process that it starts.
fn output(command: &mut Command) -> Option<Output> {
    std::env::var_os(MARK)
        .is_none()
        .then(|| command.env(MARK, "1").output().unwrap())
}

/// Runs `test` in the process that `command` starts.
pub fn run(command: &mut Command, test: impl FnOnce()) {
    let Some(child) = output(command) else {
        return test();
    };
    let said = String::from_utf8_lossy(&child.stdout);
    let passed = child.status.success() && said.contains("1 passed");
    assert!(passed, "{said}\n{}", String::from_utf8_lossy(&child.stderr));
    println!("{said}");
}

/// Runs `test` alone, and requires it to abort the process with `complaint`.
pub fn assert_aborts_with(complaint: &str, test: impl FnOnce()) {
    let Some(child) = output(&mut this_test(&[])) else {
        return test();
    };
    assert_eq!(child.status.signal(), Some(libc::SIGABRT));
    assert!(String::from_utf8_lossy(&child.stderr).contains(complaint));
}

/// Runs `test` alone, where its threads and its memory can be counted.
pub fn alone(test: impl FnOnce()) {
    run(&mut this_test(&[]), test);
}

/// Runs `test` alone, off the network if the system allows it. Link multicasts on every interface,
/// so `test` is told whether it may switch Link on.
pub fn off_the_network(test: impl FnOnce(bool)) {
    let allowed = Command::new(LOOPBACK_ONLY[0])
        .args(&LOOPBACK_ONLY[1..])
        .arg("true")
        .output()
        .is_ok_and(|tried| tried.status.success());
    run(
        &mut this_test(if allowed { &LOOPBACK_ONLY } else { &[] }),
        || {
            let interfaces = std::fs::read_to_string("/proc/self/net/dev").unwrap();
            let isolated = interfaces
                .lines()
                .skip(2)
                .all(|line| line.trim_start().starts_with("lo:"));
            if !isolated {
                println!(
                    "Link is left out: this system gives no network namespace with only loopback"
                );
            }
            test(isolated);
        },
    );
}
