//! Writes a page about one scenario in Markdown: its algorithm, the checker's conclusion, a
//! counterexample, and the commands that repeat them.

use std::path::{Path, PathBuf};

use super::escape::{markdown, url};
use super::sheet::Exhibit;
use super::{Figure, report_text, svg};
use crate::check::{Options, Report, Row, Witness, conclusion, folded};
use crate::error::{Error, Result};
use crate::execution::{History, State};
use crate::scenario::Scenario;
use crate::text::{capitalized, counted, one_line, printable};

/// The figure of an execution shows at most this many steps.
const MAX_STEPS_DRAWN: usize = 24;

pub struct Page<'a> {
    pub scenario: &'a Scenario,
    /// The report on all configurations, or why there is none.
    pub report: Result<&'a Report, &'a Error>,
    /// Sentences that follow the report.
    pub remarks: Vec<String>,
    pub witness: Option<Witness>,
    /// The line that checks the scenario without any file, as for a bundled one.
    pub short_command: Option<String>,
}

/// Returns the paths of the page, of the figure of the network, and of the figure of the steps.
pub fn paths(page: &Path) -> [PathBuf; 3] {
    let figure = |ending: &str| {
        let mut name = page.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        page.with_file_name(name)
    };
    [page.to_owned(), figure("-network.svg"), figure("-steps.svg")]
}

/// Returns a block of code, whose fence is longer than any run of backticks in it.
fn fenced(language: &str, text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    let lines: Vec<_> = text.lines().map(printable).collect();
    format!("{fence}{language}\n{}\n{fence}", lines.join("\n"))
}

/// The blocks of a page, and the figures that they refer to.
#[derive(Default)]
struct Draft {
    blocks: Vec<String>,
    figures: Vec<(PathBuf, String)>,
}

impl Draft {
    fn heading(&mut self, text: &str) {
        self.blocks.push(format!("## {text}"));
    }

    fn say(&mut self, text: &str) {
        self.blocks.extend((!text.is_empty()).then(|| markdown(&one_line(text))));
    }

    /// Adds the first steps of `history` as a figure, or else says why they cannot be drawn.
    fn figure(&mut self, path: PathBuf, words: &str, scenario: &Scenario, history: &mut History) {
        let last = history.end().min(MAX_STEPS_DRAWN);
        match Figure::new(history, 0..=last, &scenario.name, scenario.layout) {
            Ok(figure) => {
                self.blocks.push(format!(
                    "![{words}]({})",
                    url(&path.file_name().unwrap_or_default().to_string_lossy())
                ));
                self.figures.push((path, svg::write(&figure)));
                if last < history.end() {
                    self.say(&format!(
                        "The figure shows the first {last} of {}.",
                        counted(history.end() as u64, "step")
                    ));
                }
            }
            Err(error) => self.say(&format!("There is no figure, as {}.", error.headline())),
        }
    }
}

impl Page<'_> {
    /// Returns the path and the text of the page, and then of each figure.
    pub fn files(&self, path: &Path) -> Result<Vec<(PathBuf, String)>> {
        let [page, network, steps] = paths(path);
        let scenario = self.scenario;
        let mut draft = Draft::default();
        draft.blocks.push(format!("# {}", markdown(&one_line(&scenario.name))));
        draft.say(&scenario.description);

        draft.heading("The algorithm");
        draft.blocks.push(fenced("yaml", &scenario.algorithm_as_text()));
        let edges = counted(scenario.system.network().edge_count() as u64, "edge");
        let nodes = counted(scenario.system.network().len() as u64, "node");
        let transformed =
            if scenario.system.is_transformed() { ", with the coin-toss transformer" } else { "" };
        draft.say(&format!(
            "It runs on {nodes} and {edges}, under the {} daemon{transformed}.",
            scenario.daemon
        ));
        let mut history =
            History::starting_in(State::despite_errors(&scenario.system, scenario.initial.clone()));
        draft.figure(network, "The network in its initial configuration", scenario, &mut history);

        draft.heading("The conclusion");
        self.add_report(&mut draft);
        let mut repeated = scenario.clone();
        if let Some(witness) = &self.witness {
            Exhibit { scenario: repeated, history, .. } = Exhibit::of_witness(scenario, witness)?;
            repeated.description.clear();
            let is_loop = witness.loop_start.is_some();
            draft.heading(if is_loop { "The loop" } else { "The counterexample" });
            draft.say(&format!("{}.", capitalized(&witness.caption)));
            history.seek(history.end());
            history
                .cycle()
                .iter()
                .flat_map(|cycle| cycle.explanation(&history))
                .for_each(|it| draft.say(&it));
            draft.figure(steps, "The steps", scenario, &mut history);
            draft.blocks.push(fenced("text", &report_text::steps(witness).join("\n")));
            history.seek(0);
        }

        draft.heading("To repeat it");
        repeated.exercise = None;
        let replay = if self.witness.is_some() { "stabex replay repeated.yaml\n" } else { "" };
        let script = format!(
            "cat > repeated.yaml <<'END'\n{}END\nstabex check repeated.yaml\n{replay}",
            repeated.render(&history)
        );
        draft.say(&format!(
            "These commands need only stabex. This page is from version {}.",
            env!("CARGO_PKG_VERSION")
        ));
        draft.blocks.push(fenced("sh", &script));
        draft.blocks.push("`stabex repeated.yaml` opens the same file in the explorer.".to_owned());
        if let Some(command) = &self.short_command {
            draft.say("The scenario is bundled, so this gives the conclusion too:");
            draft.blocks.push(fenced("console", command));
        }
        Ok([(page, draft.blocks.join("\n\n") + "\n")].into_iter().chain(draft.figures).collect())
    }

    fn add_report(&self, draft: &mut Draft) {
        match self.report {
            Err(error) => draft.say(&format!("The checker gives none: {}.", error.headline())),
            Ok(report) => {
                draft
                    .say(&conclusion(report, &self.scenario.system, &Options::default()).join(" "));
                let row = |Row { label, finding }: Row| {
                    let reason = finding.limit.as_ref().unwrap_or(&finding.words);
                    format!(
                        "| {label} | {} | {} |\n",
                        markdown(&finding.answer.to_string()),
                        markdown(reason)
                    )
                };
                let rows: String = folded(&report.findings).into_iter().map(row).collect();
                draft.blocks.push(format!(
                    "| question | answer | reason |\n| --- | --- | --- |\n{}",
                    rows.trim_end()
                ));
            }
        }
        self.remarks.iter().for_each(|remark| draft.say(remark));
    }
}
