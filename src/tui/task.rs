//! Slow work that the user waits for, and what to do with its result.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use crate::error::Result;
use crate::job::Job;
use crate::progress::Progress;

type OnDone<Owner> = Box<dyn FnOnce(&mut Owner) -> Result<()>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Opening,
    Reloading,
    Saving,
    Exporting,
    Checking,
    Searching,
    Counting,
    Listing,
    Pruning,
    Transforming,
    Changing,
    Replaying,
    FindingPredecessors,
    SteppingBack,
    FindingLoop,
    Shrinking,
    Tracing,
    Comparing,
    Surveying,
    Measuring,
    Hunting,
    Proving,
    Repairing,
}

impl Work {
    pub fn label(self) -> &'static str {
        match self {
            Self::Opening => "Opening",
            Self::Reloading => "Reloading",
            Self::Saving => "Saving",
            Self::Exporting => "Exporting",
            Self::Checking => "Checking",
            Self::Searching => "Searching",
            Self::Counting => "Counting",
            Self::Listing => "Listing",
            Self::Pruning => "Pruning",
            Self::Transforming => "Toggling the transformer",
            Self::Changing => "Changing the network",
            Self::Replaying => "Replaying the steps",
            Self::FindingPredecessors => "Looking for predecessors",
            Self::SteppingBack => "Stepping back",
            Self::FindingLoop => "Looking for a loop",
            Self::Shrinking => "Shrinking",
            Self::Tracing => "Looking for the cause",
            Self::Comparing => "Comparing",
            Self::Surveying => "Surveying",
            Self::Measuring => "Measuring",
            Self::Hunting => "Hunting",
            Self::Proving => "Proving",
            Self::Repairing => "Looking for a repair",
        }
    }

    /// Returns whether the work may end by opening a list or another exploration. Keys that are typed
    /// during such work are probably meant for what it opens.
    pub fn may_take_keys(self) -> bool {
        use Work::*;
        matches!(
            self,
            Opening
                | Replaying
                | Checking
                | Counting
                | Listing
                | FindingPredecessors
                | Shrinking
                | Tracing
                | Comparing
                | Surveying
                | Measuring
                | Hunting
                | Proving
                | Repairing
        )
    }

    /// Returns whether the user may move through the recorded steps during the work, because its
    /// result does not depend on the cursor.
    pub fn allows_rewinding(self) -> bool {
        matches!(
            self,
            Self::Opening
                | Self::Saving
                | Self::Exporting
                | Self::Checking
                | Self::Shrinking
                | Self::Surveying
                | Self::Measuring
                | Self::Hunting
                | Self::Proving
                | Self::Repairing
        )
    }
}

/// Work that runs on another thread, with a callback that passes its result to the `Owner`.
pub struct Task<Owner> {
    pub kind: Work,
    pub job: Job<()>,
    on_done: OnDone<Owner>,
}

impl<Owner> Task<Owner> {
    pub fn start<T: Send + 'static>(
        kind: Work,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        on_done: impl FnOnce(&mut Owner, T) -> Result<()> + 'static,
    ) -> Self {
        let result = Arc::new(Mutex::new(None));
        let slot = Arc::clone(&result);
        let job = Job::spawn(move |progress| {
            let done = work(progress)?;
            *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(done);
            Ok(())
        });
        let on_done = move |owner: &mut _| {
            let done = result.lock().unwrap_or_else(PoisonError::into_inner).take();
            done.map_or(Ok(()), |done| on_done(owner, done))
        };
        Self { kind, job, on_done: Box::new(on_done) }
    }

    /// If the work has ended, empties `slot` and returns the callback, or the work's error.
    pub fn poll(slot: &mut Option<Self>, now: Instant) -> Option<Result<OnDone<Owner>>> {
        let ending = slot.as_mut()?.job.poll(now)?;
        let task = slot.take()?;
        Some(ending.map(|()| task.on_done))
    }
}
