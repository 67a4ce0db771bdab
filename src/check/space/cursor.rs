//! Lists the steps and successors of configurations. A cursor holds the buffers for this, so each
//! thread has its own.

use super::codec::Index;
use super::deltas::{MoveRows, Successors};
use super::enabled_moves::{EnabledMoves, Step, Stepper};
use super::numbered::{FastPath, Numbering, Space};
use super::whole::Rows;
use crate::error::Result;
use crate::kernel::Machine;
use crate::progress::Progress;

pub struct Cursor<'a> {
    pub space: &'a Space,
    pub progress: &'a Progress,
    enabled_moves: EnabledMoves,
    stepper: Stepper,
    words: Vec<u64>,
    successors: Successors,
    rows: Rows,
    machine: Machine,
    moves: MoveRows,
}

impl<'a> Cursor<'a> {
    pub fn new(space: &'a Space, progress: &'a Progress) -> Self {
        Self {
            space,
            progress,
            enabled_moves: Default::default(),
            stepper: Default::default(),
            words: Default::default(),
            successors: Default::default(),
            rows: Default::default(),
            machine: Default::default(),
            moves: Default::default(),
        }
    }

    pub fn enabled_moves(&mut self, index: Index) -> Result<&EnabledMoves> {
        self.progress.proceed()?;
        self.space.unpack(index, &mut self.enabled_moves.digits);
        self.enabled_moves.fill(&self.space.codec, &self.space.tables)?;
        Ok(&self.enabled_moves)
    }

    /// Calls `visit` with every step out of `index` and its target, in a fixed order.
    pub fn for_each_step(
        &mut self,
        index: Index,
        mut visit: impl FnMut(Index, &Step),
    ) -> Result<()> {
        let space = self.space;
        if !space.is_expanded(index) {
            return Ok(());
        }
        self.enabled_moves(index)?;
        self.stepper.for_each(
            &self.enabled_moves,
            space.daemon,
            space.codec.system.network(),
            &mut |step| {
                let target = match &space.numbering {
                    Numbering::Whole(whole) => {
                        step.written().fold(index, |target, (node, digit)| {
                            target.wrapping_add(whole.shift(
                                node,
                                step.enabled_moves.digits[node],
                                digit,
                            ))
                        })
                    }
                    Numbering::Reached(store) => {
                        store.pack_after(index, step.written(), &mut self.words);
                        store
                            .find(&self.words)
                            .expect("the search stored every successor of what it expanded")
                    }
                };
                visit(target, &step);
            },
        )
    }

    /// Returns the successors of `index`, possibly with duplicates.
    #[inline(always)]
    pub fn successors(&mut self, index: Index) -> Result<&[Index]> {
        self.list::<false>(index)?;
        Ok(&self.successors.targets[..self.successors.len])
    }

    /// Returns the successors of `index`, and their probabilities under the randomized daemon.
    #[inline(always)]
    pub fn distribution(&mut self, index: Index) -> Result<(&[Index], &[f64])> {
        self.list::<true>(index)?;
        let Successors { targets, chances, len, .. } = &self.successors;
        Ok((&targets[..*len], &chances[..*len]))
    }

    #[inline(always)]
    fn list<const WEIGHTED: bool>(&mut self, index: Index) -> Result<()> {
        self.progress.proceed()?;
        match &self.space.fast_path {
            Some(FastPath::Tables(deltas)) => {
                deltas.successors::<WEIGHTED>(index, &mut self.rows, &mut self.successors)
            }
            Some(FastPath::Compiled(compiled)) => {
                let buffers = (&mut self.machine, &mut self.moves);
                let is_listed =
                    compiled.successors::<WEIGHTED>(index, buffers, &mut self.successors)?;
                if is_listed { Ok(()) } else { self.list_plainly(index) }
            }
            Some(FastPath::Stored(steps)) => {
                steps.successors::<WEIGHTED>(index, &mut self.successors);
                Ok(())
            }
            None => self.list_plainly(index),
        }
    }

    #[inline(never)]
    fn list_plainly(&mut self, index: Index) -> Result<()> {
        let mut successors = std::mem::take(&mut self.successors);
        successors.len = 0;
        self.for_each_step(index, |target, step| {
            successors.push(target, step.daemon_chance * step.coin_chance)
        })?;
        self.successors = successors;
        Ok(())
    }
}
