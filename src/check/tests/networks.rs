//! Directed, split and changing networks, against the reference.

use std::collections::BTreeSet;

use super::agreement::{assert_agrees, assert_witnesses_hold, options};
use super::engines::by_diagrams;
use super::reference::{Reference, every_configuration};
use super::{report, scaled_down};
use crate::check::{Answer, Options, Query, Scope, Verdict, check};
use crate::model::{Configuration, Evaluator, Scratch, System};
use crate::network::ChangeKind;
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};
use crate::testing::{LooseNetwork, Recipe, load, seeded};

#[test]
fn both_engines_agree_with_the_reference_on_directed_and_split_networks() {
    let mut kinds = BTreeSet::new();
    for seed in 0..u64::from(seeded(160).cases) {
        let (network, algorithm) = Recipe::of_seed(seed).for_loose_network();
        let text = network.text() + &algorithm;
        let system = load(&text).system;
        crate::kernel::Kernels::for_tests(&system);
        let daemon = Daemon::ALL[seed as usize % 4];
        let options = options(&system, seed);
        let reference = Reference::new(&system, daemon, every_configuration(&system));
        for report in [report(&system, daemon, &options), by_diagrams(&system, daemon, &options)] {
            assert_agrees(&report, &reference, &options, &text);
            assert_witnesses_hold(&report, &reference, &text);
        }
        kinds.insert((network.is_directed, system.network().is_connected()));
    }
    assert_eq!(kinds.len(), 4);
}

#[test]
fn distances_are_those_that_floyd_and_warshall_find() {
    for seed in 0..u64::from(seeded(100).cases) {
        let (network, algorithm) = Recipe::of_seed(seed).for_loose_network();
        let system = load(&(network.text() + &algorithm)).system;
        let start = system.random_configuration(seed);
        let value = |text: String| {
            let expr =
                system.compile_global(&crate::error::Span::named("test", &text), None).ok()?;
            Evaluator::new(&system, &start, &mut Scratch::default()).value(&expr).ok()
        };
        let nodes = || 0..network.size;
        let pairs = || nodes().flat_map(|a| nodes().map(move |b| (a, b)));
        for function in ["dist", "weighted_dist"] {
            let mut least = vec![vec![None; network.size]; network.size];
            nodes().for_each(|node| least[node][node] = Some(0));
            for &(a, b, weight) in &network.edges {
                least[a][b] = Some(if function == "dist" { 1 } else { weight });
                if !network.is_directed {
                    least[b][a] = least[a][b];
                }
            }
            for (via, (a, b)) in nodes().flat_map(|via| pairs().map(move |pair| (via, pair))) {
                let detour = least[a][via].zip(least[via][b]).map(|(x, y)| x + y);
                least[a][b] = least[a][b].into_iter().chain(detour).min();
            }
            for (a, b) in pairs() {
                assert_eq!(
                    value(format!("{function}(p{a}, p{b})")),
                    least[a][b],
                    "{}",
                    network.text()
                );
                assert_eq!(
                    value(format!("reaches(p{a}, p{b})")),
                    Some(least[a][b].is_some().into())
                );
            }
            if function == "dist" {
                assert_eq!(
                    value("diameter".to_owned()),
                    least.concat().into_iter().flatten().max()
                );
            }
        }
    }
}

/// Returns the networks after each change, each written anew and not derived by the code under test.
fn changed_networks(network: &LooseNetwork, kind: ChangeKind) -> Vec<LooseNetwork> {
    let pairs = (0..network.size).flat_map(|a| (0..network.size).map(move |b| (a, b)));
    let changed = |(a, b)| {
        let mut edges = network.edges.clone();
        match (kind, edges.iter().position(|edge| (edge.0, edge.1) == (a, b))) {
            (ChangeKind::Cut, Some(place)) => _ = edges.remove(place),
            (ChangeKind::Link, None) => edges.push((a, b, 1)),
            _ => return None,
        }
        Some(LooseNetwork { edges, ..network.clone() })
    };
    pairs.filter(|&(a, b)| a < b || a > b && network.is_directed).filter_map(changed).collect()
}

/// Returns the configurations of `after` that keep every value of a legitimate one that still fits.
fn starts_after(before: &Reference, after: &System) -> Vec<Configuration> {
    let sound = before.configurations.iter().zip(&before.legitimate).filter(|(_, is)| **is);
    let keeps = |old: &Configuration, new: &Configuration| {
        let cells = after.layout().cells().zip(old.iter().zip(new));
        cells.into_iter().all(|((node, cell), (old, new))| {
            old == new || after.domain(node, cell).position(*old).is_none()
        })
    };
    let mut all = every_configuration(after);
    all.retain(|new| sound.clone().any(|(old, _)| keeps(old, new)));
    all
}

#[test]
fn a_check_of_changes_combines_what_the_reference_finds_after_each() {
    let mut verdicts = BTreeSet::new();
    for seed in 0..u64::from(seeded(120).cases) {
        let (network, algorithm) = Recipe::of_seed(seed).for_loose_network();
        // A new link is the last port, which a network that is written anew does not show.
        let algorithm = algorithm.replace("neighbors[0]", "argmin(q.id for q in neighbors)");
        let text = network.text() + &algorithm;
        let system = load(&text).system;
        let daemon = Daemon::ALL[seed as usize / 2 % 4];
        let kind = [ChangeKind::Cut, ChangeKind::Link][seed as usize % 2];
        let before = Reference::new(&system, daemon, every_configuration(&system));
        let networks = changed_networks(&network, kind);
        if !before.legitimate.contains(&true) || networks.is_empty() {
            continue;
        }
        let after = |network: &LooseNetwork| {
            let system = load(&(network.text() + &algorithm)).system;
            Reference::new(&system, daemon, starts_after(&before, &system))
        };
        let all: Vec<_> = networks.iter().map(after).collect();
        let options = scaled_down(&Options { scope: Scope::Change(kind), ..Options::default() });
        let report = check(&system, daemon, &options, &Progress::default())
            .unwrap_or_else(|error| panic!("{error}\n{daemon}\n{text}"));
        let sum = |count: &dyn Fn(&Reference) -> usize| {
            Answer::Count(all.iter().map(count).sum::<usize>().into())
        };
        let most = |figure: &dyn Fn(&Reference) -> Vec<f64>| {
            let most = all.iter().flat_map(figure).fold(0.0, f64::max);
            Answer::Length(most.is_finite().then_some(most as u32))
        };
        let stabilizes = all.iter().all(|it| {
            it.closure() && it.deadlocks() == 0 && !it.has_loop(Fairness::WeaklyFair, false)
        });
        for (query, truth) in [
            (Query::Changes, sum(&|_| 1)),
            (Query::Configurations, sum(&|it| it.configurations.len())),
            (Query::Deadlocks, sum(&Reference::deadlocks)),
            (
                Query::Verdict(Verdict::SelfStabilizing(Fairness::WeaklyFair)),
                Answer::Verdict(stabilizes),
            ),
            (Query::BestSteps, most(&Reference::fewest)),
            (Query::WorstSteps, most(&|it| it.most(|_| 1.0))),
            (Query::WorstRounds, most(&Reference::rounds)),
        ] {
            assert_eq!(
                report.get(query).unwrap().answer,
                truth,
                "{query:?}, {kind:?}, {daemon}:\n{text}"
            );
        }
        for witness in report.findings.iter().filter_map(|it| it.witness.as_ref()) {
            let history = witness.whole_history().unwrap();
            assert!(history.state().is_legitimate(), "{text}");
            assert!(history.tree().network_change(history.line()[1]).is_some(), "{text}");
        }
        verdicts.insert((kind.name(), stabilizes));
    }
    assert_eq!(verdicts.len(), 4);
}
