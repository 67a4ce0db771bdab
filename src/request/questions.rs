//! The flags with which `check` and `survey` ask the checker.

use std::time::Duration;

use clap::{Args, ValueEnum};

use super::limits;
use crate::check::{Bound, Engine, Limits, Options, Query, Scope, Verdict};
use crate::error::{Error, Result, Warning};
use crate::lang::lints::Lints;
use crate::lang::typed::BOOLEAN;
use crate::model::System;
use crate::network::ChangeKind;
use crate::schedule::Fairness;

#[derive(Clone, Copy, ValueEnum)]
enum EngineChoice {
    /// Pick the engine that suits each question
    Auto,
    /// Enumerate the configurations
    Explicit,
    /// Use binary decision diagrams
    Symbolic,
}

#[derive(Args, Clone)]
pub struct Questions {
    /// Compute only these fields of the report, such as weak,self.unfair,worst_steps; `all` gives the
    /// usual report with expected_moves and expected_rounds
    #[arg(long, value_name = "FIELD,…", value_delimiter = ',')]
    pub only: Vec<String>,
    /// Exit with status 1 unless these verdicts hold, such as weak,self.strongly_fair
    #[arg(long, value_name = "FIELD,…", value_delimiter = ',')]
    require: Vec<String>,
    /// Exit with status 1 unless a figure keeps to a bound over N, edges, diameter and max_degree,
    /// such as 'worst_moves <= 3 * N - 5'; may be repeated
    #[arg(long, value_name = "COMPARISON")]
    pub bound: Vec<String>,
    /// Take as legitimate the largest subset of `legitimate` that no step leaves
    #[arg(long)]
    pub closed: bool,
    /// The engine that computes the answers
    #[arg(long, value_enum, ignore_case = true, default_value = "auto")]
    engine: EngineChoice,
    /// Refuse a check that needs more memory, such as 500M or 16G
    #[arg(long, value_name = "SIZE", value_parser = limits::size, default_value = "4G")]
    max_memory: u64,
    /// Refuse to enumerate more than N transitions, counted over all configurations
    #[arg(long, value_name = "N", value_parser = limits::count, default_value = "1e10")]
    max_transitions: u64,
    /// Stop each check after this time, such as 30s, 5m or 2h, and report what it has found
    #[arg(long, value_name = "TIME", value_parser = limits::time)]
    timeout: Option<Duration>,
}

/// What the flags of `Questions` ask for.
pub struct Asked {
    pub required: Vec<Query>,
    pub bounds: Vec<Bound>,
    /// The queries are those that were named. Without `--only`, a command adds its own.
    pub options: Options,
}

fn queries(name: &str, bounded: Option<u8>) -> Result<Vec<Query>> {
    let mut queries = Query::named(name)?;
    queries.retain(|&query| query != Query::Verdict(Verdict::Bounded) || bounded.is_some());
    match queries.is_empty() {
        true => {
            Err(Error::new(format!("`{name}` needs a bound")).help("add --bounded K to a check"))
        }
        false => Ok(queries),
    }
}

pub(super) fn verdicts(name: &str, bounded: Option<u8>) -> Result<Vec<Query>> {
    let queries = queries(name, bounded)?;
    if queries.iter().all(|query| query.is_verdict()) {
        return Ok(queries);
    }
    Err(Error::new(format!("`{name}` is a figure, not a verdict that can be required")).help(
        "require closure, service, weak, self, probabilistic, almost_sure, pseudo or silent, \
         or one level such as self.unfair; for a figure, use --bound",
    ))
}

impl Questions {
    pub fn names_witnesses(&self) -> bool {
        self.only.iter().any(|name| name.trim() == "witnesses")
    }

    /// Returns whether the usual fields are wanted, and not only those that were named.
    pub fn wants_usual(&self) -> bool {
        self.only.is_empty() || self.only.iter().any(|name| name.trim() == "all")
    }

    /// `bounded` is the K of the K-bounded daemon.
    pub fn read(&self, bounded: Option<u8>) -> Result<Asked> {
        let required = self.require.iter().map(|name| verdicts(name, bounded));
        let required = required.collect::<Result<Vec<_>>>()?.concat();
        let bounds: Vec<_> = self.bound.iter().map(|it| Bound::parse(it)).collect::<Result<_>>()?;
        let mut named = required.clone();
        named.extend(bounds.iter().map(|bound| bound.figure));
        for name in &self.only {
            named.extend(match name.trim() {
                "witnesses" => {
                    Fairness::ALL.map(|it| Query::Verdict(Verdict::SelfStabilizing(it))).to_vec()
                }
                "all" => Vec::from_iter(
                    Query::all().filter(|it| Query::usual().all(|usual| usual != *it)),
                ),
                name => queries(name, bounded)?,
            });
        }
        let engine = match self.engine {
            EngineChoice::Auto => None,
            EngineChoice::Explicit => Some(Engine::Explicit),
            EngineChoice::Symbolic => Some(Engine::Symbolic),
        };
        let options = Options {
            queries: named.clone(),
            named,
            closed: self.closed,
            bound: bounded,
            limits: Limits {
                memory: self.max_memory,
                transitions: self.max_transitions,
                ..Limits::DEFAULT
            },
            timeout: self.timeout,
            engine,
            ..Options::default()
        };
        Ok(Asked { required, bounds, options })
    }
}

impl Asked {
    /// Fails if a required verdict does not apply to this algorithm, because a script would take
    /// its absence for a yes. Also evaluates each bound once, so that a mistake in it is reported
    /// before a long check.
    pub fn require_defined(&self, system: &System, warnings: &mut Vec<Warning>) -> Result<()> {
        let Options { named, invariant, scope, .. } = &self.options;
        if named.contains(&Query::Verdict(Verdict::Invariant)) && invariant.is_none() {
            return Err(Error::new("`invariant` needs a predicate")
                .help("add --invariant PREDICATE to a check"));
        } else if named.contains(&Query::Changes) && !matches!(scope, Scope::Change(_)) {
            return Err(Error::new("`changes` needs a kind of change")
                .help("add --change cut or --change link to a check"));
        }
        if let Some(source) = invariant {
            let mut lints = Lints::default();
            system.compile_with_lints(source, Some(BOOLEAN), &mut lints)?;
            warnings.extend(lints.warnings());
        }
        if let &Scope::Change(kind) = scope {
            system.require_changeable()?;
            if system.changeable_links(kind).next().is_none() {
                let error = Error::new(format!(
                    "no {} is possible here, so every verdict is yes and says nothing",
                    kind.name()
                ));
                warnings.push(Warning(error.help(match kind {
                    ChangeKind::Cut => {
                        "use a network with a cycle, or write `connected: false` in the algorithm"
                    }
                    ChangeKind::Link => "use a network that is not complete",
                })));
            }
        }
        let mut warned = Vec::new();
        for &query in &self.options.named {
            let Some(key) = query.missing_key(system).filter(|key| !warned.contains(key)) else {
                continue;
            };
            let field = query.path().split('.').next().unwrap_or_default();
            let error = Error::new(format!(
                "there is no `{field}` verdict, as the algorithm has no `{key}`"
            ));
            let error = error.help(match query.is_service() {
                true => "add the predicate that each node must meet again and again",
                false => "add the integer, or the tuple, that each step must lower",
            });
            if self.required.contains(&query) {
                return Err(error);
            }
            warnings.push(Warning(error));
            warned.push(key);
        }
        for bound in &self.bounds {
            warnings.extend(bound.warnings(system)?);
        }
        Ok(())
    }
}
