//! Compares kernels, both interpreted and compiled, with the plain evaluator. Errors must agree
//! too.

use proptest::prelude::*;

use super::options::Options;
use super::{CellSet, FastEvaluator, IncrementalExpr, Kernels, Workspace};
use crate::execution::State;
use crate::model::{ActionId, Evaluator, Logged, Scratch, System, Value};
use crate::network::Node;
use crate::random::Rng;
use crate::scenario::{Overrides, Scenario, bundled};
use crate::testing::{hazardous_scenario, load, seeded};

/// Also asserts that a kernel hands over to the plain evaluator only where there really is an
/// error.
fn assert_agrees(system: &System, kernels: &Kernels, configuration: &[Value], seed: u64) {
    let mut scratch = Scratch::default();
    let mut workspace = Workspace::default();
    let mut plain = Evaluator::new(system, configuration, &mut scratch);
    let mut fast = FastEvaluator::new(system, kernels, configuration, &mut workspace);
    let context = system.describe(configuration, 20);
    for node in system.network().nodes() {
        let actions = plain.enabled_actions(node).map_err(|error| error.to_string());
        assert_eq!(
            fast.enabled_actions(node).map_err(|it| it.to_string()),
            actions,
            "{node} in {context}"
        );
        assert_eq!(fast.kernel_evaluates_guards(node), actions.is_ok(), "{node} in {context}");
        for action in actions.unwrap_or_default().iter() {
            let [mut truth, mut found] = [(); 2].map(|()| (Rng::new(seed), Vec::new()));
            let wanted = plain.execute(
                node,
                action,
                &mut Logged { source: &mut truth.0, draws: &mut truth.1 },
            );
            let result = fast.execute(
                node,
                action,
                &mut Logged { source: &mut found.0, draws: &mut found.1 },
            );
            let [wanted, result] =
                [wanted, result].map(|it| it.cloned().map_err(|it| it.to_string()));
            assert_eq!(result, wanted, "action {action:?} at {node} in {context}");
            assert!(
                wanted.is_err() || truth.1 == found.1,
                "action {action:?} at {node} in {context}"
            );
            assert_eq!(
                fast.run_kernel(node, action, &mut Rng::new(seed)).is_some(),
                wanted.is_ok()
            );
        }
    }
}

fn assert_incremental_legitimacy_agrees(system: &System, kernels: Kernels, seed: u64) {
    let mut configuration = system.random_configuration(seed);
    let mut rng = Rng::new(seed);
    let mut kept = IncrementalExpr::new(system, kernels.into(), &configuration).unwrap();
    for _ in 0..12 {
        let node = Node::new(rng.index(system.network().len()));
        system.randomize_node(node, system.layout().values_mut(&mut configuration, node), &mut rng);
        kept.update(&configuration, [node].into_iter()).unwrap();
        let truth = Evaluator::new(system, &configuration, &mut Scratch::default()).legitimate();
        assert_eq!(
            kept.value(&configuration).ok(),
            truth.ok().map(Value::from),
            "{configuration:?}"
        );
    }
}

/// Changes one cell after another, and asserts that only the `affected` nodes' guards change.
fn assert_others_are_unaffected(system: &System, kernels: &Kernels, seed: u64) {
    let mut before = system.random_configuration(seed);
    let other = system.random_configuration(!seed);
    for (node, cell) in system.layout().cells().take(100) {
        let mut after = before.clone();
        let new = other[system.layout().place(node, cell)];
        let changed = CellSet::write(system.layout().values_mut(&mut after, node), cell, new);
        let affected = kernels.affected(node, changed, &mut Vec::new()).to_vec();
        for node in system.network().nodes().filter(|node| !affected.contains(node)) {
            let guards =
                |at| Evaluator::new(system, at, &mut Scratch::default()).enabled_actions(node).ok();
            assert_eq!(guards(&before), guards(&after), "{node} in {before:?} and {after:?}");
        }
        before = after;
    }
}

fn assert_kernels_agree(system: &System, is_native: bool, seed: u64) {
    let kernels = [system.actions(), &[]]
        .map(|actions| Kernels::new(system, actions, system.legitimate(), Options::FOR_TESTS));
    assert!(
        kernels.iter().all(|it| it.programs().is_some()),
        "not all is lowered: {:?}",
        system.variables()
    );
    kernels.iter().filter(|_| is_native).for_each(Kernels::compile);
    let [kernels, of_legitimacy] = kernels;
    (seed..seed + 8)
        .for_each(|seed| assert_agrees(system, &kernels, &system.random_configuration(seed), seed));
    assert_others_are_unaffected(system, &kernels, seed);
    assert_incremental_legitimacy_agrees(system, of_legitimacy, seed);
}

#[test]
fn every_bundled_algorithm_is_lowered_whole_on_every_network() {
    for (bundled, topology) in
        bundled::ALL.iter().flat_map(|it| ["ring(7)", "random_graph(8, 0.3, 1)"].map(|to| (it, to)))
    {
        let overrides = Overrides { topology: Some(topology.to_owned()), ..Overrides::default() };
        let text = format!("topology: ring(3)\nalgorithm: {}", bundled.name);
        match Scenario::from_text(bundled.name, &text, None, &overrides) {
            // Such rules run on the plain evaluator.
            Ok(scenario) if scenario.system.writes_neighbors() => {}
            Ok(scenario) => assert_kernels_agree(&scenario.system, false, 1),
            // Its goal names the two nodes of its own network.
            Err(_) if bundled.name == "stop-and-wait" => {}
            Err(error) => {
                assert!(error.headline().contains("does not exist on this topology"), "{error}")
            }
        }
    }
}

#[test]
fn a_hub_gets_kernels_only_after_many_plain_evaluations() {
    let options =
        Options { min_hub_degree: 4, hub_evaluations_before_lowering: 5, ..Options::FOR_TESTS };
    // The nodes 0 and 1 have four neighbors each, and form one class unless one is the root.
    let topology = "{edges: [[0, 1], [0, 2], [0, 3], [0, 4], [1, 5], [1, 6], [1, 7]]}";
    let hubs = [Node::new(0), Node::new(1)];
    for name in ["matching", "coloring-random", "leader-ids", "bfs-registers"] {
        let system = load(&format!("topology: {topology}\nalgorithm: {name}")).system;
        let kernels = Kernels::new(&system, system.actions(), system.legitimate(), options);
        let has_kernels = |node| kernels.at(node).0.with_terms().is_some();
        assert!(system.network().nodes().all(|node| has_kernels(node) != hubs.contains(&node)));

        let configuration = system.random_configuration(0);
        let mut workspace = Workspace::default();
        let mut fast = FastEvaluator::new(&system, &kernels, &configuration, &mut workspace);
        hubs.repeat(6).into_iter().for_each(|hub| _ = fast.enabled_actions(hub).unwrap());
        assert!(hubs.into_iter().all(has_kernels), "{name}");
        for seed in 0..20 {
            assert_agrees(&system, &kernels, &system.random_configuration(seed), seed);
        }

        let of_legitimacy = Kernels::new(&system, &[], system.legitimate(), options);
        assert_incremental_legitimacy_agrees(&system, of_legitimacy, 1);
    }
}

#[test]
fn the_center_of_a_large_star_is_not_lowered_for_a_single_step() {
    let scenario = load("topology: star(1000)\nalgorithm: matching");
    State::new(&scenario.system, scenario.initial).unwrap();
    let kernels = Kernels::of(&scenario.system);
    let has_kernels = |node| kernels.at(Node::new(node)).0.guards.is_some();
    assert!(!has_kernels(0) && has_kernels(1));
}

#[test]
fn the_inside_of_a_grid_gets_shorter_kernels_that_mean_the_same() {
    for name in ["edge-coloring", "bfs-registers", "leader-levels", "matching-ids"] {
        let system = load(&format!("topology: grid(6, 7)\nalgorithm: {name}")).system;
        assert_kernels_agree(&system, false, 1);
    }
    let system = load("topology: grid(6, 7)\nalgorithm: edge-coloring").system;
    let kernels = Kernels::for_tests(&system);
    let inside = kernels.at(Node::new(17)).0.length();
    let general = kernels.classes.iter().map(|class| class.length()).max().unwrap();
    assert!(3 * inside < general, "{inside} and {general}");
}

#[test]
fn extending_cutting_and_comparing_a_list_costs_in_proportion_to_its_length() {
    let length = |nodes: usize| {
        let system = load(&format!("topology: ring({nodes})\nalgorithm: dfs-paths")).system;
        assert_kernels_agree(&system, false, 1);
        Kernels::for_tests(&system).at(Node::new(2)).0.length()
    };
    let short = length(10);
    let long = length(30);
    assert!(short < long && 2 * long < 7 * short, "{short} and {long}");
}

#[test]
fn a_change_affects_only_the_nodes_that_read_the_cell() {
    let system = load("topology: ring(7)\nalgorithm: bfs-registers").system;
    let kernels = Kernels::for_tests(&system);
    let node = Node::new(3);
    let affected = |variable: &str| {
        let variable = system.variables().iter().find(|it| it.name == variable).unwrap();
        let changed = CellSet::range(variable.first_cell.index(), 1);
        kernels.affected(node, changed, &mut Vec::new()).to_vec()
    };
    let mut with_first_port = vec![node, system.network().ports(node)[0]];
    with_first_port.sort();
    assert_eq!((affected("copy"), affected("dis")), (vec![node], with_first_port));
}

#[test]
fn a_value_too_large_for_the_kernels_still_enables_and_runs_its_action() {
    let text = "topology: chain(2)\nalgorithm:\n  variables: {x: 0.. from 0..1, y: 0..1}\n  legitimate: terminal\n  actions:\n    A: x > 2000000000 and any(q.y == y for q in neighbors) -> y := 1 - y\n";
    let system = load(text).system;
    let mut state = State::new(&system, vec![3_000_000_000, 0, 3_000_000_000, 0]).unwrap();
    assert_eq!(state.enabled().len(), 2);
    state.fire(&[(Node::FIRST, ActionId::FIRST)], &mut Rng::new(1)).unwrap();
    assert_eq!(state.configuration(), [3_000_000_000, 1, 3_000_000_000, 0]);
    assert!(state.is_terminal() && state.is_legitimate());
}

#[test]
fn division_by_a_constant_is_exact_up_to_the_ends_of_the_domain() {
    const END: Value = 1 << 30;
    for divisor in [2, 3, 7, 1_000, END / 2 + 1, END - 1, END] {
        let text = format!(
            "topology: chain(2)\nalgorithm:\n  variables: {{x: -{END}..{END}, y: -{END}..{END}}}\n  legitimate: terminal\n  actions:\n    A: x != 0 -> y := x % {divisor}; x := x / {divisor}\n"
        );
        let system = load(&text).system;
        for is_native in [false, true] {
            let kernels =
                Kernels::new(&system, system.actions(), system.legitimate(), Options::FOR_TESTS);
            assert!(kernels.programs().is_some());
            if is_native {
                kernels.compile();
            }
            let last = END / divisor * divisor;
            for x in [1, divisor - 1, divisor, last - 1, last, END] {
                assert_agrees(&system, &kernels, &[x, 0, -x, 0], 0);
            }
        }
    }
}

#[test]
fn loops_over_links_become_totals_and_those_after_terminal_wait() {
    let counts = |legitimate: &str| {
        let text = format!(
            "topology: ring(5)\nalgorithm:\n  variables: {{x: 0..2}}\n  actions: {{A: x == 2 -> x := 0}}\n  legitimate: {legitimate}\n"
        );
        let system = load(&text).system;
        (0..20).for_each(|seed| assert_kernels_agree(&system, false, seed));
        let totals = &Kernels::for_tests(&system).totals;
        (totals.terms.len(), totals.deferred.len(), totals.reads_configuration)
    };
    let links = "for p in nodes if p.x > 0 for q in p.neighbors";
    assert_eq!(counts(&format!("all(p.x != q.x {links})")), (1, 0, false));
    assert_eq!(counts(&format!("count(q {links}) > sum(q.x {links})")), (2, 0, false));
    assert_eq!(counts(&format!("terminal and any(p.x == q.x {links})")), (1, 1, false));
}

#[test]
fn a_number_in_a_variable_can_name_a_node_that_is_no_neighbor() {
    let text = "topology: chain(4)\nalgorithm:\n  variables: {x: 0..3}\n  actions: {A: x > 0 -> x := 0}\n  legitimate: nodes[nodes[0].x].degree == 1\n";
    let system = load(text).system;
    let legitimate = |x| State::new(&system, vec![x, 0, 0, 0]).unwrap().is_legitimate();
    assert_eq!([0, 1, 2, 3].map(legitimate), [true, false, false, true]);
}

#[test]
fn what_is_too_large_to_lower_is_evaluated_plainly() {
    let text = "topology: chain(2)\nalgorithm:\n  variables: {x: 0..4000000000}\n  legitimate: all(p.x * p.x * p.x < 9 for p in nodes)\n  actions:\n    A: x > 0 -> x := random([1, first(k for k in 1..4000000000 if k * k > x)])\n";
    let system = load(text).system;
    let kernels = Kernels::for_tests(&system);
    let mut workspace = Workspace::default();
    assert!(kernels.programs().is_none());
    let mut fast = FastEvaluator::new(&system, &kernels, &[24, 0], &mut workspace);
    let results: Vec<_> = (0..8)
        .map(|seed| fast.execute(Node::FIRST, ActionId::FIRST, &mut Rng::new(seed)).unwrap().own[0])
        .collect();
    assert!(results.contains(&1) && results.contains(&5), "{results:?}");
    let legitimate = |configuration: &[Value]| {
        IncrementalExpr::new(&system, kernels.clone(), configuration)
            .unwrap()
            .value(configuration)
            .ok()
    };
    assert_eq!(
        [[2, 1], [1, 3], [1, 4_000_000_000]].map(|at| legitimate(&at)),
        [Some(1), Some(0), None]
    );
}

#[test]
fn what_reads_no_variable_costs_no_pass_over_the_network_for_each_node() {
    // Evaluated as written, this predicate passes the limit on work.
    let system = load("topology: grid(64, 64)\nalgorithm: bfs-tree").system;
    let node = |at: Value| [at % 64 + at / 64, if at >= 64 { at - 64 } else { at - 1 }];
    let tree: Vec<Value> = (0..64 * 64).flat_map(node).collect();
    assert!(Evaluator::new(&system, &tree, &mut Scratch::default()).legitimate().is_err());
    assert_eq!(
        IncrementalExpr::new(&system, Kernels::for_tests(&system), &tree)
            .unwrap()
            .value(&tree)
            .unwrap(),
        1
    );
}

proptest! {
    // One algorithm in thousands draws too often for a kernel.
    #![proptest_config(ProptestConfig { max_global_rejects: seeded(600).cases / 200, ..seeded(600) })]

    #[test]
    fn interpreted_kernels_mean_what_was_written(text in hazardous_scenario(), seed in 0..1000u64) {
        let system = load(&text).system.with_transform(seed % 4 == 0);
        prop_assume!(Kernels::for_tests(&system).programs().is_some());
        assert_kernels_agree(&system, false, seed);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn native_kernels_mean_what_was_written(text in hazardous_scenario(), seed in 0..1000u64) {
        assert_kernels_agree(&load(&text).system, true, seed);
    }
}
