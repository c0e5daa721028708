//! What a machine's steps have in common: all alike, every other one, or all but a click track's accent.
//!
//! The networks cannot tell. What they hear of a hit depends on where it falls in a frame, and that comes round in
//! patterns of its own. Peaks, and sums over a whole step, hardly depend on it.

use crate::listen::{
    Chroma, Hearing, PARTS, Timbre, floats, furthest, is_boomy, likeness, squared_distance,
};

/// Steps for which a difference goes on being evidence.
const KEPT: usize = 16;
/// The part of a step that has its beat.
const BEAT: usize = 1;
/// What like clicks may differ by: in a peak as a share of their highest, in timbre as the sine of an angle, and in
/// mean chroma.
const SAME_PEAK: f32 = 0.15;
const SAME_TIMBRE: f32 = 0.1;
const SAME_CHROMA: f32 = 0.25;
/// The times as much that like strokes on a machine's drums may. Their noise is new each time.
const SAME_STROKE: f32 = 1.7;
/// The share of a click's peak that the rest of its step stays under.
const BARE: f32 = 0.6;
/// Accents that come closer than so many steps are a backbeat.
pub(super) const SHORTEST_BAR: usize = 3;
/// The ratio by which an accent differs more from the plain clicks than any click does from its own kind.
const PLAIN_ACCENT: f32 = 1.5;

/// Whether only the `beat` sounds, among the peaks around a step's sixteenths.
pub(super) fn is_bare(peaks: &[f32; PARTS], beat: usize) -> bool {
    (0..PARTS).all(|part| part == beat || peaks[part] < BARE * peaks[beat])
}

/// One step, from the sixteenth before its beat.
#[derive(Clone, Copy, Debug, Default)]
struct Print {
    /// The highest sample around each sixteenth.
    peaks: [f32; PARTS],
    timbre: Timbre,
    chroma: Chroma,
    frames: f32,
}

impl Print {
    fn add(&mut self, heard: &Hearing, part: usize) {
        self.peaks[part] = self.peaks[part].max(heard.peak);
        self.frames += 1.0;
        self.timbre = floats(|range| self.timbre[range] + heard.timbre[range]);
        for (sums, chroma) in self.chroma.iter_mut().zip(&heard.chroma) {
            *sums = floats(|class| sums[class] + chroma[class]);
        }
    }

    /// Under one for like clicks.
    fn distance(&self, other: &Self) -> f32 {
        let highest = furthest([self.peaks, other.peaks].as_flattened(), 0.0);
        let gaps: [f32; PARTS] = floats(|part| self.peaks[part] - other.peaks[part]);
        let [ours, theirs] = [self, other].map(|print| print.chroma.as_flattened());
        let peak = furthest(&gaps, 0.0) / highest.max(f32::MIN_POSITIVE);
        let timbre = (1.0 - likeness(&self.timbre, &other.timbre).powi(2))
            .abs()
            .sqrt();
        let chroma = squared_distance(ours, theirs).sqrt() / self.frames;
        (peak / SAME_PEAK)
            .max(timbre / SAME_TIMBRE)
            .max(chroma / SAME_CHROMA)
    }

    fn is_a_click(&self) -> bool {
        is_bare(&self.peaks, BEAT) && !is_boomy(&self.timbre)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Symmetry {
    /// None until a step begins.
    present: Option<Print>,
    part: usize,
    /// The latest first.
    ended: [Print; KEPT],
    known: usize,
}

impl Symmetry {
    /// Moves on by a frame, which is so many steps from a beat. Returns whether a step has been heard out.
    pub(super) fn hear(&mut self, heard: &Hearing, phase: f64) -> bool {
        let sixteenth = (PARTS as f64 * phase).round() as i64;
        let part = (sixteenth.rem_euclid(PARTS as i64) as usize + BEAT) % PARTS;
        let wraps = (std::mem::replace(&mut self.part, part), part) == (PARTS - 1, 0);
        let ended = wraps
            .then(|| self.present.replace(Print::default()))
            .flatten();
        if let Some(print) = ended {
            self.ended.rotate_right(1);
            (self.ended[0], self.known) = (print, KEPT.min(self.known + 1));
        }
        if let Some(present) = &mut self.present {
            present.add(heard, part);
        }
        ended.is_some()
    }

    /// The steps after which the sound has lately been the same, if that is one or two.
    pub(super) fn period(&self) -> Option<usize> {
        let steps = &self.ended[..self.known];
        let repeats = |period: usize| {
            let mut pairs = steps.windows(period + 1);
            pairs.len() > 0 && pairs.all(|pair| pair[0].distance(&pair[period]) < SAME_STROKE)
        };
        [1, 2].into_iter().find(|&period| repeats(period))
    }

    /// The steps since the accent, if the last two bars of so many steps are a click track's.
    pub(super) fn accent(&self, bar: usize) -> Option<usize> {
        let steps = self.ended[..self.known].get(..2 * bar)?;
        if bar < SHORTEST_BAR || !steps.iter().all(Print::is_a_click) {
            return None;
        }
        let peak = |step: usize| steps[step].peaks[BEAT];
        let as_loud = |&accent: &usize| peak(accent) > (1.0 - SAME_PEAK) * peak(accent + 1);
        (0..bar).filter(as_loud).find(|&accent| {
            let (mut within, mut between) = (PLAIN_ACCENT.recip(), f32::INFINITY);
            let mut pairs = (0..steps.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
            pairs.all(|(a, b)| {
                let distance = steps[a].distance(&steps[b]);
                if (a % bar == accent) == (b % bar == accent) {
                    within = within.max(distance);
                } else {
                    between = between.min(distance);
                }
                between > PLAIN_ACCENT * within
            })
        })
    }
}
