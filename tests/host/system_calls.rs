//! Has the kernel stop any system call made inside a plugin's audio call, and aborts. A lock that
//! has to wait, a log line and a sleep are all system calls.

#[cfg(target_arch = "x86_64")]
pub use dispatch::watch_this_thread;

/// Only on x86-64 can Linux do it.
#[cfg(not(target_arch = "x86_64"))]
pub fn watch_this_thread() -> bool {
    false
}

#[cfg(target_arch = "x86_64")]
mod dispatch {
    use std::ffi::{c_int, c_ulong, c_void};

    use rig::host::real_time;

    use crate::apart;

    const PR_SET_SYSCALL_USER_DISPATCH: c_int = 59;
    const ON: c_ulong = 1;
    /// The length of the instruction that makes a system call.
    const INSTRUCTION: i64 = 2;
    const COMPLAINT: &str = "the plugin made a system call on the audio thread";

    /// Says whether this kernel can: Linux 5.11 and later.
    pub fn watch_this_thread() -> bool {
        let none: c_ulong = 0;
        // SAFETY: zero is a valid `sigaction`, the handler has the form that its flag asks for,
        // and the flag that the kernel will read lasts as long as this thread.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = caught as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO;
            libc::sigaction(libc::SIGSYS, &action, std::ptr::null_mut());
            libc::prctl(
                PR_SET_SYSCALL_USER_DISPATCH,
                ON,
                none,
                none,
                real_time::flag(),
            ) == 0
        }
    }

    unsafe extern "C" fn caught(_: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
        // SAFETY: the flag is this thread's own, and the kernel passes the interrupted context.
        let registers = unsafe {
            *real_time::flag() = false;
            &mut (*context.cast::<libc::ucontext_t>()).uc_mcontext.gregs
        };
        match registers[libc::REG_RAX as usize] {
            // Some virtual machines have no clock that can be read outside the kernel.
            libc::SYS_clock_gettime => registers[libc::REG_RIP as usize] -= INSTRUCTION,
            number => crate::abort(format_args!("{COMPLAINT}: number {number}")),
        }
    }

    #[test]
    fn the_watch_catches_a_system_call() {
        if !watch_this_thread() {
            return println!("this kernel cannot watch for system calls");
        }
        apart::assert_aborts_with(COMPLAINT, || {
            real_time::during(true, std::thread::yield_now)
        });
    }
}
