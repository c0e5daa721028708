//! Bar and beat lines, bar numbers and signatures. The work is bounded by the window's width.

use egui::{Align2, Painter, Rangef, pos2};

use super::lanes::{Blocks, Lanes};
use super::place::bar_at;
use crate::editor::look::palette::{FAINT, MUTED, SKY, TEXT};
use crate::editor::look::style::{SMALL, bold, medium};
use crate::map::{Bar, TempoMap};

/// The least distance, in points, between bar lines, between beat lines and between bar numbers.
/// Any closer and they read as a texture.
pub(super) const BAR_SPACING: f32 = 18.0;
pub(super) const BEAT_SPACING: f32 = 9.0;
const NUMBER_SPACING: f32 = 52.0;

impl Lanes {
    pub fn paint_grid(&self, painter: &Painter, map: &TempoMap, accents_only: bool) {
        let Some((first, last)) = bar_at(map, self.axis.start).zip(bar_at(map, self.axis.end()))
        else {
            return;
        };
        let pitch =
            self.axis.width(last.end - first.start) / (last.number - first.number + 1) as f32;
        let every = |spacing: f32| {
            ((spacing * self.scale / pitch).ceil().clamp(1.0, 1e9) as u64).next_power_of_two()
                as i64
        };
        let (lined, numbered) = (every(BAR_SPACING), every(NUMBER_SPACING));
        let from = first.number - (first.number - 1).rem_euclid(lined);

        let mut lines = Blocks::on(painter);
        let mut signature = None;
        let mut free_from = f32::NEG_INFINITY;
        let numbers = (from..=last.number).step_by(lined as usize);
        for bar in numbers.filter_map(|number| map.bar(number)) {
            if lined == 1 {
                self.beat_lines(&mut lines, map, &bar, accents_only);
            }
            let x = self.axis.x(bar.start);
            if bar.number < 1 || x < self.axis.across.min - 1.0 {
                continue;
            }
            let changed = signature.replace(bar.signature) != Some(bar.signature);
            let named = ((bar.number - 1) % numbered == 0 || changed) && x >= free_from;
            let top = if named {
                self.ruler.top() + 4.0 * self.scale
            } else {
                self.ruler.bottom() - 5.0 * self.scale
            };
            lines.line(x, Rangef::new(top, self.ruler.bottom()), FAINT);
            let strength = if lined == 1 {
                0.5
            } else if named {
                0.25
            } else {
                0.1
            };
            lines.line(x, self.wave.y_range(), TEXT.gamma_multiply(strength));
            lines.line(x, self.tempo.y_range(), TEXT.gamma_multiply(0.07));
            if named {
                free_from = self.name_bar(painter, &bar, x, changed) + 4.0 * self.scale;
            } else if changed {
                // It is shown at the next bar that has room.
                signature = None;
            }
        }
        lines.paint(painter);
    }

    /// Returns where the text ends.
    fn name_bar(&self, painter: &Painter, bar: &Bar, x: f32, with_signature: bool) -> f32 {
        let (y, gap, size) = (self.ruler.center().y, 5.0 * self.scale, SMALL * self.scale);
        let number = painter
            .text(
                pos2(x.round() + gap, y),
                Align2::LEFT_CENTER,
                bar.number,
                medium(size),
                MUTED,
            )
            .right();
        if with_signature {
            painter
                .text(
                    pos2(number + gap, y),
                    Align2::LEFT_CENTER,
                    bar.signature,
                    bold(size),
                    SKY,
                )
                .right()
        } else {
            number
        }
    }

    fn beat_lines(&self, lines: &mut Blocks, map: &TempoMap, bar: &Bar, accents_only: bool) {
        let pitch = self.beat_pitch(bar);
        if pitch < BEAT_SPACING * self.scale / 3.0 {
            return;
        }
        let has_template = |time| {
            map.region_at(time)
                .is_some_and(|index| !map.regions()[index].accents.is_empty())
        };
        let roomy = pitch >= BEAT_SPACING * self.scale;
        for beat in map
            .beats_from(bar.start)
            .take_while(|beat| beat.bar == bar.number)
            .filter(|beat| beat.position > 1)
        {
            let strength = match (beat.accented, has_template(beat.time)) {
                (true, true) => 0.3,
                (true, false) if roomy => 0.16,
                (false, _) if roomy && !accents_only => 0.1,
                _ => continue,
            };
            lines.line(
                self.axis.x(beat.time),
                self.wave.y_range(),
                TEXT.gamma_multiply(strength),
            );
        }
    }

    /// The points from one beat of `bar` to the next.
    pub fn beat_pitch(&self, bar: &Bar) -> f32 {
        self.axis.width(bar.end - bar.start) / bar.signature.numerator() as f32
    }
}
