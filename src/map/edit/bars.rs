//! Edits of single bars and beats.

use super::scope::{Edge, Reach};
use super::{Edited, Scope, playable};
use crate::map::build::Counted;
use crate::map::marker::Moved;
use crate::map::region::PAUSE;
use crate::map::splice::{end_at, merge};
use crate::map::tempo_map::check_time;
use crate::map::{Accents, Bar, Beat, HAIR, Refusal, Region, Source, TempoMap};
use crate::time::{Seconds, Signature};

/// A downbeat dropped this close to a beat was meant for that beat.
const ON_A_BEAT: Seconds = Seconds(0.001);

impl TempoMap {
    pub(super) fn refill_bars(&self, reach: Reach, signature: Signature) -> Edited {
        let first = self
            .bar_at(reach.from.position)
            .ok_or(Refusal::Empty)?
            .number
            .max(1);
        let bars: Vec<Bar> = (first..)
            .map_while(|number| self.bar(number))
            .take_while(|bar| bar.position.0 < reach.to.position.0 - HAIR)
            .collect();
        let (Some(first), Some(last)) = (bars.first(), bars.last()) else {
            return Err(Refusal::Outside(reach.from.time));
        };
        let mut run = bars
            .iter()
            .map(|bar| self.refill(bar, bar.start, bar.end, signature))
            .collect::<Result<_, _>>()?;
        merge(&mut run);
        Ok((
            Self::join([
                self.head(first.position),
                run,
                self.tail(last.position + last.length),
            ])?,
            None,
        ))
    }

    pub(super) fn move_downbeat(&self, from: Seconds, to: Seconds, carry: Option<Scope>) -> Edited {
        check_time(from).and(check_time(to))?;
        let bar = self.bar_nearest(from).ok_or(Refusal::Outside(from))?;
        let before = self.bar(bar.number - 1).filter(|before| before.number >= 1);
        let (mut runs, origin) = match before {
            Some(before) => {
                let refilled = self.refill(&before, before.start, to, before.signature)?;
                (
                    vec![self.head(before.position), vec![refilled]],
                    before.start..before.start,
                )
            }
            None => {
                // A pickup, if there is one, comes along.
                let mut pickup = self.head(bar.position);
                pickup
                    .iter_mut()
                    .for_each(|region| region.delay(to - bar.start));
                (vec![pickup], bar.start..to)
            }
        };
        let downbeat = Edge {
            time: bar.start,
            position: bar.position,
        };
        let mut moved_until = bar.end;
        if let Some(scope) = carry {
            let reach = Reach {
                from: downbeat,
                to: self.reach(scope)?.to,
            };
            let (run, in_time) = self.carry(reach, to)?;
            moved_until = if in_time {
                reach.to.time
            } else {
                bar.start + ON_A_BEAT
            };
            runs.extend([run, self.tail(reach.to.position)]);
        } else {
            runs.extend([
                vec![self.refill(&bar, to, bar.end, bar.signature)?],
                self.tail(bar.position + bar.length),
            ]);
        }
        Ok((
            Self::join(runs)?,
            Some(Moved {
                from: origin.start..moved_until,
                first: origin.end,
            }),
        ))
    }

    pub(super) fn place_beat(&self, from: Seconds, to: Seconds) -> Edited {
        check_time(to)?;
        let beat = self.beat_meant(from)?;
        let before = self.beat_ahead_of(&beat);
        let next = self
            .beat_after(&beat)
            .map_or_else(|| self.last_edge(), |next| Ok(next.into()))?;
        let reach = Reach {
            from: before.unwrap_or(beat).into(),
            to: next,
        };
        let end = self.delayed(reach, to - beat.time).to.time;
        let mut run = Vec::new();
        if let Some(before) = before {
            run.push(self.even(&before, 1, to)?);
        }
        run.push(self.even(&Beat { time: to, ..beat }, 1, end)?);
        Ok((
            self.exchange(reach, run)?,
            reach.moved(before.map_or(to, |before| before.time)),
        ))
    }

    pub(super) fn flatten(&self, reach: Reach) -> Edited {
        let beats: Vec<Beat> = self
            .beats_from(reach.from.time)
            .take_while(|beat| beat.quarters.0 < reach.to.position.0 - HAIR)
            .collect();
        let last = beats.last().ok_or(Refusal::Outside(reach.from.time))?;
        let end = if self.is_followed(reach.to) {
            Some(reach.to.time)
        } else {
            self.time_at(last.quarters + last.signature.beat())
        };
        let end_of = |index: usize| {
            beats
                .get(index + 1)
                .map(|next| next.time)
                .or(end)
                .unwrap_or(reach.to.time)
        };
        let duration = |index: usize| end_of(index) - beats[index].time;
        let (mut run, mut first) = (Vec::new(), 0);
        for (index, beat) in beats.iter().enumerate() {
            // A pause is not spread over its bar.
            let goes_on = beats.get(index + 1).is_some_and(|next| {
                next.position == beat.position + 1
                    && next.signature == beat.signature
                    && (1.0 / PAUSE..PAUSE).contains(&(duration(index + 1) / duration(index)))
            });
            if !goes_on {
                run.push(self.even(&beats[first], index + 1 - first, end_of(index))?);
                first = index + 1;
            }
        }
        merge(&mut run);
        Ok((self.exchange(reach, run)?, reach.moved(reach.from.time)))
    }

    /// The bar whose downbeat is closest to `time`, of those in the map.
    fn bar_nearest(&self, time: Seconds) -> Option<Bar> {
        let number = self.bar_at(self.nearest_beat(time)?.quarters)?.number;
        (number..=number + 1)
            .filter_map(|number| self.bar(number))
            .filter(|bar| bar.number >= 1 && bar.position.0 < self.length().0 - HAIR)
            .min_by(|a, b| {
                (a.start - time)
                    .abs()
                    .0
                    .total_cmp(&(b.start - time).abs().0)
            })
    }

    /// The regions within reach once their first downbeat is at `to`, and whether they have moved
    /// in time. If `to` is on a beat they are only counted anew, which keeps them on the music.
    fn carry(&self, reach: Reach, to: Seconds) -> Result<(Vec<Region>, bool), Refusal> {
        let onto = self
            .nearest_beat(to)
            .filter(|beat| (beat.time - to).abs() < ON_A_BEAT);
        let run = if let Some(beat) = onto {
            let mut run = self.slice(beat.quarters, reach.to.position);
            run.iter_mut()
                .for_each(|region| region.shift_downbeats(beat.past_downbeat()));
            run
        } else {
            let by = to - reach.from.time;
            let mut run = self.slice(reach.from.position, reach.to.position);
            run.iter_mut().for_each(|region| region.delay(by));
            end_at(
                run,
                self.delayed(reach, by).to.time,
                self.is_followed(reach.to),
            )?
        };
        if run.is_empty() {
            Err(Refusal::OutOfOrder(to))
        } else {
            Ok((run, onto.is_none()))
        }
    }

    /// `bar` between other times or in another signature, with its template on the nearest steps.
    fn refill(
        &self,
        bar: &Bar,
        start: Seconds,
        end: Seconds,
        signature: Signature,
    ) -> Result<Region, Refusal> {
        let (old, _) = self
            .entry(self.index_at(bar.position))
            .ok_or(Refusal::Empty)?;
        let steps = f64::from(signature.numerator());
        let nearest =
            |step| (old.signature.beat() * f64::from(step) / bar.length * steps).round() as u32;
        let accents = Accents::new(
            old.accents
                .steps()
                .map(nearest)
                .filter(|&step| step < signature.numerator()),
        );
        let region = Region::bar(start, end, signature, accents)?;
        if region.bpm > old.bpm {
            playable(region.bpm)?;
        }
        Ok(region)
    }

    /// A region of the user's: `beats` even beats from `first` until `end`.
    fn even(&self, first: &Beat, beats: usize, end: Seconds) -> Result<Region, Refusal> {
        let (old, _) = self
            .entry(self.index_at(first.quarters))
            .ok_or(Refusal::Empty)?;
        let counted = Counted {
            time: first.time,
            step: first.position - 1,
            signature: first.signature,
            pinned: true,
        };
        Ok(Region {
            accents: old.accents,
            ..counted.region(beats, end, Source::User)?
        })
    }
}
