//! Expected steps against closed forms and exact arithmetic: the stated bound must be a true one.

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use proptest::prelude::*;

use super::report;
use crate::check::{Answer, Options, Query, Verdict};
use crate::random::Rng;
use crate::schedule::{Daemon, Fairness};
use crate::testing::{load, seeded};

const BOTH: [Query; 2] = [Query::ExpectedSteps, Query::AdversarialSteps];

/// One field for nodes that each have a counter, which is legitimate at 0.
fn answer(nodes: u32, variables: &str, actions: &str, query: Query) -> Answer {
    let text = format!(
        "topology: chain({nodes})\nalgorithm:\n  variables: {{{variables}}}\n  actions: {{{actions}}}\n  legitimate: all(p.x == 0 for p in nodes)\n"
    );
    let options = Options { queries: vec![query], witnesses: false, ..Options::default() };
    report(&load(&text).system, Daemon::Central, &options).findings.remove(0).answer
}

fn exact(number: f64) -> BigRational {
    BigRational::from_float(number).unwrap()
}

fn assert_within_bound(answer: Answer, truth: &BigRational) {
    let Answer::Expected(Some(found)) = answer else { panic!("{answer:?} is not {truth}") };
    let is_true = (exact(found.max) - truth).abs() <= exact(found.error) * truth;
    assert!(found.error <= 1e-6 && is_true, "{found:?} is not {truth}");
}

fn assert_both(nodes: u32, variables: &str, actions: &str, truth: &BigRational) {
    BOTH.iter()
        .for_each(|&query| assert_within_bound(answer(nodes, variables, actions, query), truth));
}

/// The tosses that it takes to see `heads` in a row.
fn streak(heads: i32) -> BigRational {
    exact(2f64.powi(heads + 1)) - exact(2.0)
}

#[test]
fn a_slow_random_walk_gets_its_closed_form() {
    let walk = "Walk: 'x > 0 -> x := if coin() then x - 1 else min(x + 1, 20000)'";
    assert_both(1, "x: 0..20000", walk, &exact(20_000.0 * 20_001.0));
}

#[test]
fn huge_expectations_keep_their_relative_bound() {
    for heads in [27, 60, 200] {
        let toss = format!("Toss: 'x > 0 -> x := if coin() then x - 1 else {heads}'");
        assert_both(1, &format!("x: 0..{heads}"), &toss, &streak(heads));
    }
    assert_both(1, "x: 0..1", "Try: 'x > 0 -> if coin(1e-15) then x := 0'", &exact(1e15));
    assert_both(
        1,
        "x: 0..1",
        "Try: 'x > 0 -> if not coin(0.999999999999) then x := 0'",
        &exact(1e12),
    );
}

#[test]
fn an_adversary_with_equally_good_picks_is_still_bounded() {
    let toss = "Toss: 'x > 0 -> x := if coin() then x - 1 else 32'";
    assert_both(2, "x: 0..32", toss, &(streak(32) * exact(2.0)));
}

#[test]
fn errors_add_up_along_paths_and_not_over_all_components() {
    // The many draws make each component's own bound large enough for the sum to pass 1e-6.
    let toss = "Toss: 'x > 0 -> x := if coin() then x - 1 else 60; if x == 0 and tag == 1 and any(coin(0) for i in 1..50000) then skip'";
    assert_within_bound(answer(1, "x: 0..60, tag: 1..1000", toss, BOTH[0]), &streak(60));
}

#[test]
fn an_impossible_branch_stays_impossible() {
    for (p, q) in [("0.7", "0.3"), ("0.9", "0.1"), ("1/3", "2/3")] {
        let actions = format!(
            "A: 'x == 1 -> if coin({p}) or coin({q} / (1 - {p})) then x := 0 else x := 2', B: 'x == 2 -> x := 1'"
        );
        assert_eq!(answer(1, "x: 0..2", &actions, Query::WorstSteps), Answer::Length(Some(2)));
    }
}

#[test]
fn a_possible_branch_stays_possible_however_unlikely() {
    let unfair = Query::Verdict(Verdict::SelfStabilizing(Fairness::Unfair));
    for sure in ["coin(0.99999999999999999999)", "not coin(1e-400)", "coin(1 - 1e-400)"] {
        let actions = format!("A: 'x > 0 -> if {sure} then x := 0'");
        assert_eq!(answer(1, "x: 0..1", &actions, unfair), Answer::Verdict(false));
    }
}

#[test]
fn what_no_float_holds_is_unavailable_and_not_infinite() {
    let once = "Try: 'x > 0 -> if coin(1e-300) and coin(1e-300) then x := 0'";
    let twice = "Try: 'x > 0 -> if coin(1e-308) then x := x - 1'";
    for (actions, query) in [once, twice].into_iter().flat_map(|it| BOTH.map(|query| (it, query))) {
        assert_eq!(answer(1, "x: 0..3", actions, query), Answer::Unavailable);
    }
}

/// The expected steps from 1, 2, … to 0, where x steps to x − 1 with chance `1 / odds[x - 1]`, and
/// otherwise to `back[x - 1]`, which is at least x.
fn solve_exactly(odds: &[u64], back: &[usize]) -> Vec<BigRational> {
    // From x it takes one try, and after each failure the whole way down to x again.
    let mut transitions = vec![BigRational::zero(); odds.len()];
    for at in (0..odds.len()).rev() {
        let way_down: BigRational = transitions[at + 1..back[at]].iter().sum();
        transitions[at] = exact(odds[at] as f64) + exact((odds[at] - 1) as f64) * way_down;
    }
    (1..=transitions.len()).map(|x| transitions[..x].iter().sum()).collect()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_bound_holds_on_stiff_chains(seed: u64) {
        let mut rng = Rng::new(seed);
        let top = 2 + rng.index(12);
        let stiffness = 1 + rng.below(9) as u32;
        let odds: Vec<u64> = (0..top).map(|_| 1 + rng.below(10u64.pow(stiffness))).collect();
        let back: Vec<usize> = (1..=top).map(|x| x + rng.index(top + 1 - x)).collect();
        let step = format!("A: 'x > 0 -> x := if coin(1 / {odds:?}[x - 1]) then x - 1 else {back:?}[x - 1]'");
        assert_both(1, &format!("x: 0..{top}"), &step, &solve_exactly(&odds, &back)[top - 1]);
    }
}
