//! A forward filter over every tempo and phase.
//!
//! Each tempo has a ring of phase bins. The bins stay put and the ring's angle turns, so a steady
//! tempo loses no sharpness however badly its period fits the frames.

use std::array::from_fn;

use super::{FRAME, wrapped};
use crate::listen::{Hearing, PHASES, sum, tempo_class, vectorised};

/// Tempi from `SLOWEST` to `FASTEST` pulses a minute, 1.9% apart.
const ROWS: usize = 96;
const SLOWEST: f64 = 40.0;
const FASTEST: f64 = 240.0;
const BINS: usize = 48;
/// Angles within one bin at which the likelihood is tabulated.
const FINE: usize = 4;

/// The powers to which each head is raised. They are small since one frame says much the same as the last.
const PHASE_WEIGHT: f32 = 0.15;
const BEAT_WEIGHT: f32 = 0.3;
const TEMPO_WEIGHT: f32 = 0.04;
/// The share of belief that changes tempo at each `drift`, and its fall from one row to the next.
/// More follows rubato; less rides out fills.
const DRIFTING: f32 = 0.15;
const DRIFT_FALL: f32 = 0.4;
/// The share that is spread over everything at each `drift`, from which a new song grows.
const ANEW: f32 = 1e-4;
/// Rows and bins on each side that count as the same pulse.
const NEAR_ROWS: usize = 3;
const NEAR_BINS: i32 = 6;

/// A tempo and a phase.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pulse {
    /// Seconds from one step to the next.
    pub(super) period: f64,
    /// The second of the next step.
    pub(super) next: f64,
}

type Ring = [f32; BINS];

pub(super) struct PulseFilter {
    /// Steps in a pulse. In 7/8 the pulse slips by half each bar, so its halves are followed instead.
    fold: usize,
    rows: Vec<Row>,
    /// The belief at the last `drift`, with every ring turned so that bin 0 is on a step.
    aligned: Vec<Ring>,
    drifted: Vec<Ring>,
}

struct Row {
    belief: Ring,
    /// Bin `b` is at phase `angle + b / BINS`.
    angle: f32,
    /// Pulses a frame.
    speed: f32,
    tempo_class: f32,
    allowed: bool,
}

fn pulses_a_minute(row: f64) -> f64 {
    SLOWEST * (FASTEST / SLOWEST).powf(row / (ROWS - 1) as f64)
}

impl Row {
    fn turn(&self) -> usize {
        (self.angle * BINS as f32 + 0.5) as usize % BINS
    }
}

impl PulseFilter {
    pub(super) fn new() -> Self {
        let row = |row: usize| {
            let per_minute = pulses_a_minute(row as f64);
            let (speed, tempo_class) = (
                (per_minute / 60.0 * FRAME) as f32,
                tempo_class(per_minute) as f32,
            );
            Row {
                belief: [0.0; BINS],
                angle: 0.0,
                speed,
                tempo_class,
                allowed: true,
            }
        };
        let rings = vec![[0.0; BINS]; ROWS];
        let mut filter = Self {
            fold: 1,
            rows: (0..ROWS).map(row).collect(),
            aligned: rings.clone(),
            drifted: rings,
        };
        filter.reset();
        filter
    }

    pub(super) fn reset(&mut self) {
        for row in &mut self.rows {
            (row.belief, row.angle) = ([1.0 / (ROWS * BINS) as f32; BINS], 0.0);
        }
    }

    /// Sets the steps in a pulse, and which pulses a minute may be chosen.
    pub(super) fn restrict(&mut self, fold: usize, allowed: impl Fn(f64) -> bool) {
        for (index, row) in self.rows.iter_mut().enumerate() {
            row.allowed = allowed(pulses_a_minute(index as f64));
        }
        if fold != self.fold {
            self.fold = fold;
            self.reset();
        }
    }

    /// Moves on by a frame.
    pub(super) fn hear(&mut self, heard: &Hearing) {
        let phase = heard
            .phase
            .map(|odds| (odds + 0.002).powf(PHASE_WEIGHT * heard.pulse));
        let beat =
            ((heard.beat() + 0.01) / (1.02 - heard.beat()) * 8.0).powf(BEAT_WEIGHT * heard.pulse);
        let mut circle = [0.0f32; BINS * FINE];
        for point in 0..BINS * FINE {
            let class = point * PHASES / (BINS * FINE);
            let part = (point * PHASES % (BINS * FINE)) as f32 / (BINS * FINE) as f32;
            let from_beat = point.min(BINS * FINE - point) as f32 / (BINS * FINE) as f32;
            let likelihood = (phase[class] + (phase[(class + 1) % PHASES] - phase[class]) * part)
                * (1.0 + (beat - 1.0) * (1.0 - from_beat / 0.07).max(0.0));
            for folded in point * self.fold..(point + 1) * self.fold {
                circle[folded % circle.len()] = circle[folded % circle.len()].max(likelihood);
            }
        }
        let tables = from_fn(|fine| from_fn(|bin| circle[bin % BINS * FINE + fine]));
        let tempo = heard
            .tempo
            .map(|odds| (odds + 0.001).powf(TEMPO_WEIGHT * heard.pulse));
        weigh(&mut self.rows, &tables, &tempo, self.fold as f32);
    }

    /// Lets tempi change, and readies `best` and `belief_in`. Call it every few frames.
    pub(super) fn drift(&mut self) {
        drift(&mut self.rows, &mut self.aligned, &mut self.drifted);
    }

    /// The likeliest pulse as of `now`, and the share of belief that lies near it.
    pub(super) fn best(&self, now: f64) -> (Pulse, f32) {
        let top = |values: &mut dyn Iterator<Item = f32>| {
            values
                .enumerate()
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map_or(0, |(index, _)| index)
        };
        let row = top(&mut self.aligned.iter().map(|ring| sum(ring)));
        let (share, row, bin) = self.near(row, top(&mut self.aligned[row].iter().copied()) as i32);
        let period = 60.0 / pulses_a_minute(row) / self.fold as f64;
        (
            Pulse {
                period,
                next: now + (1.0 - bin / BINS as f64).rem_euclid(1.0) * period,
            },
            share,
        )
    }

    pub(super) fn belief_in(&self, pulse: Pulse, now: f64) -> f32 {
        let row =
            (60.0 / (pulse.period * self.fold as f64) / SLOWEST).ln() / (FASTEST / SLOWEST).ln();
        let bin = wrapped((now - pulse.next) / pulse.period, 1.0) * BINS as f64;
        self.near(
            ((row * (ROWS - 1) as f64).round() as usize).min(ROWS - 1),
            bin.round() as i32,
        )
        .0
    }

    /// The belief around a point, and its centre.
    fn near(&self, row: usize, bin: i32) -> (f32, f64, f64) {
        let (mut share, mut rows, mut bins) = (1e-12, 0.0, 0.0);
        for (index, ring) in self
            .aligned
            .iter()
            .enumerate()
            .take(row + NEAR_ROWS + 1)
            .skip(row.saturating_sub(NEAR_ROWS))
        {
            for bin in bin - NEAR_BINS..=bin + NEAR_BINS {
                let belief = ring[bin.rem_euclid(BINS as i32) as usize];
                (share, rows, bins) = (
                    share + belief,
                    rows + belief * index as f32,
                    bins + belief * bin as f32,
                );
            }
        }
        (share, f64::from(rows / share), f64::from(bins / share))
    }
}

vectorised! {
    fn weigh(rows: &mut [Row], tables: &[[f32; 2 * BINS]; FINE], tempo: &[f32], fold: f32) {
        for row in rows {
            row.angle = (row.angle + row.speed * fold).fract();
            let point = (row.angle * (BINS * FINE) as f32 + 0.5) as usize % (BINS * FINE);
            let class = (row.tempo_class as usize).min(tempo.len() - 2);
            let odds = tempo[class] + (tempo[class + 1] - tempo[class]) * (row.tempo_class - class as f32);
            let odds = if row.allowed { odds } else { 0.1 * odds };
            for (belief, likelihood) in row.belief.iter_mut().zip(&tables[point % FINE][point / FINE..][..BINS]) {
                *belief *= likelihood * odds;
            }
        }
    }
}

vectorised! {
    fn drift(rows: &mut [Row], aligned: &mut [Ring], drifted: &mut [Ring]) {
        let turned = |ring: &Ring, by: usize| -> Ring {
            let twice = [*ring, *ring];
            let part = &twice.as_flattened()[by..][..BINS];
            from_fn(|bin| part[bin])
        };
        let scale = rows.iter().map(|row| sum(&row.belief)).sum::<f32>().recip();
        // A sweep up and a sweep down spread each row over its neighbours with an exponential fall.
        let mut carried = [0.0; BINS];
        for ((row, aligned), drifted) in rows.iter().zip(&mut *aligned).zip(&mut *drifted) {
            *aligned = turned(&row.belief, BINS - row.turn()).map(|belief| belief * scale);
            *drifted = carried;
            carried = from_fn(|bin| carried[bin] * DRIFT_FALL + aligned[bin]);
        }
        carried = [0.0; BINS];
        for ((row, aligned), drifted) in rows.iter_mut().zip(&*aligned).zip(&*drifted).rev() {
            let arriving = turned(&from_fn(|bin| drifted[bin] + carried[bin]), row.turn());
            carried = from_fn(|bin| carried[bin] * DRIFT_FALL + aligned[bin]);
            for (belief, arriving) in row.belief.iter_mut().zip(arriving) {
                *belief = *belief * scale * (1.0 - DRIFTING)
                    + arriving * (DRIFTING * (1.0 - DRIFT_FALL) / 2.0)
                    + ANEW / (ROWS * BINS) as f32;
            }
        }
    }
}
