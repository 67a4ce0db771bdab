//! Replaces the no-break spaces that web pages and word processors put where YAML needs ordinary
//! spaces.

use std::borrow::Cow;

pub fn is_no_break(c: char) -> bool {
    matches!(c, '\u{a0}' | '\u{2007}' | '\u{202f}')
}

/// Returns `text` with ordinary spaces in the indentation, at the ends of lines and next to YAML's
/// punctuation. No-break spaces between words and before a colon stay, because French uses them.
pub fn with_ordinary_blanks(text: &str) -> Cow<'_, str> {
    if !text.contains(is_no_break) {
        return text.into();
    }
    let is_blank = |c: char| c == ' ' || is_no_break(c);
    let mut mended = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find(is_blank) {
        mended += &rest[..start];
        let after = rest[start..].trim_start_matches(is_blank);
        let run = &rest[start..rest.len() - after.len()];
        let is_layout = mended.chars().next_back().is_none_or(|c| "\n:,-[{".contains(c))
            || after.chars().next().is_none_or(|c| "\n,]}#".contains(c));
        mended.extend(run.chars().map(|c| if is_layout { ' ' } else { c }));
        rest = after;
    }
    (mended + rest).into()
}
