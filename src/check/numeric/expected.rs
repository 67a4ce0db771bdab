//! Computes the expected steps to a legitimate configuration, one component at a time. Threads
//! either share the generation of one component's equations, or solve one large component each.

use std::ops::ControlFlow;

use super::component::{Solution, solve, solve_single};
use super::equations::{Equations, Source, placeholder};
use super::errors::Errors;
use crate::check::solver::Scheduler;
use crate::check::space::components::Components;
use crate::check::space::{Edges, Graph, Index, Size};
use crate::error::Result;
use crate::parallel;
use crate::progress::Progress;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    EveryValue,
    /// Only the maximum is wanted. The solver stops at the first infinite value, and the other
    /// values are then meaningless.
    Maximum,
}

pub struct Expected {
    /// The expected steps from each configuration. They are infinite where convergence has a
    /// probability below 1.
    pub values: Vec<f64>,
    /// A bound on the relative error of each finite value.
    pub error: f64,
    /// With `Extent::Maximum` and an infinite maximum: the sorted configurations among which the
    /// daemon can stay for ever, whatever the coins show.
    pub trap: Vec<Index>,
}

/// Solves for the expected weight of a path until it leaves the vertices that `components` covers. If
/// these are the illegitimate configurations of a space, that is the expected steps to converge.
pub fn expected(
    edges: &mut dyn Edges,
    components: &Components,
    scheduler: Scheduler,
    extent: Extent,
) -> Result<Expected> {
    let graph = edges.graph();
    let size = graph.size();
    let progress = edges.progress();
    progress.begin("solving for expected steps", components.ranks().len() as u64);
    let values = vec![0.0; size.vertices];
    let errors = Errors::default();
    let mut solver = Solver { graph, size, progress, scheduler, extent, values, errors };
    // Inside the thread pool, this thread works on each batch too, instead of waiting for the
    // others.
    let ending = rayon::scope(|_| solver.solve_layers(components));
    let Solver { values, errors, .. } = solver;
    match ending {
        ControlFlow::Break(trap) => Ok(Expected { values, error: 0.0, trap: trap? }),
        ControlFlow::Continue(()) => {
            Ok(Expected { values, error: errors.bound(edges, components)?, trap: Vec::new() })
        }
    }
}

/// The solver stops early with an error, or with the `trap` that makes the maximum infinite.
type Flow<T = ()> = ControlFlow<Result<Vec<Index>>, T>;

fn flow<T>(result: Result<T>) -> Flow<T> {
    result.map_or_else(|error| Flow::Break(Err(error)), Flow::Continue)
}

struct Solver<'a> {
    graph: &'a dyn Graph,
    size: Size,
    progress: &'a Progress,
    scheduler: Scheduler,
    extent: Extent,
    values: Vec<f64>,
    errors: Errors,
}

impl Solver<'_> {
    fn solve_layers(&mut self, components: &Components) -> Flow {
        let mut equations = Equations::new(self.graph, self.progress, rayon::current_num_threads());
        for layer in components.layers() {
            // Components with a single member are solved in batches, so that threads can share the
            // generation of their equations.
            let mut singles = Vec::new();
            for component in layer.in_order() {
                let members = components.members(&component);
                if members.len() > 1 || singles.len() == equations.batch() {
                    self.solve_singles(&mut equations, &mut singles)?;
                }
                match members {
                    &[only] => singles.push(only),
                    _ => self.solve_independent(&mut equations, &[members])?,
                }
            }
            self.solve_singles(&mut equations, &mut singles)?;

            let mut batch = Vec::new();
            let mut size = 0;
            for component in layer.independent() {
                if size + component.len() > self.size.thresholds.members_at_once {
                    self.solve_independent(&mut equations, &std::mem::take(&mut batch))?;
                    size = 0;
                }
                batch.push(components.members(&component));
                size += component.len();
            }
            self.solve_independent(&mut equations, &batch)?;
        }
        Flow::Continue(())
    }

    fn source<'s>(&'s self, members: &'s [Index]) -> Source<'s> {
        let Self { graph, progress, scheduler, .. } = *self;
        Source { graph, progress, members, values: &self.values, scheduler }
    }

    fn write(&mut self, members: &[Index], values: impl Iterator<Item = f64>) {
        members.iter().zip(values).for_each(|(&index, value)| self.values[index as usize] = value);
    }

    /// Solves and empties `members`. Each member is a component by itself, and has no step to a
    /// later member.
    fn solve_singles(&mut self, equations: &mut Equations, members: &mut Vec<Index>) -> Flow {
        self.write(members, (0..).map(placeholder));
        flow(equations.begin(members))?;
        let mut x = vec![0.0; members.len()];
        for place in 0..members.len() {
            let solution = flow(solve_single(equations, &self.source(members), &mut x, place))?;
            self.note(&members[place..=place], &mut x[place..=place], solution)?;
        }
        self.write(members, x.into_iter());
        flow(self.progress.advance(members.drain(..).len() as u64))
    }

    /// Solves a batch of components of which none leads to another, in parallel.
    fn solve_independent(&mut self, equations: &mut Equations, batch: &[&[Index]]) -> Flow {
        batch.iter().for_each(|members| self.write(members, (0..).map(placeholder)));
        let solve_one = |equations: &mut Equations, members: &&[Index]| {
            let mut x = vec![0.0; members.len()];
            equations.begin(members)?;
            let solution = solve(equations, &self.source(members), &mut x)?;
            self.progress.advance(members.len() as u64).map(|()| (x, solution))
        };
        let solved: Vec<Result<_>> = if batch.len() == 1 || rayon::current_num_threads() == 1 {
            batch.iter().map(|members| solve_one(equations, members)).collect()
        } else {
            let groups = Vec::from_iter(batch.chunks(batch.len().div_ceil(64).clamp(1, 4)));
            let solve_group = |group: usize| {
                let equations = &mut Equations::new(self.graph, self.progress, 1);
                Vec::from_iter(groups[group].iter().map(|members| solve_one(equations, members)))
            };
            parallel::map(groups.len(), solve_group).into_iter().flatten().collect()
        };
        for (members, solved) in batch.iter().zip(solved) {
            let (mut x, solution) = flow(solved)?;
            self.note(members, &mut x, solution)?;
            self.write(members, x.into_iter());
        }
        Flow::Continue(())
    }

    #[inline]
    fn note(&mut self, members: &[Index], x: &mut [f64], solution: Solution) -> Flow {
        match solution {
            Solution::Finite(accuracy) => {
                self.errors.note(self.size.vertices, members[0], x, accuracy)
            }
            Solution::Infinite(_) if self.extent == Extent::EveryValue => x.fill(f64::INFINITY),
            Solution::Infinite(mut trap) => {
                self.write(members, std::iter::repeat(f64::INFINITY));
                trap.sort_unstable();
                return Flow::Break(Ok(trap));
            }
        }
        Flow::Continue(())
    }
}
