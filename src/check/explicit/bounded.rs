//! Searches for a loop under the K-bounded daemon, which lets no node move more than K times while
//! another node waits. Such a loop is a loop in the product of the space with counters for these moves.
//!
//! The whole product is huge, and a small part of it usually has a loop. So the part that one start
//! reaches is listed in stages, and its components are computed after each stage.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};

use super::fair::{FairComponents, Through};
use super::path::{Path, best_step};
use crate::check::limits::{Limits, bytes};
use crate::check::solver::Executions;
use crate::check::space::components::{Component, Components};
use crate::check::space::{Cursor, Distribution, Edges, Graph, Index, Size, Step};
use crate::error::{Error, Result};
use crate::network::Node;
use crate::progress::Progress;
use crate::sort;

/// Triples of a waiting node, another node, and how often the other node has moved during the wait.
/// The list is sorted and has no count of 0. If p waits while q moves twice, it holds `(p, q, 2)`.
type Overtakings = Vec<(Node, Node, u8)>;

type Vertex = (Index, Overtakings);

/// How many vertices are expanded in the first stage. Each later stage doubles their number.
const FIRST_STAGE: usize = 8;
/// With how many earlier vertices of the same configuration a step's counters are compared.
const MAX_COMPARED: usize = 8;
/// What a vertex takes beside its counters, in all the tables that hold it.
const BYTES_OF_A_VERTEX: usize = 128;

/// Returns a K-bounded loop, if there is one. Such a loop is weakly fair, so only the components
/// with a weakly fair loop are searched.
pub fn bounded_loop(
    cursor: &mut Cursor,
    components: &Components,
    through: Through,
    bound: u8,
    limits: Limits,
) -> Result<Option<Path>> {
    let mut candidates =
        FairComponents::new(cursor, components, through, Executions::Bounded(bound));
    while let Some(component) = candidates.next(cursor)? {
        let mut product = Product {
            components,
            component: component.clone(),
            bound,
            limits,
            of_space: cursor.space.size(),
            part: Part::default(),
            dead_ends: HashSet::new(),
            bytes: 0,
        };
        for &start in components.members(&component) {
            if let Some(found) = product.loop_from(cursor, start)? {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

/// The product of one component with the counters. As a `Graph`, it has the vertices of `part`.
struct Product<'a> {
    components: &'a Components,
    component: Component,
    bound: u8,
    limits: Limits,
    of_space: Size,
    part: Part,
    /// The vertices that earlier starts have reached. They lead to no loop.
    dead_ends: HashSet<Vertex>,
    bytes: usize,
}

/// What has been listed from the present start.
#[derive(Default)]
struct Part {
    vertices: Vec<Vertex>,
    numbers: HashMap<Vertex, Index>,
    /// The successors of each vertex, or `None` until it is expanded.
    successors: Vec<Option<Vec<Index>>>,
    /// The expanded vertices of each configuration.
    expanded: HashMap<Index, Vec<Index>>,
    /// The last of these is expanded next.
    waiting: Vec<Index>,
}

impl Product<'_> {
    fn loop_from(&mut self, cursor: &mut Cursor, start: Index) -> Result<Option<Path>> {
        self.add((start, Overtakings::new()))?;
        let (mut expanded, mut end_of_stage) = (0, FIRST_STAGE);
        while !self.part.waiting.is_empty() {
            while expanded < end_of_stage
                && let Some(vertex) = self.part.waiting.pop()
            {
                if self.part.successors[vertex as usize].is_none() {
                    self.expand(cursor, vertex)?;
                    expanded += 1;
                }
            }
            if let Some(vertices) = cursor.progress.with_child(|progress| self.a_loop(progress))? {
                return self.path_along(cursor, &vertices).map(Some);
            }
            end_of_stage *= 2;
        }
        self.dead_ends.extend(std::mem::take(&mut self.part).vertices);
        Ok(None)
    }

    /// Returns the number of a vertex and lets it wait, unless it is known to lead to no loop.
    fn add(&mut self, vertex: Vertex) -> Result<Option<Index>> {
        if self.dead_ends.contains(&(vertex.0, Overtakings::new()))
            || self.dead_ends.contains(&vertex)
        {
            return Ok(None);
        }
        let Part { vertices, numbers, successors, waiting, .. } = &mut self.part;
        let number = *numbers.entry(vertex).or_insert_with_key(|vertex| {
            self.bytes += BYTES_OF_A_VERTEX + 2 * size_of_val(&vertex.1[..]);
            vertices.push(vertex.clone());
            successors.push(None);
            (vertices.len() - 1) as Index
        });
        waiting.extend(successors[number as usize].is_none().then_some(number));
        self.bytes += size_of::<Index>();
        if self.bytes as u64 > self.limits.memory {
            let limit = bytes(self.limits.memory as f64);
            let message = format!(
                "the search under the {}-bounded daemon passes the limit of {limit}",
                self.bound
            );
            return Err(Error::limit(message)
                .help("raise --max-memory, or lower --bounded or the number of nodes"));
        }
        Ok(Some(number))
    }

    fn expand(&mut self, cursor: &mut Cursor, number: Index) -> Result<()> {
        let (index, counters) = &self.part.vertices[number as usize];
        self.part.expanded.entry(*index).or_default().push(number);
        let mut reached = Vec::new();
        cursor.for_each_step(*index, |target, step| {
            if self.components.place(&self.component, target).is_some() {
                reached.extend(after(counters, step, self.bound).map(|after| (target, after)));
            }
        })?;
        // The steps with the lowest counters are followed first, as they close loops soonest.
        sort::by_key(&mut reached, |(_, after)| {
            std::cmp::Reverse(after.iter().map(|&(.., count)| usize::from(count)).sum::<usize>())
        });
        let mut successors = Vec::new();
        for (target, mut counters) in reached {
            keep_waiters(&mut counters, &cursor.enabled_moves(target)?.enabled);
            // Lower counters allow every step that higher counters allow. So the step may also be
            // taken to lead to a vertex with higher counters, which closes loops sooner.
            let earlier = self.part.expanded.get(&target).into_iter().flatten().rev();
            let is_higher =
                |it: &&Index| is_within(&counters, &self.part.vertices[**it as usize].1);
            successors.extend(earlier.take(MAX_COMPARED).filter(is_higher));
            successors.extend(self.add((target, counters))?);
        }
        self.part.successors[number as usize] = Some(successors);
        Ok(())
    }

    fn successors_of(&self, number: Index) -> &[Index] {
        self.part.successors[number as usize].as_deref().unwrap_or_default()
    }

    /// Returns the vertices of a loop among those that are listed. The last equals the first.
    fn a_loop(&self, progress: &Progress) -> Result<Option<Vec<Index>>> {
        let edges = &mut *self.edges(progress);
        let components = Components::new(edges, |_| true)?;
        for component in components.iter() {
            if components.has_loop(edges, &component)? {
                return Ok(self.shortest_loop_through(components.members(&component)[0]));
            }
        }
        Ok(None)
    }

    fn shortest_loop_through(&self, first: Index) -> Option<Vec<Index>> {
        let mut came_from = HashMap::<Index, Index>::new();
        let mut queue = VecDeque::from([first]);
        while !came_from.contains_key(&first) {
            let number = queue.pop_front()?;
            for &next in self.successors_of(number) {
                queue.extend(came_from.try_insert(next, number).is_ok().then_some(next));
            }
        }
        let mut backward = vec![first, came_from[&first]];
        while let Some(&last) = backward.last().filter(|&&last| last != first) {
            backward.push(came_from[&last]);
        }
        backward.reverse();
        Some(backward)
    }

    fn path_along(&self, cursor: &mut Cursor, numbers: &[Index]) -> Result<Path> {
        let vertex = |number: Index| &self.part.vertices[number as usize];
        let mut path = Path { loop_start: Some(0), ..Path::at(vertex(numbers[0]).0) };
        for pair in numbers.windows(2) {
            let [(from, before), (to, highest)] = [vertex(pair[0]), vertex(pair[1])];
            let enabled = cursor.enabled_moves(*to)?.enabled.clone();
            let fits = |target, step: &Step| {
                let mut counters = after(before, step, self.bound).filter(|_| target == *to)?;
                keep_waiters(&mut counters, &enabled);
                is_within(&counters, highest).then_some(())
            };
            let step = best_step(cursor, *from, &fits)?;
            path.transitions.push(step.ok_or_else(|| Error::bug("an edge has no step"))?);
        }
        Ok(path)
    }
}

impl Graph for Product<'_> {
    fn size(&self) -> Size {
        let edges = self.part.successors.iter().flatten().map(Vec::len).sum::<usize>() as f64;
        Size { vertices: self.part.vertices.len(), edges, roundings: 1, ..self.of_space }
    }

    fn edges<'a>(&'a self, progress: &'a Progress) -> Box<dyn Edges<'a> + Send + 'a> {
        Box::new(Steps { product: self, progress, chances: Vec::new() })
    }
}

/// The edges of a product. Those out of one vertex are equally likely.
struct Steps<'a> {
    product: &'a Product<'a>,
    progress: &'a Progress,
    chances: Vec<f64>,
}

impl<'a> Edges<'a> for Steps<'a> {
    fn graph(&self) -> &'a dyn Graph {
        self.product
    }

    fn progress(&self) -> &'a Progress {
        self.progress
    }

    fn distribution(&mut self, number: Index) -> Result<Distribution<'_>> {
        self.progress.proceed()?;
        let targets = self.product.successors_of(number);
        self.chances.clear();
        self.chances.resize(targets.len(), 1.0 / targets.len() as f64);
        Ok(Distribution { targets, chances: &self.chances, weight: 1.0 })
    }
}

/// Returns the counters after a step, or `None` if the step overtakes a waiting node too often.
fn after(counters: &Overtakings, step: &Step, bound: u8) -> Option<Overtakings> {
    let moves = |node: Node| step.picks.iter().any(|pick| pick.node == node);
    let mut after: Overtakings =
        counters.iter().copied().filter(|&(waiter, ..)| !moves(waiter)).collect();
    for waiter in step.enabled_moves.enabled.iter().copied().filter(|&node| !moves(node)) {
        for pick in step.picks {
            match after
                .binary_search_by_key(&(waiter, pick.node), |&(waiter, mover, _)| (waiter, mover))
            {
                Ok(at) if after[at].2 == bound => return None,
                Ok(at) => after[at].2 += 1,
                Err(at) => after.insert(at, (waiter, pick.node, 1)),
            }
        }
    }
    Some(after)
}

/// Drops the counters of the nodes that no longer wait, because they are disabled.
fn keep_waiters(counters: &mut Overtakings, enabled: &[Node]) {
    counters.retain(|(waiter, ..)| enabled.binary_search(waiter).is_ok());
}

fn is_within(lower: &Overtakings, higher: &Overtakings) -> bool {
    lower.iter().all(|&(waiter, mover, count)| {
        higher.iter().any(|&(other_waiter, other_mover, most)| {
            (waiter, mover) == (other_waiter, other_mover) && count <= most
        })
    })
}
