//! Checks on one configuration of each orbit, against the reference.

use std::collections::BTreeSet;

use super::agreement::{assert_agrees, assert_witnesses_hold, options};
use super::reference::{Reference, every_configuration};
use super::scaled_down;
use crate::check::space::{Reduction, Symmetry};
use crate::check::{Answer, Options, Query, Report, Verdict, check, explicit};
use crate::error::{ErrorKind, Stop};
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::Daemon;
use crate::testing::{load, seeded};

fn scenario(topology: &str, action: &str, goal: &str) -> String {
    format!(
        "topology: {topology}\nalgorithm:\n  variables: {{x: 0..2}}\n  actions:\n    A: {action}\n  legitimate: {goal}\n"
    )
}

/// An anonymous algorithm that is driven by a random table.
fn anonymous(seed: u64) -> String {
    let mut rng = Rng::new(seed);
    let mut pick = |options: &[&'static str]| options[rng.index(options.len())];
    let topology = pick(&["ring(3)", "ring(4)", "complete(2)", "complete(4)"]);
    let seen = match topology.starts_with("ring") {
        true => pick(&["pred.x", "pred.x + 2 * succ.x", "sum(q.x for q in neighbors)"]),
        false => pick(&["max(q.x for q in neighbors)", "sum(q.x for q in neighbors)"]),
    };
    let statement = pick(&[
        "x := next",
        "x := next",
        "if coin(0.25) then x := next",
        "x := choose([next] + (q.x for q in neighbors))",
        "let q := choose(neighbors); let to := next; x := q.x; q.x := to",
    ]);
    let goal = pick(&[
        "terminal",
        "count(p for p in nodes if p.enabled) <= 1",
        "sum(p.x for p in nodes) % 3 == 0",
    ]);
    let extra = pick(&[
        "",
        "",
        "",
        "  assume: any(p.x == 0 for p in nodes)\n",
        "  fairness: actions\n",
        "  infinitely_often: x < 2\n",
    ]);
    let writes = if statement.contains("q.x :=") { "  writes: neighbors\n" } else { "" };
    let table: Vec<i64> = (0..9).map(|_| rng.index(5) as i64 - 2).collect();
    scenario(topology, &format!("next >= 0 -> {statement}"), goal)
        + &format!(
            "  constants: {{table: {table:?}}}\n  define:\n    next: table[3 * x + ({seen}) % 3]\n{extra}{writes}"
        )
}

#[test]
fn orbits_give_the_answers_of_the_whole_space() {
    let mut answered = BTreeSet::new();
    let mut groups = BTreeSet::new();
    for seed in 0..u64::from(seeded(250).cases) {
        let text = anonymous(seed);
        let system = load(&text).system;
        let system = system.with_transform(seed % 3 == 0 && system.network().len() == 2);
        let daemon =
            Some(Daemon::ALL[seed as usize % 4]).filter(|it| it.suits(&system)).unwrap_or_default();
        let mut options = scaled_down(&options(&system, seed));
        options.queries = options.wanted(&system).collect();
        let reduction = Reduction::of(&system, daemon, options.limits).unwrap();
        let mut report = Report::empty(daemon);
        explicit::answer_on_orbits(
            (&system, daemon),
            reduction,
            &options,
            &Progress::default(),
            &mut |part| match part.finding.answer {
                Answer::Unavailable => {
                    assert_eq!(part.finding.stop, Some(Stop::Unsupported), "{text}")
                }
                _ => part.add_to(&mut report),
            },
        )
        .unwrap();
        let options =
            Options { queries: report.findings.iter().map(|it| it.query).collect(), ..options };
        let reference = Reference::new(&system, daemon, every_configuration(&system));
        assert_agrees(&report, &reference, &options, &text);
        assert_witnesses_hold(&report, &reference, &text);
        answered.extend(options.queries.iter().map(|it| it.path()));
        groups.insert(format!("{:?}", Symmetry::of(&system)));
    }
    let wanted = [
        "self.unfair",
        "almost_sure.unfair",
        "worst_moves",
        "expected_moves",
        "holding_time",
        "convergence_curve",
    ];
    assert!(
        wanted.iter().all(|it| answered.contains(it)) && groups.len() == 3,
        "{answered:?} {groups:?}"
    );
}

#[test]
fn orbits_count_only_the_tosses_that_the_starts_reach() {
    let text = scenario("complete(2)", "x == 0 -> x := 1", "terminal")
        + "  assume: all(p.x == 0 for p in nodes)\n";
    let (system, daemon) = (load(&text).system.with_transform(true), Daemon::Central);
    let options = Options::only(&[Query::Configurations], Options::default().limits);
    let reduction = Reduction::of(&system, daemon, options.limits).unwrap();
    let mut report = Report::empty(daemon);
    let note = &mut |part: crate::check::part::Part| part.add_to(&mut report);
    explicit::answer_on_orbits((&system, daemon), reduction, &options, &Progress::default(), note)
        .unwrap();
    // A node has 0 with either toss, or else it has 1 and has won its toss.
    assert_eq!(report.count(Query::Configurations), Some(&9u8.into()));
}

#[test]
fn whatever_tells_nodes_apart_leaves_less_symmetry() {
    use Symmetry::{AllPermutations, Rotations, RotationsAndReflections};
    let any = "any(q.x == x for q in neighbors) -> x := choose(0..2)";
    let rows = [
        ("complete(4)", any, "terminal", Some(AllPermutations)),
        ("complete(4)", any, "sorted(p.x for p in nodes)[0] == 1", Some(AllPermutations)),
        ("ring(5)", any, "terminal", Some(RotationsAndReflections)),
        ("ring(5)", "x == pred.x -> x := 0", "terminal", Some(Rotations)),
        ("chain(4)", any, "terminal", None),
        ("ring(5)", "x == id -> x := 0", "terminal", None),
        ("complete(4)", "x == first(neighbors).x -> x := 0", "terminal", None),
        ("complete(4)", "x == 0 -> x := argmin(q.x for q in neighbors).x", "terminal", None),
        ("complete(4)", "x == 0 -> for q in neighbors do x := q.x", "terminal", None),
        (
            "complete(4)",
            "x == 0 -> let all := (q.x for q in neighbors); x := all[1]",
            "terminal",
            None,
        ),
        ("complete(4)", "any(port(q) == q.x for q in neighbors) -> x := 0", "terminal", None),
        ("ring(5)", any, "p0.x == 0", None),
        ("ring(5)", any, "first(nodes).x == 0", None),
        ("complete(3)", any, "(p.x for p in nodes) == [0, 1, 2]", None),
        ("complete(3)", any, "terminal\n  inputs: {root: id == 0}", None),
        ("complete(3)", any, "terminal\n  assume: p1.x == 0", None),
    ];
    for (topology, action, goal, symmetry) in rows {
        let text = scenario(topology, action, goal);
        assert_eq!(Symmetry::of(&load(&text).system), symmetry, "{text}");
    }
}

#[test]
fn a_representative_does_not_hide_an_error_of_its_orbit() {
    let options = scaled_down(&Options::only(&[Query::Verdict(Verdict::Weak)], Default::default()));
    let outcome = |goal| {
        let system = load(&scenario("complete(3)", "x > 0 -> x := 0", goal)).system;
        check(&system, Daemon::Central, &options, &Progress::default())
            .map(drop)
            .map_err(|it| it.kind())
    };
    // A representative has its 0 first, which decides `any` before it meets the 2.
    assert_eq!(
        outcome("all(p.x > 0 for p in nodes) or any(2 / (2 - p.x) == 1 for p in nodes)"),
        Err(ErrorKind::Evaluation)
    );
    // Here the second item is never evaluated, although the orbits evaluate it.
    assert_eq!(outcome("any(1 / it == 1 for it in [1, 0])"), Ok(()));
}
