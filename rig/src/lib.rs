//! What the tests, the benchmarks and the demo share: a generated band and a CLAP host.

pub mod band;
pub mod host;
