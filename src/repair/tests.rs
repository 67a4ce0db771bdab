//! The search is compared with the checker alone, and is kept from emptying its task.

use std::sync::Mutex;

use super::edits::rewrites;
use super::listing::edits;
use super::replay::Trace;
use super::*;
use crate::check::{Limits, Options, Query, Verdict, check};
use crate::model::Scratch;
use crate::progress::Progress;
use crate::scenario::{Scenario, bundled};
use crate::schedule::Fairness;
use crate::testing::load;

const STABILIZES: Query = Query::Verdict(Verdict::SelfStabilizing(Fairness::Unfair));

fn text_of(name: &str) -> String {
    bundled::find(name).unwrap().standalone()
}

fn findings(
    scenario: &Scenario,
    required: &[Query],
    most_edits: usize,
    threads: usize,
) -> Findings {
    let task = Task {
        scenario: scenario.clone(),
        instances: vec![scenario.clone()],
        surveys: Vec::new(),
        neighbors: Vec::new(),
        required: required.to_vec(),
        bounds: Vec::new(),
        most_edits,
        pool: rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(),
    };
    let findings = Mutex::default();
    search(&task, &findings, &Progress::default()).unwrap();
    findings.into_inner().unwrap()
}

fn new_rules(findings: &Findings) -> Vec<String> {
    let rule =
        |it: &Rewrite| format!("{}: {}", it.rule.name, it.new.as_deref().unwrap_or("dropped"));
    findings
        .repairs
        .iter()
        .map(|it| Vec::from_iter(it.rewrites.iter().map(rule)).join(" | "))
        .collect()
}

#[test]
fn each_exercise_gets_its_repair_on_any_number_of_threads() {
    for (name, best) in [
        ("exercise-ring", "K: N - 1"),
        ("exercise-coloring", "Tidy: dropped"),
        (
            "exercise-matching",
            "Withdraw: choice != none and not matched and choice.choice != none -> choice := none",
        ),
        ("exercise-distances", "Update: d != depth -> d := depth"),
    ] {
        let [one, three] =
            [1, 3].map(|threads| findings(&load(&text_of(name)), &[STABILIZES], 1, threads));
        assert_eq!(new_rules(&one)[0], best);
        assert_eq!((new_rules(&one), one.candidates), (new_rules(&three), three.candidates));
    }
}

#[test]
fn replays_and_runs_reject_only_what_the_checker_rejects() {
    let strongly_fair = Query::Verdict(Verdict::SelfStabilizing(Fairness::StronglyFair));
    let synchronous = format!("daemon: synchronous\n{}", text_of("exercise-matching"));
    let assuming = text_of("exercise-distances")
        .replace("  legitimate:", "  assume: all(p.d > 0 for p in nodes)\n  legitimate:");
    for (text, query) in [
        (text_of("exercise-matching"), STABILIZES),
        (text_of("exercise-matching"), strongly_fair),
        (text_of("exercise-coloring"), Query::Verdict(Verdict::Weak)),
        (synchronous, STABILIZES),
        (assuming.replace("grid(3, 2)", "chain(4)"), STABILIZES),
    ] {
        let scenario = load(&text);
        let rules = scenario.rule_texts();
        let options = Options { witnesses: true, ..Options::only(&[query], Limits::BRIEF) };
        let (mut traces, mut by_replay, mut by_run, mut passing) = (Vec::<Trace>::new(), 0, 0, 0);
        for edit in edits(&scenario, &rules, true)
            .all
            .iter()
            .filter(|it| it.kind != EditKind::DomainSize)
            .take(1_000)
        {
            let Ok(edited) = scenario.with_rules(&rewrites(&rules, &[edit]).unwrap()) else {
                continue;
            };
            let scratch = &mut Scratch::default();
            let is_replayed = traces.iter().any(|it| it.refutes(&edited.system, scratch));
            let is_run = runs::refute(&edited, &[query], scratch);
            (by_replay, by_run) =
                (by_replay + usize::from(is_replayed), by_run + usize::from(is_run));
            let Ok(report) = check(&edited.system, edited.daemon, &options, &Progress::default())
            else {
                continue;
            };
            let finding = report.get(query).unwrap();
            if finding.answer == crate::check::Answer::Verdict(true) {
                assert!(!is_replayed && !is_run, "{:?}", rewrites(&rules, &[edit]).unwrap()[0].new);
                passing += 1;
            } else if !is_replayed {
                traces
                    .extend(finding.witness.iter().filter_map(|it| Trace::of(query, it).unwrap()));
            }
        }
        assert!(
            by_replay > 10 && by_run > 10,
            "{by_replay}, {by_run} and {passing} for {}",
            scenario.name
        );
    }
}

#[test]
fn what_the_goal_reads_is_left_alone() {
    let broken = text_of("mis")
        .replace("any(q.member for", "all(q.member for")
        .replace("Leave: member and covered", "Leave: member and not covered");
    let scenario = load(&broken);
    let rules = scenario.rule_texts();
    let listed = edits(&scenario, &rules, true);
    assert_eq!(listed.frozen, ["covered"]);
    assert!(
        listed
            .all
            .iter()
            .all(|edit| ["Join", "Leave", "chosen"].contains(&&rules[edit.rule].name[..]))
    );
    assert!(
        !listed.all.iter().any(|edit| rewrites(&rules, &[edit]).unwrap()[0]
            .new
            .iter()
            .any(|it| it.contains("id"))),
        "it is anonymous"
    );
}

#[test]
fn an_algorithm_that_kept_moving_comes_to_rest_only_if_that_is_required() {
    let restless =
        load(&text_of("mis").replace("Join: not member and not covered", "Join: not covered"));
    let refused = findings(&restless, &[STABILIZES], 1, 1);
    assert!(refused.repairs.is_empty() && refused.silencing > 0);
    let allowed = findings(&restless, &[STABILIZES, Query::Verdict(Verdict::Silent)], 1, 1);
    assert_eq!(new_rules(&allowed)[0], "Join: not covered and not member -> member := true");
}

#[test]
fn with_the_goal_terminal_the_least_change_of_the_goal_comes_first() {
    let broken = load(&text_of("coloring").replace("if c not in taken", "if c in taken"));
    let found = findings(&broken, &[STABILIZES], 1, 2);
    assert_eq!(found.repairs[0].goal_change, Some(GoalChange::Listed { gained: 0, lost: 0 }));
    assert!(
        new_rules(&found).iter().any(|it| it.contains("if c not in taken")),
        "{:?}",
        new_rules(&found)
    );
    assert!(!new_rules(&found).contains(&"Recolor: dropped".to_owned()));
}

#[test]
fn two_faults_need_two_edits() {
    let text = "topology: chain(3)\nalgorithm:\n  variables: {x: 0..2, y: 0..2}\n  legitimate: all(p.x == 0 and p.y == 2 for p in nodes)\n  actions:\n    \
                Down: x > 1 -> x := x - 1\n    Up: y < 1 -> y := y + 1\n";
    let one = findings(&load(text), &[STABILIZES], 1, 2);
    assert!(one.repairs.is_empty() && !one.is_at_limit() && one.tried[&EditKind::Comparison] > 0);
    let two = findings(&load(text), &[STABILIZES], 2, 2);
    assert_eq!(new_rules(&two)[0], "Down: x >= 1 -> x := x - 1 | Up: y <= 1 -> y := y + 1");
}
