//! A map laid on a DAW's timeline, which begins with a downbeat at time zero.

use std::ops::{Range, RangeInclusive};

use super::lead_in::{FirstBeat, LeadIn};
use super::{Job, Problem};
use crate::map::{Beat, TempoMap};
use crate::time::{Bpm, Quarters, Seconds, Signature};

/// A beat slower than this, in BPM, is a pause. A MIDI file cannot go below 3.58.
const PAUSE: f64 = 3.6;
/// About the tempo of the bars that fill a pause, in BPM.
const FILLING: Bpm = Bpm::clamped(60.0);
/// Tempi that DAWs commonly accept, in BPM.
const ACCEPTED: RangeInclusive<f64> = 19.999..=999.001;
/// Positions closer than this, in quarters, are one. It is a thousandth of a MIDI tick.
pub(super) const SAME: f64 = 1e-6;
/// A beat this little before zero, in seconds, counts as on it, and moving one this little is not
/// worth a warning.
const UNHEARD: f64 = 0.000_5;

/// A place on the timeline. The tempo is steady from one to the next.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub position: Quarters,
    pub time: Seconds,
}

impl Anchor {
    pub(super) fn tempo_to(self, next: Self) -> Bpm {
        Bpm::clamped(60.0 * (next.position - self.position).0 / (next.time - self.time).0)
    }
}

/// A stretch of the map that is one steady step on the timeline, whatever its own tempo does.
struct Bridge {
    across: Range<Quarters>,
    /// What to add to the map's positions from its end on.
    shift: Quarters,
}

pub(super) struct Arrangement {
    /// At least two, from position and time zero to the end.
    pub anchors: Vec<Anchor>,
    /// From position zero. Each begins a bar.
    pub signatures: Vec<(Quarters, Signature)>,
    pub markers: Vec<(Quarters, String)>,
    /// `None` without a lead-in or a pickup.
    pub first_beat: Option<FirstBeat>,
    bridges: Vec<Bridge>,
}

impl Arrangement {
    pub(super) fn of(map: &TempoMap, job: &mut Job) -> Result<Self, Problem> {
        let beats: Vec<Beat> = map.beats_from(Seconds(-UNHEARD)).collect();
        let none = || Problem::new("the map has no beats after 0 s");
        let first = *beats.first().ok_or_else(none)?;
        let (first_bar, bpm) = map
            .bar_at(first.quarters)
            .zip(map.tempo_at(first.quarters))
            .ok_or_else(none)?;
        let end = Anchor {
            position: map.length(),
            time: map.end().ok_or_else(none)?,
        };
        if map.beats().next() != Some(first) {
            job.warn("beats before 0 s were left out");
        }
        let lead_in = LeadIn::before(&first, &first_bar, bpm);
        if (lead_in.end - first.time).abs().0 > UNHEARD {
            job.warn(format!("the first beat is too near 0 s for a lead-in bar, so it moved from {:.3} s to {:.3} s", first.time.0, lead_in.end.0));
        }
        let mut this = Self {
            anchors: vec![Anchor {
                position: Quarters::ZERO,
                time: Seconds::ZERO,
            }],
            signatures: vec![(Quarters::ZERO, lead_in.signature)],
            markers: Vec::new(),
            first_beat: (lead_in.length.0 > 0.0 || first.position != 1).then_some(FirstBeat {
                at: lead_in.length,
                position: first.position,
                signature: first.signature,
            }),
            bridges: vec![Bridge {
                across: Quarters(f64::NEG_INFINITY)..first.quarters,
                shift: lead_in.length - first.quarters,
            }],
        };
        let mut corners = vec![
            Anchor {
                position: first.quarters,
                time: lead_in.end,
            },
            end,
        ];
        this.bridge_beats(map, &beats, lead_in.end != first.time, &mut corners, job);
        corners.extend(map.steps().map(|step| Anchor {
            position: step.position,
            time: step.start,
        }));
        this.lay_tempo(corners, job)?;
        this.lay_bars(map, &first);
        for marker in map.markers() {
            if marker.time.0 < 0.0 {
                job.warn("markers before 0 s were moved to 0 s");
            }
            this.markers.push((
                this.position_at(marker.time.max(Seconds::ZERO)),
                marker.name.clone(),
            ));
        }
        Ok(this)
    }

    /// Bridges a first beat that has moved, and each pause. A pause gains whole bars, so that the
    /// beats after it keep their places in the bar.
    fn bridge_beats(
        &mut self,
        map: &TempoMap,
        beats: &[Beat],
        first_moved: bool,
        corners: &mut Vec<Anchor>,
        job: &mut Job,
    ) {
        let anchor = |beat: &Beat| Anchor {
            position: beat.quarters,
            time: beat.time,
        };
        let ends = beats[1..].iter().map(anchor).chain([corners[1]]);
        let (mut shift, mut pauses) = (self.bridges[0].shift, Vec::new());
        for (index, (from, to)) in beats.iter().map(anchor).zip(ends).enumerate() {
            if from.tempo_to(to).get() < PAUSE {
                let bar = map
                    .bar_at(from.position)
                    .map_or(Signature::FOUR_FOUR, |bar| bar.signature)
                    .bar();
                shift += bar * (FILLING.quarters(to.time - from.time) / bar).ceil();
                pauses.push(from.time);
            } else if !(index == 0 && first_moved) {
                continue;
            }
            self.bridges.push(Bridge {
                across: from.position..to.position,
                shift,
            });
            corners.extend([from, to]);
        }
        if let Some(first) = pauses.first() {
            job.warn(format!("bars were added to fill each pause too long for one beat: {} in all, the first at {:.1} s", pauses.len(), first.0));
        }
    }

    fn lay_tempo(&mut self, mut corners: Vec<Anchor>, job: &mut Job) -> Result<(), Problem> {
        // The first beat leads the list, and its time must win over the map's own for that place.
        let first = corners[0];
        corners.retain(|corner| corner.position.0 > first.position.0 + SAME);
        corners.sort_by(|a, b| a.position.0.total_cmp(&b.position.0));
        for corner in std::iter::once(first).chain(corners) {
            let last = self.anchors[self.anchors.len() - 1];
            if let Some(position) = self
                .place(corner.position)
                .filter(|position| position.0 > last.position.0 + SAME)
            {
                if corner.time <= last.time {
                    return Err(Problem::new(
                        "its first beats are too near 0 s and each other for a DAW's timeline",
                    ));
                }
                self.anchors.push(Anchor {
                    position,
                    time: corner.time,
                });
            }
        }
        if self.anchors.len() < 2 {
            return Err(Problem::new("the map is too short for a DAW's timeline"));
        }
        if let Some([from, to]) = self
            .anchors
            .array_windows()
            .find(|[from, to]| !ACCEPTED.contains(&from.tempo_to(*to).get()))
        {
            job.warn(format!(
                "the tempo at {:.1} s is {:.1} BPM; a DAW that keeps to 20 to 999 BPM will be off the beat from there",
                from.time.0,
                from.tempo_to(*to).get()
            ));
        }
        Ok(())
    }

    fn lay_bars(&mut self, map: &TempoMap, first: &Beat) {
        for bar in map
            .bars()
            .filter(|bar| bar.position.0 > first.quarters.0 - SAME)
        {
            let Some(position) = self.place(bar.position) else {
                continue;
            };
            let (since, signature) = self.signatures[self.signatures.len() - 1];
            let bars = (position - since) / signature.bar();
            if bar.signature != signature || (bars - bars.round()).abs() > SAME {
                self.signatures.pop_if(|last| (position - last.0).0 < SAME);
                self.signatures.push((position, bar.signature));
            }
        }
    }

    /// How many bridges end at or before a position of the map.
    fn bridges_passed(&self, position: Quarters) -> usize {
        self.bridges
            .partition_point(|bridge| bridge.across.end.0 <= position.0 + SAME)
    }

    /// Where a position of the map is on the timeline, unless it is under a bridge.
    fn place(&self, position: Quarters) -> Option<Quarters> {
        self.place_whole(position..position)
            .map(|range| range.start)
    }

    /// Where a stretch of the map is on the timeline, if all of it is there unchanged.
    pub(super) fn place_whole(&self, range: Range<Quarters>) -> Option<Range<Quarters>> {
        let (passed, ahead) = self.bridges.split_at(self.bridges_passed(range.start));
        let shift = passed.last()?.shift;
        ahead
            .first()
            .is_none_or(|next| range.end.0 <= next.across.start.0 + SAME)
            .then(|| range.start + shift..range.end + shift)
    }

    /// The timeline's position at a time. Past the end the last tempo goes on.
    pub(super) fn position_at(&self, time: Seconds) -> Quarters {
        let next = self
            .anchors
            .partition_point(|anchor| anchor.time <= time)
            .clamp(1, self.anchors.len() - 1);
        let from = self.anchors[next - 1];
        from.position + from.tempo_to(self.anchors[next]).quarters(time - from.time)
    }

    pub(super) fn length(&self) -> Quarters {
        self.anchors[self.anchors.len() - 1].position
    }
}
