//! The top line: the scenario, its setting, and the place in time.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::text::counted;
use crate::tui::explorer::Explorer;
use crate::tui::theme;
use crate::tui::widgets::{self, pad};

/// The scenario's name is cut only after the counts and the seed have been dropped. It is cut down to
/// this width before the daemon is dropped.
const MIN_NAME: usize = 10;
const OUTDATED: &str = "! old algorithm";
const GONE: &str = "! file is gone";

pub fn draw(explorer: &Explorer, area: Rect, buffer: &mut Buffer) {
    let scenario = &explorer.document.scenario;
    let history = &explorer.document.history;
    let counts = explorer.state().counts();
    let step = match (history.position(), history.end()) {
        (position, end) if position == end => format!("step {position}"),
        (position, end) => format!("step {position} of {end}"),
    };
    let transformed = if explorer.system().is_transformed() { " + transformer" } else { "" };
    let mut parts = vec![
        (1, format!("{} daemon{transformed}", scenario.daemon)),
        (2, format!("seed {}", scenario.seed)),
        (0, step),
        (4, counted(counts.moves, "move")),
        (3, format!("round {}", counts.rounds)),
    ];
    if explorer.document.source.missing_file().is_some() {
        parts.insert(0, (0, GONE.to_owned()));
    } else if explorer.document.source.failure.is_some() {
        parts.insert(0, (0, OUTDATED.to_owned()));
    }
    let area = widgets::padded(area);
    let width =
        |parts: &[(u8, String)]| parts.iter().map(|(_, text)| text.width() + 3).sum::<usize>();
    let title = explorer.document.title();
    while let Some(least_needed) = (0..parts.len()).max_by_key(|&index| parts[index].0) {
        let rank = parts[least_needed].0;
        let wanted = if rank > 1 { title.width() } else { MIN_NAME };
        if parts.len() == 1 || width(&parts) + wanted <= usize::from(area.width) + 1 {
            break;
        }
        parts.remove(least_needed);
    }
    if width(&parts) + title.width() > usize::from(area.width) + 1 {
        parts.iter_mut().for_each(|(_, text)| {
            *text = text.replace(" daemon", "").replace("transformer", "coin")
        });
    }

    let room = (usize::from(area.width) + 1).saturating_sub(width(&parts));
    let brand = if room >= title.width() + 8 { "stabex  " } else { "" };
    let name = pad(&title, room - brand.len());
    let mut spans = vec![Span::styled(brand, theme::KEY), Span::styled(name, theme::STRONG)];
    for (index, (rank, text)) in parts.into_iter().enumerate() {
        spans.push(Span::styled(if index == 0 { "  " } else { " · " }, theme::MUTED));
        let style = match rank {
            0 if text == OUTDATED || text == GONE => theme::BAD.bold(),
            0 => theme::STRONG,
            _ => theme::PLAIN,
        };
        spans.push(Span::styled(text, style));
    }
    widgets::write(buffer, area, [Line::from(spans)]);
}
