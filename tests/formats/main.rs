//! The formats, through the public `read` and `write`.

mod damage;
mod dawproject;
mod desk;
mod frozen;
mod maps;
mod midi;
mod mixxx;
mod rekordbox;
mod renders;
mod round_trips;
mod safety;
mod text;
