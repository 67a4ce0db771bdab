//! The place of each panel on the screen.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::nodes;
use crate::text::{one_line, printable};
use crate::tui::explorer::{Explorer, Subview};
use crate::tui::keys;
use crate::tui::viewport::Panel;
use crate::tui::widgets::{self, take_bottom, take_right, take_top};

/// From this size on, legitimacy and history have a column to themselves.
const LARGE_SCREEN: (u16, u16) = (110, 30);
/// From this size on, the space-time view and the algorithm are shown beside the other panels.
const HUGE_SCREEN: (u16, u16) = (170, 40);
/// The width of the legitimacy panel on a screen that is not large, if the network leaves room.
const GOAL_WIDTH: u16 = 37;
/// The width that the panel of the cursor's node gets there, before the history grows.
const GUARDS_WIDTH: u16 = 36;
/// From this width on, the history is shown beside the list of steps.
const WIDE_FOR_STEPS: u16 = 96;
/// Below this size, only the view and one other panel are drawn.
const SMALL_SCREEN: (u16, u16) = (64, 14);
/// The description is shown only up to this many nodes, because a larger network needs the room.
const MAX_NODES_BESIDE_DESCRIPTION: usize = 12;
/// The rows that the lower panels keep when they shrink to make room for the network.
const MIN_ROWS: u16 = 6;

pub struct Arrangement {
    /// The area of the network or the space-time view.
    pub view: Rect,
    pub others: Vec<(Panel, Rect)>,
    pub description: Option<(Rect, Vec<Line<'static>>)>,
}

/// Returns the possible arrangements: first the usual one, and then others that give the view more
/// and more room.
pub fn arrangements(explorer: &Explorer, body: Rect) -> Vec<Arrangement> {
    let plain = |view, others| Arrangement { view, others, description: None };
    let is_large = body.width >= LARGE_SCREEN.0 && body.height >= LARGE_SCREEN.1;
    let is_map = explorer.view.shown.is_map();
    if explorer.view.zoomed || is_map && !is_large {
        return vec![plain(body, Vec::new())];
    }
    if body.width < SMALL_SCREEN.0 || body.height < SMALL_SCREEN.1 {
        let (upper, lower) =
            take_bottom(body, if body.height < 8 { 0 } else { body.height * 2 / 5 });
        let below =
            if explorer.selection.steps.is_some() { Panel::Steps } else { Panel::Legitimacy };
        return vec![plain(upper, vec![(below, lower)])];
    }
    let usual_rows = if is_large { (body.height * 3 / 8).min(18) } else { body.height * 3 / 7 };
    let least_rows = if is_large { MIN_ROWS + 2 } else { MIN_ROWS };
    let narrowest = (body.width * 2 / 5).clamp(30, 44);
    let beside_legitimacy = |rows: u16, width: u16| {
        let (view, table, legitimacy, history);
        if is_large {
            let (main, side) = take_right(body, (body.width / 3).clamp(38, 60));
            (view, table) = take_bottom(main, rows);
            (legitimacy, history) = take_top(side, (side.height * 9 / 20).min(22));
        } else {
            let (upper, lower) = take_bottom(body, rows);
            (view, legitimacy) = take_right(upper, width);
            let tables = nodes::width(explorer, body.width * 3 / 4) + GUARDS_WIDTH;
            let rest = (body.width / 4).max(body.width.saturating_sub(tables));
            // With the checker's outlook, the list of steps needs the room of the history too.
            let looks_ahead = explorer.selection.steps.as_ref().is_some_and(|it| !it.looks_back());
            let has_long_rows = looks_ahead && explorer.analyses.insight.guide().is_some();
            let rest = if has_long_rows && body.width < WIDE_FOR_STEPS { 0 } else { rest };
            (table, history) = take_right(lower, rest.min(legitimacy.width));
        }
        let sides = [(Panel::Legitimacy, legitimacy), (Panel::History, history)];
        plain(view, sides.into_iter().chain(tables(explorer, table, true)).collect())
    };
    let across_the_screen = |rows: u16| {
        let (view, lower) = take_bottom(body, rows);
        let (rest, history) = take_right(lower, (body.width / 4).min(32));
        let (legitimacy, table) = take_right(rest, rest.width - (body.width * 3 / 8).min(38));
        let sides = [(Panel::Legitimacy, legitimacy), (Panel::History, history)];
        plain(view, sides.into_iter().chain(tables(explorer, table, table.width >= 56)).collect())
    };
    if is_map {
        return vec![across_the_screen(usual_rows * 3 / 4)];
    }
    let usual = || beside_legitimacy(usual_rows, narrowest.max(GOAL_WIDTH.min(body.width / 2)));
    let is_huge = body.width >= HUGE_SCREEN.0 && body.height >= HUGE_SCREEN.1;
    let mut all = Vec::new();
    if is_huge {
        all.extend(
            with_description(explorer, everything(explorer, body))
                .map(|it| with_space_time(explorer, it)),
        );
        all.push(with_space_time(explorer, everything(explorer, body)));
        all.push(everything(explorer, body));
    } else if is_large {
        all.extend(with_description(explorer, usual()));
    }
    all.extend([
        usual(),
        beside_legitimacy(usual_rows, narrowest),
        beside_legitimacy(least_rows, narrowest),
        across_the_screen(usual_rows),
        across_the_screen(least_rows),
    ]);
    all
}

/// Returns the arrangement of a huge screen, with the algorithm's text beside the node's guards.
fn everything(explorer: &Explorer, body: Rect) -> Arrangement {
    let (main, side) = take_right(body, (body.width / 4).clamp(42, 56));
    let (view, lower) = take_bottom(main, (body.height * 2 / 5).min(26));
    let (table, algorithm) = take_right(lower, lower.width * 3 / 7);
    let (legitimacy, history) = take_top(side, (side.height * 2 / 5).min(22));
    let sides =
        [(Panel::Algorithm, algorithm), (Panel::Legitimacy, legitimacy), (Panel::History, history)];
    let others = sides.into_iter().chain(tables(explorer, table, true)).collect();
    Arrangement { view, others, description: None }
}

/// Gives the right part of the view to the space-time view, unless the whole view shows that.
fn with_space_time(explorer: &Explorer, mut arrangement: Arrangement) -> Arrangement {
    if explorer.view.shown != Subview::SpaceTime {
        let (view, beside) = take_right(arrangement.view, arrangement.view.width * 3 / 7);
        arrangement.view = view;
        arrangement.others.push((Panel::SpaceTime, beside));
    }
    arrangement
}

/// Fills `area` with the list of steps if that is open. Otherwise it gets the node's guards, and
/// the table of all nodes if `has_table` is set.
fn tables(explorer: &Explorer, area: Rect, has_table: bool) -> Vec<(Panel, Rect)> {
    if explorer.selection.steps.is_some() {
        return vec![(Panel::Steps, area)];
    }
    if !has_table {
        return vec![(Panel::Node, area)];
    }
    let (nodes, node) = take_right(area, area.width - nodes::width(explorer, area.width));
    vec![(Panel::Nodes, nodes), (Panel::Node, node)]
}

fn with_description(explorer: &Explorer, arrangement: Arrangement) -> Option<Arrangement> {
    let text = one_line(&printable(&explorer.document.scenario.description));
    let lines = widgets::wrap(
        keys::highlighted(text.clone().into()),
        usize::from(arrangement.view.width) - 4,
        0,
    );
    let is_small = explorer.system().network().len() <= MAX_NODES_BESIDE_DESCRIPTION;
    let fits = is_small
        && !explorer.is_guided()
        && !text.is_empty()
        && lines.len() + 2 <= usize::from(arrangement.view.height / 3);
    fits.then(|| {
        let (area, view) = take_top(arrangement.view, lines.len() as u16 + 2);
        Arrangement { view, description: Some((area, lines)), ..arrangement }
    })
}
