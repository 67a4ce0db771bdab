//! `stabex survey`

mod graphs;
mod json;
mod results;
mod shard;
mod text;

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use clap::{Args, ValueEnum, ValueHint};

pub use self::shard::{FORMAT_KEY, merge};
use super::arguments::{Algorithm, OneDaemon};
use super::destination::Inputs;
use super::output;
use super::questions::{Asked, Questions};
use super::shard::Shard;
use super::witness_files::WitnessFolder;
use super::work::{Threads, watched};
use crate::check::{Options, Query, Verdict};
use crate::error::{Error, Result};
use crate::platform::signals::on_interrupt;
use crate::scenario::{Overrides, Template};
use crate::survey::{Numbered, Survey as Checks};
use crate::text::counted;
use graphs::Graphs;
use results::{Results, Setting};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Ports {
    /// In node order
    Sorted,
    /// In every order
    All,
}

#[derive(Args)]
pub struct Survey {
    /// A scenario file, a bundled name, or - for standard input
    scenario: PathBuf,
    /// trees, connected, or a file of graph6 lines as geng writes them; - is standard input
    #[arg(long, value_name = "trees|connected|FILE", default_value = "connected", value_hint = ValueHint::FilePath)]
    graphs: PathBuf,
    /// The sizes, such as 2..6 or 5 [default for a file: all that it has]
    #[arg(long, value_name = "LOW..HIGH", value_parser = graphs::sizes)]
    nodes: Option<RangeInclusive<usize>>,
    /// The order of each node's neighbors
    #[arg(long, value_enum, ignore_case = true, default_value = "sorted")]
    ports: Ports,
    #[command(flatten)]
    daemon: OneDaemon,
    #[command(flatten)]
    algorithm: Algorithm,
    #[command(flatten)]
    questions: Questions,
    /// Write the smallest counterexamples, and the execution that reaches each maximum, into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "shard")]
    witness: Option<PathBuf>,
    /// Check only the I-th of N shares of the networks, and print it for `stabex merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Check also the networks that the algorithm cannot tell from another
    #[arg(long)]
    no_reduction: bool,
    #[command(flatten)]
    threads: Threads,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Survey {
    pub fn run(self) -> Result<ExitCode> {
        self.threads.start()?;
        let asked = self.asked()?;
        if [&self.scenario, &self.graphs].iter().all(|path| path.as_os_str() == "-") {
            return Err(Error::new("the scenario and the graphs cannot both be on standard input")
                .help("put one in a file"));
        }
        let overrides = Overrides { daemon: self.daemon.parse()?, ..self.algorithm.overrides() };
        let template = Template::open(&self.scenario, &overrides)?;
        let graphs =
            watched("", |progress| Graphs::open(&self.graphs, self.nodes.clone(), progress))?;
        let first = graphs.classes(graphs.sizes()[0])?;
        let system = template.system_on(Numbered::of(&first[0].graph).network())?;
        template.warnings(&system).iter().for_each(output::warn);
        asked.require_defined(&system)?;
        let inputs =
            Inputs::files(&[&template.files[..], std::slice::from_ref(&self.graphs)].concat());
        let folder = self
            .witness
            .as_deref()
            .map(|folder| WitnessFolder::create(folder, &inputs))
            .transpose()?;

        let checks = Checks {
            template: &template,
            options: &asked.options,
            bounds: &asked.bounds,
            all_ports: self.ports == Ports::All,
            reduces: !self.no_reduction,
            share: self.shard.unwrap_or(Shard::WHOLE).remainder(),
        };
        let setting = Setting::new(&checks, &graphs, &asked, &system);
        let finished = Mutex::new(Vec::new());
        let results = || Results {
            setting: setting.clone(),
            sizes: finished.lock().unwrap_or_else(PoisonError::into_inner).clone(),
        };
        let interrupted = || {
            // The empty line ends the line of progress.
            output::remark("");
            output::remark("Interrupted, so this is only what was finished.");
            results().print_part(self.json, self.shard.is_some());
        };
        let outcome = on_interrupt(interrupted, || {
            graphs.sizes().into_iter().try_for_each(|nodes| {
                let tally = watched(&format!("{}: ", counted(nodes as u64, "node")), |progress| {
                    progress.begin("listing graphs", 0);
                    checks.run(&graphs.classes(nodes)?, progress)
                })?;
                finished.lock().unwrap_or_else(PoisonError::into_inner).push(tally);
                let results = results();
                match self.json || self.shard.is_some() {
                    true => Ok(()),
                    false => results.print_size(results.sizes.len() - 1),
                }
            })
        });
        outcome.inspect_err(|_: &Error| results().print_part(self.json, self.shard.is_some()))?;
        match self.shard {
            Some(share) => {
                output::json(&shard::ShardFile::new(results(), share)).map(|()| ExitCode::SUCCESS)
            }
            None => results().conclude(self.json, folder, &asked.options),
        }
    }

    fn asked(&self) -> Result<Asked> {
        let mut asked = self.questions.read(None)?;
        let is_surveyed = |query: &Query| query.is_verdict() || Query::LENGTHS.contains(query);
        if let Some(other) = asked.options.named.iter().find(|query| !is_surveyed(query)) {
            return Err(Error::new(format!("a survey does not have `{}`", other.path())).help(
                "it has the verdicts, best_steps, worst_steps, worst_moves and worst_rounds",
            ));
        }
        if self.questions.only.is_empty() {
            let is_default =
                |query: &Query| is_surveyed(query) && *query != Query::Verdict(Verdict::Bounded);
            asked.options.queries.extend(Query::all().filter(is_default));
        }
        asked.options = Options { witnesses: false, explains: false, ..asked.options };
        Ok(asked)
    }
}
