//! The beginning of a run that measures recovery: it converges, and then one link changes.

use super::campaign::run_to_end;
use crate::error::{Error, Result};
use crate::execution::{Ending, Runner, State};
use crate::model::{Configuration, System, Transition};
use crate::network::{ChangeKind, Node, TopologyChange};
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::Daemon;

/// The streams of a run's seed that decide its link, its arbitrary cells and its recovery.
const LINK_STREAM: u64 = 1 << 32;
const CELLS_STREAM: u64 = LINK_STREAM + 1;
const RECOVERY_STREAM: u64 = LINK_STREAM + 2;

/// The changes of which each run draws one, all with the same chance.
pub(super) struct Links<'a> {
    system: &'a System,
    kind: ChangeKind,
    /// The links that may be cut. The missing links are not listed, since they may be very many.
    cuts: Vec<(Node, Node)>,
}

impl<'a> Links<'a> {
    pub fn new(system: &'a System, kind: ChangeKind) -> Result<Self> {
        system.require_changeable()?;
        let mut links = system.changeable_links(kind).peekable();
        match (kind, links.peek().is_some()) {
            (ChangeKind::Cut, true) => Ok(Self { system, kind, cuts: links.collect() }),
            (ChangeKind::Link, true) => Ok(Self { system, kind, cuts: Vec::new() }),
            (ChangeKind::Cut, false) => Err(Error::new("no link can be cut without splitting the network")
                .help("choose a network with a cycle, or write `connected: false` in an algorithm that copes with a split")),
            (ChangeKind::Link, false) => Err(Error::new("no link can be added, as the network is complete")
                .help("choose another network with --topology")),
        }
    }

    pub fn draw(&self, seed: u64) -> TopologyChange {
        let network = self.system.network();
        let mut rng = Rng::stream(seed, LINK_STREAM);
        let ends = match self.kind {
            ChangeKind::Cut => self.cuts[rng.index(self.cuts.len())],
            ChangeKind::Link => loop {
                let [a, b] = [(); 2].map(|()| Node::new(rng.index(network.len())));
                if a != b && !network.has_edge(a, b) {
                    break if network.is_directed() { (a, b) } else { (a.min(b), a.max(b)) };
                }
            },
        };
        self.kind.between(network, ends)
    }
}

pub(super) struct Disruption {
    /// The first legitimate configuration that the run reaches from its random start.
    pub before: Configuration,
    pub after: Configuration,
    /// The seed of the steps after the change.
    pub seed: u64,
}

impl Disruption {
    pub fn of_run(
        transition: &Transition,
        daemon: Daemon,
        seed: u64,
        max_steps: u64,
        progress: &Progress,
    ) -> Result<Self> {
        let system = &transition.before;
        let mut runner = Runner::new(State::new(system, system.random_start(seed)?)?, daemon, seed);
        let help = match run_to_end(&mut runner, max_steps, progress)? {
            Ending::Converged => {
                let before = runner.state.configuration().to_vec();
                let after = transition
                    .complete(transition.carry(&before), &mut Rng::stream(seed, CELLS_STREAM));
                return Ok(Self {
                    before,
                    after,
                    seed: Rng::stream(seed, RECOVERY_STREAM).bits() >> 11,
                });
            }
            Ending::Deadlocked => "it deadlocks; a campaign without --change shows how often",
            Ending::OutOfSteps => {
                "raise --max-steps; a campaign without --change shows how long runs take"
            }
        };
        Err(Error::new(
            "a run does not converge before the change, so it has nothing to recover to",
        )
        .help(help))
    }
}
