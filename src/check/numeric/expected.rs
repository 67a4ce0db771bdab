//! Expected steps to a legitimate configuration, component by component. Threads share the making
//! of one component's equations, or else take a large component each.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::component::{Solution, solve, solve_single};
use super::equations::{Equations, Source, placeholder};
use super::errors::Errors;
use crate::check::explicit::components::Components;
use crate::check::explicit::space::{Cursor, Index, Space};
use crate::check::solver::Scheduler;
use crate::error::Result;
use crate::progress::Progress;

/// About how many configurations are solved side by side, which bounds the memory for that.
const MEMBERS_AT_ONCE: usize = if cfg!(test) { 12 } else { 1 << 20 };

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    EveryValue,
    /// The first infinite value settles the maximum, and the rest mean nothing.
    Maximum,
}

pub struct Expected {
    /// Infinite where convergence is not certain.
    pub values: Vec<f64>,
    /// No finite value is further than this share of itself from the truth.
    pub error: f64,
    /// For `Extent::Maximum`: sorted configurations among which the daemon can stay for ever,
    /// whatever the coins.
    pub trap: Vec<Index>,
}

/// `components` are those of the illegitimate configurations.
pub fn expected(
    cursor: &mut Cursor,
    components: &Components,
    scheduler: Scheduler,
    extent: Extent,
) -> Result<Expected> {
    let space = cursor.space;
    let progress = cursor.progress;
    progress.begin("solving for expected steps", components.ranks().len() as u64);
    let values = vec![0.0; space.len()];
    let errors = Errors::default();
    let mut solver = Solver { space, progress, scheduler, extent, values, errors };
    // From inside the pool, this thread takes its share of each batch instead of sleeping through it.
    let ending = rayon::scope(|_| solver.solve_layers(components));
    let Solver { values, errors, .. } = solver;
    match ending {
        ControlFlow::Break(trap) => Ok(Expected { values, error: 0.0, trap: trap? }),
        ControlFlow::Continue(()) => {
            Ok(Expected { values, error: errors.bound(cursor, components)?, trap: Vec::new() })
        }
    }
}

/// The solver stops early for an error, or with the trap behind an infinite maximum.
type Flow<T = ()> = ControlFlow<Result<Vec<Index>>, T>;

fn flow<T>(result: Result<T>) -> Flow<T> {
    result.map_or_else(|error| Flow::Break(Err(error)), Flow::Continue)
}

struct Solver<'a> {
    space: &'a Space,
    progress: &'a Progress,
    scheduler: Scheduler,
    extent: Extent,
    values: Vec<f64>,
    errors: Errors,
}

impl Solver<'_> {
    fn solve_layers(&mut self, components: &Components) -> Flow {
        let mut equations = Equations::new(self.space, self.progress, rayon::current_num_threads());
        for layer in components.layers() {
            // Components of one member each are taken many at a time, so that threads can share them.
            let mut singles = Vec::new();
            for component in layer.in_order() {
                let members = components.members(&component);
                if members.len() > 1 || singles.len() == equations.batch() {
                    self.solve_singles(&mut equations, &mut singles)?;
                }
                match members {
                    &[only] => singles.push(only),
                    _ => self.solve_apart(&mut equations, &[members])?,
                }
            }
            self.solve_singles(&mut equations, &mut singles)?;

            let mut batch = Vec::new();
            let mut size = 0;
            for component in layer.independent() {
                if size + component.len() > MEMBERS_AT_ONCE {
                    self.solve_apart(&mut equations, &std::mem::take(&mut batch))?;
                    size = 0;
                }
                batch.push(components.members(&component));
                size += component.len();
            }
            self.solve_apart(&mut equations, &batch)?;
        }
        Flow::Continue(())
    }

    fn source<'s>(&'s self, members: &'s [Index]) -> Source<'s> {
        let Self { space, progress, scheduler, .. } = *self;
        Source { space, progress, members, values: &self.values, scheduler }
    }

    fn write(&mut self, members: &[Index], values: impl Iterator<Item = f64>) {
        members.iter().zip(values).for_each(|(&index, value)| self.values[index as usize] = value);
    }

    /// Empties `members`, each of which is a component that steps only to those before it.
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

    /// For components of which none leads to another.
    fn solve_apart(&mut self, equations: &mut Equations, batch: &[&[Index]]) -> Flow {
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
            let for_one_thread = || Equations::new(self.space, self.progress, 1);
            batch.par_iter().with_max_len(4).map_init(for_one_thread, solve_one).collect()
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
                self.errors.note(self.space.len(), members[0], x, accuracy)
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
