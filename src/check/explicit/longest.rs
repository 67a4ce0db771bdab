//! Computes the length of the longest execution from each configuration to a legitimate one, in as
//! little as one byte for each configuration.
//!
//! Each thread runs its own depth-first search, and the threads share only finished values. Two
//! threads may compute the same value, and both get it right. So the result does not depend on the
//! number of threads.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU16, AtomicU32, Ordering::Relaxed};

use crate::check::limits::Budget;
use crate::check::space::{Cursor, Index, Space, Threads};
use crate::error::Result;
use crate::progress::Progress;

const CACHED_BYTES: usize = 64 << 20;

/// An atomic integer that holds 0 while a length is unknown, and then that length plus one.
trait Cell: Default + Sync + Send + 'static {
    const MAX: u32;
    fn get(&self) -> u32;
    fn set(&self, value: u32);
}

macro_rules! cells {
    ($($atomic:ty: $plain:ty),*) => {$(
        impl Cell for $atomic {
            const MAX: u32 = <$plain>::MAX as u32;

            #[inline(always)]
            fn get(&self) -> u32 {
                self.load(Relaxed).into()
            }

            #[inline(always)]
            fn set(&self, value: u32) {
                self.store(value as $plain, Relaxed);
            }
        }
    )*};
}

cells!(AtomicU8: u8, AtomicU16: u16, AtomicU32: u32);

pub struct Longest {
    pub most: u32,
    lengths: Box<dyn Fn(Index) -> u32>,
}

impl Longest {
    pub fn of(&self, index: Index) -> u32 {
        (self.lengths)(index)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Halt {
    /// There is a loop or a deadlock.
    Endless,
    TooLongForCell,
}

/// Returns `None` if some execution never converges. It tries cells of one byte first, and starts
/// again with wider cells if a length does not fit.
pub fn longest(space: &Space, budget: Budget, progress: &Progress) -> Result<Option<Longest>> {
    let mut result = attempt::<AtomicU8>(space, budget, progress)?;
    for wider in [attempt::<AtomicU16>, attempt::<AtomicU32>] {
        if matches!(result, Err(Halt::TooLongForCell)) {
            result = wider(space, budget, progress)?;
        }
    }
    Ok(result.ok())
}

fn attempt<C: Cell>(
    space: &Space,
    budget: Budget,
    progress: &Progress,
) -> Result<Result<Longest, Halt>> {
    Budget { bytes_each: size_of::<C>() as f64, ..budget }.require_memory(space.len())?;
    let cells: Vec<C> = std::iter::repeat_with(C::default).take(space.len()).collect();
    space.legitimate.ones().for_each(|index| cells[index].set(1));
    let halted = AtomicBool::new(false);
    // Where steps cost almost nothing and the cells fit in the cache, several threads are slower
    // than one, because they contend for cache lines.
    let is_contended =
        space.is_tabulated() && space.daemon.moves_one() && size_of_val(&cells[..]) <= CACHED_BYTES;
    let threads = if is_contended { Threads::One } else { Threads::All };
    let pieces = space.in_pieces(
        threads,
        "searching for the longest execution",
        progress,
        &|cursor, indexes| {
            let mut search = Search {
                cells: &cells,
                frames: Vec::new(),
                pending: Vec::new(),
                next_check_depth: 64,
            };
            let mut most = 1;
            for index in indexes.take_while(|_| !halted.load(Relaxed)) {
                if cells[index as usize].get() == 0
                    && let Err(halt) = search.solve(index, cursor)?
                {
                    halted.store(true, Relaxed);
                    return Ok(Err(halt));
                }
                most = most.max(cells[index as usize].get());
            }
            Ok(Ok(most))
        },
    )?;
    let most = pieces.into_iter().try_fold(1, |most, piece| piece.map(|piece| most.max(piece)));
    Ok(most.map(|most| Longest {
        most: most - 1,
        lengths: Box::new(move |index| cells[index as usize].get() - 1),
    }))
}

struct Frame {
    index: Index,
    /// The highest cell among the successors seen so far.
    best: u32,
    /// The position in `pending` at which this configuration's unfinished successors begin.
    pending_from: usize,
}

struct Search<'a, C> {
    cells: &'a [C],
    frames: Vec<Frame>,
    pending: Vec<Index>,
    next_check_depth: usize,
}

impl<C: Cell> Search<'_, C> {
    #[inline(always)]
    fn solve(&mut self, root: Index, cursor: &mut Cursor) -> Result<Result<(), Halt>> {
        let mut index = root;
        loop {
            let successors = cursor.successors(index)?;
            if successors.is_empty() {
                return Ok(Err(Halt::Endless));
            }
            let mut best = 0;
            let mut least = u32::MAX;
            for &target in successors {
                let cell = self.cells[target as usize].get();
                (best, least) = (best.max(cell), least.min(cell));
            }
            let mut frame = Frame { index, best, pending_from: self.pending.len() };
            if least == 0 {
                // Another thread may finish a successor meanwhile, so each successor is read again
                // when its turn comes.
                self.pending.extend(successors);
            }
            index = loop {
                if self.pending.len() > frame.pending_from
                    && let Some(target) = self.pending.pop()
                {
                    match self.cells[target as usize].get() {
                        0 => break target,
                        cell => frame.best = frame.best.max(cell),
                    }
                    continue;
                }
                if frame.best == C::MAX {
                    return Ok(Err(Halt::TooLongForCell));
                }
                self.cells[frame.index as usize].set(frame.best + 1);
                let Some(parent) = self.frames.pop() else { return Ok(Ok(())) };
                frame = Frame { best: parent.best.max(frame.best + 1), ..parent };
            };
            self.frames.push(frame);
            if self.frames.len() >= self.next_check_depth && self.path_repeats() {
                return Ok(Err(Halt::Endless));
            }
        }
    }

    /// Returns whether the search's path visits a configuration twice. A search that has entered a
    /// loop only goes deeper, so it is enough to check each time the depth has doubled.
    #[cold]
    fn path_repeats(&mut self) -> bool {
        self.next_check_depth *= 2;
        let mut path: Vec<Index> = self.frames.iter().map(|frame| frame.index).collect();
        path.sort_unstable();
        path.windows(2).any(|pair| pair[0] == pair[1])
    }
}
