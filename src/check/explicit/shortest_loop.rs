//! Finds a loop of a given fairness with the fewest steps, and among those with the fewest moves.
//!
//! Whether a loop is fair depends on all its steps. So from each configuration, a breadth-first
//! search runs over pairs of a configuration and of the obligations that are owed so far. That is
//! exponential in their number, and suits only the small systems that shrinking ends with.

use hashbrown::HashMap;

use super::fair::{FairComponents, Through};
use super::path::{Path, best_step};
use super::spaces::everything;
use crate::check::limits::{Budget, Limits};
use crate::check::report::FastPaths;
use crate::check::solver::Executions;
use crate::check::space::components::{Component, Components};
use crate::check::space::{Choice, Cursor, Index, Step, Thresholds};
use crate::check::witness::Witness;
use crate::error::{Error, Result};
use crate::model::System;
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};
use crate::sort;

/// The steps that the searches may examine in all, and that one search may keep.
const MAX_WORK: usize = 10_000_000;
const MAX_VISITS: usize = 1_000_000;
const LIMITS: Limits = Limits { transitions: 3_000_000, ..Limits::BRIEF };
const BYTES_EACH: f64 = 100.0;

/// A set of obligations, with one bit for each.
type Obligations = u64;

/// Gives each obligation a bit when it is first seen.
#[derive(Default)]
struct Bits(Vec<u32>);

impl Bits {
    fn add(&mut self, choices: &[Choice]) {
        for choice in choices {
            if !self.is_overfull() && !self.0.contains(&choice.obligation) {
                self.0.push(choice.obligation);
            }
        }
    }

    fn is_overfull(&self) -> bool {
        self.0.len() > Obligations::BITS as usize
    }

    fn set_of(&self, choices: &[Choice]) -> Obligations {
        let places =
            choices.iter().filter_map(|it| self.0.iter().position(|&known| known == it.obligation));
        places.fold(0, |set, place| set | 1u64.wrapping_shl(place as u32))
    }
}

/// A configuration of a component. Its arcs lead to other configurations by their place in the list.
struct Vertex {
    index: Index,
    enabled: Obligations,
    arcs: Vec<(usize, Obligations)>,
}

/// A path from the start of a search.
#[derive(Clone, Copy)]
struct Visit {
    vertex: usize,
    /// The obligations that make the path unfair, unless they are met later or are excused.
    owed: Obligations,
    /// The obligations that were met. Only strong fairness needs them, because one that was met
    /// may be enabled again.
    moved: Obligations,
    steps: usize,
    moves: u32,
    /// The visit before this one, and what the step from there has met.
    parent: usize,
    movers: Obligations,
}

struct Search {
    fairness: Fairness,
    /// A loop must have fewer steps than this, or as many steps and fewer moves.
    to_beat: (usize, u32),
    /// The start of the best loop, and the movers and the target of each of its steps.
    best: Option<(Index, Vec<(Obligations, Index)>)>,
    work: usize,
}

/// Returns the best loop of at most `max_steps`, and whether the search was exhaustive. If it was,
/// no loop of this fairness has fewer steps.
pub fn shortest_loop(
    system: &System,
    daemon: Daemon,
    fairness: Fairness,
    max_steps: usize,
    progress: &Progress,
) -> Result<(Option<Witness>, bool)> {
    if system.network().len() > Obligations::BITS as usize {
        return Ok((None, false));
    }
    let budget = Budget { limits: LIMITS, bytes_each: BYTES_EACH };
    let space =
        match everything(system, daemon, FastPaths::All, budget, Thresholds::DEFAULT, progress) {
            Err(error) if error.is_limit() => return Ok((None, false)),
            space => space?,
        };
    let mut cursor = Cursor::new(&space, progress);
    let components = Components::new(&mut cursor, |index| !space.is_legitimate(index))?;
    let mut fair = FairComponents::new(
        &cursor,
        &components,
        Through::Illegitimate,
        Executions::Fair(fairness),
    );
    let mut graphs = Vec::new();
    let mut bits = Bits::default();
    while let Some(component) = fair.next(&mut cursor)? {
        graphs.push(graph_of(&mut cursor, &fair.components, &component, &mut bits)?);
    }
    if bits.is_overfull() {
        return Ok((None, false));
    }
    // Low indexes stand for small values, and the first of two equally good loops is kept.
    sort::by_key(&mut graphs, |graph| graph[0].index);

    // Short loops are cheap to find, so the bound on the length starts low and doubles.
    let mut search = Search { fairness, to_beat: (0, 0), best: None, work: 0 };
    let mut bound = 0;
    while search.best.is_none() && bound < max_steps && search.work <= MAX_WORK {
        bound = (2 * bound).clamp(1, max_steps);
        search.to_beat = (bound, u32::MAX);
        for graph in &graphs {
            for start in 0..graph.len() {
                progress.proceed()?;
                search.from(graph, start);
            }
        }
    }
    let is_exhaustive = search.work <= MAX_WORK;
    let Some((start, steps)) = search.best else { return Ok((None, is_exhaustive)) };
    let mut path = Path { loop_start: Some(0), ..Path::at(start) };
    for (movers, to) in steps {
        let is_it =
            |target, step: &Step| (target == to && bits.set_of(step.picks) == movers).then_some(());
        let step = best_step(&mut cursor, path.end(), &is_it)?;
        path.transitions
            .push(step.ok_or_else(|| Error::bug("a step of the shortest loop is gone"))?);
    }
    Ok((Some(space.witness(&path.with_prefix_from_root(&mut cursor)?)?), is_exhaustive))
}

/// Lists a component's configurations in the order of their indexes, with the steps between them.
fn graph_of(
    cursor: &mut Cursor,
    components: &Components,
    component: &Component,
    bits: &mut Bits,
) -> Result<Vec<Vertex>> {
    let mut members = components.members(component).to_vec();
    members.sort_unstable();
    let mut graph = Vec::new();
    for &index in &members {
        let choices = cursor.enabled_moves(index)?.choices();
        bits.add(choices);
        let enabled = bits.set_of(choices);
        let mut arcs = Vec::new();
        cursor.for_each_step(index, |target, step| {
            arcs.extend(
                members.binary_search(&target).ok().map(|place| (place, bits.set_of(step.picks))),
            );
        })?;
        graph.push(Vertex { index, enabled, arcs });
    }
    Ok(graph)
}

impl Search {
    /// Searches the loops in which `start` is the first vertex of the list.
    fn from(&mut self, graph: &[Vertex], start: usize) {
        let owed = if self.fairness == Fairness::Unfair { 0 } else { graph[start].enabled };
        let mut visits =
            vec![Visit { vertex: start, owed, moved: 0, steps: 0, moves: 0, parent: 0, movers: 0 }];
        let mut known = HashMap::<(usize, Obligations, Obligations), usize>::new();
        let mut parent = 0;
        while let Some(&visit) = visits.get(parent).filter(|_| self.work <= MAX_WORK) {
            for &(vertex, movers) in &graph[visit.vertex].arcs {
                self.work += 1;
                let steps = visit.steps + 1;
                let moves = visit.moves + movers.count_ones();
                if vertex < start || (steps, moves) >= self.to_beat {
                    continue;
                }
                let (owed, moved) = self.after(visit, movers, graph[vertex].enabled);
                let next = Visit { vertex, owed, moved, steps, moves, parent, movers };
                if vertex == start && owed == 0 {
                    self.keep(graph, &visits, next);
                } else if steps < self.to_beat.0 {
                    let place = *known.entry((vertex, owed, moved)).or_insert(visits.len());
                    match visits.get_mut(place) {
                        Some(other) if (steps, moves) < (other.steps, other.moves) => *other = next,
                        Some(_) => {}
                        None => visits.push(next),
                    }
                }
            }
            if visits.len() > MAX_VISITS {
                self.work += MAX_WORK;
            }
            parent += 1;
        }
    }

    /// Returns `owed` and `moved` after a step of `movers` to a configuration in which these are `enabled`.
    fn after(
        &self,
        visit: Visit,
        movers: Obligations,
        enabled: Obligations,
    ) -> (Obligations, Obligations) {
        match self.fairness {
            Fairness::Unfair => (0, 0),
            Fairness::WeaklyFair => (visit.owed & !movers & enabled, 0),
            Fairness::StronglyFair => {
                let moved = visit.moved | movers;
                ((visit.owed | enabled) & !moved, moved)
            }
        }
    }

    fn keep(&mut self, graph: &[Vertex], visits: &[Visit], last: Visit) {
        let backward = std::iter::successors(Some(last), |visit| Some(visits[visit.parent]));
        let mut steps: Vec<_> =
            backward.take(last.steps).map(|it| (it.movers, graph[it.vertex].index)).collect();
        steps.reverse();
        self.to_beat = (last.steps, last.moves);
        self.best = Some((graph[last.vertex].index, steps));
    }
}
