//! Explains why a text is not valid YAML. It names the likely cause, which the parser's own message
//! seldom does.

use super::parse::{Cause, Failure};
use crate::error::{Error, Span};
use crate::lang::advice;

const QUOTE_IT: &str = "put the whole value in straight quotes, or on its own line after `>`";

pub fn explain(failure: Failure, name: &str, text: &str) -> Error {
    let offset = if text.is_char_boundary(failure.offset) { failure.offset } else { 0 };
    let start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
    let line = text[start..].lines().next().unwrap_or_default();
    let file = Span::named(name, text);
    let fault = |at: usize, message: &str, help: &str| {
        let length = text[at..].chars().next().map_or(0, char::len_utf8);
        file.part(at..at + length).error(message).help(help)
    };
    let tag = |at| {
        let message = "YAML reads a leading `!` as a tag, not as a negation";
        fault(at, message, "write `not`, or put the whole expression in quotes")
    };
    let bang = line.find(": !").map(|at| start + at + 2);
    let problem = match failure.cause {
        Cause::Tag => {
            return tag(bang.filter(|_| !text[offset..].starts_with('!')).unwrap_or(offset));
        }
        Cause::Aliases => {
            return fault(
                offset,
                "aliases expand past the limit of 10 MB",
                "use fewer or smaller aliases",
            );
        }
        Cause::Nesting => {
            return fault(
                offset,
                "this nests past the limit of 128 levels",
                "use fewer levels of lists and mappings",
            );
        }
        Cause::RepeatedAnchor(anchor) => {
            let message =
                format!("the anchor `&{anchor}` is defined twice, so its aliases are ambiguous");
            let place = file.part(offset..text.len().min(offset + 1 + anchor.len()));
            return place.error(message).help("give each anchor a name of its own");
        }
        Cause::Syntax(problem) => problem,
    };
    let indentation = &line[..line.len() - line.trim_start().len()];
    let is_colon = problem.contains("mapping values are not allowed");
    let value_start = line.find(": ").map(|at| start + at + 2).filter(|&at| at <= offset);
    // YAML notices a missing colon only on the next line.
    let earlier = text[..start].trim_end().rfind('\n').map_or(0, |at| at + 1);
    let lacks_colon = problem.contains("could not find expected ':'");
    let declaration =
        [start].into_iter().chain(lacks_colon.then_some(earlier)).rev().find_map(|at| {
            let line = text[at..].lines().next()?;
            Some((at + line.len() - line.trim_start().len(), advice::for_declaration(line)?))
        });
    if let Some(tab) = indentation.find('\t') {
        fault(start + tab, "this line is indented with a tab", "YAML allows only spaces there")
    } else if let Some(bang) = bang {
        tag(bang)
    } else if let Some(quote) = line.find(['“', '”', '„', '‘']) {
        fault(
            start + quote,
            "YAML does not take curly quotes for quotes",
            "replace them with straight quotes, \" or '",
        )
    } else if is_colon && value_start.is_some() {
        let help = formula_advice(line).unwrap_or_else(|| {
            format!("an assignment is `:=` without a blank; for any other colon, {QUOTE_IT}")
        });
        fault(offset, "YAML reads `: ` in an unquoted value as the start of a mapping", &help)
    } else if let Some(help) = formula_advice(line) {
        fault(offset, "YAML cannot read this formula", &help)
    } else if is_colon {
        let help = "line it up with the keys beside it; a value over several lines cannot hold `: ` unquoted";
        fault(offset, "this key is indented as if it went on from the value above", help)
    } else if problem.contains("more than one document") {
        let at = text.rfind("\n---").map_or(offset, |at| at + 1);
        fault(at, "a second YAML document starts here", "keep one scenario in a file")
    } else if problem.contains("control characters") {
        let at = text.find(|c: char| c.is_control() && !c.is_whitespace()).unwrap_or(offset);
        fault(at, "YAML does not allow this control character", "remove it")
    } else if let Some((at, help)) = declaration {
        fault(at, "YAML cannot read this line", help)
    } else {
        let help = format!(
            "check the indentation and brackets; if a value starts with a symbol, {QUOTE_IT}"
        );
        fault(offset, &format!("this is not valid YAML: {problem}"), &help)
    }
}

/// Returns the advice for a line that holds a formula in the notation of papers.
fn formula_advice(line: &str) -> Option<String> {
    let (key, value) = line.split_once(": ").unwrap_or_default();
    if ["name", "description", "task", "answer", "note"].contains(&key.trim()) {
        return None;
    }
    advice::for_formula(value).or_else(|| advice::for_formula(line))
}
