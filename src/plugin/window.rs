//! The editor in the host's window.

use std::cell::RefCell;
use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard};

use egui::{Context, CursorIcon, Id, Pos2, Rect, Sense, Ui, Vec2, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{
    self as plugin, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::paint_resize_corner;
use nice_plug_egui::{
    EguiEditor, EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp,
    RepaintNotifier, create_egui_editor,
};

use super::closing::{Patient, WindowThread};
use super::desk::PluginDesk;
use crate::editor::{Editor, MAX_SIZE, MIN_SIZE};
use crate::mutex::lock;

/// The side of the corner that resizes the window, in points.
const CORNER: f32 = 14.0;

/// nice-plug's egui window cannot be told a size once it is made, so this makes it anew when a
/// loaded state has brought another.
pub(super) struct Window {
    desk: Arc<PluginDesk>,
    editor: Arc<Mutex<Editor>>,
    thread: WindowThread,
    made: RefCell<Option<(Arc<EguiEditorState>, EguiEditor<App>)>>,
}

impl Window {
    pub fn new(desk: PluginDesk) -> Self {
        let desk = Arc::new(desk);
        let editor = Editor::new(desk.clone(), desk.state.take.clone());
        Self {
            desk,
            editor: Arc::new(Mutex::new(editor)),
            thread: WindowThread::default(),
            made: RefCell::default(),
        }
    }

    fn with_current<T>(&self, call: impl FnOnce(&EguiEditor<App>) -> T) -> Option<T> {
        let size = logical(*self.desk.state.size());
        let stale = |state: &EguiEditorState| !state.is_open() && state.logical_size() != size;
        if self.made.borrow().as_ref().is_none_or(|made| stale(&made.0))
            // A host may ask the size from inside `spawn`.
            && let Ok(mut made) = self.made.try_borrow_mut()
        {
            let (state, repaint) = (
                EguiEditorState::from_size(size, 1.0),
                RepaintNotifier::new(),
            );
            let settings = EguiNiceSettings::new()
                .with_tile("Barline")
                .with_resize_hint(plugin::Editor::resize_hint(self));
            let app = App {
                desk: self.desk.clone(),
                editor: self.editor.clone(),
                thread: self.thread.clone(),
                repaint: repaint.clone(),
                grip: Vec2::ZERO,
            };
            *made = create_egui_editor(state.clone(), repaint, settings, app)
                .map(|editor| (state, editor));
        }
        self.made.borrow().as_ref().map(|made| call(&made.1))
    }
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl plugin::Editor for Window {
    type Handle = Patient<EguiEditorHandle>;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let spawned =
            self.with_current(|editor| editor.spawn(parent, wait_for_parent, scale, context, host));
        let spawned = spawned.ok_or("the editor could not be made")??;
        Ok(Patient::around(spawned, self.thread.clone()))
    }

    fn size(&self) -> NativeSize<u32> {
        let least = || NativeSize::from_size(logical(MIN_SIZE).into(), 1.0);
        self.with_current(plugin::Editor::size)
            .unwrap_or_else(least)
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable()
            .with_min_max_logical_size(Some(logical(MIN_SIZE)), Some(logical(MAX_SIZE)))
    }
}

struct App {
    desk: Arc<PluginDesk>,
    editor: Arc<Mutex<Editor>>,
    thread: WindowThread,
    repaint: RepaintNotifier,
    /// From the pointer to the window's corner, while that is dragged.
    grip: Vec2,
}

impl App {
    fn editor(&self) -> MutexGuard<'_, Editor> {
        lock(&self.editor)
    }

    /// Not every host gives a plugin's window a frame to drag.
    fn corner(&mut self, ui: &Ui, corner: Pos2) {
        let area = Rect::from_min_max(corner - Vec2::splat(CORNER), corner);
        let handle = ui
            .interact(area, ui.scope_id().with("corner"), Sense::drag())
            .on_hover_cursor(CursorIcon::ResizeNwSe);
        if let Some(pointer) = handle.interact_pointer_pos() {
            if handle.drag_started() {
                self.grip = corner - pointer;
            } else if handle.dragged() {
                let size = (pointer + self.grip).to_vec2().clamp(MIN_SIZE, MAX_SIZE);
                ui.send_viewport_cmd(ViewportCommand::InnerSize(size));
            }
        }
        paint_resize_corner(ui, &handle);
    }
}

impl NiceEguiApp for App {
    fn build(&mut self, ctx: Context, host: GuiContext, _: &mut Frame) -> Result<(), HandlerError> {
        self.thread.register();
        *self.desk.host() = Some(host);
        self.editor().opened(&ctx);
        let repaint = self.repaint.clone();
        let watch = self.editor().watch(move || repaint.request_repaint());
        // nice-plug never says that a window has closed, but the window's memory goes with it.
        ctx.data_mut(|memory| memory.insert_temp(Id::NULL, Arc::new(Mutex::new(watch))));
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        let corner = ui.max_rect().max;
        self.editor().ui(ui);
        self.corner(ui, corner);
    }

    fn resized(&mut self, size: WindowSize) {
        *self.desk.state.size() = vec2(size.logical.width as f32, size.logical.height as f32);
    }
}
