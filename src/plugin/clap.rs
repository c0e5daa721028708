//! The CLAP entry point: nice-plug's wrapper, with its `process` put behind [`super::clap_events`].

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock};

use atomic_float::AtomicF64;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, Wrapper, clap_host, clap_plugin,
    clap_plugin_descriptor, clap_plugin_entry, clap_plugin_factory,
};

use super::{Barline, clap_events};

/// What the host holds. Both tables have the wrapper's `plugin_data`, so its extensions work on either.
#[repr(C)]
struct Instance {
    outer: clap_plugin,
    inner: clap_plugin,
    rate: AtomicF64,
}

static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Barline>);

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

// SAFETY: hosts look for this name, and nothing else in the library has it.
#[unsafe(no_mangle)]
#[used]
pub static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(factory),
};

extern "C" fn init(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Barline>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: a host passes a C string.
    if !id.is_null() && unsafe { CStr::from_ptr(id) } == CLAP_PLUGIN_FACTORY_ID {
        ptr::from_ref(&FACTORY).cast()
    } else {
        ptr::null()
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 {
        DESCRIPTOR.clap_plugin_descriptor()
    } else {
        ptr::null()
    }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: a host passes a C string.
    if host.is_null() || id.is_null() || unsafe { CStr::from_ptr(id) } != DESCRIPTOR.clap_id() {
        return ptr::null();
    }
    // SAFETY: CLAP has the host outlive the plugin.
    let wrapper = unsafe { Wrapper::<Barline>::new(host) };
    let inner = *wrapper.clap_plugin.borrow();
    // The wrapper's `destroy` takes this reference back.
    let _ = Arc::into_raw(wrapper);
    let outer = clap_plugin {
        activate: Some(activate),
        process: Some(process),
        destroy: Some(destroy),
        ..inner
    };
    Box::into_raw(Box::new(Instance {
        outer,
        inner,
        rate: AtomicF64::new(1.0),
    }))
    .cast()
}

unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate: f64,
    fewest: u32,
    most: u32,
) -> bool {
    // SAFETY: a host passes what `create` gave it, and the wrapper gets its own table.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        instance.rate.store(rate, Relaxed);
        instance
            .inner
            .activate
            .is_some_and(|activate| activate(&instance.inner, rate, fewest, most))
    }
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    call: *const clap_process,
) -> clap_process_status {
    // SAFETY: as in `activate`. The call and its event lists are valid until this returns.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        let (Some(process), Some(call)) = (instance.inner.process, call.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        clap_events::translated(call, instance.rate.load(Relaxed), |call| {
            process(&instance.inner, call)
        })
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: as in `activate`. A host destroys a plugin once, and calls nothing on it afterwards.
    unsafe {
        let instance = Box::from_raw(plugin.cast::<Instance>().cast_mut());
        if let Some(destroy) = instance.inner.destroy {
            destroy(&instance.inner);
        }
    }
}
