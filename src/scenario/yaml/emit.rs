//! Writes YAML that people can read and that reads back the same.

use std::fmt::Write;

use super::blanks::{is_no_break, with_ordinary_blanks};
use super::tree::{Content, Yaml};
use crate::text::printable;

const LONGEST_FLOW: usize = 90;

fn plain_or_quoted(text: &str, allowed: impl Fn(char) -> bool) -> String {
    // The reader would turn these no-break spaces into ordinary spaces, so they must be escaped.
    let is_fragile = with_ordinary_blanks(text) != text;
    let is_special = |c| is_special(c) || (is_fragile && is_no_break(c));
    let starts_well = text
        .strip_prefix('-')
        .unwrap_or(text)
        .starts_with(|c: char| c.is_alphanumeric() || "_(".contains(c));
    let is_plain = starts_well
        && !text.ends_with([' ', ':'])
        && !text.contains(": ")
        && !text.contains(" #")
        && !text.eq_ignore_ascii_case("null")
        && printable(text) == text
        && text.chars().all(|c| allowed(c) && !is_special(c));
    if is_plain {
        return text.to_owned();
    }
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' => quoted.push_str("\\n"),
            _ if is_special(c) || printable(&c.to_string()) != c.to_string() => {
                let _ = write!(quoted, "\\u{:04x}", u32::from(c));
            }
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

fn is_special(c: char) -> bool {
    matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// Formats a scalar that is valid anywhere, including inside brackets.
pub fn scalar(text: &str) -> String {
    plain_or_quoted(text, |c| !",[]{}:?".contains(c))
}

/// Formats a scalar that takes up the rest of its line.
pub fn line(text: &str) -> String {
    plain_or_quoted(text, |_| true)
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

/// Formats a mapping on one line. The keys and values in `entries` must already be YAML.
pub fn map(entries: impl IntoIterator<Item = (String, String)>) -> String {
    let entries: Vec<_> =
        entries.into_iter().map(|(key, value)| format!("{key}: {value}")).collect();
    format!("{{{}}}", entries.join(", "))
}

/// Formats a tree on one line.
pub fn flow(yaml: &Yaml) -> String {
    match &yaml.content {
        Content::Null(text) if text.is_empty() => "null".to_owned(),
        Content::Null(text) => text.clone(),
        Content::Text(text) => scalar(text),
        Content::List(items) => list(items.iter().map(flow)),
        Content::Map(entries) => map(entries.iter().map(|(key, value)| (flow(key), flow(value)))),
    }
}

/// Appends `key: value`, with one line for each entry of a mapping or item of a long list.
pub fn entry(out: &mut String, indent: usize, key: &str, value: &Yaml) {
    let margin = " ".repeat(indent);
    *out += &format!("{margin}{key}:");
    match &value.content {
        Content::Map(entries) if !entries.is_empty() => {
            out.push('\n');
            entries.iter().for_each(|(key, value)| entry(out, indent + 2, &flow(key), value));
        }
        // Each layer is written in block style, like a single algorithm.
        Content::List(items) if key == "algorithm" && indent == 0 => {
            out.push('\n');
            for (index, (key, value)) in
                items.iter().flat_map(|it| it.entries().unwrap_or_default().iter().enumerate())
            {
                let start = out.len() + indent + 2;
                entry(out, indent + 4, &flow(key), value);
                out.replace_range(start..start + 1, if index == 0 { "-" } else { " " });
            }
        }
        Content::List(items)
            if items.iter().any(|item| item.as_text().is_none())
                && flow(value).len() > LONGEST_FLOW =>
        {
            out.push('\n');
            items.iter().for_each(|item| *out += &format!("{margin}  - {}\n", flow(item)));
        }
        Content::Null(text) if text.is_empty() => out.push('\n'),
        Content::Text(text) => *out += &format!(" {}\n", line(text.trim_end_matches('\n'))),
        _ => *out += &format!(" {}\n", flow(value)),
    }
}

/// Appends `key` with `lines` indented below it. It appends nothing if there are no lines.
pub fn section(out: &mut String, key: &str, lines: impl IntoIterator<Item = String>) {
    let mut heading = Some(key);
    for line in lines {
        if let Some(key) = heading.take() {
            out.extend([key, ":\n"]);
        }
        out.extend(["  ", &line, "\n"]);
    }
}
