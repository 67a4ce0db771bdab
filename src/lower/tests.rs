//! Tests which orders an algorithm is found to depend on. The tests of surveys show that the
//! networks which are skipped as a result do behave alike.

use super::OrderDependence;
use crate::model::System;
use crate::testing::load;

const INDEPENDENT: OrderDependence = OrderDependence::INDEPENDENT;
const NUMBERING: OrderDependence = OrderDependence { numbering: true, ports: false };
const PORTS: OrderDependence = OrderDependence { numbering: false, ports: true };

fn system(setup: &str, actions: &[&str], legitimate: &str) -> System {
    let actions: Vec<_> = (0..).zip(actions).map(|(at, it)| format!("A{at}: '{it}'")).collect();
    let variables = "{x: 0..3, up: neighbor or none, v: 0..1 per neighbor, fans: set of neighbor}";
    let text = format!(
        "params: {{cheats: false}}\ntopology: star(4)\nalgorithm:\n  {setup}\n  variables: {variables}\n  \
         actions: {{{}}}\n  legitimate: '{legitimate}'\n",
        actions.join(", ")
    );
    load(&text).system.into_strict()
}

#[test]
fn an_action_depends_on_the_order_of_what_it_treats_differently() {
    for (action, dependence) in [
        ("any(q.x > x for q in neighbors) -> x := max(q.x for q in neighbors)", INDEPENDENT),
        ("up != none and up.up == self -> up := none", INDEPENDENT),
        (
            "self in (q.up for q in neighbors) -> let q := choose(neighbors); up := q; x := q.x",
            INDEPENDENT,
        ),
        ("true -> x := min((q.x, q.degree) for q in neighbors)[0]", INDEPENDENT),
        ("true -> x := sorted(q.x for q in neighbors)[0]", INDEPENDENT),
        ("up != none -> v[up] := up.v[self]", INDEPENDENT),
        (
            "any(q.v[self] == v[q] for q in neighbors) -> for q in neighbors do v[q] := q.x % 2",
            INDEPENDENT,
        ),
        ("up != none and up.id != id -> skip", INDEPENDENT),
        ("cheats and id == 0 -> skip", INDEPENDENT),
        ("true -> up := first(neighbors)", PORTS),
        ("true -> up := argmin(q.x for q in neighbors)", PORTS),
        ("degree > 2 and neighbors[2].x == 0 -> skip", PORTS),
        ("degree > 2 and neighbors[0].x + neighbors[1].x == 0 -> skip", PORTS),
        ("up != none and port(up) == 1 -> skip", PORTS),
        ("any(q.port(self) > x for q in neighbors) -> skip", PORTS),
        ("first(v) == 1 -> skip", PORTS),
        ("true -> for q in neighbors do x := q.x", PORTS),
        ("first(fans) == up -> skip", PORTS),
        ("all(q.id < id for q in neighbors) -> skip", NUMBERING),
        ("id == 1 -> skip", NUMBERING),
        ("id == x -> skip", NUMBERING),
        ("true -> x := id", NUMBERING),
        ("1 / (id - 1) * 0 == 0 -> skip", NUMBERING),
        ("true -> x := random(q.id for q in neighbors)", NUMBERING),
    ] {
        assert_eq!(
            OrderDependence::of_rules(&system("", &[action], "terminal")),
            dependence,
            "{action}"
        );
    }
}

#[test]
fn a_drawn_number_is_not_taken_for_the_node_that_another_action_draws() {
    let actions = ["true -> up := random(neighbors)", "true -> if id == random(-1..3) then x := 0"];
    assert_eq!(OrderDependence::of_rules(&system("", &actions, "terminal")), NUMBERING);
}

#[test]
fn legitimacy_and_the_setup_can_depend_on_order_too() {
    let idle = ["false -> skip"];
    for (legitimate, dependence) in [
        ("all(p.x <= dist(p, r) for p in nodes for r in nodes if p != r)", INDEPENDENT),
        ("count(p for p in nodes if p.enabled) == 1", INDEPENDENT),
        ("all(first(p.neighbors).x == 0 for p in nodes)", PORTS),
        ("first(nodes).x == 0", NUMBERING),
        ("p1.degree == 1", NUMBERING),
        ("nodes[3].degree == 1", NUMBERING),
    ] {
        assert_eq!(
            OrderDependence::of_rules(&system("", &idle, legitimate)),
            dependence,
            "{legitimate}"
        );
    }
    for (setup, dependence) in [
        ("inputs: {most: 'max(q.degree for q in neighbors)'}", INDEPENDENT),
        ("constants: {E: 'sum(p.degree for p in nodes) / 2'}", INDEPENDENT),
        ("inputs: {root: id == 0}", NUMBERING),
        ("inputs: {side: 'first(neighbors).degree'}", PORTS),
        ("constants: {D: 'p.degree for p in nodes'}", NUMBERING),
    ] {
        assert_eq!(
            OrderDependence::of_setup(&system(setup, &idle, "terminal")),
            dependence,
            "{setup}"
        );
    }
}
