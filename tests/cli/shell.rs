//! How the program behaves in a shell.

use crate::program::{Folder, loose_beats};

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::new();
    folder.put("a.beats", loose_beats());
    for args in [
        "convert a.beats",
        "convert a.beats -o -",
        "completions bash",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(folder.run_into(args, writer).succeeds().err, "", "{args}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_failure() {
    let folder = Folder::new();
    folder.put("a.beats", loose_beats());
    let full = std::fs::File::options()
        .write(true)
        .open("/dev/full")
        .unwrap();
    folder
        .run_into("convert a.beats -o -", full)
        .fails(1, "os error 28");
}

#[test]
fn wrong_arguments_exit_with_2() {
    for args in [
        "",
        "dance",
        "convert",
        "convert a.beats --signature 4/5",
        "convert a.beats -o a --to sqlite",
    ] {
        let outcome = Folder::new().run(args);
        assert_eq!(
            (outcome.code, outcome.out.as_str()),
            (Some(2), ""),
            "{args}"
        );
    }
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Folder::new()
            .run(&format!("completions {shell}"))
            .succeeds()
            .out;
        assert!(
            script.contains("convert") && script.contains("sample-rate"),
            "{shell}"
        );
    }
}
