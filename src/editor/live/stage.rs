//! The large readouts: state, tempo, count and phase.

use egui::{Align2, Color32, FontId, Pos2, Rect, Ui, pos2, vec2};

use super::Standing;
use crate::editor::look::layout::{Cut, readout};
use crate::editor::look::palette::{FAINT, MUTED, RAISED, TEXT, tint};
use crate::editor::look::style::{CORNER, GAP, TITLE, bold, medium, scale};
use crate::editor::moment::Moment;
use crate::engine::{Pulse, Source};
use crate::time::{Bpm, Seconds, Signature};

/// The height of Inter's digits, and the distance from their foot to the foot of their line, as
/// shares of the font's size.
const DIGIT_HEIGHT: f32 = 0.727;
const DESCENT: f32 = 0.241;
/// The largest type, in pixels. Ten such digits still leave room in the smallest font texture.
const LARGEST: f32 = 480.0;
const NOTHING: &str = "–";
/// A playhead that was put on a beat may be this much before it.
const SAMPLE: Seconds = Seconds(1.0 / 8000.0);

/// The beat in the bar, from 1.
pub fn beat_of(pulse: &Pulse) -> u32 {
    ((pulse.in_bar / pulse.signature.beat()) as u32).min(pulse.signature.numerator() - 1) + 1
}

/// The pulse, unless it is that of a playhead which stands still.
fn moving_pulse(moment: &Moment) -> Option<Pulse> {
    let has_playhead = matches!(moment.controls.source, Source::Map | Source::Host);
    moment
        .live
        .pulse
        .filter(|pulse| pulse.running || !has_playhead)
}

/// Bar and beat. A live clock counts bars only once receivers play, and a playhead that stands
/// still has its place in the map.
pub fn count_text(moment: &Moment) -> String {
    let in_map = || {
        let (map, playhead) = (&moment.kept.map, moment.playhead()?);
        let mapped =
            moment.controls.source == Source::Map && (map.start()?..map.end()?).contains(&playhead);
        map.phase_at(map.quarters_at(playhead + SAMPLE).filter(|_| mapped)?)
    };
    match (moving_pulse(moment), in_map()) {
        (Some(pulse), _) if pulse.running => format!("{}.{}", pulse.bar, beat_of(&pulse)),
        (Some(pulse), _) => format!("{NOTHING}.{}", beat_of(&pulse)),
        (None, Some(place)) => format!("{}.{}", place.bar, place.beat),
        (None, None) => NOTHING.into(),
    }
}

pub fn tempo_text(bpm: Bpm) -> String {
    format!("{:.1}", bpm.get())
}

pub(super) fn show(ui: &Ui, room: Rect, moment: &Moment) {
    let (scale, pulse) = (scale(ui), moment.live.pulse);
    let mut room = room.shrink2(vec2(GAP, 0.6 * GAP) * scale);
    let standing = Standing::of(&moment.live, &moment.controls);
    let height = room.height();
    state(ui, room.cut_top(height * 0.14, 0.0), &standing);
    phase(
        ui,
        room.cut_bottom(height * 0.2, 0.0),
        pulse.map_or(Signature::FOUR_FOUR, |pulse| pulse.signature),
        moving_pulse(moment),
        standing.colour,
    );

    let size = (room.height() * 0.76 / DIGIT_HEIGHT)
        .min(room.width() * 0.19)
        .min(LARGEST / ui.pixels_per_point());
    let size = (size / 8.0).floor() * 8.0;
    let foot = room.center().y + size * DIGIT_HEIGHT / 2.0;
    let ink = if pulse.is_some() { TEXT } else { FAINT };
    let tempo = pulse.map_or(NOTHING.into(), |pulse| tempo_text(pulse.bpm));
    let tempo = on_foot(
        ui,
        pos2(room.left() - size * 0.03, foot),
        Align2::LEFT_BOTTOM,
        &tempo,
        bold(size),
        ink,
    );
    on_foot(
        ui,
        pos2(tempo.right() + size * 0.06, foot),
        Align2::LEFT_BOTTOM,
        "BPM",
        bold(size * 0.15),
        MUTED,
    );

    let count = count_text(moment);
    let count_size = size
        * if count.chars().count() > 5 {
            0.44
        } else {
            0.56
        };
    on_foot(
        ui,
        pos2(room.right(), foot),
        Align2::RIGHT_BOTTOM,
        &count,
        bold(count_size),
        ink,
    );
    if let Some(pulse) = pulse {
        let (font, top) = (bold(size * 0.2), foot - size * DIGIT_HEIGHT);
        let corner = pos2(room.right() - size * 0.02, top + font.size * DIGIT_HEIGHT);
        on_foot(
            ui,
            corner,
            Align2::RIGHT_BOTTOM,
            &pulse.signature.to_string(),
            font,
            MUTED,
        );
    }
}

/// Text whose letters stand on `foot`, so that different sizes line up.
fn on_foot(ui: &Ui, foot: Pos2, anchor: Align2, text: &str, font: FontId, colour: Color32) -> Rect {
    readout(
        ui,
        (foot + vec2(0.0, font.size * DESCENT)).round(),
        anchor,
        text,
        font,
        colour,
    )
}

fn state(ui: &Ui, rect: Rect, standing: &Standing) {
    let size = rect.height() * 0.8;
    let lamp = rect.left_center() + vec2(size * 0.32, 0.0);
    ui.painter()
        .circle_filled(lamp, size * 0.3, standing.colour);
    readout(
        ui,
        lamp + vec2(size * 0.68, 0.0),
        Align2::LEFT_CENTER,
        standing.words,
        bold(size),
        standing.colour,
    );
    if !standing.advice.is_empty() {
        readout(
            ui,
            rect.right_center(),
            Align2::RIGHT_CENTER,
            standing.advice,
            medium(TITLE * scale(ui)),
            TEXT,
        );
    }
}

/// A cell for each beat, which flashes as it begins and fills as it passes, over a line that fills
/// with the bar.
fn phase(ui: &Ui, mut rect: Rect, signature: Signature, pulse: Option<Pulse>, colour: Color32) {
    let (scale, painter) = (scale(ui), ui.painter());
    let line = rect.cut_bottom(4.0 * scale, 7.0 * scale);
    painter.rect_filled(line, line.height(), RAISED);
    let cells = signature.numerator();
    let gap = (0.8 * GAP * scale).min(rect.width() / cells as f32 / 4.0);
    let pitch = (rect.width() + gap) / cells as f32;
    let corner = CORNER * scale;
    let passed = pulse.map(|pulse| (pulse.in_bar / signature.beat()) as f32);
    for cell in 0..cells {
        let left = rect.left() + pitch * cell as f32;
        let rect = rect.with_min_x(left).with_max_x(left + pitch - gap);
        let colour = if cell == 0 { TEXT } else { colour };
        match passed
            .map(|passed| passed - cell as f32)
            .filter(|phase| (0.0..1.0).contains(phase))
        {
            Some(phase) => {
                painter.rect_filled(
                    rect,
                    corner,
                    tint(colour, 0.3 + 0.7 * (1.0 - phase).powi(2)),
                );
                let filled = rect.with_max_x(rect.left() + phase * rect.width());
                painter
                    .with_clip_rect(filled)
                    .rect_filled(rect, corner, colour);
            }
            None => drop(painter.rect_filled(rect, corner, RAISED)),
        }
    }
    if let Some(passed) = passed {
        let filled =
            line.with_max_x(line.left() + line.width() * (passed / cells as f32).clamp(0.0, 1.0));
        painter.rect_filled(filled, line.height(), colour);
    }
}
