//! Circuits against plain arithmetic and the plain evaluator. Whole reports are in `check/tests`.

use std::collections::BTreeSet;
use std::sync::Arc;

use proptest::prelude::*;

use super::analysis::Analysis;
use super::diagram::Store;
use super::encoding::Encoding;
use super::model::Model;
use super::relation::Direction;
use super::word::Word;
use crate::check::solver::Goal;
use crate::check::tuning::Tuning;
use crate::check::{Options, Scope};
use crate::error::{Result, Stop};
use crate::lang::typed::Arithmetic;
use crate::model::{Configuration, Evaluator, Scratch, Value};
use crate::network::Node;
use crate::schedule::{Daemon, Fairness};
use crate::testing::{hazardous_scenario, load, random_table, seeded};

#[test]
fn words_calculate_as_integers_do() {
    let store = Store::new(8, 1 << 24, Arc::default());
    let [a, b] = [0..4, 4..8]
        .map(|levels| Word::from_bits(levels.map(|at| store.variable(at).unwrap()).collect()));
    let [quotient, rest] = a.divided(&store, &b).unwrap();
    let results = [
        (Arithmetic::Add, a.plus(&store, &b, 64).unwrap()),
        (Arithmetic::Subtract, a.minus(&store, &b, 64).unwrap()),
        (Arithmetic::Multiply, a.times(&store, &b, 64).unwrap()),
        (Arithmetic::Divide, quotient),
        (Arithmetic::Remainder, rest),
    ];
    let less = a.is_less(&store, &b).unwrap();
    let equal = a.equals(&store, &b).unwrap();
    for bits in 0..256 {
        let at = |level| bits >> level & 1 == 1;
        let (x, y): (Value, Value) = (a.value(at), b.value(at));
        assert_eq!((less.holds_at(at), equal.holds_at(at)), (x < y, x == y));
        for (operator, word) in &results {
            assert!(
                operator.apply(x, y).is_none_or(|truth| truth == word.value(at)),
                "{x} {operator:?} {y}"
            );
        }
    }
}

fn results(model: &Model, at: &[Value], node: Node) -> Result<BTreeSet<Configuration>> {
    let system = &model.encoding.system;
    let mut scratch = Scratch::default();
    let mut all = BTreeSet::new();
    let mut evaluator = Evaluator::new(system, at, &mut scratch);
    for action in evaluator.enabled_actions(node)?.iter() {
        for outcome in evaluator.outcomes(node, action)? {
            let mut next = at.to_vec();
            system.layout().values_mut(&mut next, node).copy_from_slice(&outcome.effect.own);
            all.insert(next);
        }
    }
    Ok(all)
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn relations_have_the_moves_and_the_errors_of_the_evaluator(text in hazardous_scenario(), seed in 0..u64::MAX / 2) {
        let system = load(&text).system;
        let built = Encoding::new(&system, 1 << 22, &Arc::default()).and_then(|it| Model::new(it.into(), Daemon::Central, Tuning::SMALL));
        // Apart from its size, only an unbounded variable may keep an algorithm out of the diagrams.
        prop_assume!(built.as_ref().err().and_then(|error| error.stop()) != Some(Stop::Size));
        prop_assert_eq!(built.as_ref().err().map(|error| error.stop()), system.is_unbounded().then_some(Some(Stop::Unsupported)), "{}", text);
        prop_assume!(!system.is_unbounded());
        let model = built.unwrap();
        let nodes = system.network().nodes();
        let encoding = &model.encoding;
        let configurations = (seed..seed + 6).map(|it| system.random_configuration(it));
        for (at, node) in configurations.flat_map(|at| nodes.clone().map(move |node| (at.clone(), node))) {
            let truth = results(&model, &at, node);
            let context = system.describe(&at, 9);
            prop_assert_eq!(encoding.contains(&model.processes[node].fails, &at), truth.is_err(), "{} in {}", node, context);
            let found = model.image_of_move(node, Direction::Forward, &encoding.singleton(&at).unwrap()).unwrap();
            let wanted = encoding.store.any(truth.iter().flatten().map(|it| encoding.singleton(it)));
            prop_assert!(found == wanted.unwrap(), "{} in {}", node, context);
        }
    }
}

#[test]
fn a_simulated_trap_holds_only_what_cannot_converge() {
    let mut traps = 0;
    let mut escapes = 0;
    for seed in 0..u64::from(seeded(150).cases) {
        let text = random_table(seed);
        let encoding = Encoding::new(&load(&text).system, 1 << 22, &Arc::default()).unwrap();
        let model =
            Model::new(encoding.into(), Daemon::ALL[seed as usize % 4], Tuning::SMALL).unwrap();
        let universe = model.universe(&Scope::Everything, false);
        let options = Options::default();
        let analysis = Analysis::new(&model, universe.as_ref().unwrap(), &options);
        let loops = analysis.divergences(Goal::Reach).unwrap();
        match analysis.simulated_trap().unwrap() {
            Some(trap) => {
                let can_converge = trap.minus(analysis.non_convergent().unwrap()).unwrap();
                assert!(!trap.is_empty() && can_converge.is_empty(), "{text}");
                traps += 1;
            }
            None => escapes += analysis.simulated(loops, Fairness::Unfair).unwrap().iter().count(),
        }
    }
    assert!(traps >= 5 && escapes >= 5, "{traps} and {escapes}");
}
