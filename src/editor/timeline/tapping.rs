//! Tapping one bar, and the signature that is proposed for it.

use egui::{Key, Modifiers, Painter, Stroke, Ui, pos2};

use super::Timeline;
use super::inspector::accents_text;
use super::lanes::Lanes;
use super::place::Focus;
use super::snap::Snap;
use crate::editor::look::button::Button;
use crate::editor::look::layout::captioned;
use crate::editor::look::palette::{AMBER, CORAL, MINT, SKY};
use crate::editor::look::style::{ROW, scale};
use crate::editor::moment::{Moment, pressed};
use crate::editor::status::sentence;
use crate::map::{Proposal, Refusal, TempoMap};
use crate::take::Snapshot;
use crate::time::{Seconds, Signature};

/// A tap this close to an onset was meant for it. A hand is rarely further off, and sixteenths
/// are rarely closer together than twice this.
const HAND: Seconds = Seconds(0.05);

#[derive(Clone, Debug, Default)]
pub(super) struct Tapping {
    /// In order. The first and the last are downbeats.
    taps: Vec<Seconds>,
    /// What the user put in place of the proposed signature.
    signature: Option<Signature>,
}

impl Tapping {
    pub fn proposal(&self, map: &TempoMap) -> Result<Proposal, Refusal> {
        match self.signature {
            Some(signature) => Proposal::snap(&self.taps, signature),
            None => map.propose(&self.taps),
        }
    }

    /// Removes the tap within `reach` of `time`, or else adds one.
    pub fn toggle(&mut self, time: Seconds, reach: Seconds, snap: Snap, kept: &Snapshot) {
        match self
            .taps
            .iter()
            .position(|&tap| (tap - time).abs() <= reach)
        {
            Some(index) => drop(self.taps.remove(index)),
            None => self.add(time, snap, kept),
        }
    }

    pub fn take_back(&mut self) {
        self.taps.pop();
    }

    /// The grid is what is being corrected, so a tap is pulled to onsets and never to beats.
    fn add(&mut self, time: Seconds, snap: Snap, kept: &Snapshot) {
        let time = if snap == Snap::Off {
            time
        } else {
            Snap::Onsets.pull(kept, time, HAND)
        };
        if self.taps.iter().all(|&tap| (tap - time).abs() > HAND) {
            self.taps
                .insert(self.taps.partition_point(|&tap| tap < time), time);
        }
    }

    pub fn paint(&self, painter: &Painter, lanes: &Lanes) {
        for (index, &tap) in self.taps.iter().enumerate() {
            let x = lanes.axis.x(tap);
            let radius = if index == 0 || index + 1 == self.taps.len() {
                6.0
            } else {
                4.0
            };
            painter.vline(x, lanes.wave.y_range(), Stroke::new(1.5 * lanes.scale, SKY));
            painter.circle_filled(
                pos2(x, lanes.wave.top() + 7.0 * lanes.scale),
                radius * lanes.scale,
                SKY,
            );
        }
    }
}

impl Timeline {
    pub(super) fn inspect_taps(&mut self, row: &mut Ui, corner: &mut Ui, moment: &mut Moment) {
        let Focus::Tapping(tapping) = &mut self.place.focus else {
            return;
        };
        captioned(row, &format!("{} taps", tapping.taps.len()), |ui| {
            let (_, rect) = ui.allocate_space(egui::vec2(80.0, ROW) * scale(ui));
            let playhead = moment.playhead().filter(|_| moment.live.host_playing);
            let pad = Button::new("Tap")
                .coloured(AMBER)
                .enabled(playhead.is_some())
                .hint("Tap along while the take plays (T)");
            let struck = pad.struck(ui, rect) || pressed(ui, Modifiers::NONE, Key::T);
            if let Some(playhead) = playhead.filter(|_| struck) {
                tapping.add(playhead, self.snap, moment.kept);
            }
        });
        let proposal = tapping.proposal(&moment.kept.map);
        if tapping.taps.len() > 1 {
            captioned(row, "Signature", |ui| {
                let shown = proposal
                    .as_ref()
                    .map(|proposal| proposal.signature.to_string())
                    .unwrap_or_default();
                let read = |text: &str| {
                    (!text.trim().is_empty())
                        .then(|| text.parse::<Signature>())
                        .transpose()
                };
                tapping.signature = moment
                    .ask(ui, ("Proposed signature", 66.0), &shown, read)
                    .unwrap_or(tapping.signature);
            });
        }
        captioned(row, "", |ui| match &proposal {
            Ok(proposal) => {
                let beats = if proposal.accents.is_empty() {
                    "every step".into()
                } else {
                    accents_text(proposal.accents)
                };
                ui.label(format!(
                    "Beats on {beats}, within {:.0} ms of the taps.",
                    proposal.error.0 * 1e3
                ))
            }
            Err(Refusal::TooFewBeats) => ui.weak(
                "Tap along, or click the waveform: each beat of one bar, then the next downbeat.",
            ),
            Err(refusal) => ui.colored_label(CORAL, sentence(&refusal.to_string())),
        });

        let accept = Button::new("Accept")
            .coloured(MINT)
            .enabled(proposal.is_ok())
            .hint("Make it a bar of the map (Enter)");
        let accepted = accept.clicked(corner) || pressed(corner, Modifiers::NONE, Key::Enter);
        if Button::new("Cancel").clicked(corner) {
            self.place.focus = Focus::Grid;
        } else if let Some(proposal) = proposal
            .ok()
            .filter(|proposal| accepted && moment.edit(&proposal.edit()))
        {
            self.place.focus = Focus::Grid;
            self.place.go_to(proposal.start);
            moment
                .status
                .tell("The bar is set. Infer left or right to carry it on.");
        }
    }
}
