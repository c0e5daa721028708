//! Edits of the tempo and the counting within a scope.

use super::scope::Reach;
use super::{Edited, playable};
use crate::map::splice::end_at;
use crate::map::{Accents, Refusal, Region, Shape, TempoMap};
use crate::time::{Bpm, Quarters, Seconds, Signature};

impl TempoMap {
    pub(super) fn scale(&self, reach: Reach, ratio: f64) -> Edited {
        let mut run = self.claim(reach);
        let fastest = run
            .iter()
            .map(|region| region.bpm.get().max(region.end_bpm.get()))
            .fold(0.0, f64::max);
        playable(Bpm::new(fastest * ratio)?)?;
        run = unstretched(run);

        // Each passage of unbroken counting keeps its own first downbeat. Going backwards, each
        // knows where the next begins.
        let mut passages = Vec::new();
        let (mut end, mut followed) = (reach.to.time, self.is_followed(reach.to));
        for passage in run.chunk_by(Region::leads_to).rev() {
            let mut passage = passage.to_vec();
            let to_downbeat = passage[0].to_downbeat() * ratio;
            for region in &mut passage {
                region.bpm = Bpm::new(region.bpm.get() * ratio)?;
                region.end_bpm = Bpm::new(region.end_bpm.get() * ratio)?;
                region.length = region.length * ratio;
            }
            count_from(&mut passage, -to_downbeat);
            if !passage[0].begins_on_a_beat() {
                let scaled = Self::assemble(passage)?;
                let Some(first) = scaled.beats().next() else {
                    continue;
                };
                passage = scaled.tail(first.quarters);
            }
            let passage = end_at(passage, end, followed)?;
            if let Some(first) = passage.first() {
                (end, followed) = (first.start, true);
            }
            passages.push(passage);
        }
        if passages.iter().all(Vec::is_empty) {
            return Err(Refusal::TooFewBeats);
        }
        passages.push(self.lead_to(reach.from, end)?);
        let runs = passages
            .into_iter()
            .rev()
            .chain([self.tail(reach.to.position)]);
        Ok((Self::join(runs)?, None))
    }

    pub(super) fn set_bpm(&self, reach: Reach, bpm: Bpm) -> Edited {
        let mut run = passages(&self.claim(reach));
        let mut time = reach.from.time;
        for region in &mut run {
            region.set_curve(Shape::Hold, bpm, bpm);
            region.start = time;
            time = region.natural_end();
            region.end = time;
        }
        Ok((self.replace(reach, run)?, reach.moved(reach.from.time)))
    }

    pub(super) fn set_signature(&self, mut reach: Reach, signature: Signature) -> Edited {
        // A bar under way is finished as it was, unless it is the pickup.
        if self
            .beat_before(reach.from.time)
            .and_then(|first| self.beat_ahead_of(&first))
            .is_some()
        {
            let mut within = self
                .beats_from(reach.from.time)
                .take_while(|beat| beat.time < reach.to.time);
            reach.from = within
                .find(|beat| beat.position == 1)
                .map_or(reach.from, Into::into);
        }
        let mut run = self.claim(reach);
        let first = *run.first().ok_or(Refusal::Outside(reach.from.time))?;
        let same_beat = run
            .iter()
            .all(|region| region.signature.beat() == signature.beat());
        if !same_beat {
            run = unstretched(run);
        }
        for region in run
            .iter_mut()
            .filter(|region| region.signature != signature)
        {
            (region.signature, region.accents) = (signature, Accents::NONE);
        }
        count_from(
            &mut run,
            -signature.beat() * (first.to_downbeat() / first.signature.beat()),
        );
        Ok((
            if same_beat {
                self.exchange(reach, run)
            } else {
                self.replace(reach, run)
            }?,
            None,
        ))
    }

    pub(super) fn set_accents(&self, reach: Reach, accents: Accents) -> Edited {
        let mut run = self.claim(reach);
        run.iter_mut().for_each(|region| region.accents = accents);
        Ok((self.exchange(reach, run)?, None))
    }

    pub(super) fn set_downbeat(&self, reach: Reach, time: Seconds) -> Edited {
        let mut run = self.claim(reach);
        let shift = self.beat_meant(time)?.past_downbeat();
        run.iter_mut()
            .for_each(|region| region.shift_downbeats(shift));
        Ok((self.exchange(reach, run)?, None))
    }
}

impl Region {
    /// How far it is from its start to a downbeat.
    fn to_downbeat(self) -> Quarters {
        self.offset_at(-self.offset * 2.0)
    }
}

/// One region for each passage of unbroken counting, as long as the whole passage.
pub(super) fn passages(run: &[Region]) -> Vec<Region> {
    let whole = |passage: &[Region]| Region {
        length: Quarters(passage.iter().map(|region| region.length.0).sum()),
        ..passage[0]
    };
    run.chunk_by(Region::leads_to).map(whole).collect()
}

/// Counts through `run` without a break, beginning `position` after a downbeat.
fn count_from(run: &mut [Region], mut position: Quarters) {
    for region in run {
        region.offset = region.offset_at(position - region.offset);
        position = region.offset + region.length;
    }
}

/// Readies `run` for beats of another length: a stretched beat becomes a region at its real tempo.
/// The very last is let go instead, since the new grid will stretch its own.
fn unstretched(run: Vec<Region>) -> Vec<Region> {
    let mut plain = Vec::with_capacity(run.len());
    for (index, region) in run.iter().enumerate() {
        match region.stretch() {
            Ok(Some(_)) if index + 1 == run.len() && !region.pauses() => {
                plain.push(Region {
                    end: region.natural_end(),
                    ..*region
                });
            }
            Ok(Some(last)) => {
                if last.position.0 > 0.0 {
                    let mut body = Region {
                        length: last.position,
                        end: last.start,
                        ..*region
                    };
                    body.follow(&region.curve(), Quarters::ZERO);
                    plain.push(body);
                }
                let (offset, length) = (
                    region.offset_at(last.position),
                    region.length - last.position,
                );
                let mut beat = Region {
                    start: last.start,
                    offset,
                    length,
                    ..*region
                };
                beat.set_curve(Shape::Hold, last.bpm, last.bpm);
                plain.push(beat);
            }
            _ => plain.push(*region),
        }
    }
    plain
}
