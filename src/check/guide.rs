//! Knows the outlook of every configuration, so that the explorer can show it as the user steps.

use super::hint::{Aim, Hint};
use super::outlook::Outlook;
use super::report::Options;
use super::{explicit, symbolic};
use crate::error::Result;
use crate::execution::State;
use crate::model::{System, Value};
use crate::progress::Progress;
use crate::schedule::Daemon;

/// A guide holds for one system under one daemon.
pub enum Guide {
    Table(Box<explicit::Table>),
    Diagrams(symbolic::ConvergenceSets),
}

impl Guide {
    /// Builds a table if that fits `options.limits`. Otherwise builds diagrams, within the budget
    /// `Limits::outlook`.
    pub fn build(
        system: &System,
        daemon: Daemon,
        options: &Options,
        progress: &Progress,
    ) -> Result<Self> {
        let limits = options.limits.within_address_space();
        match explicit::Table::build(system, daemon, limits, options.tuning.explicit, progress) {
            Err(error) if error.is_limit() && limits.outlook > 0 => {
                symbolic::ConvergenceSets::build(system, daemon, options, progress)
                    .map(Self::Diagrams)
            }
            table => table.map(|table| Self::Table(table.into())),
        }
    }

    /// Returns the table, which only the explicit engine makes.
    pub fn table(&self) -> Option<&explicit::Table> {
        if let Self::Table(table) = self { Some(table) } else { None }
    }

    /// Returns `None` for a configuration that the algorithm's starts do not reach.
    pub fn outlook(&self, configuration: &[Value]) -> Option<Outlook> {
        match self {
            Self::Table(table) => table.outlook(configuration),
            Self::Diagrams(sets) => sets.outlook(configuration),
        }
    }
}

/// Suggests steps from `state`. If a guide is given, it must be for the same system.
pub fn hint(
    state: &State,
    daemon: Daemon,
    aim: Aim,
    guide: Option<&Guide>,
    progress: &Progress,
) -> Result<Hint> {
    if state.is_terminal() {
        return Hint::nothing("no node is enabled", true);
    }
    if state.is_legitimate() && matches!(aim, Aim::Friendly | Aim::Converge) {
        return Hint::nothing("this configuration is legitimate already", true);
    }
    // Diagrams know no strategy that wins against any coins, but a search nearby may find one.
    if let (Some(Guide::Diagrams(_)), Aim::Hostile(seed)) = (guide, aim)
        && state.system().is_random()
        && let Some(hint) = explicit::strategy_nearby(state, daemon, seed, progress)?
    {
        return Ok(hint);
    }
    let table = match guide {
        Some(Guide::Table(table)) => Some(&**table),
        Some(Guide::Diagrams(sets)) => match sets.hint(state, daemon, aim, progress) {
            Ok(Some(hint)) => return Ok(hint),
            Err(error) if !error.is_limit() => return Err(error),
            Ok(None) | Err(_) => None,
        },
        None => None,
    };
    explicit::hint(state, daemon, aim, table, progress)
}
