//! What a frame says of each phase and each tempo, laid out for the filter's rings.

use crate::listen::{Hearing, PHASES, TEMPI, exp, floats, ln, nearest, vectorised};

pub(in crate::follow) const BINS: usize = 48;
/// Angles within one bin at which odds are tabulated.
const FINE: usize = 4;
/// Those in a whole turn.
const POINTS: usize = BINS * FINE;
/// The last of the tabulated values at which a whole ring can begin.
const LAST_START: usize = (2 * FINE - 1) * BINS;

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

/// A value for each phase.
pub(in crate::follow) type Ring = [f32; BINS];

/// The odds of each phase. Table `n` has those `n / FINE` of a bin later, twice over, so that any turn is one slice.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct PhaseOdds([[Ring; 2]; FINE]);

impl PhaseOdds {
    pub(super) const EVEN: Self = Self([[[1.0; _]; _]; _]);

    /// Where the odds begin for a ring that is turned by `angle`, from 0 to 1.
    #[inline(always)]
    pub(super) fn start(angle: f32) -> u32 {
        let point = nearest(angle * POINTS as f32).1 as u32;
        point % FINE as u32 * 2 * BINS as u32 + point / FINE as u32
    }

    /// Those of each of its bins.
    #[inline(always)]
    pub(super) fn starting_at(&self, start: u32) -> &Ring {
        let all = self.0.as_flattened().as_flattened();
        all[(start as usize).min(LAST_START)..]
            .first_chunk()
            .unwrap_or(&self.0[0][0])
    }

    /// Takes the network's, for a pulse of `fold` steps.
    pub(super) fn hear(&mut self, heard: &Hearing, fold: usize) {
        tabulate_heard(heard, fold, self);
    }

    pub(super) fn set(&mut self, odds: &Ring) {
        tabulate(odds, self);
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

/// The odds of each of the network's tempo classes.
#[inline(always)]
pub(super) fn tempo_odds(heard: &Hearing) -> [f32; TEMPI] {
    raised(&heard.tempo, TEMPO_FLOOR, TEMPO_WEIGHT * heard.pulse)
}

vectorised! {
    fn tabulate_heard(heard: &Hearing, fold: usize, tables: &mut PhaseOdds) {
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
        for (fine, table) in tables.0.iter_mut().enumerate() {
            for bin in 0..BINS {
                let at = bin as f32 + fine as f32 / FINE as f32;
                let part = (at - (bin - bin % WIDE) as f32) / WIDE as f32;
                let on_beat = 1.0 - at.min(BINS as f32 - at) * narrowness;
                table[0][bin] = (here[bin] + (next[bin] - here[bin]) * part)
                    * (1.0 + (beat - 1.0) * on_beat.max(0.0));
            }
            table[1] = table[0];
        }
    }
}

vectorised! {
    fn tabulate(odds: &Ring, tables: &mut PhaseOdds) {
        let next: Ring = floats(|bin| odds[(bin + 1) % BINS]);
        for (fine, table) in tables.0.iter_mut().enumerate() {
            let part = fine as f32 / FINE as f32;
            *table = [floats(|bin| odds[bin] + (next[bin] - odds[bin]) * part); 2];
        }
    }
}
