//! The limits and budgets of a check, and the errors for passing them.
//!
//! Every budget counts work and none reads the clock, so a check gives the same report on any
//! machine and under any load. `docs/checker.md` lists the same figures for users.

use crate::error::{Error, ErrorKind, Result, Stop};
use crate::model::Expr;
use crate::platform::address_space;
use crate::text::grouped;

const SMALLER: &str = "make the instance smaller with --set, check what the scenario's own configuration can reach with --from-initial, or sample runs with `stabex campaign`";

/// A *transition* is a step out of one configuration, which the explicit engine lists. An
/// *operation* is one recursive call in the symbolic engine's diagrams.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// The bytes that either engine may use.
    pub memory: u64,
    /// The transitions that the explicit engine may list, over all configurations together.
    pub transitions: u64,

    /// The operations that the symbolic engine may spend on all questions together.
    pub operations: u64,
    /// Up to this many transitions, the explicit engine is used without a trial of the diagrams.
    pub small_instance: u64,
    /// Past that, the diagrams get a trial first, with this many operations for each transition
    /// that the explicit engine would have to list.
    pub trial_per_transition: f64,
    /// What one configuration reaches may be little or much, so each engine first gets a short
    /// trial. This is the explicit engine's, in transitions.
    pub short_search: u64,
    /// The symbolic engine's short trial, in operations.
    pub short_trial: u64,

    /// The operations for each costly question that was not asked for by name.
    pub question: u64,
    /// The operations for listing the steps of one loop, unless witnesses were asked for by name.
    pub witness: u64,
    /// The operations for an optional shortcut, which may change the witness but never a verdict.
    pub shortcut: u64,
    /// Two searches for synchronous loops alternate. Each gets this many operations at first, and
    /// twice as many each time after that.
    pub first_alternation: u64,
    /// Rounds are counted forward or backward. The first round gets this many operations in each direction.
    pub first_round: u64,
    /// The moves of one round-robin run, by which the symbolic engine looks for a loop.
    pub round_robin_moves: usize,
    /// The operations for the diagrams behind the explorer's outlook. With 0, none are built.
    pub outlook: u64,

    /// The comparisons of node sets for `worst_rounds`, unless it was asked for by name.
    pub round_comparisons: f64,
    /// The comparisons that `worst_rounds` gets on top of those, for each transition.
    pub round_comparisons_per_transition: f64,
    /// The transitions that the convergence curve may follow, unless it was given a horizon.
    pub curve_transitions: f64,
    /// How often an unbounded variable may exceed all its earlier values in the explicit engine's
    /// search, before it is taken to grow for ever.
    pub new_extremes: u32,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        memory: 4 << 30,
        transitions: 10_000_000_000,
        operations: u64::MAX,
        small_instance: 200_000_000,
        trial_per_transition: 0.02,
        short_search: 10_000_000,
        short_trial: 50_000_000,
        question: 60_000_000,
        witness: 1_000_000_000,
        shortcut: 20_000_000,
        first_alternation: 5_000_000,
        first_round: 500_000,
        round_robin_moves: 30_000,
        outlook: 0,
        round_comparisons: 1e8,
        round_comparisons_per_transition: 60.0,
        curve_transitions: 1e9,
        new_extremes: 10_000,
    };
    /// For what the explorer works out without being asked.
    pub const SMALL: Self =
        Self { memory: 32 << 20, transitions: 5_000_000, outlook: 40_000_000, ..Self::DEFAULT };
    /// For the explorer's outlook on an instance that the user has had checked.
    pub const AFTER_A_CHECK: Self =
        Self { memory: 1 << 30, transitions: 500_000_000, outlook: 2_000_000_000, ..Self::DEFAULT };
    /// For a check that is one of many, as in shrinking and grading. It takes well under a second.
    pub const BRIEF: Self =
        Self { memory: 256 << 20, transitions: 10_000_000, operations: 3_000_000, ..Self::DEFAULT };
    /// For a check that is one of a few, as in blaming the actions of a loop. It takes some seconds.
    pub const MODERATE: Self =
        Self { memory: 1 << 30, transitions: 200_000_000, operations: 60_000_000, ..Self::DEFAULT };
    /// For a hint's search from the current configuration.
    pub const NEARBY: Self = Self { memory: 32 << 20, transitions: 1_000_000, ..Self::DEFAULT };

    /// Returns the limits of the explicit engine's short trial.
    pub fn for_short_search(self) -> Self {
        Self {
            memory: self.memory.min(256 << 20),
            transitions: self.transitions.min(self.short_search),
            ..self
        }
    }

    /// Lowers the memory to what the shell's `ulimit -v` leaves.
    pub fn within_address_space(self) -> Self {
        Self { memory: self.memory.min(address_space::for_data()), ..self }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// The limits of the explicit engine, with the memory that its work will take.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub limits: Limits,
    /// The bytes that the analyses will keep for each configuration.
    pub bytes_each: f64,
}

/// Formats an amount of memory, as in "1.5 GB".
pub fn bytes(amount: f64) -> String {
    let units = [("TB", 40), ("GB", 30), ("MB", 20)];
    let (unit, bits) =
        units.into_iter().find(|(_, bits)| amount >= 2f64.powi(*bits)).unwrap_or(("KB", 10));
    format!("{} {unit}", (amount / 2f64.powi(bits) * 10.0).ceil() / 10.0)
}

/// Returns the advice on how to allow a check more memory.
pub fn more_memory() -> &'static str {
    match address_space::limit() {
        Some(_) => "raise --max-memory and the shell's `ulimit -v`",
        None => "raise --max-memory",
    }
}

/// Turns an evaluation error in `potential` into a limit, so that it costs only that verdict.
pub fn unevaluated_potential(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Evaluation => {
            let message = format!("`potential` fails in some configuration: {}", error.headline());
            Error::stopped(Stop::UndefinedPotential, message)
                .help("make it defined wherever `legitimate` does not hold")
        }
        ErrorKind::Limit(_) | ErrorKind::Cancelled | ErrorKind::Input | ErrorKind::Bug => error,
    }
}

pub fn nothing_to_corrupt() -> Error {
    Error::new("no configuration is legitimate, so there is nothing to corrupt")
        .help("correct `legitimate`, or check every configuration instead")
}

pub fn nothing_assumed(assumed: &Expr) -> Error {
    assumed
        .span
        .error("no configuration meets this, so there is nothing to check")
        .help("assume less")
}

/// Formats the count whose decimal logarithm is `magnitude`, as in "46,656" or "2.1e14".
pub fn roughly(magnitude: f64) -> String {
    match magnitude < 12.0 {
        true => grouped(10f64.powf(magnitude).round() as u64),
        false => format!("{:.1}e{}", 10f64.powf(magnitude.fract()), magnitude.trunc()),
    }
}

impl Budget {
    /// `magnitude` is the decimal logarithm of the number of configurations.
    pub fn too_many(magnitude: f64, most: u64) -> Error {
        let message = format!(
            "there are {} configurations, past the checker's limit of {}",
            roughly(magnitude),
            grouped(most)
        );
        Error::limit(message).help(SMALLER)
    }

    pub fn require_memory(self, configurations: usize) -> Result<()> {
        // One more bit for each configuration says whether it is legitimate.
        let needed = configurations as f64 * (self.bytes_each + 0.125);
        if needed <= self.limits.memory as f64 {
            return Ok(());
        }
        let count = grouped(configurations as u64);
        let limit = bytes(self.limits.memory as f64);
        let message = format!(
            "{count} configurations need about {}, past the limit of {limit}",
            bytes(needed)
        );
        Err(Error::stopped(Stop::Memory, message).help(format!("{}, {SMALLER}", more_memory())))
    }

    pub fn require_steps(self, steps: f64) -> Result<()> {
        if steps <= self.limits.transitions as f64 {
            return Ok(());
        }
        let limit = grouped(self.limits.transitions);
        let message = format!("the possible steps are estimated to pass the limit of {limit}");
        Err(Error::stopped(Stop::Transitions, message)
            .help(format!("raise --max-transitions, use the central daemon, {SMALLER}")))
    }

    /// Checks a search that has so far met `configurations`, of `stored_each` bytes, and listed
    /// `steps`. It can number at most `most` configurations.
    pub fn require_for_reachable(
        self,
        configurations: f64,
        stored_each: f64,
        steps: f64,
        most: u64,
    ) -> Result<()> {
        let Limits { memory, transitions, .. } = self.limits;
        let needed = configurations * (stored_each + self.bytes_each);
        let (reason, limit, remedy) = if needed > memory as f64 {
            (Stop::Memory, format!("{} of memory", bytes(memory as f64)), Some(more_memory()))
        } else if steps > transitions as f64 {
            let limit = format!("{} possible steps", grouped(transitions));
            (Stop::Transitions, limit, Some("raise --max-transitions"))
        } else if configurations > most as f64 {
            (Stop::Size, format!("{} configurations", grouped(most)), None)
        } else {
            return Ok(());
        };
        let remedy = remedy.map_or(String::new(), |remedy| format!("{remedy}, "));
        let help = format!(
            "{remedy}start nearer to a legitimate configuration, or sample runs with `stabex campaign`"
        );
        let message = format!("what is reachable passes the limit of {limit}");
        Err(Error::stopped(reason, message).help(help))
    }
}
