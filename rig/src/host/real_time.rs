//! Marks the stretches in which a plugin must keep to real-time rules, for a test that watches.

use std::cell::Cell;

thread_local! {
    static BINDING: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is inside a plugin's audio call. It may be asked from an allocator.
pub fn is_binding() -> bool {
    BINDING.get()
}

/// Where this thread keeps the answer of [`is_binding`], for the kernel to read.
pub fn flag() -> *mut bool {
    BINDING.with(Cell::as_ptr)
}

/// Runs `call` with the rules `binding` or not.
pub fn during<T>(binding: bool, call: impl FnOnce() -> T) -> T {
    let before = BINDING.replace(binding);
    let result = call();
    BINDING.set(before);
    result
}
