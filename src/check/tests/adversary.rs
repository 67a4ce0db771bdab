//! Probability 1 against a daemon, and the strategy that a hostile hint plays.

use super::agreement::{assert_agrees, assert_witnesses_hold};
use super::reference::{Reference, every_configuration};
use super::{holds, report};
use crate::check::report::FastPaths;
use crate::check::{Aim, Guide, Options, Query, Verdict, hint};
use crate::execution::History;
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::{Daemon, Fairness};
use crate::testing::{load, random_table, seeded};

const DAEMONS: [Daemon; 3] = [Daemon::Central, Daemon::Distributed, Daemon::LocallyCentral];

fn almost_sure() -> [Query; 3] {
    Fairness::ALL.map(|level| Query::Verdict(Verdict::AlmostSure(level)))
}

/// A random table in which some moves depend on a coin. Every third one must serve its nodes instead of
/// terminating.
fn table_with_coins(seed: u64) -> String {
    let text =
        random_table(seed).replace("x := next", "x := if x == 0 and coin() then 1 else next");
    match seed % 3 {
        0 => text.replace("terminal", "true\n  infinitely_often: x > 0").replace("-1", "1"),
        _ => text,
    }
}

#[test]
fn levels_of_fairness_are_told_apart_as_by_the_reference() {
    let [unfair, weakly, strongly] = almost_sure();
    let [surely, possibly] =
        [Verdict::SelfStabilizing(Fairness::Unfair), Verdict::Probabilistic].map(Query::Verdict);
    let queries = vec![surely, unfair, weakly, strongly, possibly];
    let mut separations = [0; 4];
    for seed in 0..u64::from(seeded(900).cases) {
        let text = table_with_coins(seed);
        let system = load(&text).system;
        let daemon = DAEMONS[seed as usize / 3 % 3];
        let options = Options { queries: queries.clone(), ..Options::default() };
        let report = report(&system, daemon, &options);
        let reference = Reference::new(&system, daemon, every_configuration(&system));
        assert_agrees(&report, &reference, &options, &text);
        assert_witnesses_hold(&report, &reference, &text);
        for (count, pair) in separations.iter_mut().zip(queries.windows(2)) {
            *count += usize::from(!holds(&report, pair[0]) && holds(&report, pair[1]));
        }
    }
    assert!(separations.iter().all(|&count| count >= 3), "{separations:?}");
}

#[test]
fn without_coins_end_components_give_the_verdicts_of_self() {
    let selfs = Fairness::ALL.map(|level| Query::Verdict(Verdict::SelfStabilizing(level)));
    // Without the fast paths, `almost_sure` is not taken from `self`.
    let options = Options {
        queries: [selfs, almost_sure()].concat(),
        paths: FastPaths::None,
        ..Options::default()
    };
    let mut strategies = 0;
    for seed in 0..u64::from(seeded(300).cases) {
        let text = random_table(seed);
        let report = report(&load(&text).system, DAEMONS[seed as usize % 3], &options);
        assert_eq!(
            selfs.map(|it| holds(&report, it)),
            almost_sure().map(|it| holds(&report, it)),
            "{text}"
        );
        strategies +=
            report.findings.iter().filter(|it| it.words.contains("whatever the coins")).count();
    }
    assert!(strategies >= 20, "{strategies}");
}

#[test]
fn hostile_hints_from_a_witness_win_fairly_against_any_coins() {
    let progress = Progress::default();
    let options = Options { queries: almost_sure().to_vec(), ..Options::default() };
    let mut played = 0;
    for seed in 0..u64::from(seeded(200).cases) {
        let text = table_with_coins(seed);
        let system = load(&text).system;
        let daemon = DAEMONS[seed as usize / 3 % 3];
        let report = report(&system, daemon, &options);
        let finding = report.get(almost_sure()[2]).unwrap();
        let Some(witness) = finding.witness.as_ref().filter(|it| it.is_of_strategy) else {
            continue;
        };
        let guide = Guide::build(&system, daemon, &options, &progress).unwrap();
        let mut history = History::new(&system, witness.start.clone()).unwrap();
        let mut waits = vec![0; system.network().len()];
        for coins in 0..300 {
            let hint = hint(history.state(), daemon, Aim::Hostile(coins), Some(&guide), &progress)
                .unwrap();
            assert!(hint.words.contains("strongly fair strategy"), "{}\n{text}", hint.words);
            history.state().enabled().iter().for_each(|&node| waits[node] += 1);
            hint.steps[0].iter().for_each(|it| waits[it.node] = 0);
            history.step(&hint.steps[0], daemon, &mut Rng::new(0)).unwrap();
            assert_eq!(history.state().is_legitimate(), witness.starved.is_some(), "{text}");
        }
        assert!(waits.iter().all(|&turns| turns < 40), "{waits:?}\n{text}");
        played += 1;
    }
    assert!(played >= 5, "{played}");
}
