//! Cutting, padding and wrapping styled text by its width on the screen.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::text::grouped;

type Glyph = (char, Style);

fn glyphs<'a>(line: &'a Line) -> impl Iterator<Item = Glyph> + 'a {
    line.spans.iter().flat_map(|span| span.content.chars().map(|c| (c, span.style)))
}

fn assemble(glyphs: impl IntoIterator<Item = Glyph>, style: Style) -> Line<'static> {
    let mut spans: Vec<Span> = Vec::new();
    for (c, style) in glyphs {
        match spans.last_mut() {
            Some(span) if span.style == style => span.content.to_mut().push(c),
            _ => spans.push(Span::styled(c.to_string(), style)),
        }
    }
    Line::from(spans).style(style)
}

fn width(glyph: &Glyph) -> usize {
    glyph.0.width().unwrap_or(0)
}

/// Returns the line, cut with an ellipsis if it is wider than `room`.
pub fn fit<'a>(line: impl Into<Line<'a>>, room: usize) -> Line<'a> {
    let line = line.into();
    if line.width() <= room {
        return line;
    }
    let mut used = 1;
    let mut kept: Vec<_> = glyphs(&line)
        .take_while(|glyph| {
            used += width(glyph);
            used <= room
        })
        .collect();
    let style = kept.last().map(|&(_, style)| style).unwrap_or_default();
    kept.extend((room > 0).then_some(('…', style)));
    assemble(kept, line.style)
}

/// Returns the text, cut or padded with blanks to exactly `room` columns.
pub fn pad(text: &str, room: usize) -> String {
    let text = fit(text, room).to_string();
    let blanks = " ".repeat(room.saturating_sub(text.width()));
    text + &blanks
}

/// Breaks a line between words, indenting all but the first part.
pub fn wrap<'a>(line: impl Into<Line<'a>>, room: usize, indent: usize) -> Vec<Line<'static>> {
    wrap_at_cheapest(&line.into(), room, indent, |_, _| 0)
}

/// Like `wrap`, but breaks an expression before its loosest operator, outside as many parentheses
/// as possible.
pub fn wrap_formula<'a>(
    line: impl Into<Line<'a>>,
    room: usize,
    indent: usize,
) -> Vec<Line<'static>> {
    #[rustfmt::skip]
    const LOOSEST_FIRST: [&[&str]; 7] = [
        &["->", "→"], &["then", "else", "for", "if", "implies"], &["or", "∨"], &["and", "∧"],
        &["==", "!=", "<", "<=", ">", ">=", "=", "≠", "≤", "≥", ":="], &["+", "-"], &["*", "/", "%", "mod", "in"],
    ];
    wrap_at_cheapest(&line.into(), room, indent, |before, after| {
        let count =
            |brackets: [char; 2]| before.iter().filter(|it| brackets.contains(&it.0)).count();
        let depth = count(['(', '[']).saturating_sub(count([')', ']']));
        let word: String = after.iter().map(|it| it.0).take_while(|&c| c != ' ').take(8).collect();
        let rank = match before.last() {
            Some((';', _)) => Some(0),
            Some((',', _)) => Some(1),
            _ => LOOSEST_FIRST.iter().position(|operators| operators.contains(&&*word)),
        };
        rank.map_or(usize::MAX, |rank| depth * LOOSEST_FIRST.len() + rank)
    })
}

/// Breaks a line at the blank with the least `cost`, and among those at the last one that fits.
/// `cost` gets the text before and after a blank.
fn wrap_at_cheapest(
    line: &Line,
    room: usize,
    indent: usize,
    cost: fn(&[Glyph], &[Glyph]) -> usize,
) -> Vec<Line<'static>> {
    let indent = indent.min(room / 2);
    let glyphs: Vec<_> = glyphs(line).collect();
    let mut rest = &glyphs[..];
    let mut lines = Vec::new();
    loop {
        let margin = if lines.is_empty() { 0 } else { indent };
        let mut used = margin;
        let overflow = rest.iter().position(|glyph| {
            used += width(glyph);
            used > room
        });
        let end = overflow.map_or(rest.len(), |overflow| {
            let done = glyphs.len() - rest.len();
            let blanks = (indent + 1..=overflow).rev().filter(|&at| rest[at].0 == ' ');
            let cheapest = blanks.min_by_key(|&at| cost(&glyphs[..done + at], &rest[at + 1..]));
            cheapest.unwrap_or(overflow.max(1))
        });
        let blanks = std::iter::repeat_n((' ', Style::new()), margin);
        lines.push(assemble(blanks.chain(rest[..end].iter().copied()), line.style));
        rest = &rest[end..];
        rest = &rest[rest.iter().take_while(|glyph| glyph.0 == ' ').count()..];
        if rest.is_empty() {
            return lines;
        }
    }
}

/// Lists the first `most` items and counts the rest, as in `p0 p1 +3`.
pub fn some_of<T: ToString>(items: impl ExactSizeIterator<Item = T>, most: usize) -> String {
    let more = items.len().saturating_sub(most);
    let shown = items.take(most).map(|item| item.to_string());
    shown
        .chain((more > 0).then(|| format!("+{}", grouped(more as u64))))
        .collect::<Vec<_>>()
        .join(" ")
}

/// Returns the line without its first `columns`.
pub fn without_columns(line: &Line<'static>, mut columns: usize) -> Line<'static> {
    let mut rest = |span: &Span| {
        let is_cut = |c: &char| {
            let is_cut = columns > 0;
            columns = columns.saturating_sub(c.width().unwrap_or(0));
            is_cut
        };
        Span::styled(span.content.chars().skip_while(is_cut).collect::<String>(), span.style)
    };
    line.iter().map(&mut rest).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_cut_by_its_width_on_the_screen() {
        assert_eq!(fit("節点節点", 6).to_string(), "節点…");
        assert_eq!(pad("節点節点", 6), "節点… ");
        assert_eq!(fit("abc", 0).to_string(), "");
    }

    #[test]
    fn wrapping_breaks_between_words_and_inside_long_ones() {
        let parts =
            |text, room| wrap(text, room, 2).iter().map(Line::to_string).collect::<Vec<_>>();
        assert_eq!(parts("one two three", 7), ["one two", "  three"]);
        assert_eq!(parts("abcdefgh", 5), ["abcde", "  fgh"]);
        assert_eq!(parts("ab", 0), ["a", "b"]);
    }

    #[test]
    fn a_formula_breaks_before_its_loosest_operator() {
        let parts = |text, room| -> Vec<_> {
            wrap_formula(text, room, 2).iter().map(Line::to_string).collect()
        };
        assert_eq!(parts("dt != (pred.dt + 1) % m", 22), ["dt != (pred.dt + 1)", "  % m"]);
        assert_eq!(
            parts("x + y == 1 and (a or b) -> skip", 20),
            ["x + y == 1", "  and (a or b)", "  -> skip"]
        );
    }

    #[test]
    fn a_long_list_says_how_much_is_left_out() {
        assert_eq!(some_of(1..6, 2), "1 2 +3");
    }
}
