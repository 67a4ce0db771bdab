//! Finds the loop that ends at the cursor, and grades its fairness.

use std::collections::{BTreeSet, HashMap};

use super::history::History;
use super::starvation::{Ledger, Obligations};
use super::state::State;
use crate::error::Result;
use crate::model::{FairTo, Obligation};
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};

/// A loop in the history: steps that return to an earlier configuration without passing a
/// legitimate configuration, an edit or a change of the network.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cycle {
    pub start: usize,
    pub length: usize,
    pub fairness: Fairness,
    pub central: bool,
    pub synchronous: bool,
    /// The least K for which repeating the loop forever is K-bounded, or `None` if some node waits
    /// forever.
    pub bound: Option<usize>,
    /// The obligations that are enabled somewhere in the loop and never met, sorted.
    pub starved: Vec<Obligation>,
    /// Those of them that are enabled in every configuration of the loop.
    pub starved_throughout: Vec<Obligation>,
}

impl History {
    /// Returns the least K for which the loop from step `start` to the cursor is K-bounded. The
    /// loop must be weakly fair to nodes.
    pub fn bound_since(&self, start: usize, progress: &Progress) -> Result<usize> {
        let mut walk = BackwardWalk::new(self, FairTo::Nodes, progress)?;
        walk.back_to(start)?;
        walk.bound()
    }

    /// Returns the steps at which a loop that ends at the cursor may start, latest first. Only
    /// hashes are compared, so the caller must still compare the configurations.
    fn loop_starts(&self) -> impl Iterator<Item = usize> {
        let tree = self.tree();
        let here = self.current();
        let earliest = self.line()[tree[here].since as usize];
        let earlier_with_same_hash = tree
            .earlier_with_same_hash(here)
            .take_while(move |&id| id >= earliest && !tree[here].legitimate);
        earlier_with_same_hash.filter_map(|id| self.behind_cursor(id))
    }

    /// Returns the step at which the shortest loop that ends at the cursor starts. This is cheaper
    /// than `cycle`, because it does not visit the steps of the loop.
    pub fn loop_start(&self) -> Option<usize> {
        let here = self.state().configuration();
        self.loop_starts().find(|&start| self.state_at(self.line()[start]).configuration() == here)
    }

    /// Returns the fairest loop that ends at the cursor. Among equally fair loops, the shortest
    /// wins.
    pub fn cycle(&self) -> Option<Cycle> {
        self.cycle_watched(&Progress::default()).expect("only cancelling fails it")
    }

    /// Like `cycle`, but reports progress and can be cancelled, which suits long loops.
    pub fn cycle_watched(&self, progress: &Progress) -> Result<Option<Cycle>> {
        let mut walk = None;
        let mut best = None::<Cycle>;
        for start in self.loop_starts() {
            let walk = match &mut walk {
                Some(walk) => walk,
                None => walk.insert(BackwardWalk::new(self, self.system().fair_to(), progress)?),
            };
            walk.back_to(start)?;
            let fairness = walk.fairness();
            if walk.differing == 0 && best.as_ref().is_none_or(|best| fairness > best.fairness) {
                best = Some(walk.cycle()?);
                if fairness == Fairness::StronglyFair {
                    break;
                }
            }
        }
        Ok(best)
    }
}

/// Undoes steps one by one from the cursor, and records what was enabled and what moved.
struct BackwardWalk<'a> {
    history: &'a History,
    progress: &'a Progress,
    state: State,
    position: usize,
    /// How many nodes differ from the cursor's configuration.
    differing: usize,
    nodes: Ledger,
    /// The obligations, if fairness is not to nodes. The bound is about nodes in any case.
    obligations: Option<Obligations>,
    /// A (step, node) pair for each time that a step enabled or disabled a node, latest first.
    flips: Vec<(usize, Node)>,
}

impl<'a> BackwardWalk<'a> {
    fn new(history: &'a History, fair_to: FairTo, progress: &'a Progress) -> Result<Self> {
        let state = history.state().clone();
        let mut nodes = Ledger::default();
        history.system().network().nodes().for_each(|node| _ = nodes.add(state.is_enabled(node)));
        let obligations =
            (fair_to != FairTo::Nodes).then(|| Obligations::new(&state, progress)).transpose()?;
        let position = history.position();
        Ok(Self {
            history,
            progress,
            state,
            position,
            differing: 0,
            nodes,
            obligations,
            flips: Vec::new(),
        })
    }

    fn back_to(&mut self, start: usize) -> Result<()> {
        let history = self.history;
        while self.position > start {
            let id = history.line()[self.position];
            let changes = history.tree().changes(id);
            for change in changes.clone() {
                let at_cursor = history.state().values(change.node);
                self.differing += usize::from(change.before != at_cursor);
                self.differing -= usize::from(change.after != at_cursor);
            }
            let before = changes.clone().map(|change| (change.node, change.before)).collect();
            self.state.write(&before).expect("what was recorded evaluated before");
            history.tree().moves(id).for_each(|change| self.nodes.meet(change.node.index()));
            for &node in changes.clone().flat_map(|change| history.state().dependents(change.node))
            {
                if self.nodes.set_enabled(node.index(), self.state.is_enabled(node)) {
                    self.flips.push((self.position, node));
                }
            }
            if let Some(obligations) = &mut self.obligations {
                obligations.undo(changes, &self.state, self.progress)?;
            }
            self.position -= 1;
            self.progress.proceed()?;
        }
        Ok(())
    }

    fn fairness(&self) -> Fairness {
        self.obligations.as_ref().map_or(&self.nodes, |it| &it.ledger).fairness()
    }

    fn starved(&self, level: Fairness) -> Vec<Obligation> {
        match &self.obligations {
            Some(obligations) => obligations.starved(level),
            None => {
                self.nodes.starved(level).map(|it| Obligation::to_node(Node::new(it))).collect()
            }
        }
    }

    fn cycle(&self) -> Result<Cycle> {
        let history = self.history;
        let steps = &history.line()[self.position + 1..=history.position()];
        let fits = |daemon| steps.iter().all(|&id| history.tree()[id].fits(daemon));
        Ok(Cycle {
            start: self.position,
            length: steps.len(),
            fairness: self.fairness(),
            central: fits(Daemon::Central),
            synchronous: fits(Daemon::Synchronous),
            bound: (self.nodes.fairness() > Fairness::Unfair).then(|| self.bound()).transpose()?,
            starved: self.starved(Fairness::StronglyFair),
            starved_throughout: self.starved(Fairness::WeaklyFair),
        })
    }

    /// Returns the most moves that one node makes while another stays enabled without moving.
    ///
    /// A wait can continue from the end of the loop into its start, so the loop is traversed twice.
    /// For example, if p and q are always enabled and the movers are `p q p`, then q waits through
    /// the last move of p and, in the next lap, through the first: the bound is 2.
    fn bound(&self) -> Result<usize> {
        let history = self.history;
        let mut most = 0;
        let mut now = 0;
        let mut waiting = Waiting::default();
        self.state.enabled().iter().for_each(|&node| waiting.start(node, 0));
        let mut move_times: HashMap<Node, Vec<usize>> = HashMap::new();
        for _lap in 0..2 {
            let mut flips = self.flips.iter().rev().peekable();
            for step in self.position + 1..=history.position() {
                let movers = history.tree().moves(history.line()[step]).map(|change| change.node);
                movers.clone().for_each(|node| _ = waiting.end(node));
                let longest_since = waiting.by_age.first().map_or(usize::MAX, |&(since, _)| since);
                for node in movers {
                    let times = move_times.entry(node).or_default();
                    times.push(now);
                    most =
                        most.max(times.len() - times.partition_point(|&time| time < longest_since));
                    waiting.start(node, now + 1);
                }
                now += 1;
                self.progress.proceed()?;
                while let Some(&(_, node)) = flips.next_if(|&&(at, _)| at == step) {
                    if !waiting.end(node) {
                        waiting.start(node, now);
                    }
                }
            }
        }
        Ok(most)
    }
}

/// The enabled nodes, each with the time at which it began to wait for its next move.
#[derive(Default)]
struct Waiting {
    since: HashMap<Node, usize>,
    by_age: BTreeSet<(usize, Node)>,
}

impl Waiting {
    fn start(&mut self, node: Node, time: usize) {
        self.since.insert(node, time);
        self.by_age.insert((time, node));
    }

    /// Ends the node's wait. Returns false if the node was not waiting.
    fn end(&mut self, node: Node) -> bool {
        self.since.remove(&node).is_some_and(|since| self.by_age.remove(&(since, node)))
    }
}
