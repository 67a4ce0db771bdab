//! What algorithms see. The surveys' tests show that it is enough to tell networks apart.

use super::Sight;
use crate::model::System;
use crate::testing::load;

const BLIND: Sight = Sight::BLIND;
const NUMBERING: Sight = Sight { numbering: true, ports: false };
const PORTS: Sight = Sight { numbering: false, ports: true };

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
fn an_action_sees_what_it_treats_unalike() {
    for (action, sight) in [
        ("any(q.x > x for q in neighbors) -> x := max(q.x for q in neighbors)", BLIND),
        ("up != none and up.up == self -> up := none", BLIND),
        (
            "self in (q.up for q in neighbors) -> let q := choose(neighbors); up := q; x := q.x",
            BLIND,
        ),
        ("true -> x := min((q.x, q.degree) for q in neighbors)[0]", BLIND),
        ("true -> x := sorted(q.x for q in neighbors)[0]", BLIND),
        ("up != none -> v[up] := up.v[self]", BLIND),
        (
            "any(q.v[self] == v[q] for q in neighbors) -> for q in neighbors do v[q] := q.x % 2",
            BLIND,
        ),
        ("up != none and up.id != id -> skip", BLIND),
        ("cheats and id == 0 -> skip", BLIND),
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
        assert_eq!(Sight::of_rules(&system("", &[action], "terminal")), sight, "{action}");
    }
}

#[test]
fn a_drawn_number_is_not_taken_for_the_node_that_another_action_draws() {
    let actions = ["true -> up := random(neighbors)", "true -> if id == random(-1..3) then x := 0"];
    assert_eq!(Sight::of_rules(&system("", &actions, "terminal")), NUMBERING);
}

#[test]
fn legitimacy_and_the_setup_see_order_too() {
    let idle = ["false -> skip"];
    for (legitimate, sight) in [
        ("all(p.x <= dist(p, r) for p in nodes for r in nodes if p != r)", BLIND),
        ("count(p for p in nodes if p.enabled) == 1", BLIND),
        ("all(first(p.neighbors).x == 0 for p in nodes)", PORTS),
        ("first(nodes).x == 0", NUMBERING),
        ("p1.degree == 1", NUMBERING),
        ("nodes[3].degree == 1", NUMBERING),
    ] {
        assert_eq!(Sight::of_rules(&system("", &idle, legitimate)), sight, "{legitimate}");
    }
    for (setup, sight) in [
        ("inputs: {most: 'max(q.degree for q in neighbors)'}", BLIND),
        ("constants: {E: 'sum(p.degree for p in nodes) / 2'}", BLIND),
        ("inputs: {root: id == 0}", NUMBERING),
        ("inputs: {side: 'first(neighbors).degree'}", PORTS),
        ("constants: {D: 'p.degree for p in nodes'}", NUMBERING),
    ] {
        assert_eq!(Sight::of_setup(&system(setup, &idle, "terminal")), sight, "{setup}");
    }
}
