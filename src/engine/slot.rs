//! One value that passes between the audio thread and the others, the latest winning.

use std::sync::{Mutex, MutexGuard, TryLockError};

/// Nobody ever sleeps on the mutex, so taking and releasing it is one atomic operation each and
/// never a system call. The audio thread does not wait at all: it tries again in the next block.
#[derive(Debug, Default)]
pub(super) struct Slot<T>(Mutex<T>);

impl<T> Slot<T> {
    pub fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    /// The value, unless another thread has it at this instant. Real-time safe.
    pub fn try_open(&self) -> Option<MutexGuard<'_, T>> {
        match self.0.try_lock() {
            Ok(value) => Some(value),
            Err(TryLockError::Poisoned(value)) => Some(value.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    /// The value. Not for the audio thread.
    pub fn open(&self) -> MutexGuard<'_, T> {
        loop {
            match self.try_open() {
                Some(value) => return value,
                None => std::thread::yield_now(),
            }
        }
    }
}
