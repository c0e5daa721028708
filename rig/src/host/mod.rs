//! A CLAP host that needs no sound hardware.
