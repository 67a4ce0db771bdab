//! Prints text, tables, JSON, warnings and errors.

use std::io::{self, ErrorKind, Write};

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::error::{Error, Result, Warning};
use crate::scenario::Scenario;
use crate::text::{counted, printable};

/// Writes the text unchanged to standard output. A closed pipe, as after `| head`, is not an error.
pub fn write(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints lines that may contain the user's text, with control characters made harmless.
pub fn lines(lines: impl IntoIterator<Item = String>) -> Result<()> {
    write(
        &lines
            .into_iter()
            .map(|line| format!("{}\n", printable(&line).trim_end()))
            .collect::<String>(),
    )
}

pub fn json(value: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string(value)
        .map_err(|cause| Error::new(format!("cannot write JSON: {cause}")))?;
    // serde_json escapes only the first 32 control characters, so escape the others here.
    let mut text = String::new();
    for c in json.chars() {
        match c.is_ascii_graphic() || printable(c.encode_utf8(&mut [0; 4])).starts_with(c) {
            true => text.push(c),
            false => text += &format!("\\u{:04x}", u32::from(c)),
        }
    }
    write(&(text + "\n"))
}

/// Prints a line on standard error, so that standard output holds only the result.
pub fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

pub fn warn(warning: &Warning) {
    let _ = writeln!(io::stderr(), "{warning}");
}

pub fn report(error: &Error) {
    let _ = writeln!(io::stderr(), "error: {error}");
}

/// Formats the rows as lines in which the columns are aligned.
pub fn table(rows: &[Vec<String>]) -> Vec<String> {
    let shown = |cell: &String| printable(cell).into_owned();
    let rows: Vec<Vec<String>> = rows.iter().map(|row| row.iter().map(shown).collect()).collect();
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    // The last cell of a row does not count toward the width of its column.
    let width = |column: usize| {
        rows.iter().filter(|row| column + 1 < row.len()).map(|row| row[column].width()).max()
    };
    let widths: Vec<usize> = (0..columns).map(|column| width(column).unwrap_or(0)).collect();
    let pad = |(cell, width): (&String, &usize)| {
        format!("{cell}{}", " ".repeat(width.saturating_sub(cell.width()) + 2))
    };
    rows.iter()
        .map(|row| row.iter().zip(&widths).map(pad).collect::<String>().trim_end().to_owned())
        .collect()
}

/// Describes a scenario by its name and size, as in `Greedy coloring: 5 nodes, transformed`.
pub fn setting(scenario: &Scenario) -> String {
    let nodes = counted(scenario.system.network().len() as u64, "node");
    let transformed = if scenario.system.is_transformed() { ", transformed" } else { "" };
    format!("{}: {nodes}{transformed}", scenario.name)
}

pub fn heading(scenario: &Scenario) -> String {
    format!("{}, {} daemon, seed {}", setting(scenario), scenario.daemon, scenario.seed)
}
