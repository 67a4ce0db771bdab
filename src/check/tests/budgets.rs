//! One test for each budget in `Limits`. Each shows what changes when that budget runs out.

use super::agreement::{assert_agrees, options, random_system};
use super::reference::{Reference, every_configuration};
use crate::check::{
    Answer, Convergence, Engine, Finding, Guide, Limits, Options, Query, Report, Scope, Verdict,
    check,
};
use crate::error::{Result, Stop};
use crate::model::System;
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};
use crate::testing::{Recipe, load};

const WEAK: Query = Query::Verdict(Verdict::Weak);
const UNFAIR: Query = Query::Verdict(Verdict::SelfStabilizing(Fairness::Unfair));

fn bundled(algorithm: &str, nodes: usize) -> System {
    load(&format!("topology: ring({nodes})\nalgorithm: {algorithm}")).system
}

fn asking(queries: &[Query], limits: Limits) -> Options {
    Options { queries: queries.to_vec(), limits, ..Options::default() }
}

fn by_diagrams(queries: &[Query], limits: Limits) -> Options {
    Options { engine: Some(Engine::Symbolic), ..asking(queries, limits) }
}

fn run(system: &System, daemon: Daemon, options: &Options) -> Result<Report> {
    check(system, daemon, options, &Progress::default())
}

fn findings(system: &System, options: &Options) -> Vec<Finding> {
    run(system, Daemon::Central, options).unwrap().findings
}

fn first(system: &System, options: &Options) -> Finding {
    findings(system, options).remove(0)
}

#[test]
fn memory_and_transitions_each_stop_with_their_own_reason() {
    let system = bundled("dijkstra-k", 5);
    for (limits, reason) in [
        (Limits { memory: 100, ..Limits::DEFAULT }, Stop::Memory),
        (Limits { transitions: 100, ..Limits::DEFAULT }, Stop::Transitions),
    ] {
        let options = Options { engine: Some(Engine::Explicit), ..asking(&[UNFAIR], limits) };
        assert_eq!(run(&system, Daemon::Central, &options).unwrap_err().stop(), Some(reason));
    }
}

#[test]
fn diagrams_get_a_trial_only_past_a_small_instance_and_lose_it_by_their_work() {
    let system = bundled("dijkstra-k", 4);
    let engine = |small_instance, trial_per_transition| {
        let limits = Limits { small_instance, trial_per_transition, ..Limits::DEFAULT };
        let finding = first(&system, &asking(&[UNFAIR], limits));
        assert_eq!(finding.answer, Answer::Verdict(true));
        finding.engine
    };
    assert_eq!(engine(1 << 20, 1e6), Engine::Explicit);
    assert_eq!(engine(10, 1e6), Engine::Symbolic);
    assert_eq!(engine(10, 0.1), Engine::Explicit);
}

#[test]
fn a_trial_that_runs_out_anywhere_costs_no_answer_and_no_witness() {
    let system = bundled("token-ring", 4);
    let queries: Vec<Query> = Query::all().filter(|query| query.is_verdict()).collect();
    let answers = |trial_per_transition| {
        let limits = Limits { small_instance: 0, trial_per_transition, ..Limits::DEFAULT };
        findings(&system, &asking(&queries, limits))
    };
    let wanted = answers(0.0);
    let mut mixed = 0;
    for doubling in 0..40 {
        let found = answers(1.25f64.powi(doubling));
        for (found, wanted) in found.iter().zip(&wanted) {
            assert_eq!(found.answer, wanted.answer);
            assert_eq!(found.witness.is_some(), wanted.witness.is_some(), "{found:?}");
        }
        mixed += usize::from(found.iter().any(|it| it.engine != found[0].engine));
    }
    assert!(mixed > 0);
}

#[test]
fn a_search_from_one_configuration_gives_each_engine_a_short_trial() {
    // The whole space is too large to number, but this start reaches only a few configurations.
    let text = "topology: ring(40)\nalgorithm:\n  variables: {x: 0..3}\n  legitimate: terminal\n  \
        actions: {Up: 'id < 3 and x < 3 -> x := x + 1'}\n";
    let system = load(text).system;
    let engine = |short_search, short_trial| {
        let limits = Limits { short_search, short_trial, ..Limits::DEFAULT };
        let scope = Scope::ReachableFrom(vec![0; 40]);
        let finding = first(&system, &Options { scope, ..asking(&[Query::WorstSteps], limits) });
        assert_eq!(finding.answer, Answer::Length(Some(9)));
        finding.engine
    };
    assert_eq!(engine(1_000, 1 << 30), Engine::Explicit);
    assert_eq!(engine(10, 1 << 30), Engine::Symbolic);
    assert_eq!(engine(10, 10), Engine::Explicit);
}

#[test]
fn each_question_has_a_budget_of_its_own() {
    let system = bundled("dijkstra-k", 4);
    // The verdict comes first, and does the work that both figures share.
    let answers_all = |figures: &[Query], question| {
        let limits = Limits { question, ..Limits::DEFAULT };
        let options = by_diagrams(&[&[WEAK, UNFAIR], figures].concat(), limits);
        findings(&system, &options).iter().all(|finding| finding.stop.is_none())
    };
    let needed_alone = |figure| {
        let mut budgets = (20..80).map(|power| 1.25f64.powi(power) as u64);
        budgets.find(|&budget| answers_all(&[figure], budget)).unwrap()
    };
    let figures = [Query::BestSteps, Query::WorstSteps];
    let [best, worst] = figures.map(needed_alone);
    // The two figures together take clearly more than the larger of these budgets.
    assert!(best.min(worst) > best.max(worst) / 3, "{best} and {worst}");
    assert!(answers_all(&figures, best.max(worst)));
}

#[test]
fn a_question_that_is_named_has_no_budget() {
    let system = bundled("dijkstra-k", 4);
    let queries = [Query::BestSteps, Query::WorstSteps, Query::WorstMoves];
    let stops = |named: &[Query]| {
        let limits = Limits { question: 0, ..Limits::DEFAULT };
        let options = Options { named: named.to_vec(), ..by_diagrams(&queries, limits) };
        Vec::from_iter(findings(&system, &options).iter().map(|finding| finding.stop))
    };
    let stopped = Some(Stop::QuestionBudget);
    assert_eq!(stops(&[]), [stopped; 3]);
    assert_eq!(stops(&[Query::BestSteps]), [None, stopped, stopped]);
    assert_eq!(stops(&[Query::WorstMoves]), [stopped, None, None]);
}

#[test]
fn a_loop_past_the_witness_budget_costs_only_its_witness() {
    let text = "topology: chain(1)\nalgorithm:\n  variables: {x: 0..255}\n  legitimate: terminal\n  \
        actions: {Tick: 'true -> x := (x + 1) % 256'}\n";
    let system = load(text).system;
    let pseudo = [Query::Verdict(Verdict::Pseudo(Fairness::Unfair))];
    let found = |round_robin_moves, names_witnesses| {
        let limits = Limits { witness: 100, round_robin_moves, ..Limits::DEFAULT };
        let finding = first(&system, &Options { names_witnesses, ..by_diagrams(&pseudo, limits) });
        assert_eq!(finding.answer, Answer::Verdict(false));
        finding.witness.map(|witness| witness.lap().len()).ok_or(finding.unshown)
    };
    assert!(found(10, false).unwrap_err().unwrap().contains("within 100 operations"));
    assert_eq!(found(10, true), Ok(256));
    // A round-robin run that is long enough finds the loop before the search for a witness begins.
    assert_eq!(found(300, false), Ok(256));
}

#[test]
fn a_shortcut_past_its_budget_changes_the_words_but_not_the_verdict() {
    let system = bundled("coloring", 8);
    let words = |shortcut| {
        let options = by_diagrams(&[WEAK], Limits { shortcut, ..Limits::DEFAULT });
        let finding = run(&system, Daemon::Synchronous, &options).unwrap().findings.remove(0);
        assert_eq!(finding.answer, Answer::Verdict(false));
        finding.words
    };
    let all: Vec<String> = (0..24).map(|power| words(1 << power)).collect();
    assert!(all.iter().any(|words| words == "some configuration cannot converge"), "{all:?}");
    assert!(all[23].ends_with(" configurations cannot converge"), "{all:?}");
}

#[test]
fn no_budget_of_a_shortcut_or_an_alternation_changes_an_answer() {
    let mut cases = 0;
    for seed in 0..40 {
        let (system, text) = random_system(&Recipe::of_seed(seed), seed);
        let daemon = [Daemon::Synchronous, Daemon::Distributed][seed as usize % 2];
        if system.is_unbounded() {
            continue;
        }
        let reference = Reference::new(&system, daemon, every_configuration(&system));
        for budget in [0, 30, 300, 3_000] {
            let limits = Limits { shortcut: budget, first_alternation: budget, ..Limits::DEFAULT };
            let options =
                Options { engine: Some(Engine::Symbolic), limits, ..options(&system, seed) };
            assert_agrees(&run(&system, daemon, &options).unwrap(), &reference, &options, &text);
            cases += 1;
        }
    }
    assert!(cases >= 100, "{cases}");
}

#[test]
fn the_outlook_is_built_from_diagrams_only_within_its_budget() {
    let system = bundled("dijkstra-k", 4);
    let build = |outlook| {
        let limits = Limits { transitions: 0, outlook, ..Limits::DEFAULT };
        Guide::build(&system, Daemon::Central, &asking(&[], limits), &Progress::default())
    };
    assert_eq!(build(0).err().unwrap().stop(), Some(Stop::Transitions));
    assert_eq!(build(100).err().unwrap().stop(), Some(Stop::TrialBudget));
    let outlook = build(1 << 30).unwrap().outlook(&system.random_configuration(1)).unwrap();
    assert_eq!(outlook.convergence, Convergence::Certain);
}

#[test]
fn rounds_stop_at_their_comparisons_unless_they_are_named() {
    let system = bundled("dijkstra-k", 4);
    let stop = |round_comparisons, round_comparisons_per_transition, named: &[Query]| {
        let limits =
            Limits { round_comparisons, round_comparisons_per_transition, ..Limits::DEFAULT };
        let options = asking(&[Query::WorstRounds], limits);
        first(
            &system,
            &Options { named: named.to_vec(), engine: Some(Engine::Explicit), ..options },
        )
        .stop
    };
    assert_eq!(stop(0.0, 0.0, &[]), Some(Stop::QuestionBudget));
    assert_eq!(stop(1e6, 0.0, &[]), None);
    assert_eq!(stop(0.0, 1e3, &[]), None);
    assert_eq!(stop(0.0, 0.0, &[Query::WorstRounds]), None);
}

#[test]
fn the_curve_ends_with_its_transitions_unless_it_has_a_horizon() {
    let system = bundled("dijkstra-k", 4);
    let steps = |curve_transitions, horizon| {
        let limits = Limits { curve_transitions, ..Limits::DEFAULT };
        match first(&system, &Options { horizon, ..asking(&[Query::Curve], limits) }).answer {
            Answer::Curve(curve) => curve.min.len() - 1,
            other => panic!("{other:?}"),
        }
    };
    assert_eq!(steps(0.0, None), 1);
    assert_eq!(steps(0.0, Some(7)), 7);
    assert!(steps(1e9, None) > 1);
}
