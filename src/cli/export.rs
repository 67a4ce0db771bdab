//! The command `stabex export`, which writes a scenario in another tool's format.

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::arguments::Subject;
use super::output;
use crate::error::{Error, Result};
use crate::execution::History;
use crate::export::{Figure, csv, dot, prism, state_graph, svg, tikz};
use crate::network::layout::LayoutKind;
use crate::scenario::Scenario;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// One configuration, for Graphviz
    Dot,
    /// The graph of all configurations and steps, for Graphviz
    DotStates,
    /// The execution as a table, with a row for each node at each step
    Csv,
    /// The execution as a figure for LaTeX
    Tikz,
    /// The execution as a picture
    Svg,
    /// A PRISM model that leaves the daemon's choices open (a Markov decision process)
    Prism,
    /// A PRISM model with the randomized daemon (a discrete-time Markov chain)
    PrismDtmc,
}

impl Format {
    /// Whether the format describes the whole system, and not a single execution.
    fn covers_whole_system(self) -> bool {
        matches!(self, Self::DotStates | Self::Prism | Self::PrismDtmc)
    }
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    subject: Subject,
    /// The format to write
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Format,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Export only these steps of the execution; dot draws the last of them
    #[arg(long, value_name = "FIRST..LAST", value_parser = range)]
    steps: Option<RangeInclusive<usize>>,
    /// Add up to N random steps after the recorded ones, stopping at a legitimate configuration
    #[arg(long, value_name = "N")]
    run: Option<u64>,
    /// For tikz and svg: place the nodes by this layout (auto, circle, tree or free)
    #[arg(long)]
    layout: Option<LayoutKind>,
    /// For dot-states: draw only the configurations that the initial one can reach
    #[arg(long)]
    from_initial: bool,
}

fn range(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("write one step, as in 3, or a range with the lower step first, as in 0..6"),
    }
}

impl Export {
    pub fn run(self) -> Result<()> {
        self.check_flags_apply()?;
        let scenario = self.subject.open()?;
        let path = self.output.as_deref().filter(|path| *path != Path::new("-"));
        let file = self.subject.inputs(&scenario).output("--output", path)?;
        let text = self.render(&scenario)?;
        let starts = !self.to.covers_whole_system() || self.from_initial;
        let draws =
            !self.to.covers_whole_system() && (self.run.is_some() || scenario.system.is_random());
        if scenario.seed_is_drawn() && (draws || starts && scenario.initial_is_drawn) {
            let _ = writeln!(std::io::stderr(), "Drawn with --seed {}.", scenario.seed);
        }
        file.map_or_else(|| output::write(&text), |file| file.write(&text))
    }

    fn check_flags_apply(&self) -> Result<()> {
        let message =
            if self.to.covers_whole_system() && (self.steps.is_some() || self.run.is_some()) {
                "--steps and --run are for the formats dot, csv, tikz and svg"
            } else if self.from_initial && self.to != Format::DotStates {
                "--from-initial is only for the format dot-states"
            } else if self.layout.is_some() && !matches!(self.to, Format::Tikz | Format::Svg) {
                "--layout is only for the formats tikz and svg"
            } else {
                return Ok(());
            };
        Err(Error::new(message).help("remove that flag, or choose another format with --to"))
    }

    fn render(&self, scenario: &Scenario) -> Result<String> {
        let Scenario { system, name, daemon, .. } = scenario;
        let figure = || {
            let (mut history, steps) = self.execution(scenario)?;
            Figure::new(&mut history, steps, name, self.layout.unwrap_or(scenario.layout))
        };
        match self.to {
            Format::Prism => prism::model(system, name, *daemon, false),
            Format::PrismDtmc => prism::model(system, name, *daemon, true),
            Format::DotStates => {
                let from = self.from_initial.then_some(&scenario.initial[..]);
                state_graph::write(system, name, *daemon, from)
            }
            Format::Dot => {
                let (mut history, steps) = self.execution(scenario)?;
                history.seek(*steps.end());
                dot::configuration(history.state(), name)
            }
            Format::Tikz => tikz::write(&figure()?),
            Format::Svg => Ok(svg::write(&figure()?)),
            Format::Csv => {
                let (mut history, steps) = self.execution(scenario)?;
                csv::table(&mut history, steps, &Default::default())
            }
        }
    }

    /// Returns the recorded execution, extended by `--run`, and the steps of it that `--steps`
    /// selects.
    fn execution(&self, scenario: &Scenario) -> Result<(History, RangeInclusive<usize>)> {
        let mut history = scenario.history()?;
        history.seek(history.end());
        history.add_run(scenario.daemon, scenario.seed, self.run.unwrap_or(0))?;
        let steps = self.steps.clone().unwrap_or(0..=history.end());
        if *steps.end() > history.end() {
            let error = Error::new(format!(
                "there is no step {}: the execution ends at {}",
                steps.end(),
                history.end()
            ));
            return Err(error.help("choose earlier --steps, or add random ones with --run N"));
        }
        Ok((history, steps))
    }
}
