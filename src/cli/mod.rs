//! The command line: it parses the arguments, runs a command, prints the result and sets the exit
//! status.

mod arguments;
mod campaign;
mod campaign_json;
mod campaign_shard;
mod check;
mod commands;
mod destination;
mod export;
mod grade;
mod hunt;
mod json;
mod list;
mod merge;
mod new;
mod output;
mod prove;
mod reference;
mod repair;
mod shard;
mod simulate;
mod status;
mod survey;
mod witness_files;
mod work;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::tui::{Broken, Look, Opened, Start};
use arguments::Explore;
use commands::{Arguments, Command};
use status::BAD_INPUT;

/// Runs the `stabex` command with this process's arguments.
pub fn main() -> ExitCode {
    crate::platform::address_space::share_one_heap_if_limited();
    run(Arguments::parse()).unwrap_or_else(|error| {
        output::report(&error);
        ExitCode::from(BAD_INPUT)
    })
}

fn run(arguments: Arguments) -> Result<ExitCode> {
    match arguments.command {
        None => explore(&arguments.explore),
        Some(Command::List(list)) => list.run(),
        Some(Command::Replay(replay)) => replay.run(),
        Some(Command::Run(run)) => run.run(),
        Some(Command::Check(check)) => return check.run(),
        Some(Command::Campaign(campaign)) => campaign.run(),
        Some(Command::Repair(repair)) => return repair.run(),
        Some(Command::Survey(survey)) => return survey.run(),
        Some(Command::Prove(prove)) => return prove.run(),
        Some(Command::Merge(merge)) => return merge.run(),
        Some(Command::Hunt(hunt)) => hunt.run(),
        Some(Command::Export(export)) => export.run(),
        Some(Command::New(new)) => new.run(),
        Some(Command::Grade(grade)) => grade.run(),
        Some(Command::Schema) => output::write(crate::scenario::SCHEMA),
        Some(Command::Completions(completions)) => completions.run(Arguments::command()),
        Some(Command::Man(manual)) => manual.run(Arguments::command()),
    }
    .map(|()| ExitCode::SUCCESS)
}

fn explore(explore: &Explore) -> Result<()> {
    let overrides = explore.overrides()?;
    let read = |path| {
        work::watched(|progress| {
            progress.begin("reading", 0);
            Scenario::open_with_stale(path, &overrides)
        })
    };
    let scenario = explore.scenario.as_deref().map(read).transpose();
    if !(std::io::stdin().is_terminal() && std::io::stdout().is_terminal()) {
        scenario?;
        let name =
            explore.scenario.as_ref().map_or("SCENARIO".into(), |path| path.display().to_string());
        return Err(Error::new("the explorer needs a terminal").help(format!(
            "to get printed output instead, use `stabex run {name}`, `stabex replay {name}`, `stabex check {name}` or `stabex list`"
        )));
    }
    let replay = |scenario| work::watched(|progress| Opened::new(scenario, progress));
    let (start, failure) = match scenario.and_then(|it| it.map(replay).transpose()) {
        Ok(opened) => (opened.map_or(Start::Picker, |it| Start::Scenario(it.into())), None),
        Err(error) => match explore.scenario.as_deref().and_then(|it| Broken::new(it, &error)) {
            Some(broken) => (Start::Errors(broken), Some(error)),
            None => return Err(error),
        },
    };
    let has_opened = crate::tui::run(start, overrides, Look::new(explore.theme, explore.ascii))?;
    failure.filter(|_| !has_opened).map_or(Ok(()), Err)
}
