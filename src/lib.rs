//! Barline makes machines follow musicians.
