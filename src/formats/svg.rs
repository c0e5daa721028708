//! A picture of the tempo over time, with the signatures and the markers.

use std::io::Write;

use super::{Job, Problem, xml};
use crate::map::TempoMap;
use crate::time::Seconds;

/// The edges of the plot inside a picture of 1200 by 440.
const LEFT: f64 = 64.0;
const RIGHT: f64 = 1168.0;
const TOP: f64 = 96.0;
const BOTTOM: f64 = 392.0;
/// Tempi further than this factor from the median are pauses or slips. They run off the plot
/// rather than flatten the rest of the curve.
const OUTLIER: f64 = 2.5;
/// How far beyond the plot an outlier is drawn, as a share of the plot, before it is clipped.
const OVERSHOOT: f64 = 0.01;
/// The usual width of a letter, for keeping labels apart.
const LETTER: f64 = 7.0;

const STYLE: &str = "text{font:12px sans-serif;fill:#555}.title{font-size:18px;fill:#111}\
.grid{stroke:#e4e4e4}.tempo{fill:none;stroke:#0b6e99;stroke-width:1.6;stroke-linejoin:round}\
line.marker{stroke:#b4530a;stroke-dasharray:3 3}text.marker{fill:#b4530a}";

/// One axis: a range of values laid between two coordinates.
struct Axis {
    values: [f64; 2],
    edges: [f64; 2],
}

impl Axis {
    fn place(&self, value: f64) -> f64 {
        let along = (value - self.values[0]) / (self.values[1] - self.values[0]);
        self.edges[0] + along.clamp(-OVERSHOOT, 1.0 + OVERSHOOT) * (self.edges[1] - self.edges[0])
    }

    /// The multiples of the first of `spacings` that gives ten marks or fewer.
    fn marks(&self, spacings: &[f64]) -> impl Iterator<Item = f64> {
        let [low, high] = self.values;
        let spacing = spacings
            .iter()
            .copied()
            .find(|spacing| (high - low) / spacing <= 10.0)
            .unwrap_or(high - low);
        ((low / spacing).ceil() as i64..=(high / spacing).floor() as i64)
            .map(move |n| n as f64 * spacing)
    }
}

pub(super) fn write(map: &TempoMap, out: &mut impl Write, job: &mut Job) -> Result<(), Problem> {
    let (start, end) = (
        map.start().unwrap_or(Seconds::ZERO),
        map.end().unwrap_or(Seconds::ZERO),
    );
    let x = Axis {
        values: [start.0.min(0.0), end.0],
        edges: [LEFT, RIGHT],
    };
    let y = Axis {
        values: tempo_range(map),
        edges: [BOTTOM, TOP],
    };
    let title = xml::escaped(&job.title(), job);
    writeln!(out, "{}", xml::DECLARATION)?;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="1200" height="440" viewBox="0 0 1200 440">"#
    )?;
    writeln!(
        out,
        "<title>Tempo of {title}</title>\n<style>{STYLE}</style>"
    )?;
    writeln!(out, r#"<rect width="1200" height="440" fill="white"/>"#)?;
    writeln!(
        out,
        r#"<text class="title" x="{LEFT}" y="34">{title}</text>"#
    )?;
    writeln!(
        out,
        r#"<text x="{}" y="{}" text-anchor="end">BPM</text>"#,
        LEFT - 8.0,
        TOP - 12.0
    )?;
    writeln!(
        out,
        r#"<clipPath id="plot"><rect y="{TOP}" width="1200" height="{}"/></clipPath>"#,
        BOTTOM - TOP
    )?;
    for bpm in y.marks(&[1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 500.0]) {
        let at = y.place(bpm);
        writeln!(
            out,
            r#"<line class="grid" x1="{LEFT}" x2="{RIGHT}" y1="{at:.1}" y2="{at:.1}"/>"#
        )?;
        writeln!(
            out,
            r#"<text x="{}" y="{:.1}" text-anchor="end">{bpm:.0}</text>"#,
            LEFT - 8.0,
            at + 4.0
        )?;
    }
    for second in x.marks(&[
        1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 14_400.0,
    ]) {
        let at = x.place(second);
        writeln!(
            out,
            r#"<line class="grid" x1="{at:.1}" x2="{at:.1}" y1="{TOP}" y2="{BOTTOM}"/>"#
        )?;
        writeln!(
            out,
            r#"<text x="{at:.1}" y="{}" text-anchor="middle">{}</text>"#,
            BOTTOM + 20.0,
            Seconds(second).text(0)
        )?;
    }
    writeln!(
        out,
        r#"<polyline class="tempo" clip-path="url(#plot)" points="{}"/>"#,
        curve(map, &x, &y)
    )?;

    let (mut shown, mut free) = (None, 0.0);
    for bar in map.bars() {
        let at = x.place(bar.start.0);
        if shown != Some(bar.signature) && at >= free {
            writeln!(
                out,
                r#"<text x="{at:.1}" y="{}">{}</text>"#,
                TOP - 8.0,
                bar.signature
            )?;
            (shown, free) = (Some(bar.signature), at + 4.0 * LETTER);
        }
    }
    // Each name goes in the row that has been free the longest.
    let mut free = [0.0_f64; 2];
    for marker in map.markers() {
        let (at, name) = (x.place(marker.time.0), xml::escaped(&marker.name, job));
        let row = usize::from(free[0] > at && free[1] < free[0]);
        let (top, width) = (
            TOP - 26.0 - 15.0 * row as f64,
            LETTER * marker.name.chars().count() as f64,
        );
        free[row] = at + width + LETTER;
        writeln!(
            out,
            r#"<line class="marker" x1="{at:.1}" x2="{at:.1}" y1="{}" y2="{BOTTOM}"/>"#,
            top + 3.0
        )?;
        writeln!(
            out,
            r#"<text class="marker" x="{:.1}" y="{top}">{name}</text>"#,
            at.min(RIGHT + 24.0 - width).max(0.0)
        )?;
    }
    Ok(writeln!(out, "</svg>")?)
}

fn tempo_range(map: &TempoMap) -> [f64; 2] {
    let tempi = map.sorted_tempi();
    let median = tempi.get(tempi.len() / 2).copied().unwrap_or_default();
    let usual = map
        .steps()
        .map(|step| step.bpm.get())
        .filter(|bpm| (median / OUTLIER..=median * OUTLIER).contains(bpm));
    let (low, high) = usual.fold((median, median), |(low, high), bpm| {
        (low.min(bpm), high.max(bpm))
    });
    let margin = (0.08 * (high - low)).max(2.0);
    [(low - margin).max(0.0), high + margin]
}

/// The steps of the tempo. Of those in one half pixel only the first, the extremes and the last
/// are drawn, so the picture's size does not grow with the map's.
fn curve(map: &TempoMap, x: &Axis, y: &Axis) -> String {
    let corners = map.steps().flat_map(|step| {
        [step.start, step.start + step.bpm.seconds(step.length)].map(|time| {
            (
                (2.0 * x.place(time.0)).round() / 2.0,
                y.place(step.bpm.get()),
            )
        })
    });
    let mut columns: Vec<(f64, [f64; 4])> = Vec::new();
    for (at, height) in corners {
        match columns.last_mut() {
            Some((column, [_, low, high, last])) if *column == at => {
                (*low, *high, *last) = (low.min(height), high.max(height), height)
            }
            _ => columns.push((at, [height; 4])),
        }
    }
    let mut points: Vec<_> = columns
        .iter()
        .flat_map(|(at, heights)| heights.map(|height| format!("{at},{height:.1}")))
        .collect();
    points.dedup();
    points.join(" ")
}
