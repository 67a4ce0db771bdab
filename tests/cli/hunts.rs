//! What the shell says to a hunter: the loops of a file, the witness of an error, and all errors at once.

use serde_json::json;

use crate::{Folder, case, json, refusal, stdout};

const BLINKERS: &str = "topology: chain(2)\ninitial: {x: 0}\nalgorithm:\n  variables: {x: 0..99}\n  \
    actions: {Blink: true -> x := 1 - x}\n  legitimate: 'false'\n";

#[test]
fn a_loop_on_another_branch_is_listed_once() {
    let report = json(&["replay", &case("total-domination")]);
    let wanted = json!({
        "start": 3, "length": 12, "weakly_fair": true, "strongly_fair": true, "central": true,
        "synchronous": false, "bound": 1, "starved": [], "branch": 2,
    });
    assert_eq!((&report["cycle"], &report["loops"]), (&json!(null), &json!([wanted])));
    assert!(stdout(&["replay", &case("total-domination")]).contains("branch 2, steps 3 to 15"));
}

#[test]
fn the_fairest_loop_comes_first_and_laps_count_once() {
    let folder = Folder::new();
    let steps =
        "steps: [p0, p0, p0, p0, p0]\nbranches: [{from: 0, steps: [p1, p0, p1, p0, p1, p0]}]";
    let report = json(&["replay", &folder.write("s.yaml", format!("{BLINKERS}{steps}"))]);
    let loops = report["loops"].as_array().unwrap().iter();
    let loops: Vec<_> =
        loops.map(|it| json!([it["branch"], it["length"], it["strongly_fair"]])).collect();
    assert_eq!(loops, [json!([1, 4, true]), json!([0, 2, false])]);
    assert!(report.get("may_have_more_loops").is_none());
}

#[test]
fn a_long_run_lists_64_loops_and_says_that_there_may_be_more() {
    let folder = Folder::new();
    let source = folder.write("s.yaml", BLINKERS.replace("chain(2)", "ring(4)"));
    let saved = folder.path("run.yaml");
    stdout(&["run", &source, "--seed", "1", "--max-steps", "2000", "--save", &saved]);
    let report = json(&["replay", &saved]);
    assert_eq!(
        (report["loops"].as_array().unwrap().len(), &report["may_have_more_loops"]),
        (64, &json!(true))
    );
}

#[test]
fn an_error_of_evaluation_has_a_witness_under_either_engine() {
    for (rule, engine) in
        [("x > 0 -> x := x + 1", "explicit"), ("6 / (2 - x) > 9 -> skip", "symbolic")]
    {
        let folder = Folder::new();
        let text = format!(
            "topology: chain(2)\nalgorithm:\n  variables: {{x: 0..2}}\n  actions: {{A: {rule}}}\n  legitimate: terminal"
        );
        let arguments = [
            "check",
            &folder.write("s.yaml", text),
            "--engine",
            engine,
            "--witness",
            &folder.path("w"),
        ];
        assert!(refusal(&arguments).contains("error.yaml` opens this configuration"));
        let witness = folder.path("w/error.yaml");
        assert!(std::fs::read_to_string(&witness).unwrap().contains("x: [2, 0]"));
        assert!(refusal(&["run", &witness]).contains("at node p0"));
    }
}

#[test]
fn independent_errors_are_reported_together_and_their_consequences_are_not() {
    let text = "\
deamon: central
topology: ring(4)
seed: abc
algorithm:
  variables:
    x: 0..K
    s: [idle, idle]
    y: bool
  define:
    low: x < < 2
    high: z > 1
  actions:
    A: low -> x := x + 1
    B: high and s == idle -> skip
    C: y -> y := 3
    D: y -> y := 3
  legitimate: all(p.q for p in nodes)
  badges: [low, high]
";
    let folder = Folder::new();
    let message = refusal(&["check", &folder.write("s.yaml", text)]);
    let places = message.split("s.yaml:").skip(1).map(|rest| rest.split(':').next().unwrap());
    assert_eq!(
        places.collect::<Vec<_>>(),
        ["1", "3", "6", "7", "10", "11", "15", "16", "17"],
        "{message}"
    );
}
