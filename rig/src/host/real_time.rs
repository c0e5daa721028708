//! Marks the stretches in which a plugin must keep to real-time rules, for a test that watches.

use std::cell::Cell;

thread_local! {
    static BINDING: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is inside a plugin's audio call. It may be asked from an allocator.
pub fn is_binding() -> bool {
    BINDING.get()
}

/// Runs `call` with the rules `binding` or not.
pub fn during<T>(binding: bool, call: impl FnOnce() -> T) -> T {
    let before = BINDING.replace(binding);
    let result = call();
    BINDING.set(before);
    result
}
