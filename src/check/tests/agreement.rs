//! Compares a whole report with what the reference implementation finds.

use super::captions::assert_captions_hold;
use super::reference::{Reference, every_configuration};
use crate::check::{Answer, Engine, Finding, Options, Query, Report, Verdict, symbolic};
use crate::error::Stop;
use crate::model::System;
use crate::testing::{Recipe, load};

const HORIZON: usize = 5;

fn highest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// The report must answer every query of `options`, apart from those that diagrams do not compute.
pub fn assert_agrees(report: &Report, reference: &Reference, options: &Options, context: &str) {
    let bound = options.bound;
    let asked: Vec<Query> = options.wanted(&reference.system).collect();
    assert!(!asked.is_empty(), "{context}");
    assert_eq!(Vec::from_iter(report.findings.iter().map(|it| it.query)), asked, "{context}");
    let closure = reference.closure();
    let stuck = reference.deadlocks() > 0;
    let lost = reference.fewest().iter().filter(|steps| steps.is_infinite()).count();
    for (level, _) in &report.divergences {
        assert!(stuck || reference.has_loop(*level, false), "{context}");
    }
    let count = |count: usize| Answer::Count(count.into());
    let length = |values: Vec<f64>| {
        Answer::Length(
            Some(highest(&values)).filter(|most| most.is_finite()).map(|most| most as u32),
        )
    };
    let is_excused = |finding: &Finding| {
        (finding.engine, finding.stop) == (Engine::Symbolic, Some(Stop::Unsupported))
            && !symbolic::computes(finding.query, &reference.system, report.daemon)
    };
    for finding in report.findings.iter().filter(|finding| !is_excused(finding)) {
        let context =
            format!("{:?} under the {} daemon of\n{context}", finding.query, report.daemon);
        let assert_near = |found: f64, truth: f64, error: f64| {
            // The reference subtracts, so its own error grows with the values.
            assert!(
                (found - truth).abs() <= (error + 1e-9 + 1e-14 * truth) * truth.max(1.0),
                "{found} is not {truth}: {context}"
            );
        };
        let truth = match (finding.query, &finding.answer) {
            (Query::Configurations, _) => count(reference.configurations.len()),
            (Query::Legitimate, _) => count(reference.legitimate.iter().filter(|&&is| is).count()),
            (Query::Terminal, _) => count(reference.terminal()),
            (Query::Deadlocks, _) => count(reference.deadlocks()),
            (Query::CannotConverge, _) => count(lost),
            (Query::Verdict(Verdict::Closure), _) => Answer::Verdict(closure),
            (
                Query::Verdict(Verdict::Weak)
                | Query::Verdict(Verdict::Gouda)
                | Query::Verdict(Verdict::Probabilistic),
                _,
            ) => Answer::Verdict(closure && lost == 0),
            (Query::Verdict(Verdict::SelfStabilizing(level)), _) => Answer::Verdict(
                closure && !stuck && !reference.has_loop(level, false) && reference.service(level),
            ),
            (Query::Verdict(Verdict::Bounded), _) => Answer::Verdict(
                closure
                    && !stuck
                    && !reference.has_bounded_loop(bound.unwrap())
                    && reference.bounded_service(bound.unwrap()),
            ),
            (Query::Verdict(Verdict::Pseudo(level)), _) => {
                Answer::Verdict(!stuck && !reference.has_loop(level, true))
            }
            (Query::Verdict(Verdict::Service(_)), _) if !closure => Answer::Inapplicable,
            (Query::Verdict(Verdict::Service(level)), _) => {
                Answer::Verdict(reference.service(level))
            }
            (Query::Verdict(Verdict::PotentialDecreases), _) => {
                Answer::Verdict(reference.potential_decreases())
            }
            (Query::Verdict(Verdict::AlmostSure(level)), _) => {
                Answer::Verdict(reference.is_almost_sure(level))
            }
            (Query::Verdict(Verdict::Silent), _) => Answer::Verdict(reference.is_silent()),
            (_, Answer::Holding(time)) => {
                let times = || reference.holding_times().into_iter().map(|(_, time)| time);
                for (found, truth) in [
                    (time.min, times().fold(f64::INFINITY, f64::min)),
                    (time.max, times().fold(0.0, f64::max)),
                ] {
                    assert_eq!(found.is_finite(), truth.is_finite(), "{context}");
                    if found.is_finite() {
                        assert_near(found, truth, time.error);
                    }
                }
                continue;
            }
            (Query::WorstRounds, _) => length(reference.rounds()),
            (Query::BestSteps, _) => length(reference.fewest()),
            (Query::WorstSteps, _) => length(reference.most(|_| 1.0)),
            (Query::WorstMoves, _) => length(reference.most(|movers| movers.count_ones().into())),
            (query, Answer::Expected(found)) => {
                let truth = match query {
                    Query::ExpectedSteps => reference.expected(),
                    Query::ExpectedMoves => reference.expected_moves(),
                    Query::ExpectedRounds => reference.expected_rounds(),
                    _ => reference.adversarial(),
                };
                assert_eq!(found.is_some(), truth.is_some(), "{context}");
                for (found, truth) in found.iter().zip(truth) {
                    assert_near(found.max, highest(&truth), found.error);
                    found
                        .mean
                        .iter()
                        .for_each(|&found_mean| assert_near(found_mean, mean(&truth), found.error));
                    let peak = found.max_at.as_ref().map(|at| {
                        reference.configurations.iter().position(|each| each == at).unwrap()
                    });
                    peak.iter().for_each(|&peak| assert_near(found.max, truth[peak], found.error));
                }
                continue;
            }
            (_, Answer::Curve(curve)) => {
                let truth = reference.converged_within(HORIZON);
                assert_near(curve.mean[HORIZON], mean(&truth), 0.0);
                assert_near(curve.min[HORIZON], truth.into_iter().fold(1.0, f64::min), 0.0);
                continue;
            }
            (_, answer) => panic!("{answer:?}: {context}"),
        };
        assert_eq!(finding.answer, truth, "{context}");
    }
}

/// Gives the kinds of witness that it met.
pub fn assert_witnesses_hold(
    report: &Report,
    reference: &Reference,
    context: &str,
) -> Vec<&'static str> {
    for (fairness, witness) in &report.divergences {
        let mut history = witness.history().unwrap();
        history.seek(history.end());
        assert!(history.line().iter().all(|&id| !history.tree()[id].legitimate), "{context}");
        match witness.loop_start {
            None => assert!(history.state().is_terminal(), "{context}"),
            Some(_) => assert!(history.cycle().unwrap().fairness >= *fairness, "{context}"),
        }
    }
    for finding in &report.findings {
        let needs_one = matches!(
            finding.answer,
            Answer::Verdict(false) | Answer::Length(_) | Answer::Expected(_)
        );
        assert!(!needs_one || finding.witness.is_some(), "{context}");
    }
    assert_captions_hold(report, reference, context)
}

/// A random system, under the transformer if that leaves it small.
pub fn random_system(recipe: &Recipe, seed: u64) -> (System, String) {
    let text = recipe.scenario(seed.is_multiple_of(2));
    let system = load(&text).system;
    crate::kernel::Kernels::for_tests(&system);
    let is_small = every_configuration(&system).len() << system.network().len() <= 64;
    let transformed = is_small && seed.is_multiple_of(3);
    (system.with_transform(transformed), format!("{text}transform: {transformed}"))
}

pub fn options(system: &System, seed: u64) -> Options {
    let bound = if system.network().len() < 4 { 1 + (seed / 7 % 2) as u8 } else { 1 };
    // The reference is slow at expected rounds.
    let queries = Query::all().filter(|&it| it != Query::ExpectedRounds || seed % 5 == 1);
    Options {
        queries: queries.collect(),
        bound: Some(bound),
        horizon: Some(HORIZON),
        ..Options::default()
    }
}
