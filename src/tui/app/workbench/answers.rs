//! Runs the commands that the shell has too, on the open scenario instead of a file.

use std::sync::Arc;

use crate::error::{Error, Result, Warning};
use crate::export::Sheet;
use crate::parallel;
use crate::progress::Progress;
use crate::request::{
    CampaignFlags, CheckFlags, HuntFlags, Layout, ProveFlags, SurveyFlags, Threads,
};
use crate::scenario::{Overrides, Scenario, Template};
use crate::survey::Revisit;
use crate::tui::explorer::FinishedCheck;

/// What a command has found.
#[derive(Default)]
pub struct Answer {
    pub sheet: Sheet,
    pub warnings: Vec<Warning>,
    /// The shell's arguments for the scenario, if there are any.
    pub subject: Option<Vec<String>>,
    pub check: Option<FinishedCheck>,
}

/// Runs `work` on threads of its own, so that the explorer's other work does not wait for it.
fn in_pool(threads: &Threads, work: &mut (dyn FnMut() -> Result<()> + Send)) -> Result<()> {
    parallel::in_pool(&threads.pool()?, work)
}

/// Applies the typed flags to the scenario, and notes the warnings that are new.
fn changed(
    scenario: &Scenario,
    typed: &Overrides,
    keeps_start: bool,
    answer: &mut Answer,
) -> Result<Scenario> {
    let changed = scenario.changed(typed, keeps_start)?;
    let is_new =
        |new: &&Warning| scenario.warnings.iter().all(|old| old.0.headline() != new.0.headline());
    answer.warnings.extend(changed.warnings.iter().filter(is_new).cloned());
    Ok(changed)
}

pub fn check(flags: &CheckFlags, scenario: &Scenario, progress: &Progress) -> Result<Answer> {
    let typed = flags.overrides()?;
    let mut answer = Answer {
        subject: scenario.shell_arguments(&typed, flags.from_initial, flags.from_initial),
        ..Answer::default()
    };
    let first = changed(scenario, &typed, flags.from_initial, &mut answer)?;
    let mut checks = flags.prepare(first, true, &mut answer.warnings)?;
    let outcome = in_pool(&flags.threads, &mut || checks.run(progress, &mut ()));
    match outcome {
        Err(error) if error.is_fatal() || checks.done.is_empty() => return Err(error),
        outcome => answer.warnings.extend(outcome.err().map(Warning)),
    }
    answer.sheet = checks.sheet(false);
    let only = checks.done.first().filter(|_| checks.layout() == Layout::Single);
    answer.check = only.map(|it| FinishedCheck {
        scenario: it.scenario.clone(),
        options: it.options.clone(),
        report: Arc::new(it.report.clone()),
    });
    Ok(answer)
}

pub fn survey(flags: &SurveyFlags, scenario: &Scenario, progress: &Progress) -> Result<Answer> {
    if flags.graphs.as_os_str() == "-" {
        return Err(
            Error::new("here standard input is the keyboard").help("put the graphs in a file")
        );
    }
    let typed = flags.overrides()?;
    // A survey has networks of its own, and no flag for one.
    let with_network = Overrides { topology: Some(String::new()), ..typed.clone() };
    let mut answer = Answer {
        subject: scenario.shell_arguments(&with_network, false, false),
        ..Answer::default()
    };
    let request = flags.prepare(Template::of(scenario, &typed)?, &mut answer.warnings, progress)?;
    let mut finished = None;
    let outcome = request.run((0, 1), progress, &mut |results| {
        finished = Some(results.clone());
        Ok(())
    });
    let results = match (outcome, finished) {
        (Err(error), Some(part)) if !error.is_fatal() => {
            answer.warnings.push(Warning(error));
            part
        }
        (outcome, _) => outcome?,
    };
    let revisit = Revisit::new(
        &results.setting,
        &request.asked.options,
        scenario.changed(&typed, false).ok(),
    );
    answer.sheet.say(&results.setting.title);
    answer.sheet.append(results.conclusion(&revisit)?);
    Ok(answer)
}

pub fn prove(flags: &ProveFlags, scenario: &Scenario, progress: &Progress) -> Result<Answer> {
    let typed = flags.overrides()?;
    // A proof has networks of its own, and no flag for one.
    let with_network = Overrides { topology: Some(String::new()), ..typed.clone() };
    let template = Template::of(scenario, &typed)?;
    let mut warnings = Vec::new();
    let (claim, verdict) = flags.run(&template, &mut warnings, progress)?;
    let sheet = verdict.sheet(&template, claim, Some(&scenario.changed(&typed, true)?));
    Ok(Answer {
        sheet,
        warnings,
        subject: scenario.shell_arguments(&with_network, false, false),
        ..Answer::default()
    })
}

pub fn campaign(flags: &CampaignFlags, scenario: &Scenario, progress: &Progress) -> Result<Answer> {
    let typed = flags.overrides()?;
    let mut answer =
        Answer { subject: scenario.shell_arguments(&typed, true, false), ..Answer::default() };
    let first = changed(scenario, &typed, false, &mut answer)?;
    flags.require_sensible(&first)?;
    let numbers: Vec<u64> = (1..=flags.runs.get()).collect();
    in_pool(&flags.threads, &mut || {
        answer.sheet =
            flags.sheet(&first, &flags.run(&first, &numbers, progress, &mut |_| Ok(()))?);
        Ok(())
    })?;
    Ok(answer)
}

pub fn hunt(flags: &HuntFlags, scenario: &Scenario, progress: &Progress) -> Result<Answer> {
    let typed = flags.overrides()?;
    let mut answer =
        Answer { subject: scenario.shell_arguments(&typed, true, true), ..Answer::default() };
    let first = changed(scenario, &typed, true, &mut answer)?;
    in_pool(&flags.threads, &mut || {
        answer.sheet = flags.run(first.clone(), progress)?.sheet();
        Ok(())
    })?;
    Ok(answer)
}
