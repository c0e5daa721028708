//! Ctrl-C, a service manager's stop and a closed terminal all end the program in good order.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that is set when the process is asked to end.
pub(super) fn on_request() -> Result<Arc<AtomicBool>, ctrlc::Error> {
    let quit = Arc::<AtomicBool>::default();
    let asked = quit.clone();
    let under_nohup = ignore_hang_up();
    ctrlc::set_handler(move || asked.store(true, Ordering::Relaxed))?;
    if under_nohup {
        ignore_hang_up();
    }
    Ok(quit)
}

/// Says whether a closed terminal was being ignored already.
fn ignore_hang_up() -> bool {
    // SAFETY: ignoring a signal runs no code.
    #[cfg(unix)]
    return unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) == libc::SIG_IGN };
    #[cfg(not(unix))]
    false
}
