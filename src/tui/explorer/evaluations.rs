//! Evaluates the conjuncts of legitimacy and the watches. They read the whole network, so a large
//! network is evaluated on another thread and keys never wait for it.

use std::time::Instant;

use super::Explorer;
use super::potential::Potentials;
use crate::error::Result;
use crate::execution::State;
use crate::job::Job;
use crate::model::{Conjunct, Evaluator, Named, Scalar, Scratch, Type, Value};
use crate::network::Node;

/// How many steps a sparkline reaches back.
pub const TREND_STEPS: usize = 40;
/// Up to this many nodes, evaluation happens immediately, and watches and the potential are also
/// evaluated at nearby steps.
const MAX_NODES_AT_ONCE: usize = 200;

pub struct Watched {
    pub name: String,
    pub value: Result<String>,
    /// The value at each node, if the watch has the form `E for p in nodes`.
    pub per_node: Option<Vec<String>>,
    /// The watch's recent values. Empty unless the watch is a number and the network is small.
    pub trend: Vec<Value>,
}

#[derive(Default)]
pub struct Evaluations {
    /// The version of the explorer for which these values were computed.
    pub version: u64,
    pub conjuncts: Vec<Conjunct>,
    /// The nodes that break a conjunct, in node order.
    pub offenders: Vec<Node>,
    pub watches: Vec<Watched>,
    pub potentials: Potentials,
    /// The background job that computes newer values.
    next: Option<Job<Box<Evaluations>>>,
}

impl Evaluations {
    fn of(state: &State, watches: &[Named], version: u64) -> Self {
        let mut scratch = Scratch::default();
        let mut evaluator = state.evaluator(&mut scratch);
        let watched = |Named { name, expr }: &Named| Watched {
            name: name.clone(),
            value: evaluator.show(expr, None),
            per_node: evaluator.show_per_node(expr),
            trend: Vec::new(),
        };
        let watches = watches.iter().map(watched).collect();
        let conjuncts = evaluator.conjuncts();
        let mut offenders: Vec<_> =
            conjuncts.iter().flat_map(|part| &part.offending_nodes).copied().collect();
        offenders.sort_unstable();
        Self {
            version,
            conjuncts,
            offenders,
            watches,
            potentials: Potentials::default(),
            next: None,
        }
    }

    pub fn due(&self) -> Option<Instant> {
        self.next.as_ref().map(|job| job.due)
    }

    pub(super) fn poll(&mut self, now: Instant) -> Result<()> {
        if let Some(result) = self.next.as_mut().and_then(|job| job.poll(now)) {
            self.next = None;
            *self = *result?;
        }
        Ok(())
    }
}

impl Explorer {
    pub(super) fn renew_evaluations(&mut self) {
        if self.analyses.evaluations.version == self.document.version
            || self.analyses.evaluations.next.is_some()
        {
            return;
        }
        let state = self.state();
        let watches = self.document.scenario.watches.iter();
        let watches: Vec<_> =
            watches.filter_map(|it| Some(self.on_present_network(it).ok()?.into_owned())).collect();
        let version = self.document.version;
        if self.system().network().len() > MAX_NODES_AT_ONCE {
            let state = state.clone();
            self.analyses.evaluations.next =
                Some(Job::spawn(move |_| Ok(Evaluations::of(&state, &watches, version).into())));
            return;
        }
        let mut evaluations = Evaluations::of(state, &watches, version);
        for (watched, watch) in evaluations.watches.iter_mut().zip(&watches) {
            if watch.expr.ty == Type::One(Scalar::Integer) {
                watched.trend = self.trend(watch);
            }
        }
        evaluations.potentials = Potentials::around(&self.document.history, TREND_STEPS);
        self.analyses.evaluations = evaluations;
    }

    fn trend(&self, watch: &Named) -> Vec<Value> {
        let mut scratch = Scratch::default();
        let mut trend = Vec::new();
        let mut configuration = self.state().configuration().to_vec();
        let first = *self.document.history.segment().start();
        for step in (first..=self.document.history.position()).rev().take(TREND_STEPS) {
            let mut evaluator = Evaluator::new(self.system(), &configuration, &mut scratch);
            let Ok(value) = evaluator.value(&watch.expr) else { break };
            trend.insert(0, value);
            self.document.history.undo(step, &mut configuration);
        }
        trend
    }
}
