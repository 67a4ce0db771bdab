//! Compares the incremental state, rounds, the history and loops with naive implementations.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::*;
use crate::model::{ActionId, Scratch};
use crate::network::Node;
use crate::random::Rng;
use crate::schedule::{Daemon, Fairness};
use crate::testing::{Recipe, load, seeded};

/// Returns a random run that continues past legitimate configurations, with the cursor at its end.
fn random_run(recipe: &Recipe, seed: u64, steps: usize) -> History {
    let system = load(&recipe.scenario(seed.is_multiple_of(3))).system;
    let mut history = History::new(&system, system.random_configuration(seed)).unwrap();
    let daemon = Daemon::ALL[(seed / 5 % 4) as usize];
    let mut rng = Rng::new(seed);
    while history.end() < steps && !history.state().is_terminal() {
        history.random_step(daemon, &mut rng).unwrap();
    }
    history
}

fn states(history: &History) -> Vec<State> {
    history.line().iter().map(|&id| history.state_at(id)).collect()
}

/// Returns the nodes that move between step `step` and the next step.
fn movers(history: &History, step: usize) -> BTreeSet<Node> {
    history.tree().changes(history.line()[step + 1]).map(|change| change.node).collect()
}

fn naive_cycle(history: &History) -> Option<(usize, Fairness, Option<usize>)> {
    let states = states(history);
    let end = history.end();
    let nodes = history.system().network().nodes();
    let grade = |start: usize| {
        let moves = |node| (start..end).any(|step| movers(history, step).contains(&node));
        let times_enabled =
            |node| (start..end).filter(|&step| states[step].is_enabled(node)).count();
        let fairness = match nodes.clone().filter(|&node| !moves(node)).map(times_enabled).max() {
            None | Some(0) => Fairness::StronglyFair,
            Some(times) if times < end - start => Fairness::WeaklyFair,
            Some(_) => Fairness::Unfair,
        };
        let mut bound = 0;
        for (waiter, other) in
            nodes.clone().flat_map(|waiter| nodes.clone().map(move |other| (waiter, other)))
        {
            let mut overtaken = 0;
            for step in (start..end).chain(start..end) {
                let waits =
                    states[step].is_enabled(waiter) && !movers(history, step).contains(&waiter);
                overtaken = if waits {
                    overtaken + usize::from(movers(history, step).contains(&other))
                } else {
                    0
                };
                bound = bound.max(overtaken);
            }
        }
        (start, fairness, (fairness > Fairness::Unfair).then_some(bound))
    };
    let closes = |&start: &usize| {
        states[start].configuration() == states[end].configuration()
            && !states[start..].iter().any(State::is_legitimate)
    };
    (0..end).filter(closes).map(grade).max_by_key(|&(start, fairness, _)| (fairness, start))
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_kept_state_is_what_evaluation_gives(recipe: Recipe, seed: u64) {
        for state in states(&random_run(&recipe, seed, 12)) {
            let mut scratch = Scratch::default();
            let mut evaluator = state.evaluator(&mut scratch);
            prop_assert_eq!(state.is_legitimate(), evaluator.legitimate().unwrap());
            for node in state.system().network().nodes() {
                prop_assert_eq!(state.actions(node), evaluator.enabled_actions(node).unwrap());
                prop_assert_eq!(state.is_enabled(node), state.enabled().contains(&node));
            }
        }
    }

    #[test]
    fn rounds_follow_their_definition(recipe: Recipe, seed: u64) {
        let history = random_run(&recipe, seed, 12);
        let states = states(&history);
        let mut owed = Vec::new();
        let mut rounds = 0;
        for step in 0..history.end() {
            if owed.is_empty() {
                (owed, rounds) = (states[step].enabled_in_order(), rounds + 1);
            }
            owed.retain(|node| !movers(&history, step).contains(node) && states[step + 1].is_enabled(*node));
            prop_assert_eq!(states[step + 1].counts().rounds, rounds);
        }
    }

    #[test]
    fn loops_are_graded_as_by_their_definitions(recipe: Recipe, seed: u64, steps in 1..14usize) {
        let history = random_run(&recipe, seed, steps);
        prop_assert_eq!(history.cycle().map(|cycle| (cycle.start, cycle.fairness, cycle.bound)), naive_cycle(&history));
    }

    #[test]
    fn a_loop_is_found_from_wherever_the_cursor_stands_in_or_before_it(recipe: Recipe, seed: u64, here in 0..14usize) {
        let mut history = random_run(&recipe, seed, 14);
        let rank = |cycle: &Cycle| (cycle.start <= here, cycle.fairness);
        let later: Vec<_> = (here + 1..=history.end()).filter_map(|end| {
            history.seek(end);
            history.cycle()
        }).collect();
        history.seek(here);
        let found = history.cycle_ahead(u64::MAX, &Default::default()).unwrap();
        prop_assert_eq!(found, later.into_iter().rev().max_by_key(rank));
    }

    #[test]
    fn a_recorded_run_is_the_fast_run(recipe: Recipe, seed: u64) {
        let system = load(&recipe.scenario(true)).system.with_transform(seed % 3 == 0);
        let daemon = Daemon::ALL[(seed / 5 % 4) as usize];
        let start = system.random_configuration(seed);
        let kernels = crate::kernel::Kernels::for_tests(&system);
        if daemon == Daemon::Central && seed / 20 % 3 == 0 {
            kernels.compile();
        }
        let mut runner = Runner::new(State::new(&system, start.clone()).unwrap(), daemon, seed);
        runner.run(20).unwrap();
        let mut history = History::of_run(&system, start, daemon, seed, 20).unwrap();
        history.seek(usize::MAX);
        prop_assert_eq!((history.state().configuration(), history.state().counts()), (runner.state.configuration(), runner.state.counts()));
    }
}

#[test]
fn jumps_across_checkpoints_land_on_the_same_states() {
    let scenario = load("topology: ring(30)\nalgorithm: dijkstra-k");
    let mut history = History::new(&scenario.system, scenario.initial).unwrap();
    let mut rng = Rng::new(3);
    let summary = |state: &State| {
        (
            state.configuration().to_vec(),
            state.counts(),
            state.enabled().to_vec(),
            state.is_legitimate(),
        )
    };
    let mut passed = vec![summary(history.state())];
    for _ in 0..6000 {
        history.random_step(Daemon::Central, &mut rng).unwrap();
        passed.push(summary(history.state()));
    }
    for step in (0..50).map(|_| rng.index(passed.len())) {
        history.seek(step);
        assert_eq!(summary(history.state()), passed[step]);
    }
}

#[test]
fn a_failed_step_leaves_the_last_good_one() {
    let scenario = load(
        "topology: chain(1)\ninitial: {x: 2}\nalgorithm:\n  variables: {x: 0..2}\n  legitimate: 'false'\n  actions: {A: '2 / x > 0 -> x := x - 1'}",
    );
    let mut history = History::new(&scenario.system, scenario.initial).unwrap();
    let mut rng = Rng::new(0);
    history.random_step(Daemon::Central, &mut rng).unwrap();
    assert!(
        history
            .random_step(Daemon::Central, &mut rng)
            .unwrap_err()
            .to_string()
            .contains("division by zero")
    );
    assert_eq!(
        (history.end(), history.state().configuration(), history.state().enabled()),
        (1, &[1][..], &[Node::FIRST][..])
    );
}

#[test]
fn two_actions_with_one_effect_stay_distinct_and_no_loop_spans_an_edit() {
    let scenario = load(
        "topology: chain(1)\ninitial: {x: 0}\nalgorithm:\n  variables: {x: 0..1}\n  legitimate: 'false'\n  actions: {A: 'true -> x := 1', B: 'true -> x := 1'}",
    );
    let mut history = History::new(&scenario.system, scenario.initial).unwrap();
    for action in [0, 1, 0].map(ActionId::new) {
        history.seek(0);
        history
            .step(
                &[Move { node: Node::FIRST, action, draws: None }],
                Daemon::Central,
                &mut Rng::new(0),
            )
            .unwrap();
    }
    assert_eq!(history.tree().children(EntryId::ROOT).count(), 2);
    history.edit(&[Edit { node: Node::FIRST, values: vec![0] }]).unwrap();
    assert_eq!(history.cycle(), None);
}

#[test]
fn a_full_history_refuses_steps_until_it_is_pruned() {
    let scenario = load("topology: ring(5)\nalgorithm: token-ring");
    let mut history = History::new(&scenario.system, scenario.initial).unwrap();
    history.recorder.capacity.steps = 3000;
    let mut rng = Rng::new(0);
    let refusal =
        (0..4000).find_map(|_| history.random_step(Daemon::Central, &mut rng).err()).unwrap();
    assert!(
        refusal.headline().contains("limit of 3,000 steps") && history.end() == 3000,
        "{refusal}"
    );
    history.prune(history.line()[100], &Default::default()).unwrap();
    history.random_step(Daemon::Central, &mut rng).unwrap();
    assert_eq!(history.position(), 100);
}

#[test]
fn reaching_every_fork_in_any_order_replays_a_few_steps_for_each() {
    let scenario = load("topology: ring(5)\nalgorithm: token-ring");
    let mut history = History::new(&scenario.system, scenario.initial).unwrap();
    let mut rng = Rng::new(0);
    let mut counts = vec![history.state().counts()];
    for _ in 0..5000 {
        history.random_step(Daemon::Central, &mut rng).unwrap();
        counts.push(history.state().counts());
    }
    let rising: Vec<usize> = (0..5000).collect();
    let falling = rising.iter().rev().copied().collect();
    let random = rising.iter().map(|_| rng.index(5000)).collect();
    for (order, most_for_each) in [(rising, 1), (falling, 10), (random, 10)] {
        let mut recorder = history.recorder.clone();
        let mut forks = forks::ForkStates::default();
        let mut replayed = 0;
        for step in order {
            replayed += forks.go_to(&mut recorder, history.line()[step]);
            assert_eq!(
                (recorder.current, recorder.state.counts()),
                (history.line()[step], counts[step])
            );
            recorder.edit(&[Edit { node: Node::FIRST, values: vec![0] }]).unwrap();
        }
        assert!(replayed <= 5000 * most_for_each, "{replayed}");
    }
}
