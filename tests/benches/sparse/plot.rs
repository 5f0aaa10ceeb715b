//! Times against sizes, both on logarithmic scales.

use super::sizes::SIZES;

pub struct Curve {
    pub name: String,
    /// In milliseconds, for each of [`SIZES`].
    pub times: [f64; 4],
}

const TICKS: [&str; 7] = ["0.1 ms", "1 ms", "10 ms", "100 ms", "1 s", "10 s", "100 s"];
const COLOURS: [&str; 4] = ["#b35806", "#2166ac", "#b2182b", "#1b7837"];

fn x(index: usize) -> usize {
    70 + index * 140
}

fn y(milliseconds: f64) -> f64 {
    260.0 - milliseconds.log10() * 44.0
}

pub fn svg(curves: &[Curve]) -> String {
    let mut lines = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="620" height="370" font-family="sans-serif" font-size="13">"#.to_owned(),
        r#"<rect width="620" height="370" fill="white"/>"#.to_owned(),
        r#"<text x="70" y="22">One insert in the middle, by the rows in the list or tree</text>"#.to_owned(),
    ];
    for (power, tick) in (-1..).zip(TICKS) {
        let y = y(10_f64.powi(power));
        lines.push(format!(
            r#"<path d="M70 {y:.0}H490" stroke="lightgray"/><text x="62" y="{y:.0}" dy="4" text-anchor="end">{tick}</text>"#
        ));
    }
    for (index, size) in SIZES.iter().enumerate() {
        lines.push(format!(
            r#"<text x="{}" y="350" text-anchor="middle">{size}</text>"#,
            x(index)
        ));
    }
    for (place, (curve, colour)) in curves.iter().zip(COLOURS).enumerate() {
        let points = curve.times.iter().enumerate();
        let points =
            Vec::from_iter(points.map(|(index, time)| format!("{},{:.0}", x(index), y(*time))));
        lines.push(format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
            points.join(" ")
        ));
        // A list's name goes below the end of its curve, and a tree's above.
        let label = y(curve.times[3]) + if place < 2 { 12.0 } else { -2.0 };
        lines.push(format!(
            r#"<text x="500" y="{label:.0}" fill="{colour}">{}</text>"#,
            curve.name
        ));
    }
    lines.join("\n") + "\n</svg>\n"
}
