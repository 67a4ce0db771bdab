//! Finds the configurations from which one step of a daemon leads to a given configuration.

use super::lookahead::Alternative;
use super::recorder::Edit;
use super::state::State;
use crate::model::{
    Action, CellId, Configuration, Effect, Evaluator, Scratch, System, Value, Windows,
};
use crate::network::Node;
use crate::schedule::{Daemon, Subsets};

#[derive(Clone, Debug)]
pub struct Predecessor {
    /// The values before the step, for the nodes that the step changes.
    pub before: Vec<Edit>,
    pub step: Vec<Alternative>,
    pub legitimate: bool,
}

impl Predecessor {
    pub fn configuration(&self, after: &State) -> Configuration {
        let mut configuration = after.configuration().to_vec();
        let layout = after.system().layout();
        for edit in &self.before {
            layout.values_mut(&mut configuration, edit.node).copy_from_slice(&edit.values);
        }
        configuration
    }
}

#[derive(Default)]
pub struct Predecessors {
    /// Each predecessor configuration once, with a step that has as few movers as possible.
    pub found: Vec<Predecessor>,
    /// Whether more predecessors may exist, because the search ran out of budget or a variable is
    /// unbounded.
    pub gave_up: bool,
}

impl Predecessors {
    pub const MAX_FOUND: usize = 1000;
    /// The default budget of a search, counted in evaluations of one node.
    pub const BUDGET: usize = 3_000_000;

    pub fn of(target: &State, daemon: Daemon, budget: usize) -> Self {
        let network = target.system().network();
        let mut search = Search {
            target,
            system: target.system(),
            windows: Windows::around(target.system(), target.configuration()).widened(),
            is_synchronous: daemon.moves_all(),
            mover: None,
            guess: target.configuration().to_vec(),
            scratch: Scratch::default(),
            budget,
            found: Vec::new(),
        };
        let system = target.system();
        if system.writes_neighbors() {
            let is_done = search.solve_with_partners();
            let may_miss = system.actions().iter().any(Action::may_have_several_partners);
            return Self {
                found: search.found,
                gave_up: !is_done || may_miss || system.is_unbounded(),
            };
        }
        let nodes = Vec::from_iter(network.nodes());
        let mut sets = Subsets::new(daemon, network.len());
        while let Some(free) = sets.next_among(&nodes, network) {
            if !search.solve(&free) {
                return Self { found: search.found, gave_up: true };
            }
        }
        Self { found: search.found, gave_up: sets.gave_up() || target.system().is_unbounded() }
    }
}

struct Search<'a> {
    target: &'a State,
    system: &'a System,
    windows: Windows,
    /// True for the synchronous daemon: any node may differ, and a node moves exactly if it is
    /// enabled. For the other daemons, the free nodes are exactly the movers.
    is_synchronous: bool,
    /// The only node that moves, if the other free node is its partner.
    mover: Option<Node>,
    guess: Configuration,
    scratch: Scratch,
    budget: usize,
    found: Vec<Predecessor>,
}

impl Search<'_> {
    /// Finds the predecessors in which one move writes its node and at most one neighbor.
    fn solve_with_partners(&mut self) -> bool {
        let network = self.system.network();
        let alone = network.nodes().map(|node| (node, node));
        let pairs =
            network.nodes().flat_map(|node| network.neighbors(node).map(move |it| (node, it)));
        alone.chain(pairs).all(|(mover, partner)| {
            self.mover = Some(mover);
            let free = [mover.min(partner), mover.max(partner)];
            self.solve(&free[usize::from(mover == partner)..])
        })
    }

    /// Finds the predecessors that differ from the target only at the `free` nodes, by backtracking
    /// over their earlier values. Returns false if the search hit a limit.
    ///
    /// For example, with free nodes p and q and one variable in 0..2, it tries p = 0 with q = 0, 1,
    /// 2, then p = 1, and so on. It abandons a partial guess as soon as a node whose inputs are all
    /// guessed cannot move to its value in the target.
    fn solve(&mut self, free: &[Node]) -> bool {
        let stride = self.system.layout().stride();
        let due = self.schedule(free);
        // For each cell that is assigned so far, the index of the next value to try.
        let mut next: Vec<u64> = vec![0];
        while let Some(depth) = next.len().checked_sub(1) {
            if self.budget == 0 || self.found.len() == Predecessors::MAX_FOUND {
                return false;
            }
            self.budget -= 1;
            let node = free[depth / stride];
            let cell = CellId::new(depth % stride);
            let place = self.system.layout().place(node, cell);
            let domain = self.windows.domain(self.system.layout(), node, cell);
            if next[depth] == domain.len() {
                self.guess[place] = self.target.configuration()[place];
                next.pop();
                continue;
            }
            self.guess[place] = domain.get(next[depth]);
            next[depth] += 1;
            if cell.index() + 1 == stride && !due[depth / stride].iter().all(|&due| self.fits(due))
            {
                continue;
            }
            if next.len() < free.len() * stride { next.push(0) } else { self.note(free) }
        }
        true
    }

    /// For each free node, returns the free nodes whose moves can be checked as soon as that node
    /// has been assigned, because they read no later free node.
    fn schedule(&self, free: &[Node]) -> Vec<Vec<Node>> {
        let mut due = vec![Vec::new(); free.len()];
        if let Some(mover) = self.mover {
            due[free.len() - 1].push(mover);
            return due;
        }
        let mut read = Vec::new();
        for (place, &node) in free.iter().enumerate() {
            self.system.network().within(node, self.system.action_reach(), &mut read);
            let last = read.iter().filter_map(|other| free.binary_search(other).ok()).max();
            due[last.unwrap_or(place)].push(node);
        }
        due
    }

    fn fits(&mut self, node: Node) -> bool {
        let mut evaluator = Evaluator::new(self.system, &self.guess, &mut self.scratch);
        let wanted: &[Value] = self.target.values(node);
        // No step can start from a configuration in which a guard or a statement fails.
        let Ok(actions) = evaluator.enabled_actions(node) else { return false };
        if actions.is_empty() {
            return self.is_synchronous && self.system.layout().values(&self.guess, node) == wanted;
        }
        actions.iter().any(|action| {
            let mut arrives = false;
            let ways = evaluator.for_each_way(node, action, |effect, _| {
                self.budget = self.budget.saturating_sub(1);
                arrives |= agrees(effect, node, self.target);
                true
            });
            ways.is_ok() && arrives
        })
    }

    fn note(&mut self, free: &[Node]) {
        self.budget = self.budget.saturating_sub(self.system.network().len() + self.found.len());
        let Ok(state) = State::new(self.system, self.guess.clone()) else { return };
        // A move with a partner must also write each free node that differs from the target.
        let is_enough = |way: &Alternative| {
            let is_written =
                |&node: &Node| way.outcome.effect.written(way.node).any(|it| it.0 == node);
            self.mover.is_none()
                || free
                    .iter()
                    .all(|it| is_written(it) || state.values(*it) == self.target.values(*it))
        };
        let arrives = |way: &Alternative| {
            agrees(&way.outcome.effect, way.node, self.target) && is_enough(way)
        };
        let way = |&node: &Node| Alternative::all(&state, node).ok()?.into_iter().find(arrives);
        let movers = free.iter().filter(|&&node| self.mover.is_none_or(|it| it == node));
        let step: Vec<_> = movers.filter_map(way).collect();
        let changed = free.iter().filter(|&&node| state.values(node) != self.target.values(node));
        let before: Vec<_> =
            changed.map(|&node| Edit { node, values: state.values(node).to_vec() }).collect();
        if !step.is_empty() && self.found.iter().all(|known| known.before != before) {
            self.found.push(Predecessor { before, step, legitimate: state.is_legitimate() });
        }
    }
}

/// Returns whether a move gives each node that it writes the values that the node has in `target`.
fn agrees(effect: &Effect, mover: Node, target: &State) -> bool {
    effect.written(mover).all(|(node, values)| values == target.values(node))
}
