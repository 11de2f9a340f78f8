//! Line charts of latency, as SVG.

use std::fmt::{self, Write};

const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 400.0;
const PLOT: [f64; 4] = [64.0, 44.0, 590.0, 344.0];
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [&str; 9] = [
    "#882255", "#000000", "#0072b2", "#d55e00", "#e69f00", "#009e73", "#cc79a7", "#56b4e9",
    "#999999",
];

pub(super) struct Chart<'a> {
    pub(super) title: &'a str,
    pub(super) across: &'a str,
    /// Where each label of the horizontal axis is, in rising order.
    pub(super) marks: Vec<(f64, String)>,
    /// Each line's name, and its points with their latency in nanoseconds.
    pub(super) lines: Vec<(&'a str, Vec<(f64, u64)>)>,
}

impl fmt::Display for Chart<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [left, top, right, bottom] = PLOT;
        let decades = || {
            self.lines
                .iter()
                .flat_map(|(_, points)| points)
                .map(|&(_, nanos)| nanos.max(1).ilog10())
        };
        let (low, high) = (decades().min().unwrap_or(2), decades().max().unwrap_or(2) + 1);
        let [first, last] =
            [self.marks.first(), self.marks.last()].map(|mark| mark.map_or(0.0, |mark| mark.0));
        let x =
            |value: f64| left + (right - left) * (value - first) / (last - first).max(f64::EPSILON);
        let y = |decade: f64| {
            bottom - (bottom - top) * (decade - f64::from(low)) / f64::from(high - low)
        };
        let text = |f: &mut fmt::Formatter, x: f64, y: f64, style: &str, text: &str| {
            writeln!(f, r#"<text x="{x:.0}" y="{y:.0}" {style}>{text}</text>"#)
        };
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">"#
        )?;
        writeln!(f, r#"<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>"#)?;
        text(f, left, 24.0, r#"font-size="15" font-weight="bold""#, self.title)?;
        text(f, left.midpoint(right), HEIGHT - 12.0, r#"text-anchor="middle""#, self.across)?;
        for decade in low..=high {
            let (at, unit) = (y(decade.into()), ["ns", "µs", "ms", "s"][decade as usize / 3]);
            writeln!(f, r##"<path d="M{left} {at:.0}H{right}" stroke="#ddd"/>"##)?;
            text(
                f,
                left - 8.0,
                at + 4.0,
                r#"text-anchor="end""#,
                &format!("{} {unit}", 10_u32.pow(decade % 3)),
            )?;
        }
        for (value, label) in &self.marks {
            writeln!(f, r##"<path d="M{:.0} {top}V{bottom}" stroke="#eee"/>"##, x(*value))?;
            text(f, x(*value), bottom + 18.0, r#"text-anchor="middle""#, label)?;
        }
        for (row, ((name, points), colour)) in
            (0..).zip(self.lines.iter().zip(COLOURS.iter().cycle()))
        {
            let mut path = String::new();
            for &(value, nanos) in points {
                write!(path, "{:.1},{:.1} ", x(value), y((nanos.max(1) as f64).log10()))?;
            }
            writeln!(
                f,
                r#"<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>"#
            )?;
            let at = top + 10.0 + 20.0 * f64::from(row);
            writeln!(
                f,
                r#"<path d="M{} {at}h18" stroke="{colour}" stroke-width="3"/>"#,
                right + 12.0
            )?;
            text(f, right + 36.0, at + 4.0, "", name)?;
        }
        f.write_str("</svg>\n")
    }
}
