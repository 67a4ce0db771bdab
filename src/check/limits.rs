//! How much a check may take, and the refusals past that.

use crate::error::{Error, ErrorKind, Result};
use crate::model::Expr;
use crate::text::grouped;

const SMALLER: &str = "make the instance smaller with --set, check what the scenario's own configuration can reach with --from-initial, or sample runs with `stabex campaign`";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// In bytes.
    pub memory: u64,
    /// Steps out of all configurations together.
    pub transitions: u64,
}

impl Limits {
    pub const DEFAULT: Self = Self { memory: 4 << 30, transitions: 10_000_000_000 };
    /// What takes about a second at most.
    pub const SMALL: Self = Self { memory: 32 << 20, transitions: 5_000_000 };

    pub fn min(self, other: Self) -> Self {
        Self {
            memory: self.memory.min(other.memory),
            transitions: self.transitions.min(other.transitions),
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// Limits, with what the analyses ahead keep for each configuration.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub limits: Limits,
    pub bytes_each: f64,
}

pub fn bytes(amount: f64) -> String {
    let units = [("TB", 40), ("GB", 30), ("MB", 20)];
    let (unit, bits) =
        units.into_iter().find(|(_, bits)| amount >= 2f64.powi(*bits)).unwrap_or(("KB", 10));
    format!("{} {unit}", (amount / 2f64.powi(bits) * 10.0).ceil() / 10.0)
}

/// A potential that fails somewhere costs its own verdict and no other.
pub fn unevaluated_potential(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Evaluation => {
            Error::limit(format!("`potential` fails in some configuration: {}", error.headline()))
                .help("make it defined wherever `legitimate` does not hold")
        }
        ErrorKind::Limit | ErrorKind::Cancelled | ErrorKind::Input => error,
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

/// A count given by its decimal logarithm.
fn roughly(magnitude: f64) -> String {
    match magnitude < 12.0 {
        true => grouped(10f64.powf(magnitude).round() as u64),
        false => format!("{:.1}e{}", 10f64.powf(magnitude.fract()), magnitude.trunc()),
    }
}

impl Budget {
    pub fn too_many(magnitude: f64, most: u64) -> Error {
        let message = format!(
            "there are {} configurations, past the checker's limit of {}",
            roughly(magnitude),
            grouped(most)
        );
        Error::limit(message).help(SMALLER)
    }

    pub fn require_memory(self, configurations: usize) -> Result<()> {
        // One bit of each says whether it is legitimate.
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
        Err(Error::limit(message).help(format!("raise --max-memory, {SMALLER}")))
    }

    pub fn require_steps(self, steps: f64) -> Result<()> {
        if steps <= self.limits.transitions as f64 {
            return Ok(());
        }
        let limit = grouped(self.limits.transitions);
        let message = format!("the possible steps are estimated to pass the limit of {limit}");
        Err(Error::limit(message)
            .help(format!("raise --max-transitions, use the central daemon, {SMALLER}")))
    }

    pub fn require_for_reachable(
        self,
        configurations: f64,
        stored_each: f64,
        steps: f64,
        most: u64,
    ) -> Result<()> {
        let Limits { memory, transitions } = self.limits;
        let (limit, remedy) = if configurations * (stored_each + self.bytes_each) > memory as f64 {
            (format!("{} of memory", bytes(memory as f64)), "raise --max-memory, ")
        } else if steps > transitions as f64 {
            (format!("{} possible steps", grouped(transitions)), "raise --max-transitions, ")
        } else if configurations > most as f64 {
            (format!("{} configurations", grouped(most)), "")
        } else {
            return Ok(());
        };
        let help = format!(
            "{remedy}start nearer to a legitimate configuration, or sample runs with `stabex campaign`"
        );
        Err(Error::limit(format!("what is reachable passes the limit of {limit}")).help(help))
    }
}
