//! The follow module.
