//! Lists the repairs that a search finds, previews one on the present loop, applies it, and takes it back.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ratatui::text::{Line, Span};

use super::asking::{Question, shell_line};
use super::results::choices;
use crate::diagnosis::{Case, Retrial};
use crate::error::{Error, Result};
use crate::export::{Exhibit, Link};
use crate::progress::Progress;
use crate::repair::{Findings, Repair, Task};
use crate::request::RepairFlags;
use crate::scenario::{Rewrite, Scenario, read_text, write_atomically};
use crate::text::{counted, one_line, printable};
use crate::tui::app::{App, Choice, Popup};
use crate::tui::task::Work;
use crate::tui::theme;

/// The search fills this in while it runs.
pub struct Repairs {
    command: String,
    /// The flags as they were typed.
    words: Vec<String>,
    task: OnceLock<Task>,
    findings: Mutex<Findings>,
}

/// Each file that a repair has changed, with its texts before and after.
pub struct AppliedRepair(Vec<(PathBuf, [String; 2])>);

fn rule_line(Rewrite { rule, new }: &Rewrite) -> String {
    format!("{}: {}", rule.name, new.as_deref().map_or("(dropped)".to_owned(), one_line))
}

/// Returns the choice that repeats a search, with `silent` added to its requirement.
fn search_for_silent_repairs(words: &[String]) -> Choice {
    let has_requirement = words.iter().any(|word| word.starts_with("--require"));
    let added = if has_requirement { "silent" } else { "self.unfair,silent" };
    let typed = format!("{} --require {added}", shell_words::join(words));
    Choice::new("Search again, and let the algorithm come to rest.", move |app| {
        app.ask(Question::Repair, &typed)
    })
}

impl App {
    /// Starts the search, but asks first if it would give away the answer of an exercise.
    pub(super) fn offer_repair(
        &mut self,
        flags: RepairFlags,
        scenario: Scenario,
        words: Vec<String>,
    ) -> Result<()> {
        let is_exercise = self.explorer()?.document.scenario.exercise.is_some();
        let start = move |app: &mut Self| app.search_for_repairs(flags, &scenario, &words);
        if !is_exercise {
            return start(self);
        }
        let choices = vec![
            Choice::new("go on exploring", |_| Ok(())).on("n"),
            Choice::new("search for a repair", start).on("y"),
        ];
        self.show(
            Popup::menu("Spoil the exercise?", choices).saying("A repair gives the answer away."),
        );
        Ok(())
    }

    fn search_for_repairs(
        &mut self,
        flags: RepairFlags,
        scenario: &Scenario,
        words: &[String],
    ) -> Result<()> {
        let typed = flags.overrides()?;
        let command = shell_line("repair", scenario.shell_arguments(&typed, false, false), words);
        let (words, task, findings) = (words.to_vec(), OnceLock::new(), Mutex::default());
        let repairs = Arc::new(Repairs { command, words, task, findings });
        self.workbench.repairs = Some(Arc::clone(&repairs));
        let scenario = scenario.clone();
        let work = move |progress: &Progress| {
            let task = flags.task(scenario.changed(&typed, false)?, &mut Vec::new(), progress)?;
            flags.run(repairs.task.get_or_init(|| task), &repairs.findings, progress)
        };
        self.start_task(Work::Repairing, work, |app, ()| app.show_repairs());
        Ok(())
    }

    pub fn show_repairs(&mut self) -> Result<()> {
        let Some((repairs, task)) =
            self.workbench.repairs.as_deref().and_then(|it| Some((it, it.task.get()?)))
        else {
            return Ok(());
        };
        let findings = repairs.findings.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let command = Span::styled(printable(&repairs.command).into_owned(), theme::MUTED);
        if findings.repairs.iter().all(|it| it.kinds.is_empty()) {
            let mut rows = choices(&findings.sheet(task)?, |app, _, link| app.open_link(link));
            if findings.repairs.is_empty() && findings.silencing > 0 {
                rows.insert(1, search_for_silent_repairs(&repairs.words));
            }
            self.show(Popup::result("Repairs", rows, None).saying(command));
            return Ok(());
        }
        let choice = |repair: &Repair| {
            let worst = repair.worst_steps.map_or("?".to_owned(), |it| it.to_string());
            let rules = Vec::from_iter(repair.rewrites.iter().map(rule_line)).join("; ");
            let line = Line::from(vec![
                Span::styled(format!("worst {worst:<4}"), theme::MUTED),
                printable(&rules).into_owned().into(),
            ]);
            let (chosen, remarks) = (repair.clone(), printable(&repair.remarks()).into_owned());
            Choice::new(line, move |app| {
                app.show_repair(chosen);
                Ok(())
            })
            .explained(remarks)
        };
        let list = Popup::list("Repairs", findings.repairs.iter().map(choice).collect(), 0);
        self.show(list.saying(command).saying(printable(&findings.conclusion(task)).into_owned()));
        Ok(())
    }

    fn show_repair(&mut self, repair: Repair) {
        let [previewed, applied] = [repair.rewrites.clone(), repair.rewrites.clone()];
        let choices = vec![
            Choice::new("preview it on your steps", move |app| app.preview_repair(previewed))
                .on("p"),
            Choice::new("write it to the file; :repair undo takes it back", move |app| {
                app.apply_repair(applied)
            })
            .on("y"),
            Choice::new("back to the list", Self::show_repairs).on("n"),
        ];
        let difference = repair.rewrites.iter().flat_map(|it| {
            let old = Line::styled(
                printable(&format!("- {}: {}", it.rule.name, it.rule.text())).into_owned(),
                theme::BAD,
            );
            let new = it.new.as_ref().map(|_| {
                Line::styled(printable(&format!("+ {}", rule_line(it))).into_owned(), theme::GOOD)
            });
            [old].into_iter().chain(new)
        });
        let advice = "Once it is written, :prove may show it for every size.";
        let lines = difference.chain([
            Line::default(),
            printable(&repair.remarks()).into_owned().into(),
            advice.into(),
        ]);
        self.show(
            lines
                .fold(Popup::menu(printable(&repair.title()).into_owned(), choices), Popup::saying),
        );
    }

    /// Returns the rewrites with the rules of the open scenario, which may be a copy of the one that was searched.
    fn present_rewrites(&mut self, rewrites: Vec<Rewrite>) -> Result<Vec<Rewrite>> {
        let rules = self.explorer()?.document.scenario.rule_texts();
        let present = |Rewrite { rule: old, new }| {
            let same = rules
                .iter()
                .find(|it| (it.kind, &it.name, it.text()) == (old.kind, &old.name, old.text()));
            let other = || {
                Error::new(format!("`{}` is not what it was when the repair was found", old.name))
                    .help("leave a preview with [backspace], or search again")
            };
            Ok(Rewrite { rule: same.ok_or_else(other)?.clone(), new })
        };
        rewrites.into_iter().map(present).collect()
    }

    fn preview_repair(&mut self, rewrites: Vec<Rewrite>) -> Result<()> {
        let rewrites = self.present_rewrites(rewrites)?;
        let explorer = self.explorer()?;
        let (scenario, history) =
            (explorer.document.scenario.clone(), explorer.document.history.clone());
        let case =
            explorer.counterexample().and_then(|found| Case::new(&scenario, &history, &found));
        self.open_link(Link::new("the repaired algorithm", move |progress| {
            let scenario = scenario.rewritten(&rewrites)?;
            let Some(case) = &case else {
                let history = scenario.replay_of(&history, progress)?;
                return Ok(Exhibit {
                    scenario,
                    history,
                    caption: "your steps, with the repair".to_owned(),
                });
            };
            let mut exhibit = case.replayed(&scenario, progress)?;
            exhibit.caption = match case.retry(&scenario, progress)? {
                Retrial::Cured { after, reason } => {
                    exhibit.history.seek(after.min(exhibit.history.end()));
                    format!(
                        "with the repair, after {} of the {}, {reason}",
                        counted(after as u64, "step"),
                        case.defect.noun()
                    )
                }
                Retrial::Persists(defect) => format!(
                    "the repair leaves this {}, which the requirement allows",
                    defect.noun()
                ),
                Retrial::Inapplicable(reason) => reason,
            };
            Ok(exhibit)
        }));
        Ok(())
    }

    fn apply_repair(&mut self, rewrites: Vec<Rewrite>) -> Result<()> {
        let rewrites = self.present_rewrites(rewrites)?;
        let mut changes = Vec::new();
        for patch in self.explorer()?.document.scenario.patches(&rewrites)? {
            let again = rewrites.clone();
            let Some(file) =
                self.own_file(&patch.name, Rc::new(move |app| app.apply_repair(again.clone())))?
            else {
                return Ok(());
            };
            changes.push((file, [patch.old, patch.new]));
        }
        self.replace_texts(&changes, [0, 1])?;
        self.workbench.applied_repairs.push(AppliedRepair(changes));
        Ok(())
    }

    pub(super) fn undo_repair(&mut self) -> Result<()> {
        let AppliedRepair(changes) = self.workbench.applied_repairs.pop().ok_or_else(|| {
            Error::new("no repair has been written").help("`repair` searches for one")
        })?;
        self.replace_texts(&changes, [1, 0])
    }

    /// Gives each file its text number `to`, if all still have their text number `from`.
    fn replace_texts(
        &mut self,
        changes: &[(PathBuf, [String; 2])],
        [from, to]: [usize; 2],
    ) -> Result<()> {
        for (file, texts) in changes {
            if read_text(file)? != texts[from] {
                return Err(Error::new(format!("{} has other changes by now", file.display()))
                    .help("edit the rule with [Y]"));
            }
        }
        changes.iter().try_for_each(|(file, texts)| write_atomically(file, &texts[to]))?;
        self.reload();
        Ok(())
    }
}
