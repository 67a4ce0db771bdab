//! Steps and edits that refer to nodes, actions and variables by name, as files do. In this form
//! they can be replayed on a system other than the one that recorded them.

use std::collections::HashMap;

use super::history::History;
use super::recorder::{Edit, Move, Recorder};
use super::tree::{Change, EntryId, Event};
use crate::error::{Error, Result};
use crate::model::{
    ActionId, CellId, Draw, Literal, Scalar, System, Transition, Value, Variable, Word,
};
use crate::network::{Node, TopologyChange};
use crate::random::Rng;
use crate::schedule::Daemon;
use crate::text::{listing, suggest};

/// The cells of one variable, each with its encoded value.
type Codes = Vec<(CellId, Value)>;

#[derive(Clone, Debug)]
pub enum NamedEvent {
    Step(Vec<NamedMove>),
    Edit(Vec<NamedEdit>),
    Change(NamedChange),
}

#[derive(Clone, Debug)]
pub struct NamedChange {
    pub change: TopologyChange,
    /// The values of the cells that the change leaves arbitrary. Any others are drawn during replay.
    pub drawn: Vec<NamedEdit>,
}

#[derive(Clone, Debug)]
pub struct NamedMove {
    /// `NODE` or `NODE/ACTION`.
    pub mover: Word,
    /// The random outcomes. If this is `None`, they are drawn during replay.
    pub draws: Option<Vec<NamedDraw>>,
}

#[derive(Clone, Debug)]
pub struct NamedDraw {
    pub value: Word,
    /// Whether the value names a node. Otherwise its spelling gives its type: `true`, `3` or a
    /// symbol.
    pub is_node: bool,
}

#[derive(Clone, Debug)]
pub struct NamedEdit {
    pub node: Word,
    /// Variables and their new values.
    pub values: Vec<(Word, Literal)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// Omits what the same system can infer: the action, if the algorithm has only one, and an
    /// empty list of outcomes.
    Brief,
    /// Writes the action and all outcomes, so that a changed system cannot choose or draw
    /// differently.
    Exact,
}

impl NamedEdit {
    /// Returns an edit that sets the variables of `node` for which `is_set` is true.
    pub fn of(
        system: &System,
        node: Node,
        values: &[Value],
        is_set: impl Fn(&Variable) -> bool,
    ) -> Self {
        let assignment = |variable: &Variable| {
            (
                Word::Plain(variable.name.clone()),
                system.literal(&system.datum(node, variable, values)),
            )
        };
        let values = system.variables().iter().filter(|it| is_set(it)).map(assignment).collect();
        Self { node: Word::of_node(system, node), values }
    }

    /// Merges the edits into one edit per node. If a variable is set twice, the later value wins.
    pub fn merged(edits: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut merged = Vec::<Self>::new();
        let mut places = HashMap::new();
        for edit in edits {
            let place = *places.entry(edit.node.text().to_owned()).or_insert(merged.len());
            let Some(known) = merged.get_mut(place) else {
                merged.push(edit);
                continue;
            };
            known.values.retain(|(old, _)| edit.values.iter().all(|it| it.0.text() != old.text()));
            known.values.extend(edit.values);
        }
        merged
    }

    /// Looks the names up in `system`. Returns the node and, for each variable, its encoded cells
    /// or the reason why the system rejects the value.
    pub fn resolve(&self, system: &System) -> Result<(Node, impl Iterator<Item = Result<Codes>>)> {
        let node = self.node.read(|name| system.network().node(name))?;
        let assignment = move |(variable, value): &(Word, Literal)| {
            let variable = variable.read(|name| system.variable(name))?;
            system.read_variable(node, &system.variables()[variable], value)
        };
        Ok((node, self.values.iter().map(assignment)))
    }
}

impl NamedChange {
    pub(super) fn of(transition: &Transition, before: &[Value], after: &[Value]) -> Self {
        let system = &transition.after;
        let layout = system.layout();
        let kept = transition.carry(before);
        let of_node = |node| {
            let values = layout.values(after, node);
            let is_drawn = |&cell: &CellId| kept[layout.place(node, cell)].is_none();
            let assignment = |variable: &Variable| {
                let literal = |cell| system.literal(&system.decode(node, variable, values[cell]));
                let mut cells = variable.cells(system.network(), node);
                let value = if variable.is_link {
                    let links = system
                        .network()
                        .neighbors(node)
                        .zip(cells)
                        .filter(|(_, cell)| is_drawn(cell));
                    let links = links.map(|(to, cell)| (Word::of_node(system, to), literal(cell)));
                    Literal::Map(Some(links.collect::<Vec<_>>()).filter(|it| !it.is_empty())?)
                } else {
                    literal(cells.find(is_drawn)?)
                };
                Some((Word::Plain(variable.name.clone()), value))
            };
            let values: Vec<_> = system.variables().iter().filter_map(assignment).collect();
            (!values.is_empty()).then(|| NamedEdit { node: Word::of_node(system, node), values })
        };
        Self {
            change: transition.change.clone(),
            drawn: system.network().nodes().filter_map(of_node).collect(),
        }
    }
}

impl History {
    /// Returns the event that led to an entry, in named form. The entry must not be the root.
    pub fn named(&self, id: EntryId, spelling: Spelling) -> NamedEvent {
        let system = self.system_at(id);
        let tree = self.tree();
        if let Some(change) = tree.network_change(id) {
            return NamedEvent::Change(change.clone());
        } else if tree[id].event == Event::Step {
            let named = |change| named_move(system, change, spelling);
            return NamedEvent::Step(tree.moves(id).map(named).collect());
        }
        let edit = |Change { node, before, after, .. }: Change| {
            let is_written = |cell| before[cell] != after[cell] || tree.rewrites(id, node, cell);
            let is_set =
                |variable: &Variable| variable.cells(system.network(), node).any(is_written);
            NamedEdit::of(system, node, after, is_set)
        };
        NamedEvent::Edit(tree.changes(id).map(edit).collect())
    }
}

impl Recorder {
    /// Takes a step, or makes an edit or a change, after the current entry.
    pub fn play(&mut self, event: &NamedEvent, daemon: Daemon, rng: &mut Rng) -> Result<()> {
        match event {
            NamedEvent::Step(moves) => {
                let moves = moves.iter().map(|each| self.resolve(each));
                self.step(&moves.collect::<Result<Vec<_>>>()?, daemon, rng)
            }
            NamedEvent::Edit(edits) => self.play_edit(edits),
            NamedEvent::Change(change) => self.play_change(change, rng),
        }
    }

    fn play_change(
        &mut self,
        NamedChange { change, drawn }: &NamedChange,
        rng: &mut Rng,
    ) -> Result<()> {
        let transition = self.system().changed(change)?;
        let system = &transition.after;
        let mut cells = transition.carry(self.state.configuration());
        for edit in drawn {
            let (node, assignments) = edit.resolve(system)?;
            for assignment in assignments {
                for (cell, code) in assignment? {
                    if *cells[system.layout().place(node, cell)].get_or_insert(code) != code {
                        let name = system.cell_name(node, cell);
                        let message = format!(
                            "`{change}` keeps the value of {name} at {}, so none is drawn",
                            edit.node.text()
                        );
                        return Err(Error::new(message).help(
                            "remove it from `drawn`, or set it by an `edit` after the change",
                        ));
                    }
                }
            }
        }
        self.change_network(&transition, transition.complete(cells, rng))
    }

    fn play_edit(&mut self, named: &[NamedEdit]) -> Result<()> {
        let mut edits = Vec::new();
        let mut rewritten = Vec::new();
        for edit in named {
            let (node, assignments) = edit.resolve(self.system())?;
            let mut values = self.state.values(node).to_vec();
            for assignment in assignments {
                for (cell, code) in assignment? {
                    if std::mem::replace(&mut values[cell], code) == code {
                        rewritten.push((node, cell));
                    }
                }
            }
            edits.push(Edit { node, values });
        }
        self.edit(&edits)?;
        let id = self.current;
        self.tree_mut().note_rewritten(id, rewritten);
        Ok(())
    }

    fn resolve(&self, named: &NamedMove) -> Result<Move> {
        let system = self.system();
        let state = &self.state;
        let draws = named.draws.as_ref().map(|draws| draws.iter().map(|it| read_draw(system, it)));
        let draws = draws.map(Iterator::collect).transpose()?;
        named.mover.read(|mover| {
            let (node, action) = node_and_action(system, mover)?;
            if !state.is_enabled(node) {
                Daemon::Distributed.permit(state, &[node])?;
            }
            let action = action.or(state.actions(node).only()).ok_or_else(|| {
                let name = system.network().name(node);
                let option =
                    |action: ActionId| format!("`{name}/{}`", system.actions()[action].label);
                let options = listing(state.actions(node).iter().map(option), 12);
                Error::new(format!("{name} has several actions enabled"))
                    .help(format!("write one of {options}"))
            })?;
            Ok(Move { node, action, draws })
        })
    }
}

fn named_move(system: &System, change: Change, spelling: Spelling) -> NamedMove {
    let mut mover = system.network().name(change.node).into_owned();
    let is_exact = spelling == Spelling::Exact;
    let needs_action = is_exact || system.actions().len() > 1 || mover.contains('/');
    if let Some(action) = change.action.filter(|_| needs_action) {
        mover.extend(["/", &system.actions()[action].label]);
    }
    let draw = |&Draw { scalar, value }: &Draw| NamedDraw {
        value: Word::Plain(system.spelled(scalar, value)),
        is_node: scalar == Scalar::Node,
    };
    let needs_draws = is_exact || !change.draws.is_empty();
    let draws = needs_draws.then(|| change.draws.iter().map(draw).collect());
    NamedMove { mover: Word::Plain(mover), draws }
}

/// Parses `NODE` or `NODE/ACTION`. Node names and action labels may themselves contain `/`, so
/// every split is tried.
fn node_and_action(system: &System, text: &str) -> Result<(Node, Option<ActionId>)> {
    let network = system.network();
    let labels = system.actions().iter().map(|action| &action.label);
    let Some((name, label)) = text.rsplit_once('/') else { return Ok((network.node(text)?, None)) };
    let split_at = |(slash, _): (usize, _)| {
        let action = labels.clone().position(|known| *known == text[slash + 1..])?;
        Some((network.find(&text[..slash])?, Some(ActionId::new(action))))
    };
    let found = text.rmatch_indices('/').find_map(split_at);
    found.or_else(|| Some((network.find(text)?, None))).map(Ok).unwrap_or_else(|| {
        network.node(name)?;
        Err(Error::new(format!("unknown action `{label}`")).help(suggest(label, labels)))
    })
}

fn read_draw(system: &System, draw: &NamedDraw) -> Result<Draw> {
    const SCALARS: [Scalar; 4] = [Scalar::Boolean, Scalar::Integer, Scalar::Symbol, Scalar::Node];
    draw.value.read(|text| {
        let mut scalars = SCALARS.into_iter().filter(|&it| !draw.is_node || it == Scalar::Node);
        let read = scalars.find_map(|it| Some(Draw { scalar: it, value: system.parse(it, text)? }));
        read.ok_or_else(|| {
            Error::new(format!("expected a random outcome, found `{text}`"))
                .help("write a boolean, a number, a symbol or a node")
        })
    })
}
