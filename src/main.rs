//! The `barline` program.

fn main() -> std::process::ExitCode {
    barline::cli::main()
}
