//! Walking on the map of the configurations, and on the map of the components.

use std::sync::Arc;

use ratatui::layout::Size;

use super::{Explorer, Subview};
use crate::check::Guide;
use crate::error::Result;
use crate::execution::History;
use crate::map::{Destination, Extent, Layout, Leg, Map, Surroundings};
use crate::sort;
use crate::text::counted;
use crate::tui::keys::{Command, key};
use crate::tui::task::Work;
use crate::tui::viewport::Panel;

/// The columns and the rows that a configuration usually takes, with its edges.
const ROOM_EACH: (u16, u16) = (26, 3);
const MAX_LAYERS: usize = 7;

/// All that a map depends on: the document's version, the view, the room, and whether the checker's
/// knowledge is there and is a table.
type Basis = (u64, Subview, Size, Option<bool>);

pub struct MapView {
    pub map: Map,
    pub layout: Layout,
    /// An index into the map's vertices.
    pub cursor: usize,
    basis: Basis,
}

impl MapView {
    /// Returns the vertices of a layer from the top.
    fn column(&self, layer: usize) -> Vec<usize> {
        let mut column: Vec<_> = (0..self.map.vertices.len())
            .filter(|&it| self.map.vertices[it].layer == layer)
            .collect();
        sort::by_key(&mut column, |&vertex| self.top(vertex));
        column
    }

    fn top(&self, vertex: usize) -> usize {
        self.layout.boxes[vertex].0.1
    }

    fn move_in_column(&mut self, rows: isize) {
        let column = self.column(self.map.vertices[self.cursor].layer);
        let place = column.iter().position(|&it| it == self.cursor).unwrap_or(0);
        self.cursor = column[(place as isize + rows).rem_euclid(column.len() as isize) as usize];
    }

    fn move_to_column(&mut self, by: isize) {
        let layers = self.map.vertices.iter().map(|it| it.layer + 1).max().unwrap_or(1);
        let layer =
            (self.map.vertices[self.cursor].layer as isize + by).rem_euclid(layers as isize);
        let nearest = self
            .column(layer as usize)
            .into_iter()
            .min_by_key(|&it| self.top(it).abs_diff(self.top(self.cursor)));
        self.cursor = nearest.unwrap_or(self.cursor);
    }
}

impl Explorer {
    /// Makes the map for a drawing of this size, unless the present map is still right.
    pub fn request_map(&mut self, size: Size) {
        let guide = self.analyses.insight.guide().map(|guide| &**guide);
        let basis =
            (self.document.version, self.view.shown, size, guide.map(|it| it.table().is_some()));
        if self.selection.map.as_ref().is_some_and(|view| view.basis == basis) {
            return;
        }
        let is_near = self.view.shown == Subview::Map;
        let map = match is_near {
            true => Some(self.neighborhood(guide, size)),
            false => {
                guide.and_then(Guide::table).map(|table| Map::of_components(table, self.state()))
            }
        };
        self.selection.map = map.map(|map| {
            let airy = Layout::of(&map, 1);
            let layout = if airy.size.1 <= size.height.into() { airy } else { Layout::of(&map, 0) };
            let first_successor = map.edges.iter().find(|edge| is_near && edge.from == 0);
            let cursor = first_successor.map(|edge| edge.to).or(map.present).unwrap_or(0);
            MapView { map, layout, cursor, basis }
        });
        (self.viewport.columns, *self.viewport.scroll(Panel::Map)) = Default::default();
    }

    fn neighborhood(&self, guide: Option<&Guide>, size: Size) -> Map {
        let layers = usize::from(size.width / ROOM_EACH.0).clamp(3, MAX_LAYERS);
        let layers_behind = (layers - 1) / 2;
        let per_layer = usize::from(size.height / ROOM_EACH.1).clamp(4, 10);
        let surroundings = Surroundings {
            history: &self.document.history,
            daemon: self.document.scenario.daemon,
            guide,
            cycle: self.analyses.facts.cycle.as_ref(),
            focus: self.selection.cursor,
        };
        surroundings.map(Extent {
            layers_behind,
            layers_ahead: layers - 1 - layers_behind,
            per_layer,
        })
    }

    /// Passes a command to the map, if that is shown. Returns whether the map handled it.
    pub(super) fn execute_on_map(&mut self, command: Command) -> Result<bool> {
        match (command, self.view.shown, &mut self.selection.map) {
            (_, Subview::Network | Subview::SpaceTime | Subview::Neighbors, _) => return Ok(false),
            (Command::Zoom, Subview::Map, _) => self.view.shown = Subview::Components,
            (Command::Zoom, Subview::Components, _) => self.view.shown = Subview::Map,
            (Command::Up, _, Some(view)) => view.move_in_column(-1),
            (Command::Down, _, Some(view)) => view.move_in_column(1),
            (Command::NextEnabled, _, Some(view)) => view.move_to_column(1),
            (Command::PreviousEnabled, _, Some(view)) => view.move_to_column(-1),
            (Command::Accept, ..) => self.go_to_vertex()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Brings the map up to date. Keys can arrive faster than frames, which otherwise do that.
    pub(super) fn renew_map(&mut self) {
        let last_size = self.selection.map.as_ref().map(|view| view.basis.2);
        if self.view.shown.is_map() {
            self.refresh();
            self.request_map(last_size.unwrap_or(Size::new(78, 17)));
        }
    }

    pub(super) fn go_to_vertex(&mut self) -> Result<()> {
        self.playback.run = None;
        let Some(view) = &self.selection.map else { return Ok(()) };
        let is_present = view.map.present == Some(view.cursor);
        match view.map.vertices[view.cursor].destination.clone() {
            Destination::Group(_) if is_present => self.view.shown = Subview::Map,
            Destination::Group(group) => self.enter_group(group),
            Destination::Configuration(_) if is_present => {
                self.say("This is the present configuration.")
            }
            Destination::Configuration(way) => return self.go_along(way),
        }
        Ok(())
    }

    fn go_along(&mut self, way: Vec<Leg>) -> Result<()> {
        for (done, leg) in way.iter().enumerate() {
            match leg {
                Leg::Step(moves) => {
                    let was_legitimate = self.state().is_legitimate();
                    let future = self.recorded_next();
                    // A recorded step may be one of another daemon.
                    let history = &mut self.document.history;
                    history.replay_step(moves)?;
                    self.stepped(was_legitimate, future);
                }
                Leg::GoTo(entry) => self.go_to(*entry),
                Leg::StepBack(predecessor) => {
                    let rest = way[done + 1..].to_vec();
                    self.step_back(predecessor.clone(), move |explorer| explorer.go_along(rest));
                    break;
                }
            }
        }
        Ok(())
    }

    /// Takes the fewest steps into a group of components. If none lead there, it opens another
    /// exploration that starts in the group.
    fn enter_group(&mut self, group: usize) {
        let Some(guide) = self.analyses.insight.guide().map(Arc::clone) else { return };
        let here = self.state().configuration().to_vec();
        let search = move |progress: &_| {
            let found = guide
                .table()
                .map(|it| Ok((it.way_into(group, &here, progress)?, it.member_of(group))));
            found.transpose()
        };
        self.start_task(Work::Searching, search, |explorer, found| {
            explorer.view.shown = Subview::Map;
            match found {
                Some((Some(steps), _)) => {
                    let count = counted(steps.len() as u64, "step");
                    explorer.go_along(steps.into_iter().map(Leg::Step).collect())?;
                    explorer.say(format!("Took the shortest way there: {count}."));
                }
                Some((None, member)) => {
                    let history =
                        History::new(explorer.system(), explorer.system().adopt(&member))?;
                    let back = key(Command::Previous);
                    let next = explorer.open_new_start(explorer.document.scenario.seed, history)?;
                    next.say(format!(
                        "No steps lead there, so this is a new start. {back} goes back."
                    ));
                }
                None => {}
            }
            Ok(())
        });
    }
}
