//! A window whose closing waits for its thread to end.
//!
//! On X11, baseview leaves the thread running if it stops listening just as it is asked to close. A host that
//! then unloads the library, or quits, would crash in it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{
    EditorHandle, Modifiers, ParentWindowHandle, SpawnedEditor, VirtualKeyCode,
};

use crate::mutex::lock;

/// How long the host is kept waiting for a thread that hangs.
const PATIENCE: Duration = Duration::from_secs(5);

/// The window's thread, as its folder in `/proc`. Other systems have no such folder, and no such thread.
#[derive(Clone, Default)]
pub(super) struct WindowThread(Arc<Mutex<Option<PathBuf>>>);

impl WindowThread {
    /// Call it on that thread.
    pub fn register(&self) {
        *lock(&self.0) = this_thread();
    }
}

fn this_thread() -> Option<PathBuf> {
    std::fs::canonicalize("/proc/thread-self").ok()
}

/// Waits for the thread when it is dropped.
pub(super) struct Awaited(WindowThread);

impl Drop for Awaited {
    fn drop(&mut self) {
        let thread = lock(&self.0.0).take();
        let Some(thread) = thread.filter(|thread| Some(thread) != this_thread().as_ref()) else {
            return;
        };
        let began = Instant::now();
        while thread.exists() && began.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// Passes every call on. Its window is a pair, which is dropped in order.
pub(super) struct Patient<H>(H);

impl<H: EditorHandle> Patient<H> {
    pub fn around(spawned: SpawnedEditor<H>, thread: WindowThread) -> SpawnedEditor<Self> {
        SpawnedEditor {
            handle: Self(spawned.handle),
            window: (spawned.window, Awaited(thread)),
        }
    }
}

impl<H: EditorHandle> EditorHandle for Patient<H> {
    type Window = (H::Window, Awaited);
    type Error = H::Error;

    fn run_until_closed(window: Self::Window) -> Result<(), H::Error> {
        H::run_until_closed(window.0)
    }

    fn set_parent(
        &self,
        parent: ParentWindowHandle,
        window: &Self::Window,
    ) -> Result<(), H::Error> {
        self.0.set_parent(parent, &window.0)
    }

    fn show(&self, window: &Self::Window) -> Result<(), H::Error> {
        self.0.show(&window.0)
    }

    fn hide(&self, window: &Self::Window) -> Result<(), H::Error> {
        self.0.hide(&window.0)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Result<(), H::Error> {
        self.0.set_size(size, &window.0)
    }

    fn host_main_thread_callback(&self, window: &Self::Window) {
        self.0.host_main_thread_callback(&window.0);
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &window.0)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Self::Window) -> Result<(), H::Error> {
        self.0.set_fallback_scale_factor(scale, &window.0)
    }

    fn on_virtual_key_from_host(
        &self,
        key: VirtualKeyCode,
        is_down: bool,
        modifiers: Modifiers,
    ) -> bool {
        self.0.on_virtual_key_from_host(key, is_down, modifiers)
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.0.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn closing_outlasts_a_thread_that_nobody_joins() {
        let (thread, (says, hears)) = (WindowThread::default(), mpsc::channel());
        let awaited = Awaited(thread.clone());
        std::thread::spawn(move || {
            thread.register();
            says.send("open").unwrap();
            std::thread::sleep(Duration::from_millis(100));
            says.send("closed").unwrap();
        });
        assert_eq!(hears.recv(), Ok("open"));
        drop(awaited);
        assert_eq!(hears.try_recv(), Ok("closed"));
    }
}
