//! Checks the small networks of a family, from the smallest up.

use super::Setting;
use super::verify::{Claim, Networks};
use crate::check::{Answer, Limits, Options, Query, Verdict, Witness, check};
use crate::error::{Error, Result};
use crate::lower::OrderDependence;
use crate::network::{Canonical, GraphClass};
use crate::parallel;
use crate::scenario::{Scenario, Template};
use crate::schedule::Fairness;
use crate::survey::{Numbered, Outcome, Survey, Variety, port_orders};

const STABILIZES: Query = Query::Verdict(Verdict::SelfStabilizing(Fairness::Unfair));

/// The most starts on a ring or a chain, if a variable is unbounded. The checker lists them one by one.
const MOST_LISTED: f64 = 1e6;

pub struct Counterexample {
    pub scenario: Scenario,
    pub witness: Witness,
    /// The network, if it is no ring or chain of the family.
    pub graph: Option<Numbered>,
    /// The network in words, as in `ring(8)`.
    pub topology: String,
}

#[derive(Clone, Copy)]
pub enum Effort {
    BeforeProof,
    /// No proof was found, which makes a counterexample more likely.
    AfterFailure,
}

impl Effort {
    /// Returns the most nodes of a ring or chain, and the most configurations of all connected networks of one size.
    fn limits(self) -> (usize, f64) {
        match self {
            Self::BeforeProof => (10, 3e6),
            Self::AfterFailure => (24, 1e8),
        }
    }
}

pub struct Checks<'a> {
    pub template: &'a Template,
    pub claim: Claim,
    pub setting: &'a Setting<'a>,
    pub checked_up_to: &'a mut usize,
}

/// What the checks of one size have shown.
enum Size {
    Holds,
    TooLarge,
    FailsOn(Option<Numbered>),
}

impl Checks<'_> {
    /// Goes on from the size after `checked_up_to`, until a check would take too long.
    pub fn run(&mut self, effort: Effort) -> Result<Option<Counterexample>> {
        let (most_nodes, most_configurations) = effort.limits();
        let first = self.claim.networks.fewest_nodes();
        for nodes in first.max(*self.checked_up_to + 1)..=most_nodes.max(first) {
            let size = match self.claim.networks {
                Networks::Rings { .. } | Networks::Chains { .. } => self.check_line(nodes)?,
                Networks::Connected { max_degree } => {
                    self.check_connected(nodes, max_degree, most_configurations)?
                }
            };
            self.setting.progress.proceed()?;
            match size {
                Size::Holds => *self.checked_up_to = nodes,
                Size::TooLarge => break,
                Size::FailsOn(graph) => return self.counterexample(nodes, graph).map(Some),
            }
        }
        Ok(None)
    }

    fn options(&self, limits: Limits) -> Options {
        Options::only(
            &[STABILIZES],
            Limits { memory: limits.memory.min(self.setting.memory), ..limits },
        )
    }

    fn check_line(&self, nodes: usize) -> Result<Size> {
        let system = self.template.system_on(self.claim.networks.example(nodes)?)?;
        if system.is_unbounded() && system.layout().start_count() > MOST_LISTED {
            return Ok(Size::TooLarge);
        }
        let run = || {
            check(&system, self.claim.daemon, &self.options(Limits::BRIEF), self.setting.progress)
        };
        match parallel::in_pool(self.setting.pool, run)
            .map(|report| report.get(STABILIZES).map(|it| it.answer.clone()))
        {
            Ok(Some(Answer::Verdict(true))) => Ok(Size::Holds),
            Ok(Some(Answer::Verdict(false))) => Ok(Size::FailsOn(None)),
            Err(error) if !error.is_limit() => Err(error.note(format!("on {nodes} nodes"))),
            Ok(_) | Err(_) => Ok(Size::TooLarge),
        }
    }

    /// Estimates the configurations that a survey of one graph lists.
    fn cost(&self, class: &Canonical) -> Result<f64> {
        let system = self.template.system_on(Numbered::of(&class.graph, false).network()?)?;
        // What the starts reach is not known beforehand, and is often far more.
        let configurations =
            system.layout().start_count() * if system.is_unbounded() { 100.0 } else { 1.0 };
        let [rules, setup] =
            [OrderDependence::of_rules(&system), OrderDependence::of_setup(&system)];
        let numberings =
            if rules.numbering || setup.numbering { class.numberings() as f64 } else { 1.0 };
        let orders = if rules.ports || setup.ports {
            port_orders(class).map(f64::from).product()
        } else {
            1.0
        };
        // Setting a check up costs as much as some thousands of configurations.
        Ok((configurations + 5_000.0) * numberings * orders)
    }

    fn check_connected(
        &self,
        nodes: usize,
        max_degree: usize,
        most_configurations: f64,
    ) -> Result<Size> {
        const MOST_NODES: usize = 7;
        let Setting { pool, progress, .. } = *self.setting;
        if nodes > MOST_NODES {
            return Ok(Size::TooLarge);
        }
        let mut classes = parallel::in_pool(pool, || GraphClass::Connected.all(nodes, progress))?;
        classes.retain(|class| {
            class.graph.0.iter().all(|row| row.count_ones() as usize <= max_degree)
        });
        if classes.is_empty() {
            return Ok(Size::Holds);
        } else if nodes > 2
            && classes.iter().map(|class| self.cost(class)).sum::<Result<f64>>()?
                > most_configurations
        {
            return Ok(Size::TooLarge);
        }
        let options = &self.options(Limits::BRIEF);
        let variety = &Variety { all_ports: true, ..Variety::default() };
        let survey = Survey {
            template: self.template,
            options,
            bounds: &[],
            variety,
            reduces: true,
            share: (0, 1),
            pool,
            progress,
        };
        Ok(match survey.run(&classes)?.entries.remove(STABILIZES.path()) {
            Some(entry) if entry.outcome == Outcome::Holds => Size::Holds,
            Some(entry) if entry.outcome == Outcome::Fails => Size::FailsOn(Some(entry.network)),
            _ => Size::TooLarge,
        })
    }

    fn counterexample(&self, nodes: usize, graph: Option<Numbered>) -> Result<Counterexample> {
        let topology = match (&graph, self.claim.networks) {
            (Some(graph), _) => format!("the network {graph}"),
            (None, Networks::Rings { .. }) => format!("ring({nodes})"),
            (None, Networks::Chains { .. } | Networks::Connected { .. }) => {
                format!("chain({nodes})")
            }
        };
        let (scenario, network) = match &graph {
            Some(graph) => (self.template.scenario_on(&graph.network()?)?, graph.network()?),
            None => (self.template.scenario_with(&topology)?, self.claim.networks.example(nodes)?),
        };
        let options = Options { witnesses: true, explains: true, ..self.options(Limits::DEFAULT) };
        let mut report = check(
            &self.template.system_on(network)?,
            self.claim.daemon,
            &options,
            self.setting.progress,
        )?;
        let finding = report.findings.pop().filter(|it| it.answer != Answer::Verdict(true));
        let finding =
            finding.ok_or_else(|| Error::bug("a second check contradicts a counterexample"))?;
        let missing = || {
            Error::limit(format!(
                "it fails on {topology}, but no witness was found: {}",
                finding.words
            ))
        };
        // The scenario's own system also has `infinitely_often`.
        let witness = Witness {
            system: scenario.system.clone(),
            ..finding.witness.clone().ok_or_else(missing)?
        };
        Ok(Counterexample { scenario, witness, graph, topology })
    }
}
