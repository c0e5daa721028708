//! A forward filter over every tempo and phase.
//!
//! Each tempo has a ring of phase bins. The bins stay put and the ring's angle turns, so a steady
//! tempo loses no sharpness however badly its period fits the frames.

use super::{FRAME, wrapped};
use crate::listen::{
    Hearing, PHASES, TEMPI, exp, floats, likeliest, ln, sum, tempo_class, vectorised,
};

/// Tempi from `SLOWEST` to `FASTEST` pulses a minute, 1.9% apart.
const ROWS: usize = 96;
const SLOWEST: f64 = 40.0;
const FASTEST: f64 = 240.0;
pub(super) const BINS: usize = 48;
/// Angles within one bin at which the likelihood is tabulated.
const FINE: usize = 4;

/// The powers to which each head is raised. They are small since one frame says much the same as the last.
const PHASE_WEIGHT: f32 = 0.15;
const BEAT_WEIGHT: f32 = 0.3;
const TEMPO_WEIGHT: f32 = 0.04;
/// What is added to every class, so that no frame can rule a pulse out.
const PHASE_FLOOR: f32 = 0.002;
const TEMPO_FLOOR: f32 = 0.001;
/// The odds against a frame being a beat, and the share of the period on each side that a beat speaks for.
const BEAT_RARITY: f32 = 8.0;
const BEAT_WIDTH: f32 = 0.07;
/// The share of belief that changes tempo at each `drift`, and its fall from one row to the next.
/// More follows rubato; less rides out fills.
const DRIFTING: f32 = 0.15;
const DRIFT_FALL: f32 = 0.4;
/// The share that slips by a bin to each side at each `drift`, since a band may be late without slowing down.
const SLIPPING: f32 = 0.1;
/// The share that is spread over everything at each `drift`, from which a new song grows.
const ANEW: f32 = 1e-5;
/// The tempo that music is likeliest to have, and what each frame loses an octave away. It settles close calls.
const USUAL: f64 = 112.0;
const RARITY: f64 = 0.03;
/// Rows and bins on each side that count as the same pulse.
const NEAR_ROWS: usize = 3;
const NEAR_BINS: i32 = 6;
/// Rows on each side that count as the same way to count a song: a quarter of an octave.
const SAME_COUNT_ROWS: usize = 9;

/// A tempo and a phase.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pulse {
    /// Seconds from one step to the next.
    pub(super) period: f64,
    /// The second of the next step.
    pub(super) next: f64,
}

impl Pulse {
    /// Steps from the next one to a second.
    pub(super) fn phase_at(self, seconds: f64) -> f64 {
        (seconds - self.next) / self.period
    }

    /// Pulses a minute, if each has `fold` steps.
    pub(super) fn per_minute(self, fold: usize) -> f64 {
        60.0 / (self.period * fold as f64)
    }

    /// If this is about twice as fast as another: every other step of it, those nearest the other's.
    pub(super) fn thinned_to(self, other: Self) -> Option<Self> {
        ((other.period / self.period - 2.0).abs() < 0.3).then(|| Self {
            period: 2.0 * self.period,
            next: other.next + wrapped(self.next - other.next, self.period),
        })
    }

    pub(super) fn is_close_to(self, other: Self) -> bool {
        (self.period / other.period - 1.0).abs() < 0.05
            && wrapped(other.phase_at(self.next), 1.0).abs() < 0.1
    }
}

/// A value for each phase.
pub(super) type Ring = [f32; BINS];

pub(super) struct PulseFilter {
    /// Steps in a pulse. In 7/8 the pulse slips by half each bar, so its halves are followed instead.
    fold: usize,
    rows: Vec<Row>,
    /// Each ring's belief at the last `drift`, in proportion.
    shares: [f32; ROWS],
    /// Room for `drift`: each ring twice over, so that any turn of it is one slice.
    unrolled: Vec<[Ring; 2]>,
}

#[repr(C, align(64))]
struct Row {
    belief: Ring,
    /// Bin `b` is at phase `angle + b / BINS`.
    angle: f32,
    /// Pulses a frame.
    speed: f32,
    /// The tempo class below, and how far it is towards the next.
    tempo_class: (usize, f32),
    /// What each frame keeps of its belief: less outside the tempo range.
    prior: f32,
}

impl Row {
    /// The belief, times the odds of each phase. Those are given twice over.
    #[inline(always)]
    fn weighed(&self, odds: &[Ring; 2]) -> Ring {
        let turn = self.angle * BINS as f32;
        let (whole, part) = (turn as u32 as usize % BINS, turn - turn.floor());
        let (here, next) = (turned(odds, whole), turned(odds, whole + 1));
        floats(|bin| self.belief[bin] * (here[bin] + (next[bin] - here[bin]) * part))
    }
}

fn pulses_a_minute(row: f64) -> f64 {
    SLOWEST * (FASTEST / SLOWEST).powf(row / (ROWS - 1) as f64)
}

fn prior(per_minute: f64) -> f32 {
    (-RARITY * (per_minute / USUAL).log2().powi(2)).exp() as f32
}

impl PulseFilter {
    pub(super) fn new() -> Self {
        let row = |row: usize| {
            let per_minute = pulses_a_minute(row as f64);
            let (speed, class) = ((per_minute / 60.0 * FRAME) as f32, tempo_class(per_minute));
            let below = (class as usize).min(TEMPI - 2);
            Row {
                belief: [0.0; BINS],
                angle: 0.0,
                speed,
                tempo_class: (below, (class - below as f64) as f32),
                prior: prior(per_minute),
            }
        };
        let mut filter = Self {
            fold: 1,
            rows: (0..ROWS).map(row).collect(),
            shares: [0.0; ROWS],
            unrolled: vec![[[0.0; BINS]; 2]; ROWS],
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
            let per_minute = pulses_a_minute(index as f64);
            row.prior = prior(per_minute) * if allowed(per_minute) { 1.0 } else { 0.1 };
        }
        if fold != self.fold {
            self.fold = fold;
            self.reset();
        }
    }

    /// Moves on by a frame.
    pub(super) fn hear(&mut self, heard: &Hearing) {
        weigh(&mut self.rows, heard, self.fold);
    }

    /// Weighs the phases of the tempi around `pulse` by further odds. Those know of no other way to count
    /// the music, so together these tempi keep the belief that they had.
    pub(super) fn sharpen(&mut self, pulse: Pulse, odds: &Ring) {
        let row = self.row_of(pulse);
        let rows = row.saturating_sub(SAME_COUNT_ROWS)..ROWS.min(row + SAME_COUNT_ROWS + 1);
        sharpen(&mut self.rows[rows], odds);
    }

    /// Lets tempi change, and turns every ring so that bin 0 is on a step, as `best` and `belief_in` need. Call it every few frames.
    pub(super) fn drift(&mut self) {
        drift(&mut self.rows, &mut self.unrolled, &mut self.shares);
    }

    /// The likeliest pulse as of `now`, and the share of belief that lies near it.
    pub(super) fn best(&self, now: f64) -> (Pulse, f32) {
        let row = likeliest(&self.shares);
        let (share, row, bin) = self.near(row, likeliest(&self.rows[row].belief) as i32);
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
        let bin = wrapped(pulse.phase_at(now), 1.0) * BINS as f64;
        self.near(self.row_of(pulse), bin.round() as i32).0
    }

    fn row_of(&self, pulse: Pulse) -> usize {
        let row = (pulse.per_minute(self.fold) / SLOWEST).ln() / (FASTEST / SLOWEST).ln();
        ((row * (ROWS - 1) as f64).round() as usize).min(ROWS - 1)
    }

    /// The belief around a point, and its centre.
    fn near(&self, row: usize, bin: i32) -> (f32, f64, f64) {
        let (mut share, mut rows, mut bins) = (1e-12, 0.0, 0.0);
        for (index, ring) in self
            .rows
            .iter()
            .enumerate()
            .take(row + NEAR_ROWS + 1)
            .skip(row.saturating_sub(NEAR_ROWS))
        {
            for bin in bin - NEAR_BINS..=bin + NEAR_BINS {
                let belief = ring.belief[bin.rem_euclid(BINS as i32) as usize];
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

#[inline(always)]
fn raised<const N: usize>(odds: &[f32; N], floor: f32, power: f32) -> [f32; N] {
    let mut raised = *odds;
    for odds in &mut raised {
        *odds = exp(ln(*odds + floor) * power);
    }
    raised
}

#[inline(always)]
fn turned(twice: &[Ring; 2], by: usize) -> Ring {
    *twice.as_flattened()[by..]
        .first_chunk()
        .unwrap_or(&twice[0])
}

/// The likelihood of each bin of a ring that is turned `fine` parts of a bin past a step, twice over.
#[inline(always)]
fn likelihoods(heard: &Hearing, fold: usize) -> [[Ring; 2]; FINE] {
    const WIDE: usize = BINS / PHASES;
    let of_pulse = raised(&heard.phase, PHASE_FLOOR, PHASE_WEIGHT * heard.pulse);
    let mut of_step = of_pulse;
    if fold > 1 {
        let parts =
            |class: usize| (0..fold).map(move |part| of_pulse[(class + part * PHASES) / fold]);
        of_step = floats(|class| parts(class).fold(0.0, f32::max));
    }
    let (here, next): (Ring, Ring) = (
        floats(|bin| of_step[bin / WIDE]),
        floats(|bin| of_step[(bin / WIDE + 1) % PHASES]),
    );
    let beat = exp(
        ln((heard.beat() + 0.01) / (1.02 - heard.beat()) * BEAT_RARITY) * BEAT_WEIGHT * heard.pulse,
    );
    let narrowness = (BEAT_WIDTH * (BINS * fold) as f32).recip();
    let mut tables = [[[0.0; BINS]; 2]; FINE];
    for (fine, table) in tables.iter_mut().enumerate() {
        for bin in 0..BINS {
            let at = bin as f32 + fine as f32 / FINE as f32;
            let part = (at - (bin - bin % WIDE) as f32) / WIDE as f32;
            let on_beat = 1.0 - at.min(BINS as f32 - at) * narrowness;
            table[0][bin] = (here[bin] + (next[bin] - here[bin]) * part)
                * (1.0 + (beat - 1.0) * on_beat.max(0.0));
        }
        table[1] = table[0];
    }
    tables
}

vectorised! {
    fn weigh(rows: &mut [Row], heard: &Hearing, fold: usize) {
        let tables = likelihoods(heard, fold);
        let tempo = raised(&heard.tempo, TEMPO_FLOOR, TEMPO_WEIGHT * heard.pulse);
        for row in rows {
            row.angle += row.speed * fold as f32;
            row.angle -= row.angle.floor();
            let point = (row.angle * (BINS * FINE) as f32 + 0.5) as u32 as usize % (BINS * FINE);
            let (class, part) = (row.tempo_class.0.min(TEMPI - 2), row.tempo_class.1);
            let odds = (tempo[class] + (tempo[class + 1] - tempo[class]) * part) * row.prior;
            let likelihood = turned(&tables[point % FINE], point / FINE);
            row.belief = floats(|bin| row.belief[bin] * likelihood[bin] * odds);
        }
    }
}

vectorised! {
    fn sharpen(rows: &mut [Row], odds: &Ring) {
        let (twice, mut before, mut after) = ([*odds; 2], [0.0; BINS], [0.0; BINS]);
        for row in &*rows {
            let weighed = row.weighed(&twice);
            before = floats(|bin| before[bin] + row.belief[bin]);
            after = floats(|bin| after[bin] + weighed[bin]);
        }
        let scale = sum(&before) / sum(&after).max(f32::MIN_POSITIVE);
        let scaled = [floats(|bin| odds[bin] * scale); 2];
        for row in rows {
            row.belief = row.weighed(&scaled);
        }
    }
}

vectorised! {
    fn drift(rows: &mut [Row], unrolled: &mut [[Ring; 2]], shares: &mut [f32; ROWS]) {
        for ((row, [once, again]), share) in rows.iter().zip(&mut *unrolled).zip(&mut *shares) {
            (*once, *again, *share) = (row.belief, row.belief, sum(&row.belief));
        }
        let scale = sum(shares).recip();
        // A sweep up and a sweep down spread each row over its neighbours with an exponential fall.
        let leaving = DRIFTING * (1.0 - DRIFT_FALL) / 2.0;
        let mut carried: Ring = [0.0; BINS];
        for (row, unrolled) in rows.iter_mut().zip(&mut *unrolled) {
            let turn = (row.angle * BINS as f32).round();
            row.angle -= turn / BINS as f32;
            let back = BINS - (turn as u32 as usize).min(BINS);
            let mut ring = turned(unrolled, back);
            let (early, late) = (turned(unrolled, (back + BINS - 1) % BINS), turned(unrolled, (back + 1) % BINS));
            let mut belief = carried;
            for bin in 0..BINS {
                ring[bin] = (ring[bin] + (early[bin] + late[bin] - 2.0 * ring[bin]) * SLIPPING) * scale;
                belief[bin] += ring[bin] * (1.0 - DRIFTING) + ANEW / (ROWS * BINS) as f32;
                carried[bin] = carried[bin] * DRIFT_FALL + ring[bin] * leaving;
            }
            (row.belief, unrolled[0]) = (belief, ring);
        }
        carried = [0.0; BINS];
        for (row, [ring, _]) in rows.iter_mut().zip(&*unrolled).rev() {
            for bin in 0..BINS {
                row.belief[bin] += carried[bin];
                carried[bin] = carried[bin] * DRIFT_FALL + ring[bin] * leaving;
            }
        }
    }
}
