//! Runs a pass over all configurations of a space on several threads.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::codec::Index;
use super::cursor::Cursor;
use super::numbered::Space;
use crate::error::Result;
use crate::parallel;
use crate::progress::Progress;

/// A pass is cut into pieces of this many configurations whatever the number of threads, so that
/// floating-point sums always come out the same.
pub const PIECE: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Threads {
    One,
    All,
}

impl Space {
    /// Runs `work` on each piece of the space, and returns the results in the order of the pieces.
    /// If several pieces fail, the error is that of the first.
    pub fn in_parallel<T: Send>(
        &self,
        phase: &'static str,
        progress: &Progress,
        work: impl Fn(&mut Cursor, Range<Index>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.in_pieces(Threads::All, phase, progress, &work)
    }

    pub fn in_pieces<T: Send>(
        &self,
        threads: Threads,
        phase: &'static str,
        progress: &Progress,
        work: &(dyn Fn(&mut Cursor, Range<Index>) -> Result<T> + Sync),
    ) -> Result<Vec<T>> {
        let len = self.len();
        let first_failed = AtomicUsize::new(usize::MAX);
        progress.begin(phase, len as u64);
        let piece = |number: usize| {
            let indexes = (number * PIECE) as Index..len.min((number + 1) * PIECE) as Index;
            let done = indexes.len() as u64;
            (number < first_failed.load(Relaxed)).then(|| {
                let result = work(&mut Cursor::new(self, progress), indexes)
                    .and_then(|result| progress.advance(done).map(|()| result));
                result.inspect_err(|_| _ = first_failed.fetch_min(number, Relaxed))
            })
        };
        let count = len.div_ceil(PIECE);
        let pieces = match threads {
            Threads::All if count > 1 => parallel::map(count, piece),
            Threads::One | Threads::All => (0..count).map(piece).collect(),
        };
        pieces.into_iter().flatten().collect()
    }
}
