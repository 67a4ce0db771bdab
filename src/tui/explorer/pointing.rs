//! Handles mouse events.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::Explorer;
use crate::error::Result;
use crate::tui::viewport::{Panel, Target};

const WHEEL_ROWS: i32 = 2;

impl Explorer {
    pub fn point(&mut self, mouse: MouseEvent) -> Result<()> {
        let position = Position::new(mouse.column, mouse.row);
        let under = self.viewport.targets.iter().filter(|(area, _)| area.contains(position));
        let under: Vec<_> = under.map(|&(_, target)| target).collect();
        match (mouse.kind, under.first(), under.last()) {
            _ if self.task.is_some() => {}
            (MouseEventKind::Down(button), _, Some(&target)) => {
                self.view.dragged_from =
                    matches!(target, Target::Panel(Panel::Network | Panel::Map))
                        .then_some(position);
                return self.click(target, button);
            }
            (MouseEventKind::Drag(_), ..) => self.drag(position),
            (MouseEventKind::Up(_), ..) => self.view.dragged_from = None,
            (MouseEventKind::ScrollLeft, ..) => self.pan(-2 * WHEEL_ROWS, 0),
            (MouseEventKind::ScrollRight, ..) => self.pan(2 * WHEEL_ROWS, 0),
            (MouseEventKind::ScrollUp, Some(&Target::Panel(panel)), _) => {
                self.turn_wheel(panel, -WHEEL_ROWS)
            }
            (MouseEventKind::ScrollDown, Some(&Target::Panel(panel)), _) => {
                self.turn_wheel(panel, WHEEL_ROWS)
            }
            _ => {}
        }
        Ok(())
    }

    fn click(&mut self, target: Target, button: MouseButton) -> Result<()> {
        if !matches!(target, Target::Panel(_)) {
            self.playback.run = None;
        }
        match (target, &mut self.selection.steps) {
            (Target::Node(node), _) if self.selection.pending.is_some() => {
                self.selection.cursor = node;
                return self.meet_at_cursor();
            }
            (Target::Node(node), _) if button == MouseButton::Right => {
                self.selection.cursor = node;
                self.selection.nodes.retain(|&selected, _| selected == node);
                return self.fire();
            }
            (Target::Node(node), None) if node == self.selection.cursor => self.toggle(node),
            (Target::Node(node), _) => self.selection.cursor = node,
            (Target::Entry(id), _) => self.go_to(id),
            (Target::ListedStep(row), Some(steps)) if row != steps.cursor => steps.cursor = row,
            (Target::ListedStep(_), _) => return self.take_listed_step(),
            (Target::MapVertex(vertex), _) => match &mut self.selection.map {
                Some(view) if view.cursor == vertex => return self.go_to_vertex(),
                view => view.iter_mut().for_each(|view| view.cursor = vertex),
            },
            (Target::Panel(_), _) => {}
        }
        Ok(())
    }

    fn drag(&mut self, to: Position) {
        if let Some(from) = self.view.dragged_from {
            self.pan(i32::from(from.x) - i32::from(to.x), i32::from(from.y) - i32::from(to.y));
            self.view.dragged_from = Some(to);
        }
    }

    fn turn_wheel(&mut self, panel: Panel, rows: i32) {
        match (panel, &mut self.selection.steps) {
            (Panel::Network, _) => self.pan(0, rows),
            (Panel::Steps, Some(steps)) => steps.shift(rows.signum() as isize),
            _ => self.viewport.scroll(panel).by(rows as isize),
        }
    }
}
