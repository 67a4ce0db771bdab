//! Generates the equations for the expected steps of some configurations, the *members*, given the
//! values of all other configurations that they lead to. Generating them is most of the solver's
//! work, so threads share it.
//!
//! Suppose that a member stays where it is with probability 1/2, steps to the member y with
//! probability 1/4, and steps to a finished configuration of value 8 with probability 1/4. Then x =
//! 1 + x/2 + y/4 + 8/4, which is stored as `1/2 · x = 3 + 1/4 · y`.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::check::solver::Scheduler;
use crate::check::space::{Distribution, Edges, Graph, Index, Thresholds};
use crate::error::Result;
use crate::index::pairs;
use crate::parallel;
use crate::progress::Progress;

/// The equation `leaving · x = constant + Σ chance · x[place]`, where the sum is over the other
/// members that the configuration steps to.
#[derive(Clone, Copy, Debug)]
pub struct Equation {
    pub constant: f64,
    /// The probability of a step to a different configuration.
    pub leaving: f64,
    /// The probability of a step to a configuration that is not a member.
    pub exiting: f64,
    pub can_exit: bool,
    /// Whether some step leads to an infinite value. A `constant` that merely overflows does not
    /// count.
    pub can_diverge: bool,
    first_term: u32,
    end_term: u32,
}

impl Equation {
    /// Adds a step to a different configuration. If `value` is a `placeholder`, returns the
    /// position of that member, and the caller must store the term.
    #[inline(always)]
    fn add(&mut self, value: f64, chance: f64) -> Option<u32> {
        self.leaving += chance;
        if value < 0.0 {
            self.end_term += 1;
            return Some((-1.0 - value) as u32);
        }
        self.constant += chance * value;
        self.exiting += chance;
        self.can_exit = true;
        None
    }
}

/// Everything that the members' equations are made from.
pub struct Source<'a> {
    pub graph: &'a dyn Graph,
    pub progress: &'a Progress,
    pub members: &'a [Index],
    /// The value of each configuration. A member holds the `placeholder` for its position.
    pub values: &'a [f64],
    pub scheduler: Scheduler,
}

/// Returns the negative number that stands for the value of the member at `place`. One load then
/// tells a member from a finished configuration, and gives its position.
pub fn placeholder(place: usize) -> f64 {
    -1.0 - place as f64
}

/// The equations of one member.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub equations: &'a [Equation],
    block: &'a Block,
}

impl<'a> Row<'a> {
    #[inline]
    pub fn terms(self, equation: &Equation) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let range = equation.first_term as usize..equation.end_term as usize;
        pairs(&self.block.places[range.clone()], &self.block.chances[range])
            .map(|(place, chance)| (place as usize, chance))
    }

    /// Returns the largest solution of the member's equations, given the other members' values.
    #[inline]
    pub fn solve(self, x: &[f64]) -> f64 {
        let solution = |equation: &Equation| {
            let range = equation.first_term as usize..equation.end_term as usize;
            let places = &self.block.places[range.clone()];
            let chances = &self.block.chances[range];
            let (places, last_place) = places.as_chunks();
            let (chances, last_chance) = chances.as_chunks();
            // With two sums, the processor need not wait for each addition before it starts the
            // next.
            let mut even = equation.constant;
            let mut odd = 0.0;
            for ([a, b], [of_a, of_b]) in pairs(places, chances) {
                (even, odd) = (even + of_a * x[a as usize], odd + of_b * x[b as usize]);
            }
            if let (&[place], &[chance]) = (last_place, last_chance) {
                odd += chance * x[place as usize];
            }
            (even + odd) / equation.leaving
        };
        let [first, others @ ..] = self.equations else { return f64::INFINITY };
        let mut largest = solution(first);
        for equation in others {
            largest = largest.max(solution(equation));
        }
        largest
    }
}

/// The rows of consecutive members.
#[derive(Default)]
struct Block {
    equations: Vec<Equation>,
    /// Where each row's equations start, and where the last row's end.
    starts: Vec<u32>,
    places: Vec<u32>,
    chances: Vec<f64>,
    widest: usize,
}

impl Block {
    #[inline]
    fn row(&self, row: usize) -> Row<'_> {
        Row {
            equations: &self.equations[self.starts[row] as usize..self.starts[row + 1] as usize],
            block: self,
        }
    }

    fn generate(&mut self, worker: &mut Worker, source: &Source, members: &[Index]) -> Result<()> {
        self.equations.clear();
        self.places.clear();
        self.chances.clear();
        self.starts.clear();
        self.starts.push(0);
        self.widest = 0;
        for &index in members {
            let steps = match source.scheduler {
                Scheduler::Randomized => self.add_mean(worker, source, index)?,
                Scheduler::Adversary => {
                    self.add_each_decision(&mut *worker.edges, source, index)?
                }
            };
            self.starts.push(self.equations.len() as u32);
            self.widest = self.widest.max(steps);
        }
        Ok(())
    }

    /// Adds a member's equation for the randomized daemon, and returns its number of steps.
    fn add_mean(&mut self, worker: &mut Worker, source: &Source, index: Index) -> Result<usize> {
        let Worker { edges, fetched, places, chances: kept } = worker;
        let Distribution { targets, chances, weight } = edges.distribution(index)?;
        let mut equation = Equation { constant: weight, ..self.blank() };
        // The values are fetched in a loop without branches, so that the cache misses overlap.
        fetched.clear();
        fetched.extend(targets.iter().map(|&target| source.values[target as usize]));
        // The buffers are grown first, so that the loop has no call that would push its sums out of
        // registers.
        if places.len() < targets.len() {
            places.resize(targets.len(), 0);
            kept.resize(targets.len(), 0.0);
        }
        let places = &mut places[..];
        let kept = &mut kept[..];
        let mut end = 0;
        for (at, (target, chance)) in pairs(targets, chances).enumerate() {
            if target != index
                && let Some(place) = equation.add(fetched[at], chance)
            {
                (places[end], kept[end]) = (place, chance);
                end += 1;
            }
        }
        equation.can_diverge = !equation.constant.is_finite() && fetched.contains(&f64::INFINITY);
        self.places.extend(&places[..end]);
        self.chances.extend(&kept[..end]);
        self.equations.push(equation);
        Ok(targets.len())
    }

    /// Adds one equation for each of the daemon's decisions at a member, and returns its number of
    /// steps.
    fn add_each_decision(
        &mut self,
        edges: &mut dyn Edges,
        source: &Source,
        index: Index,
    ) -> Result<usize> {
        let mut equation = self.blank();
        let mut steps = 0;
        edges.for_each_outcome(index, &mut |target, chance, is_new_decision| {
            if is_new_decision && steps > 0 {
                self.equations.push(equation);
                equation = self.blank();
            }
            let value = source.values[target as usize];
            equation.can_diverge |= value.is_infinite();
            if target != index
                && let Some(place) = equation.add(value, chance)
            {
                self.places.push(place);
                self.chances.push(chance);
            }
            steps += 1;
        })?;
        self.equations.push(equation);
        Ok(steps)
    }

    fn blank(&self) -> Equation {
        let at = self.places.len() as u32;
        Equation {
            constant: 1.0,
            leaving: 0.0,
            exiting: 0.0,
            can_exit: false,
            can_diverge: false,
            first_term: at,
            end_term: at,
        }
    }

    fn room(&self) -> usize {
        self.places.capacity() + 2 * self.equations.capacity()
    }

    fn size(&self) -> usize {
        self.places.len() + 2 * self.equations.len()
    }
}

/// The buffers with which one thread generates blocks. There is at most one worker for each thread,
/// so that the buffers stay in the cache.
struct Worker<'c> {
    edges: Box<dyn Edges<'c> + Send + 'c>,
    /// The values of the current row's targets. `places` and `chances` hold the row's terms.
    fetched: Vec<f64>,
    places: Vec<u32>,
    chances: Vec<f64>,
}

/// Returns the `block_bits` for rows with this many steps each.
fn block_bits(steps_each: f64, thresholds: Thresholds) -> u32 {
    (f64::from(thresholds.steps_in_block) / steps_each.max(4.0)).max(1.0).log2() as u32
}

/// Generates the members' equations in blocks on demand, and keeps as many blocks as it may.
pub struct Equations<'c> {
    thresholds: Thresholds,
    /// The `block_bits` for rows with the space's mean number of steps.
    usual_block_bits: u32,
    /// A block has 2^`block_bits` rows.
    block_bits: u32,
    /// The first blocks, which are kept between sweeps.
    kept: Vec<Block>,
    kept_size: usize,
    /// Blocks of earlier components, which are reused because touching new memory is slow.
    spare: Vec<Block>,
    /// Which blocks are in `held`.
    loaded: Range<usize>,
    held: Vec<Block>,
    workers: Vec<Worker<'c>>,
    /// The most steps that went into one equation.
    pub widest: usize,
    /// The most roundings in the probability of one of those steps.
    pub roundings: usize,
}

impl<'c> Equations<'c> {
    pub fn new(graph: &'c dyn Graph, progress: &'c Progress, threads: usize) -> Self {
        let size = graph.size();
        let thresholds = size.thresholds;
        let usual_block_bits = block_bits(size.edges / size.vertices as f64, thresholds);
        let workers = (0..threads.min(thresholds.blocks_at_once)).map(|_| Worker {
            edges: graph.edges(progress),
            fetched: Vec::new(),
            places: Vec::new(),
            chances: Vec::new(),
        });
        Self {
            thresholds,
            usual_block_bits,
            block_bits: usual_block_bits,
            held: (0..thresholds.blocks_at_once).map(|_| Block::default()).collect(),
            kept: Vec::new(),
            kept_size: 0,
            spare: Vec::new(),
            loaded: 0..0,
            workers: workers.collect(),
            widest: 0,
            roundings: 0,
        }
    }

    /// Returns how many rows are generated at a time.
    pub fn batch(&self) -> usize {
        self.thresholds.blocks_at_once << self.usual_block_bits
    }

    /// Discards the equations so far, and prepares for those of `members`.
    pub fn begin(&mut self, members: &[Index]) -> Result<()> {
        if !self.kept.is_empty() {
            let mut room = self.thresholds.kept_terms;
            self.spare.append(&mut self.kept);
            self.spare
                .retain(|block| room.checked_sub(block.room()).map(|left| room = left).is_some());
        }
        (self.kept_size, self.loaded, self.widest) = (0, 0..0, 0);
        self.block_bits = self.usual_block_bits;
        if members.len() > 1 << self.block_bits {
            // A component's rows may be far longer than the mean, so that blocks of the usual size
            // would not fit in the cache.
            let steps = self.workers[0].edges.successors(members[0])?.len();
            self.block_bits = self.block_bits.min(block_bits(steps as f64, self.thresholds));
        }
        Ok(())
    }

    /// Returns roughly how many operations a sweep over the kept equations takes.
    pub fn size_kept(&self) -> usize {
        self.kept_size + self.held[..self.loaded.len()].iter().map(Block::size).sum::<usize>()
    }

    #[inline]
    pub fn row(&mut self, source: &Source, place: usize) -> Result<Row<'_>> {
        let number = place >> self.block_bits;
        let row = place & ((1 << self.block_bits) - 1);
        if number >= self.kept.len() && !self.loaded.contains(&number) {
            self.load(source, number - number % self.thresholds.blocks_at_once)?;
        }
        Ok(match self.kept.get(number) {
            Some(block) => block.row(row),
            None => self.held[number - self.loaded.start].row(row),
        })
    }

    #[inline(never)]
    fn load(&mut self, source: &Source, first: usize) -> Result<()> {
        let held = &mut self.held[..self.loaded.len()];
        let size: usize = held.iter().map(Block::size).sum();
        let follows = self.loaded.start == self.kept.len() && first >= self.loaded.end;
        if follows && self.kept_size + size <= self.thresholds.kept_terms {
            let take = |block| std::mem::replace(block, self.spare.pop().unwrap_or_default());
            self.kept.extend(held.iter_mut().map(take));
            self.kept_size += size;
        }
        self.loaded = 0..0;
        let rest = &source.members[first << self.block_bits..];
        let rows = 1 << self.block_bits;
        let blocks = rest.len().div_ceil(rows).min(self.thresholds.blocks_at_once);
        let share = blocks.div_ceil(self.workers.len());
        let generate = |worker: &mut Worker, blocks: &mut [Block], members: &[Index]| {
            let mut blocks = blocks.iter_mut().zip(members.chunks(rows));
            blocks.try_for_each(|(block, members)| block.generate(worker, source, members))
        };
        let held = &mut self.held[..blocks];
        if share == blocks {
            generate(&mut self.workers[0], held, rest)?;
        } else {
            // All results are collected first, so that the error reported is the same on any number
            // of threads.
            let shares = self.workers.iter_mut().zip(held.chunks_mut(share));
            let shares = Vec::from_iter(shares.map(Mutex::new));
            let outcomes = parallel::map(shares.len(), |number| {
                let (worker, blocks) =
                    &mut *shares[number].lock().unwrap_or_else(PoisonError::into_inner);
                generate(worker, blocks, &rest[number * share * rows..])
            });
            outcomes.into_iter().collect::<Result<()>>()?;
        }
        self.loaded = first..first + blocks;
        self.roundings = source.graph.size().roundings;
        self.widest =
            self.held[..blocks].iter().fold(self.widest, |most, block| most.max(block.widest));
        Ok(())
    }
}
