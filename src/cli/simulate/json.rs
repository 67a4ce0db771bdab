//! The JSON reports of `run` and `replay`.

use serde::Serialize;

use crate::cli::json::ConfigurationJson;
use crate::execution::{Cycle, State};
use crate::model::System;
use crate::schedule::Fairness;

#[derive(Serialize)]
pub struct StateJson {
    seed: u64,
    steps: u64,
    moves: u64,
    rounds: u64,
    legitimate: bool,
    terminal: bool,
    configuration: ConfigurationJson,
}

impl StateJson {
    pub fn new(seed: u64, state: &State) -> Self {
        let counts = state.counts();
        Self {
            seed,
            steps: counts.steps,
            moves: counts.moves,
            rounds: counts.rounds,
            legitimate: state.is_legitimate(),
            terminal: state.is_terminal(),
            configuration: ConfigurationJson::new(state.system(), state.configuration()),
        }
    }
}

#[derive(Serialize)]
pub struct ReplayJson {
    #[serde(flatten)]
    pub state: StateJson,
    pub cycle: Option<CycleJson>,
    pub loops: Vec<LoopJson>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub may_have_more_loops: bool,
}

#[derive(Serialize)]
pub struct LoopJson {
    #[serde(flatten)]
    pub cycle: CycleJson,
    pub branch: usize,
}

#[derive(Serialize)]
pub struct CycleJson {
    start: usize,
    length: usize,
    weakly_fair: bool,
    strongly_fair: bool,
    central: bool,
    synchronous: bool,
    bound: Option<usize>,
    starved: Vec<String>,
}

impl CycleJson {
    pub fn new(system: &System, cycle: &Cycle) -> Self {
        Self {
            start: cycle.start,
            length: cycle.length,
            weakly_fair: cycle.fairness >= Fairness::WeaklyFair,
            strongly_fair: cycle.fairness == Fairness::StronglyFair,
            central: cycle.central,
            synchronous: cycle.synchronous,
            bound: cycle.bound,
            starved: cycle.starved.iter().map(|it| it.name(system)).collect(),
        }
    }
}
