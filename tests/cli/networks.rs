//! Directed, split and changing networks.

use serde_json::json;

use crate::check::assert_matches;
use crate::{Folder, json, refusal, stabex, stdout};

const SPLIT: &str = "{nodes: [r, a, b, c], edges: [[r, a, 2], [b, c, 1]]}";

/// The figures come from an independent program.
#[test]
fn the_known_reports_are_reproduced() {
    let rows = [
        (
            "paths-cut-off --topology 'SPLIT' --daemon central",
            json!({"configurations": 4828, "legitimate": 20, "deadlocks": 0, "closure": true, "best_steps": 9, "worst_steps": 12, "worst_moves": 12, "worst_rounds": 6}),
        ),
        (
            "paths-cut-off --topology 'SPLIT' --daemon distributed",
            json!({"configurations": 4828, "legitimate": 20, "deadlocks": 0, "closure": true, "best_steps": 6, "worst_steps": 12, "worst_moves": 12, "worst_rounds": 6}),
        ),
        (
            "unison-errors --daemon central",
            json!({"configurations": 5832, "legitimate": 110, "deadlocks": 0, "closure": true, "best_steps": 6, "worst_steps": 16, "worst_moves": 16, "worst_rounds": 6}),
        ),
        (
            "unison-errors --daemon distributed",
            json!({"configurations": 5832, "legitimate": 110, "deadlocks": 0, "closure": true, "best_steps": 6, "worst_steps": 16, "worst_moves": 16, "worst_rounds": 6}),
        ),
        (
            "unison-errors --daemon synchronous",
            json!({"configurations": 5832, "legitimate": 110, "deadlocks": 0, "closure": true, "best_steps": 6, "worst_steps": 6, "worst_moves": 9, "worst_rounds": 6}),
        ),
        (
            "paths-cut-off --topology 'chain(4)' --daemon central --change cut",
            json!({"changes": 3, "deadlocks": 0, "worst_steps": 9, "worst_moves": 9, "worst_rounds": 9}),
        ),
        (
            "paths-cut-off --topology 'chain(4)' --daemon distributed --change cut",
            json!({"changes": 3, "deadlocks": 0, "worst_steps": 9, "worst_moves": 9, "worst_rounds": 9}),
        ),
        (
            "coloring --invariant 'count(p for p in nodes if p.enabled) <= 2' --daemon central --change link",
            json!({"changes": 5, "deadlocks": 0, "invariant": true, "worst_steps": 1, "worst_moves": 1, "worst_rounds": 1}),
        ),
    ];
    for (arguments, wanted) in rows {
        let arguments = shell_words::split(&arguments.replace("SPLIT", SPLIT)).unwrap();
        let arguments: Vec<_> =
            ["check"].into_iter().chain(arguments.iter().map(|it| &**it)).collect();
        assert_matches(&json(&arguments), &wanted, &arguments.join(" "));
    }
}

#[test]
fn a_witness_of_a_change_is_saved_with_the_change_first() {
    let folder = Folder::new();
    let check = ["check", "paths-cut-off", "--change", "cut", "--only", "worst_steps"];
    stdout(&[&check[..], &["--witness", &folder.path("")]].concat());
    let replay = stdout(&["replay", &folder.path("worst_steps.yaml")]);
    assert!(
        replay.contains("   1  cut r a\n") && replay.contains("After 10 steps, 9 moves"),
        "{replay}"
    );
}

#[test]
fn a_recorded_change_sets_the_algorithm_up_again() {
    let folder = Folder::new();
    let head = "params: {n: 3}\ntopology: chain(n)\ninputs: {w: {p2: 7}}\ninitial: {x: 0, s: {p1: [p0, p2]}}\nalgorithm:\n  connected: false\n  inputs: {w: degree}\n  variables: {x: 0..999, s: set of neighbor}\n  actions: {A: x == 0 -> x := 100 * N + 10 * w + n}\n  legitimate: terminal\n";
    let steps = "steps: [leave: p0, {join: {node: e, links: [p1]}, drawn: {e: {x: 0, s: []}}}, link: [e, p2], p1, p2, e]";
    let found = json(&["replay", &folder.write("a.yaml", format!("{head}{steps}"))]);
    assert_eq!(found["configuration"]["x"], json!([323, 373, 323]));
    assert_eq!(found["configuration"]["s"][0], json!(["p2"]));
    assert_eq!((&found["steps"], &found["moves"]), (&json!(6), &json!(3)));
}

#[test]
fn bad_input_gets_its_place_and_a_remedy() {
    let folder = Folder::new();
    for (steps, parts) in [
        ("[cut: [p0, p2]]", ["no link between p0 and p2", "p0 is linked to p1"]),
        ("[cut: [p0, p1]]", ["would split the network", "connected: false"]),
        ("[cut: [p0]]", ["the two ends of a link", "`cut: [a, b]`"]),
        ("[join: e]", ["the new node and its links", "{node: e, links: [a, b]}"]),
        (
            "[{link: [p0, p2], drawn: {p1: {color: 1}}}]",
            ["keeps the value of color at p1", "`edit`"],
        ),
    ] {
        let text = format!(
            "topology: chain(3)\nalgorithm: coloring\ninitial: {{color: 0}}\nsteps: {steps}\n"
        );
        let message = refusal(&["replay", &folder.write("a.yaml", text)]);
        assert!(parts.iter().chain(&["a.yaml:4:"]).all(|it| message.contains(it)), "{message}");
    }
    let goal = ["check", "paths-cut-off", "--topology", SPLIT, "--legitimate", "dist(r, b) > 0"];
    assert!(refusal(&goal).contains("reaches"));
    assert!(refusal(&["check", "dijkstra-k", "--change", "cut"]).contains("`pred` or `succ`"));
    assert!(refusal(&["check", "coloring", "--topology", SPLIT]).contains("connected: false"));
    let tree = ["campaign", "bfs-tree", "--topology", "chain(4)", "--change", "cut"];
    assert!(refusal(&tree).contains("no link can be cut"));
}

#[test]
fn a_campaign_measures_only_the_recovery() {
    let folder = Folder::new();
    let campaign = ["campaign", "paths-cut-off", "--change", "cut", "--runs", "200", "--seed", "1"];
    let found = json(&campaign);
    // The three cuts leave one, two or three nodes to be warned, frozen and isolated.
    assert_eq!(
        (&found["change"], &found["steps"]["min"], &found["steps"]["max"]),
        (&json!("cut"), &json!(3), &json!(9))
    );
    let shard = |part| stdout(&[&campaign[..], &["--shard", part, "--threads", "1"]].concat());
    assert_eq!(json(&["merge", &folder.write("shards", shard("1/2") + &shard("2/2"))]), found);
    stabex(&campaign).args(["--save", &folder.path("run.yaml")]).assert().success();
    assert_eq!(json(&["replay", &folder.path("run.yaml")])["moves"], 9);
}

/// The counts are A003030 and A035512, A006125 and A000088 in the On-Line Encyclopedia of Integer Sequences.
#[test]
fn a_survey_covers_every_digraph_every_graph_or_every_weight() {
    let folder = Folder::new();
    let text = "topology: chain(2)\nalgorithm: {connected: false, variables: {x: bool}, actions: {A: 'any(q.x for q in neighbors) and x -> x := false'}, legitimate: terminal}";
    let file = folder.write("a.yaml", text);
    let counts = |arguments: &[&str], field: &str| {
        let found = json(&[&["survey", "--nodes", "2..4", "--only", "weak"], arguments].concat());
        json!([0, 1, 2].map(|size| found["sizes"][size][field].clone()))
    };
    assert_eq!(counts(&[&file, "--graphs", "digraphs"], "networks"), json!([1, 18, 1606]));
    assert_eq!(counts(&[&file, "--graphs", "digraphs"], "checked"), json!([1, 5, 83]));
    assert_eq!(counts(&[&file, "--graphs", "all"], "networks"), json!([2, 8, 64]));
    assert_eq!(counts(&[&file, "--graphs", "all"], "checked"), json!([2, 4, 11]));
    let weighted = folder.write("b.yaml", text.replace("q.x for", "q.x and weight(q) > 1 for"));
    assert_eq!(
        counts(&[&weighted, "--graphs", "trees", "--weights", "1..2"], "checked"),
        json!([2, 12, 128])
    );
}

#[test]
fn a_figure_and_a_table_show_a_change() {
    assert!(stdout(&["export", "tree-heals", "--to", "svg"]).contains("after cut p0 p1"));
    assert!(
        stdout(&["export", "tree-heals", "--to", "csv"])
            .contains("\n1,false,p1,change,,true,1,none\n")
    );
}
