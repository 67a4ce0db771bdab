//! Writes a figure as SVG.

use super::escape::xml;
use super::figure::{Curve, FONT_SIZE, Face, Figure, Mark};
use crate::network::layout::Point;

const DEFINITIONS: &str = r##"<style>
.panel { fill: #fff; stroke: #bbb; stroke-width: 0.4 }
.legitimate { fill: #eef8ee; stroke: #383; stroke-width: 0.8 }
.idle { fill: #fff; stroke: #777; stroke-width: 0.4 }
.enabled { fill: #fff; stroke: #000; stroke-width: 1.2 }
.moving { fill: #fdb; stroke: #000; stroke-width: 1.2 }
.link { stroke: #888; stroke-width: 0.4 }
.pointer { stroke: #000; stroke-width: 0.8; marker-end: url(#head) }
.transition { stroke: #555; stroke-width: 0.6; marker-end: url(#head) }
.taken { stroke: #000; stroke-width: 1.2; marker-end: url(#head) }
.looping { stroke: #c00; stroke-width: 1.2; stroke-dasharray: 3 1; marker-end: url(#head) }
</style>
<marker id="head" markerWidth="6" markerHeight="5" refX="5.5" refY="2.5" orient="auto"><path d="M0 0L6 2.5L0 5z"/></marker>"##;

fn rectangle(class: &str, (x, y): Point, (width, height): Point) -> String {
    format!(
        r#"<rect class="{class}" x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="3"/>"#
    )
}

fn line(class: &str, curve: Curve) -> String {
    let [from, first, second, to] = curve.points.map(|(x, y)| format!("{x:.1} {y:.1}"));
    match curve.is_straight {
        true => format!(r#"<path class="{class}" d="M{from}L{to}"/>"#),
        false => {
            format!(r#"<path class="{class}" d="M{from}C{first} {second} {to}" fill="none"/>"#)
        }
    }
}

fn element(mark: &Mark) -> String {
    match *mark {
        Mark::Panel { corner, size, legitimate } => {
            rectangle(if legitimate { "legitimate" } else { "panel" }, corner, size)
        }
        Mark::Node { corner, size, activity } => rectangle(activity.name(), corner, size),
        Mark::Link(curve) => line("link", curve),
        Mark::Pointer(curve) => line("pointer", curve),
        Mark::Route(ref corners, emphasis) => {
            let corners: Vec<_> = corners.iter().map(|(x, y)| format!("{x:.1} {y:.1}")).collect();
            format!(r#"<path class="{}" d="M{}" fill="none"/>"#, emphasis.name(), corners.join("L"))
        }
        Mark::Label((x, y), ref text) => {
            format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="start">{}</text>"#, xml(text))
        }
        Mark::Text((x, y), face, ref text) => {
            let face = match face {
                Face::Plain => "",
                Face::Bold => r#" font-weight="bold""#,
                Face::Italic => r#" font-style="italic""#,
            };
            format!(r#"<text x="{x:.1}" y="{y:.1}"{face}>{}</text>"#, xml(text))
        }
    }
}

pub fn write(figure: &Figure) -> String {
    let width = figure.size.0.ceil();
    let height = figure.size.1.ceil();
    let size = format!(r#"width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}""#);
    let font = format!(
        r#"font-family="Helvetica, Arial, sans-serif" font-size="{FONT_SIZE}" text-anchor="middle""#
    );
    let elements: Vec<String> = figure.marks.iter().map(element).collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} {font}>\n<title>{}</title>\n{DEFINITIONS}\n{}\n</svg>\n",
        xml(&figure.title),
        elements.join("\n")
    )
}
