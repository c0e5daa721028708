//! The live follower, played to through the engine and judged by what it sent.

mod command;
mod controls;
mod count_ins;
mod grooves;
mod meters;
mod returns;
mod signals;
mod songs;
mod speech;
mod spill;
mod stage;
