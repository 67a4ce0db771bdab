//! Rounds, bounds, and the steps of a proof.

use serde_json::{Value as Json, json};

use crate::check::assert_matches;
use crate::{Folder, json, refusal, stabex, stdout};

#[test]
fn dijkstras_ring_takes_2n_minus_3_rounds_and_its_witness_marks_them() {
    let folder = Folder::new();
    for n in 4..=6 {
        let flags =
            [&format!("--set=n={n}"), "--daemon=distributed", "--only=worst_rounds,witnesses"];
        let report =
            json(&[&["check", "dijkstra-k", "--witness", &folder.path("")], &flags[..]].concat());
        let file = folder.path("worst_rounds.yaml");
        assert_eq!(
            [&report["worst_rounds"], &json(&["replay", &file])["rounds"]],
            [&Json::from(2 * n - 3); 2]
        );
        assert!(
            std::fs::read_to_string(file).unwrap().contains(&format!("note: round {}", 2 * n - 4))
        );
        assert!(
            report["other_witnesses"]["worst_rounds"]["round_ends"].as_array().unwrap().len()
                >= 2 * n - 4
        );
    }
}

#[test]
fn a_hunt_aims_at_rounds_or_moves_and_never_passes_the_truth() {
    let folder = Folder::new();
    for (name, aim) in
        [("dijkstra-k", "rounds"), ("bfs-byzantine", "rounds"), ("mis-turau", "moves")]
    {
        let setting = [name, "--daemon=distributed", "--seed=1"];
        let field = format!("worst_{aim}");
        let truth =
            json(&[&["check", "--only", &field], &setting[..]].concat())[&field].as_u64().unwrap();
        let flags = ["hunt", "--aim", aim, "--tries=400", "--save", &folder.path("found.yaml")];
        let found = json(&[&flags, &setting[..]].concat())["lower_bound"].as_u64().unwrap();
        assert!((truth * 2 / 3..=truth).contains(&found), "{name}: {found} of {truth}");
        assert_eq!(json(&["replay", &folder.path("found.yaml")])[aim], found);
    }
}

#[test]
fn a_closed_subset_is_offered_and_then_stabilizes() {
    assert!(
        stdout(&["check", "ring-orientation", "--only", "self"])
            .contains("subset of 240; --closed")
    );
    let report =
        json(&["check", "ring-orientation", "--closed", "--only", "legitimate,self.unfair"]);
    assert_matches(
        &report,
        &json!({"legitimate": 240, "closed": true, "self": {"unfair": true}}),
        "closed",
    );
    assert!(!stdout(&["check", "exercise-ring", "--only", "self"]).contains("--closed"));
}

#[test]
fn a_stair_is_checked_and_its_witness_stands_alone() {
    let folder = Folder::new();
    let root = "all(p.root implies p.d == 0 for p in nodes)";
    for name in ["bfs-tree", "subtree-sizes"] {
        let stair =
            ["--assume", root, "--legitimate", &format!("{root} and p1.d == 1"), "--closed"];
        let flags = [
            "check",
            name,
            "--set=n=3",
            "--only=self.weakly_fair,worst_rounds",
            "--witness",
            &folder.path(""),
        ];
        let wanted = json!({"self": {"weakly_fair": true}, "worst_rounds": 1, "scope": "reachable_from_starts"});
        assert_matches(&json(&[&flags[..], &stair].concat()), &wanted, name);
        let again = json(&[
            "check",
            &folder.path("worst_rounds.yaml"),
            "--closed",
            "--only=self.weakly_fair,worst_rounds",
        ]);
        assert_matches(&again, &wanted, name);
    }
    assert!(refusal(&["check", "mis", "--assume", "p0.y"]).contains("--assume"));
    assert!(refusal(&["check", "mis", "--assume", "false"]).contains("nothing to check"));
}

#[test]
fn a_potential_is_a_tuple_and_an_error_in_it_costs_nothing_else() {
    let folder = Folder::new();
    let check = |potential: &str, engine: &str| {
        let text = format!(
            "topology: chain(1)\nalgorithm:\n  variables: {{x: 0..3, y: 0..3}}\n  legitimate: terminal\n  potential: {potential}\n  \
             actions:\n    A: y > 0 -> y := y - 1\n    B: x > 0 -> x := x - 1; y := 3\n"
        );
        json(&["check", &folder.write("falls.yaml", text), "--engine", engine])
    };
    for engine in ["explicit", "symbolic"] {
        assert_eq!(check("(p0.x, p0.y)", engine)["potential_decreases"], true);
        let swapped = check("(p0.y, p0.x)", engine);
        assert_eq!(swapped["other_witnesses"]["potential_decreases"]["moves"], json!([["p0"]]));
        let failing = check("(p0.x, p0.y + 0 / (p0.x - 2))", engine);
        assert!(
            failing["unavailable"]["potential_decreases"].is_string() && failing["weak"] == true
        );
    }
    assert!(
        refusal(&["check", "pair", "--require", "potential_decreases"]).contains("no `potential`")
    );
}

#[test]
fn a_check_takes_a_bound() {
    let check =
        |bound: &str| stabex(&["check", "mis-turau", "--only", "weak", "--bound", bound]).assert();
    let tight = check("worst_moves <= 3 * N - 5").success().get_output().stdout.clone();
    assert!(String::from_utf8(tight).unwrap().contains("holds and is tight: 13 against 13"));
    check("worst_moves < 3 * N - 5").code(1);
    stabex(&["check", "token-ring", "--bound", "worst_steps <= edges * diameter * max_degree"])
        .assert()
        .code(1);
}
