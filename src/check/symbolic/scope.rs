//! The configurations that a check is about, and those of them that are legitimate.

use super::diagram::Bdd;
use super::encoding::Time;
use super::model::Model;
use super::relation::Direction;
use crate::check::limits::{nothing_assumed, nothing_to_corrupt};
use crate::check::report::Scope;
use crate::error::{Error, Result, Stop};
use crate::model::Expr;
use crate::network::Node;

/// A set that no step leaves.
pub struct Universe {
    /// The starts from which this set was reached. `None` if it holds all configurations.
    pub roots: Option<Bdd>,
    /// This may hold several codes for one configuration; see `encoding.rs`.
    pub all: Bdd,
    pub legitimate: Bdd,
    pub illegitimate: Bdd,
}

pub fn no_changes() -> Error {
    Error::stopped(Stop::Unsupported, "the diagrams do not follow a change of the network")
        .help("use --engine explicit")
}

impl Model {
    /// Builds the sets of a scope. With `is_closed`, only the closed subset is legitimate.
    pub fn universe(&self, scope: &Scope, is_closed: bool) -> Result<Universe> {
        let encoding = &self.encoding;
        let system = &self.encoding.system;
        let starts = |assumed: &Expr| {
            let starts = self.holding(assumed, &self.store().constant(true))?;
            if starts.is_empty() {
                Err(nothing_assumed(assumed))
            } else {
                starts.and(&encoding.canonical()?)
            }
        };
        let roots = match scope {
            Scope::Everything => system.assumption().map(starts).transpose()?,
            Scope::ReachableFrom(start) => Some(encoding.singleton(start)?),
            Scope::Change(_) => return Err(no_changes()),
            &Scope::Faults(faults) => {
                let sound = match is_closed || system.assumption().is_some() {
                    true => self.universe(&Scope::Everything, is_closed)?.legitimate,
                    false => self.holding(system.legitimate(), &self.store().constant(true))?,
                };
                Some(self.corrupted(sound, faults)?)
            }
        };
        let mut all = self.store().constant(true);
        if let Some(roots) = &roots {
            self.store().progress().begin("finding what is reachable", 0);
            all = self.reach(&encoding.order, Direction::Forward).close(roots, &all)?;
        }
        self.require_moves_defined(&all)?;
        let mut legitimate = self.holding(system.legitimate(), &all)?;
        if is_closed {
            legitimate = self.closed_subset(&legitimate, &all)?;
        }
        Ok(Universe { roots, illegitimate: all.minus(&legitimate)?, all, legitimate })
    }

    pub fn closed_subset(&self, legitimate: &Bdd, all: &Bdd) -> Result<Bdd> {
        self.store().progress().begin("finding the closed subset", 0);
        all.minus(&self.reaching(&legitimate.not(), all)?)
    }

    /// Returns the members of `among` that meet a global predicate. Fails if the predicate has an
    /// error in any member.
    pub fn holding(&self, predicate: &Expr, among: &Bdd) -> Result<Bdd> {
        self.store().progress().begin("building the diagram of a predicate", 0);
        let [holds, fails] = self.encoding.predicate(predicate, Node::FIRST)?;
        self.encoding.require_no_error(&fails.and(among)?, |it| it.value(predicate).map(drop))?;
        holds.and(among)
    }

    fn corrupted(&self, mut set: Bdd, faults: usize) -> Result<Bdd> {
        if set.is_empty() {
            return Err(nothing_to_corrupt());
        }
        self.store().progress().begin("injecting faults", faults as u64);
        for _ in 0..faults.min(self.processes.len()) {
            let hit =
                self.encoding.blocks.iter().map(|it| set.exists(&it.variables[Time::Now as usize]));
            set = self.store().any(hit)?;
            self.store().progress().advance(1)?;
        }
        set.and(&self.encoding.canonical()?)
    }
}
