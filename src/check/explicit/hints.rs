//! Suggests steps from one configuration. A hint is exact if the search fits within its limits, and
//! otherwise says that it is not.

use std::sync::OnceLock;

use super::distances::{NEVER, Unit};
use super::fair::{FairComponents, Through, loop_through};
use super::guide::{GUIDE_BYTES, Table};
use super::path::{Path, best_step, descend, shortest};
use super::strategy::Strategy;
use crate::check::hint::{Aim, Hint, loop_of};
use crate::check::limits::{Budget, Limits};
use crate::check::solver::Executions;
use crate::check::space::components::Components;
use crate::check::space::{Cursor, Index, Space, Step, Thresholds};
use crate::error::Result;
use crate::execution::{History, Hostile, State};
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::{Daemon, Fairness};
use crate::text::counted;

/// The most evaluations of a node's guards in such a search. So it covers fewer configurations on a
/// large network.
const NEARBY_EVALUATIONS: usize = 5_000_000;
const MAX_RANDOM_MOVES: u64 = 200_000;

impl Hint {
    fn along(space: &Space, path: &Path, words: String, is_exact: bool) -> Result<Self> {
        Ok(Self { steps: space.witness(path)?.steps, words, is_exact })
    }
}

/// `guide`, if there is one, is for the same system.
pub fn hint(
    state: &State,
    daemon: Daemon,
    aim: Aim,
    guide: Option<&Table>,
    progress: &Progress,
) -> Result<Hint> {
    let known = guide.filter(|guide| guide.daemon() == daemon && !matches!(aim, Aim::Loop(_)));
    if let Some((guide, index)) =
        known.and_then(|guide| Some((guide, guide.space.find(state.configuration())?)))
    {
        return guided(guide, index, aim, progress);
    }
    let space = nearby(state, daemon, progress)?;
    match aim {
        Aim::Loop(fairness) => nearest_loop(&space, fairness, progress),
        _ if space.is_complete() => {
            guided(&Table::of(space, Limits::DEFAULT, progress)?, 0, aim, progress)
        }
        Aim::Hostile(seed) => match by_strategy(&space, &Default::default(), 0, seed, progress)? {
            Some(hint) => Ok(hint),
            None => hostile_nearby(&space, state, progress),
        },
        Aim::Friendly | Aim::Converge => converge_nearby(&space, state, aim, progress),
    }
}

fn nearby(state: &State, daemon: Daemon, progress: &Progress) -> Result<Space> {
    let fitting = NEARBY_EVALUATIONS / state.system().network().len();
    let bytes_each = GUIDE_BYTES.max(Limits::NEARBY.memory as f64 / fitting.max(2) as f64);
    Space::around(
        state.system(),
        daemon,
        state.configuration(),
        Budget { limits: Limits::NEARBY, bytes_each },
        Thresholds::DEFAULT,
        progress,
    )
}

pub fn strategy_nearby(
    state: &State,
    daemon: Daemon,
    seed: u64,
    progress: &Progress,
) -> Result<Option<Hint>> {
    by_strategy(&nearby(state, daemon, progress)?, &Default::default(), 0, seed, progress)
}

fn gave_up(space: &Space) -> String {
    format!("the search gave up after {}", counted(space.len() as u64, "configuration"))
}

/// Returns the step of a daemon that wins against any coins, if the algorithm has coins and there is one.
fn by_strategy(
    space: &Space,
    known: &[OnceLock<Strategy>; 2],
    index: Index,
    seed: u64,
    progress: &Progress,
) -> Result<Option<Hint>> {
    if !space.real_system().is_random() {
        return Ok(None);
    }
    let cursor = &mut Cursor::new(space, progress);
    let is_legitimate = space.is_legitimate(index);
    let cell = &known[usize::from(is_legitimate)];
    let strategy = match cell.get() {
        Some(strategy) => strategy,
        None => {
            let found = Strategy::find(cursor, is_legitimate)?;
            cell.get_or_init(|| found)
        }
    };
    let step = strategy.step(cursor, index, &mut Rng::new(seed))?;
    step.map(|(path, words)| Hint::along(space, &path, words, true)).transpose()
}

fn guided(guide: &Table, index: Index, aim: Aim, progress: &Progress) -> Result<Hint> {
    let space = &guide.space;
    let mut cursor = Cursor::new(&guide.space, progress);
    let steps = |count: u32| counted(count.into(), "step");
    if let Aim::Hostile(seed) = aim {
        if let Some(hint) = by_strategy(space, &guide.strategies, index, seed, progress)? {
            return Ok(hint);
        }
        let delay = |target: Index, _: &Step| {
            let target = target as usize;
            Some((guide.most[target], guide.fewest[target] == NEVER, guide.expected[target]))
        };
        let path = Path {
            transitions: Vec::from_iter(best_step(&mut cursor, index, &delay)?),
            ..Path::at(index)
        };
        let outlook = guide.distances_at(path.end());
        let words = match (outlook.fewest, outlook.most) {
            (None, _) => "from here it can no longer converge".to_owned(),
            (_, None) => "from here legitimacy can be kept away for ever".to_owned(),
            (_, Some(0)) => "every step leads to a legitimate configuration".to_owned(),
            (_, Some(most)) => format!("from here legitimacy can be kept away for {}", steps(most)),
        };
        return Hint::along(space, &path, words, true);
    }
    if guide.fewest[index as usize] == NEVER {
        return Hint::nothing("no execution converges from here", true);
    }
    let path = descend(&mut cursor, index, Unit::Steps, |index| guide.fewest[index as usize])?;
    shortest_way(space, path, aim)
}

fn shortest_way(space: &Space, mut path: Path, aim: Aim) -> Result<Hint> {
    let length = counted(path.transitions.len() as u64, "step");
    if aim == Aim::Converge {
        return Hint::along(space, &path, format!("a shortest way: {length}"), true);
    }
    path.transitions.truncate(1);
    Hint::along(space, &path, format!("the first of a shortest way of {length}"), true)
}

fn converge_nearby(space: &Space, state: &State, aim: Aim, progress: &Progress) -> Result<Hint> {
    let arrives = |target, _: &Step| space.is_legitimate(target).then_some(());
    if !space.legitimate.is_clear()
        && let Some(path) =
            shortest(&mut Cursor::new(space, progress), space.roots(), |_| true, arrives, &mut 0)?
    {
        return shortest_way(space, path, aim);
    }
    progress.begin("trying a random run", MAX_RANDOM_MOVES);
    let mut run = History::new(state.system(), state.configuration().to_vec())?;
    let mut rng = Rng::new(0);
    while !run.state().is_legitimate() {
        if run.state().is_terminal() || run.state().counts().moves > MAX_RANDOM_MOVES {
            return Hint::nothing(
                format!("{}, and a random run did not converge either", gave_up(space)),
                false,
            );
        }
        run.random_step(space.daemon, &mut rng)?;
        progress.reach(run.state().counts().moves as usize);
        progress.proceed()?;
    }
    let words = format!(
        "{}; a random run converges in {}",
        gave_up(space),
        counted(run.end() as u64, "step")
    );
    let taken = if aim == Aim::Friendly { 1 } else { run.end() };
    Ok(Hint {
        steps: run.line()[1..=taken].iter().map(|&id| run.moves_of(id)).collect(),
        words,
        is_exact: false,
    })
}

fn hostile_nearby(space: &Space, state: &State, progress: &Progress) -> Result<Hint> {
    let mut toward_loop = nearest_loop(space, Fairness::Unfair, progress)?;
    if !toward_loop.steps.is_empty() {
        toward_loop.steps.truncate(1);
        return Ok(Hint {
            words: "from here legitimacy can be kept away for ever".to_owned(),
            ..toward_loop
        });
    }
    let moves = Hostile::new(state, space.daemon, 0)?.advance(&mut state.clone())?;
    let words = format!("{}; this step looks the most harmful", gave_up(space));
    Ok(Hint { steps: vec![moves], words, is_exact: false })
}

fn nearest_loop(space: &Space, fairness: Fairness, progress: &Progress) -> Result<Hint> {
    let mut cursor = Cursor::new(space, progress);
    let components = Components::new(&mut cursor, |index| !space.is_legitimate(index))?;
    let mut search = FairComponents::new(
        &cursor,
        &components,
        Through::Illegitimate,
        Executions::Fair(fairness),
    );
    let mut nearest = None;
    while let Some(component) = search.next(&mut cursor)? {
        // The breadth-first search numbered the configurations in order of distance, so the lowest
        // index is the nearest.
        let entry = search.components.members(&component).iter().copied().min().unwrap_or(0);
        if nearest.as_ref().is_none_or(|&(best, _)| entry < best) {
            nearest = Some((entry, component));
        }
    }
    let Some((entry, component)) = nearest else {
        return match space.is_complete() {
            true => Hint::no_loop(fairness),
            false => {
                Hint::nothing(format!("{} without a {}", gave_up(space), loop_of(fairness)), false)
            }
        };
    };
    let path = loop_through(
        &mut cursor,
        &search.components,
        &component,
        entry,
        Executions::Fair(fairness),
        &mut 0,
    )?;
    let path = path.with_prefix_from_root(&mut cursor)?;
    Ok(Hint::of_loop(space.witness(&path)?.steps, path.loop_start.unwrap_or(0), fairness))
}
