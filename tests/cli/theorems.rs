//! The theorems of Devismes, Tixeuil and Yamashita (2007), on a range of instances.

use serde_json::Value as Json;

use crate::json;

fn check(algorithm: &str, topology: &str, daemon: &str, flags: &[&str]) -> Json {
    json(&[&["check", algorithm, "--topology", topology, "--daemon", daemon], flags].concat())
}

const VERDICTS: &[&str] = &["--only", "weak,self,probabilistic"];

/// Every tree of `size` nodes, once for each of its depth-first numberings.
fn trees(size: usize) -> Vec<String> {
    // A new node hangs from the path between the root and the node before it.
    let mut growing = vec![(vec![0], Vec::new())];
    for node in 1..size {
        let grow = |(path, edges): &(Vec<usize>, Vec<[usize; 2]>)| {
            let under = |at: usize| {
                ([&path[..=at], &[node]].concat(), [edges, &[[path[at], node]][..]].concat())
            };
            (0..path.len()).map(under).collect::<Vec<_>>()
        };
        growing = growing.iter().flat_map(grow).collect();
    }
    let nodes: Vec<usize> = (0..size).collect();
    growing.iter().map(|(_, edges)| format!("{{nodes: {nodes:?}, edges: {edges:?}}}")).collect()
}

/// The paper's four algorithms, on networks of up to `most` nodes.
fn instances(most: usize) -> Vec<(&'static str, String)> {
    let mut instances = vec![("pair", "chain(2)".to_owned())];
    instances.extend((3..=most).map(|n| ("token-ring", format!("ring({n})"))));
    for family in ["chain", "star", "binary_tree"] {
        instances.extend((2..=most).map(|n| ("tree-leader", format!("{family}({n})"))));
        instances.extend((2..=most - 2).map(|n| ("tree-centers", format!("{family}({n})"))));
    }
    instances
}

#[test]
fn theorem_1_synchrony_makes_weak_and_self_the_same() {
    let mut seen = Vec::new();
    for (algorithm, topology) in instances(7) {
        let report = check(algorithm, &topology, "synchronous", VERDICTS);
        assert_eq!(report["weak"], report["self"]["unfair"], "{algorithm} {topology}");
        seen.push(report["weak"].as_bool().unwrap());
    }
    assert!(seen.contains(&true) && seen.contains(&false));
}

#[test]
fn theorem_2_the_token_ring_is_weak_stabilizing() {
    for n in 3..=9 {
        let report =
            check("token-ring", &format!("ring({n})"), "distributed", &["--only", "weak,terminal"]);
        assert!(report["weak"] == true && report["terminal"] == 0, "{n}: {report}");
    }
}

#[test]
fn theorem_3_no_election_on_an_even_chain_is_self_stabilizing() {
    for algorithm in ["tree-leader", "tree-centers"] {
        for n in [2, 4, 6] {
            let report =
                check(algorithm, &format!("chain({n})"), "synchronous", &["--only", "self"]);
            assert_eq!(report["self"]["strongly_fair"], false, "{algorithm} {n}");
        }
        assert_eq!(
            check(algorithm, "chain(4)", "distributed", VERDICTS)["self"]["strongly_fair"],
            false
        );
    }
}

#[test]
fn theorem_4_the_elections_are_weak_stabilizing_on_every_tree() {
    assert_eq!((1..=7).map(|n| trees(n).len()).collect::<Vec<_>>(), [1, 1, 2, 5, 14, 42, 132]);
    for (n, tree) in (1..=7).flat_map(|n| trees(n).into_iter().map(move |tree| (n, tree))) {
        let report = check(
            "tree-leader",
            &tree,
            "distributed",
            &["--only", "weak,legitimate,terminal,deadlocks"],
        );
        assert_eq!(report["weak"], true, "{tree}");
        assert_eq!(
            [&report["legitimate"], &report["terminal"], &report["deadlocks"]],
            [n, n, 0],
            "{tree}"
        );
    }
    crate::stdout(&[
        "survey",
        "tree-leader",
        "--graphs=trees",
        "--nodes=2..6",
        "--ports=all",
        "--only=weak",
        "--require=weak",
    ]);
    for tree in (2..=5).flat_map(trees) {
        assert_eq!(
            check("tree-centers", &tree, "distributed", &["--only", "weak"])["weak"],
            true,
            "{tree}"
        );
    }
}

#[test]
fn theorems_5_and_7_weak_gouda_and_probabilistic_coincide() {
    for (algorithm, topology) in instances(7) {
        for daemon in ["central", "distributed", "synchronous", "locally-central"] {
            let report = check(
                algorithm,
                &topology,
                daemon,
                &["--only", "weak,self.gouda,probabilistic,expected_steps"],
            );
            let weak = report["weak"].as_bool().unwrap();
            let is_finite = report["expected_steps"]["max"].is_number();
            assert!(
                report["self"]["gouda"] == weak
                    && report["probabilistic"] == weak
                    && is_finite == weak,
                "{algorithm} {topology} {daemon}"
            );
        }
    }
}

#[test]
fn theorem_6_gouda_fairness_is_stronger_than_strong_fairness() {
    for n in 4..=9 {
        let report = check("token-ring", &format!("ring({n})"), "central", VERDICTS);
        assert_eq!(
            [&report["self"]["gouda"], &report["self"]["strongly_fair"]],
            [true, false],
            "{n}"
        );
    }
}

#[test]
fn theorems_8_and_9_the_transformer_gives_probabilistic_stabilization() {
    for (algorithm, topology) in instances(5) {
        for daemon in ["synchronous", "distributed"] {
            let report =
                check(algorithm, &topology, daemon, &["--transform", "--only", "probabilistic"]);
            assert_eq!(report["probabilistic"], true, "{algorithm} {topology} {daemon}");
        }
    }
}
