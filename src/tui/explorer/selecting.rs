//! The user as the daemon: moving among the nodes, selecting some, and firing them.

use std::collections::BTreeMap;

use super::navigation::Filter;
use super::partner::PendingMove;
use super::{Choice, Explorer, MapView, Popup, StepList};
use crate::error::Result;
use crate::execution::{Alternative, Move, State};
use crate::model::Configuration;
use crate::network::Node;
use crate::schedule::Daemon;
use crate::tui::keys::{Command, key};
use crate::tui::notice::Notice;
use crate::tui::words;

const MAX_OUTCOMES_OFFERED: usize = 500;

/// What the user is pointing at.
pub struct Selection {
    pub cursor: Node,
    /// The nodes to fire, each with its way to move if the user chose one.
    pub nodes: BTreeMap<Node, Option<Alternative>>,
    pub pending: Option<PendingMove>,
    /// Whether the cursor automatically moves to a node that the last step enabled.
    pub follows: bool,
    /// The list of next steps or of predecessors, while it is open.
    pub steps: Option<StepList>,
    /// A step number and its configuration, kept to be compared with another.
    pub pinned: Option<(usize, Configuration)>,
    pub filter: Option<Filter>,
    /// The nodes from which the cursor has jumped, the latest last.
    pub earlier_cursors: Vec<Node>,
    /// The map that was last shown, with its own cursor.
    pub map: Option<MapView>,
}

impl Selection {
    pub(super) fn new(state: &State) -> Self {
        let cursor = state.enabled().iter().copied().min().unwrap_or(Node::FIRST);
        let (nodes, follows, steps, pinned, filter, earlier_cursors, map) = Default::default();
        Self { cursor, nodes, pending: None, follows, steps, pinned, filter, earlier_cursors, map }
    }
}

impl Explorer {
    /// Returns the nodes that the table lists while a filter is on: its matches and the cursor.
    pub fn filtered_nodes(&self) -> Option<Vec<Node>> {
        let mut nodes = self.selection.filter.as_ref()?.matches.clone();
        if let Err(place) = nodes.binary_search(&self.selection.cursor) {
            nodes.insert(place, self.selection.cursor);
        }
        Some(nodes)
    }

    pub(super) fn shift_cursor(&mut self, command: Command) {
        let cursor = self.selection.cursor;
        let listed = self.filtered_nodes();
        let size = listed.as_ref().map_or(self.system().network().len(), Vec::len);
        let row =
            listed.as_ref().map_or(cursor.index(), |it| it.partition_point(|&node| node < cursor));
        let row = match command.rows(self.viewport.nodes_in_view.max(2) as isize) {
            Some(step @ (-1 | 1)) => (row + size).wrapping_add_signed(step) % size,
            rows => row.saturating_add_signed(rows.unwrap_or(0)).min(size - 1),
        };
        self.selection.cursor = listed.map_or(Node::new(row), |nodes| nodes[row]);
    }

    /// Returns the nearest enabled node after or before the cursor, wrapping around at the ends.
    pub(super) fn next_enabled(&self, forward: bool) -> Option<Node> {
        let size = self.system().network().len();
        let row = self.selection.cursor.index();
        let around = (1..=size).map(|by| (row + if forward { by } else { size - by }) % size);
        around.map(Node::new).find(|&node| self.state().is_enabled(node))
    }

    pub(super) fn go_to_enabled(&mut self, forward: bool) {
        match self.next_enabled(forward) {
            Some(node) => self.selection.cursor = node,
            None => self.report_terminal(),
        }
    }

    /// Returns whether the daemon may pick these nodes. If it may not, a notice says why.
    fn permits(&mut self, daemon: Daemon, nodes: &[Node]) -> bool {
        let refusal = daemon.permit(self.state(), nodes).err();
        self.effects.notice = refusal.as_ref().map(Notice::refusal);
        refusal.is_none()
    }

    /// Returns whether `node` can join the selection. A synchronous selection is checked fully only
    /// when it is fired.
    fn may_select(&mut self, node: Node) -> bool {
        let others = self.selection.nodes.keys().copied().filter(|&other| other != node);
        let nodes: Vec<_> = others.chain([node]).collect();
        let daemon = self.document.scenario.daemon;
        self.permits(if daemon.moves_all() { Daemon::Distributed } else { daemon }, &nodes)
    }

    pub(super) fn toggle(&mut self, node: Node) {
        if self.selection.nodes.remove(&node).is_none() && self.may_select(node) {
            self.selection.nodes.insert(node, None);
        }
    }

    pub(super) fn select_all(&mut self) {
        let state = self.document.history.state();
        let daemon = self.document.scenario.daemon;
        let mut enabled = state.enabled_in_order();
        let from_cursor = enabled.partition_point(|&node| node < self.selection.cursor);
        enabled.rotate_left(from_cursor);
        for node in enabled {
            if daemon.may_add(state, node, self.selection.nodes.len(), |it| {
                self.selection.nodes.contains_key(&it)
            }) {
                self.selection.nodes.entry(node).or_default();
            }
        }
        if self.selection.nodes.is_empty() {
            self.report_terminal();
        }
    }

    pub(super) fn ask_for_outcome(&mut self) -> Result<()> {
        let node = self.selection.cursor;
        if self.document.scenario.daemon.moves_one() {
            self.selection.nodes.retain(|&selected, _| selected == node);
        }
        if !self.may_select(node) {
            return Ok(());
        }
        let alternatives = Alternative::all(self.state(), node)?;
        let pick = |text, way: Option<Alternative>| {
            Choice::new(text, move |explorer| {
                if explorer.document.scenario.daemon.moves_all() {
                    explorer.select_all();
                }
                explorer.selection.nodes.insert(node, way);
                Ok(())
            })
        };
        let offered = alternatives.iter().take(MAX_OUTCOMES_OFFERED);
        let mut choices: Vec<_> = offered
            .map(|way| pick(words::alternative(self.state(), way), Some(way.clone())))
            .collect();
        if alternatives.iter().any(|way| way.outcome.probability < 1.0) {
            choices.push(pick("leave it to chance".to_owned(), None).on("t"));
        }
        let mut menu =
            Popup::menu(format!("How {} moves", words::name(self.system(), node)), choices);
        if alternatives.len() > MAX_OUTCOMES_OFFERED {
            menu = menu.saying(format!(
                "The first {MAX_OUTCOMES_OFFERED} of {} ways:",
                alternatives.len()
            ));
        }
        self.show(menu);
        Ok(())
    }

    pub(super) fn fire(&mut self) -> Result<()> {
        let daemon = self.document.scenario.daemon;
        let nodes = match self.selection.nodes.is_empty() {
            _ if self.state().is_terminal() => {
                self.report_terminal();
                return Ok(());
            }
            true if daemon.moves_all() => self.state().enabled_in_order(),
            true => vec![self.selection.cursor],
            false => self.selection.nodes.keys().copied().collect(),
        };
        if !self.permits(daemon, &nodes) {
            return Ok(());
        }
        if self.selection.nodes.is_empty() && nodes.len() > 1 {
            self.say("The synchronous daemon moves every enabled node.");
        }
        self.choose_moves_and_step(Vec::new(), nodes, false)
    }

    /// Picks a move for each `waiting` node, adds it to `moves`, and takes the step. Where the
    /// daemon has a choice, a menu asks the user, and its callback continues with the remaining
    /// nodes.
    pub(super) fn choose_moves_and_step(
        &mut self,
        mut moves: Vec<Move>,
        waiting: Vec<Node>,
        at_random: bool,
    ) -> Result<()> {
        for (index, &node) in waiting.iter().enumerate() {
            let actions = self.document.history.state().actions(node);
            let drawn = || actions.iter().nth(self.document.rng.index(actions.len()));
            let action = actions.only().or_else(|| at_random.then(drawn)?);
            match (self.selection.nodes.get(&node), action) {
                (Some(Some(way)), _) => moves.push(way.to_move()),
                (_, Some(action)) if at_random || !self.system().actions()[action].chooses => {
                    moves.push(Move { node, action, draws: None })
                }
                _ => match &decisions(&Alternative::all(self.state(), node)?)[..] {
                    [only] => moves.push(self.drawn_from(only)),
                    several => {
                        let is_alone = moves.is_empty()
                            && waiting.len() == 1
                            && self.document.scenario.daemon.moves_one();
                        if !(is_alone && self.begin_picking_partner(several)) {
                            self.ask_for_decision(several, &moves, &waiting[index..]);
                        }
                        return Ok(());
                    }
                },
            }
        }
        self.take(&moves)
    }

    /// Returns the move for one decision of the daemon, with its coins drawn at random.
    pub(super) fn drawn_from(&mut self, outcomes: &[Alternative]) -> Move {
        let Alternative { node, action, ref outcome } = outcomes[0];
        if outcome.choices.is_empty() {
            return Move { node, action, draws: None };
        }
        let mut left = self.document.rng.unit();
        let lands = |way: &&Alternative| {
            left -= way.outcome.probability;
            left < 0.0
        };
        outcomes.iter().find(lands).unwrap_or(&outcomes[0]).to_move()
    }

    pub(super) fn ask_for_decision(
        &mut self,
        decisions: &[Vec<Alternative>],
        settled: &[Move],
        waiting: &[Node],
    ) {
        let system = self.system();
        let choose = |outcomes: &Vec<Alternative>| {
            let text = match &outcomes[..] {
                [only] => words::alternative(self.state(), only),
                _ => format!(
                    "{}  {}tosses a coin; {} chooses the outcome",
                    words::label(system, outcomes[0].action),
                    words::choices(system, &outcomes[0].outcome.choices),
                    key(Command::ChooseOutcome)
                ),
            };
            let mut moves = settled.to_vec();
            let outcomes = outcomes.clone();
            let rest = waiting[1..].to_vec();
            Choice::new(text, move |explorer| {
                moves.push(explorer.drawn_from(&outcomes));
                explorer.choose_moves_and_step(moves, rest, false)
            })
        };
        let mut choices: Vec<_> = decisions.iter().take(MAX_OUTCOMES_OFFERED).map(choose).collect();
        let moves = settled.to_vec();
        let rest = waiting.to_vec();
        let by_chance =
            move |explorer: &mut Self| explorer.choose_moves_and_step(moves, rest, true);
        choices.push(Choice::new("leave it to the daemon", by_chance).on("d"));
        let what = if self.state().actions(waiting[0]).len() > 1 { "action" } else { "choice" };
        let menu =
            Popup::menu(format!("Which {what} at {}?", words::name(system, waiting[0])), choices);
        let cut = (decisions.len() > MAX_OUTCOMES_OFFERED)
            .then(|| format!("The first {MAX_OUTCOMES_OFFERED} of {}:", decisions.len()));
        self.show(cut.into_iter().fold(menu, Popup::saying));
    }

    /// Takes a step that the user or a hint chose.
    pub(super) fn take(&mut self, moves: &[Move]) -> Result<()> {
        let was_legitimate = self.state().is_legitimate();
        let future = self.recorded_next();
        self.document.history.step(moves, self.document.scenario.daemon, &mut self.document.rng)?;
        self.stepped(was_legitimate, future);
        Ok(())
    }
}

/// Groups a node's ways to move by the daemon's decision: the action and its `choose` values. The
/// ways within a group differ only in their coins.
fn decisions(ways: &[Alternative]) -> Vec<Vec<Alternative>> {
    let is_same = |a: &Alternative, b: &Alternative| {
        (a.action, &a.outcome.choices) == (b.action, &b.outcome.choices)
    };
    ways.chunk_by(is_same).map(<[_]>::to_vec).collect()
}
