//! Lays out one reason why a guard is true or false, with its values beside it.

use ratatui::text::{Line, Span};

use crate::model::Reason;
use crate::text::printable;
use crate::tui::theme;
use crate::tui::widgets::{wrap, wrap_formula};
use crate::tui::words;

fn muted(text: &str) -> Span<'static> {
    Span::styled(printable(text).into_owned(), theme::MUTED)
}

/// Returns one line if the condition and its values fit. Otherwise a comparison is broken at its
/// operator, and each side keeps its value:
///
/// ```text
/// ✓ dt  (is 3)
///   != (pred.dt + 1) % m  (is 1)
/// ```
pub(super) fn lines(reason: &Reason, width: usize) -> Vec<Line<'static>> {
    let step = if width < 40 { 1 } else { 2 };
    let indent = (step * (1 + reason.depth)).min(width / 4);
    let margin = || Span::raw(" ".repeat(indent));
    let mark = reason.holds.map_or(muted("· "), |holds| words::truth(Some(holds)));
    let with_values = |lead: Span<'static>, text: &str, values: &str| {
        let line = Line::from(vec![margin(), lead, printable(text).into_owned().into()]);
        let mut lines = wrap_formula(line, width, indent + 2);
        let values = muted(&format!("  {values}"));
        match lines.last_mut() {
            _ if values.width() == 2 => {}
            Some(last) if last.width() + values.width() <= width => last.push_span(values),
            _ => lines.extend(wrap(vec![margin(), values], width, indent + 2)),
        }
        lines
    };
    let whole = with_values(mark.clone(), &reason.text, &reason.detail);
    if whole.len() == 1 || reason.pieces.is_empty() {
        return whole;
    }
    let pieces = reason.pieces.iter().zip([mark, "  ".into()]).flat_map(|((text, value), lead)| {
        with_values(
            lead,
            text,
            &value.as_ref().map_or(String::new(), |value| format!("(is {value})")),
        )
    });
    pieces.collect()
}
