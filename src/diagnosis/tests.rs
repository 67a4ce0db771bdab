use proptest::prelude::*;

use super::*;
use crate::check::{Defect, Options, check};
use crate::execution::{Alternative, History};
use crate::model::{ActionId, Evaluator, Scratch};
use crate::network::Node;
use crate::progress::Progress;
use crate::scenario::Scenario;
use crate::testing::{Recipe, load, seeded};

fn on_a_chain(variables: &str, actions: &str, legitimate: &str) -> Scenario {
    load(&format!(
        "topology: chain(3)\ninitial: {{x: 0}}\nalgorithm:\n  variables: {{{variables}}}\n  \
         actions:\n    {}\n  legitimate: {legitimate}\n",
        actions.replace(" | ", "\n    ")
    ))
}

/// Fires the nodes with these numbers, one in each step.
fn fired(scenario: &Scenario, nodes: &[usize]) -> History {
    let mut history = History::new(&scenario.system, scenario.initial.clone()).unwrap();
    for &node in nodes {
        let way = Alternative::all(history.state(), Node::new(node)).unwrap().remove(0);
        history.replay_step(&[way.to_move()]).unwrap();
    }
    history
}

fn unused(actions: &str) -> Vec<String> {
    let scenario = on_a_chain("x: 0..1000, par: neighbor or none", actions, "terminal");
    Unused::of(&scenario.system, &Progress::default()).unwrap().sentences()
}

#[test]
fn an_action_that_is_never_enabled_and_a_part_that_never_matters_are_listed() {
    assert_eq!(
        unused("A: x > 5 and x > 3 -> x := 0 | B: x > 5 and x < 3 -> x := 1"),
        [
            "Action B is never enabled on this network.",
            "In the guard of A, `x > 3` never matters on this network."
        ]
    );
}

#[test]
fn a_rare_case_and_a_test_that_prevents_an_error_are_not_listed() {
    let rare = "A: x == 617 and any(q.x == 333 for q in neighbors) -> x := 0";
    assert_eq!(unused(rare), [""; 0]);
    assert_eq!(unused("A: par != none and par.x > x -> x := par.x"), [""; 0]);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn exactly_the_actions_that_no_configuration_enables_are_listed(recipe: Recipe) {
        let system = load(&recipe.scenario(false)).system;
        prop_assume!(!system.is_unbounded());
        let layout = system.layout();
        let all = layout.cells().fold(vec![Vec::new()], |all, (node, cell)| {
            let longer = |start: &Vec<_>| {
                layout.starts(node, cell).iter().map(|it| [&start[..], &[it]].concat()).collect::<Vec<_>>()
            };
            all.iter().flat_map(longer).collect()
        });
        let found = Unused::of(&system, &Progress::default()).unwrap();
        let mut scratch = Scratch::default();
        for action in system.action_ids() {
            let is_ever_enabled = all.iter().any(|configuration| {
                let mut evaluator = Evaluator::new(&system, configuration, &mut scratch);
                system.network().nodes().any(|node| evaluator.enabled_actions(node).unwrap().contains(action))
            });
            let label = &system.actions()[action].label;
            let is_listed = found.items.iter().any(|it| it.action == *label && it.part.is_none());
            prop_assert_eq!(is_listed, !is_ever_enabled, "{}", label);
        }
    }
}

#[test]
fn a_move_is_traced_to_the_writes_that_its_guard_needed() {
    let actions = "Set: x == 0 and id != 1 -> x := 1 | Idle: x == 1 and id == 0 and not y -> y := true \
        | Join: id == 1 and x == 0 and all(q.x == 1 for q in neighbors) -> x := 1";
    let mut scenario = on_a_chain("x: 0..1, y: bool", actions, "terminal");
    scenario.initial.fill(0);
    let history = fired(&scenario, &[0, 2, 0, 1]);
    let at = |step, node| Occurrence { step, node: Node::new(node) };
    let causes = enablers(&history, at(4, 1), ActionId::new(2), &Progress::default()).unwrap();
    assert_eq!(causes, [at(2, 2), at(1, 0)]);
    assert_eq!(enablers(&history, at(2, 2), ActionId::FIRST, &Progress::default()).unwrap(), []);
    assert_eq!(last_change(&history, 4, Node::FIRST, None), Some(at(3, 0)));
    assert_eq!(last_change(&history, 4, Node::FIRST, Some(0..1)), Some(at(1, 0)));
    assert_eq!(last_change(&history, 3, Node::new(1), None), None);
}

fn blamed(actions: &str) -> String {
    let scenario = on_a_chain("x: 0..3", actions, "all(p.x == 3 for p in nodes)");
    let progress = Progress::default();
    let report = check(&scenario.system, scenario.daemon, &Options::default(), &progress).unwrap();
    let is_loop = |it: &(Defect, _)| matches!(it.0, Defect::Loop(_));
    let (defect, witness) = report.defects().into_iter().find(is_loop).unwrap();
    let lines = blame(&scenario, witness, defect, &progress).unwrap().lines();
    crate::text::one_line(&lines.join(" "))
}

#[test]
fn blame_names_the_action_without_which_no_loop_is_left() {
    let text = blamed("Up: x < 3 -> x := x + 1 | Slip: x == 2 -> x := 1");
    assert!(text.contains("Up 1 time none is left, but there are deadlocks"), "{text}");
    assert!(text.contains("Slip 1 time none is left"), "{text}");
    let text = blamed("Up: x < 3 -> x := x + 1 | Slip: x == 2 -> x := 1 | Fall: x == 1 -> x := 0");
    assert!(text.starts_with("Without Up this network has no strongly fair loop"), "{text}");
    assert!(text.contains("another one is left, of 2 steps"), "{text}");
}

#[test]
fn a_case_persists_or_says_where_and_why_it_breaks() {
    let with = |actions: &str, goal: &str| on_a_chain("x: 0..3", actions, goal);
    let rules = "Up: x < 2 -> x := x + 1 | Wrap: x == 2 -> x := 0";
    let scenario = with(rules, "false");
    let history = fired(&scenario, &[0, 0, 0]);
    let found = Counterexample::at_cursor(&history, history.cycle().as_ref()).unwrap();
    let case = Case::new(&scenario, &history, &found).unwrap();
    assert_eq!(case.title(), "loop of 3 steps on 3 nodes");
    let after = |rules: &str, goal: &str| match case
        .retry(&with(rules, goal), &Progress::default())
        .unwrap()
    {
        Retrial::Persists(defect) => defect.noun(),
        Retrial::Cured { after, reason } => format!("{after}: {reason}"),
        Retrial::Inapplicable(reason) => panic!("{reason}"),
    };
    assert_eq!(after(&rules.replace("x < 2", "x <= 1"), "false"), "loop");
    assert_eq!(after(&rules.replace("x < 2", "x < 2 and id == 0"), "false"), "strongly fair loop");
    assert_eq!(
        after(&rules.replace(":= 0", ":= 3"), "false"),
        "2: p0 now sets x to 3, and not to 0"
    );
    assert!(after(&rules.replace("x < 2", "x < 1"), "false").starts_with("1: "));
    assert!(after(rules, "nodes[0].x == 2").ends_with("is now legitimate"));
}

#[test]
fn a_comparison_follows_one_schedule_until_a_side_refuses_it() {
    let counter = |rule: &str| on_a_chain("x: 0..3", rule, "all(p.x == 3 for p in nodes)");
    let left = counter("Up: x < 3 -> x := x + 1");
    let recorded = fired(&left, &[0, 1, 0, 0]);
    let compare = |rule: &str| {
        Comparison::run(&left, &recorded, &counter(rule), &Progress::default()).unwrap()
    };
    let same = compare("Up: x != 3 -> x := x + 1");
    assert_eq!((same.first_difference, same.schedule_ends), (None, None));
    let faster = compare("Up: x < 3 -> x := if x == 1 then 3 else x + 1");
    let difference = "x of p0 is 2 on the left, and 3 on the right".to_owned();
    assert_eq!((faster.first_difference, faster.schedule_ends), (Some((3, difference)), Some(4)));
    assert_eq!(Comparison::ending(&faster.histories[0]), "is illegitimate after 4 steps");
    assert_eq!(Comparison::ending(&faster.histories[1]), "converges at step 6");
}
