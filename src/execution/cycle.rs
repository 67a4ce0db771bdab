//! Finds the loop that ends at the cursor, and grades its fairness.

use std::collections::{BTreeSet, HashMap};

use super::history::History;
use super::state::State;
use crate::error::Result;
use crate::model::Value;
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};

/// Steps that return to a configuration with nothing legitimate, and no edit, on the way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cycle {
    pub start: usize,
    pub length: usize,
    pub fairness: Fairness,
    pub central: bool,
    pub synchronous: bool,
    /// The least K for which repeating it is K-bounded; none if a node waits for ever.
    pub bound: Option<usize>,
    /// Enabled somewhere in it and never moved, in node order.
    pub starved: Vec<Node>,
    /// Those of `starved` that are enabled throughout.
    pub starved_throughout: Vec<Node>,
}

impl History {
    /// The least K for which the weakly fair loop from `start` to the cursor is K-bounded.
    pub fn bound_since(&self, start: usize, progress: &Progress) -> Result<usize> {
        let mut walk = Walk::new(self, progress);
        walk.back_to(start)?;
        walk.bound()
    }

    /// The steps at which a loop that ends at the cursor may start, going by hashes, the latest first.
    fn loop_starts(&self) -> impl Iterator<Item = usize> {
        let tree = self.tree();
        let here = self.current();
        let earliest = self.line()[tree[here].since as usize];
        let twins =
            tree.twins(here).take_while(move |&id| id >= earliest && !tree[here].legitimate);
        twins.filter_map(|id| self.behind_cursor(id))
    }

    /// Where the shortest loop that ends at the cursor starts. It takes no walk along the loop.
    pub fn loop_start(&self) -> Option<usize> {
        let here = self.state().configuration();
        self.loop_starts().find(|&start| self.state_at(self.line()[start]).configuration() == here)
    }

    /// Of the loops that end at the cursor, the fairest and then the shortest.
    pub fn cycle(&self) -> Option<Cycle> {
        self.cycle_watched(&Progress::default()).expect("only cancelling fails it")
    }

    /// Like `cycle`, for loops that may be long.
    pub fn cycle_watched(&self, progress: &Progress) -> Result<Option<Cycle>> {
        let mut walk = None;
        let mut best = None::<Cycle>;
        for start in self.loop_starts() {
            let walk = walk.get_or_insert_with(|| Walk::new(self, progress));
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

#[derive(Clone, Copy)]
struct Seen {
    enabled_now: bool,
    ever_enabled: bool,
    always_enabled: bool,
    moved: bool,
}

impl Seen {
    /// Whether the node keeps the loop from being weakly fair, and strongly fair.
    fn starved(self) -> [bool; 2] {
        [Fairness::WeaklyFair, Fairness::StronglyFair].map(|level| {
            !self.moved && level.is_owed_a_move(self.always_enabled, self.ever_enabled)
        })
    }
}

/// Undoes steps from the cursor, noting who was enabled and who moved.
struct Walk<'a> {
    history: &'a History,
    progress: &'a Progress,
    state: State,
    position: usize,
    /// How many nodes differ from the cursor's configuration.
    differing: usize,
    seen: Vec<Seen>,
    starved: [usize; 2],
    /// (step, node) where the step enabled or disabled the node, latest first.
    flips: Vec<(usize, Node)>,
}

impl<'a> Walk<'a> {
    fn new(history: &'a History, progress: &'a Progress) -> Self {
        let state = history.state().clone();
        let first_sight = |node| {
            let [enabled_now, ever_enabled, always_enabled] = [state.is_enabled(node); 3];
            Seen { enabled_now, ever_enabled, always_enabled, moved: false }
        };
        let seen = history.system().network().nodes().map(first_sight).collect();
        let starved = [state.enabled().len(); 2];
        let position = history.position();
        Self { history, progress, state, position, differing: 0, seen, starved, flips: Vec::new() }
    }

    fn back_to(&mut self, start: usize) -> Result<()> {
        let history = self.history;
        let mut before = Vec::<Value>::new();
        while self.position > start {
            let changes = history.tree().changes(history.line()[self.position]);
            before.clear();
            for change in changes.clone() {
                let at_cursor = history.state().values(change.node);
                self.differing += usize::from(change.before != at_cursor);
                self.differing -= usize::from(change.after != at_cursor);
                before.extend(change.before);
                self.update(change.node, |seen| seen.moved = true);
            }
            let movers = changes.map(|change| change.node);
            self.state.write(movers.clone(), &before).expect("what was recorded evaluated before");
            for &node in movers.flat_map(|mover| history.state().dependents(mover)) {
                let enabled = self.state.is_enabled(node);
                if enabled != self.seen[node].enabled_now {
                    self.flips.push((self.position, node));
                    self.update(node, |seen| {
                        (seen.enabled_now, seen.ever_enabled, seen.always_enabled) =
                            (enabled, true, false);
                    });
                }
            }
            self.position -= 1;
            self.progress.proceed()?;
        }
        Ok(())
    }

    fn update(&mut self, node: Node, change: impl FnOnce(&mut Seen)) {
        let was = self.seen[node].starved();
        change(&mut self.seen[node]);
        for (level, is) in self.seen[node].starved().into_iter().enumerate() {
            self.starved[level] = self.starved[level] + usize::from(is) - usize::from(was[level]);
        }
    }

    fn fairness(&self) -> Fairness {
        match self.starved {
            [_, 0] => Fairness::StronglyFair,
            [0, _] => Fairness::WeaklyFair,
            _ => Fairness::Unfair,
        }
    }

    fn cycle(&self) -> Result<Cycle> {
        let history = self.history;
        let fairness = self.fairness();
        let steps = &history.line()[self.position + 1..=history.position()];
        let fits = |daemon| steps.iter().all(|&id| history.tree()[id].fits(daemon));
        let starved = |level: usize| {
            Node::range(self.seen.len()).filter(|&p| self.seen[p].starved()[level]).collect()
        };
        Ok(Cycle {
            start: self.position,
            length: steps.len(),
            fairness,
            central: fits(Daemon::Central),
            synchronous: fits(Daemon::Synchronous),
            bound: (fairness > Fairness::Unfair).then(|| self.bound()).transpose()?,
            starved: starved(1),
            starved_throughout: starved(0),
        })
    }

    /// The most moves of one node while another waits. A wait can span the seam, so go round twice.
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
                let movers = history.tree().changes(history.line()[step]).map(|change| change.node);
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

/// The enabled nodes, with the time since which each has not moved.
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

    /// False if the node was not waiting.
    fn end(&mut self, node: Node) -> bool {
        self.since.remove(&node).is_some_and(|since| self.by_age.remove(&(since, node)))
    }
}
