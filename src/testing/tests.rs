//! Tests that the random algorithms use every construct, and that they shrink.

use std::collections::HashSet;

use proptest::strategy::ValueTree;
use proptest::test_runner::{TestError, TestRunner};

use super::{hazardous_scenario, random_scenario};
use crate::lang::typed::{Expr, Kind, Picker};
use crate::testing::{load, seeded};
use proptest::prelude::*;

/// Numbers the kinds of expression. A new kind needs a number here and a production in the grammar.
fn number(kind: &Kind) -> usize {
    use Kind::*;
    match kind {
        Total(_) => 0,
        Constant(_) => 1,
        Decimal(_) => 2,
        Own => 3,
        Local(_) => 4,
        Let(..) => 5,
        Defined(_) => 6,
        Read(..) => 7,
        Not(_) => 8,
        Negate(_) => 9,
        Abs(_) => 10,
        And(_) => 11,
        Or(_) => 12,
        If(_) => 13,
        Arithmetic(..) => 14,
        Compare(..) => 15,
        CompareItems(..) => 16,
        In(_) => 17,
        Index(_) => 18,
        Reduce(..) => 19,
        Port(_) => 20,
        Distance(..) | Reaches(_) => 21,
        Diameter => 22,
        Terminal => 23,
        Pick(Picker::Chance, _) => 24,
        Coin(_) => 25,
        Nodes => 26,
        Range(_) => 27,
        List(_) => 28,
        Sorted(_) => 29,
        For(each) if !each.flattens => 30,
        For(_) => 31,
        Pick(Picker::Daemon, _) => 32,
        Stored(_) => 33,
        Unwrap(_) => 34,
        Power(_) => 35,
        Tuple(_) => 36,
        Part(..) => 37,
        Weight(_) => 38,
        Join(_) => 39,
    }
}

fn collect(expr: &Expr, kinds: &mut HashSet<usize>) {
    kinds.insert(number(&expr.kind));
    expr.operands().into_iter().for_each(|operand| collect(operand, kinds));
}

#[test]
fn both_kinds_of_algorithm_use_every_construct() {
    let mut runner = TestRunner::new(seeded(1));
    let hazardous: Vec<_> =
        (0..150).map(|_| hazardous_scenario().new_tree(&mut runner).unwrap().current()).collect();
    for texts in [hazardous, (0..1200).map(|seed| random_scenario(seed, true)).collect()] {
        let mut kinds = HashSet::new();
        for system in texts.iter().map(|text| load(text).system) {
            let expressions = system.actions().iter().flat_map(|action| action.expressions());
            expressions.chain([system.legitimate()]).for_each(|expr| collect(expr, &mut kinds));
        }
        assert_eq!((1..=39).filter(|kind| !kinds.contains(kind)).collect::<Vec<_>>(), [0; 0]);
    }
}

#[test]
fn a_failing_algorithm_shrinks() {
    let has_no_abs = |text: String| {
        if text.contains("abs(") { Err(TestCaseError::fail("")) } else { Ok(()) }
    };
    let outcome = TestRunner::new(seeded(200)).run(&hazardous_scenario(), has_no_abs);
    let Err(TestError::Fail(_, text)) = outcome else { panic!("{outcome:?}") };
    assert!(text.contains("chain(2)") && text.contains("abs(0)"), "{text}");
}
