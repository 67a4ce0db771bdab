//! The cursor's node with every neighbor, and beside each neighbor its other neighbors. Unlike the
//! drawing of a large network, this view never loses an edge of the cursor's node.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::labelled::Labelled;
use crate::network::Node;
use crate::text::counted;
use crate::tui::explorer::Explorer;
use crate::tui::graph::Appearance;
use crate::tui::keys::{Command, key};
use crate::tui::picture::Labels;
use crate::tui::theme;
use crate::tui::viewport::{Panel, Target, Viewport};
use crate::tui::widgets;
use crate::tui::words::Detail;

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let center = explorer.selection.cursor;
    let network = explorer.system().network();
    let ports = network.ports(center);
    let inner = widgets::frame(buffer, area, &counted(ports.len() as u64, "neighbor"));
    let (first, rest) = widgets::take_top(inner, 1);
    let shown = viewport.scroll(Panel::Neighbors).window(ports.len(), rest.height.into());
    let subject = explorer.picture_subject();
    let labels =
        viewport.full_labels.get_or_insert_with(|| Labels::new(subject, Detail::Full, true));
    let look = Labelled(explorer, labels);
    let legend = labels.legend(subject).into_iter().take(2).map(|entry| entry.to_string());
    widgets::heading(
        buffer,
        area,
        Line::styled(legend.collect::<Vec<_>>().join(" · "), theme::MUTED),
    );
    let hint = match (shown.len() < ports.len(), explorer.view.zoomed) {
        (true, false) => format!("{} shows more", key(Command::Zoom)),
        (true, true) => format!("{} shows more", key(Command::PanDown)),
        (false, _) => format!("{} goes back", key(Command::PreviousCursor)),
    };
    let hint = format!("{} goes to one, {hint}", key(Command::GoToNeighbor));
    widgets::footer(buffer, area, Line::styled(hint, theme::MUTED));

    let row = |port: usize| {
        let other = ports[port];
        let arrow =
            |from: Node, to, head| if look.pointee(from) == Some(to) { head } else { "─" };
        let notes =
            [look.cells(center, other), look.weight(center, other), look.cells(other, center)];
        let notes: String =
            notes.into_iter().filter(|it| !it.is_empty()).map(|it| it + "─").collect();
        let branch = if port + 1 == ports.len() { '╰' } else { '├' };
        let edge =
            format!("  {branch}{}{notes}{}", arrow(other, center, "←"), arrow(center, other, "→"));
        let mut line = Line::from(Span::styled(edge, theme::POINTER));
        line.extend(look.label(other).text.spans);
        let beyond: Vec<_> =
            network.neighbors(other).filter(|&it| it != center).take(inner.width.into()).collect();
        let names = beyond.iter().map(|&it| labels.name(explorer.system(), it));
        let names = names.collect::<Vec<_>>().join(" ");
        line.extend(
            (!beyond.is_empty()).then(|| Span::styled(format!(" ─ {names}"), theme::MUTED)),
        );
        line
    };
    widgets::write(buffer, first, [look.label(center).text]);
    widgets::write(buffer, rest, shown.clone().map(row));
    viewport.targets.extend(rest.rows().zip(ports[shown].iter().map(|&node| Target::Node(node))));
}
