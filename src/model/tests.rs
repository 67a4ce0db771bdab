//! Tests of the meaning of expressions and statements.

use super::action::ActionId;
use super::{Configuration, Evaluator, Scratch, System, Value};
use crate::error::{Result, Span};
use crate::network::Node;
use crate::testing::load;

/// A chain p0 - p1 - p2 with x = [1, 2, 3], where p0 and p1 point at each other.
fn chain_of_three(actions: &str) -> (System, Configuration) {
    let scenario = load(&format!(
        "topology: chain(3)\ninitial: {{x: [1, 2, 3], par: [p1, p0, none], c: red}}\nalgorithm:\n  \
         variables: {{x: 0..9, par: neighbor or none, c: [red, blue]}}\n  \
         define:\n    twice: 2 * x\n    above(q): q.x > x\n  legitimate: 'true'\n  actions:\n    A: {actions}\n"
    ));
    (scenario.system, scenario.initial)
}

fn evaluate(source: &str) -> Result<String> {
    let (system, configuration) = chain_of_three("x == 1 -> skip");
    let expr = system.compile_global(&Span::named("test", source), None)?;
    Evaluator::new(&system, &configuration, &mut Scratch::default()).show(&expr, None)
}

#[test]
fn expressions_have_their_documented_values() {
    for (source, value) in [
        ("1 + 2 * 3 - -4", "11"),
        ("[-7 / 2, 7 / -2, 7 / 2, -7 % 3, 7 % -3, 7 mod 4]", "[-4, -4, 3, 2, -2, 3]"),
        ("(-9223372036854775807 - 1) % -1", "0"),
        ("1 + 1..2 * 2", "[2, 3, 4]"),
        ("not 1 in [1] or not false and 2 not in 3..4", "true"),
        ("if 1 < 2 then 3 else 4 + 5", "3"),
        (
            "[false and 1 / 0 == 0, true or 1 / 0 == 0, any(4 / (2 - k) == 4 for k in 1..2)]",
            "[false, true, true]",
        ),
        ("¬(1 ≥ 2) ∧ (1 ≠ 1 ∨ 1 ≤ 1) && !false && (nodes[2].par = ⊥ || false)", "true"),
        (
            "[count(3..1), sum([]), min(4, 2, 3), max(p.x for p in nodes), abs(-3)]",
            "[0, 0, 2, 3, 3]",
        ),
        ("count(p.x > 5 for p in nodes)", "3"),
        ("[first(p for p in nodes if p.x > 1), first(p for p in nodes if p.x > 5)]", "[p1, none]"),
        ("first(k for k in 2..4000000000000 if k % 7 == 0)", "7"),
        ("sorted(10 * a + sorted([3, a])[0] for a in sorted([5, 1, 2]))", "[11, 22, 53]"),
        ("[(p.x for p in nodes) == 1..3, nodes[0].neighbors != []]", "[true, true]"),
        ("[nodes[0].pred, nodes[0].succ, nodes[0].par.par]", "[none, p1, p0]"),
        (
            "[N, max_degree, diameter, dist(nodes[0], nodes[2]), nodes[1].port(nodes[2])]",
            "[3, 2, 2, 2, 1]",
        ),
        ("p.twice for p in nodes if p.enabled or p.succ == none", "[2, 6]"),
        ("count(q for q in p.neighbors if p.above(q)) for p in nodes", "[1, 1, 0]"),
        ("[terminal, nodes[0].c == red]", "[false, true]"),
    ] {
        assert_eq!(evaluate(source).unwrap_or_else(|error| error.to_string()), value, "{source}");
    }
}

#[test]
fn nothing_wraps_or_defaults() {
    for (source, complaint) in [
        ("9223372036854775807 + 1", "overflows"),
        ("-(-9223372036854775807 - 1)", "overflows"),
        ("(-9223372036854775807 - 1) / -1", "overflows"),
        ("sum([9223372036854775807, 1])", "overflows"),
        ("1 % 0", "division by zero"),
        ("nodes[2].par.x", "through `none`"),
        ("nodes[3]", "index 3"),
        ("[1][-1]", "index -1"),
        ("min(p.x for p in nodes if false)", "empty"),
        ("first(2..1)", "empty"),
        ("nodes[0].port(nodes[2])", "not a neighbor"),
    ] {
        let error = evaluate(source).unwrap_err().to_string();
        assert!(error.contains(complaint), "{source}: {error}");
    }
}

/// Returns the values that x can take at p1, with their probabilities.
fn results(statements: &str) -> Vec<(Value, f64)> {
    let (system, configuration) = chain_of_three(&format!("true -> {statements}"));
    let outcomes = Evaluator::new(&system, &configuration, &mut Scratch::default())
        .outcomes(Node::new(1), ActionId::FIRST)
        .unwrap();
    outcomes.into_iter().map(|outcome| (outcome.effect.own[0], outcome.probability)).collect()
}

#[test]
fn a_statement_sees_its_own_assignments_and_the_old_neighbors() {
    assert_eq!(results("x := 3; x := twice + pred.x"), [(7, 1.0)]);
    assert_eq!(results("x := 4; x := sum(q.x for q in [self, succ])"), [(7, 1.0)]);
    assert_eq!(results("if false then x := 5; x := x + 1"), [(3, 1.0)]);
    assert_eq!(results("if true then (x ← 5; x := x + 1) else skip"), [(6, 1.0)]);
}

#[test]
fn draws_have_their_probabilities() {
    assert_eq!(results("x := random([1, 2, 1, 1])"), [(1, 0.75), (2, 0.25)]);
    assert_eq!(
        results("if coin(1 / 4) then x := 0 else if coin() then x := 1"),
        [(0, 0.25), (1, 0.375), (2, 0.375)]
    );
    assert_eq!(results("if coin(0) then x := 1 / 0"), [(2, 1.0)]);
}

#[test]
fn the_transformer_tosses_first_under_a_free_name() {
    let scenario = load(
        "topology: chain(1)\ntransform: true\nalgorithm:\n  variables: {toss: bool}\n  legitimate: 'true'\n  actions: {A: 'true -> toss := true'}",
    );
    let outcomes = Evaluator::new(&scenario.system, &[0, 0], &mut Scratch::default())
        .outcomes(Node::FIRST, ActionId::FIRST)
        .unwrap();
    assert_eq!(scenario.system.variables()[1].name, "toss_");
    assert_eq!(
        outcomes.iter().map(|each| (&each.effect.own[..], each.probability)).collect::<Vec<_>>(),
        [(&[1, 1][..], 0.5), (&[0, 0][..], 0.5)]
    );
}
