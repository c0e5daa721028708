//! A forward filter over every tempo and phase.
//!
//! Each tempo has a ring of phase bins. The bins stay put and the ring's angle turns, so a steady
//! tempo loses no sharpness however badly its period fits the frames.

use std::ops::Range;

use super::Pulse;
use super::news::{News, UPDATE_EVERY};
use super::odds::{BINS, Ring, tempo_odds};
use crate::follow::{FRAME, wrapped};
use crate::listen::{Hearing, TEMPI, floats, likeliest, nearest, sum, tempo_class, vectorised};

/// Tempi from `SLOWEST` to `FASTEST` pulses a minute, 1.9% apart.
pub(super) const ROWS: usize = 96;
const SLOWEST: f64 = 40.0;
const FASTEST: f64 = 240.0;

/// The share of belief that changes tempo at each `update`, and its fall from one row to the next.
/// More follows rubato; less rides out fills.
const DRIFTING: f32 = 0.15;
const DRIFT_FALL: f32 = 0.4;
/// The share that slips by a bin to each side at each `update`, since a band may be late without slowing down.
const SLIPPING: f32 = 0.1;
/// The share that is spread over everything at each `update`, from which a new song grows.
const ANEW: f32 = 1e-5;
/// The tempo that music is likeliest to have, and what each frame loses an octave away. It settles close calls.
const USUAL: f64 = 112.0;
const RARITY: f64 = 0.03;
/// Rows and bins on each side that count as the same pulse.
const NEAR_ROWS: usize = 3;
const NEAR_BINS: i32 = 6;
/// Rows on each side that count as the same way to count a song: a quarter of an octave.
const SAME_COUNT_ROWS: usize = 9;

pub(in crate::follow) struct PulseFilter {
    /// Steps in a pulse. In 7/8 the pulse slips by half each bar, so its halves are followed instead.
    fold: usize,
    /// Bin `b` of a row is at phase `angle + b / BINS`.
    rows: Vec<Row>,
    angles: Column,
    /// Pulses a frame.
    speeds: Column,
    /// The network's tempo class below each row's, and how far that is towards the next.
    classes: [(usize, f32); ROWS],
    /// What each frame keeps of a row's belief: less outside the tempo range.
    priors: Column,
    /// Since the last `update`: the network's odds of each phase and of each tempo class, and the further
    /// odds that are for some rows alone.
    heard: Box<News>,
    tempi: [f32; TEMPI],
    further: Box<News>,
    sharpened: Range<usize>,
    /// Each row's belief at the last `update`, in proportion.
    shares: Column,
    /// The rows between `weigh` and `drift`.
    weighed: Vec<Unrolled>,
}

/// A value for each tempo.
pub(super) type Column = [f32; ROWS];

/// The belief in each phase of one tempo.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row(Ring);

/// A ring twice over, so that any turn of it is one slice.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Unrolled([Ring; 2]);

impl Unrolled {
    /// Beginning at a bin, which may be `BINS` at most.
    #[inline(always)]
    fn turned(&self, bin: usize) -> &Ring {
        let rest = &self.0.as_flattened()[bin.min(BINS)..];
        rest.first_chunk().unwrap_or(&self.0[0])
    }
}

fn pulses_a_minute(row: f64) -> f64 {
    SLOWEST * (FASTEST / SLOWEST).powf(row / (ROWS - 1) as f64)
}

fn prior(per_minute: f64) -> f32 {
    (-RARITY * (per_minute / USUAL).log2().powi(2)).exp() as f32
}

impl PulseFilter {
    pub(in crate::follow) fn new() -> Self {
        let class = |row: usize| {
            let class = tempo_class(pulses_a_minute(row as f64));
            let below = (class as usize).min(TEMPI - 2);
            (below, (class - below as f64) as f32)
        };
        let mut filter = Self {
            fold: 1,
            rows: vec![Row([0.0; _]); ROWS],
            angles: [0.0; _],
            speeds: floats(|row| (pulses_a_minute(row as f64) / 60.0 * FRAME) as f32),
            classes: std::array::from_fn(class),
            priors: floats(|row| prior(pulses_a_minute(row as f64))),
            heard: News::new(),
            tempi: [1.0; _],
            further: News::new(),
            sharpened: 0..0,
            shares: [0.0; _],
            weighed: vec![Unrolled([[0.0; _]; _]); ROWS],
        };
        filter.reset();
        filter
    }

    pub(in crate::follow) fn reset(&mut self) {
        self.rows.fill(Row([1.0 / (ROWS * BINS) as f32; _]));
        self.angles.fill(0.0);
        self.forget_the_news();
    }

    pub(in crate::follow) fn fold(&self) -> usize {
        self.fold
    }

    /// Sets the steps in a pulse, and which pulses a minute may be chosen.
    pub(in crate::follow) fn restrict(&mut self, fold: usize, allowed: impl Fn(f64) -> bool) {
        self.priors = floats(|row| {
            let per_minute = pulses_a_minute(row as f64);
            prior(per_minute) * if allowed(per_minute) { 1.0 } else { 0.1 }
        });
        if fold != self.fold {
            self.fold = fold;
            self.reset();
        }
    }

    /// Moves on by a frame.
    pub(in crate::follow) fn hear(&mut self, heard: &Hearing) {
        turn(self, heard);
        self.heard.add(&self.angles).hear(heard, self.fold);
    }

    /// Weighs the phases of the tempi around `pulse` by further odds. Those know of no other way to count
    /// the music, so together these tempi keep the belief that they had.
    pub(in crate::follow) fn sharpen(&mut self, pulse: Pulse, odds: &Ring) {
        let row = self.row_of(pulse);
        self.sharpened = row.saturating_sub(SAME_COUNT_ROWS)..ROWS.min(row + SAME_COUNT_ROWS + 1);
        self.further.add(&self.angles).set(odds);
    }

    /// Takes in the last [`UPDATE_EVERY`] frames, lets tempi change, and turns every ring so that bin 0 is on a step.
    /// `best` and `belief_in` need all three.
    pub(in crate::follow) fn update(&mut self) {
        self.heard.complete();
        self.further.complete();
        weigh(self);
        drift(
            &mut self.rows,
            &mut self.weighed,
            &mut self.angles,
            &self.shares,
        );
        self.forget_the_news();
    }

    fn forget_the_news(&mut self) {
        self.heard.clear();
        self.further.clear();
        (self.tempi, self.sharpened) = ([1.0; _], 0..0);
    }

    /// The likeliest pulse as of `now`, and the share of belief that lies near it.
    pub(in crate::follow) fn best(&self, now: f64) -> (Pulse, f32) {
        let row = likeliest(&self.shares);
        let (share, row, bin) = self.near(row, likeliest(&self.rows[row].0) as i32);
        let period = 60.0 / pulses_a_minute(row) / self.fold as f64;
        (
            Pulse {
                period,
                next: now + (1.0 - bin / BINS as f64).rem_euclid(1.0) * period,
            },
            share,
        )
    }

    pub(in crate::follow) fn belief_in(&self, pulse: Pulse, now: f64) -> f32 {
        let bin = wrapped(pulse.phase_at(now), 1.0) * BINS as f64;
        self.near(self.row_of(pulse), bin.round() as i32).0
    }

    fn row_of(&self, pulse: Pulse) -> usize {
        let row = (pulse.per_minute(self.fold) / SLOWEST).ln() / (FASTEST / SLOWEST).ln();
        ((row * (ROWS - 1) as f64).round() as usize).min(ROWS - 1)
    }

    /// The belief around a point, and its centre.
    fn near(&self, row: usize, bin: i32) -> (f32, f64, f64) {
        let (mut rings, mut moments): (Ring, Ring) = ([0.0; _], [0.0; _]);
        for row in row.saturating_sub(NEAR_ROWS)..ROWS.min(row + NEAR_ROWS + 1) {
            let Row(belief) = &self.rows[row];
            rings = floats(|bin| rings[bin] + belief[bin]);
            moments = floats(|bin| moments[bin] + belief[bin] * row as f32);
        }
        let (mut share, mut rows, mut bins) = (1e-12, 0.0, 0.0);
        for bin in bin - NEAR_BINS..bin + NEAR_BINS + 1 {
            let at = bin.rem_euclid(BINS as i32) as usize;
            share += rings[at];
            rows += moments[at];
            bins += rings[at] * bin as f32;
        }
        (share, f64::from(rows / share), f64::from(bins / share))
    }
}

vectorised! {
    fn turn(filter: &mut PulseFilter, heard: &Hearing) {
        for (angle, speed) in filter.angles.iter_mut().zip(&filter.speeds) {
            *angle += speed * filter.fold as f32;
            *angle -= nearest(*angle - 0.5).0;
        }
        for (product, odds) in filter.tempi.iter_mut().zip(tempo_odds(heard)) {
            *product *= odds;
        }
    }
}

vectorised! {
    /// Fills `weighed` and `shares`: by the network, and then the sharpened rows by their further odds.
    fn weigh(filter: &mut PulseFilter) {
        let PulseFilter { rows, weighed, shares, tempi, sharpened, .. } = filter;
        let (rows, weighed) = (&rows[..ROWS], &mut weighed[..ROWS]);
        for row in 0..ROWS {
            let (class, part) = (filter.classes[row].0.min(TEMPI - 2), filter.classes[row].1);
            let tempo = tempi[class] + (tempi[class + 1] - tempi[class]) * part;
            let ring = filter.heard.weighed(row, &rows[row].0, tempo * filter.priors[row].powi(UPDATE_EVERY as i32));
            (weighed[row].0[0], weighed[row].0[1], shares[row]) = (ring, ring, sum(&ring));
        }
        let before = sum(&shares[sharpened.clone()]);
        for row in sharpened.clone() {
            let ring = filter.further.weighed(row, &weighed[row].0[0], 1.0);
            (weighed[row].0[0], shares[row]) = (ring, sum(&ring));
        }
        let factor = before / sum(&shares[sharpened.clone()]).max(f32::MIN_POSITIVE);
        for row in sharpened.clone() {
            let ring = floats(|bin| weighed[row].0[0][bin] * factor);
            (weighed[row].0[0], weighed[row].0[1], shares[row]) = (ring, ring, shares[row] * factor);
        }
    }
}

vectorised! {
    /// Turns each ring back to a step, and lets it slip.
    /// A sweep up and a sweep down then spread each row over its neighbours with an exponential fall.
    fn drift(rows: &mut [Row], weighed: &mut [Unrolled], angles: &mut Column, shares: &Column) {
        const LEAVING: f32 = DRIFTING * (1.0 - DRIFT_FALL) / 2.0;
        let (rows, weighed, mut backs) = (&mut rows[..ROWS], &mut weighed[..ROWS], [0; ROWS]);
        for (angle, back) in angles.iter_mut().zip(&mut backs) {
            let (turn, bins) = nearest(*angle * BINS as f32);
            *angle -= turn / BINS as f32;
            *back = if bins < 1 || bins >= BINS as i32 { 0 } else { BINS as u32 - bins as u32 };
        }
        let scale = LEAVING / sum(shares);
        let mut carried: Ring = [0.0; BINS];
        for row in 0..ROWS {
            let back = backs[row] as usize;
            let early = if back == 0 { BINS - 1 } else { back - 1 };
            let (early, here, late) = (*weighed[row].turned(early), *weighed[row].turned(back), *weighed[row].turned(back + 1));
            for bin in 0..BINS {
                let leaving = here[bin] * (scale * (1.0 - 2.0 * SLIPPING)) + (early[bin] + late[bin]) * (scale * SLIPPING);
                rows[row].0[bin] = carried[bin];
                // Kept for the sweep down.
                weighed[row].0[0][bin] = leaving;
                carried[bin] = carried[bin] * DRIFT_FALL + leaving;
            }
        }
        carried = [0.0; BINS];
        for (Row(belief), Unrolled([leaving, _])) in rows.iter_mut().zip(&*weighed).rev() {
            for bin in 0..BINS {
                let staying = leaving[bin] * ((1.0 - DRIFTING) / LEAVING);
                belief[bin] += carried[bin] + staying + ANEW / (ROWS * BINS) as f32;
                carried[bin] = carried[bin] * DRIFT_FALL + leaving[bin];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::listen::PHASES;

    /// The best pulse after ten seconds of a network that hears a beat every 24 frames, with an update every so many.
    fn best_with_updates_every(frames: usize) -> (Pulse, f32) {
        let mut filter = PulseFilter::new();
        for frame in 1..=504 {
            let mut heard = Hearing::default();
            (heard.pulse, heard.phase[frame % PHASES]) = (1.0, 1.0);
            filter.hear(&heard);
            if frame % frames == 0 {
                filter.update();
            }
        }
        filter.best(0.0)
    }

    #[test]
    fn a_steady_beat_is_found_from_any_number_of_frames_an_update() {
        for frames in [1, 3, UPDATE_EVERY, UPDATE_EVERY + 2] {
            let (pulse, belief) = best_with_updates_every(frames);
            assert!(
                (pulse.period / (24.0 * FRAME) - 1.0).abs() < 0.01,
                "{pulse:?}"
            );
            assert!(wrapped(pulse.next, pulse.period).abs() < 0.005, "{pulse:?}");
            assert!(belief > 0.5, "{belief} with {frames} frames");
        }
    }
}
