//! Reading the arrangement's tempo, signatures and markers.

use std::fs::File;
use std::io::BufReader;

use zip::ZipArchive;

use super::{AT_QUARTER, ENDS_AT, PROJECT};
use crate::formats::lead_in::FirstBeat;
use crate::formats::timeline::Timeline;
use crate::formats::xml::{self, Element};
use crate::formats::{Job, Problem, file, limits, text};
use crate::map::{Shape, Source, TempoMap, TempoPoint};
use crate::time::{Bpm, Quarters, Seconds, Signature};

/// A time in the unit of the timeline that it is on.
#[derive(Clone, Copy)]
enum When {
    Beats(Quarters),
    Seconds(Seconds),
}

/// What `project.xml` says, in the order that it says it.
#[derive(Default)]
struct Project {
    tempo: Option<Bpm>,
    tempo_id: Option<String>,
    signature: Option<Signature>,
    /// Whether the points being passed automate the tempo.
    in_tempo_lane: bool,
    points: Vec<(When, Bpm, bool)>,
    signatures: Vec<(When, Signature)>,
    markers: Vec<(When, String)>,
    clip_ends: Vec<When>,
    first_beat: Option<FirstBeat>,
    noted_end: Option<Quarters>,
}

pub(in crate::formats) fn read(job: &mut Job) -> Result<TempoMap, Problem> {
    let not_a_project = |error| {
        Problem::new(format_args!(
            "it is not a DAWproject, which is a ZIP archive with a {PROJECT} ({error})"
        ))
    };
    let mut archive =
        ZipArchive::new(BufReader::new(File::open(job.path)?)).map_err(not_a_project)?;
    let entry = archive.by_name(PROJECT).map_err(not_a_project)?;
    let size = entry.size();
    let bytes = file::read_bounded(entry, size, limits::DOCUMENT_BYTES, PROJECT)?;
    let mut project = Project::default();
    xml::walk(
        &text::decode(&bytes, job)?,
        ("Project", "a DAWproject"),
        |around, element| project.take(around, element),
    )?;
    project.into_timeline(job)?.into_map()
}

impl Project {
    fn take(&mut self, around: &[Element], element: &Element) -> Result<(), Problem> {
        match around {
            [_, transport] if transport.is("Transport") && element.is("Tempo") => {
                self.tempo = element.optional("value", "a tempo", tempo)?;
                self.tempo_id = element.text("id")?.map(Into::into);
            }
            [_, transport] if transport.is("Transport") && element.is("TimeSignature") => {
                self.signature = Some(signature(element)?)
            }
            // What is inside a clip counts time from the clip, not from the arrangement.
            [_, top, ..]
                if top.is("Arrangement") && !around.iter().any(|outer| outer.is("Clip")) =>
            {
                self.take_arranged(around, element)?
            }
            _ => {}
        }
        let kept =
            self.points.len() + self.signatures.len() + self.markers.len() + self.clip_ends.len();
        limits::check_count(kept, limits::EVENTS, "points, markers and clips")
    }

    fn take_arranged(&mut self, around: &[Element], element: &Element) -> Result<(), Problem> {
        if element.is("TempoAutomation") || element.is("Points") {
            self.in_tempo_lane = element.is("TempoAutomation");
        } else if element.is("Target")
            && self.tempo_id.is_some()
            && element.text("parameter")?.as_deref() == self.tempo_id.as_deref()
        {
            self.in_tempo_lane = true;
        } else if element.is("RealPoint") && self.in_tempo_lane {
            if let Some(lane) = around.last() {
                lane.optional("unit", "bpm", |unit| {
                    matches!(unit, "bpm" | "linear").then_some(())
                })?;
            }
            let linear = element.optional("interpolation", "hold or linear", |kind| {
                ["hold", "linear"].iter().position(|known| *known == kind)
            })?;
            let at = when(around, element.number("time")?)?;
            self.points.push((
                at,
                element.required("value", "a tempo", tempo)?,
                linear == Some(1),
            ));
        } else if element.is("TimeSignaturePoint") {
            self.signatures
                .push((when(around, element.number("time")?)?, signature(element)?));
        } else if element.is("Marker") {
            self.markers.push((
                when(around, element.number("time")?)?,
                element.text("name")?.unwrap_or_default().into(),
            ));
        } else if element.is("Clip") {
            let duration = element
                .optional("duration", "a number", text::number)?
                .unwrap_or_default();
            self.clip_ends
                .push(when(around, element.number("time")? + duration)?);
        }
        if let (2, Some(comment)) = (around.len(), element.text("comment")?) {
            let first_beat = comment
                .split_once(AT_QUARTER)
                .and_then(|(note, at)| FirstBeat::parse(note, Quarters(text::number(at)?)));
            self.first_beat = self.first_beat.or(first_beat);
            self.noted_end = self.noted_end.or(comment
                .strip_prefix(ENDS_AT)
                .and_then(text::number)
                .map(Quarters));
        }
        Ok(())
    }

    fn into_timeline(self, job: &mut Job) -> Result<Timeline, Problem> {
        let points = self.tempo_points()?;
        let past_the_last = points
            .last()
            .map_or(Quarters::ZERO, |point| point.position.max(Quarters::ZERO))
            + Quarters(1.0);
        let clock =
            TempoMap::from_points(Seconds::ZERO, &points, &[], past_the_last, Source::File)?;
        let position = |at: When| match at {
            When::Beats(position) => position,
            When::Seconds(time) => clock.quarters_at(time).unwrap_or(Quarters::ZERO),
        };
        // Times are written to six decimals or so, which leaves a bar line a hair off its beat.
        let on_grid = |at: When| position(at).pulses().quarters();

        let first = self
            .signature
            .or(job.options.signature)
            .unwrap_or(Signature::FOUR_FOUR);
        let mut signatures = vec![(Quarters::ZERO, first)];
        signatures.extend(
            self.signatures
                .iter()
                .map(|&(at, signature)| (on_grid(at).max(Quarters::ZERO), signature)),
        );
        signatures.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let markers: Vec<_> = self
            .markers
            .into_iter()
            .map(|(at, name)| (position(at), name))
            .collect();

        let clips_end = self
            .clip_ends
            .iter()
            .map(|&end| on_grid(end))
            .reduce(Quarters::max);
        let last_marker = markers
            .iter()
            .map(|marker| marker.0)
            .fold(Quarters::ZERO, Quarters::max);
        let length = match (
            self.noted_end.or(clips_end.map(|end| end.max(last_marker))),
            job.options.length,
        ) {
            (Some(end), None) => end,
            _ => position(When::Seconds(job.grid_end(None)?)),
        };
        Ok(Timeline {
            points,
            signatures,
            markers,
            first_beat: self.first_beat,
            length,
        })
    }

    /// The automation at musical positions, or else the transport's one tempo.
    fn tempo_points(&self) -> Result<Vec<TempoPoint>, Problem> {
        let (mut in_beats, mut in_seconds) = (Vec::new(), Vec::new());
        for &(at, bpm, linear) in &self.points {
            let point = |position, ramp| TempoPoint {
                position,
                bpm,
                shape: if linear { ramp } else { Shape::Hold },
            };
            match at {
                When::Beats(position) => in_beats.push(point(position, Shape::Linear)),
                When::Seconds(time) if time.0 < 0.0 => {
                    return Err(Problem::new("it has a tempo point before 0 s"));
                }
                When::Seconds(time) => {
                    in_seconds.push((time, point(Quarters::ZERO, Shape::LinearInTime)))
                }
            }
        }
        if !in_beats.is_empty() && !in_seconds.is_empty() {
            return Err(Problem::new(
                "its tempo is automated twice, in beats and in seconds",
            ));
        }
        let mut points = in_beats;
        points.sort_by(|a, b| a.position.0.total_cmp(&b.position.0));
        in_seconds.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let mut last_time = Seconds::ZERO;
        for (time, point) in in_seconds {
            let last = points.last().unwrap_or(&point);
            let mean = if last.shape == Shape::Hold {
                last.bpm
            } else {
                Bpm::clamped(last.bpm.get().midpoint(point.bpm.get()))
            };
            points.push(TempoPoint {
                position: last.position + mean.quarters(time - last_time),
                ..point
            });
            last_time = time;
        }
        if points.is_empty() {
            let bpm = self
                .tempo
                .ok_or_else(|| Problem::new("the project has no tempo"))?;
            points.push(TempoPoint {
                position: Quarters::ZERO,
                bpm,
                shape: Shape::Hold,
            });
        }
        Ok(points)
    }
}

/// A time in the unit of the nearest element around it that names one. With none it is in beats.
fn when(around: &[Element], time: f64) -> Result<When, Problem> {
    for outer in around.iter().rev() {
        let in_unit = |unit: &str| match unit {
            "beats" => Some(When::Beats(Quarters(time))),
            "seconds" => Some(When::Seconds(Seconds(time))),
            _ => None,
        };
        if let Some(at) = outer.optional("timeUnit", "beats or seconds", in_unit)? {
            return Ok(at);
        }
    }
    Ok(When::Beats(Quarters(time)))
}

fn tempo(value: &str) -> Option<Bpm> {
    Bpm::new(text::number(value)?).ok()
}

fn signature(element: &Element) -> Result<Signature, Problem> {
    let number = |name| element.required(name, "a whole number", |value| value.parse().ok());
    Signature::new(number("numerator")?, number("denominator")?)
        .map_err(|error| element.problem(error))
}
