//! What a survey is asked, and the run that answers it.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use rayon::ThreadPool;

use super::changes::{Algorithm, OneDaemon};
use super::questions::{Asked, Questions};
use super::threads::Threads;
use crate::check::{Options, Query, Verdict};
use crate::error::{Error, Result, Warning};
use crate::lang::typed::{Kind, Metric};
use crate::model::{System, Value};
use crate::parallel;
use crate::progress::Progress;
use crate::scenario::{Overrides, Template};
use crate::survey::{
    Accepted, Graphs, Numbered, Results, Setting, Survey, Variety, sizes, weights,
};
use crate::text::counted;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Ports {
    /// In node order
    Sorted,
    /// In every order
    All,
}

#[derive(Args)]
pub struct SurveyFlags {
    /// trees; connected; all, with the disconnected ones; digraphs, which are strongly connected; or a
    /// file of graph6 lines as geng writes them, with - for standard input
    #[arg(long, value_name = "trees|connected|all|digraphs|FILE", default_value = "connected", value_hint = ValueHint::FilePath)]
    pub graphs: PathBuf,
    /// The sizes, such as 2..6 or 5 [default for a file: all that it has]
    #[arg(long, value_name = "LOW..HIGH", value_parser = sizes)]
    nodes: Option<RangeInclusive<usize>>,
    /// Keep the arrows of a file of digraph6 lines
    #[arg(long)]
    directed: bool,
    /// Give the edges every choice of weights in this range, such as 1..3
    #[arg(long, value_name = "LOW..HIGH", value_parser = weights, allow_hyphen_values = true)]
    weights: Option<RangeInclusive<Value>>,
    /// The order of each node's neighbors
    #[arg(long, value_enum, ignore_case = true, default_value = "sorted")]
    ports: Ports,
    #[command(flatten)]
    daemon: OneDaemon,
    #[command(flatten)]
    algorithm: Algorithm,
    #[command(flatten)]
    questions: Questions,
    /// Check also the networks that the algorithm cannot tell from another
    #[arg(long)]
    no_reduction: bool,
    #[command(flatten)]
    pub threads: Threads,
}

/// A survey whose flags, algorithm and graphs have been read.
pub struct SurveyRequest<'a> {
    flags: &'a SurveyFlags,
    pub asked: Asked,
    pub template: Template,
    graphs: Graphs,
    variety: Variety,
    /// The algorithm on the first network.
    system: System,
    pool: ThreadPool,
}

impl SurveyFlags {
    pub fn overrides(&self) -> Result<Overrides> {
        Ok(Overrides { daemon: self.daemon.parse()?, ..self.algorithm.overrides() })
    }

    pub fn prepare(
        &self,
        template: Template,
        warnings: &mut Vec<Warning>,
        progress: &Progress,
    ) -> Result<SurveyRequest<'_>> {
        let asked = self.asked()?;
        let pool = self.threads.pool()?;
        let accepted =
            Accepted { disconnected: template.may_be_disconnected(), arrows: self.directed };
        let (graphs, first) = parallel::in_pool(&pool, || {
            let graphs =
                Graphs::open(&self.graphs, self.nodes.clone(), accepted, warnings, progress)?;
            graphs.classes(graphs.sizes()[0], progress).map(|first| (graphs, first))
        })?;
        let is_directed = self.directed || graphs.are_directed();
        let variety = Variety {
            is_directed,
            all_ports: self.ports == Ports::All,
            weights: self.weights.clone(),
        };
        let system = template.system_on(Numbered::of(&first[0].graph, is_directed).network()?)?;
        let reads_weights =
            |kind: &Kind| matches!(kind, Kind::Weight(_) | Kind::Distance(Metric::Weight, _));
        if self.weights.is_some()
            && !system.all_expressions().iter().any(|it| it.contains(&reads_weights))
        {
            let error =
                Error::new("the algorithm reads no weights, so --weights only repeats each check");
            warnings.push(Warning(error.help("leave out --weights")));
        }
        warnings.extend(template.warnings(&system));
        asked.require_defined(&system, warnings)?;
        Ok(SurveyRequest { flags: self, asked, template, graphs, variety, system, pool })
    }

    fn asked(&self) -> Result<Asked> {
        let mut asked = self.questions.read(None)?;
        let is_surveyed = |query: &Query| query.is_verdict() || query.is_number();
        if let Some(other) = asked.options.named.iter().find(|query| !is_surveyed(query)) {
            return Err(Error::new(format!("a survey does not have `{}`", other.path())).help(
                "it has the verdicts and the figures, but no counts and no convergence curve",
            ));
        }
        if self.questions.wants_usual() {
            // The other verdicts would bury the counterexamples to stabilization, or repeat them.
            let is_default = |query: &Query| match query {
                Query::Verdict(Verdict::Bounded | Verdict::Silent | Verdict::AlmostSure(_)) => {
                    false
                }
                query => query.is_verdict() || query.is_length(),
            };
            let wants_all = !self.questions.only.is_empty();
            asked
                .options
                .queries
                .extend(Query::all().filter(|it| is_default(it) || (wants_all && is_surveyed(it))));
        }
        asked.options = Options { witnesses: false, explains: false, ..asked.options };
        Ok(asked)
    }
}

impl SurveyRequest<'_> {
    /// Checks one size after the other, and passes the results so far to `observe` after each. For
    /// `share`, see `Survey`.
    pub fn run(
        &self,
        share: (u64, u64),
        progress: &Progress,
        observe: &mut dyn FnMut(&Results) -> Result<()>,
    ) -> Result<Results> {
        let survey = Survey {
            template: &self.template,
            options: &self.asked.options,
            bounds: &self.asked.bounds,
            variety: &self.variety,
            reduces: !self.flags.no_reduction,
            share,
            pool: &self.pool,
            progress,
        };
        let setting = Setting::new(&survey, &self.graphs, &self.asked.required, &self.system);
        let mut results = Results { setting, sizes: Vec::new() };
        for nodes in self.graphs.sizes() {
            progress.enter(counted(nodes as u64, "node"));
            progress.begin("listing graphs", 0);
            let classes = parallel::in_pool(&self.pool, || self.graphs.classes(nodes, progress))?;
            results.sizes.push(survey.run(&classes)?);
            observe(&results)?;
        }
        Ok(results)
    }
}
