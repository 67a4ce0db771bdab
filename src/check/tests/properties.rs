//! The checker against the reference, and against the paper, on random algorithms.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::agreement::{assert_agrees, assert_witnesses_hold, options, random_system};
use super::engines::by_diagrams;
use super::reference::{Reference, every_configuration};
use super::{holds, report, scaled_down};
use crate::check::report::FastPaths;
use crate::check::{Aim, Guide, Limits, Options, Query, Scope, Verdict, check, hint};
use crate::execution::History;
use crate::model::{Evaluator, Scratch};
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::{Daemon, Fairness};
use crate::testing::{Recipe, load, random_scenario, random_table, seeded};

#[test]
fn levels_of_fairness_are_told_apart_as_by_the_reference() {
    let levels = Fairness::ALL.map(|level| Query::Verdict(Verdict::SelfStabilizing(level)));
    let mut separations = [0; 4];
    for seed in 0..u64::from(seeded(600).cases) {
        let text = random_table(seed);
        let system = load(&text).system;
        let daemon =
            [Daemon::Central, Daemon::Distributed, Daemon::LocallyCentral][seed as usize % 3];
        let queries = [
            &levels[..],
            &[
                Query::Configurations,
                Query::Verdict(Verdict::Closure),
                Query::Verdict(Verdict::Weak),
                Query::Verdict(Verdict::Bounded),
            ],
        ]
        .concat();
        let options =
            Options { queries, bound: Some(1 + (seed / 3 % 2) as u8), ..Options::default() };
        let report = report(&system, daemon, &options);
        let reference = Reference::new(&system, daemon, every_configuration(&system));
        assert_agrees(&report, &reference, &options, &text);
        assert_witnesses_hold(&report, &reference, &text);
        let pairs = [
            (levels[0], levels[1]),
            (levels[1], levels[2]),
            (levels[2], Query::Verdict(Verdict::Weak)),
            (levels[1], Query::Verdict(Verdict::Bounded)),
        ];
        for (count, (fails, passes)) in separations.iter_mut().zip(pairs) {
            *count += usize::from(!holds(&report, fails) && holds(&report, passes));
        }
    }
    assert!(
        separations.iter().all(|&count| count >= 3),
        "the cases must separate each pair: {separations:?}"
    );
}

#[test]
fn levels_of_service_are_told_apart_as_by_the_reference() {
    let [unfair, weakly, strongly] =
        Fairness::ALL.map(|level| Query::Verdict(Verdict::Service(level)));
    let [closure, bounded] = [Verdict::Closure, Verdict::Bounded].map(Query::Verdict);
    let pairs = [(unfair, weakly), (weakly, strongly), (strongly, closure), (weakly, bounded)];
    let mut separations = [0; 4];
    for seed in 0..u64::from(seeded(500).cases) {
        let wanted = ["x > 0", "enabled", "next != x", "x != 1 or next < 0"][seed as usize % 4];
        let text =
            random_table(seed).replace("terminal", &format!("true\n  infinitely_often: {wanted}"));
        let text = if seed % 5 < 3 { text.replace("-1", "1") } else { text };
        let system = load(&text).system;
        let daemon = [Daemon::Central, Daemon::Distributed][seed as usize / 4 % 2];
        let options = Options {
            queries: vec![closure, unfair, weakly, strongly, bounded],
            bound: Some(1),
            ..Options::default()
        };
        let report = report(&system, daemon, &options);
        let reference = Reference::new(&system, daemon, every_configuration(&system));
        assert_agrees(&report, &reference, &options, &text);
        assert_witnesses_hold(&report, &reference, &text);
        for (count, (fails, passes)) in separations.iter_mut().zip(pairs) {
            *count += usize::from(!holds(&report, fails) && holds(&report, passes));
        }
    }
    assert!(
        separations.iter().all(|&count| count >= 3),
        "the cases must separate each pair: {separations:?}"
    );
}

#[test]
fn every_kind_of_witness_shows_what_its_caption_says() {
    let mut kinds = BTreeSet::new();
    // Few random algorithms starve a node, so tables that are always legitimate come too.
    let tables = (0..60).map(|seed| {
        let text = random_table(seed).replace("terminal", "true\n  infinitely_often: next != x");
        let text = text.replace("-1", "1");
        (load(&text).system, text)
    });
    let seeds = 0..u64::from(seeded(300).cases);
    let systems = seeds.map(|seed| random_system(&Recipe::of_seed(seed), seed)).chain(tables);
    for (seed, (system, text)) in (0..).zip(systems) {
        let daemon = Daemon::ALL[seed as usize / 6 % 4];
        let reference = Reference::new(&system, daemon, every_configuration(&system));
        kinds.extend(assert_witnesses_hold(
            &report(&system, daemon, &options(&system, seed)),
            &reference,
            &text,
        ));
    }
    assert_eq!(kinds.len(), 19, "{kinds:?}");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn all_fast_paths_agree_with_the_reference(recipe: Recipe, seed: u64) {
        let (system, text) = random_system(&recipe, seed);
        for daemon in Daemon::ALL {
            let reference = Reference::new(&system, daemon, every_configuration(&system));
            for paths in [FastPaths::All, FastPaths::Compiled, FastPaths::None] {
                let options = Options { paths, witnesses: paths == FastPaths::All || seed % 5 == 0, ..options(&system, seed) };
                let report = report(&system, daemon, &options);
                assert_agrees(&report, &reference, &options, &text);
                if options.witnesses {
                    assert_witnesses_hold(&report, &reference, &text);
                }
            }
        }
    }

    #[test]
    fn restricted_checks_agree_with_the_reference(recipe: Recipe, seed: u64, faults in 0..3usize) {
        let (system, text) = random_system(&recipe, seed);
        let all = every_configuration(&system);
        let daemon = Daemon::ALL[(seed / 11 % 4) as usize];
        let layout = system.layout();
        let is_legitimate = |at: &&Vec<i64>| Evaluator::new(&system, at, &mut Scratch::default()).legitimate().unwrap();
        let reached = Reference::new(&system, daemon, all.clone()).configurations;
        let legitimate: Vec<_> = reached.iter().filter(is_legitimate).collect();
        let mut near: BTreeSet<Vec<i64>> = legitimate.into_iter().cloned().collect();
        for _ in 0..faults {
            for (at, node) in near.clone().iter().flat_map(|at| system.network().nodes().map(move |node| (at, node))) {
                let mut hit = vec![at.clone()];
                for cell in system.cell_ids() {
                    let set = |(mut at, code): (Vec<i64>, i64)| {
                        at[layout.place(node, cell)] = code;
                        at
                    };
                    hit = hit.iter().flat_map(|at| layout.starts(node, cell).iter().map(|code| set((at.clone(), code)))).collect();
                }
                near.extend(hit);
            }
        }
        let near = near.into_iter().collect();
        let start = system.random_configuration(seed);
        for (scope, roots) in [(Scope::Faults(faults), near), (Scope::ReachableFrom(start.clone()), vec![start])] {
            let options = Options { scope, ..options(&system, seed) };
            if roots.is_empty() {
                prop_assert!(check(&system, daemon, &options, &Progress::default()).is_err());
                continue;
            }
            let reference = Reference::new(&system, daemon, roots);
            let symbolic = (!system.is_unbounded()).then(|| by_diagrams(&system, daemon, &options));
            for report in symbolic.into_iter().chain([report(&system, daemon, &options)]) {
                assert_agrees(&report, &reference, &options, &text);
                assert_witnesses_hold(&report, &reference, &text);
            }
        }
    }

    #[test]
    fn weak_is_self_when_deterministic_and_synchronous(recipe: Recipe) {
        let system = load(&recipe.scenario(false)).system;
        prop_assume!(Reference::new(&system, Daemon::Synchronous, every_configuration(&system)).is_deterministic());
        let report = report(&system, Daemon::Synchronous, &Options::default());
        prop_assert_eq!(holds(&report, Query::Verdict(Verdict::Weak)), holds(&report, Query::Verdict(Verdict::SelfStabilizing(Fairness::Unfair))));
    }

    #[test]
    fn the_transformer_turns_weak_into_probabilistic(seed: u64) {
        let systems = (seed / 2..).map(|seed| load(&random_scenario(seed, seed % 4 == 0)).system);
        let weak = Options { queries: vec![Query::Verdict(Verdict::Weak)], witnesses: false, ..Options::default() };
        let mut systems = systems.filter(|system| holds(&report(system, Daemon::Distributed, &weak), Query::Verdict(Verdict::Weak)));
        let transformed = systems.next().unwrap().with_transform(true);
        let options = Options { queries: vec![Query::Verdict(Verdict::Probabilistic)], ..weak };
        prop_assert!(holds(&report(&transformed, Daemon::Synchronous, &options), Query::Verdict(Verdict::Probabilistic)));
    }

    #[test]
    fn guides_and_hints_agree_with_the_reference(recipe: Recipe, seed: u64) {
        let (system, text) = random_system(&recipe, seed);
        let progress = Progress::default();
        let daemon = Daemon::ALL[(seed / 11 % 4) as usize];
        let start = system.random_start(seed).unwrap();
        let reference = Reference::new(&system, daemon, vec![start.clone()]);
        let guide = Guide::build(&system, daemon, &scaled_down(&Options { limits: Limits::SMALL, ..Options::default() }), &progress).unwrap();
        let outlook = guide.outlook(&start).unwrap().distances.unwrap();
        let steps = |steps: Option<u32>| steps.map_or(f64::INFINITY, f64::from);
        prop_assert_eq!((steps(outlook.fewest), steps(outlook.most)), (reference.fewest()[0], reference.most(|_| 1.0)[0]), "{}", text);
        let follow = |aim, guide| {
            let mut history = History::new(&system, start.clone()).unwrap();
            let hint = hint(history.state(), daemon, aim, guide, &progress).unwrap();
            assert!(hint.is_exact);
            hint.steps.iter().for_each(|moves| history.step(moves, daemon, &mut Rng::new(0)).unwrap());
            history
        };
        for guide_given in [Some(&guide), None] {
            let converged = follow(Aim::Converge, guide_given);
            prop_assert_eq!(converged.state().is_legitimate().then_some(converged.end() as u32), outlook.fewest);
            let delayed = guide.outlook(follow(Aim::Hostile(seed), guide_given).state().configuration()).unwrap().distances.unwrap();
            if outlook.most != Some(0) {
                prop_assert_eq!(delayed.most, outlook.most.map(|most| most - 1));
            }
        }
        for fairness in Fairness::ALL {
            let history = follow(Aim::Loop(fairness), None);
            prop_assert!(history.end() == 0 || history.cycle().unwrap().fairness >= fairness);
            prop_assert!(history.end() == 0 || reference.has_loop(fairness, false));
        }
    }
}
