use proptest::prelude::*;

use super::*;
use crate::check::shortest_loop;
use crate::execution::{Alternative, History, State};
use crate::scenario::Overrides;
use crate::schedule::{Daemon, Fairness};
use crate::testing::{Recipe, load, random_table, seeded};

/// Shrinks each defect that the checker finds in `scenario`.
fn shrink_all(scenario: &Scenario, networks: Networks) -> Vec<(Witness, Shrunk)> {
    let progress = Progress::default();
    let Ok(report) = check(&scenario.system, scenario.daemon, &Options::default(), &progress)
    else {
        return Vec::new();
    };
    let shrunk = |(defect, witness): (Defect, &Witness)| {
        (witness.clone(), shrink(scenario, witness, defect, networks, &progress).unwrap())
    };
    report.defects().into_iter().map(shrunk).collect()
}

/// Replays the result as a saved file, and judges it as the explorer would.
fn assert_valid_and_no_larger(original: &Witness, shrunk: &Shrunk) {
    let (scenario, witness) = shrunk.scenario.for_witness(&shrunk.witness).unwrap();
    assert_eq!(witness.daemon, original.daemon);
    assert_eq!(Some(shrunk.defect), original.defect);
    assert!(shrunk.after <= Size::of(original) && shrunk.after == Size::of(&witness));
    let mut history =
        scenario.replay_of(&witness.history().unwrap(), &Progress::default()).unwrap();
    assert_eq!(history.end(), witness.steps.len());
    history.seek(history.end());
    let steps: Vec<_> = history.line().iter().map(|&id| &history.tree()[id]).collect();
    assert!(steps[1..].iter().all(|step| step.fits(witness.daemon)));
    let lap = &steps[witness.loop_start.unwrap_or(0)..];
    let last = steps[steps.len() - 1];
    match shrunk.defect {
        Defect::Deadlock => assert!(last.enabled == 0 && !last.legitimate),
        Defect::ClosureBreach => assert!(steps[steps.len() - 2].legitimate && !last.legitimate),
        Defect::Loop(_) => assert!(lap.iter().any(|step| !step.legitimate)),
        Defect::Starvation(_) => assert!(lap.iter().all(|step| step.legitimate)),
    }
    if let Some(start) = witness.loop_start {
        let first = history.state_at(history.line()[start]);
        assert_eq!(first.configuration(), history.state().configuration());
    }
    assert!(shrunk.defect.is_shown_by(&witness, &Progress::default()).unwrap());
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_shrunk_witness_is_valid_of_the_same_kind_and_no_larger(
        recipe: Recipe,
        with_coins: bool,
        daemon in prop::sample::select(Daemon::ALL.to_vec()),
    ) {
        let scenario = load(&recipe.scenario(with_coins)).under(daemon);
        for (original, shrunk) in shrink_all(&scenario, Networks::Any) {
            assert_valid_and_no_larger(&original, &shrunk);
        }
    }

    #[test]
    fn the_same_holds_where_the_network_shrinks_to_a_subgraph(
        recipe: Recipe,
        topology in prop::sample::select(vec!["ring(5)", "star(5)", "complete(4)", "grid(3, 2)"]),
    ) {
        let text = format!("topology: {topology}\n{}", recipe.for_any_network(false));
        let Ok(scenario) = Scenario::from_text("test", &text, None, &Overrides::default()) else {
            return Ok(());
        };
        for (original, shrunk) in shrink_all(&scenario, Networks::Any) {
            assert_valid_and_no_larger(&original, &shrunk);
        }
    }
}

/// Returns whether the steps of `walk` can be continued to a loop within `more` central steps.
fn closes_within(walk: &mut Witness, fairness: Fairness, more: usize) -> bool {
    let mut history: History = walk.history().unwrap();
    history.seek(history.end());
    let is_closed = !walk.steps.is_empty() && history.state().configuration() == walk.start;
    if is_closed && Defect::Loop(fairness).is_shown_by(walk, &Progress::default()).unwrap() {
        return true;
    }
    let state: &State = history.state();
    let ways = state.enabled().iter().flat_map(|&node| Alternative::all(state, node).unwrap());
    ways.filter(|_| more > 0).any(|way| {
        walk.steps.push(vec![way.to_move()]);
        let closes = closes_within(walk, fairness, more - 1);
        walk.steps.pop();
        closes
    })
}

#[test]
fn no_walk_beats_the_shortest_loop() {
    const MAX_STEPS: usize = 6;
    let mut lengths = std::collections::BTreeSet::new();
    for seed in 0..40 {
        let system = load(&random_table(seed)).system;
        let values = |place: usize| {
            let (node, cell) = system.layout().cells().nth(place).unwrap();
            system.layout().starts(node, cell).iter().collect::<Vec<_>>()
        };
        let starts = (0..system.network().len()).fold(vec![Vec::new()], |all, place| {
            let longer = |start: Vec<Value>| {
                values(place).into_iter().map(move |it| [&start[..], &[it]].concat())
            };
            all.into_iter().flat_map(longer).collect()
        });
        for fairness in Fairness::ALL {
            let exists = |steps: usize| {
                starts.iter().any(|start| {
                    let at_start = Witness::at(&system, Daemon::Central, start.clone());
                    closes_within(&mut Witness { loop_start: Some(0), ..at_start }, fairness, steps)
                })
            };
            let (found, is_exhaustive) =
                shortest_loop(&system, Daemon::Central, fairness, MAX_STEPS, &Progress::default())
                    .unwrap();
            let length = found.map(|it| it.lap().len());
            assert!(is_exhaustive);
            assert_eq!(length, (1..=MAX_STEPS).find(|&steps| exists(steps)), "{seed} {fairness:?}");
            lengths.insert(length);
        }
    }
    assert!(lengths.len() >= 5, "{lengths:?}");
}

fn only_result(text: &str, networks: Networks) -> Shrunk {
    let mut all = shrink_all(&load(text), networks);
    assert_eq!(all.len(), 1);
    let (original, shrunk) = all.remove(0);
    assert_valid_and_no_larger(&original, &shrunk);
    shrunk
}

#[test]
fn a_coloring_loop_shrinks_to_one_edge_or_to_the_smallest_ring() {
    let text = "topology: ring(9)\nalgorithm: coloring\ndaemon: distributed\n";
    let any = only_result(text, Networks::Any);
    assert_eq!(any.after, Size { nodes: 2, edges: 1, steps: 2, moves: 4 });
    assert_eq!((any.witness.start.clone(), any.is_smallest()), (vec![0, 0], true));
    assert_eq!(any.network.as_deref(), Some("the subgraph p0-p1"));
    assert_eq!(only_result(text, Networks::Family).network.as_deref(), Some("ring(3)"));
}

#[test]
fn a_deadlock_loses_its_lead_in_and_a_param_is_lowered() {
    let text = "params: {top: 9}\ntopology: chain(4)\nalgorithm:\n  variables: {x: 0..top}\n  \
        actions: {Up: x < top - 1 -> x := x + 1}\n  legitimate: all(p.x == 3 for p in nodes)\n";
    let mut all = shrink_all(&load(text), Networks::Any).into_iter().map(|(_, shrunk)| shrunk);
    let shrunk = all.find(|it| it.defect == Defect::Deadlock).unwrap();
    // With a lower `top`, nothing would be legitimate, and that is another fault.
    assert_eq!((shrunk.after.nodes, shrunk.after.steps), (2, 0));
    assert_eq!(shrunk.params, [("top".to_owned(), 3)]);
}

#[test]
fn an_oriented_ring_stays_a_ring_and_says_why_it_is_the_smallest() {
    let shrunk = only_result("topology: ring(6)\nalgorithm: token-ring\n", Networks::Any);
    assert_eq!(shrunk.network.as_deref(), Some("ring(4)"));
    assert_eq!(
        shrunk.minimality(),
        "It is the smallest: no ring with fewer nodes has one, and none on this network has fewer steps."
    );
}
