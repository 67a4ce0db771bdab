//! Actions on two nodes, and fairness to actions and to choices, against the reference.

use std::collections::BTreeSet;

use super::agreement::{assert_agrees, assert_witnesses_hold, options};
use super::reference::{Reference, every_configuration};
use super::{holds, report};
use crate::check::report::FastPaths;
use crate::check::{Engine, Options, Query, Verdict, check};
use crate::error::Stop;
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};
use crate::testing::{Recipe, load, random_table, seeded};

#[test]
fn the_explicit_engine_agrees_with_the_reference() {
    let mut told_apart = BTreeSet::new();
    // Few random algorithms tell weak from strong fairness, so tables with two actions come too.
    let tables = (0..150).map(|seed| {
        let actions = "A: next > x -> x := next\n    B: next >= 0 and next < x -> x := next";
        let text = random_table(seed).replace("A: next >= 0 and next != x -> x := next", actions);
        text + ["  fairness: actions\n", "  fairness: nodes\n"][seed as usize % 2]
    });
    let meetings =
        (0..u64::from(seeded(400).cases)).map(|seed| Recipe::of_seed(seed).with_meetings());
    for (seed, text) in (0..).zip(meetings.chain(tables)) {
        // The reference picks a tuple by its index, and not by its value.
        let text = text
            .replace("choose((q.x, 1) for q in neighbors)[0]", "choose(q.x for q in neighbors)");
        let system = load(&text).system;
        let system = system.with_transform(seed % 7 == 0 && system.network().len() == 2);
        let daemon =
            Some(Daemon::ALL[seed as usize % 4]).filter(|it| it.suits(&system)).unwrap_or_default();
        let paths = if seed % 3 == 0 { FastPaths::None } else { FastPaths::All };
        let options = Options { paths, ..options(&system, seed) };
        let report = report(&system, daemon, &options);
        let reference = Reference::new(&system, daemon, every_configuration(&system));
        let context = format!("{text}transform: {}", system.is_transformed());
        assert_agrees(&report, &reference, &options, &context);
        assert_witnesses_hold(&report, &reference, &context);
        for pair in Fairness::ALL.windows(2) {
            let [less, more] =
                [pair[0], pair[1]].map(|it| holds(&report, Query::Verdict(Verdict::Pseudo(it))));
            told_apart.extend((less != more).then_some((system.fair_to().name(), pair[1])));
        }
    }
    assert_eq!(told_apart.len(), 6, "{told_apart:?}");
}

#[test]
fn a_pick_is_identified_by_its_value() {
    // The first item changes in each step, so no index stands for the pick of 2 throughout.
    for items in [
        "if x == 0 then [2, 1] else [0, 2]",
        "if x == 0 then [(2, 0), (1, 0)] else [(0, 0), (2, 0)]",
    ] {
        let part = if items.contains('(') { "[0]" } else { "" };
        let text = format!(
            "topology: chain(1)\nalgorithm:\n  fairness: choices\n  variables: {{x: 0..2}}\n  actions:\n    A: x < 2 -> x := choose({items}){part}\n  legitimate: terminal\n"
        );
        let report = report(&load(&text).system, Daemon::Central, &Options::default());
        let stabilizes =
            |fairness| holds(&report, Query::Verdict(Verdict::SelfStabilizing(fairness)));
        assert_eq!(Fairness::ALL.map(stabilizes), [false, true, true], "{text}");
    }
}

#[test]
fn the_diagrams_decline_by_a_typed_reason() {
    let options = Options { engine: Some(Engine::Symbolic), ..Options::default() };
    for name in ["population-ranking", "token-walks", "stop-and-wait"] {
        let system = load(crate::scenario::bundled::find(name).unwrap().text).system;
        let error = check(&system, Daemon::Central, &options, &Progress::default()).unwrap_err();
        assert_eq!(error.stop(), Some(Stop::Unsupported), "{name}: {error}");
    }
}
