//! Prints what a survey has found, writes its witnesses, and sets the exit status.

use std::process::ExitCode;

use super::json;
use crate::check::Options;
use crate::cli::output;
use crate::cli::status::{BAD_INPUT, REQUIREMENT_FAILS};
use crate::cli::witness_files::WitnessFolder;
use crate::cli::work::watched;
use crate::error::{Error, Result};
use crate::survey::{Entry, Outcome, Results, Revisit, Setting};
use crate::text::counted;
use crate::tui::sketch;

/// Prints the sizes that were finished when the survey was stopped. A shard prints nothing, because
/// an incomplete shard must not pass for a whole one.
pub fn print_part(results: &Results, is_json: bool, is_shard: bool) {
    let revisit = Revisit::new(&results.setting, &Options::default(), None);
    // Whatever stopped the survey is the error to report.
    let _ = match is_json {
        _ if is_shard || results.sizes.is_empty() => Ok(()),
        true => output::json(&json::survey(results, false)),
        false => results.conclusion(&revisit).and_then(|sheet| output::lines(sheet.lines())),
    };
}

/// Prints what follows the lines of the single sizes, writes the witnesses, and returns the exit
/// status. `like` has the limits for finding the witnesses.
pub fn conclude(
    results: &Results,
    is_json: bool,
    mut folder: Option<WitnessFolder>,
    like: &Options,
) -> Result<ExitCode> {
    let revisit = Revisit::new(&results.setting, like, None);
    if is_json {
        output::json(&json::survey(results, true))?;
    } else {
        output::lines(results.conclusion(&revisit)?.lines())?;
        explain_first_counterexample(results, &revisit, folder.is_none())?;
    }
    if let Some(folder) = &mut folder {
        for (name, query, entry) in results.witnessed()? {
            let (scenario, finding) = watched(|progress| revisit.finding(entry, query, progress))?;
            match finding.witness {
                Some(witness) => folder.write(&name, &scenario, &witness)?,
                None => {
                    output::remark(&format!("There is no witness for {name}: {}.", finding.words))
                }
            }
        }
        output::lines(folder.lines().into_iter().filter(|_| !is_json))?;
        folder.warn_of_stale();
    }
    Ok(exit_status(results))
}

/// Says why the first counterexample fails, and draws its network.
fn explain_first_counterexample(results: &Results, revisit: &Revisit, advises: bool) -> Result<()> {
    let counterexamples = results.counterexamples()?;
    let Some(first) = counterexamples.first() else { return Ok(()) };
    let (scenario, finding) =
        watched(|progress| revisit.finding(first.entry, first.query, progress))?;
    let sides = Some(&first.entry.words).filter(|words| !words.is_empty());
    let why = sides.unwrap_or(&finding.words);
    let mut lines =
        vec![String::new(), format!("{} fails here: {why}.", first.label), String::new()];
    lines.extend(sketch(scenario.system.network()).into_iter().map(|row| format!("  {row}")));
    lines.push(String::new());
    let start =
        finding.witness.map(|it| format!("It starts at {}", it.system.describe(&it.start, 32)));
    lines.extend(start);
    lines.extend(advises.then(|| "--witness DIR saves it for the explorer.".to_owned()));
    output::lines(lines)
}

fn exit_status(results: &Results) -> ExitCode {
    let Setting { named, required, bounds, .. } = &results.setting;
    let mut status = 0;
    let place = |entry: &Entry| {
        format!("{}, {}", counted(entry.network.len() as u64, "node"), entry.network)
    };
    for name in results.setting.fields.iter().filter(|it| named.contains(it)).chain(bounds) {
        let is_claimed = required.contains(name) || bounds.contains(name);
        let failure = [Outcome::Fails, Outcome::Inapplicable]
            .into_iter()
            .find_map(|it| results.first(name, it));
        if let Some(entry) = failure.filter(|_| is_claimed) {
            output::remark(&format!("required {name} fails on {}", place(entry)));
            status = status.max(REQUIREMENT_FAILS);
        } else if let Some(entry) =
            results.first(name, Outcome::Unavailable).filter(|_| !bounds.contains(name))
        {
            output::report(
                &Error::new(format!("{name} is unavailable on {}", place(entry)))
                    .note(&entry.words),
            );
            status = BAD_INPUT;
        } else if results.first(name, Outcome::Unavailable).is_some() {
            status = BAD_INPUT;
        }
    }
    ExitCode::from(status)
}
