//! The configurations around the present one, found breadth first in both directions.

mod description;

use super::{Emphasis, Leg, Map};
use crate::check::Guide;
use crate::execution::{Alternative, Cycle, Event, History, Lookahead, Move, Predecessors, State};
use crate::model::{self, Configuration, Value};
use crate::network::Node;
use crate::schedule::Daemon;
use crate::sort;

/// A graph with at most this many configurations is drawn whole.
const MAX_WHOLE: usize = 9;
/// The most steps that are listed out of one configuration.
const MAX_STEPS_EACH: usize = 40;
/// The most recorded steps that are looked at on each side of the cursor.
const MAX_RECORDED: usize = 6;
/// A configuration with more cells than this is slow to evaluate and to copy. The map then looks only
/// one step away, and lists only the steps of the present configuration.
const LARGE: usize = 300;
/// Each listed step copies the whole configuration. The steps out of one configuration may copy this
/// many cells in all, so a large network lists fewer steps.
const CELLS_EACH: usize = 50_000;
/// The listing of one configuration's steps stops when they have about this many moves in all. The
/// first step is always listed.
const MOVES_EACH: usize = 1_000;
/// The most evaluations that one search for predecessors may make.
const PREDECESSOR_BUDGET: usize = 6_000;
/// The most predecessors that one search adds to the map.
const MAX_PREDECESSORS: usize = 4;

/// How much of the graph to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Extent {
    pub layers_behind: usize,
    pub layers_ahead: usize,
    pub per_layer: usize,
}

pub struct Surroundings<'a> {
    pub history: &'a History,
    pub daemon: Daemon,
    pub guide: Option<&'a Guide>,
    /// The loop to emphasize. It lies on the current branch.
    pub cycle: Option<&'a Cycle>,
    /// If not all steps fit, those of this node come first.
    pub focus: Node,
}

struct Step {
    moves: Vec<Move>,
    target: Configuration,
    emphasis: Emphasis,
}

/// A step of the current branch, with its number and the configuration before it.
struct Recorded {
    number: usize,
    source: Configuration,
    target: Configuration,
}

struct Found {
    state: State,
    layer: isize,
    way: Vec<Leg>,
    steps: Vec<Step>,
    /// Whether `steps` has every step out of this configuration.
    has_all_steps: bool,
    /// Whether every predecessor is known to be in the map.
    has_all_predecessors: bool,
}

struct Search<'a> {
    around: &'a Surroundings<'a>,
    recorded: Vec<Recorded>,
    max_steps: usize,
    is_large: bool,
    found: Vec<Found>,
}

impl Step {
    /// Taking the step evaluates only the nodes near its movers, which is quicker than starting anew.
    fn state_after(&self, before: &State) -> State {
        let movers: Vec<_> = self.moves.iter().map(|it| (it.node, it.action)).collect();
        let draws: Vec<_> =
            self.moves.iter().flat_map(|it| it.draws.iter().flatten().copied()).collect();
        let mut state = before.clone();
        match state.fire(&movers, &mut model::Recorded(&draws)) {
            Ok(()) => state,
            Err(_) => State::despite_errors(before.system(), self.target.clone()),
        }
    }
}

impl Surroundings<'_> {
    pub fn map(&self, extent: Extent) -> Map {
        let cells = self.history.state().configuration().len();
        let max_steps = (CELLS_EACH / cells.max(1)).clamp(2, MAX_STEPS_EACH);
        let is_large = cells > LARGE;
        let recorded = self.recorded(if is_large { 1 } else { MAX_RECORDED });
        let mut search = Search { around: self, recorded, max_steps, is_large, found: Vec::new() };
        search.add(self.history.state().clone(), 0, Vec::new());
        let is_whole = !is_large && search.take_everything();
        if !is_whole {
            search.found.truncate(1);
            let depth = |layers: usize| if is_large { 1 } else { layers };
            search.take_layers(1, depth(extent.layers_ahead), extent.per_layer.min(max_steps));
            search.take_layers(-1, depth(extent.layers_behind), extent.per_layer.min(max_steps));
        }
        search.into_map(is_whole)
    }

    /// Returns the steps within `reach` of the cursor and of the loop's start, the latest first.
    fn recorded(&self, reach: usize) -> Vec<Recorded> {
        let history = self.history;
        let mut all = Vec::new();
        for middle in [history.position()].into_iter().chain(self.cycle.map(|it| it.start)) {
            let (first, last) = history.segment().into_inner();
            let last = last.min(middle + reach);
            let mut configuration = history.state_at(history.line()[last]).configuration().to_vec();
            for number in (middle.saturating_sub(reach).max(first) + 1..=last).rev() {
                let target = configuration.clone();
                history.undo(number, &mut configuration);
                if history.tree()[history.line()[number]].event == Event::Step {
                    all.push(Recorded { number, source: configuration.clone(), target });
                }
            }
        }
        all
    }

    fn emphasis(&self, step: usize) -> Emphasis {
        match self.cycle {
            Some(cycle) if (cycle.start + 1..=cycle.end()).contains(&step) => Emphasis::Loop,
            _ if step <= self.history.position() => Emphasis::Path,
            _ => Emphasis::Plain,
        }
    }
}

impl Search<'_> {
    fn find(&self, configuration: &[Value]) -> Option<usize> {
        self.found.iter().position(|it| it.state.configuration() == configuration)
    }

    fn add(&mut self, state: State, layer: isize, way: Vec<Leg>) {
        let (steps, has_all_steps) = self.steps_from(&state);
        self.found.push(Found {
            state,
            layer,
            way,
            steps,
            has_all_steps,
            has_all_predecessors: false,
        });
    }

    /// Returns the first steps out of `state`, the recorded ones first, and whether they are all.
    fn steps_from(&self, state: &State) -> (Vec<Step>, bool) {
        let Surroundings { history, daemon, focus, .. } = *self.around;
        let recorded = self.recorded.iter().filter(|it| it.source == state.configuration());
        let mut steps: Vec<_> = recorded
            .map(|it| Step {
                moves: history.moves_of(history.line()[it.number]),
                target: it.target.clone(),
                emphasis: self.around.emphasis(it.number),
            })
            .collect();
        if state.fault().is_some() {
            return (steps, true);
        }
        if self.is_large && !self.found.is_empty() {
            return (steps, state.is_terminal());
        }
        let mut add = |ways: &[Alternative]| {
            let mut target = state.configuration().to_vec();
            for way in ways {
                way.apply(state.system(), &mut target);
            }
            let moves = ways.iter().map(Alternative::to_move).collect();
            steps.push(Step { moves, target, emphasis: Emphasis::Plain });
        };
        if !daemon.moves_all() && state.enabled().len() > MAX_WHOLE {
            let own = Alternative::all(state, focus).unwrap_or_default();
            own.chunks(1).take(self.max_steps).for_each(&mut add);
        }
        let mut lookahead = Lookahead::new(state, daemon);
        let mut moves = 0;
        for _ in 0..self.max_steps {
            match lookahead.next_step() {
                Ok(Some(ways)) => {
                    add(&ways);
                    moves += ways.len();
                    if moves + ways.len() > MOVES_EACH {
                        break;
                    }
                }
                Ok(None) => return (steps, !lookahead.gave_up()),
                Err(_) => break,
            }
        }
        (steps, false)
    }

    /// Adds up to `most` successors of a vertex, and returns whether none is missing.
    fn add_successors(&mut self, vertex: usize, most: usize) -> bool {
        let history = self.around.history;
        let parent = &self.found[vertex];
        let mut new: Vec<&Step> = Vec::new();
        for step in parent.steps.iter().filter(|step| self.find(&step.target).is_none()) {
            new.extend(new.iter().all(|known| known.target != step.target).then_some(step));
        }
        let is_complete = parent.has_all_steps && new.len() <= most;
        if new.len() > most {
            let mut ranked: Vec<_> =
                new.iter().map(|&it| (history.visit_of(&it.target).is_none(), it)).collect();
            sort::by_key(&mut ranked, |&(is_new, _)| is_new);
            new = ranked.into_iter().map(|(_, step)| step).take(most).collect();
        }
        let layer = parent.layer + 1;
        let child = |step: &Step| {
            let way = parent.way.iter().cloned().chain([Leg::Step(step.moves.clone())]).collect();
            (step.state_after(&parent.state), way)
        };
        for (state, way) in new.into_iter().map(child).collect::<Vec<_>>() {
            self.add(state, layer, way);
        }
        is_complete
    }

    /// Adds up to `most` predecessors of a vertex, and returns whether none is missing. With a
    /// `budget` of 0, it adds only the configuration that the execution came from.
    fn add_predecessors(&mut self, vertex: usize, most: usize, budget: usize) -> bool {
        let history = self.around.history;
        let Found { state, way, layer, .. } = &self.found[vertex];
        let layer = layer - 1;
        let search = match budget > 0 && !self.is_large {
            true => Predecessors::of(state, self.around.daemon, budget),
            false => Predecessors { found: Vec::new(), gave_up: true },
        };
        let taken = self.recorded.iter().filter(|it| it.number <= history.position());
        let taken = taken.filter(|it| it.target == state.configuration());
        let taken = taken
            .map(|it| (it.source.clone(), vec![Leg::GoTo(history.line()[it.number - 1])], None));
        let others = search.found.into_iter().take(self.max_steps).map(|it| {
            let configuration = it.configuration(state);
            let moves: Vec<_> = it.step.iter().map(Alternative::to_move).collect();
            let way = match history.visit_of(&configuration) {
                Some(entry) => vec![Leg::GoTo(entry)],
                None => way.iter().cloned().chain([Leg::StepBack(it)]).collect(),
            };
            (configuration, way, Some(moves))
        });
        let candidates: Vec<_> = taken.chain(others).collect();
        let mut is_complete = !search.gave_up && candidates.len() < self.max_steps;
        let room = self.found.len() + most;
        for (configuration, way, moves) in candidates {
            if self.find(&configuration).is_some() {
                continue;
            }
            if self.found.len() == room {
                is_complete = false;
                break;
            }
            let state = match way[..] {
                [Leg::GoTo(entry)] => history.state_at(entry),
                _ => State::despite_errors(history.system(), configuration),
            };
            self.add(state, layer, way);
            // This step may not be among the first steps of the predecessor.
            let target = self.found[vertex].state.configuration().to_vec();
            let step = moves.map(|moves| Step { moves, target, emphasis: Emphasis::Plain });
            self.found.last_mut().into_iter().zip(step).for_each(|(it, step)| it.steps.push(step));
        }
        self.found[vertex].has_all_predecessors = is_complete;
        is_complete
    }

    /// Adds all that is connected to the present configuration, and returns whether that is little.
    fn take_everything(&mut self) -> bool {
        let mut expanded = [0, 0];
        // Successors come first, so that a configuration stands to the right where it can.
        while let Some(side) = (0..2).find(|&side| expanded[side] < self.found.len()) {
            let room = MAX_WHOLE - self.found.len();
            let is_complete = match side {
                0 => self.add_successors(expanded[side], room),
                _ => self.add_predecessors(expanded[side], room, PREDECESSOR_BUDGET / 4),
            };
            if !is_complete {
                return false;
            }
            expanded[side] += 1;
        }
        true
    }

    /// Adds `count` layers in a direction. The vertices of a layer share the room in the next.
    /// Further back than one step, only the execution itself is followed.
    fn take_layers(&mut self, direction: isize, count: usize, per_layer: usize) {
        for layer in (0..count as isize).map(|depth| depth * direction) {
            let parents: Vec<_> =
                (0..self.found.len()).filter(|&it| self.found[it].layer == layer).collect();
            let end = self.found.len() + per_layer;
            for (done, &parent) in parents.iter().enumerate() {
                let share = (end - self.found.len()).div_ceil(parents.len() - done);
                match (direction, layer) {
                    (1.., _) => self.add_successors(parent, share),
                    (_, 0) => self.add_predecessors(parent, MAX_PREDECESSORS, PREDECESSOR_BUDGET),
                    _ => self.add_predecessors(parent, share, 0),
                };
            }
        }
    }
}
