//! The live view: what the band is doing, large enough to read from across a stage.

mod meters;
mod pads;
mod settings;
mod stage;
mod standing;
mod trace;

use egui::{Rect, Ui};

pub(super) use meters::meter_steps;
pub(super) use stage::{beat_of, count_text, tempo_text};
pub(super) use standing::Standing;
pub(super) use trace::Trace;

use super::look::layout::{CAPTIONED, Cut, card};
use super::look::style::{GAP, scale};
use super::moment::Moment;

pub(super) fn show(ui: &mut Ui, mut room: Rect, trace: &Trace, moment: &mut Moment) {
    let scale = scale(ui);
    let (gap, height) = (0.8 * GAP * scale, room.height());
    let settings = card(ui, room.cut_bottom((CAPTIONED + 2.0 * GAP) * scale, gap));
    let pads = room.cut_bottom(height * 0.1, gap);
    let mut gauges = room.cut_bottom((height * 0.17).max(88.0 * scale), gap);
    stage::show(ui, card(ui, room), moment);
    meters::show(
        ui,
        card(ui, gauges.cut_right(gauges.width() * 0.27, gap)),
        &moment.live,
        moment.controls.source,
    );
    trace.show(ui, card(ui, gauges));
    pads::show(ui, pads, moment);
    settings::show(ui, settings, moment);
}
