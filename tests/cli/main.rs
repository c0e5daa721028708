//! The program, run as a user runs it.

mod analyze;
mod bar_lines;
mod convert;
mod program;
mod shell;
