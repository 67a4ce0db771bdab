//! Runs two variants of a scenario from one configuration, on one schedule for as long as both
//! allow it.

use super::counterexample::Counterexample;
use crate::check::{Aim, hint};
use crate::error::{Error, Result};
use crate::execution::{
    Alternative, Cycle, Ending, EntryId, Event, History, Move, NamedEvent, Runner, Spelling, State,
};
use crate::model::{Draw, Scalar, System, Value, Variable};
use crate::network::Node;
use crate::progress::Progress;
use crate::random::Rng;
use crate::scenario::Scenario;
use crate::schedule::{Daemon, Fairness};
use crate::text::counted;

/// A side that is left to its own daemon takes up to this many steps.
const MAX_OWN_STEPS: usize = 1_000;
/// The recorded steps that are compared.
const MAX_RECORDED_STEPS: usize = 20_000;
/// A loop is repeated until the other side has converged, or has had this many laps.
const MAX_LAPS: usize = 20;

pub struct Comparison {
    /// The left and the right execution, each with its cursor at the start.
    pub histories: [History; 2],
    /// The first step at which they differ, and how. Step 0 means that the starts differ.
    pub first_difference: Option<(usize, String)>,
    /// The first step of the left side that the right side could not follow.
    pub schedule_ends: Option<usize>,
}

impl Comparison {
    /// The left side takes the steps of the current branch of `recorded`, and repeats a loop that
    /// ends the branch. If there are no steps, it takes the way to a loop if one can be reached,
    /// and else a random run.
    pub fn run(
        left: &Scenario,
        recorded: &History,
        right: &Scenario,
        progress: &Progress,
    ) -> Result<Self> {
        let leader = schedule(left, recorded, progress)?;
        let lap = leader.cycle();
        let mut start = History::starting_in(leader.state_at(EntryId::ROOT));
        let follower = start.continued_on(&right.system, right.initial.clone(), progress)?;
        follower.state().require_defined()?;
        start.seek(0);
        let mut rng = Runner::generator(right.seed);
        let mut comparison =
            Self { histories: [start, follower], first_difference: None, schedule_ends: None };
        comparison.note_difference();

        let laps = lap.iter().flat_map(|cycle| {
            (cycle.start + 1..=cycle.end()).cycle().take(MAX_LAPS * cycle.length)
        });
        for step in (1..=leader.end()).chain(laps).take(MAX_RECORDED_STEPS) {
            progress.proceed()?;
            if comparison.is_decided(leader.end(), lap.as_ref()) {
                break;
            }
            comparison.take(&leader, leader.line()[step], right, &mut rng)?;
        }
        let [_, follower] = &mut comparison.histories;
        while comparison.schedule_ends.is_some()
            && Ending::of(follower.state(), MAX_OWN_STEPS as u64).is_none()
        {
            progress.proceed()?;
            follower.random_step(right.daemon, &mut rng)?;
        }
        comparison.histories.iter_mut().for_each(|history| history.seek(0));
        Ok(comparison)
    }

    /// Returns whether another lap of the left side's loop would show nothing new.
    fn is_decided(&self, recorded: usize, lap: Option<&Cycle>) -> bool {
        let [left, right] = &self.histories;
        let extra = left.position().checked_sub(recorded);
        let is_between_laps = extra.zip(lap).is_some_and(|(extra, lap)| extra % lap.length == 0);
        let has_ended = right.state().is_legitimate() || right.state().is_terminal();
        is_between_laps && (has_ended || self.first_difference.is_none())
    }

    /// Takes one recorded step on the left, and on the right the same step or else its own.
    fn take(
        &mut self,
        leader: &History,
        id: EntryId,
        right: &Scenario,
        rng: &mut Rng,
    ) -> Result<()> {
        let [left, follower] = &mut self.histories;
        copy_event(leader, id, left)?;
        let step = left.position();
        if self.schedule_ends.is_none() {
            match follow(left, follower, right, rng)? {
                None => {
                    self.note_difference();
                    return Ok(());
                }
                Some(refusal) => {
                    self.schedule_ends = Some(step);
                    self.first_difference.get_or_insert((step, refusal));
                }
            }
        }
        match Ending::of(follower.state(), u64::MAX) {
            None => follower.random_step(right.daemon, rng),
            Some(_) => Ok(()),
        }
    }

    fn note_difference(&mut self) {
        let [left, right] = &self.histories;
        if self.first_difference.is_none() {
            self.first_difference = difference(left, right).map(|words| (left.position(), words));
        }
    }

    /// Says how one side's execution ends, as in `converges at step 7`.
    pub fn ending(history: &History) -> String {
        let mut history = history.clone();
        history.seek(history.end());
        let last = &history.tree()[history.current()];
        match Counterexample::at_cursor(&history, history.cycle().as_ref()) {
            _ if last.legitimate && last.since == 0 => "stays legitimate".to_owned(),
            _ if last.legitimate => format!("converges at step {}", last.since),
            Some(found) => format!("ends in a {}", found.defect.noun()),
            None => format!("is illegitimate after {}", counted(history.end() as u64, "step")),
        }
    }
}

/// Returns the left side's steps, with the cursor at their end.
fn schedule(scenario: &Scenario, recorded: &History, progress: &Progress) -> Result<History> {
    let mut history = recorded.clone();
    history.seek(history.end().min(MAX_RECORDED_STEPS));
    let end = history.position();
    if end > 0 {
        return Ok(history);
    }
    history.state().require_defined()?;
    for fairness in Fairness::ALL.into_iter().rev() {
        let found = hint(history.state(), scenario.daemon, Aim::Loop(fairness), None, progress)?;
        if !found.steps.is_empty() {
            found.steps.iter().try_for_each(|moves| history.replay_step(moves))?;
            return Ok(history);
        }
    }
    let start = history.initial().to_vec();
    let mut run = History::of_run(
        history.system(),
        start,
        scenario.daemon,
        scenario.seed,
        MAX_OWN_STEPS as u64,
    )?;
    run.seek(run.end());
    Ok(run)
}

fn copy_event(from: &History, id: EntryId, to: &mut History) -> Result<()> {
    match from.tree()[id].event {
        Event::Step => to.replay_step(&from.moves_of(id)),
        Event::Start | Event::Edit | Event::Change => {
            to.play(&from.named(id, Spelling::Exact), Daemon::Distributed, &mut Rng::new(0))
        }
    }
}

/// Takes on the right the step that the left has just taken. Returns why it cannot, if so.
fn follow(
    left: &History,
    right: &mut History,
    scenario: &Scenario,
    rng: &mut Rng,
) -> Result<Option<String>> {
    let refused = |error: Error| format!("on the right, {}", error.headline());
    if left.tree()[left.current()].event != Event::Step {
        let mut event = left.named(left.current(), Spelling::Exact);
        let mut played = right.play(&event, scenario.daemon, rng);
        // What was drawn on the left need not fit the right side, which then draws its own values.
        if let (Err(_), NamedEvent::Change(change)) = (&played, &mut event) {
            change.drawn.clear();
            played = right.play(&event, scenario.daemon, rng);
        }
        return Ok(played.err().map(refused));
    }
    let mut moves = Vec::new();
    for change in left.tree().moves(left.current()) {
        let name = left.system().network().name(change.node);
        let Some(node) =
            right.system().network().find(&name).filter(|&it| right.state().is_enabled(it))
        else {
            return Ok(Some(format!("on the right, {name} is not enabled")));
        };
        let label = change.action.map(|action| &*left.system().actions()[action].label);
        moves.push(closest_move(
            (left.system(), change.node, change.after),
            (label, change.draws),
            right.state(),
            node,
            rng,
        )?);
    }
    Ok(right.step(&moves, scenario.daemon, rng).err().map(refused))
}

/// A node of a system, with its cells.
type Local<'a> = (&'a System, Node, &'a [Value]);

/// Returns the move of `node` that is most like the left side's: the same action if that is enabled,
/// and the same result if its coins allow. A toss that only the right side has is left to chance.
fn closest_move(
    left: Local,
    (label, draws): (Option<&str>, &[Draw]),
    state: &State,
    node: Node,
    rng: &mut Rng,
) -> Result<Move> {
    let system = state.system();
    let mut ways = Alternative::all(state, node)?;
    let mut prefer = |is_preferred: &dyn Fn(&Alternative) -> bool| {
        if ways.iter().any(is_preferred) {
            ways.retain(is_preferred);
        }
    };
    prefer(&|way| Some(&*system.actions()[way.action].label) == label);
    if let Some(toss) = system.layout().toss() {
        let wins = left.0.layout().toss().map_or_else(|| rng.index(2) as Value, |own| left.2[own]);
        prefer(&|way| way.outcome.effect.own[toss] == wins);
    }
    // The same partner matters more than the same result at the node itself.
    let partner = |system: &System, draws: &[Draw]| {
        Some(system.show(Scalar::Node, draws.iter().find(|it| it.scalar == Scalar::Node)?.value))
    };
    prefer(&|way| {
        !system.writes_neighbors() || partner(system, &way.outcome.draws) == partner(left.0, draws)
    });
    prefer(&|way| differing_variable(left, (system, node, &way.outcome.effect.own)).is_none());
    let weight = |way: &Alternative| way.outcome.probability * way.outcome.share;
    let mut rest = rng.unit() * ways.iter().map(weight).sum::<f64>();
    let drawn = ways.iter().find(|way| {
        rest -= weight(way);
        rest < 0.0
    });
    Ok(drawn.unwrap_or(&ways[0]).to_move())
}

/// Returns the first variable of both algorithms that has two different values, with those values.
fn differing_variable<'a>(left: Local<'a>, right: Local) -> Option<(&'a str, [String; 2])> {
    let shown = |(system, node, values): Local, variable: &Variable| {
        system.show_variable(node, variable, values)
    };
    left.0.layout().declared().iter().find_map(|own| {
        let other = right.0.layout().declared().iter().find(|it| it.name == own.name)?;
        let values = [shown(left, own), shown(right, other)];
        (values[0] != values[1]).then_some((&*own.name, values))
    })
}

/// Describes a difference that the last step has made between the two sides, or one between their starts.
fn difference(left: &History, right: &History) -> Option<String> {
    let network = left.system().network();
    let mut nodes: Vec<Node> =
        left.tree().changes(left.current()).map(|change| change.node).collect();
    if left.position() == *left.segment().start() {
        nodes.extend(network.nodes());
    }
    let in_values = nodes.into_iter().find_map(|node| {
        let name = network.name(node);
        let other = right.system().network().find(&name)?;
        let values = right.state().values(other);
        let (variable, [own, theirs]) = differing_variable(
            (left.system(), node, left.state().values(node)),
            (right.system(), other, values),
        )?;
        let lost = right.position() > 0
            && right.system().layout().toss().is_some_and(|toss| values[toss] == 0);
        Some(match lost {
            true => format!("on the right, {name} loses its toss"),
            false => {
                format!("{variable} of {name} is {own} on the left, and {theirs} on the right")
            }
        })
    });
    let side = if left.state().is_legitimate() { "left" } else { "right" };
    let in_goal = left.state().is_legitimate() != right.state().is_legitimate();
    in_values.or(in_goal.then(|| format!("only the {side} side is legitimate")))
}
