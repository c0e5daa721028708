//! The row under the lanes, where the values of what is chosen are typed.

use egui::{Rect, Ui};

use super::Timeline;
use super::action::Action;
use super::place::{Focus, Reach};
use crate::editor::look::button::Button;
use crate::editor::look::choice::{list, menu, segments};
use crate::editor::look::layout::{captioned, from_left, from_right};
use crate::editor::look::style::{ROW, scale};
use crate::editor::moment::Moment;
use crate::editor::typed::{self, bpm_text};
use crate::follow::whole::Direction;
use crate::map::{Accents, Edit, Marker, Pin, Shape};
use crate::time::Signature;

const REACHES: [(Reach, &str); 3] = [
    (Reach::Region, "Region"),
    (Reach::Onward, "From here"),
    (Reach::Selection, "Selection"),
];
const SHAPES: [(Shape, &str, &str); 3] = [
    (Shape::Hold, "Step", "Keep this tempo until the next point"),
    (
        Shape::Linear,
        "Ramp",
        "Move evenly to the next point's tempo",
    ),
    (
        Shape::Cubic,
        "Ease",
        "Ease out of this tempo and into the next",
    ),
];
const PINS: [(Pin, &str, &str); 2] = [
    (
        Pin::Beat,
        "Beat",
        "It moves with its bar when the tempo changes",
    ),
    (
        Pin::Time,
        "Time",
        "It keeps its time when the tempo changes",
    ),
];

impl Timeline {
    pub(super) fn inspector(&mut self, ui: &mut Ui, room: Rect, moment: &mut Moment) {
        let row = &mut from_left(ui, room);
        let corner = &mut from_right(ui, room.with_min_y(room.bottom() - ROW * scale(ui)));
        let edit = match self.place.focus {
            Focus::Grid => self.inspect_grid(row, corner, moment),
            Focus::Tapping(_) => return self.inspect_taps(row, corner, moment),
            Focus::Point => self.inspect_point(row, moment),
            Focus::Marker(index) => inspect_marker(row, index, moment),
            Focus::Placing => {
                self.inspect_placing(row, moment);
                None
            }
        };
        if let Some(edit) = edit.filter(|edit| moment.edit(edit)) {
            self.after(&edit, moment);
        }
        if matches!(
            self.place.focus,
            Focus::Point | Focus::Marker(_) | Focus::Placing
        ) {
            if Button::new("Done").clicked(corner) {
                self.place.focus = Focus::Grid;
            }
            if matches!(self.place.focus, Focus::Point | Focus::Marker(_))
                && Button::new("Delete").clicked(corner)
            {
                self.act(Action::Delete, moment);
            }
        }
    }

    fn inspect_grid(&mut self, row: &mut Ui, corner: &mut Ui, moment: &mut Moment) -> Option<Edit> {
        if Button::new("Tap a bar")
            .hint("Mark the beats of one bar and get a signature for it")
            .clicked(corner)
        {
            self.act(Action::TapBar, moment);
        }
        let map = &moment.kept.map;
        let Some((region, bar)) = self.place.region(map).zip(self.place.bar(map)) else {
            let bpm = captioned(row, "Tempo", |ui| {
                moment.ask(ui, ("Tempo", 74.0), "", typed::bpm)
            })?;
            let signature = moment
                .controls
                .follow
                .signature
                .unwrap_or(Signature::FOUR_FOUR);
            return Some(Edit::CreateRegion {
                start: self.place.cursor,
                bpm,
                signature,
            });
        };
        let reaches = &REACHES[..2 + usize::from(self.place.selection.is_some())];
        captioned(row, "Apply to", |ui| {
            list(ui, "Apply to", &mut self.place.reach, reaches)
        });
        let scope = self.place.scope();
        let bpm = captioned(row, "Tempo", |ui| {
            moment.ask(ui, ("Tempo", 74.0), &bpm_text(region.bpm), typed::bpm)
        });
        let signature = captioned(row, "Signature", |ui| {
            let signature = moment.ask(
                ui,
                ("Signature", 56.0),
                &region.signature.to_string(),
                str::parse,
            );
            list(
                ui,
                "A new signature keeps",
                &mut self.keeps_bars,
                &[(false, "Keep tempo"), (true, "Keep bars")],
            );
            signature
        });
        let accents = captioned(row, "Beats on", |ui| {
            moment.ask(
                ui,
                ("Accented steps", 84.0),
                &accents_text(region.accents),
                accents,
            )
        });
        captioned(row, "", |ui| {
            menu(ui, Button::menu("Edit"), |ui| self.edit_menu(ui, moment))
        });
        captioned(row, &format!("Infer from bar {}", bar.number), |ui| {
            let heard = moment.kept.evidence.span().is_some() && moment.kept.busy.is_none();
            for (direction, name, text) in [
                (Direction::Left, "Infer left", "Left"),
                (Direction::Right, "Infer right", "Right"),
            ] {
                let hint =
                    "Listen again from this bar, in its tempo and signature. What you set stays";
                if Button::new(name)
                    .text(text)
                    .hint(hint)
                    .enabled(heard)
                    .clicked(ui)
                {
                    self.act(Action::Infer(direction), moment);
                }
            }
        });
        let signed = |signature| {
            if self.keeps_bars {
                Edit::RefillBars { scope, signature }
            } else {
                Edit::SetSignature { scope, signature }
            }
        };
        let accented = |accents| Edit::SetAccents { scope, accents };
        bpm.map(|bpm| Edit::SetBpm { scope, bpm })
            .or(signature.map(signed))
            .or(accents.map(accented))
    }

    fn inspect_point(&self, row: &mut Ui, moment: &mut Moment) -> Option<Edit> {
        let map = &moment.kept.map;
        let (point, region) = map
            .region_at(self.place.cursor)
            .zip(self.place.region(map))?;
        let bpm = captioned(row, "Tempo point", |ui| {
            moment.ask(ui, ("Point tempo", 90.0), &bpm_text(region.bpm), typed::bpm)
        });
        let time = captioned(row, "Time", |ui| {
            moment.ask(
                ui,
                ("Point time", 104.0),
                &region.start.text(3),
                typed::time,
            )
        });
        let before = if region.shape() == Shape::LinearInTime {
            Shape::Linear
        } else {
            region.shape()
        };
        let mut shape = before;
        captioned(row, "To the next", |ui| segments(ui, &mut shape, &SHAPES));
        if shape != before {
            return Some(Edit::SetShape { point, shape });
        }
        let moved = Edit::MovePoint {
            point,
            time: time.unwrap_or(region.start),
            bpm: bpm.unwrap_or(region.bpm),
        };
        (bpm.is_some() || time.is_some()).then_some(moved)
    }

    fn inspect_placing(&mut self, row: &mut Ui, moment: &mut Moment) {
        let (map, unplaced) = (&moment.kept.map, moment.kept.unplaced_from);
        let first = unplaced
            .or(map.start())
            .and_then(|from| map.beats_from(from).find(|beat| beat.position == 1));
        let shown = first.map(|beat| beat.time.text(3)).unwrap_or_default();
        let time = captioned(row, "First downbeat at", |ui| {
            let time = moment.ask(ui, ("First downbeat", 120.0), &shown, typed::time);
            ui.weak(match unplaced {
                Some(_) => {
                    "Moves what was played with the host stopped to this time on its timeline."
                }
                None => "Moves the whole take, with what it heard, to this time.",
            });
            time
        });
        if time
            .and_then(|time| moment.status.check(moment.take.place(time)))
            .is_some()
        {
            self.start_over();
        }
    }
}

fn inspect_marker(row: &mut Ui, index: usize, moment: &mut Moment) -> Option<Edit> {
    let before = moment.kept.map.markers().get(index)?;
    let name = captioned(row, "Marker", |ui| {
        moment.ask(
            ui,
            ("Marker name", 220.0),
            &before.name,
            str::parse::<String>,
        )
    });
    let time = captioned(row, "Time", |ui| {
        moment.ask(
            ui,
            ("Marker time", 104.0),
            &before.time.text(3),
            typed::time,
        )
    });
    let mut marker = Marker::new(
        name.as_ref().unwrap_or(&before.name),
        time.unwrap_or(before.time),
        before.pin,
    );
    captioned(row, "Pinned to", |ui| segments(ui, &mut marker.pin, &PINS));
    (marker != *before).then_some(Edit::ChangeMarker { index, marker })
}

const EVERY_STEP: &str = "All";

/// The steps of a template as a musician counts them, from 1.
pub(super) fn accents_text(accents: Accents) -> String {
    let steps: Vec<_> = accents.steps().map(|step| (step + 1).to_string()).collect();
    if steps.is_empty() {
        EVERY_STEP.into()
    } else {
        steps.join(" ")
    }
}

fn accents(text: &str) -> Result<Accents, String> {
    let words = text
        .split([' ', ',', ';'])
        .filter(|word| !word.is_empty() && !word.eq_ignore_ascii_case(EVERY_STEP));
    let step = |word: &str| {
        let number = word
            .parse()
            .ok()
            .filter(|number| (1..=Signature::MOST_BEATS).contains(number));
        number
            .map(|number: u32| number - 1)
            .ok_or_else(|| format!("“{word}” is not a step of a bar; type them as in 1 5 8"))
    };
    words
        .map(step)
        .collect::<Result<Vec<_>, _>>()
        .map(Accents::new)
}
