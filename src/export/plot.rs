//! Plots the results of a sweep, as text for a terminal and as SVG.

use super::escape;
use crate::check::decimal;

const COLUMNS: usize = 60;
const ROWS: usize = 12;
const MARKS: [char; 6] = ['●', '×', '○', '+', '■', '▲'];
/// The color and the dash pattern of each series. The colors are Okabe and Ito's, which color-blind
/// readers can distinguish. The dashes work without any color.
const STROKES: [(&str, &str); 6] = [
    ("#0072b2", "none"),
    ("#d55e00", "6 3"),
    ("#009e73", "2 3"),
    ("#cc79a7", "8 3 2 3"),
    ("#e69f00", "12 4"),
    ("#000000", "1 5"),
];

struct Series {
    name: String,
    points: Vec<(f64, f64)>,
}

pub struct Plot {
    title: String,
    x_label: String,
    series: Vec<Series>,
}

#[derive(Clone, Copy)]
struct Axis {
    low: f64,
    high: f64,
}

impl Axis {
    /// Returns how far along the axis `value` lies, from 0 at `low` to 1 at `high`.
    fn fraction(self, value: f64) -> f64 {
        if self.high > self.low { (value - self.low) / (self.high - self.low) } else { 0.0 }
    }

    /// Returns about five round values at which to label the axis.
    fn ticks(self) -> Vec<f64> {
        if self.high <= self.low {
            return vec![self.low];
        }
        let rough = (self.high - self.low) / 6.0;
        let unit = 10f64.powf(rough.log10().floor());
        let gap = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|factor| factor * unit)
            .find(|&gap| gap >= rough)
            .unwrap_or(10.0 * unit);
        let first = (self.low / gap).ceil();
        (0..8)
            .map(|n| (first + f64::from(n)) * gap)
            .take_while(|&tick| tick <= self.high + gap * 1e-9)
            .collect()
    }
}

impl Plot {
    /// Makes an empty plot, with steps on the vertical axis and `x_label` on the horizontal one.
    pub fn new(title: String, x_label: &str) -> Self {
        Self { title, x_label: x_label.to_owned(), series: Vec::new() }
    }

    /// Adds `point` to the series called `name`, and creates that series if it is new. A missing
    /// point adds nothing.
    pub fn add(&mut self, name: String, point: Option<(f64, f64)>) {
        match (self.series.iter_mut().find(|series| series.name == name), point) {
            (Some(series), _) => series.points.extend(point),
            (None, Some(point)) => self.series.push(Series { name, points: vec![point] }),
            (None, None) => {}
        }
    }

    /// Returns each series with its index into `MARKS` and `STROKES`.
    fn styled_series(&self) -> impl DoubleEndedIterator<Item = (usize, &Series)> {
        self.series.iter().enumerate().map(|(index, series)| (index % MARKS.len(), series))
    }

    fn axes(&self) -> Option<[Axis; 2]> {
        let points = || self.series.iter().flat_map(|series| series.points.iter().copied());
        let x = Axis {
            low: points().map(|p| p.0).reduce(f64::min)?,
            high: points().map(|p| p.0).reduce(f64::max)?,
        };
        Some([x, Axis { low: 0.0, high: points().map(|p| p.1).fold(0.0, f64::max) }])
    }

    /// Draws the plot as lines of text. A plot without points has no lines.
    pub fn lines(&self) -> Vec<String> {
        let Some([x, y]) = self.axes() else { return Vec::new() };
        let mut grid = [[' '; COLUMNS]; ROWS];
        let cell = |fraction: f64, cells: usize| (fraction * (cells - 1) as f64).round() as usize;
        for (style, series) in self.styled_series().rev() {
            for &(across, up) in &series.points {
                grid[ROWS - 1 - cell(y.fraction(up), ROWS)][cell(x.fraction(across), COLUMNS)] =
                    MARKS[style];
            }
        }
        let top = decimal(y.high);
        let margin = top.len();
        let legend: Vec<_> = self
            .styled_series()
            .map(|(style, series)| format!("{} {}", MARKS[style], series.name))
            .collect();
        let mut lines = vec![String::new(), legend.join("  ")];
        for (row, cells) in grid.iter().enumerate() {
            let (label, edge) = match row {
                0 => (top.as_str(), '┤'),
                _ if row == ROWS - 1 => ("0", '┤'),
                _ => ("", '│'),
            };
            lines.push(format!("{label:>margin$} {edge}{}", String::from_iter(cells)));
        }
        let low = decimal(x.low);
        let high = decimal(x.high);
        let between = COLUMNS.saturating_sub(low.len() + high.len());
        lines.push(format!("{:margin$} └{}", "", "─".repeat(COLUMNS)));
        lines.push(format!("{:margin$}  {low}{:^between$}{high}", "", self.x_label));
        lines
    }

    pub fn svg(&self) -> String {
        let left = 80.0;
        let top = 44.0;
        let width = 600.0;
        let height = 320.0;
        let text = |x: f64, y: f64, anchor: &str, words: &str| {
            format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n",
                escape::xml(words)
            )
        };
        let [x, y] = self.axes().unwrap_or([Axis { low: 0.0, high: 1.0 }; 2]);
        let across = |value| left + x.fraction(value) * width;
        let up = |value| top + height - y.fraction(value) * height;
        let tall = top + height + 56.0 + 20.0 * self.styled_series().count() as f64;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"720\" height=\"{tall}\" viewBox=\"0 0 720 {tall}\" font-family=\"sans-serif\" font-size=\"13\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
        );
        svg += &text(left + width / 2.0, 24.0, "middle", &self.title);
        for tick in y.ticks() {
            svg += &format!("<path d=\"M{left} {:.1}h{width}\" stroke=\"#ddd\"/>\n", up(tick));
            svg += &text(left - 8.0, up(tick) + 4.0, "end", &decimal(tick));
        }
        for tick in x.ticks() {
            svg += &format!(
                "<path d=\"M{:.1} {}v5\" stroke=\"black\"/>\n",
                across(tick),
                top + height
            );
            svg += &text(across(tick), top + height + 20.0, "middle", &decimal(tick));
        }
        svg += &format!(
            "<path d=\"M{left} {top}v{height}h{width}\" fill=\"none\" stroke=\"black\"/>\n"
        );
        svg += &text(left + width / 2.0, top + height + 40.0, "middle", &self.x_label);
        svg += &format!(
            "<g transform=\"rotate(-90)\">{}</g>\n",
            text(-top - height / 2.0, 18.0, "middle", "steps")
        );
        for (row, (style, series)) in self.styled_series().enumerate() {
            let (color, dashes) = STROKES[style];
            let legend = top + height + 56.0 + 20.0 * row as f64;
            let points: Vec<_> = series.points.iter().map(|&(x, y)| (across(x), up(y))).collect();
            let path: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1} {y:.1}")).collect();
            svg += &format!(
                "<path d=\"M{}M{left} {legend}h36\" fill=\"none\" stroke=\"{color}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"/>\n",
                path.join("L")
            );
            svg.extend(points.iter().map(|(x, y)| {
                format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2.5\" fill=\"{color}\"/>\n")
            }));
            svg += &text(left + 44.0, legend + 4.0, "start", &series.name);
        }
        svg + "</svg>\n"
    }
}
