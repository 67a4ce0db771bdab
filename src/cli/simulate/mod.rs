//! The commands `stabex replay` and `stabex run`, which each follow a single execution.

mod json;

use std::path::PathBuf;

use clap::Args;

use super::arguments::Subject;
use super::output;
use crate::error::Result;
use crate::execution::{
    Change, Cycle, Ending, Event, History, RecordedLoop, RecordedLoops, Runner, State,
};
use crate::model::System;
use crate::progress::Progress;
use crate::request::DEFAULT_MAX_STEPS;
use crate::text::{counted, listing};
use json::{CycleJson, LoopJson, ReplayJson, StateJson};

const MAX_VALUES_SHOWN: usize = 64;

#[derive(Args)]
pub struct Replay {
    #[command(flatten)]
    subject: Subject,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Replay {
    pub fn run(self) -> Result<()> {
        let scenario = self.subject.open()?;
        let (mut history, branch_ends) = scenario.history_and_branches()?;
        history.seek(history.end());
        let RecordedLoops { found, is_complete } = history.loops(&Progress::default())?;
        let ends: Vec<_> = found.iter().map(|it| it.end).collect();
        let loops = || found.iter().zip(history.first_branches(&ends, &branch_ends));
        if let stale @ 1.. = history.stale().step_count() {
            let steps = counted(stale as u64, "stale step");
            output::remark(&format!("Passed over {steps} that this algorithm does not allow."));
        }
        let system = history.system();
        let cycle = history.cycle();
        if self.json {
            return output::json(&ReplayJson {
                state: StateJson::new(scenario.seed, history.state()),
                cycle: cycle.map(|cycle| CycleJson::new(system, &cycle)),
                loops: loops()
                    .map(|(it, branch)| LoopJson {
                        cycle: CycleJson::new(history.system_at(it.end), &it.cycle),
                        branch,
                    })
                    .collect(),
                may_have_more_loops: !is_complete,
            });
        }
        let steps =
            (1..=history.end()).map(|step| format!("{step:>4}  {}", describe_step(&history, step)));
        let start = format!(
            "   0  {}",
            history.initial_system().describe(history.initial(), MAX_VALUES_SHOWN)
        );
        let lines = [scenario.heading(), start]
            .into_iter()
            .chain(steps)
            .chain(describe_state(history.state()));
        let explanation = cycle.iter().flat_map(|cycle| {
            let details = cycle.explanation(&history).into_iter().skip(1);
            let what = describe_loop(system, cycle);
            [format!("It stood at step {} too: {what}", cycle.start)].into_iter().chain(details)
        });
        let is_told =
            is_complete && matches!(&found[..], [only] if Some(&only.cycle) == cycle.as_ref());
        let rows = loops().map(|(RecordedLoop { cycle, end }, branch)| {
            let place = format!("branch {branch}, steps {} to {}", cycle.start, cycle.end());
            format!("  {place}: {}", describe_loop(history.system_at(*end), cycle))
        });
        let limit = (!is_complete)
            .then(|| "  The search stopped at its limit, so there may be more.".to_owned());
        let mut list: Vec<_> = rows.chain(limit).filter(|_| !is_told).collect();
        list.splice(..0, (!list.is_empty()).then(|| "The loops in this file:".to_owned()));
        output::lines(lines.chain(explanation).chain(list))
    }
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    subject: Subject,
    /// Stop after this many steps
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STEPS)]
    max_steps: u64,
    /// Save the run to this file, which the explorer can open
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Run {
    pub fn run(self) -> Result<()> {
        let scenario = self.subject.open()?;
        let save = self.subject.inputs(&scenario).save(self.save.as_deref())?;
        scenario.require_start()?;
        let state = State::new(&scenario.system, scenario.initial.clone())?;
        let mut runner = Runner::new(state, scenario.daemon, scenario.seed);
        let ending = runner.run(self.max_steps)?;
        if let Some(save) = save {
            let history = History::of_run(
                &scenario.system,
                scenario.initial.clone(),
                scenario.daemon,
                scenario.seed,
                self.max_steps,
            )?;
            save.save(&scenario, &history)?;
        }
        if self.json {
            return output::json(&StateJson::new(scenario.seed, &runner.state));
        }
        let limit = (ending == Ending::OutOfSteps)
            .then(|| "Stopped at the limit; --max-steps raises it.".to_owned());
        output::lines(
            [scenario.heading()].into_iter().chain(describe_state(&runner.state)).chain(limit),
        )
    }
}

fn describe_state(state: &State) -> [String; 2] {
    let counts = state.counts();
    let verdict = match (state.is_legitimate(), state.is_terminal()) {
        (true, true) => "legitimate and terminal",
        (true, false) => "legitimate",
        (false, true) => "illegitimate and terminal: a deadlock",
        (false, false) => "illegitimate",
    };
    let [steps, moves, rounds] =
        [(counts.steps, "step"), (counts.moves, "move"), (counts.rounds, "round")]
            .map(|(n, noun)| counted(n, noun));
    [
        format!("After {steps}, {moves} and {rounds} the configuration is {verdict}."),
        state.system().describe(state.configuration(), MAX_VALUES_SHOWN),
    ]
}

fn describe_step(history: &History, step: usize) -> String {
    let tree = history.tree();
    let id = history.line()[step];
    let system = history.system_at(id);
    if let Some(change) = tree.network_change(id) {
        return change.change.to_string();
    }
    let name = |change: Change| {
        let name = system.network().name(change.node);
        change
            .action
            .map_or(name.to_string(), |action| format!("{name}/{}", system.actions()[action].label))
    };
    let (moves, others): (Vec<_>, Vec<_>) = tree.changes(id).partition(|it| it.action.is_some());
    let [moves, others] = [moves, others].map(|changes| listing(changes.into_iter().map(name), 16));
    match tree[id].event {
        Event::Edit => format!("edit {others}"),
        _ if others.is_empty() => moves,
        _ => format!("{moves} with {others}"),
    }
}

fn describe_loop(system: &System, cycle: &Cycle) -> String {
    let length = counted(cycle.length as u64, "step");
    let mut words = format!("a loop of {length}, {}", cycle.fairness.words());
    if let Some(bound) = cycle.bound {
        words += &format!(", {bound}-bounded");
    }
    if !cycle.starved.is_empty() {
        words +=
            &format!(", starving {}", listing(cycle.starved.iter().map(|it| it.name(system)), 12));
    }
    words + "."
}
