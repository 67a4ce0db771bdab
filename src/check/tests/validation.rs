//! The validator must accept a true claim about a witness, and refuse every false one.

use crate::check::Witness;
use crate::check::solver::Executions::{Bounded, Fair};
use crate::check::solver::Unit;
use crate::check::validation::{Claim, Validator};
use crate::error::ErrorKind;
use crate::execution::Move;
use crate::model::{ActionId, Value};
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::Daemon::{self, Central, Distributed, LocallyCentral, Synchronous};
use crate::schedule::Fairness::{StronglyFair, Unfair, WeaklyFair};
use crate::testing::load;

/// Two nodes flip between 0 and 1, and stop at 2 or 3. p1 is enabled only while p0 is not at 1.
/// A configuration is legitimate when p1 is at 2, or when both nodes are at 1.
const SCENARIO: &str = "topology: chain(2)\nalgorithm:\n  variables: {x: 0..3}\n  actions:\n    \
    Flip: x < 2 and (id == 0 or all(q.x != 1 for q in neighbors)) -> x := 1 - x\n    \
    Stop: x == 0 and (id == 0 or all(q.x != 1 for q in neighbors)) -> x := 2\n  \
    legitimate: nodes[1].x == 2 or (nodes[0].x == 1 and nodes[1].x == 1)\n  \
    infinitely_often: x < 2\n  potential: nodes[0].x\n";

/// In `steps`, blanks separate the steps. `a` and `b` flip p0 and p1, and `A` and `B` stop them.
fn witness(daemon: Daemon, start: [Value; 2], steps: &str, loop_start: Option<usize>) -> Witness {
    let to_move = |letter: char| Move {
        node: Node::new(usize::from(letter.eq_ignore_ascii_case(&'b'))),
        action: ActionId::new(usize::from(letter.is_uppercase())),
        draws: Some(Vec::new()),
    };
    let steps = steps.split_whitespace().map(|step| step.chars().map(to_move).collect()).collect();
    Witness { steps, loop_start, ..Witness::at(&load(SCENARIO).system, daemon, start.to_vec()) }
}

/// Returns what is wrong with the witness, or an empty text.
fn fault(witness: &Witness, claim: Claim) -> String {
    let Err(error) = Validator::new(false, &Progress::default()).validate(witness, claim) else {
        return String::new();
    };
    assert_eq!(error.kind(), ErrorKind::Bug);
    assert!(error.to_string().contains("please report it"), "{error}");
    error.headline().replace("internal error: a witness is wrong: ", "")
}

#[test]
fn steps_must_be_those_of_the_algorithm_and_of_the_daemon() {
    let not_picked = "the daemon cannot pick these nodes";
    for (daemon, steps, wanted) in [
        (Central, "a a b", ""),
        (Central, "a b", "an action is disabled"),
        (Central, "ab", not_picked),
        (Distributed, "ab a", ""),
        (Distributed, "aa", not_picked),
        (LocallyCentral, "ab", not_picked),
        (Synchronous, "ab a", ""),
        (Synchronous, "a", not_picked),
    ] {
        let witness = witness(daemon, [0, 0], steps, None);
        assert_eq!(fault(&witness, Claim::Illegitimate), wanted, "{daemon} {steps}");
    }
}

#[test]
fn a_loop_must_close_and_be_as_fair_and_as_illegitimate_as_claimed() {
    let p1 = Node::new(1);
    for (start, steps, claim, wanted) in [
        ([0, 0], "a a", Claim::Diverges(Fair(WeaklyFair)), ""),
        ([0, 0], "a a a", Claim::Diverges(Fair(Unfair)), "the loop does not close"),
        ([0, 0], "", Claim::Diverges(Fair(Unfair)), "it has no loop"),
        ([0, 0], "a a", Claim::Diverges(Fair(StronglyFair)), "it is not strongly fair"),
        ([0, 0], "b b", Claim::Diverges(Fair(Unfair)), ""),
        ([0, 0], "b b", Claim::Diverges(Fair(WeaklyFair)), "it is not weakly fair"),
        ([0, 0], "a a b b", Claim::Diverges(Fair(StronglyFair)), ""),
        ([0, 0], "a a b b", Claim::Diverges(Bounded(2)), ""),
        ([0, 0], "a a b b", Claim::Diverges(Bounded(1)), "it is not bounded"),
        ([0, 0], "b a a b", Claim::Diverges(Fair(Unfair)), "a configuration is legitimate"),
        ([0, 0], "b a a b", Claim::Relapses(Fair(Unfair)), ""),
        ([0, 2], "a a", Claim::Relapses(Fair(Unfair)), "the loop is legitimate throughout"),
        ([0, 2], "a a", Claim::Starves(p1, Fair(StronglyFair)), ""),
        ([0, 2], "a a", Claim::NeverServes(p1), ""),
        ([0, 2], "a a", Claim::Starves(Node::FIRST, Fair(Unfair)), "the node is served"),
        ([0, 3], "a a", Claim::Starves(p1, Fair(Unfair)), "a configuration is not legitimate"),
    ] {
        let witness = witness(Central, start, steps, Some(0));
        assert_eq!(fault(&witness, claim), wanted, "{steps} {claim:?}");
    }
}

#[test]
fn a_path_must_end_as_claimed() {
    let legitimate = "a configuration is legitimate";
    let illegitimate = "a configuration is not legitimate";
    for (start, steps, claim, wanted) in [
        ([0, 0], "", Claim::Configuration, ""),
        ([0, 0], "a", Claim::Configuration, "it has steps"),
        ([0, 0], "B", Claim::Illegitimate, legitimate),
        ([0, 3], "A", Claim::Deadlock, ""),
        ([0, 3], "a", Claim::Deadlock, "a node is still enabled"),
        ([0, 2], "A", Claim::Deadlock, "the deadlock is legitimate"),
        ([1, 1], "a", Claim::LeavesLegitimate, ""),
        ([0, 0], "a", Claim::LeavesLegitimate, illegitimate),
        ([0, 2], "a", Claim::LeavesLegitimate, legitimate),
        ([0, 0], "a", Claim::DoesNotLowerPotential, ""),
        ([1, 0], "a", Claim::DoesNotLowerPotential, "the step lowers the potential"),
        ([0, 1], "a", Claim::DoesNotLowerPotential, legitimate),
        ([0, 2], "A", Claim::NeverServes(Node::FIRST), ""),
        ([0, 2], "a", Claim::NeverServes(Node::new(1)), "a node is still enabled"),
        ([1, 0], "a AB", Claim::Converges(2, Unit::Step), ""),
        ([1, 0], "a AB", Claim::Converges(3, Unit::Move), ""),
        ([1, 0], "a AB", Claim::Converges(2, Unit::Move), "it has another length"),
        ([0, 0], "b b B", Claim::Converges(1, Unit::Round), ""),
        ([0, 0], "a a B", Claim::Converges(3, Unit::Round), ""),
        ([0, 0], "a a B", Claim::Converges(2, Unit::Round), "it has another length"),
        ([0, 0], "a", Claim::Converges(1, Unit::Step), illegitimate),
        ([0, 0], "B a", Claim::Converges(2, Unit::Step), legitimate),
    ] {
        let witness = witness(Distributed, start, steps, None);
        assert_eq!(fault(&witness, claim), wanted, "{steps} {claim:?}");
    }
}
