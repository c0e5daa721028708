//! The program, run as a user runs it.

mod convert;
mod program;
mod shell;
