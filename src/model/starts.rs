//! Decides in which configurations a run may start, and draws a random start.

use super::evaluator::{Evaluator, Scratch};
use super::layout::Configuration;
use super::local_starts::Preview;
use super::system::System;
use crate::error::{Error, Result};
use crate::lang::typed::{CellId, Value};
use crate::network::Node;
use crate::random::Rng;
use crate::text::grouped;

/// A start is drawn again until it satisfies `assume`. These limit the number of attempts, and the
/// number of cells drawn over all attempts.
const MAX_DRAWS: usize = 1_000_000;
const MAX_CELLS_DRAWN: usize = 5_000_000;

impl System {
    /// Returns whether `assume` or an unbounded variable excludes some configurations as starts.
    pub fn restricts_starts(&self) -> bool {
        self.assumption().is_some() || self.is_unbounded()
    }

    pub fn is_unbounded(&self) -> bool {
        self.variables().iter().any(|variable| variable.starts.is_some())
    }

    pub fn is_assumed(&self, configuration: &[Value], scratch: &mut Scratch) -> Result<bool> {
        let holds = |assumed| Evaluator::new(self, configuration, scratch).value(assumed);
        Ok(self.assumption().map_or(Ok(1), holds)? == 1)
    }

    /// Returns whether a run may start here: every value is one that a start can have, and `assume` holds.
    pub fn is_start(&self, configuration: &[Value]) -> bool {
        let fits = |(node, cell)| {
            self.layout
                .starts(node, cell)
                .position(configuration[self.layout.place(node, cell)])
                .is_some()
        };
        self.layout.cells().all(fits)
            && self.is_assumed(configuration, &mut Scratch::default()).unwrap_or(false)
    }

    pub fn randomize_node(&self, node: Node, values: &mut [Value], rng: &mut Rng) {
        for (cell, value) in CellId::enumerate(values) {
            let starts = self.layout.starts(node, cell);
            *value = starts.get(rng.below(starts.len()));
        }
    }

    /// Returns the uniformly random configuration of a seed, ignoring `assume`.
    pub fn random_configuration(&self, seed: u64) -> Configuration {
        self.completed(&[], seed)
    }

    /// Gives the nodes that `configuration` has room for the values that `completed` gives them.
    pub(super) fn draw_first_nodes(
        &self,
        configuration: &mut [Value],
        given: &[Option<Value>],
        seed: u64,
    ) {
        // Each cell has its own random stream, so adding the transformer's toss does not change the
        // other cells.
        for cell in self.cell_ids() {
            let mut rng = Rng::stream(seed, cell.index() as u64 + 1);
            let nodes = configuration.chunks_exact_mut(self.layout.stride());
            for (values, starts) in nodes.zip(self.layout.starts_by_node(cell)) {
                values[cell] = starts.get(rng.below(starts.len()));
            }
        }
        configuration
            .iter_mut()
            .zip(given)
            .for_each(|(drawn, given)| *drawn = given.unwrap_or(*drawn));
    }

    /// Returns the uniformly random configuration of a seed among those that satisfy `assume`. If these are too
    /// rare to be hit, it is drawn node by node.
    pub fn random_start(&self, seed: u64) -> Result<Configuration> {
        self.random_start_with(&[], seed)
    }

    /// Like `random_start`, but keeps the `given` values, which are indexed like a configuration.
    pub fn random_start_with(&self, given: &[Option<Value>], seed: u64) -> Result<Configuration> {
        let cells = self.layout.declared_cells() * self.network.len();
        let is_all_given = !given.is_empty() && !given.contains(&None);
        let draws = if is_all_given { 1 } else { (MAX_CELLS_DRAWN / cells).clamp(1, MAX_DRAWS) };
        let mut seed = seed;
        let mut scratch = Scratch::default();
        let mut preview = Preview::new(self);
        for _ in 0..draws {
            if !preview.as_mut().is_some_and(|it| it.rejects(given, seed, &mut scratch)) {
                let start = self.completed(given, seed);
                if self.is_assumed(&start, &mut scratch)? {
                    return Ok(start);
                }
            }
            seed = Rng::stream(seed, u64::MAX).bits();
        }
        if !is_all_given && let Some(start) = self.start_by_nodes(given, seed)? {
            return Ok(start);
        }
        let error = Error::limit(match is_all_given {
            true => "`initial` does not meet `assume`".to_owned(),
            false => {
                format!("none of {} random configurations meets `assume`", grouped(draws as u64))
            }
        });
        let error = self.assumption().iter().fold(error, |error, assumed| error.at(&assumed.span));
        Err(error.help(
            "give a configuration that meets it under `initial`, assume less, or use fewer nodes",
        ))
    }

    /// Returns a configuration with the `given` values, and with the other cells drawn from the
    /// seed.
    pub fn completed(&self, given: &[Option<Value>], seed: u64) -> Configuration {
        let mut drawn = vec![0; self.layout.cell_count()];
        self.draw_first_nodes(&mut drawn, given, seed);
        drawn
    }
}
