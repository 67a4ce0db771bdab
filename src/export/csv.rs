//! Writes an execution as a table, with a row for each node at each step.

use std::ops::RangeInclusive;

use super::escape::csv;
use crate::error::{Error, Result};
use crate::execution::{Event, History};
use crate::model::{Scratch, System};
use crate::progress::Progress;

const MAX_BYTES: usize = 1 << 30;

/// Returns the table for `steps` of the history's current branch.
pub fn table(
    history: &mut History,
    steps: RangeInclusive<usize>,
    progress: &Progress,
) -> Result<String> {
    let mut text = header(history.system());
    progress.begin("", steps.clone().count() as u64);
    for step in steps {
        history.seek(step);
        text += &rows(history)?;
        progress.advance(1)?;
        if text.len() > MAX_BYTES {
            let help = format!("export it in parts, with --steps up to {}", step.saturating_sub(1));
            return Err(Error::new("this table passes the limit of 1 GB").help(help));
        }
    }
    Ok(text)
}

fn row<S: AsRef<str>>(fields: &[S]) -> String {
    fields.iter().map(|field| csv(field.as_ref())).collect::<Vec<_>>().join(",") + "\n"
}

fn header(system: &System) -> String {
    let mut columns =
        ["step", "legitimate", "node", "event", "action", "enabled"].map(String::from).to_vec();
    let variables = system.variables().iter().map(|variable| &variable.name);
    for name in variables.chain(system.badges().iter().map(|badge| &badge.name)) {
        let mut name = name.clone();
        while columns.contains(&name) {
            name.push('_');
        }
        columns.push(name);
    }
    row(&columns)
}

/// Returns the rows for the step at the cursor. The columns `event` and `action` say what happened
/// to each node in that step.
pub fn rows(history: &History) -> Result<String> {
    let system = history.system();
    let state = history.state();
    let mut changes = history.tree().changes(history.current()).peekable();
    let is_change = history.tree().network_change(history.current()).is_some();
    let mut scratch = Scratch::default();
    let mut text = String::new();
    for node in system.network().nodes() {
        let (event, action) = match changes
            .next_if(|change| change.node == node)
            .map(|change| change.action)
        {
            Some(Some(action)) => ("move", &system.actions()[action].label[..]),
            Some(None) if history.tree()[history.current()].event == Event::Step => ("partner", ""),
            Some(None) => ("edit", ""),
            None if is_change => ("change", ""),
            None => ("", ""),
        };
        let mut fields = vec![
            history.position().to_string(),
            state.is_legitimate().to_string(),
            system.network().name(node).into_owned(),
            event.to_owned(),
            action.to_owned(),
            state.is_enabled(node).to_string(),
        ];
        let values = state.values(node);
        fields.extend(
            system.variables().iter().map(|variable| system.show_variable(node, variable, values)),
        );
        for badge in system.badges() {
            fields.push(
                (state.evaluator(&mut scratch).value_at(&badge.expr, node)? == 1).to_string(),
            );
        }
        text += &row(&fields);
    }
    Ok(text)
}
