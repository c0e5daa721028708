//! A CLAP host without sound hardware.

pub mod bundle;
mod instance;
mod player;
pub mod real_time;
mod transport;

pub use instance::{Host, Instance, Requests};
pub use player::{Event, Input, Output, Player};
pub use transport::Transport;
