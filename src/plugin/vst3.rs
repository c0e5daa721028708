//! The VST3 entry point: nice-plug's wrapper, with other names for its MIDI parameters.
//!
//! VST3 delivers controllers as 2080 hidden parameters. Some hosts know those only by JUCE's name
//! for them, "MIDI CC …". Under another name pedalboard tries every value of each, for minutes.

use std::ffi::c_void;
use std::sync::OnceLock;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IEditController, IEditControllerVtbl, ParameterInfo,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IPluginFactory, IPluginFactory2, IPluginFactory2Trait, IPluginFactory3,
    IPluginFactory3Trait, IPluginFactoryTrait, PClassInfo, PClassInfo2, PClassInfoW, PFactoryInfo,
    kInvalidArgument, kNoInterface, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};

use super::Barline;

/// How the wrapper's names begin, and what is put in its place.
const WRAPPERS_PREFIX: &str = "MIDI Ch.";
const KNOWN_PREFIX: &str = "MIDI CC Ch.";

/// The wrapper's own table of controller methods, and the one that hosts get.
static TABLES: OnceLock<[IEditControllerVtbl; 2]> = OnceLock::new();

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a question about the class at `index`. There is only one.
///
/// # Safety
/// `place` must be null or valid for writing.
unsafe fn describe<T>(index: i32, place: *mut T, description: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the caller's promise.
    unsafe { place.write(description) };
    kResultOk
}

// SAFETY: in these three traits, a host passes pointers that are null or valid, and ids of 16 bytes.
impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        unsafe { describe(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        unsafe { describe(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        made: *mut *mut c_void,
    ) -> tresult {
        if unsafe { class.cast::<[u8; 16]>().as_ref() } != Some(self.0.cid)
            || interface.is_null()
            || made.is_null()
        {
            return kInvalidArgument;
        }
        let wrapper = ComWrapper::new(Wrapper::<Barline>::new());
        let Some(controller) = wrapper
            .as_com_ref::<IEditController>()
            .map(|controller| controller.as_ptr())
        else {
            return kNoInterface;
        };
        // SAFETY: the pointer to the table is in the new object, which nobody else has yet. The
        // new table differs in one method, and lives for ever.
        unsafe {
            let own = *(*controller).vtbl;
            let tables = TABLES.get_or_init(|| {
                [
                    own,
                    IEditControllerVtbl {
                        getParameterInfo: parameter_info,
                        ..own
                    },
                ]
            });
            (*controller).vtbl = &tables[1];
            (own.base.base.queryInterface)(controller.cast(), interface.cast(), made)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        unsafe { describe(index, info, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        unsafe { describe(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

unsafe extern "system" fn parameter_info(
    this: *mut IEditController,
    index: i32,
    info: *mut ParameterInfo,
) -> tresult {
    // SAFETY: these are the host's arguments for the wrapper's method, which fills `info` if it succeeds.
    unsafe {
        let result = TABLES.get().map_or(kInvalidArgument, |[own, _]| {
            (own.getParameterInfo)(this, index, info)
        });
        if result == kResultOk {
            rename(&mut (*info).title);
            rename(&mut (*info).shortTitle);
        }
        result
    }
}

fn rename(title: &mut [u16]) {
    if let Some(rest) = String::from_utf16_lossy(title).strip_prefix(WRAPPERS_PREFIX) {
        // The rest ends in zeros, of which a few are dropped.
        let new = KNOWN_PREFIX.encode_utf16().chain(rest.encode_utf16());
        title
            .iter_mut()
            .zip(new)
            .for_each(|(unit, new)| *unit = new);
    }
}

// SAFETY: hosts look for the names below, and nothing else in the library has them.
#[unsafe(export_name = "GetPluginFactory")]
extern "system" fn factory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Barline>()))
        .to_com_ptr::<IPluginFactory>();
    factory.map_or(std::ptr::null_mut(), |factory| factory.into_raw())
}

/// Except on Windows a host also passes the library's handle, which the C convention lets this ignore.
#[cfg_attr(
    all(unix, not(target_os = "macos")),
    unsafe(export_name = "ModuleEntry")
)]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
extern "system" fn enter() -> bool {
    nice_plug::wrapper::setup_logger::<Barline>();
    true
}

#[cfg_attr(
    all(unix, not(target_os = "macos")),
    unsafe(export_name = "ModuleExit")
)]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
extern "system" fn leave() -> bool {
    true
}
