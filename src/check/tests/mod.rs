//! Cases whose answers are worked out on paper. They reach corners that small random cases do not.

mod accuracy;
mod adversary;
mod agreement;
mod budgets;
mod captions;
mod engines;
mod meeting_runs;
mod meetings;
mod networks;
mod orbits;
mod properties;
mod reference;
mod validation;

use super::tuning::Tuning;
use super::{Aim, Answer, Limits, Options, Query, Report, check, hint};
use crate::error::ErrorKind;
use crate::execution::History;
use crate::model::System;
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::{Daemon, Fairness};
use crate::testing::load;

/// Lowers the thresholds, so that small instances also use the methods meant for large ones.
fn scaled_down(options: &Options) -> Options {
    let limits = Limits {
        round_robin_moves: 5,
        first_alternation: 16,
        first_round: 16,
        new_extremes: 300,
        ..options.limits
    };
    Options { limits, tuning: Tuning::SMALL, ..options.clone() }
}

fn report(system: &System, daemon: Daemon, options: &Options) -> Report {
    check(system, daemon, &scaled_down(options), &Progress::default())
        .unwrap_or_else(|error| panic!("{error}"))
}

fn holds(report: &Report, query: Query) -> bool {
    report.get(query).unwrap().answer == Answer::Verdict(true)
}

/// One field for a lone node with a counter that is legitimate at 0.
fn counter(top: u32, actions: &str, query: Query) -> Answer {
    let text = format!(
        "topology: chain(1)\nalgorithm:\n  variables: {{x: 0..{top}}}\n  actions: {{{actions}}}\n  legitimate: nodes[0].x == 0\n"
    );
    let options = Options { queries: vec![query], witnesses: false, ..Options::default() };
    report(&load(&text).system, Daemon::Central, &options).findings.remove(0).answer
}

#[test]
fn long_executions_outgrow_narrow_cells() {
    for top in [254, 255, 256, 70_000] {
        let climbs = format!("Up: 'x > 0 -> x := (x + 1) % {}'", top + 1);
        assert_eq!(counter(top, &climbs, Query::WorstSteps), Answer::Length(Some(top)));
        assert_eq!(counter(top, &climbs, Query::BestSteps), Answer::Length(Some(top)));
    }
}

#[test]
fn a_long_loop_is_not_taken_for_a_long_path() {
    assert_eq!(
        counter(1000, "Up: 'x > 0 -> x := x % 1000 + 1'", Query::WorstSteps),
        Answer::Length(None)
    );
}

#[test]
fn an_error_in_any_configuration_stops_the_check() {
    // The hub reads too much to be tabulated, and a loop is found long before the faulty configuration.
    let text = "topology: star(20)\nalgorithm:\n  variables: {b: bool}\n  legitimate: 'false'\n  actions:\n    A: id == 0 -> b := 1 / count(q for q in neighbors if not q.b) > 0\n";
    let options =
        Options { queries: vec![Query::WorstSteps], witnesses: false, ..Options::default() };
    let error =
        check(&load(text).system, Daemon::Central, &options, &Progress::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Evaluation);
    let error = error.to_string();
    assert!(error.contains("division by zero") && error.contains("action A at node p0"), "{error}");
}

#[test]
fn a_cancelled_check_gives_no_report() {
    let progress = Progress::default();
    progress.cancel();
    let system = load("topology: ring(5)\nalgorithm: token-ring").system;
    let error = check(&system, Daemon::Central, &Options::default(), &progress).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
fn hints_on_a_large_ring_say_that_the_search_gave_up() {
    let scenario = load("topology: ring(60)\nalgorithm: dijkstra-k");
    let mut history = History::new(&scenario.system, scenario.initial).unwrap();
    let ask =
        |aim| hint(history.state(), Daemon::Central, aim, None, &Progress::default()).unwrap();
    let endless = ask(Aim::Loop(Fairness::Unfair));
    let hostile = ask(Aim::Hostile(0));
    let converging = ask(Aim::Converge);
    assert!(endless.steps.is_empty() && hostile.steps.len() == 1);
    assert!(
        [&endless, &hostile, &converging]
            .iter()
            .all(|hint| !hint.is_exact && hint.words.contains("gave up"))
    );
    converging
        .steps
        .iter()
        .for_each(|moves| history.step(moves, Daemon::Central, &mut Rng::new(0)).unwrap());
    assert!(history.state().is_legitimate());
}
