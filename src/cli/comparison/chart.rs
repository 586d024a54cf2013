//! Plots as SVG that needs no script and no style sheet.

use super::axis::{Axis, Scale, label};
use super::markup::escaped;

const WIDTH: f64 = 420.0;
/// The height of the area within the axes, and of a bar with its name.
const PLOT_HEIGHT: f64 = 210.0;
const ROW_HEIGHT: f64 = 38.0;
const TOP: f64 = 12.0;
const RIGHT: f64 = WIDTH - 26.0;
/// Below the area, for the ticks and the title.
const FOOT: f64 = 44.0;
/// A line with more points has no marks.
const MOST_MARKS: usize = 16;
/// A longer name is cut short beside its bar.
const LONGEST_NAME: usize = 44;

/// Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
const COLOURS: [&str; 6] = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7"];
/// A circle, a square, a triangle, a diamond and a cross, for print without colour.
const MARKS: [&str; 5] = [
    "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "M-3.5-3.5h7v7h-7z",
    "M0-4.5L5 4.5H-5z",
    "M0-5L5 0L0 5L-5 0z",
    "M-1.5-5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z",
];
const DASHES: [&str; 4] = ["none", "7 3", "2 2", "8 3 2 3"];

/// How a series looks: the same in every plot. The first is the baseline's, in black.
#[derive(Clone, Copy)]
pub struct Look(pub usize);

impl Look {
    fn colour(self) -> &'static str {
        self.0.checked_sub(1).map_or("#000", |index| COLOURS[index % COLOURS.len()])
    }

    fn line(self, points: &str) -> String {
        let (colour, dashes) = (self.colour(), DASHES[self.0 % DASHES.len()]);
        format!(
            r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.8" stroke-dasharray="{dashes}"/>"#
        )
    }

    fn mark(self, [x, y]: [f64; 2], title: &str) -> String {
        let (colour, shape) = (self.colour(), MARKS[self.0 % MARKS.len()]);
        format!(
            r#"<path class="mark" transform="translate({x:.2} {y:.2})" d="{shape}" fill="{colour}"><title>{title}</title></path>"#
        )
    }

    /// A sample of it, for a legend.
    pub fn key(self) -> String {
        let sample = self.line("0,7 34,7") + &self.mark([17.0, 7.0], "");
        format!(r#"<svg width="34" height="14" aria-hidden="true">{sample}</svg>"#)
    }
}

pub struct Series<'a> {
    pub name: &'a str,
    pub look: Look,
    pub points: Vec<[f64; 2]>,
}

/// An axis's title, and its scale.
pub type Dimension<'a> = (&'a str, Scale);

/// The area within the axes.
struct Frame {
    left: f64,
    bottom: f64,
    across: Axis,
}

impl Frame {
    fn x(&self, value: f64) -> f64 {
        self.left + (RIGHT - self.left) * self.across.place(value)
    }

    /// The whole image around `body`, with the axis at its foot.
    fn image(&self, description: &str, title: &str, grid_from: f64, body: &str) -> String {
        let (bottom, height, middle) = (self.bottom, self.bottom + FOOT, (self.left + RIGHT) / 2.0);
        let ticks = self.across.ticks.iter().map(|&tick| {
            let (x, text) = (self.x(tick), label(tick));
            format!(
                r##"<g class="x"><path d="M{x:.2} {grid_from}V{}" stroke="#ddd"/><text x="{x:.2}" y="{}" text-anchor="middle">{text}</text></g>"##,
                bottom + 4.0,
                bottom + 18.0
            )
        });
        format!(
            r##"<svg class="plot" xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{}" font-family="system-ui, sans-serif" font-size="13" fill="#222">
<rect width="{WIDTH}" height="{height}" fill="#fff"/>{}<path d="M{} {bottom}H{RIGHT}" stroke="#777"/>
<text class="x-title" x="{middle}" y="{}" text-anchor="middle">{title}</text>
{body}
</svg>
"##,
            escaped(description),
            ticks.collect::<String>(),
            self.left,
            bottom + 38.0
        )
    }
}

/// Each series as points, joined by a line.
pub fn lines(description: &str, across: Dimension, up: Dimension, series: &[Series]) -> String {
    let values = |axis: usize| {
        series.iter().flat_map(move |series| series.points.iter().map(move |point| point[axis]))
    };
    let frame =
        Frame { left: 62.0, bottom: TOP + PLOT_HEIGHT, across: Axis::new(across.1, values(0)) };
    let (rising, left) = (Axis::new(up.1, values(1)), frame.left);
    let y = |value: f64| frame.bottom - PLOT_HEIGHT * rising.place(value);

    let middle = TOP + PLOT_HEIGHT / 2.0;
    let mut body = format!(
        r#"<text class="y-title" transform="translate(14 {middle}) rotate(-90)" text-anchor="middle">{}</text>"#,
        up.0
    );
    for &tick in &rising.ticks {
        let (y, text) = (y(tick), label(tick));
        body += &format!(
            r##"<g class="y"><path d="M{left} {y:.2}H{RIGHT}" stroke="{}"/><text x="{}" y="{:.2}" text-anchor="end">{text}</text></g>"##,
            if y == frame.bottom { "#777" } else { "#ddd" },
            left - 8.0,
            y + 4.5
        );
    }
    for Series { name, look, points } in series {
        let (name, at) = (escaped(name), |point: &[f64; 2]| [frame.x(point[0]), y(point[1])]);
        let path: Vec<_> = points.iter().map(at).map(|[x, y]| format!("{x:.2},{y:.2}")).collect();
        body += &format!("\n<g data-series=\"{name}\">{}", look.line(&path.join(" ")));
        for point in points.iter().filter(|_| points.len() <= MOST_MARKS) {
            let [x, y] = point.map(|value| label((value * 1e3).round() / 1e3));
            body += &look.mark(at(point), &format!("{name}: {x}, {y}"));
        }
        body += "</g>";
    }
    frame.image(description, across.0, TOP, &body)
}

/// A bar for each name, whose value is also written out.
pub fn bars(
    description: &str,
    title: &str,
    write: fn(f64) -> String,
    bars: &[(&str, Look, f64)],
) -> String {
    let across = Axis::new(Scale::From(0.0), bars.iter().map(|bar| bar.2));
    let (frame, mut body) =
        (Frame { left: 20.0, bottom: TOP + ROW_HEIGHT * bars.len() as f64, across }, String::new());
    for (row, &(name, look, value)) in bars.iter().enumerate() {
        let mut shown: String = name.chars().take(LONGEST_NAME).collect();
        shown.extend((shown.len() < name.len()).then_some('…'));
        let (top, [from, to]) = (
            TOP + ROW_HEIGHT * row as f64,
            [value.min(0.0), value.max(0.0)].map(|end| frame.x(end)),
        );
        let (name, shown, left, line) = (escaped(name), escaped(&shown), frame.left, top + 8.0);
        body += &format!(
            r#"<g data-series="{name}"><title>{name}</title><text x="{left}" y="{line}">{shown}</text><text class="value" x="{RIGHT}" y="{line}" text-anchor="end">{}</text><rect x="{from:.2}" y="{}" width="{:.2}" height="11" fill="{}"/></g>"#,
            write(value),
            top + 13.0,
            to - from,
            look.colour()
        );
        body.push('\n');
    }
    frame.image(description, title, frame.bottom, &body)
}
