//! `check --shrink`, `check A B`, and the report's remarks on unused rules.

use serde_json::json;

use crate::{Folder, json, refusal, stdout};

#[test]
fn a_shrunk_witness_is_written_as_a_file_that_replays() {
    let folder = Folder::new();
    let arguments = ["check", "coloring", "--daemon", "distributed", "--set", "n=20", "--shrink"];
    let report =
        json(&[&arguments[..], &["--only", "self", "--witness", &folder.path("found")]].concat());
    let shrunk = &report["shrunk"][0];
    assert_eq!((&shrunk["before"]["nodes"], &shrunk["smallest"]), (&json!(20), &json!(true)));
    assert_eq!(shrunk["after"], json!({"nodes": 2, "edges": 1, "steps": 2, "moves": 4}));
    let replayed = stdout(&["replay", &folder.path("found/shrunk-loop.yaml")]);
    assert!(replayed.contains("strongly fair"), "{replayed}");
}

#[test]
fn each_kind_of_defect_is_shrunk_and_a_correct_algorithm_has_none() {
    let kinds = |name: &str| {
        let shrunk = json(&["check", name, "--shrink"])["shrunk"].take();
        shrunk
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["kind"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(kinds("exercise-distances"), ["deadlock"]);
    assert_eq!(kinds("exercise-coloring"), ["closure"]);
    assert_eq!(kinds("dijkstra-k"), [""; 0]);
}

#[test]
fn each_column_of_a_comparison_is_the_report_of_its_variant() {
    for (variant, flags) in [
        ("transformer", ["--transform"].as_slice()),
        ("synchronous", &["--daemon", "synchronous"]),
        ("n=4", &["--set", "n=4"]),
        ("star(4)", &["--topology", "star(4)"]),
    ] {
        let both = json(&["check", "coloring", variant])["variants"].take();
        let alone = [json(&["check", "coloring"]), json(&[&["check", "coloring"], flags].concat())];
        for field in ["configurations", "weak", "self", "worst_steps", "expected_steps"] {
            for side in 0..2 {
                assert_eq!(both[side]["report"][field], alone[side][field], "{variant} {field}");
                assert!(!both[side]["report"][field].is_null() || field.ends_with("steps"));
            }
        }
    }
    let columns = stdout(&["check", "exercise-ring", "fix"]);
    let row = columns.lines().find(|line| line.starts_with("self, unfair")).unwrap();
    assert_eq!(row.split_whitespace().skip(2).collect::<Vec<_>>(), ["no", "yes", "≠"]);
    assert!(refusal(&["check", "coloring", "sinchronous"]).contains("synchronous"));
}

#[test]
fn a_mistyped_guard_is_pointed_out() {
    let folder = Folder::new();
    let text = "topology: ring(3)\nalgorithm:\n  variables: {x: 0..2}\n  \
        actions: {Copy: x != x -> x := pred.x}\n  legitimate: terminal\n";
    let file = folder.write("mine.yaml", text);
    assert!(stdout(&["check", &file]).contains("Action Copy is never enabled on this network."));
    assert_eq!(json(&["check", &file])["unused"]["items"], json!([{"action": "Copy"}]));
}
