//! Locking, for every thread but the audio thread.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks even after a holder has panicked, so that one thread's panic does not spread to the others.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
