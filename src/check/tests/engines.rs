//! The symbolic engine against the reference, and `--closed` on both engines.

use proptest::prelude::*;

use super::agreement::{assert_agrees, assert_witnesses_hold, options, random_system};
use super::captions::assert_captions_hold;
use super::reference::{Reference, every_configuration};
use super::{report, scaled_down};
use crate::check::{
    Aim, Answer, Convergence, Engine, Guide, Limits, Options, Query, Report, check, hint,
};
use crate::execution::History;
use crate::model::System;
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::{Daemon, Fairness};
use crate::testing::{Recipe, load, random_table, seeded};

/// Checks with the symbolic engine, and without a budget on any question.
pub fn by_diagrams(system: &System, daemon: Daemon, options: &Options) -> Report {
    let options = Options {
        engine: Some(Engine::Symbolic),
        named: options.queries.clone(),
        ..options.clone()
    };
    let report = report(system, daemon, &options);
    assert_eq!(report.unshown, []);
    report
}

#[test]
fn diagrams_tell_levels_of_fairness_and_of_service_apart() {
    for seed in 0..u64::from(seeded(300).cases) {
        let goal =
            ["terminal", "terminal", "true\n  infinitely_often: next != x", "nodes[0].x == 0"]
                [seed as usize % 4];
        let text = random_table(seed).replace("terminal", goal);
        let text = if seed % 4 > 1 { text.replace("-1", "1") } else { text };
        let system = load(&text).system;
        let daemon = Daemon::ALL[[0, 1, 3][seed as usize % 3]];
        let queries = Query::all().filter(|query| query.is_verdict()).collect();
        let options = Options { queries, ..Options::default() };
        let report = by_diagrams(&system, daemon, &options);
        let reference = Reference::new(&system, daemon, every_configuration(&system));
        assert_agrees(&report, &reference, &options, &text);
        assert_witnesses_hold(&report, &reference, &text);
    }
}

#[test]
fn rounds_are_finite_under_an_unfair_loop_as_in_the_reference() {
    let mut finite_despite_a_loop = 0;
    for seed in 0..u64::from(seeded(600).cases) {
        let text = random_table(seed)
            .replace("next != x ->", if seed % 2 == 0 { "next != x ->" } else { "true ->" });
        let text = text.replace("terminal", "terminal or nodes[0].x == 0");
        let system = load(&text).system;
        let daemon = Daemon::ALL[[0, 1, 3][seed as usize % 3]];
        let queries = vec![Query::WorstSteps, Query::WorstRounds];
        let options = Options { queries, ..Options::default() };
        let report = report(&system, daemon, &options);
        let reference = Reference::new(&system, daemon, every_configuration(&system));
        assert_agrees(&report, &reference, &options, &text);
        assert_witnesses_hold(&report, &reference, &text);
        let is_infinite = |place: usize| report.findings[place].answer == Answer::Length(None);
        finite_despite_a_loop += usize::from(is_infinite(0) && !is_infinite(1));
    }
    assert!(finite_despite_a_loop >= 5, "{finite_despite_a_loop}");
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn diagrams_agree_with_the_reference(recipe: Recipe, seed: u64) {
        let (system, text) = random_system(&recipe, seed);
        prop_assume!(!system.is_unbounded());
        for daemon in Daemon::ALL {
            let reference = Reference::new(&system, daemon, every_configuration(&system));
            let options = options(&system, seed);
            let report = by_diagrams(&system, daemon, &options);
            assert_agrees(&report, &reference, &options, &text);
            assert_witnesses_hold(&report, &reference, &text);
        }
    }

    #[test]
    fn both_engines_find_the_closed_subset(recipe: Recipe, seed: u64) {
        let (system, text) = random_system(&recipe, seed);
        let daemon = Daemon::ALL[(seed / 11 % 4) as usize];
        let mut reference = Reference::new(&system, daemon, every_configuration(&system));
        let closed = reference.closed_subset();
        let options = options(&system, seed);
        let size = closed.iter().filter(|&&is| is).count();
        let offered = (closed != reference.legitimate && size > 0).then(|| size.into());
        let by_each = |options: &Options| {
            let symbolic = (!system.is_unbounded()).then(|| by_diagrams(&system, daemon, options));
            symbolic.into_iter().chain([report(&system, daemon, options)])
        };
        for report in by_each(&options) {
            prop_assert_eq!(&report.closed_subset, &offered, "{}", text);
        }
        reference.legitimate = closed;
        for report in by_each(&Options { closed: true, ..options.clone() }) {
            assert_agrees(&report, &reference, &options, &text);
            assert_captions_hold(&report, &reference, &text);
        }
    }

    #[test]
    fn diagrams_know_whether_each_configuration_converges_and_by_which_steps(recipe: Recipe, seed: u64) {
        let (system, text) = random_system(&recipe, seed);
        let progress = Progress::default();
        prop_assume!(!system.is_unbounded());
        let daemon = Daemon::ALL[(seed / 11 % 4) as usize];
        let no_room = Options { limits: Limits { memory: 0, transitions: 0, outlook: u64::MAX, ..Limits::DEFAULT }, ..Options::default() };
        let guide = Guide::build(&system, daemon, &scaled_down(&no_room), &progress).unwrap();
        let table = Guide::build(&system, daemon, &Options::default(), &progress).unwrap();
        let reference = Reference::new(&system, daemon, every_configuration(&system));
        for (at, (fewest, most)) in reference.configurations.iter().zip(reference.fewest().into_iter().zip(reference.most(|_| 1.0))) {
            let convergence = if most.is_finite() { Convergence::Certain } else if fewest.is_finite() { Convergence::Possible } else { Convergence::Impossible };
            prop_assert_eq!(guide.outlook(at).unwrap().convergence, convergence, "{}", text);
            prop_assert_eq!(guide.outlook(at).unwrap().loop_ahead, table.outlook(at).unwrap().loop_ahead, "{}", text);
        }
        let follow = |aim, guide| {
            let mut history = History::new(&system, system.random_start(seed).unwrap()).unwrap();
            let hint = hint(history.state(), daemon, aim, guide, &progress).unwrap();
            hint.steps.iter().for_each(|moves| history.step(moves, daemon, &mut Rng::new(0)).unwrap());
            history
        };
        let [ours, theirs] = [Some(&guide), None].map(|guide| follow(Aim::Converge, guide).state().is_legitimate());
        prop_assert_eq!(ours, theirs, "{}", text);
        for fairness in Fairness::ALL {
            let [ours, theirs] = [Some(&guide), None].map(|guide| follow(Aim::Loop(fairness), guide));
            prop_assert_eq!(ours.end() == 0, theirs.end() == 0, "{}", text);
            prop_assert!(ours.end() == 0 || ours.cycle().unwrap().fairness >= fairness);
        }
    }
}

#[test]
fn both_guides_find_the_same_fairest_loop_ahead() {
    let no_room = Limits { memory: 0, transitions: 0, outlook: u64::MAX, ..Limits::DEFAULT };
    let mut kinds = Vec::new();
    for seed in 0..u64::from(seeded(200).cases) {
        let system = load(&crate::testing::random_table(seed)).system;
        let [diagrams, table] = [no_room, Limits::DEFAULT].map(|limits| {
            let options = Options { limits, ..Options::default() };
            Guide::build(&system, Daemon::ALL[seed as usize % 4], &options, &Progress::default())
                .unwrap()
        });
        for at in every_configuration(&system) {
            let [found, wanted] = [&diagrams, &table].map(|it| it.outlook(&at).unwrap().loop_ahead);
            assert_eq!(found, wanted, "seed {seed}");
            kinds.extend((!kinds.contains(&found)).then_some(found));
        }
    }
    assert_eq!(kinds.len(), 4, "{kinds:?}");
}

#[test]
fn diagrams_report_an_error_with_its_configuration() {
    let text = "topology: ring(50)\nalgorithm:\n  variables: {x: 0..2}\n  legitimate: terminal\n  actions:\n    A: id == 7 and x > pred.x -> x := 1 / (x + succ.x - 4) % 3\n";
    let error =
        check(&load(text).system, Daemon::Central, &Options::default(), &Progress::default());
    let error = error.unwrap_err().to_string();
    assert!(
        error.contains("division by zero")
            && error.contains("at node p7")
            && error.contains("p7, p6, p8 have x: [2, 0, 2]"),
        "{error}"
    );
}
