//! Compiles the whole network into programs that take a configuration's index as their argument.
//! They are used where a node reads too many other nodes for a table of its moves.

use super::codec::{Index, StateCodec};
use super::deltas::{MoveRows, Successors};
use super::whole::Whole;
use crate::error::Result;
use crate::kernel::{Builder, Cells, Machine, Program};
use crate::lang::typed::Arithmetic;
use crate::lower::{Factor, Lowering, NodeFacts, Term, Terms, Way};
use crate::model::{CellId, Expr, Value};
use crate::network::Node;
use crate::schedule::Daemon;

/// How many operators and operands may be lowered for one program.
const MAX_WORK: usize = 100_000;
/// The most combinations of random outcomes and choices in one action.
const MAX_WAYS: usize = 16;

/// Returns how much a configuration's index grows when this cell goes to the next value of its
/// domain.
fn weight(codec: &StateCodec, whole: &Whole, node: Node, cell: CellId) -> Value {
    let below: u64 =
        CellId::range(cell.index()).map(|earlier| codec.domain(node, earlier).len()).product();
    Value::from(whole.strides[node]) * below as Value
}

/// Returns the term for a cell's position in its domain, in the configuration whose index is
/// argument 0.
fn position<'t>(
    terms: &'t Terms,
    (codec, whole): (&StateCodec, &Whole),
    node: Node,
    cell: CellId,
) -> Term<'t> {
    let index = terms.argument(0, (0, whole.len as Value - 1));
    let above = index.calculate(Arithmetic::Divide, terms.number(weight(codec, whole, node, cell)));
    above.calculate(Arithmetic::Remainder, terms.number(codec.domain(node, cell).len() as Value))
}

/// Calls `lower` with a lowering that reads each cell from the configuration's index. Returns
/// `None` if the result is too large to lower.
fn lower_for<T>(
    (codec, whole): (&StateCodec, &Whole),
    lower: impl for<'t> FnOnce(&'t Terms, &mut Lowering<'_, 't>) -> Option<T>,
) -> Option<T> {
    let terms = Terms::default();
    let facts = NodeFacts::of(&codec.system);
    let stored = |node, cell| {
        position(&terms, (codec, whole), node, cell).encoded_in(codec.domain(node, cell))
    };
    let mut lowering = Lowering::new(&terms, &facts, MAX_WORK);
    lowering.encoding = Some(&stored);
    lower(&terms, &mut lowering).filter(|_| terms.require_sound().is_ok())
}

fn run<'m>(program: &Program, index: Index, machine: &'m mut Machine) -> Option<&'m [Value]> {
    machine.set_argument(0, index.into());
    let (&fails, outputs) = program.run(&[], Cells::NONE, machine).split_first()?;
    (fails == 0).then_some(outputs)
}

pub struct CompiledExpr(Program);

impl CompiledExpr {
    pub fn new(codec: &StateCodec, whole: &Whole, expr: &Expr) -> Option<Self> {
        lower_for((codec, whole), |_, lowering| {
            let lowered = lowering.expression(expr).ok()?;
            let mut builder = Builder::default();
            builder.output(lowered.fails);
            builder.output(lowered.value);
            Some(Self(builder.finish(1)))
        })
    }

    /// Returns `None` where the expression fails.
    #[inline(always)]
    pub fn value(&self, index: Index, machine: &mut Machine) -> Option<Value> {
        run(&self.0, index, machine).map(|outputs| outputs[0])
    }
}

/// One way through one action of one node, as terms.
struct Move<'t> {
    possible: Term<'t>,
    shift: Term<'t>,
    /// Given that the node moves, this way's probability is that of its coins divided by `divisor`.
    divisor: Term<'t>,
}

#[derive(Debug)]
pub struct CompiledSuccessors {
    /// Outputs, for each move, whether it is possible and what it adds to the configuration's
    /// index.
    unweighted: Program,
    /// Outputs the number of enabled nodes and then, for each move, the same two values and its
    /// divisor.
    weighted: Program,
    /// For each move, its node and the probability of its coins' outcomes.
    moves: Vec<(Node, f64)>,
    daemon: Daemon,
    lazy: bool,
    pub can_fail: bool,
}

impl CompiledSuccessors {
    /// Returns `None` if the rules are too large to lower, if a coin's bias depends on the
    /// configuration, or under the locally central daemon.
    pub fn new(codec: &StateCodec, whole: &Whole, daemon: Daemon) -> Option<Self> {
        if daemon.avoids_conflicts() {
            return None;
        }
        lower_for((codec, whole), |terms, lowering| {
            let mut moves = vec![];
            let mut lowered = vec![];
            let mut failures = vec![];
            let mut enabled = vec![];
            for node in codec.system.network().nodes() {
                lowering.set_node(node);
                let rules = codec.system.action_ids().map(|action| lowering.rule(action).ok());
                let rules: Vec<_> = rules.collect::<Option<_>>()?;
                let actions = terms.sum(rules.iter().map(|rule| rule.guard.value));
                enabled.push(terms.any(rules.iter().map(|rule| rule.guard.value)));
                failures.extend(rules.iter().map(|rule| rule.guard.fails));
                let first = moves.len();
                for rule in rules.iter().filter(|rule| !rule.guard.value.is(false)) {
                    for way in rule.ways(MAX_WAYS).ok()? {
                        let shift = shift(terms, (codec, whole), node, &way);
                        let mut each = Move { possible: rule.guard.value, shift, divisor: actions };
                        moves.push((node, weigh(&mut each, &way)?));
                        failures.push(each.possible.and(way.fails));
                        codec.note_roundings(2 * way.factors.len() + moves.len() - first);
                        lowered.push(each);
                    }
                }
            }
            let fails = terms.any(failures);
            let mut builder = Builder::default();
            builder.output(fails);
            lowered
                .iter()
                .flat_map(|it| [it.possible, it.shift])
                .for_each(|it| _ = builder.output(it));
            let unweighted = builder.finish(1);
            let outputs = lowered.iter().flat_map(|it| [it.possible, it.shift, it.divisor]);
            [fails, terms.sum(enabled)]
                .into_iter()
                .chain(outputs)
                .for_each(|it| _ = builder.output(it));
            let weighted = builder.finish(1);
            let lazy = codec.lazy;
            let can_fail = !fails.is(false);
            Some(Self { unweighted, weighted, moves, daemon, lazy, can_fail })
        })
    }

    /// Lists the successors of `index` in `out`. Returns false, with nothing listed, if some move
    /// fails.
    #[inline(never)]
    pub fn successors<const WEIGHTED: bool>(
        &self,
        index: Index,
        (machine, rows): (&mut Machine, &mut MoveRows),
        out: &mut Successors,
    ) -> Result<bool> {
        let is_plain_list = self.daemon.moves_one() && !self.lazy;
        let program = if WEIGHTED || !is_plain_list { &self.weighted } else { &self.unweighted };
        let Some(outputs) = run(program, index, machine) else { return Ok(false) };
        if !is_plain_list {
            self.fill(&outputs[1..], rows);
            return rows.all_successors::<WEIGHTED>(self.daemon, index, out).map(|()| true);
        }
        // Each move is written whether or not it is possible, because a branch here would often be
        // mispredicted.
        out.make_room(self.moves.len() + 1);
        let mut len = 0;
        let each = 2 + usize::from(WEIGHTED);
        for (at, &(_, coins)) in self.moves.iter().enumerate() {
            let found = &outputs[each - 2 + at * each..][..each];
            out.targets[len] = index.wrapping_add(found[1] as u32);
            if WEIGHTED {
                out.chances[len] = coins / (outputs[0] as f64 * found[2] as f64);
            }
            len += found[0] as usize;
        }
        out.len = len;
        Ok(true)
    }

    /// Fills `rows` with one row for each enabled node.
    fn fill(&self, outputs: &[Value], rows: &mut MoveRows) {
        rows.clear();
        let share = if self.lazy { 0.5 } else { 1.0 };
        let mut outputs = outputs.chunks_exact(3);
        for of_node in self.moves.chunk_by(|a, b| a.0 == b.0) {
            let possible = of_node.iter().zip(&mut outputs).filter(|(_, found)| found[0] == 1);
            let mut moves = possible
                .map(|(&(_, coins), found)| (found[1] as u32, share * coins / found[2] as f64))
                .peekable();
            if moves.peek().is_some() {
                rows.push(moves.chain(self.lazy.then_some((0, share))));
            }
        }
    }
}

/// Returns the term for what a way's updates add to a configuration's index.
fn shift<'t>(
    terms: &'t Terms,
    space @ (codec, whole): (&StateCodec, &Whole),
    node: Node,
    way: &Way<'t>,
) -> Term<'t> {
    terms.sum(way.updates.iter().map(|&(cell, value)| {
        let new = value.position_in(codec.domain(node, cell));
        new.minus(position(terms, space, node, cell)).times(weight(codec, whole, node, cell))
    }))
}

/// Adds the conditions and divisors of a way's picks to its move, and returns the probability of
/// the way's coins. Returns `None` if that probability is not a constant.
fn weigh<'t>(each: &mut Move<'t>, way: &Way<'t>) -> Option<f64> {
    let mut coins = 1.0;
    for factor in &way.factors {
        match *factor {
            Factor::Side { heads, ref probability, .. } => {
                coins *= probability.evaluate(&Term::known)?.bias()?.chance(heads);
            }
            Factor::Share { present, among } => {
                each.possible = each.possible.and(present);
                each.divisor = each.divisor.calculate(Arithmetic::Multiply, among);
            }
        }
    }
    Some(coins)
}
