//! Draws a popup, sized to fit its content.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::question::{Completion, Question};
use super::{Choice, Popup, PopupViewport};
use crate::tui::widgets::{self, wrap};
use crate::tui::{keys, theme};

/// Lines longer than this are hard to read.
const WIDEST: usize = 96;
/// The command line always has this many rows of suggestions, so that it does not move while the
/// user types.
const ROWS_OF_SUGGESTIONS: usize = 8;
const COMMAND_LINE_KEYS: &str = "type to search · [↓] picks · [tab] completes · [↑] recalls";
const MAX_EXPLANATION_LINES: usize = 4;
const COLUMNS_AFTER_MARKS: usize = 12;

impl<Owner> Popup<Owner> {
    pub fn draw(&self, viewport: &mut PopupViewport, screen: Rect, buffer: &mut Buffer) {
        let suggests =
            |question: &&Question| matches!(question.completion, Completion::Commands(_));
        if let Some(question) = self.question.as_ref().filter(suggests) {
            return self.draw_command_line(question, viewport, screen, buffer);
        }
        let remark = self.question.iter().flat_map(|question| &question.remark);
        let widths = (self.text.iter().chain(remark).map(Line::width))
            .chain(self.choices.iter().map(|choice| choice.text.width() + 4))
            .chain([self.title.len() + 2, if self.question.is_some() { 56 } else { 24 }]);
        let room = usize::from(screen.width).saturating_sub(4);
        let tables = self.choices.iter().filter(|choice| choice.is_aligned);
        let table_width =
            tables.map(|choice| choice.text.width() + self.margin()).max().unwrap_or(0);
        let width = widths.max().unwrap_or(0).min(WIDEST).max(table_width).min(room);
        viewport.sideways = viewport.sideways.min(table_width.saturating_sub(width));

        let mut lines = wrapped(&self.text, width);
        if let Some(question) = &self.question {
            lines.extend(typed(question, width));
        } else if !self.text.is_empty() && !self.choices.is_empty() {
            lines.push(Line::default());
        }
        let mut owners = vec![None; lines.len()];
        for index in 0..self.choices.len() {
            lines.extend(self.choice_lines(index, width, viewport.sideways));
            owners.resize(lines.len(), Some(index));
        }

        // The explanations all get the height of the longest, so that the popup does not jump.
        let explanation = |choice: &Choice<Owner>| match choice.explanation.as_str() {
            "" => Vec::new(),
            text => wrap(keys::highlighted(text.to_owned().into()), width, 0),
        };
        let tallest =
            self.choices.iter().map(|choice| explanation(choice).len()).max().unwrap_or(0);
        let below = if tallest > 0 { tallest.min(MAX_EXPLANATION_LINES) + 1 } else { 0 };
        let area = widgets::centered(screen, width + 4, lines.len() + below + 2);
        let inner = self.frame(viewport, area, buffer);
        if table_width > width {
            widgets::heading(buffer, area, Line::styled("[←] [→] show more", theme::MUTED));
        }
        let (inner, below) = widgets::take_bottom(inner, (below as u16).min(inner.height / 2));
        let rule = Line::styled("─".repeat(width), theme::MUTED);
        let explained = self.choices.get(self.cursor).map(explanation).unwrap_or_default();
        widgets::write(buffer, below, [rule].into_iter().chain(explained));
        let current: Vec<_> =
            (0..owners.len()).filter(|&at| owners[at] == Some(self.cursor)).collect();
        let shown = match current.get(current.len() / 2) {
            None => viewport.scroll.window(lines.len(), inner.height.into()),
            Some(&middle) => viewport.scroll.follow(middle, lines.len(), inner.height.into()),
        };
        widgets::more(buffer, viewport.area, &shown, lines.len());
        let choice_at = |(row, line): (Rect, usize)| Some((row, owners[line]?));
        viewport.spots = inner.rows().zip(shown.clone()).filter_map(choice_at).collect();
        widgets::write(buffer, inner, lines.drain(shown));
    }

    fn frame(&self, viewport: &mut PopupViewport, area: Rect, buffer: &mut Buffer) -> Rect {
        viewport.area = area;
        Clear.render(area, buffer);
        widgets::padded(widgets::focused_frame(buffer, area, &self.title))
    }

    /// Returns the columns before the text of a result's row.
    fn margin(&self) -> usize {
        if self.choices.iter().any(|choice| choice.callback.is_some()) { 4 } else { 2 }
    }

    fn choice_lines(&self, index: usize, width: usize, sideways: usize) -> Vec<Line<'static>> {
        let choice = &self.choices[index];
        let is_current = index == self.cursor;
        if self.is_result {
            let mark = if choice.callback.is_some() { "» " } else { "  " };
            let mark = Span::styled(if self.margin() > 2 { mark } else { "" }, theme::KEY);
            let text = if choice.is_aligned {
                widgets::without_columns(&choice.text, sideways)
            } else {
                choice.text.clone()
            };
            let line = widgets::list_row(
                Line::from_iter([mark].into_iter().chain(text.spans)),
                is_current,
            );
            return if choice.is_aligned {
                vec![line]
            } else {
                wrap(line, width, self.margin() + indentation(&choice.text))
            };
        }
        let has_keys = self.choices.iter().any(|choice| !choice.keys.is_empty());
        let key = choice.keys.chars().next().unwrap_or(' ');
        let key = if has_keys { format!("{key} ") } else { String::new() };
        let indent = 4 + key.len();
        let key = Span::styled(key, theme::KEY);
        let line = Line::from_iter([key].into_iter().chain(choice.text.iter().cloned()));
        wrap(widgets::list_row(line, is_current), width, indent)
    }

    /// Draws the command line at the bottom of the screen, where the network stays visible.
    fn draw_command_line(
        &self,
        question: &Question,
        viewport: &mut PopupViewport,
        screen: Rect,
        buffer: &mut Buffer,
    ) {
        let mut lines = typed(question, usize::from(screen.width).saturating_sub(4));
        let height = lines.len().max(1 + ROWS_OF_SUGGESTIONS) + 2;
        let inner = self.frame(viewport, widgets::take_bottom(screen, height as u16).1, buffer);
        widgets::heading(buffer, viewport.area, Line::styled(COMMAND_LINE_KEYS, theme::MUTED));
        let picked = question.picked();
        let count = question.suggestions.len();
        let room = usize::from(inner.height).saturating_sub(lines.len());
        let shown = viewport.suggestions.follow(picked.unwrap_or(0), count, room);
        widgets::more(buffer, viewport.area, &shown, count);
        viewport.spots = inner.rows().skip(lines.len()).zip(shown.clone()).collect();
        let row = |row: usize| {
            widgets::list_row(question.suggestions[row].row.clone(), Some(row) == picked)
        };
        lines.extend(shown.map(row));
        widgets::write(buffer, inner, lines);
    }
}

/// Returns the line being typed, followed by any error or completions.
fn typed(question: &Question, width: usize) -> Vec<Line<'static>> {
    let mut input = question.input.line(width.saturating_sub(2));
    input.spans.insert(0, Span::styled("> ", theme::KEY));
    [input].into_iter().chain(wrapped(&question.remark, width)).collect()
}

fn wrapped(lines: &[Line<'static>], width: usize) -> Vec<Line<'static>> {
    let mut all = Vec::new();
    let mut rest = lines;
    while let [line, others @ ..] = rest {
        match others.first().and_then(|next| marked_line(line, next, width)) {
            Some(both) => {
                all.extend(both);
                rest = &others[1..];
            }
            None => {
                all.extend(wrap(keys::highlighted(line.clone()), width, indentation(line)));
                rest = others;
            }
        }
    }
    all
}

/// If `marks` underlines a part of the `source` line of an error, returns both without as much of
/// their start as keeps that part in view. Wrapping would part the marks from their text.
fn marked_line(source: &Line, marks: &Line, width: usize) -> Option<[Line<'static>; 2]> {
    let texts = [source, marks].map(Line::to_string);
    let (margin, carets) = texts[1].split_once("| ")?;
    let (number, code) = texts[0].split_once("| ")?;
    let marked = carets.trim_start_matches(' ');
    if !margin.trim().is_empty() || marked.is_empty() || marked.contains(|c| c != '^') {
        return None;
    }
    let before = carets.len() - marked.len();
    let cut = (marks.width() + COLUMNS_AFTER_MARKS).min(source.width()).saturating_sub(width);
    let cut = cut.min(before.saturating_sub(1));
    let code = widgets::without_columns(&Line::from(code.to_owned()), cut);
    let gap = if cut > 0 { '…' } else { ' ' };
    let source = Line::from_iter([format!("{number}|{gap}").into()].into_iter().chain(code.spans));
    Some([source, format!("{margin}| {}", &carets[cut..]).into()])
}

/// Returns the indentation for the continuation of a wrapped line, so that a nested line still
/// looks nested.
fn indentation(line: &Line) -> usize {
    let first = line.spans.first().map_or("", |span| &span.content);
    if first.starts_with(' ') { first.len() - first.trim_start().len() + 2 } else { 0 }
}
