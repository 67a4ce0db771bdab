//! Probability 1 against a daemon, expected moves and rounds, the holding time, and bounds on them.

use serde_json::json;

use crate::check::assert_matches;
use crate::{Folder, json, refusal, stabex, stdout};

/// The figures come from an independent program.
#[test]
fn the_known_reports_are_reproduced() {
    let rows = [
        ("herman", [true; 3], [48.0, 31.45328618], [6.85714286, 4.4933266]),
        ("token-walks --set n=7", [true; 3], [21.0, 14.38582677], [4.97321859, 4.24193939]),
        (
            "token-ring --set n=5 --daemon distributed",
            [false; 3],
            [5.46666667, 2.96666667],
            [1.69169128, 1.08749502],
        ),
        (
            "population-ranking --set n=4",
            [false, true, true],
            [22.0, 12.734375],
            [3.19892624, 2.03900674],
        ),
        ("stop-and-wait", [false, false, true], [10.44, 5.78170999], [5.57263158, 3.10804524]),
    ];
    for (arguments, [unfair, weakly, strongly], moves, rounds) in rows {
        let wanted = json!({
            "almost_sure": {"unfair": unfair, "weakly_fair": weakly, "strongly_fair": strongly},
            "expected_moves": {"max": moves[0], "mean": moves[1]},
            "expected_rounds": {"max": rounds[0], "mean": rounds[1]},
            "holding_time": null,
            "silent": false,
        });
        let command: Vec<_> =
            ["check", "--only", "all"].into_iter().chain(arguments.split(' ')).collect();
        assert_matches(&json(&command), &wanted, arguments);
    }
}

/// From 1 it takes 3 steps on average to fall to 0, and from 2 it takes 6. Nothing leaves 3.
const FALLING: &str = "
params: {top: 2}
topology: chain(1)
algorithm:
  variables: {x: 0..top}
  actions:
    Fall: x in [1, 2] -> if coin(1 / 3) then x := x - 1
    Rise: x == 0 -> x := 2
  legitimate: nodes[0].x > 0
";

#[test]
fn the_holding_time_has_its_least_and_its_greatest_value() {
    let folder = Folder::new();
    let file = folder.write("fall.yaml", FALLING);
    for (top, max) in [("top=2", json!(6.0)), ("top=3", json!(null))] {
        assert_matches(
            &json(&["check", &file, "--set", top]),
            &json!({"holding_time": {"min": 3.0, "max": max}}),
            top,
        );
    }
    assert!(
        stdout(&["check", &file])
            .replace('\n', " ")
            .contains("stays legitimate for at least 3 steps")
    );
    stabex(&["check", &file, "--bound", "holding_time >= 3"]).assert().success();
    stabex(&["check", &file, "--bound", "holding_time > 3"]).assert().code(1);
}

#[test]
fn a_bound_on_an_expectation_divides_exactly() {
    // Five tokens need 10 steps.
    let fit = |bound| {
        let output = stabex(&[
            "check",
            "token-walks",
            "--set=n=5",
            "--only=weak",
            "--json",
            "--bound",
            bound,
        ])
        .output()
        .unwrap();
        let found =
            &serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["bounds"][0];
        (output.status.code().unwrap(), found["limit"].as_f64().unwrap(), found["tight"] == true)
    };
    assert_eq!(fit("expected_steps <= N / 2 * (N - 1)"), (0, 10.0, true));
    assert_eq!(fit("expected_steps < 10"), (1, 10.0, false));
    assert_eq!(fit("expected_moves <= 10.5"), (0, 10.5, false));
    assert_eq!(
        fit("expected_rounds <= sum(1 / 2 ^ k for k in 0..2) + max(N / 4, 1)"),
        (0, 3.0, false)
    );
    assert_eq!(fit("best_steps <= N / 2 * (N - 1)").1, 8.0);
    assert!(
        refusal(&["check", "token-walks", "--bound", "expected_steps <= N / 2 % 3"])
            .contains("needs an integer")
    );
}

#[test]
fn a_survey_finds_the_highest_expectation_and_merges_it() {
    let folder = Folder::new();
    let survey = [
        "survey",
        "token-walks",
        "--nodes=4",
        "--only=expected_steps,almost_sure.unfair,holding_time,silent",
    ];
    let whole = json(&survey);
    let size = &whole["sizes"][0];
    let topology = size["found_on"]["expected_steps"].to_string();
    let there = json(&["check", "token-walks", "--topology", &topology, "--only=expected_steps"]);
    let wanted = json!({"expected_steps": {"max": there["expected_steps"]["max"]}, "holding_time": null, "silent": false});
    assert_matches(&size["report"], &wanted, &topology);
    // The ring has 6, and a chain is slower.
    assert!(there["expected_steps"]["max"].as_f64().unwrap() > 6.5);
    let shards = ["1/2", "2/2"]
        .map(|it| folder.write(&it[..1], stdout(&[&survey[..], &["--shard", it]].concat())));
    assert_eq!(json(&["merge", &shards[0], &shards[1]]), whole);
}

#[test]
fn a_population_is_checked_by_its_orbits() {
    // With k leaders, a step removes one with probability k(k - 1) / (n(n - 1)), which sums to (n - 1)^2 steps.
    let text = "
topology: complete(40)
algorithm:
  writes: neighbors
  variables: {leader: bool}
  assume: any(p.leader for p in nodes)
  actions:
    Meet: true -> let other := choose(neighbors); if leader then other.leader := false
  legitimate: count(p for p in nodes if p.leader) == 1
";
    let folder = Folder::new();
    let report = json(&["check", &folder.write("duel.yaml", text)]);
    let wanted = json!({"configurations": (1u64 << 40) - 1, "legitimate": 40, "weak": true, "best_steps": 39, "expected_steps": {"max": 39.0 * 39.0}});
    assert_matches(&report, &wanted, "40 agents");
    assert!(report["unavailable"]["self.weakly_fair"].is_string(), "{report}");
}

#[test]
fn few_starts_in_a_large_space_are_listed() {
    let text = "
topology: ring(12)
algorithm:
  variables: {x: 0..99, n: 0.. from 0..99}
  assume: all(p.n == 7 and p.x <= 1 for p in nodes)
  actions: {Clear: x > 0 -> x := 0}
  legitimate: terminal
";
    let folder = Folder::new();
    let report = json(&["check", &folder.write("few.yaml", text), "--only=expected_steps"]);
    assert_matches(
        &report,
        &json!({"configurations": 4096, "expected_steps": {"max": 12.0, "mean": 6.0}}),
        "few",
    );
    let faults = json(&[
        "check",
        "dijkstra-k",
        "--set=n=12",
        "--faults=1",
        "--only=legitimate",
        "--engine=explicit",
    ]);
    assert_eq!(faults["legitimate"], 12 + 12 * 11 * 11);
}
