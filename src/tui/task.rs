//! Slow work that the user waits for, and what to do with its result.

use std::sync::mpsc;
use std::time::Instant;

use super::job::Job;
use crate::error::Result;
use crate::progress::Progress;

type Sequel<Owner> = Box<dyn FnOnce(&mut Owner) -> Result<()>>;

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
    FindingPredecessors,
    SteppingBack,
    FindingLoop,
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
            Self::FindingPredecessors => "Looking for predecessors",
            Self::SteppingBack => "Stepping back",
            Self::FindingLoop => "Looking for a loop",
        }
    }

    /// Whether it may end in a list or another exploration, which the next keys are meant for.
    pub fn may_take_keys(self) -> bool {
        use Work::*;
        matches!(self, Opening | Checking | Counting | Listing | FindingPredecessors)
    }

    /// Whether its result is the same wherever in the history the user has gone meanwhile.
    pub fn allows_rewinding(self) -> bool {
        matches!(self, Self::Opening | Self::Saving | Self::Exporting | Self::Checking)
    }
}

/// The work runs on a thread of its own, and then the sequel on its `Owner`.
pub struct Task<Owner> {
    pub kind: Work,
    pub job: Job<()>,
    sequel: Sequel<Owner>,
}

impl<Owner> Task<Owner> {
    pub fn start<T: Send + 'static>(
        kind: Work,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        sequel: impl FnOnce(&mut Owner, T) -> Result<()> + 'static,
    ) -> Self {
        let (sender, result) = mpsc::channel();
        let job = Job::spawn(move |progress| work(progress).map(|done| drop(sender.send(done))));
        let sequel = move |owner: &mut _| result.recv().map_or(Ok(()), |done| sequel(owner, done));
        Self { kind, job, sequel: Box::new(sequel) }
    }

    /// Once the work has ended, empties `slot` and gives the sequel, or else the work's error.
    pub fn poll(slot: &mut Option<Self>, now: Instant) -> Option<Result<Sequel<Owner>>> {
        let ending = slot.as_mut()?.job.poll(now)?;
        let task = slot.take()?;
        Some(ending.map(|()| task.sequel))
    }
}
