//! Remembers states near the forks that a replay has visited. A history's own checkpoints lie about
//! a thousand steps apart, which is too far to replay for each of many short branches.

use std::collections::HashMap;

use super::recorder::Recorder;
use super::state::State;
use super::tree::EntryId;

/// On the way to a fork, a state is kept at least this many steps after the last one.
const MIN_SPACING: usize = 16;
/// The states are forgotten when they take more room than this.
const MAX_BYTES: usize = 32 << 20;

#[derive(Default)]
pub(super) struct ForkStates {
    states: HashMap<EntryId, State>,
    bytes: usize,
    /// The last fork and its state. A file lists its branches in the order of their forks, so the
    /// next fork is usually just after it.
    last: Option<(EntryId, State)>,
}

impl ForkStates {
    /// Moves the recorder to `fork`, by replaying from the nearest known state above it. Returns the
    /// number of steps replayed.
    pub fn go_to(&mut self, recorder: &mut Recorder, fork: EntryId) -> usize {
        let (start, path) = recorder.path_to(fork, |id| self.state_at(id).is_some());
        let state = self.state_at(start).unwrap_or_else(|| &recorder.checkpoints[&start]).clone();
        (recorder.current, recorder.state) = (start, state);
        // Copying the state of a large network costs as much as many steps.
        let spacing = MIN_SPACING.max(recorder.system().network().len() / 16);
        for part in path.chunks(spacing) {
            recorder.advance(part);
            if part.len() == spacing {
                self.keep(recorder.current, &recorder.state);
            }
        }
        self.last = Some((fork, recorder.state.clone()));
        path.len()
    }

    fn state_at(&self, id: EntryId) -> Option<&State> {
        let last = self.last.as_ref().filter(|(fork, _)| *fork == id);
        last.map(|(_, state)| state).or_else(|| self.states.get(&id))
    }

    fn keep(&mut self, id: EntryId, state: &State) {
        if self.bytes > MAX_BYTES {
            self.states.clear();
            self.bytes = 0;
        }
        self.bytes += state.bytes();
        self.states.insert(id, state.clone());
    }
}
