//! A forward filter over every tempo and phase.
//!
//! Each tempo has a ring of phase bins. The bins stay put and the ring's angle turns, so a steady
//! tempo loses no sharpness however badly its period fits the frames.

use super::{FRAME, wrapped};
use crate::listen::{
    Hearing, PHASES, TEMPI, exp, floats, likeliest, ln, multiply, nearest, sum, tempo_class,
    vectorised,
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
    /// Bin `b` of a row is at phase `angle + b / BINS`.
    rows: Vec<Row>,
    angles: Column,
    /// Pulses a frame.
    speeds: Column,
    /// The network's tempo class below each row's, and how far that is towards the next.
    classes: [(usize, f32); ROWS],
    /// What each frame keeps of a row's belief: less outside the tempo range.
    priors: Column,
    /// Each row's belief at the last `drift`, in proportion.
    shares: Column,
    /// Room for `drift`.
    spare: Vec<Unrolled>,
}

/// A value for each tempo.
type Column = [f32; ROWS];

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
    pub(super) fn new() -> Self {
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
            shares: [0.0; _],
            spare: vec![Unrolled([[0.0; _]; _]); ROWS],
        };
        filter.reset();
        filter
    }

    pub(super) fn reset(&mut self) {
        self.rows.fill(Row([1.0 / (ROWS * BINS) as f32; _]));
        self.angles.fill(0.0);
    }

    pub(super) fn fold(&self) -> usize {
        self.fold
    }

    /// Sets the steps in a pulse, and which pulses a minute may be chosen.
    pub(super) fn restrict(&mut self, fold: usize, allowed: impl Fn(f64) -> bool) {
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
    pub(super) fn hear(&mut self, heard: &Hearing) {
        weigh(self, heard);
    }

    /// Weighs the phases of the tempi around `pulse` by further odds. Those know of no other way to count
    /// the music, so together these tempi keep the belief that they had.
    pub(super) fn sharpen(&mut self, pulse: Pulse, odds: &Ring) {
        let row = self.row_of(pulse);
        let rows = row.saturating_sub(SAME_COUNT_ROWS)..ROWS.min(row + SAME_COUNT_ROWS + 1);
        sharpen(&mut self.rows[rows.clone()], &self.angles[rows], odds);
    }

    /// Lets tempi change, and turns every ring so that bin 0 is on a step, as `best` and `belief_in` need. Call it every few frames.
    pub(super) fn drift(&mut self) {
        drift(
            &mut self.rows,
            &mut self.spare,
            &mut self.angles,
            &mut self.shares,
        );
    }

    /// The likeliest pulse as of `now`, and the share of belief that lies near it.
    pub(super) fn best(&self, now: f64) -> (Pulse, f32) {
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

#[inline(always)]
fn raised<const N: usize>(odds: &[f32; N], floor: f32, power: f32) -> [f32; N] {
    let mut raised = *odds;
    for odds in &mut raised {
        *odds = exp(ln(*odds + floor) * power);
    }
    raised
}

/// The likelihood of each bin of a ring that is turned `fine` parts of a bin past a step.
#[inline(always)]
fn likelihoods(heard: &Hearing, fold: usize) -> [Unrolled; FINE] {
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
    let mut tables = [Unrolled([[0.0; _]; _]); FINE];
    for (fine, Unrolled(table)) in tables.iter_mut().enumerate() {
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
    fn weigh(filter: &mut PulseFilter, heard: &Hearing) {
        let tables = likelihoods(heard, filter.fold);
        let tempo = raised(&heard.tempo, TEMPO_FLOOR, TEMPO_WEIGHT * heard.pulse);
        let (mut points, fold) = ([0; ROWS], filter.fold as f32);
        for (row, angle) in filter.angles.iter_mut().enumerate() {
            *angle += filter.speeds[row] * fold;
            *angle -= nearest(*angle - 0.5).0;
            points[row] = nearest(*angle * (BINS * FINE) as f32).1 as u32;
        }
        for (row, Row(belief)) in filter.rows[..ROWS].iter_mut().enumerate() {
            let (class, part) = (filter.classes[row].0.min(TEMPI - 2), filter.classes[row].1);
            let odds = (tempo[class] + (tempo[class + 1] - tempo[class]) * part) * filter.priors[row];
            let point = points[row] as usize;
            let likelihood = *tables[point % FINE].turned(point / FINE);
            *belief = floats(|bin| belief[bin] * likelihood[bin] * odds);
        }
    }
}

vectorised! {
    fn sharpen(rows: &mut [Row], angles: &[f32], odds: &Ring) {
        let (odds, mut before, mut after) = (Unrolled([*odds; 2]), [0.0; BINS], [0.0; BINS]);
        for (Row(belief), angle) in rows.iter_mut().zip(angles) {
            let turn = angle * BINS as f32;
            let (whole, bin) = nearest(turn - 0.5);
            let bin = bin.rem_euclid(BINS as i32) as usize;
            let (here, next, part) = (odds.turned(bin), odds.turned(bin + 1), turn - whole);
            before = floats(|bin| before[bin] + belief[bin]);
            *belief = floats(|bin| belief[bin] * (here[bin] + (next[bin] - here[bin]) * part));
            after = floats(|bin| after[bin] + belief[bin]);
        }
        let factor = sum(&before) / sum(&after).max(f32::MIN_POSITIVE);
        for Row(belief) in rows {
            multiply(belief, factor);
        }
    }
}

vectorised! {
    fn drift(rows: &mut [Row], spare: &mut [Unrolled], angles: &mut Column, shares: &mut Column) {
        for ((Row(belief), spare), share) in rows.iter().zip(&mut *spare).zip(&mut *shares) {
            (spare.0[0], spare.0[1], *share) = (*belief, *belief, sum(belief));
        }
        let scale = sum(shares).recip();
        // A sweep up and a sweep down spread each row over its neighbours with an exponential fall.
        let leaving = DRIFTING * (1.0 - DRIFT_FALL) / 2.0;
        let mut carried: Ring = [0.0; BINS];
        for ((Row(kept), spare), angle) in rows.iter_mut().zip(&mut *spare).zip(angles) {
            let (turn, bins) = nearest(*angle * BINS as f32);
            *angle -= turn / BINS as f32;
            let back = BINS - (bins as usize).min(BINS);
            let mut ring = *spare.turned(back);
            let (early, late) = (*spare.turned((back + BINS - 1) % BINS), *spare.turned((back + 1) % BINS));
            let mut belief = carried;
            for bin in 0..BINS {
                ring[bin] = ring[bin] * (scale * (1.0 - 2.0 * SLIPPING)) + (early[bin] + late[bin]) * (scale * SLIPPING);
                belief[bin] += ring[bin] * (1.0 - DRIFTING) + ANEW / (ROWS * BINS) as f32;
                carried[bin] = carried[bin] * DRIFT_FALL + ring[bin] * leaving;
            }
            (*kept, spare.0[0]) = (belief, ring);
        }
        carried = [0.0; BINS];
        for (Row(belief), Unrolled([ring, _])) in rows.iter_mut().zip(&*spare).rev() {
            for bin in 0..BINS {
                belief[bin] += carried[bin];
                carried[bin] = carried[bin] * DRIFT_FALL + ring[bin] * leaving;
            }
        }
    }
}
