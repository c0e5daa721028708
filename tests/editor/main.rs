//! The real editor on a virtual X server: inside a CLAP host, and as `barline open`.

#![cfg(all(feature = "plugin", target_os = "linux"))]

mod application;
mod hosted;
mod screen;
