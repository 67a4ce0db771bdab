//! What a repair is asked, and the run that answers it.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::changes::{Changes, OneDaemon, Sweeping};
use super::limits;
use super::questions::{Asked, verdicts};
use super::threads::Threads;
use crate::check::{Bound, Options, Query, Verdict};
use crate::error::{Error, Result, Stop, Warning};
use crate::progress::Progress;
use crate::repair::{Findings, Instance, Networks, Task, search};
use crate::scenario::{Overrides, Scenario, Template};
use crate::schedule::Fairness;
use crate::sort;
use crate::survey::{Accepted, Graphs, Numbered, Variety, sizes};
use crate::text::counted;

/// Up to this many graphs are also checked one by one, so that their defects can be replayed.
const MAX_SINGLE_GRAPHS: usize = 40;
/// The next size of graphs is surveyed too, if it has at most this many nodes.
const MAX_NEIGHBOR_NODES: usize = 5;

#[derive(Args)]
pub struct RepairFlags {
    #[command(flatten)]
    sweeping: Sweeping,
    /// Serve every network of a kind instead, as in a survey: trees, connected, all, digraphs or a file
    #[arg(long, value_name = "KIND", value_hint = ValueHint::FilePath, conflicts_with_all = ["sweep", "topology"])]
    graphs: Option<PathBuf>,
    /// The sizes of those networks, such as 2..4
    #[arg(long, value_name = "LOW..HIGH", value_parser = sizes, conflicts_with_all = ["sweep", "topology"])]
    nodes: Option<RangeInclusive<usize>>,
    /// The verdicts that must hold after the repair
    #[arg(long, value_name = "FIELD,…", value_delimiter = ',', default_value = "self.unfair")]
    require: Vec<String>,
    /// A bound that must hold too, such as 'worst_moves <= 2 * N'; may be repeated
    #[arg(long, value_name = "COMPARISON")]
    bound: Vec<String>,
    /// The most edits in one repair
    #[arg(long, value_name = "K", default_value = "1", value_parser = clap::value_parser!(u8).range(1..=9))]
    edits: u8,
    #[command(flatten)]
    daemon: OneDaemon,
    #[command(flatten)]
    changes: Changes,
    /// Stop after this time, such as 30s, 5m or 2h, and report the repairs found so far
    #[arg(long, value_name = "TIME", value_parser = limits::time)]
    timeout: Option<Duration>,
    #[command(flatten)]
    pub threads: Threads,
}

impl RepairFlags {
    pub fn overrides(&self) -> Result<Overrides> {
        let overrides = Overrides { daemon: self.daemon.parse()?, ..self.changes.overrides() };
        Ok(self.sweeping.get().first_overrides(overrides))
    }

    /// `scenario` has been loaded with `overrides`.
    pub fn task(
        &self,
        scenario: Scenario,
        warnings: &mut Vec<Warning>,
        progress: &Progress,
    ) -> Result<Task> {
        let mut required = self
            .require
            .iter()
            .map(|name| verdicts(name, None))
            .collect::<Result<Vec<_>>>()?
            .concat();
        let bounds = self.bound.iter().map(|it| Bound::parse(it)).collect::<Result<_>>()?;
        let covers_service = |it: &Query| {
            it.is_service() || matches!(it, Query::Verdict(Verdict::SelfStabilizing(_)))
        };
        if scenario.system.infinitely_often().is_some() && !required.iter().any(covers_service) {
            required.push(Query::Verdict(Verdict::Service(Fairness::StronglyFair)));
        }
        let asked = Asked {
            options: Options { named: required.clone(), ..Options::default() },
            required,
            bounds,
        };
        asked.require_defined(&scenario.system, warnings)?;
        let mut task = Task {
            scenario,
            instances: Vec::new(),
            surveys: Vec::new(),
            neighbors: Vec::new(),
            required: asked.required,
            bounds: asked.bounds,
            most_edits: self.edits.into(),
            pool: self.threads.pool()?,
        };
        match self.graphs.is_some() || self.nodes.is_some() {
            true => self.add_graphs(&mut task, warnings, progress)?,
            false => self.add_sweep(&mut task)?,
        }
        Ok(task)
    }

    fn add_sweep(&self, task: &mut Task) -> Result<()> {
        let sweep = self.sweeping.get();
        sweep.require_effect(&task.scenario)?;
        let at = |point| {
            sweep.scenario_at(&task.scenario, point).map_err(|error| sweep.locate(error, point))
        };
        task.instances = sweep.points().into_iter().map(at).collect::<Result<_>>()?;
        sort::by_key(&mut task.instances, |it| it.system.network().len());
        let ends = [(task.instances.first(), -1), (task.instances.last(), 1)];
        let resized = ends.into_iter().filter_map(|(end, step)| end?.resized_by(step));
        task.neighbors = resized
            .map(|(label, it)| Instance { label, networks: Networks::One(it.into()) })
            .collect();
        Ok(())
    }

    fn add_graphs(
        &self,
        task: &mut Task,
        warnings: &mut Vec<Warning>,
        progress: &Progress,
    ) -> Result<()> {
        let template = Template::of(&task.scenario, &Overrides::default())?;
        warnings.extend(template.ignored_inputs());
        let kind = self.graphs.clone().unwrap_or_else(|| "connected".into());
        let accepted = || Accepted { disconnected: template.may_be_disconnected(), arrows: false };
        let graphs = Graphs::open(&kind, self.nodes.clone(), accepted(), warnings, progress)?;
        let is_directed = graphs.are_directed();
        let instance = |nodes: usize, classes| Instance {
            label: counted(nodes as u64, "node"),
            networks: Networks::All(classes, Variety { is_directed, ..Variety::default() }),
        };
        for nodes in graphs.sizes() {
            let classes = graphs.classes(nodes, progress)?;
            for class in classes.iter().take(MAX_SINGLE_GRAPHS - task.instances.len()) {
                task.instances.push(
                    template.scenario_on(&Numbered::of(&class.graph, is_directed).network()?)?,
                );
            }
            task.surveys.push(instance(nodes, classes));
        }
        let next = graphs.sizes().last().map_or(0, |nodes| nodes + 1);
        if next + usize::from(is_directed) <= MAX_NEIGHBOR_NODES
            && kind.is_relative()
            && !kind.exists()
            && kind.as_os_str() != "-"
        {
            let larger = Graphs::open(&kind, Some(next..=next), accepted(), warnings, progress)?;
            task.neighbors.push(instance(next, larger.classes(next, progress)?));
        }
        Ok(())
    }

    /// A timeout is no error. It leaves `findings` incomplete.
    pub fn run(&self, task: &Task, findings: &Mutex<Findings>, progress: &Progress) -> Result<()> {
        let timeout = || Error::stopped(Stop::Timeout, "the time ran out");
        match progress.within(self.timeout, &timeout, || search(task, findings, progress)) {
            Err(error) if error.stop() == Some(Stop::Timeout) => Ok(()),
            outcome => outcome,
        }
    }
}
