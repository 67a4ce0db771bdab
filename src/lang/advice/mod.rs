//! Recognizes the notation of papers and of other languages, and says how to write it here.
//!
//! These functions run only after something has failed, so they never change what is accepted.

mod sets;
mod spellings;

use std::ops::Range;

use crate::text::shorten;
pub use sets::{for_braces, for_ellipsis, is_set_builder};
use spellings::*;
pub use spellings::{DECOMPOSED_ACCENT, DIFFERENCE, NEIGHBORS, SIMULTANEOUS};

/// The combining character that strikes out the symbol before it, so that `=` looks like `≠`.
const STROKE: char = '\u{338}';

/// The advice on the bytes `range` of a text.
pub struct Advice {
    pub range: Range<usize>,
    pub help: String,
}

fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub fn is_combining_accent(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{36f}') && c != STROKE
}

fn is_superscript(c: char) -> bool {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱᵏᵐᵈᴺ".contains(c)
}

fn is_subscript_letter(c: char) -> bool {
    matches!(c, '\u{2090}'..='\u{209c}' | '\u{1d62}'..='\u{1d6a}' | '\u{2c7c}')
}

fn exact(table: Table, word: &str) -> Option<&'static str> {
    table.iter().find(|(spellings, _)| spellings.contains(&word)).map(|(_, help)| *help)
}

/// Returns whether `spelling` stands at `start` in `text`, and is not a piece of a longer word. A
/// lone `\` before a word is taken for the start of a LaTeX command.
fn stands_at(text: &str, start: usize, spelling: &str) -> bool {
    let Some(after) = text.get(start..).and_then(|rest| rest.strip_prefix(spelling)) else {
        return false;
    };
    let continues_before =
        spelling.starts_with(is_word_character) && text[..start].ends_with(is_word_character);
    let continues_after =
        spelling.ends_with(is_word_character) && after.starts_with(is_word_character);
    let is_command =
        spelling == "\\" && after.chars().take_while(char::is_ascii_lowercase).count() > 1;
    !(continues_before || continues_after || is_command)
}

/// Returns the advice for the longest spelling in `tables` that covers the byte `at` of `text`.
fn covering(tables: &[Table], text: &str, at: usize) -> Option<Advice> {
    let rows = tables.iter().copied().flatten();
    let spellings = rows.flat_map(|(spellings, help)| spellings.iter().map(move |it| (*it, *help)));
    let found = spellings.filter_map(|(spelling, help)| {
        let mut starts = (at + 1).saturating_sub(spelling.len())..=at;
        let start = starts.find(|&start| stands_at(text, start, spelling))?;
        Some((start..start + spelling.len(), help))
    });
    let (range, help) = found.max_by_key(|(range, _)| range.len())?;
    // The advice for a symbol is wrong for the same symbol with a stroke through it.
    if text[range.end..].starts_with(STROKE) {
        return Some(for_character(text, range.end..range.end + STROKE.len_utf8()));
    }
    Some(Advice { range, help: help.to_owned() })
}

/// Returns the advice for a domain in which the parser stopped at the byte `at`.
pub fn in_domain(text: &str, at: usize) -> Option<Advice> {
    covering(&[IN_DOMAINS], text, at)
}

/// Returns the advice for a text in which the parser stopped at the token `current`, after the
/// token `previous`. In `a /\ b` it stops at the `\`, and in `exists q in C` at the `q`.
pub fn at_token(text: &str, previous: Range<usize>, current: Range<usize>) -> Option<Advice> {
    let before = &text[previous.clone()];
    let token = &text[current.clone()];
    let is_adjacent = previous.end == current.start;
    let advice = |range, help: &str| Some(Advice { range, help: help.to_owned() });
    if token == "{" {
        let help = match text[..current.start].chars().next_back() {
            Some('_') if is_set_builder(&text[current.start..]) => REDUCTION.to_owned(),
            Some('_') => SUBSCRIPT.to_owned(),
            Some('^') => POWER.to_owned(),
            _ => for_braces(&text[current.start..]),
        };
        return advice(current, &help);
    }
    if ["..", "...", "…"].contains(&token) && before == "," {
        let start = text[..current.start].rfind(['[', '(']).map_or(0, |at| at + 1);
        let items = text[start..].split(']').next().unwrap_or_default();
        return advice(current, &for_ellipsis(items)?);
    }
    if let Some(help) = binder_first(text, previous.start).filter(|_| before != "(") {
        return advice(previous, help);
    }
    if ["|", "∣", ":"].contains(&token) && sets::starts_with_binding(&text[current.end..]) {
        return advice(current, REDUCTION);
    }
    if token.starts_with(is_superscript) {
        return advice(current, POWER);
    }
    // The `:` of `:=` is only a piece of the token.
    let found = covering(&[SYMBOLS, WORDS], text, current.start);
    if let Some(found) = found.filter(|found| found.range.end >= current.end) {
        return Some(found);
    }
    if let Some(help) = exact(WORDS, before) {
        return advice(previous, help);
    }
    // The parser takes the `all` of `for all q in C do` for the name that the loop binds.
    let phrase = covering(&[SYMBOLS], text, previous.start);
    if let Some(found) = phrase.filter(|it| text[it.range.clone()].starts_with("for ")) {
        return Some(found);
    }
    let is_factor = token == "(" || token.starts_with(char::is_alphabetic);
    if is_adjacent && is_factor && before.parse::<u64>().is_ok() {
        return advice(previous.start..current.end, "a product needs `*`, as in `2 * n`");
    }
    None
}

/// Returns the advice if the words at the byte `at` are like `any q in C` or `all(q in C`, where the
/// bound name comes before the condition.
fn binder_first(text: &str, at: usize) -> Option<&'static str> {
    let (word, help) = BINDERS.iter().find(|(word, _)| stands_at(text, at, word))?;
    let after = &text[at + word.len()..];
    let is_loop = text[..at].trim_end().ends_with("for");
    (!is_loop && sets::starts_with_binding(after.strip_prefix('(').unwrap_or(after)))
        .then_some(help)
}

/// Returns the advice for the character at `range`, which the language does not use and the tables
/// do not list.
pub fn for_character(text: &str, range: Range<usize>) -> Advice {
    let character = text[range.clone()].chars().next().unwrap_or_default();
    let code = u32::from(character);
    let help = match character {
        STROKE => "a stroke negates a symbol; write `not (…)` around the plain form".to_owned(),
        _ if is_combining_accent(character) => DECOMPOSED_ACCENT.to_owned(),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{fe0e}' | '\u{fe0f}' | '\u{feff}' => {
            format!("this is the invisible character U+{code:04X}; delete it")
        }
        // The full-width forms of East Asian keyboards.
        '\u{ff01}'..='\u{ff5d}' => {
            format!("type the ordinary `{}`", char::from((code - 0xfee0) as u8))
        }
        _ => "say the same with the operators that docs/notation.md lists".to_owned(),
    };
    let base = text[..range.start].chars().next_back().filter(|_| matches!(code, 0x300..=0x36f));
    Advice { range: range.start - base.map_or(0, char::len_utf8)..range.end, help }
}

/// Returns each way to split `name` into a stem and a subscript. For `x_pred_p` these are `x` with
/// `pred_p`, and `x_pred` with `p`.
pub fn subscripts(name: &str) -> impl Iterator<Item = (&str, &str)> {
    let lowered = name.find(is_subscript_letter).map(|at| name.split_at(at));
    let written = name.match_indices('_').map(|(at, _)| (&name[..at], &name[at + 1..]));
    written.chain(lowered).filter(|(stem, _)| !stem.is_empty()).take(8)
}

/// Returns the advice for a call of the unknown function `name`. A subscript is ignored.
pub fn for_function(name: &str) -> Option<&'static str> {
    match subscripts(name).next().map_or(name, |(stem, _)| stem) {
        "N" => Some(NEIGHBORS),
        "Δ" => Some(DEGREE),
        stem => exact(WORDS, stem),
    }
}

/// Returns the advice for the unknown name `name`.
pub fn for_name(name: &str) -> Option<String> {
    let is_long_subscript = subscripts(name).next().is_some_and(|(_, it)| it.chars().count() > 1);
    if let Some(help) = for_function(name).filter(|_| !is_long_subscript) {
        return Some(help.to_owned());
    }
    if name.contains(is_superscript) {
        return Some(POWER.to_owned());
    }
    let plain: String = name.chars().map(plain_letter).collect();
    (plain != name).then(|| format!("these are letters of a mathematical font; type `{plain}`"))
}

/// Returns the ordinary letter for a bold or italic letter, such as the `𝑥` that is copied from a
/// PDF file, and otherwise `c`. Unicode has 13 such alphabets in a row, and the italic h elsewhere.
fn plain_letter(c: char) -> char {
    const LETTERS: &[u8; 52] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    match c {
        '\u{1d400}'..='\u{1d6a3}' => LETTERS[(c as usize - 0x1d400) % LETTERS.len()].into(),
        'ℎ' => 'h',
        _ => c,
    }
}

/// Returns the advice for a line of YAML that declares something as papers do, such as `x ∈ {0, 1}`
/// or `Token ≡ x = 0`.
pub fn for_declaration(line: &str) -> Option<&'static str> {
    let (name, rest) = line.trim().split_once(' ')?;
    match rest.trim_start().chars().next()? {
        '∈' if name.chars().all(is_word_character) => {
            Some("declare a variable as `NAME: DOMAIN`, as in `x: 0..5`")
        }
        '≡' | '≜' | '=' if name.starts_with(char::is_alphabetic) => {
            Some("write a colon after the name, as in `NAME: EXPRESSION`")
        }
        _ if name.ends_with(':') && rest.starts_with('{') && rest.contains("} ∪") => {
            exact(IN_DOMAINS, "∪")
        }
        _ => None,
    }
}

/// Returns the advice for a formula that YAML has refused or has taken for a mapping, such as
/// `exists q in neighbors: q.x = 1`. The result is `None` if the text shows no such notation.
pub fn for_formula(text: &str) -> Option<String> {
    let text = shorten(text.trim(), 500);
    if let Some(start) =
        text.match_indices('{').map(|(at, _)| at).find(|&at| is_set_builder(&text[at..]))
    {
        return Some(for_braces(&text[start..]));
    }
    if text.strip_prefix('|').is_some_and(|rest| rest.contains('|')) {
        return Some(BARS.to_owned());
    }
    if text.split_once(" ? ").is_some_and(|(_, branches)| branches.contains(':')) {
        return Some(COLON.to_owned());
    }
    let is_quantifier = |found: &Advice| {
        let after = &text[found.range.end..];
        let is_symbol = !text[found.range.clone()].starts_with(char::is_alphabetic);
        let quantifies =
            [EXISTS, NOT_EXISTS, ONLY_ONE, FOR_ALL, FOR_EACH].contains(&found.help.as_str());
        quantifies && (is_symbol || sets::starts_with_binding(after))
    };
    let mut found =
        text.char_indices().filter_map(|(at, _)| covering(&[SYMBOLS, WORDS], &text, at));
    if let Some(quantifier) = found.find(is_quantifier) {
        return Some(quantifier.help);
    }
    let is_reduction = text.split(" : ").skip(1).any(sets::starts_with_binding);
    let binder = text.char_indices().find_map(|(at, _)| binder_first(&text, at));
    binder
        .filter(|_| text.contains(": ") && !text.contains(" for "))
        .or(is_reduction.then_some(REDUCTION))
        .map(str::to_owned)
}
