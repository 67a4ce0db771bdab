//! Writes a figure as a TikZ picture, which a paper can `\input`.

use super::escape::latex;
use super::figure::{Curve, FONT_SIZE, Face, Figure, Mark};
use crate::error::{Error, Result};
use crate::network::layout::Point;

/// TeX cannot handle a length of more than 16,383 points.
const MAX_LENGTH: f64 = 16_000.0;

const STYLES: &str = r"  panel/.style={draw=black!25, rounded corners=3pt},
  legitimate/.style={draw=green!50!black, fill=green!6, thick, rounded corners=3pt},
  idle/.style={draw=black!55, fill=white, rounded corners=3pt},
  enabled/.style={idle, draw=black, very thick},
  moving/.style={enabled, fill=orange!25},
  link/.style={draw=black!45},
  pointer/.style={draw=black, thick, -latex},
  transition/.style={draw=black!65, -latex},
  taken/.style={draw=black, very thick, -latex},
  looping/.style={taken, draw=red!80!black, densely dashed},";

fn point((x, y): Point) -> String {
    format!("({x:.1},{y:.1})")
}

fn command(mark: &Mark) -> String {
    let path = |style: &str, from, joint: &str, to| {
        format!("  \\path[{style}] {} {joint}{};", point(from), point(to))
    };
    let line = |style: &str, Curve { points: [from, first, second, to], is_straight }| {
        let controls = format!(".. controls {} and {} .. ", point(first), point(second));
        path(style, from, if is_straight { "-- " } else { &controls }, to)
    };
    match *mark {
        Mark::Panel { corner, size, legitimate } => {
            path(if legitimate { "legitimate" } else { "panel" }, corner, "rectangle +", size)
        }
        Mark::Node { corner, size, activity } => path(activity.name(), corner, "rectangle +", size),
        Mark::Link(curve) => line("link", curve),
        Mark::Pointer(curve) => line("pointer", curve),
        Mark::Route(ref corners, emphasis) => {
            let corners: Vec<_> = corners.iter().map(|&corner| point(corner)).collect();
            format!("  \\path[{}] {};", emphasis.name(), corners.join(" -- "))
        }
        Mark::Label(at, ref text) => {
            format!("  \\node[anchor=base west] at {} {{{}}};", point(at), latex(text))
        }
        Mark::Text(at, face, ref text) => {
            let face = match face {
                Face::Plain => "",
                Face::Bold => "\\bfseries ",
                Face::Italic => "\\itshape ",
            };
            format!("  \\node at {} {{{face}{}}};", point(at), latex(text))
        }
    }
}

pub fn write(figure: &Figure) -> Result<String> {
    if figure.size.0.max(figure.size.1) > MAX_LENGTH {
        let error = Error::new("this figure is too large for TeX");
        return Err(error.help("choose fewer configurations with `--steps`, or use `--to svg`"));
    }
    let commands: Vec<String> = figure.marks.iter().map(command).collect();
    let font = format!("\\fontsize{{{FONT_SIZE}}}{{{FONT_SIZE}}}\\selectfont");
    let (width, height) = figure.size;
    let scale = format!("min(1, \\linewidth/{width:.0}*0.99, \\textheight/{height:.0}*0.85)");
    Ok(format!(
        "% {}\n% Needs \\usepackage{{tikz}} and no library. It shrinks to fit the page or the slide.\n\
         \\begin{{tikzpicture}}[x=1pt, y=-1pt,\n  scale={{{scale}}}, transform shape,\n{STYLES}\n  \
         every node/.style={{anchor=base, inner sep=0pt, font={font}}}]\n{}\n\\end{{tikzpicture}}%\n",
        latex(&figure.title),
        commands.join("\n")
    ))
}
