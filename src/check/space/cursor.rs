//! Lists the steps and successors of configurations. A cursor holds the buffers for this, so each
//! thread has its own.

use fixedbitset::FixedBitSet;

use super::codec::Index;
use super::deltas::{MoveRows, Successors};
use super::enabled_moves::{EnabledMoves, Step, Stepper};
use super::graph::{Distribution, Edges, Graph, Size};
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
    /// If this is not empty, only the daemon's decisions whose outcomes all lie in it are listed.
    confinement: Confinement,
}

#[derive(Default)]
struct Confinement {
    /// The configurations that the cursor was confined to.
    given: Vec<Index>,
    /// Those of them that have not been excluded since.
    members: FixedBitSet,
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
            confinement: Default::default(),
        }
    }

    pub fn enabled_moves(&mut self, index: Index) -> Result<&EnabledMoves> {
        self.progress.proceed()?;
        self.space.unpack(index, &mut self.enabled_moves.digits);
        self.enabled_moves.fill(&self.space.codec, &self.space.tables)?;
        Ok(&self.enabled_moves)
    }

    /// From now on, lists only the steps of those decisions of the daemon that stay among `members`
    /// whatever the coins show. An empty list lifts the restriction.
    pub fn confine_to(&mut self, members: &[Index]) {
        let Confinement { given, members: set } = &mut self.confinement;
        given.drain(..).for_each(|index| set.remove(index as usize));
        given.extend(members);
        members.iter().for_each(|&index| set.grow_and_insert(index as usize));
    }

    /// Removes a configuration from those that the cursor is confined to.
    pub fn exclude(&mut self, index: Index) {
        self.confinement.members.remove(index as usize);
    }

    #[inline(always)]
    fn is_confined(&self) -> bool {
        !self.confinement.given.is_empty()
    }

    /// Calls `visit` with each step out of `index` and its target, in a fixed order.
    pub fn for_each_step(
        &mut self,
        index: Index,
        mut visit: impl FnMut(Index, &Step),
    ) -> Result<()> {
        match self.is_confined() {
            true => self.for_each_confined_step(index, &mut visit),
            false => self.for_every_step(index, visit),
        }
    }

    #[inline(never)]
    fn for_each_confined_step(
        &mut self,
        index: Index,
        visit: &mut dyn FnMut(Index, &Step),
    ) -> Result<()> {
        let members = std::mem::take(&mut self.confinement.members);
        let mut stays = Vec::new();
        let listed = self.for_every_step(index, |target, step| {
            stays.extend(step.is_new_decision.then_some(true));
            if let Some(stays) = stays.last_mut() {
                *stays &= members.contains(target as usize);
            }
        });
        self.confinement.members = members;
        if listed.is_err() || !stays.contains(&true) {
            return listed;
        }
        let mut decisions = 0;
        self.for_every_step(index, |target, step| {
            decisions += usize::from(step.is_new_decision);
            if stays[decisions - 1] {
                visit(target, step);
            }
        })
    }

    fn for_every_step(&mut self, index: Index, mut visit: impl FnMut(Index, &Step)) -> Result<()> {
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
                    Numbering::Reached(_) if step.changes_nothing() => index,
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
            _ if self.is_confined() => self.list_plainly(index),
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

impl Graph for Space {
    fn size(&self) -> Size {
        Size {
            vertices: self.len(),
            edges: self.steps,
            roundings: self.roundings(),
            thresholds: self.thresholds,
        }
    }

    fn edges<'a>(&'a self, progress: &'a Progress) -> Box<dyn Edges<'a> + Send + 'a> {
        Box::new(Cursor::new(self, progress))
    }
}

impl<'a> Edges<'a> for Cursor<'a> {
    fn graph(&self) -> &'a dyn Graph {
        self.space
    }

    fn progress(&self) -> &'a Progress {
        self.progress
    }

    fn distribution(&mut self, index: Index) -> Result<Distribution<'_>> {
        let (targets, chances) = Cursor::distribution(self, index)?;
        Ok(Distribution { targets, chances, weight: 1.0 })
    }

    fn successors(&mut self, index: Index) -> Result<&[Index]> {
        Cursor::successors(self, index)
    }

    fn for_each_outcome(
        &mut self,
        index: Index,
        visit: &mut dyn FnMut(Index, f64, bool),
    ) -> Result<()> {
        self.for_each_step(index, |target, step| {
            visit(target, step.coin_chance, step.is_new_decision)
        })
    }
}
