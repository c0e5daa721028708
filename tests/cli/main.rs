//! The program, run as a user runs it.

mod analyze;
mod convert;
mod program;
mod shell;
