//! Remembers the values of costly reductions for the rest of one evaluation.
//!
//! Definitions are written out where they are used. So in
//! `min(q.d for q in neighbors if q.best == lowest)`, the loop in the definition of `lowest` would
//! run again for each `q`, which takes time quadratic in the degree. That loop does not read `q`, so
//! its first value is reused.

use hashbrown::HashMap;

use crate::lang::typed::{Expr, Kind, Slot, Type, Value};
use crate::network::Node;

/// A reduction is remembered only if it took this many operations, so that small networks pay
/// nothing for the memo.
pub(super) const MIN_WORK: i64 = 1_000;

/// The last value of each costly reduction, by the address of its expression. The memo must be
/// cleared when an evaluation begins and whenever a statement assigns a variable.
#[derive(Clone, Debug, Default)]
pub(super) struct Memo(HashMap<usize, Entry>);

#[derive(Clone, Debug)]
struct Entry {
    node: Node,
    /// The names that are bound outside the reduction and read inside it, with their values.
    locals: Vec<(Slot, Option<Value>)>,
    value: Value,
}

fn address(expr: &Expr) -> usize {
    std::ptr::from_ref(expr).addr()
}

impl Memo {
    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Returns the remembered value of `expr`, if it was computed at `node` and with the same
    /// values of the names that it reads.
    #[inline]
    pub fn recall(&self, expr: &Expr, node: Node, locals: &[Value]) -> Option<Value> {
        if self.0.is_empty() {
            return None;
        }
        let entry = self.0.get(&address(expr)).filter(|entry| entry.node == node)?;
        let is_unchanged = |&(slot, value): &(Slot, _)| locals.get(slot).copied() == value;
        entry.locals.iter().all(is_unchanged).then_some(entry.value)
    }

    /// Remembers the value that `expr` just had at `node`, unless `expr` draws or chooses. A tuple or
    /// a collection is only an address in the heap, so neither may be the value or a name that is read.
    #[cold]
    pub fn remember(&mut self, expr: &Expr, node: Node, locals: &[Value], value: Value) {
        let mut free = Vec::new();
        find_free_slots(expr, &mut Vec::new(), &mut free);
        let mut types = free.iter().map(|&(_, ty)| ty).chain([expr.ty]);
        if types.any(|ty| !matches!(ty, Type::One(_)))
            || expr.contains(&|kind| kind.is_draw() || kind.is_choice())
        {
            return;
        }
        let locals = free.into_iter().map(|(slot, _)| (slot, locals.get(slot).copied())).collect();
        self.0.insert(address(expr), Entry { node, locals, value });
    }
}

/// Adds to `free` each slot that `expr` reads and that neither `expr` nor `bound` binds.
fn find_free_slots(expr: &Expr, bound: &mut Vec<Slot>, free: &mut Vec<(Slot, Type)>) {
    let binds = match &expr.kind {
        Kind::Local(slot) => {
            return free.extend((!bound.contains(slot)).then_some((*slot, expr.ty)));
        }
        Kind::Let(slot, _) => Some(*slot),
        Kind::For(each) => Some(each.slot),
        _ => None,
    };
    let outer = bound.len();
    for operand in expr.operands() {
        find_free_slots(operand, bound, free);
        // The first operand of a binder gives the bound value, so it lies outside the binding.
        bound.truncate(outer);
        bound.extend(binds);
    }
    bound.truncate(outer);
}

#[cfg(test)]
mod tests {
    use crate::model::{ActionId, Evaluator, Scratch, Value};
    use crate::network::Node;
    use crate::random::Rng;
    use crate::testing::load;

    /// Runs `statement` at the center of a star in which every `x` is 0, and returns the new `x`.
    fn result(nodes: usize, statement: &str) -> Value {
        let text = format!(
            "topology: star({nodes})\nalgorithm:\n  variables: {{x: 0..4000000000}}\n  actions:\n    \
             A: 'true -> {statement}'\n  legitimate: terminal\n"
        );
        let system = load(&text).system;
        Evaluator::new(&system, &vec![0; nodes], &mut Scratch::default())
            .execute(Node::FIRST, ActionId::FIRST, &mut Rng::new(1))
            .unwrap()
            .own[0]
    }

    #[test]
    fn an_inner_loop_that_does_not_read_the_outer_one_runs_once() {
        // Run again for each neighbor, the inner loop would pass the limit on work.
        let lowest = "min(r.x for r in neighbors)";
        let statement = format!("x := count(q for q in neighbors if q.x == {lowest})");
        assert_eq!(result(50_001, &statement), 50_000);
    }

    #[test]
    fn a_loop_runs_again_when_what_it_reads_has_changed() {
        assert_eq!(result(3, "x := sum(sum(i for k in 1..2000) for i in 1..3)"), 12_000);
        let by_pair = "x := sum(sum(t[0] for k in 1..2000) for t in ((i, 0) for i in 1..3))";
        assert_eq!(result(3, by_pair), 12_000);
        assert_eq!(result(3, "for i in 1..2 do x := sum(x + 1 for k in 1..2000)"), 2_000 * 2_001);
    }

    #[test]
    fn a_guard_is_evaluated_again_at_another_node() {
        let text = "topology: star(3)\nalgorithm:\n  variables: {x: 0..1}\n  \
                    actions: {A: 'sum(degree for k in 1..2000) > 2000 -> skip'}\n  \
                    legitimate: count(p for p in nodes if p.enabled) == 1\n";
        let system = load(text).system;
        assert!(Evaluator::new(&system, &[0; 3], &mut Scratch::default()).legitimate().unwrap());
    }

    #[test]
    fn a_loop_that_draws_runs_every_time() {
        let heads = "sum(if coin(0.5) then 1 else 0 for k in 1..2000)";
        let difference = format!("let h := sorted({heads} for i in 1..5); x := h[4] - h[0]");
        assert!(result(3, &difference) > 0);
    }
}
