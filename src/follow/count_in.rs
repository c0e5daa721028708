//! Four clicks out of a quiet room, or after talk. They are over before the network could be sure of them.

use std::ops::{Range, RangeInclusive};

use super::FRAME;
use super::hit::{ATTACK, Hit, SPAN};
use super::pulse::Pulse;
use super::recent::{HUSH, HUSHED, Recent};
use super::taps::Taps;

pub(super) const CLICKS: usize = 4;
/// The clicks in an intro: up to four bars of eighths, and the band's first hit. More are a click track.
/// Five are a count-in and that hit, or as often a figure in threes.
const INTRO: RangeInclusive<usize> = 6..=33;
/// The share of the first click's peak that the room stays under in the hush before it.
const QUIET: f32 = 0.3;
/// The share of a click's peak that the ring of the click before has fallen under by then.
const RING: f32 = 0.7;
/// The share of the first click's peak that an earlier sound needs to be a click too.
const RIVAL: f32 = 0.5;
/// The ratio within which a click's peak lies of the one before. The first may be accented: it gets
/// the wider ratio, and may be any other sound but a kick drum, which would begin a groove.
const ALIKE: f32 = 2.5;
const ACCENTED: f32 = 5.0;
/// The ratio within which its power lies of the one before. A hi-hat may peak nearly as high as a snare, but has far less.
const LIKE_POWER: f32 = 6.0;
/// The share of the period by which a click may be off. A dotted note is a quarter off.
const LEEWAY: f64 = 0.2;
/// The same for one that is not crisp. Talk is often roughly even.
const SOFT_LEEWAY: f64 = 0.1;
/// The strength of attack that a click has in a quiet room, and a syllable seldom.
const CRISP: f32 = 0.75;
/// Seconds between clicks: 240 to just over 45 BPM.
const PERIODS: Range<f64> = 0.25..1.33;
/// Hits a minute over which four on a drum may be a fill's eighths, and so say nothing of the song's octave.
const FILL: f64 = 136.0;
/// The ratio of power by which a later hit of one sound takes an earlier one's place.
const OUTDONE: f32 = 4.0;
/// Frames of quiet that are enough between talk and the first click.
const BREATH: i64 = 10;
/// Frames in which the network finds any pulse, so that what sounded before them without one was talk.
const TALKED: i64 = 100;
/// Seconds for which a click may be loud.
const LONGEST_CLICK: f64 = 0.2;
/// The share of the clicks on either side that an "and" stays under, and the seconds within which it comes:
/// an eighth at 75 BPM. A slower one is likelier a metronome's soft beat.
const AND: f32 = 0.85;
const LATEST_AND: f64 = 0.4;
/// The ratio by which the click after it may be louder than the one before. The band's first hit mostly is.
const LEVEL: f32 = 1.2;

impl Hit {
    fn leeway(&self) -> f64 {
        if self.strength < CRISP {
            SOFT_LEEWAY
        } else {
            LEEWAY
        }
    }

    /// Whether it is the first crisp sound after a stretch of soft ones and a breath.
    fn follows_talk(&self, recent: &Recent) -> bool {
        let is_click = |ago: i64| {
            recent.ago(ago).onset.strength >= CRISP
                && recent.peak(ago - 1..ago + 2) > RIVAL * self.peak
        };
        self.strength >= CRISP
            && self.before(recent, BREATH) < QUIET
            && recent.peak(TALKED..2 * TALKED) > HUSHED * self.peak
            && !(SPAN..SPAN + (PERIODS.end / FRAME) as i64).any(is_click)
    }

    /// Whether it could be the click after `last`, which is the `first` or a later one.
    fn may_follow(&self, last: &Self, first: bool) -> bool {
        let accent = first && !last.is_kick();
        let as_strong = self.peak / last.peak < ALIKE
            && (LIKE_POWER.recip()..LIKE_POWER).contains(&(self.power() / last.power()));
        // Syllables are roughly alike too, and so are a loud hi-hat with a kick and without.
        let same = if self.strength < CRISP || last.is_kick() {
            self.sounds_just_like(last)
        } else {
            self.sounds_like(last)
        };
        accent || as_strong && same
    }

    /// Whether it is a soft eighth note between two clicks. With a kick among them, they are a fast backbeat.
    fn is_an_and(&self, before: &Self, after: &Self) -> bool {
        self.peak < AND * before.peak.min(after.peak)
            && after.peak < LEVEL * before.peak
            && after.seconds - before.seconds < 2.0 * LATEST_AND
            && ![before, self, after].into_iter().any(Self::is_kick)
    }
}

/// What a count-in has to tell.
pub(super) enum Call {
    /// The last click has sounded. The pulse's next step is the downbeat.
    Counted(Pulse),
    /// No fifth click came, so those were not a hi-hat's eighths but the band's own tempo.
    Answered,
    /// The next hit was another click, and the pulse's next step follows it.
    GoesOn(Pulse),
    /// The next hit made "one and two and three" of them. The pulse's next step is "four".
    HadAnds(Pulse),
    /// The band has come in after a longer intro, which had so many clicks a minute.
    Ended(f64),
}

impl Call {
    /// When another sound ends a run, whose `last` click this was.
    fn after(clicks: Taps, last: &Hit) -> Option<Self> {
        let per_minute = clicks.pulse()?.per_minute(1);
        match clicks.count() {
            CLICKS if last.is_drum() && per_minute > FILL => None,
            CLICKS => Some(Self::Answered),
            count if INTRO.contains(&count) => Some(Self::Ended(per_minute)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CountIn {
    run: Run,
    /// The hit that stands for the latest sound, and the run as it was before that sound began.
    sound: Hit,
    before: Run,
}

impl CountIn {
    pub(super) fn is_under_way(&self) -> bool {
        (1..CLICKS).contains(&self.run.clicks.count())
    }

    pub(super) fn is_on_a_drum(&self) -> bool {
        self.run.last.is_drum()
    }

    /// Whether only more clicks have come since the four.
    pub(super) fn goes_on(&self) -> bool {
        self.run.clicks.count() > CLICKS
    }

    /// Moves on by a frame. `pulseless` is whether the network has lately heard no music.
    pub(super) fn hear(&mut self, recent: &Recent, pulseless: bool) -> Option<Call> {
        if recent.now() - self.run.last.seconds > PERIODS.end + SPAN as f64 * FRAME
            && std::mem::take(&mut self.run.clicks).count() == CLICKS
        {
            return Some(Call::Answered);
        }
        let hit = Hit::latest(recent)?;
        // A call cannot be taken back.
        let untold = self.run.clicks.count().max(self.before.clicks.count()) < CLICKS;
        if hit.seconds - self.sound.seconds >= ATTACK {
            (self.sound, self.before) = (hit, self.run);
        } else if untold && hit.strength >= CRISP && hit.power() > OUTDONE * self.sound.power() {
            // A drummer who counts aloud begins each word just before the click.
            (self.sound, self.run) = (hit, self.before);
        }
        self.run.take(hit, recent, pulseless)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Run {
    clicks: Taps,
    last: Hit,
    /// The clicks before the last, the oldest first.
    earlier: [Hit; CLICKS - 1],
}

impl Run {
    fn take(&mut self, hit: Hit, recent: &Recent, pulseless: bool) -> Option<Call> {
        let (count, leeway) = (self.clicks.count(), hit.leeway());
        if count > 0 && self.is_echo(&hit) {
            return None;
        }
        // Any other hit ends the run, unless it is the next click.
        let mut clicks = std::mem::take(&mut self.clicks);
        if count >= CLICKS {
            return self.carry_on(clicks, hit);
        }
        let since = hit.seconds - self.last.seconds;
        let another = count == 0 || !hit.sounds_like(&self.last);
        let after_talk = pulseless && another && hit.follows_talk(recent);
        if after_talk || count == 0 || since >= PERIODS.end || hit.peak / self.last.peak > ACCENTED
        {
            if after_talk || self.breaks_a_hush(&hit, recent) {
                self.clicks.add(hit.seconds, leeway);
                self.last = hit;
            }
            return None;
        }
        // In "one, two, one-two-three-four", the third click begins the count proper.
        let halfway = |pulse: Pulse| (pulse.phase_at(hit.seconds) + 0.5).abs() < leeway / 2.0;
        if count == CLICKS - 1 && clicks.pulse().is_some_and(halfway) {
            clicks = Taps::default();
            clicks.add(self.last.seconds, leeway);
        }
        let so_far = clicks.count();
        clicks.add(hit.seconds, leeway);
        if clicks.count() > so_far
            && PERIODS.contains(&since)
            && hit.before(recent, SPAN) < RING
            && hit.may_follow(&self.last, count == 1)
        {
            let [_, older, old] = self.earlier;
            (self.clicks, self.earlier, self.last) = (clicks, [older, old, self.last], hit);
        }
        let counted = self.clicks.count() == CLICKS;
        self.clicks.pulse().filter(|_| counted).map(Call::Counted)
    }

    /// What a hit makes of four `clicks` or more. Only a fifth tells "one and two and" from a stress on one and three.
    fn carry_on(&mut self, clicks: Taps, hit: Hit) -> Option<Call> {
        let ([first, second, third], last) = (&self.earlier, &self.last);
        let (mut longer, is_fifth) = (clicks, clicks.count() == CLICKS);
        longer.add(hit.seconds, hit.leeway());
        let goes_on = longer.count() > clicks.count() && hit.sounds_like(last);
        let Some(Pulse { period, next }) = longer.pulse().filter(|_| goes_on) else {
            return Call::after(clicks, last);
        };
        if is_fifth && second.is_an_and(first, third) && last.is_an_and(third, &hit) {
            return Some(Call::HadAnds(Pulse {
                period: 2.0 * period,
                next: next + period,
            }));
        }
        if !hit.may_follow(last, false) {
            return Call::after(clicks, last);
        }
        (self.clicks, self.last) = (longer, hit);
        is_fifth.then_some(Call::GoesOn(Pulse { period, next }))
    }

    /// A loud snare on two and four has a hush before it too, but also another snare. The last click
    /// is let pass if it is too far back to count with this one: it may be a slow "two".
    fn breaks_a_hush(&self, hit: &Hit, recent: &Recent) -> bool {
        let since = hit.seconds - self.last.seconds;
        let alone = if since < PERIODS.end {
            PERIODS.end
        } else {
            PERIODS.end.min(since - LONGEST_CLICK)
        };
        hit.before(recent, HUSH) < QUIET && hit.before(recent, (alone / FRAME) as i64) < RIVAL
    }

    /// Whether a hit is only the room's answer to the last click, or more of its attack.
    fn is_echo(&self, hit: &Hit) -> bool {
        let since = hit.seconds - self.last.seconds;
        let loudest = match self.clicks.count() {
            _ if since < ATTACK => ACCENTED,
            // Or else every other sixteenth of a fill would pass for a click.
            ..CLICKS if self.last.is_drum() && hit.sounds_like(&self.last) => ALIKE.recip(),
            // Only the first four clicks must keep within the periods.
            CLICKS.. if since > (1.0 - LEEWAY) * PERIODS.start => ALIKE.recip(),
            _ if since < PERIODS.start => 1.0,
            1 => ACCENTED.recip(),
            _ => ALIKE.recip(),
        };
        hit.is_slight_beside(&self.last, loudest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::listen::{Hearing, Timbre};

    /// Whether like hits in these frames make a count-in. Their attacks have this strength, and they ring for 0.1 s.
    fn counts(hits: &[usize], strength: f32) -> bool {
        counts_in_turn(hits, strength, [[1.0; _]; 2])
    }

    /// The same for hits that have these two timbres in turn.
    fn counts_in_turn(hits: &[usize], strength: f32, timbres: [Timbre; 2]) -> bool {
        let (mut recent, mut count_in) = (Recent::new(), CountIn::default());
        (0..500).any(|frame| {
            let mut heard = Hearing::default();
            if let Some(number) = hits.iter().position(|&hit| hit == frame) {
                (heard.onset.strength, heard.peak) = (strength, 0.5);
                heard.timbre = timbres[number % 2];
            } else if hits.iter().any(|&hit| (hit..hit + 5).contains(&frame)) {
                heard.peak = 0.3;
            }
            recent.push(&heard);
            matches!(count_in.hear(&recent, true), Some(Call::Counted(_)))
        })
    }

    /// Whether five even hits, loud and soft in turn, have "ands". Their lowest range has this power, and the others one.
    fn has_ands(lowest: f32) -> bool {
        let (mut recent, mut count_in) = (Recent::new(), CountIn::default());
        (0..100).any(|frame| {
            let mut heard = Hearing::default();
            if frame % 18 == 10 {
                heard.onset.strength = 1.0;
                heard.peak = if frame % 36 == 10 { 0.5 } else { 0.3 };
                heard.timbre.fill(1.0);
                heard.timbre[0] = lowest;
            }
            recent.push(&heard);
            matches!(count_in.hear(&recent, true), Some(Call::HadAnds(_)))
        })
    }

    #[test]
    fn crisp_clicks_may_ring_differently_but_syllables_and_kicks_may_not() {
        let (even, low) = ([10, 34, 58, 82], [0.0, 0.0, 0.1, 1.0, 0.1, 0.1, 0.0, 0.0]);
        let high = [0.0, 0.0, 0.01, 0.1, 0.1, 1.0, 0.0, 0.0];
        assert!(counts_in_turn(&even, 1.0, [low, high]));
        assert!(!counts_in_turn(&even, 0.6, [low, high]));
        let (kick, hat) = (
            [3.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
            [0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
        );
        assert!(!counts_in_turn(&even, 1.0, [kick, hat]));
    }

    #[test]
    fn a_hat_that_peaks_as_high_as_a_snare_is_told_by_its_power() {
        let counts = |power| counts_in_turn(&[10, 34, 58, 82], 1.0, [[1.0; _], [power; _]]);
        assert!(counts(0.3) && !counts(0.1));
    }

    #[test]
    fn kicks_have_no_ands() {
        assert!(has_ands(1.0) && !has_ands(12.0));
    }

    #[test]
    fn a_slow_count_in_does_not_begin_amid_like_hits() {
        let even: Vec<_> = (10..500).step_by(55).collect();
        assert!(counts(&even, 1.0));
        assert!(!counts(&[&even[..], &[20]].concat(), 1.0));
    }

    #[test]
    fn two_clicks_just_too_slow_to_count_do_not_spoil_the_four() {
        // Crisp ones would also pass for a count-in after talk.
        assert!(counts(&[10, 78, 146, 180, 214, 248], 0.6));
    }

    #[test]
    fn only_crisp_clicks_may_be_uneven_and_none_may_be_dotted() {
        let (even, uneven, dotted) = ([10, 34, 58, 82], [10, 34, 62, 86], [10, 34, 52, 70]);
        assert!(counts(&even, 0.6) && counts(&uneven, 1.0));
        assert!(!counts(&uneven, 0.6) && !counts(&dotted, 1.0));
    }
}
