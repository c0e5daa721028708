//! The editor in a window of its own.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use egui::{Context, Ui, Vec2, ViewportCommand};
use nice_plug_egui::baseview::dpi::LogicalSize;
use nice_plug_egui::baseview::{self, HandlerError};
use nice_plug_egui::{App, EguiWindow, EguiWindowSettings, Frame, RepaintNotifier};

use crate::cli::Failure;
use crate::editor::{DEFAULT_SIZE, Editor, MIN_SIZE};

/// How soon a request to quit is noticed.
const QUIT_POLL: Duration = Duration::from_millis(100);

struct Shown {
    editor: Arc<Mutex<Option<Editor>>>,
    quit: Arc<AtomicBool>,
}

impl Shown {
    fn with_editor(&self, visit: impl FnOnce(&mut Editor)) {
        if let Some(editor) = self
            .editor
            .lock()
            .ok()
            .as_deref_mut()
            .and_then(Option::as_mut)
        {
            visit(editor);
        }
    }
}

impl App for Shown {
    fn build(&mut self, ctx: Context, _: &mut Frame) -> Result<(), HandlerError> {
        self.with_editor(|editor| editor.opened(&ctx));
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        self.with_editor(|editor| editor.ui(ui));
        if self.quit.load(Ordering::Relaxed) {
            ui.send_viewport_cmd(ViewportCommand::Close);
        }
    }
}

/// Shows `editor` until its window is closed or `quit` is set, and gives it back.
pub(in crate::cli) fn show(
    title: &str,
    editor: Editor,
    quit: Arc<AtomicBool>,
) -> Result<Editor, Failure> {
    // SAFETY: only the `barline` program calls this, never the plugin inside a host.
    unsafe { baseview::assume_standalone_in_process() };
    let repaint = RepaintNotifier::new();
    let size = |size: Vec2| LogicalSize::new(size.x, size.y);
    let settings = EguiWindowSettings::new()
        .with_title(title)
        .with_size(size(DEFAULT_SIZE))
        .with_min_size(Some(size(MIN_SIZE)))
        .with_repaint_notifier(repaint.clone());
    let woken = repaint.clone();
    let _watch = editor.watch(move || woken.request_repaint());
    let editor = Arc::new(Mutex::new(Some(editor)));
    let shown = Shown {
        editor: Arc::clone(&editor),
        quit: Arc::clone(&quit),
    };

    let (open, closed) = std::sync::mpsc::channel::<()>();
    let outcome = std::thread::scope(|scope| {
        scope.spawn(move || {
            while closed.recv_timeout(QUIT_POLL) == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
            {
                repaint.request_repaint_with(quit.load(Ordering::Relaxed));
            }
        });
        let _open = open;
        EguiWindow::create(settings, shown)?.run_until_closed()
    });
    outcome.map_err(|error| Failure::new(format_args!("the window cannot be opened: {error}")))?;
    let editor = editor.lock().ok().and_then(|mut editor| editor.take());
    editor.ok_or_else(|| Failure::new("a fault in Barline closed the window"))
}
