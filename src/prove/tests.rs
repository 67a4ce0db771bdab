//! A proof must never be false, so most of these tests try to get one for something that does not hold.

use proptest::prelude::*;

use super::verify::{Argument, Prover};
use super::*;
use crate::check::{self, Answer, Limits, Options, Query};
use crate::network::{Network, Orientation, Shape};
use crate::scenario::bundled;
use crate::schedule::{Daemon, Fairness};
use crate::testing::seeded;

const RINGS: Networks = Networks::Rings { from: 3 };
const CHAINS: Networks = Networks::Chains { from: 2 };

fn degrees(max_degree: usize) -> Networks {
    Networks::Connected { max_degree }
}

fn central(networks: Networks) -> Claim {
    Claim { networks, daemon: Daemon::Central }
}

/// Returns the `algorithm` of a bundled scenario, without the keys that a proof does not read.
fn algorithm(name: &str) -> String {
    let text = bundled::find(name).unwrap().standalone();
    let lines = text.lines().skip_while(|line| !line.starts_with("algorithm:")).skip(1);
    let unread = ["#", "badges:", "potential:", "infinitely_often:"];
    let lines = lines
        .take_while(|line| line.starts_with(' '))
        .filter(|line| !unread.iter().any(|start| line.trim_start().starts_with(start)));
    lines.fold("algorithm:\n".to_owned(), |text, line| text + line + "\n")
}

fn template(text: &str) -> Template {
    Template::from_text("test", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// So little memory keeps the linear programs small, and the tests quick.
const MEMORY: u64 = 12_000_000;

/// Searches for a proof, and for no counterexample. Returns the reasons if there is none.
fn proof_alone(text: &str, claim: Claim) -> Result<Proof, String> {
    let template = &Template::from_text("test", text).map_err(|error| error.to_string())?;
    let prover = Prover { template, claim, memory: MEMORY, progress: &Progress::default() };
    let mut reasons = Vec::new();
    match search::certificate(&prover, &mut reasons)
        .unwrap()
        .map(|certificate| proof(&prover, certificate))
    {
        Some(Ok(proof)) => return Ok(proof),
        Some(Err(error)) => reasons.push(error),
        None => {}
    }
    assert!(!reasons.iter().any(Error::is_fatal), "{reasons:?}\n{text}");
    Err(Verdict::Unknown { reasons, checked_up_to: 0 }.reasons().join("\n"))
}

fn why_unproved(text: &str, claim: Claim) -> String {
    proof_alone(text, claim).err().unwrap_or_else(|| panic!("this was proved:\n{text}"))
}

fn accepts(text: &str, certificate: &Certificate) -> bool {
    let progress = &Progress::default();
    let prover =
        Prover { template: &template(text), claim: certificate.claim, memory: 1 << 30, progress };
    prover.verify(&certificate.argument).is_ok()
}

/// Returns the rings or chains of up to 7 nodes, or all numbered connected networks of up to 4.
fn small_networks(networks: Networks) -> Vec<Network> {
    let Networks::Connected { max_degree } = networks else {
        return (networks.fewest_nodes()..=7)
            .map(|nodes| networks.example(nodes).unwrap())
            .collect();
    };
    let pairs = [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)];
    let graphs = [(2, 1), (3, 3), (4, 6)].into_iter().flat_map(|(nodes, most)| {
        (1..1 << most).map(move |set: u32| {
            let edges = Vec::from_iter(
                (0..most).filter(|edge| set >> edge & 1 == 1).map(|edge| pairs[edge]),
            );
            (nodes, edges)
        })
    });
    // On so few nodes, a graph with enough edges is connected unless it has an isolated node.
    let is_connected = |(nodes, edges): &(u32, Vec<(u32, u32)>)| {
        edges.len() as u32 >= nodes - 1
            && (0..*nodes).all(|node| edges.iter().any(|&(a, b)| node == a || node == b))
    };
    let networks = graphs.filter(is_connected).map(|(nodes, edges)| {
        Network::connected(Shape::Other, nodes as usize, &edges, Orientation::None)
    });
    networks.filter(|it| it.max_degree() <= max_degree).collect()
}

/// Asks the checker whether the theorem holds on the small networks, with its bound.
fn assert_holds(text: &str, proof: &Proof) {
    let Claim { networks, daemon } = proof.certificate.claim;
    let stabilizes = check::Verdict::SelfStabilizing(Fairness::Unfair);
    let options = Options::only(&[Query::Verdict(stabilizes), Query::WorstMoves], Limits::DEFAULT);
    for network in small_networks(networks) {
        let nodes = network.len() as i64;
        let context = format!("{nodes} nodes of {networks:?} under {daemon}:\n{text}");
        let system = template(text).system_on(network).expect(&context);
        let report = check::check(&system, daemon, &options, &Progress::default()).expect(&context);
        assert_eq!(report.holds(stabilizes), Some(true), "{context}");
        if let Some((bound, unit)) = proof.theorem.moves_per_node {
            let Answer::Length(Some(moves)) = report.get(Query::WorstMoves).unwrap().answer else {
                panic!("{context}")
            };
            assert!(i64::from(moves) * unit <= bound * nodes, "{moves} moves on {context}");
        }
    }
}

/// Returns every text that differs from `text` by one small edit.
fn edits(text: &str) -> Vec<String> {
    #[rustfmt::skip]
    let swaps = [
        (" == ", " != "), (" < ", " > "), (" and ", " or "), ("any(", "all("), ("true", "false"), (" 0", " 1"), (" 1", " 2"),
        ("pred", "succ"), ("inside", "waiting"), ("outside", "inside"), ("min(", "max("), ("none", "self"), ("bottom", "top"),
    ];
    #[rustfmt::skip]
    let changes = [
        ("not ", ""), (" -> ", " and degree > 1 -> "), (" -> ", " and degree < 3 -> "), (" -> ", " and all(q.id > id for q in neighbors) -> "),
        (" -> ", " or degree == 3 -> "), (" -> ", " and first(neighbors).degree > 1 -> "), ("first(", "choose("), ("min(", "choose("),
        ("min(", "random("), ("algorithm:", "transform: true\nalgorithm:"), ("algorithm:", "algorithm:\n  priority: ordered"),
    ];
    let all = swaps.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).chain(changes);
    all.flat_map(|(old, new)| {
        text.match_indices(old)
            .map(move |(at, _)| [&text[..at], new, &text[at + old.len()..]].concat())
    })
    .collect()
}

#[test]
fn whatever_is_proved_after_one_edit_holds_on_every_small_network() {
    let provable = [
        ("mis", degrees(3)),
        ("coloring", degrees(2)),
        ("matching", degrees(3)),
        ("mis-turau", degrees(2)),
        ("dijkstra-4", CHAINS),
        ("coloring", RINGS),
    ];
    let variants = provable.map(|(name, networks)| (edits(&algorithm(name)), networks));
    let config = seeded(120);
    let (cases, proved) = (config.cases, std::cell::Cell::new(0));
    proptest!(config, |(base in 0..variants.len(), edit: prop::sample::Index, daemon in 0..6usize)| {
        let (texts, networks) = &variants[base];
        let claim = Claim { networks: *networks, daemon: Daemon::ALL[daemon.saturating_sub(2)] };
        let text: &String = edit.get(texts);
        if let Ok(proof) = proof_alone(text, claim) {
            assert_holds(text, &proof);
            proved.set(proved.get() + 1);
        }
    });
    assert!(
        (cases / 20..cases / 2).contains(&proved.get()),
        "{} of {cases} were proved",
        proved.get()
    );
}

#[test]
fn the_bound_is_the_least_that_local_weights_give() {
    for (name, claim, bound) in [
        ("mis", central(degrees(8)), 1.875),
        ("coloring", central(degrees(3)), 1.0),
        ("matching", central(degrees(4)), 5.0),
        ("mis-turau", Claim { networks: degrees(2), daemon: Daemon::Distributed }, 3.0),
    ] {
        let proof = proof_alone(&algorithm(name), claim).unwrap();
        assert_eq!(proof.theorem.rounded_bound(), Some(bound), "{name}");
        assert_holds(&algorithm(name), &proof);
    }
}

#[test]
fn a_certificate_is_rejected_once_a_number_or_a_rule_changes() {
    for (name, claim, rule, changed) in [
        ("mis", central(degrees(3)), "Leave: member and covered", "Leave: member"),
        ("dijkstra-4", central(CHAINS), "up := 0", "up := 1"),
    ] {
        let text = algorithm(name);
        let certificate = proof_alone(&text, claim).unwrap().certificate;
        assert!(accepts(&text, &certificate));
        assert!(!accepts(&text.replace(rule, changed), &certificate), "{name}");
        let mut for_more = certificate.clone();
        for_more.claim.daemon = Daemon::Distributed;
        assert!(!accepts(&text, &for_more), "{name}");

        // The weights are the least that work, and the second weights of a ranking must add up exactly.
        let lowered = |place: usize| {
            let mut lowered = certificate.clone();
            let values = match &mut lowered.argument {
                Argument::Potentials(all) => &mut all[0].values,
                Argument::Rankings(all) => all.last_mut()?,
            };
            let mut weights = values.iter_mut().filter(|(name, _)| {
                ["weight ", "bound", "g "].iter().any(|it| name.starts_with(it))
            });
            *weights.nth(place)?.1 -= 1;
            Some(lowered)
        };
        let all: Vec<_> = (0..20).map_while(lowered).collect();
        assert!(all.len() > 5 && !all.iter().any(|it| accepts(&text, it)), "{name}");
    }
}

#[test]
fn an_empty_certificate_proves_nothing() {
    let text = algorithm("mis");
    let nothing = verify::Potential { max_degree: 2, values: Default::default() };
    for argument in [
        Argument::Potentials(vec![]),
        Argument::Potentials(vec![nothing]),
        Argument::Rankings(vec![]),
    ] {
        assert!(!accepts(&text, &Certificate::new(central(RINGS), argument)));
    }
}

#[test]
fn the_printed_potential_falls_with_every_step() {
    for (name, claim) in [
        ("mis", central(degrees(3))),
        ("coloring", central(degrees(3))),
        ("matching", central(degrees(3))),
        ("mis-turau", Claim { networks: degrees(2), daemon: Daemon::Distributed }),
    ] {
        let potential = proof_alone(&algorithm(name), claim).unwrap().potential().unwrap();
        let template = template(&format!("{}  potential: {potential}\n", algorithm(name)));
        let verdict = check::Verdict::PotentialDecreases;
        let options = Options::only(&[Query::Verdict(verdict)], Limits::DEFAULT);
        for network in small_networks(claim.networks) {
            let report = check::check(
                &template.system_on(network).unwrap(),
                claim.daemon,
                &options,
                &Progress::default(),
            );
            assert_eq!(report.unwrap().holds(verdict), Some(true), "{name}: {potential}");
        }
    }
}

/// Each node sets `x` once, and may reset it where `condition` holds.
fn resetting(condition: &str, more: &str) -> String {
    format!(
        "algorithm:\n  variables: {{x: bool}}\n  {more}\n  legitimate: terminal\n  actions:\n    \
         Set: not x -> x := true\n    Reset: x and ({condition}) -> x := false\n"
    )
}

#[test]
fn a_rule_that_only_large_networks_enable_is_refused_at_its_place() {
    for networks in [degrees(2), RINGS, CHAINS] {
        assert!(proof_alone(&resetting("degree > 2", ""), central(networks)).is_ok());
        for (condition, more, place) in [
            ("N > 100", "", "`N` at test:7:"),
            ("big", "constants: {big: N > 100}", "`N` at test:3:"),
            ("k > 50", "constants: {k: 'max(N, 50)'}", "`N` at test:3:"),
            ("big", "inputs: {big: N > 100}", "`N` at test:3:"),
            ("diameter > 100", "", "test:7:"),
            ("big", "constants: {big: diameter > 100}", "test:3:"),
            ("id == 100", "", "test:7:"),
            ("id == 8", "", "test:7:"),
            ("id == N - 9", "", "test:7:"),
            ("far", "inputs: {far: id > 100}", "test:3:"),
            ("uid > 100", "inputs: {uid: id}", "test:7:"),
            ("uid > 100", "inputs: {uid: 'max(id, 20)'}", "test:3:"),
            ("any(q.id > id + 100 for q in neighbors)", "", "test:7:"),
            ("big", "inputs: {big: count(nodes) > 100}", "test:3:"),
            ("any(r.degree > 2 for q in neighbors for r in q.neighbors)", "", "test:7:"),
            ("id > 5000000000", "", "test:7:"),
            ("id == last", "constants: {last: N - 1}", "`N` at test:3:"),
            ("id % 200 == 100", "", "test:7:"),
            ("id + id == N + 100", "", "`id + id` at test:7:"),
            ("N * N * N * N * N * 0 > 0", "", "`N` at test:7:"),
            ("max(if q.x then q.id else 100 for q in neighbors) < id", "", "test:7:"),
            ("uid > 100", "inputs: {near: id, uid: near + 1}", "test:7:"),
        ] {
            let reason = why_unproved(&resetting(condition, more), central(networks));
            assert!(reason.contains(place), "{condition}, {more}: {reason}");
        }
    }
}

#[test]
fn what_a_statement_draws_or_stores_may_not_depend_on_the_size() {
    let with = |statement: &str| {
        format!(
            "algorithm:\n  variables: {{x: 0..3}}\n  legitimate: terminal\n  actions:\n    Set: x == 0 -> {statement}\n"
        )
    };
    for networks in [degrees(2), RINGS] {
        assert!(proof_alone(&with("x := if coin(0.5) then 1 else 2"), central(networks)).is_ok());
        for statement in [
            "x := if coin(N / 100) then 1 else 2",
            "x := random(1..N) % 3 + 1",
            "x := id + 1",
            "x := min(3, 1 + choose(q.id for q in neighbors))",
            "x := 1; for i in 1..id do x := 2",
        ] {
            let reason = why_unproved(&with(statement), central(networks));
            assert!(reason.contains("test:5:"), "{statement}: {reason}");
        }
    }
}

#[test]
fn only_a_ring_or_a_chain_may_look_for_its_first_node() {
    for condition in
        ["id == 0", "max(if any(q.x for q in neighbors) then first(neighbors).id else -1, 0) == id"]
    {
        let text = resetting(&format!("{condition} and degree > 2"), "");
        assert!(why_unproved(&text, central(degrees(2))).contains("identifier"), "{condition}");
    }
    let text = resetting("last and id == 0", "inputs: {place: id + 1, last: place == N}");
    assert_holds(&text, &proof_alone(&text, central(RINGS)).unwrap());
}

#[test]
fn a_program_that_needs_more_memory_than_is_allowed_is_not_solved() {
    let (template, progress) = (&template(&algorithm("matching")), &Progress::default());
    let prover = Prover { template, claim: central(degrees(3)), memory: 500_000, progress };
    let mut reasons = Vec::new();
    assert!(search::certificate(&prover, &mut reasons).unwrap().is_none());
    assert_eq!(reasons[0].stop(), Some(Stop::Memory));
    assert!(reasons[0].headline().starts_with("the linear program"));
}

#[test]
fn a_fault_at_one_degree_or_in_a_triangle_is_not_overlooked() {
    for condition in [
        "degree == 3",
        "max_degree == 2",
        "any(q.degree == 3 for q in neighbors)",
        "any(q in r.neighbors for q in neighbors for r in neighbors)",
    ] {
        why_unproved(&resetting(condition, ""), central(degrees(3)));
    }
    let reason = why_unproved(&resetting("6 / (3 - degree) < 0", ""), central(degrees(3)));
    assert!(reason.contains("zero"), "{reason}");
}

#[test]
fn a_deadlock_a_broken_closure_and_a_toss_that_may_always_fail_are_not_proved() {
    let with_goal = |goal: &str| resetting("false", "").replace("terminal", goal);
    assert!(
        proof_alone(&with_goal("count(p for p in nodes if p.x) >= 2"), central(CHAINS)).is_ok()
    );
    for (goal, defect) in [
        ("count(p for p in nodes if p.x) < 9", "deadlock"),
        ("terminal or count(p for p in nodes if p.x) == 9", "leaves the legitimate set"),
        ("count(p for p in nodes if p.x) >= 3", "2 nodes"),
        ("count(p for p in nodes if p.x) == N", "neither local nor a sum|`N`"),
    ] {
        let reason = why_unproved(&with_goal(goal), central(CHAINS));
        assert!(defect.split('|').any(|it| reason.contains(it)), "{goal}: {reason}");
    }
    for networks in [degrees(2), RINGS] {
        why_unproved(&format!("transform: true\n{}", resetting("false", "")), central(networks));
    }
}

#[test]
fn a_quadratic_algorithm_gets_no_linear_bound() {
    let text = "algorithm:\n  variables: {x: bool}\n  legitimate: terminal\n  actions:\n    \
                Flip: x == any(q.x and q.id < id for q in neighbors) -> x := not x\n";
    assert!(why_unproved(text, central(degrees(2))).contains("no sum of local weights"));
    let proof = proof_alone(text, central(CHAINS)).unwrap();
    assert_eq!(proof.theorem.moves_per_node, None);
    assert_holds(text, &proof);
}

#[test]
fn writes_to_neighbors_and_unbounded_variables_are_refused() {
    let writer = "algorithm:\n  writes: neighbors\n  variables: {x: bool}\n  legitimate: terminal\n  actions:\n    \
                  Set: not x -> x := true; first(neighbors).x := true\n";
    assert!(why_unproved(writer, central(RINGS)).contains("it writes a neighbor"));
    let counter = "algorithm:\n  variables: {x: 0.. from 0..2}\n  legitimate: terminal\n  actions: {Down: x > 0 -> x := x - 1}\n";
    assert!(why_unproved(counter, central(RINGS)).contains("is unbounded"));
}
