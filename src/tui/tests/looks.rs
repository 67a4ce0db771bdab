//! Themes, plain ASCII, and what the tables and sparklines show.

use ratatui::style::{Color, Modifier};

use super::*;
use crate::scenario::bundled;

/// Returns the relative luminance, as WCAG 2 defines it, of a color from 16 to 255. The first 16
/// colors depend on the terminal.
fn luminance(color: Color) -> f64 {
    let Color::Indexed(index @ 16..) = color else {
        panic!("{color:?} is the terminal's to choose")
    };
    let levels = match index.checked_sub(232) {
        Some(grey) => [8 + 10 * grey; 3],
        None => [36, 6, 1]
            .map(|place| [0, 95, 135, 175, 215, 255][usize::from((index - 16) / place % 6)]),
    };
    let linear = levels.map(|level| {
        if level == 0 { 0.0 } else { ((f64::from(level) / 255.0 + 0.055) / 1.055).powf(2.4) }
    });
    0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]
}

#[test]
fn the_high_contrast_theme_is_dark_on_white_everywhere() {
    let mut user = User::with_file(
        "topology: complete(10)\nalgorithm: coloring\ninitial: {color: [0, 1, 2, 3, 4, 5, 6, 7, 8, 8]}",
    );
    user.size = (140, 40);
    user.press("T").sees("high contrast");
    for keys in ["C", "tab space", "enter", "?"] {
        for cell in &user.press(keys).buffer().content {
            let contrast = (luminance(cell.bg) + 0.05) / (luminance(cell.fg) + 0.05);
            assert!(contrast >= 6.0 && !cell.modifier.contains(Modifier::DIM), "{cell:?}");
        }
    }
}

#[test]
fn plain_ascii_has_a_stand_in_for_all_that_the_explorer_draws() {
    for (place, bundled) in bundled::ALL.iter().step_by(3).enumerate() {
        let mut user = User::opening(bundled.name);
        // All reports use the same glyphs, and those of the later scenarios are slow to compute.
        let report = if place < 4 { "c" } else { "v" };
        for keys in ["→ → → G G", "L", "esc v", report, "esc ?"] {
            let fancy = user.press(keys).screen();
            user.app.look.is_ascii = true;
            let plain = user.screen();
            user.app.look.is_ascii = false;
            assert!(
                plain.is_ascii() && plain.matches('?').count() == fancy.matches('?').count(),
                "{fancy}{plain}"
            );
        }
    }
    User::with_file(TWO_TOKENS).press("~").sees("(p0:0&)").sees("dt: 0-> 3").sees("x illegitimate");
    User::opening("token-chase").press("~ p").sees("> Playing the loop");
}

#[test]
fn the_table_of_nodes_shows_the_inputs_that_differ() {
    User::opening("leader-ids").sees("best d  uid").press("↓ ↓ ↓").sees("0    0  4");
    User::opening("bfs-tree").sees("root");
}

#[test]
fn long_names_stay_distinct_in_tables_and_whole_where_they_fit() {
    let names = "[[building_a_sensor_1, building_a_sensor_2], [building_a_sensor_2, hub]]";
    let mut user = User::with_file(&format!("topology: {{edges: {names}}}\nalgorithm: mis"));
    user.press("v")
        .sees("…2   ")
        .misses("building_a_se…")
        .press("z")
        .sees("building_a_sensor_1  building_a_sensor_2  hub");
    User::with_file(
        "topology: {edges: [[amsterdam, rotterdam], [rotterdam, maastricht]]}\nalgorithm: mis",
    )
    .press("v z")
    .sees("amsterdam   rotterdam   maastricht");
}

#[test]
fn a_small_change_in_a_large_value_is_a_small_change_in_its_sparkline() {
    let text = format!("{COUNTER}watch: {{left: 49 - 5 * p0.x, debt: 5 * p0.x - 49}}");
    User::with_file(&text).press("enter").sees(" 44 █▇").sees("-44 ▁▂");
}
