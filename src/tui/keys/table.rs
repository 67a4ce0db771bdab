//! Every key. Dispatch, the bottom bar, help and docs/keys.md are all made from this table.

use super::command::Command::{self, *};
use super::command::Context;

pub struct Section {
    pub title: &'static str,
    pub context: Context,
    pub rows: &'static [Row],
}

/// One line of help and the commands that it explains. Each command lists its keys, the main key
/// first.
pub struct Row {
    pub commands: &'static [(&'static str, Command)],
    pub help: &'static str,
    /// The first command's label in the bottom bar, and its rank. The highest ranks are dropped
    /// first when the bar is too long.
    pub bar: Option<(&'static str, u8)>,
}

const fn row(commands: &'static [(&'static str, Command)], help: &'static str) -> Row {
    Row { commands, help, bar: None }
}

impl Row {
    const fn bar(self, word: &'static str, rank: u8) -> Self {
        Self { bar: Some((word, rank)), ..self }
    }
}

const UP_DOWN: &[(&str, Command)] = &[("↑ k", Up), ("↓ j", Down)];
const PAGES: &[(&str, Command)] = &[("pgup", PageUp), ("pgdn", PageDown)];
const ENDS: &[(&str, Command)] = &[("home", First), ("end", Last)];

#[rustfmt::skip]
pub const TABLE: &[Section] = &[
    Section { title: "Be the daemon", context: Context::Explorer, rows: &[
        row(UP_DOWN, "previous or next node"),
        row(PAGES, "a page of nodes up or down"),
        row(&[("tab", NextEnabled), ("shift-tab", PreviousEnabled)], "next or previous enabled node").bar("next", 1),
        row(&[("/", Find)], "find a node by name, or the nodes where a predicate holds"),
        row(&[(">", GoToNeighbor), ("<", PreviousCursor)], "go to a neighbor or follow a pointer; go back"),
        row(&[("space", Select)], "select or deselect the node").bar("select", 4),
        row(&[("a", SelectAll)], "select as many nodes as the daemon allows"),
        row(&[("o", ChooseOutcome)], "choose the node's action or its coin's outcome"),
        row(&[("enter", Accept)], "fire the selected nodes, or else this node").bar("fire", 1),
        row(&[("A", Follow)], "keep the cursor on an enabled node: on or off"),
        row(&[("esc", Cancel)], "stop a run; clear the selection and the search"),
    ]},
    Section { title: "Move in time", context: Context::Explorer, rows: &[
        row(&[("→ l", Forward)], "take the next recorded step, or else a random step").bar("step", 2),
        row(&[("← h", Back)], "rewind a step").bar("back", 1),
        row(&[("n", NewStep)], "take a random step, even if a next step is recorded"),
        row(&[("]", ForwardRound), ("[", BackRound)], "a round forward or back"),
        row(ENDS, "to the start or the end"),
        row(&[("g", GoTo)], "go to step N"),
        row(&[("r", Run)], "run or pause; a run pauses on becoming legitimate").bar("run", 3),
        row(&[("+", Faster), ("-", Slower)], "run faster or slower"),
        row(&[("u", RunUntil), ("U", BackUntil)], "forward or back to where a condition holds"),
    ]},
    Section { title: "Change the setting", context: Context::Explorer, rows: &[
        row(&[("d", SwitchDaemon)], "switch to the next daemon").bar("daemon", 4),
        row(&[("t", Transform)], "turn the coin-toss transformer on or off"),
        row(&[("N", Shuffle)], "draw a new configuration"),
        row(&[("e", Edit)], "edit a variable of the node; at step 0, in the start").bar("edit", 5),
        row(&[("E", Corrupt)], "corrupt K random nodes"),
        row(&[("S", StartHere)], "make this configuration the start"),
        row(&[("Z", Undo)], "undo a change of the start, the inputs or the network"),
    ]},
    Section { title: "Hunt for loops", context: Context::Explorer, rows: &[
        row(&[("L", LookAhead)], "list the next steps and where each leads").bar("look ahead", 6),
        row(&[("P", Predecessors)], "list the predecessors, and step back into one"),
        row(&[("f", Friendly)], "take a friendly step, which leads toward legitimacy"),
        row(&[("F", Converge)], "converge from here"),
        row(&[("x", Hostile)], "take a hostile step, which delays convergence most"),
        row(&[("X", FinishLoop)], "find a loop from here, with a fairness that you choose"),
        row(&[("p", PlayLoop)], "play the loop"),
        row(&[("R", BackToLoop)], "go back to where a loop was still possible"),
        row(&[("c", Check)], "check every configuration; open a witness").bar("check", 2),
    ]},
    Section { title: "Branches and notes", context: Context::Explorer, rows: &[
        row(&[("}", NextBranch), ("{", PreviousBranch)], "next or previous branch at the nearest fork"),
        row(&[("m", Mark)], "bookmark this step, with a note if you like"),
        row(&[("M", Places)], "list the bookmarks, loops, branches and explorations"),
        row(&[("backspace", Previous)], "switch to the exploration that was set aside last"),
        row(&[("D", Delete)], "prune this step and all that follows it"),
        row(&[("=", Compare)], "pin this configuration; press again to compare with it"),
        row(&[("w", Watch), ("b", Break)], "add a watch or a breakpoint"),
        row(&[("W", Probes)], "list the watches and breakpoints, and remove one"),
    ]},
    Section { title: "View", context: Context::Explorer, rows: &[
        row(&[("v", SwitchView)], "network, space-time view, or map of the configurations").bar("view", 6),
        row(&[(".", Neighbors)], "the cursor's node with all its neighbors, or the network"),
        row(&[("V", SwitchTrace)], "change what the space-time view shows"),
        row(&[("G", SwitchLayout)], "lay the network out as a circle, a tree, or freely"),
        row(&[("C", SwitchColor)], "color the nodes by the next variable"),
        row(&[("T", SwitchTheme)], "next theme; one has high contrast on white"),
        row(&[("~", Ascii)], "plain ASCII, or all characters"),
        row(&[("z", Zoom)], "give the view the whole screen"),
        row(&[("shift-←", PanLeft), ("shift-→", PanRight)], "pan left or right"),
        row(&[("shift-↑", PanUp), ("shift-↓", PanDown)], "pan up or down"),
        row(&[("i", Inspect)], "explain the loop, this node and this step in full"),
        row(&[("I", About)], "the scenario's description, algorithm and warnings"),
        row(&[("!", Answer)], "an exercise's answer, and its fix"),
    ]},
    Section { title: "Commands and files", context: Context::Explorer, rows: &[
        row(&[(":", Prompt)], "find any command; type values, steps or a network").bar("cmd", 3),
        row(&[("Y", Editor)], "edit the YAML file at this node's action, or at the error"),
        row(&[("s", Save)], "save the whole exploration").bar("save", 4),
        row(&[("O", Open)], "open another scenario"),
        row(&[("?", Help)], "help").bar("help", 0),
        row(&[("q", Quit)], "quit").bar("quit", 0),
    ]},
    Section { title: "In the picker", context: Context::Picker, rows: &[
        row(UP_DOWN, "previous or next scenario").bar("move", 2),
        row(PAGES, "a page up or down"),
        row(ENDS, "first or last"),
        row(&[("enter", Accept)], "open the scenario").bar("open", 1),
        row(&[("/", Find)], "search names and descriptions").bar("search", 1),
        row(&[("O", Open)], "open a file by its path").bar("open a file", 2),
        row(&[("n", NewFile)], "write a new file: an example, or a copy of this scenario").bar("new file", 2),
        row(&[("D", Delete)], "discard a recovered exploration"),
        row(&[("esc", Cancel)], "clear the search; back to the explorer"),
        row(&[("?", Help)], "help").bar("help", 0),
        row(&[("q", Quit)], "quit").bar("quit", 0),
    ]},
    Section { title: "In a list of steps", context: Context::Steps, rows: &[
        row(UP_DOWN, "previous or next; the network shows who moves").bar("move", 2),
        row(PAGES, "previous or next page").bar("page", 3),
        row(&[("enter", Accept)], "take the step").bar("take it", 1),
        row(&[("← h", Back)], "rewind; the explorer's other keys work too").bar("back", 2),
        row(&[("esc q", Cancel)], "close the list").bar("close", 0),
    ]},
    Section { title: "On the map", context: Context::Map, rows: &[
        row(UP_DOWN, "previous or next box of the column").bar("move", 2),
        row(&[("tab", NextEnabled), ("shift-tab", PreviousEnabled)], "next or previous column").bar("column", 2),
        row(&[("enter", Accept)], "take the steps to this box, or go into these components").bar("go there", 1),
        row(&[("← h", Back)], "rewind; the explorer's other keys work too").bar("back", 2),
        row(&[("z", Zoom)], "zoom out to the components of the whole space, or back in").bar("zoom", 1),
        row(&[("v esc", SwitchView)], "back to the network").bar("network", 1),
        row(&[("?", Help)], "help").bar("help", 0),
    ]},
    Section { title: "In a comparison", context: Context::Comparison, rows: &[
        row(&[("→ l", Forward)], "a step forward on both sides").bar("step", 1),
        row(&[("← h", Back)], "a step back").bar("back", 1),
        row(ENDS, "to the start or the end"),
        row(&[("=", Compare)], "go to the first difference").bar("difference", 2),
        row(UP_DOWN, "previous or next node"),
        row(&[("v", SwitchView)], "with or without the networks").bar("view", 3),
        row(&[("c", Check)], "check both, and show their reports in two columns").bar("reports", 1),
        row(&[("enter", Accept)], "explore the right side from this step").bar("open right", 2),
        row(&[("esc q", Cancel)], "back to the explorer").bar("close", 0),
        row(&[("?", Help)], "help").bar("help", 3),
    ]},
    Section { title: "In a menu", context: Context::Menu, rows: &[
        row(UP_DOWN, "previous or next choice").bar("move", 2),
        row(PAGES, "a page up or down"),
        row(ENDS, "first or last"),
        row(&[("←", PanLeft), ("→", PanRight)], "move a wide table sideways"),
        row(&[("enter", Accept)], "choose; so does the key beside a choice").bar("choose", 1),
        row(&[("esc q", Cancel)], "close").bar("close", 0),
    ]},
    Section { title: "In a text", context: Context::Page, rows: &[
        row(UP_DOWN, "scroll").bar("scroll", 1),
        row(&[("pgup", PageUp), ("pgdn space", PageDown)], "a page up or down").bar("page", 2),
        row(ENDS, "top or bottom"),
        row(&[("esc q enter ?", Cancel)], "close").bar("close", 0),
    ]},
    Section { title: "While typing", context: Context::Typing, rows: &[
        row(&[("enter", Accept)], "accept").bar("accept", 0),
        row(&[("tab", Complete)], "complete a path or a command"),
        row(&[("alt-← ctrl-← alt-b", WordLeft)], "go to the previous word"),
        row(&[("alt-→ ctrl-→ alt-f", WordRight)], "go past the next word"),
        row(&[("↑", Up), ("↓", Down)], "earlier answers; previous or next match of a search"),
        row(&[("esc", Cancel)], "cancel").bar("cancel", 0),
    ]},
    Section { title: "During long work", context: Context::Busy, rows: &[
        row(&[("esc", Cancel)], "cancel the work").bar("cancel", 0),
        row(&[("?", Help)], "help; the keys that change the view also work").bar("help", 1),
    ]},
    Section { title: "Everywhere", context: Context::Everywhere, rows: &[
        row(&[("ctrl-c", Interrupt)], "stop the current run or task, or else quit"),
        row(&[("ctrl-z", Suspend)], "suspend to the shell"),
        row(&[("ctrl-l", Redraw)], "redraw the screen"),
    ]},
];

pub const FIRST_HUNT: [(Command, &str); 10] = [
    (NextEnabled, "go to the next enabled node"),
    (Accept, "fire it: make it move"),
    (Back, "take a step back"),
    (Forward, "let a random daemon take a step"),
    (Run, "let that daemon run, or pause it"),
    (LookAhead, "list the possible steps, and see which closes a loop"),
    (PlayLoop, "play the loop that you have found"),
    (Inspect, "explain that loop, and why each guard is true or false"),
    (Check, "ask the checker about every configuration"),
    (About, "read the algorithm, and what to try with it"),
];

pub const MOUSE: &[(&str, &str)] = &[
    ("click", "go to a node or a step; on the current node, select it"),
    ("right click", "fire a node"),
    ("wheel", "scroll the panel under the pointer"),
    ("drag", "pan the network"),
];
