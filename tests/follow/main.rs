//! The live follower, played to through the engine and judged by what it sent.

mod audience;
mod breaks;
mod clicks;
mod command;
mod controls;
mod count_ins;
mod figures;
mod given;
mod grooves;
mod machine;
mod meters;
mod one;
mod openings;
mod returns;
mod signals;
mod songs;
mod spill;
mod stage;
mod taps;
