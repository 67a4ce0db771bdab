//! What `export` writes. `tests/storm` checks the meaning of the PRISM models.

use crate::scenarios::bundled;
use crate::{Folder, json, refusal, stabex, stdout};

#[test]
fn each_format_keeps_its_shape() {
    let folder = Folder::new();
    let text = "name: 50% <off>\ntopology: {edges: [[a_1, =b]]}\nalgorithm: tree-leader\n\
                initial: {par: [=b, a_1]}\nsteps: [[a_1]]";
    let scenario = folder.write("two.yaml", text);
    for format in ["dot", "dot-states", "csv", "tikz", "svg", "prism", "prism-dtmc"] {
        insta::assert_snapshot!(
            format,
            stdout(&["export", &scenario, "--to", format, "--daemon", "distributed"])
        );
    }
}

#[test]
fn every_bundled_scenario_exports() {
    for name in bundled() {
        let picture = stdout(&["export", &name, "--to", "svg", "--seed", "1", "--run", "2"]);
        assert!(picture.contains("step 0: ") && !picture.contains("NaN"), "{name}");
        let model = stabex(&["export", &name, "--to", "prism"]).output().unwrap();
        let [model, refusal] =
            [model.stdout, model.stderr].map(|it| String::from_utf8(it).unwrap());
        assert!(
            model.contains("label \"legitimate\"")
                || refusal.contains("is unbounded")
                || refusal.contains("`writes: neighbors`"),
            "{name}"
        );
    }
}

#[test]
fn a_random_execution_is_the_one_that_run_takes() {
    let end = json(&["run", "herman", "--seed", "4"]);
    let table = stdout(&["export", "herman", "--seed", "4", "--to", "csv", "--run", "1000"]);
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.len() as u64, 1 + 7 * (end["steps"].as_u64().unwrap() + 1));
    let last: Vec<bool> = rows[rows.len() - 7..].iter().map(|row| row[6] == "true").collect();
    assert_eq!(end["configuration"]["x"], serde_json::json!(last));
}

#[test]
fn a_drawn_seed_is_shown_only_where_it_matters() {
    let aside = |name| stabex(&["export", name, "--to", "csv"]).output().unwrap().stderr;
    assert!(aside("herman").starts_with(b"Drawn with --seed "));
    assert_eq!(aside("token-chase"), b"");
}

#[test]
fn the_state_graph_has_every_configuration_and_marks_the_loops() {
    let count = |flags: &[&str], words: &[&str]| {
        let graph = stdout(&[&["export", "--to", "dot-states"], flags].concat());
        let lines = || graph.lines().filter(|line| line.starts_with("  c"));
        let of_kind = |is_edge| lines().filter(move |line| line.contains(" -> ") == is_edge);
        [false, true].map(|is_edge| {
            words
                .iter()
                .map(|word| of_kind(is_edge).filter(|line| line.contains(word)).count())
                .collect::<Vec<_>>()
        })
    };
    let words = ["label", "legitimate", "loop", "deadlock"];
    assert_eq!(count(&["pair"], &words), [[4, 1, 3, 0], [5, 0, 4, 0]]);
    assert_eq!(count(&["pair", "--daemon", "synchronous"], &words), [[4, 1, 0, 0], [3, 0, 0, 0]]);
    assert_eq!(
        count(&["leader-oscillates", "--from-initial"], &words),
        [[2, 0, 2, 0], [2, 0, 2, 0]]
    );
    // Stuck on the 13 paths that start at 0, stay above it and move by at most 1, but for the right one.
    assert_eq!(count(&["exercise-distances", "--topology", "chain(4)"], &["deadlock"])[0], [12]);
}

#[test]
fn what_cannot_be_exported_is_refused() {
    let folder = Folder::new();
    let own = folder.write("own.yaml", "{topology: ring(3), algorithm: herman}");
    for (flags, cause) in [
        (&["herman", "--set", "n=99", "--to", "dot-states"][..], "5,000 configurations"),
        (&["herman", "--set", "n=99", "--to", "dot-states", "--from-initial"], "steps"),
        (&["herman", "--set", "n=99", "--to", "svg"], "at most 64 nodes"),
        (&["leader-oscillates", "--run", "200", "--to", "tikz"], "--steps"),
        (&["token-chase", "--steps", "3..25", "--to", "csv"], "ends at 24"),
        (&["herman", "--steps", "1", "--to", "prism"], "are for the formats dot, csv"),
        (
            &["mis", "--set", "w=20", "--daemon", "locally-central", "--to", "prism"],
            "sets to choose from",
        ),
        (&["dijkstra-k", "--set", "K=4000000000", "--to", "prism"], "the domain of `x`"),
        (&[&own, "--to", "csv", "--output", &own], "is an input"),
    ] {
        let message = refusal(&[&["export"], flags].concat());
        assert!(message.contains(cause), "{message}");
    }
}
