//! Writing a project that opens with the band's bars as its grid.

use std::io::{self, BufWriter, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::recording::Recording;
use super::{AT_QUARTER, ENDS_AT, PROJECT};
use crate::formats::arrangement::Arrangement;
use crate::formats::{Job, Problem, xml};
use crate::map::{Shape, TempoMap, TempoPoint};
use crate::time::Quarters;

pub(in crate::formats) fn write(
    map: &TempoMap,
    out: &mut (impl Write + Seek),
    job: &mut Job,
) -> Result<(), Problem> {
    let arrangement = Arrangement::of(map, job)?;
    let points = tempo_points(map, &arrangement, job);
    let mut recording = job
        .options
        .audio
        .as_deref()
        .map(|audio| Recording::prepare(audio, job))
        .transpose()?;

    let mut zip = ZipWriter::new(out);
    let packed = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
    zip.start_file("metadata.xml", packed)?;
    writeln!(
        zip,
        "{}\n<MetaData>\n  <Title>{}</Title>\n</MetaData>",
        xml::DECLARATION,
        xml::escaped(&job.title(), job)
    )?;
    zip.start_file(PROJECT, packed)?;
    let mut project = BufWriter::new(&mut zip);
    write_project(&mut project, &arrangement, &points, recording.as_ref(), job)?;
    project
        .into_inner()
        .map_err(io::IntoInnerError::into_error)?;
    if let Some(Recording { file, name, .. }) = &mut recording {
        let large = file.metadata()?.len() >= u64::from(u32::MAX);
        zip.start_file(
            name,
            packed
                .compression_method(CompressionMethod::Stored)
                .large_file(large),
        )?;
        io::copy(file, &mut zip)?;
    }
    zip.finish()?;
    Ok(())
}

/// A held point for each step of the timeline, but two points for a whole linear ramp.
fn tempo_points(map: &TempoMap, arrangement: &Arrangement, job: &mut Job) -> Vec<TempoPoint> {
    let hold = |position, bpm| TempoPoint {
        position,
        bpm,
        shape: Shape::Hold,
    };
    let mut steps = arrangement
        .anchors
        .array_windows()
        .map(|[from, to]| hold(from.position, from.tempo_to(*to)))
        .peekable();
    let mut points = Vec::new();
    for [from, to] in map
        .points()
        .array_windows()
        .filter(|[from, to]| from.shape != Shape::Hold && from.bpm != to.bpm)
    {
        let Some(ramp) = arrangement
            .place_whole(from.position..to.position)
            .filter(|_| from.shape == Shape::Linear)
        else {
            job.warn("tempo curves that the format does not have were written as steps of 1/24 quarter note");
            continue;
        };
        let before = |end: Quarters| move |step: &TempoPoint| step.position.pulses() < end.pulses();
        points.extend(std::iter::from_fn(|| steps.next_if(before(ramp.start))));
        while steps.next_if(before(ramp.end)).is_some() {}
        points.extend([
            TempoPoint {
                position: ramp.start,
                ..*from
            },
            hold(ramp.end, to.bpm),
        ]);
    }
    points.extend(steps);
    points.dedup_by(|next, held| {
        [next.shape, held.shape] == [Shape::Hold; 2]
            && short(next.bpm.get()) == short(held.bpm.get())
    });
    points
}

/// A number without the noise in its last digits. Nine decimals keep a day within a microsecond.
fn short(number: f64) -> f64 {
    (number * 1e9).round() / 1e9
}

fn write_project(
    out: &mut impl Write,
    arrangement: &Arrangement,
    points: &[TempoPoint],
    recording: Option<&Recording>,
    job: &mut Job,
) -> io::Result<()> {
    let title = xml::escaped(&job.title(), job);
    let tempi = points.iter().map(|point| short(point.bpm.get()));
    let (slowest, fastest) = tempi.fold((20.0_f64, 666.0_f64), |(low, high), bpm| {
        (low.min(bpm), high.max(bpm))
    });
    let (bpm, signature) = (short(points[0].bpm.get()), arrangement.signatures[0].1);
    writeln!(out, "{}\n<Project version=\"1.0\">", xml::DECLARATION)?;
    writeln!(
        out,
        r#"  <Application name="Barline" version="{}"/>"#,
        env!("CARGO_PKG_VERSION")
    )?;
    writeln!(out, "  <Transport>")?;
    writeln!(
        out,
        r#"    <Tempo id="tempo" name="Tempo" unit="bpm" min="{slowest}" max="{fastest}" value="{bpm}"/>"#
    )?;
    writeln!(
        out,
        r#"    <TimeSignature id="signature" numerator="{}" denominator="{}"/>"#,
        signature.numerator(),
        signature.denominator()
    )?;
    writeln!(out, "  </Transport>\n  <Structure>")?;
    if recording.is_some() {
        writeln!(
            out,
            r#"    <Track id="recording" name="{title}" contentType="audio" loaded="true">"#
        )?;
        writeln!(
            out,
            r#"      <Channel id="channel" role="regular" audioChannels="2" destination="output"/>"#
        )?;
        writeln!(out, "    </Track>")?;
    }
    writeln!(
        out,
        r#"    <Track id="master" name="Master" contentType="audio notes" loaded="true">"#
    )?;
    writeln!(
        out,
        r#"      <Channel id="output" role="master" audioChannels="2"/>"#
    )?;
    writeln!(
        out,
        "    </Track>\n  </Structure>\n  <Arrangement id=\"arrangement\">\n    <Lanes timeUnit=\"beats\">"
    )?;
    if let Some(recording) = recording {
        write_clip(out, arrangement, recording, &title, job)?;
    }
    writeln!(out, "    </Lanes>")?;
    // The schema wants at least one marker in the list.
    if !arrangement.markers.is_empty() {
        writeln!(out, r#"    <Markers timeUnit="beats">"#)?;
        for (at, name) in &arrangement.markers {
            writeln!(
                out,
                r#"      <Marker time="{}" name="{}"/>"#,
                short(at.0),
                xml::escaped(name, job)
            )?;
        }
        writeln!(out, "    </Markers>")?;
    }
    writeln!(
        out,
        r#"    <TempoAutomation timeUnit="beats" unit="bpm" comment="{ENDS_AT}{}">"#,
        short(arrangement.length().0)
    )?;
    writeln!(out, r#"      <Target parameter="tempo"/>"#)?;
    for point in points {
        let (at, bpm) = (short(point.position.0), short(point.bpm.get()));
        let interpolation = if point.shape == Shape::Hold {
            "hold"
        } else {
            "linear"
        };
        writeln!(
            out,
            r#"      <RealPoint time="{at}" value="{bpm}" interpolation="{interpolation}"/>"#
        )?;
    }
    let note = arrangement
        .first_beat
        .map(|first| format!(r#" comment="{first}{AT_QUARTER}{}""#, short(first.at.0)));
    writeln!(
        out,
        "    </TempoAutomation>\n    <TimeSignatureAutomation timeUnit=\"beats\"{}>",
        note.unwrap_or_default()
    )?;
    writeln!(out, r#"      <Target parameter="signature"/>"#)?;
    for (at, signature) in &arrangement.signatures {
        let (at, numerator, denominator) =
            (short(at.0), signature.numerator(), signature.denominator());
        writeln!(
            out,
            r#"      <TimeSignaturePoint time="{at}" numerator="{numerator}" denominator="{denominator}"/>"#
        )?;
    }
    writeln!(
        out,
        "    </TimeSignatureAutomation>\n  </Arrangement>\n</Project>"
    )
}

/// The recording from time zero, warped exactly as the tempo goes. So it plays at its own speed,
/// and follows if the tempo is then evened out.
fn write_clip(
    out: &mut impl Write,
    arrangement: &Arrangement,
    recording: &Recording,
    title: &str,
    job: &mut Job,
) -> io::Result<()> {
    let Recording {
        channels,
        hertz,
        duration,
        ..
    } = *recording;
    let length = arrangement.position_at(duration);
    writeln!(out, "      <Lanes track=\"recording\">\n        <Clips>")?;
    writeln!(
        out,
        r#"          <Clip name="{title}" time="0" duration="{}" contentTimeUnit="beats" playStart="0">"#,
        short(length.0)
    )?;
    writeln!(
        out,
        r#"            <Warps timeUnit="beats" contentTimeUnit="seconds">"#
    )?;
    writeln!(
        out,
        r#"              <Audio channels="{channels}" sampleRate="{hertz}" duration="{}">"#,
        short(duration.0)
    )?;
    writeln!(
        out,
        "                <File path=\"{}\"/>\n              </Audio>",
        xml::escaped(&recording.name, job)
    )?;
    let inside = arrangement
        .anchors
        .iter()
        .take_while(|anchor| short(anchor.time.0) < short(duration.0));
    for (at, time) in inside
        .map(|anchor| (anchor.position, anchor.time))
        .chain([(length, duration)])
    {
        writeln!(
            out,
            r#"              <Warp time="{}" contentTime="{}"/>"#,
            short(at.0),
            short(time.0)
        )?;
    }
    writeln!(
        out,
        "            </Warps>\n          </Clip>\n        </Clips>\n      </Lanes>"
    )
}
