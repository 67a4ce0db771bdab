//! Kernels against the plain evaluator, interpreted and native, errors included.

use proptest::prelude::*;

use super::{FastEvaluator, IncrementalExpr, Kernels, Workspace};
use crate::model::{ActionId, Evaluator, Logged, Scratch, System, Value};
use crate::network::Node;
use crate::random::Rng;
use crate::scenario::{Overrides, Scenario, bundled};
use crate::testing::{hazardous_scenario, load, seeded};

/// Also holds the rule to be exact about failures: a kernel gives up only where there is an error.
fn assert_agrees(system: &System, kernels: &Kernels, configuration: &[Value], seed: u64) {
    let (mut scratch, mut workspace) = (Scratch::default(), Workspace::default());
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
        assert_eq!(fast.guards_hold_up(node), actions.is_ok(), "{node} in {context}");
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
                [wanted, result].map(|it| it.map(<[_]>::to_vec).map_err(|it| it.to_string()));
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

fn assert_legitimacy_keeps_up(system: &System, kernels: Kernels, seed: u64) {
    let (mut configuration, mut rng) = (system.random_configuration(seed), Rng::new(seed));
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

fn assert_kernels_agree(system: &System, is_native: bool, seed: u64) {
    let kernels =
        [system.actions(), &[]].map(|actions| Kernels::new(system, actions, system.legitimate()));
    assert!(
        kernels.iter().all(|it| it.programs().is_some()),
        "not all is lowered: {:?}",
        system.variables()
    );
    kernels.iter().filter(|_| is_native).for_each(Kernels::compile);
    let [kernels, of_legitimacy] = kernels;
    (seed..seed + 8)
        .for_each(|seed| assert_agrees(system, &kernels, &system.random_configuration(seed), seed));
    assert_legitimacy_keeps_up(system, of_legitimacy, seed);
}

#[test]
fn every_bundled_algorithm_is_lowered_whole_on_every_network() {
    for (bundled, topology) in
        bundled::ALL.iter().flat_map(|it| ["ring(7)", "random_graph(8, 0.3, 1)"].map(|to| (it, to)))
    {
        let overrides = Overrides { topology: Some(topology.to_owned()), ..Overrides::default() };
        let text = format!("topology: ring(3)\nalgorithm: {}", bundled.name);
        match Scenario::from_text(bundled.name, &text, None, &overrides) {
            Ok(scenario) => assert_kernels_agree(&scenario.system, false, 1),
            Err(error) => {
                assert!(error.headline().contains("does not exist on this topology"), "{error}")
            }
        }
    }
}

#[test]
fn what_is_too_large_to_lower_is_evaluated_plainly() {
    let text = "topology: chain(2)\nalgorithm:\n  variables: {x: 0..4000000000}\n  legitimate: all(p.x * p.x * p.x < 9 for p in nodes)\n  actions:\n    A: x > 0 -> x := random([1, first(k for k in 1..4000000000 if k * k > x)])\n";
    let system = load(text).system;
    let (kernels, mut workspace) = (Kernels::of(&system), Workspace::default());
    assert!(kernels.programs().is_none());
    let mut fast = FastEvaluator::new(&system, &kernels, &[24, 0], &mut workspace);
    let results: Vec<_> = (0..8)
        .map(|seed| fast.execute(Node::FIRST, ActionId::FIRST, &mut Rng::new(seed)).unwrap()[0])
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
        IncrementalExpr::new(&system, Kernels::of(&system), &tree).unwrap().value(&tree).unwrap(),
        1
    );
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn interpreted_kernels_mean_what_was_written(text in hazardous_scenario(), seed in 0..1000u64) {
        assert_kernels_agree(&load(&text).system.with_transform(seed % 4 == 0), false, seed);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn native_kernels_mean_what_was_written(text in hazardous_scenario(), seed in 0..1000u64) {
        assert_kernels_agree(&load(&text).system, true, seed);
    }
}
