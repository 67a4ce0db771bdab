//! Small helpers for text that is shown to people.

use std::borrow::Cow;
use std::fmt::Display;

use unicode_width::UnicodeWidthStr;

fn controls_terminal(c: char) -> bool {
    let reorders_text = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_control() || reorders_text || matches!(c, '\u{2028}' | '\u{2029}')
}

/// Returns `text` on one line, with every character that could control a terminal replaced.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(controls_terminal) {
        return Cow::Borrowed(text);
    }
    let harmless = |c| match c {
        '\n' | '\t' | '\r' => ' ',
        c if controls_terminal(c) => '\u{fffd}',
        c => c,
    };
    Cow::Owned(text.chars().map(harmless).collect())
}

/// Returns `text` with each run of white space replaced by one space.
pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Returns the first `most` characters of `text`, followed by `…` if there were more.
pub fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

/// Returns the candidate of which `word` is most likely a misspelling, if any is close enough.
pub fn nearest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let mut nearest = None;
    for candidate in candidates {
        let least = nearest.as_ref().map_or(usize::MAX, |&(least, _)| least);
        if let Some(distance) = typing_errors(word, candidate.as_ref()).filter(|&it| it < least) {
            nearest = Some((distance, candidate));
        }
    }
    nearest.map(|(_, candidate)| candidate)
}

/// Returns how many typing errors turn `known` into `word`, if they are few enough to be likely.
fn typing_errors(word: &str, known: &str) -> Option<usize> {
    let length = word.chars().take(101).count();
    let tolerated = (length / 3).max(1);
    if length > 100 || known.chars().count().abs_diff(length) > tolerated {
        return None;
    }
    let distance = strsim::osa_distance(&word.to_lowercase(), &known.to_lowercase());
    (distance <= tolerated && distance < length).then_some(distance)
}

/// Returns advice for an unknown `word`: the closest candidate, or else the list of candidates.
pub fn suggest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> String {
    fn among(word: &str, candidates: &[String]) -> String {
        match nearest(word, candidates) {
            Some(near) => format!("did you mean `{near}`?"),
            None if candidates.is_empty() => "none is declared".to_owned(),
            None => format!("choose from {}", listing(candidates, 20)),
        }
    }
    among(word, &candidates.into_iter().map(|it| it.as_ref().to_owned()).collect::<Vec<_>>())
}

/// Joins up to `most` items with commas, and says how many were left out.
pub fn listing<T: Display>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    fn finish(shown: &[String], more: u64) -> String {
        match more {
            0 => shown.join(", "),
            _ => format!("{} and {} more", shown.join(", "), grouped(more)),
        }
    }
    let (mut shown, mut more) = (Vec::new(), 0);
    for item in items {
        if shown.len() < most { shown.push(item.to_string()) } else { more += 1 }
    }
    finish(&shown, more)
}

/// Breaks text between words into lines of at most `columns`. A longer word gets a line to itself.
pub fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.width() + word.width() < columns) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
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

/// Returns the text with its first letter in upper case.
pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Joins items as a sentence does, as in `a, b and c`.
pub fn in_words<T: Display>(items: &[T]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => {
            format!("{} and {last}", listing(others, usize::MAX))
        }
        _ => listing(items, 1),
    }
}

/// Formats `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    grouped_digits(&number)
}

/// Like `grouped`, for a natural number of any size.
pub fn grouped_digits(number: &impl Display) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Formats a number with its noun, as in `1 step` and `2 steps`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_never_survive() {
        assert_eq!(printable("a\x1b[2J\u{9b}b\nc\u{202e}"), "a\u{fffd}[2J\u{fffd}b c\u{fffd}");
    }

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(nearest("tokne", ["taken", "token"]), Some("token"));
        assert_eq!(nearest("y", ["x"]), None);
        assert_eq!(nearest("k", ["K"]), Some("K"));
    }

    #[test]
    fn numbers_and_lists_read_well() {
        assert_eq!(counted(1_234_567, "step"), "1,234,567 steps");
        assert_eq!(listing(1..=5, 2), "1, 2 and 3 more");
    }
}
