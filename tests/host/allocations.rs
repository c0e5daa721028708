//! Takes the place of the C library's allocator for this whole process, the loaded plugin and its
//! wrapper included, and aborts if it is called inside a plugin's audio call.
#![cfg(target_env = "gnu")]

use std::ffi::{CStr, c_int, c_void};

use rig::host::real_time;

unsafe extern "C" {
    fn __libc_malloc(size: usize) -> *mut c_void;
    fn __libc_calloc(count: usize, size: usize) -> *mut c_void;
    fn __libc_realloc(memory: *mut c_void, size: usize) -> *mut c_void;
    fn __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    fn __libc_free(memory: *mut c_void);
}

const COMPLAINT: &str = "the plugin allocated or freed on the audio thread";

fn watch() {
    if real_time::is_binding() && real_time::during(false, plugin_is_on_the_stack) {
        real_time::during(false, || crate::abort(COMPLAINT));
    }
}

/// vst3-host allocates for itself on its way into the plugin.
fn plugin_is_on_the_stack() -> bool {
    let mut frames = [std::ptr::null_mut(); 64];
    // SAFETY: `backtrace` fills no more than it is given, and `dladdr` takes any address and
    // leaves the name null or a C string.
    unsafe {
        let depth = libc::backtrace(frames.as_mut_ptr(), frames.len() as c_int);
        frames[..depth as usize].iter().any(|frame| {
            let mut found: libc::Dl_info = std::mem::zeroed();
            libc::dladdr(*frame, &mut found);
            !found.dli_fname.is_null() && {
                let file = CStr::from_ptr(found.dli_fname).to_bytes();
                file.ends_with(b"/Barline.clap") || file.ends_with(b"/Barline.so")
            }
        })
    }
}

macro_rules! watched {
    ($($name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? = $call:expr;)+) => {$(
        // SAFETY: each has the signature of the function that it replaces, and passes its
        // arguments on to the C library's own.
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? {
            watch();
            real_time::during(false, || unsafe { $call })
        }
    )+};
}

watched! {
    malloc(size: usize) -> *mut c_void = __libc_malloc(size);
    calloc(count: usize, size: usize) -> *mut c_void = __libc_calloc(count, size);
    realloc(memory: *mut c_void, size: usize) -> *mut c_void = __libc_realloc(memory, size);
    free(memory: *mut c_void) = __libc_free(memory);
    posix_memalign(memory: *mut *mut c_void, alignment: usize, size: usize) -> c_int = {
        *memory = __libc_memalign(alignment, size);
        if (*memory).is_null() { libc::ENOMEM } else { 0 }
    };
}

#[test]
fn the_watch_catches_an_allocation_inside_the_plugin() {
    crate::apart::assert_aborts_with(COMPLAINT, || {
        let mut plugin = crate::barline(&[]);
        let id = plugin.parameters().unwrap()[0].1;
        let params: clack_extensions::params::PluginParams = plugin.extension().unwrap();
        // Only the plugin allocates here, to write a value as text.
        real_time::during(true, || {
            params
                .value_to_text(&plugin.plugin.plugin_handle(), id, 0.0, &mut [0; 64])
                .is_ok()
        });
    });
}
