//! What lies ahead of any configuration, for the explorer to look up as the user steps.

use std::time::Duration;

use super::limits::Limits;
use super::{explicit, symbolic};
use crate::error::Result;
use crate::execution::{Move, State};
use crate::model::{System, Value};
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};
use crate::text::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// Every execution from here converges.
    Must,
    /// Some do and some do not.
    Can,
    Lost,
}

/// Steps until a legitimate configuration. Where a figure is absent, it is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Distances {
    pub fewest: Option<u32>,
    pub most: Option<u32>,
    pub expected: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outlook {
    pub fate: Fate,
    /// Diagrams do not have these.
    pub distances: Option<Distances>,
}

/// Holds for one system and one daemon.
pub enum Guide {
    Table(Box<explicit::Table>),
    Diagrams(symbolic::Fates),
}

impl Guide {
    /// A table within `limits`, and otherwise diagrams, if they take no longer than `patience`.
    pub fn build(
        (system, daemon): (&System, Daemon),
        limits: Limits,
        patience: Option<Duration>,
        progress: &Progress,
    ) -> Result<Self> {
        match (explicit::Table::build(system, daemon, limits, progress), patience) {
            (Err(error), Some(patience)) if error.is_limit() => {
                symbolic::Fates::build((system, daemon), patience, progress).map(Self::Diagrams)
            }
            (table, _) => table.map(|table| Self::Table(table.into())),
        }
    }

    pub fn outlook(&self, configuration: &[Value]) -> Option<Outlook> {
        let distances = match self {
            Self::Table(table) => table.distances(configuration)?,
            Self::Diagrams(fates) => {
                return fates.of(configuration).map(|fate| Outlook { fate, distances: None });
            }
        };
        let fate = match (distances.fewest, distances.most) {
            (None, _) => Fate::Lost,
            (Some(_), None) => Fate::Can,
            (Some(_), Some(_)) => Fate::Must,
        };
        Some(Outlook { fate, distances: Some(distances) })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// One step toward legitimacy.
    Friendly,
    /// One step that keeps legitimacy away longest.
    Hostile,
    Converge,
    /// Steps to, and once round, a loop at least this fair.
    Loop(Fairness),
}

#[derive(Clone, Debug)]
pub struct Hint {
    /// Empty if there is nothing to suggest. Every move has its draws.
    pub steps: Vec<Vec<Move>>,
    /// What the steps achieve, or why there are none.
    pub words: String,
    /// False if a search gave up, so that better steps, or some, may exist.
    pub is_exact: bool,
}

pub(super) fn loop_of(fairness: Fairness) -> String {
    match fairness {
        Fairness::Unfair => "loop".to_owned(),
        Fairness::WeaklyFair | Fairness::StronglyFair => format!("{} loop", fairness.words()),
    }
}

impl Hint {
    /// The first `stem` steps lead to the loop.
    pub(super) fn of_loop(steps: Vec<Vec<Move>>, stem: usize, fairness: Fairness) -> Self {
        let length = counted((steps.len() - stem) as u64, "step");
        let reached = if stem > 0 { format!(", reached in {stem}") } else { String::new() };
        Self {
            steps,
            words: format!("a {} of {length}{reached}", loop_of(fairness)),
            is_exact: true,
        }
    }

    pub(super) fn no_loop(fairness: Fairness) -> Result<Self> {
        Self::nothing(format!("no {} can be reached from here", loop_of(fairness)), true)
    }

    pub(super) fn nothing(words: impl Into<String>, is_exact: bool) -> Result<Self> {
        Ok(Self { steps: Vec::new(), words: words.into(), is_exact })
    }
}

/// `guide`, if there is one, is for the same system.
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
    let table = match guide {
        Some(Guide::Table(table)) => Some(&**table),
        Some(Guide::Diagrams(fates)) => match fates.hint(state, daemon, aim, progress) {
            Ok(Some(hint)) => return Ok(hint),
            Err(error) if !error.is_limit() => return Err(error),
            Ok(None) | Err(_) => None,
        },
        None => None,
    };
    explicit::hint(state, daemon, aim, table, progress)
}
