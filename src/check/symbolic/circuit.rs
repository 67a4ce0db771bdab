//! Turns lowered terms into diagrams, operator by operator.

use hashbrown::HashMap;

use super::diagram::Bdd;
use super::encoding::Encoding;
use super::word::{Word, width};
use crate::error::Result;
use crate::lang::typed::{Arithmetic, Comparison};
use crate::lower::{Form, Lowering, NodeFacts, Partial, Probability, Term, Terms, too_large};
use crate::model::{CellId, Expr, Value};
use crate::network::Node;
use crate::sort;

/// The operators and operands that may be lowered for one predicate, or for all rules.
const MAX_WORK: usize = 20_000_000;
/// A count is compared with a constant by `thresholds` if that needs at most this many diagrams.
const MAX_THRESHOLDS: Value = 64;
const MAX_ADDENDS: u64 = 100_000;
/// The most combinations of values on which one coin's bias may depend.
const MAX_BIASES: usize = 10_000;

pub struct Circuit<'a, 't> {
    encoding: &'a Encoding,
    cells: Vec<(Node, CellId)>,
    truths: HashMap<Term<'t>, Bdd>,
    words: HashMap<Term<'t>, Word>,
}

/// The configurations in which a coin can show tails, and those in which it can show heads. Where
/// it can show neither, its bias is not a probability.
pub type Sides = [Bdd; 2];

impl Encoding {
    /// Calls `build` with a lowering and a circuit for this encoding. In the lowered terms,
    /// argument i is the position in its domain of the value of cell i.
    pub fn lower<T>(
        &self,
        build: impl for<'t> FnOnce(&mut Lowering<'_, 't>, &mut Circuit<'_, 't>) -> Result<T>,
    ) -> Result<T> {
        let terms = Terms::default();
        let facts = NodeFacts::of(&self.system);
        let layout = self.system.layout();
        let stored = |node, cell| {
            let domain = layout.domain(node, cell);
            terms
                .argument(layout.place(node, cell), (0, domain.len() as Value - 1))
                .encoded_in(domain)
        };
        let mut lowering = Lowering::new(&terms, &facts, MAX_WORK);
        lowering.encoding = Some(&stored);
        let (truths, words) = Default::default();
        let mut circuit =
            Circuit { encoding: self, cells: layout.cells().collect(), truths, words };
        let built = build(&mut lowering, &mut circuit)?;
        terms.require_sound().map(|()| built)
    }

    /// Returns the configurations in which a predicate holds at a node, and those in which it fails
    /// with an error.
    pub fn predicate(&self, expr: &Expr, node: Node) -> Result<[Bdd; 2]> {
        self.lower(|lowering, circuit| {
            lowering.set_node(node);
            let Partial { value, fails } = lowering.expression(expr)?;
            Ok([circuit.truth(value)?, circuit.truth(fails)?])
        })
    }
}

/// Returns the operands of a sum, with nested sums flattened. A sum with a wide range is not
/// flattened, because a chain such as a + a, b + b, … would give exponentially many operands.
fn addends(term: Term) -> Vec<Term> {
    let (low, high) = term.bounds();
    match term.form() == Form::Sum && high.abs_diff(low) <= MAX_ADDENDS {
        true => term.operands().into_iter().flat_map(addends).collect(),
        false => vec![term],
    }
}

impl<'t> Circuit<'_, 't> {
    pub fn truth(&mut self, term: Term<'t>) -> Result<Bdd> {
        if let Some(known) = self.truths.get(&term) {
            return Ok(known.clone());
        }
        let store = &self.encoding.store;
        let operands = term.operands();
        let truth = match term.form() {
            Form::Known(value) => store.constant(value != 0),
            Form::Not => self.truth(operands[0])?.not(),
            Form::All => store.all(operands.into_iter().map(|it| self.truth(it)))?,
            Form::Any => store.any(operands.into_iter().map(|it| self.truth(it)))?,
            Form::Compare(operator) => self.compare(operator, operands[0], operands[1])?,
            Form::Choice => self
                .truth(operands[0])?
                .ite(&self.truth(operands[1])?, &self.truth(operands[2])?)?,
            Form::Own
            | Form::Fact(_)
            | Form::Cell(_)
            | Form::Link(..)
            | Form::Argument(_)
            | Form::Draw(_)
            | Form::Lookup(_)
            | Form::Sum
            | Form::Calculate(_)
            | Form::Min
            | Form::Max => self.word(term)?.bit(0).clone(),
        };
        self.truths.insert(term, truth.clone());
        store.checkpoint().map(|()| truth)
    }

    pub fn word(&mut self, term: Term<'t>) -> Result<Word> {
        if let Some(known) = self.words.get(&term) {
            return Ok(known.clone());
        }
        let store = &self.encoding.store;
        let operands = term.operands();
        let width = width(term.bounds());
        let word = match term.form() {
            Form::Known(value) => Word::constant(store, value),
            Form::Argument(place) => {
                self.encoding.position(self.cells[place].0, self.cells[place].1)?
            }
            Form::Not | Form::All | Form::Any | Form::Compare(_) => {
                Word::unsigned(store, [self.truth(term)?])
            }
            Form::Choice => {
                let condition = self.truth(operands[0])?;
                Word::choice(&condition, &self.word(operands[1])?, &self.word(operands[2])?)?
            }
            Form::Lookup(table) => self.look_up(&table, operands[0], width)?,
            Form::Sum => self.fold(&operands, |sum, word| sum.plus(store, word, width))?,
            Form::Min => self.fold(&operands, |a, b| Word::choice(&a.is_less(store, b)?, a, b))?,
            Form::Max => self.fold(&operands, |a, b| Word::choice(&a.is_less(store, b)?, b, a))?,
            Form::Calculate(operator) => {
                let left = self.word(operands[0])?;
                let right = self.word(operands[1])?;
                match operator {
                    Arithmetic::Add => left.plus(store, &right, width)?,
                    Arithmetic::Subtract => left.minus(store, &right, width)?,
                    Arithmetic::Multiply => left.times(store, &right, width)?,
                    Arithmetic::Divide => {
                        left.divided(store, &right).map(|[quotient, _]| quotient)?
                    }
                    Arithmetic::Remainder => left.divided(store, &right).map(|[_, rest]| rest)?,
                }
            }
            Form::Own | Form::Fact(_) | Form::Cell(_) | Form::Link(..) | Form::Draw(_) => {
                unreachable!("nodes are known, cells are arguments, and ways have no draws")
            }
        };
        let word = word.narrowed(width);
        self.words.insert(term, word.clone());
        store.checkpoint().map(|()| word)
    }

    /// Combines the operands from the last variable up, which keeps the diagrams in between small.
    fn fold(
        &mut self,
        operands: &[Term<'t>],
        combine: impl Fn(&Word, &Word) -> Result<Word>,
    ) -> Result<Word> {
        let mut words: Vec<_> = operands.iter().map(|&it| self.word(it)).collect::<Result<_>>()?;
        sort::by_key(&mut words, |word| word.bit(0).level());
        let last = words.pop().expect("an operator has operands");
        words.iter().rev().try_fold(last, |all, word| combine(&all, word))
    }

    fn has_value(&mut self, term: Term<'t>, value: Value) -> Result<Bdd> {
        let store = &self.encoding.store;
        self.word(term)?.equals(store, &Word::constant(store, value))
    }

    fn look_up(&mut self, table: &[Value], position: Term<'t>, width: usize) -> Result<Word> {
        let places = (0..table.len() as Value).map(|place| self.has_value(position, place));
        let places: Vec<Bdd> = places.collect::<Result<_>>()?;
        // A position outside the table is never used, but the result must still lie within the
        // term's bounds. So it gives the first entry.
        let bit = |bit: usize| {
            let differs = |item: &(&Value, _)| (item.0 ^ table[0]) >> bit & 1 == 1;
            let others = table.iter().zip(&places).filter(differs).map(|(_, at)| Ok(at.clone()));
            let others = self.encoding.store.any(others)?;
            Ok(if table[0] >> bit & 1 == 1 { others.not() } else { others })
        };
        (0..width).map(bit).collect::<Result<_>>().map(Word::from_bits)
    }

    fn compare(&mut self, operator: Comparison, left: Term<'t>, right: Term<'t>) -> Result<Bdd> {
        if left.known().is_some() && right.known().is_none() {
            return self.compare(operator.reversed(), right, left);
        }
        let store = &self.encoding.store;
        let thresholds =
            right.known().map(|value| self.thresholds(left, value)).transpose()?.flatten();
        let mut is_less = |swapped: bool| match &thresholds {
            Some([reaches, passes]) => Ok(if swapped { passes.clone() } else { reaches.not() }),
            None if swapped => self.word(right)?.is_less(store, &self.word(left)?),
            None => self.word(left)?.is_less(store, &self.word(right)?),
        };
        let (holds, is_negated) = match operator {
            Comparison::Less | Comparison::AtLeast => {
                (is_less(false)?, operator != Comparison::Less)
            }
            Comparison::Greater | Comparison::AtMost => {
                (is_less(true)?, operator == Comparison::AtMost)
            }
            Comparison::Equal | Comparison::NotEqual => {
                let equal = match thresholds {
                    Some([reaches, passes]) => reaches.minus(&passes)?,
                    None => self.word(left)?.equals(store, &self.word(right)?)?,
                };
                (equal, operator == Comparison::NotEqual)
            }
        };
        Ok(if is_negated { holds.not() } else { holds })
    }

    /// If `sum` counts conditions, returns the configurations in which it is at least `value`, and
    /// those in which it is greater. The bits of the sum would tell all counts apart, which is far
    /// more than a predicate such as "exactly one token" needs.
    fn thresholds(&mut self, sum: Term<'t>, value: Value) -> Result<Option<[Bdd; 2]>> {
        let store = &self.encoding.store;
        let operands = addends(sum);
        let (known, flags): (Vec<_>, Vec<_>) =
            operands.into_iter().partition(|it| it.known().is_some());
        if sum.form() != Form::Sum || flags.iter().any(|flag| flag.bounds() != (0, 1)) {
            return Ok(None);
        }
        let least = known.iter().filter_map(|it| it.known()).fold(value, Value::saturating_sub);
        let missing = (flags.len() as Value).saturating_sub(least);
        if !(0..=MAX_THRESHOLDS).contains(&least.min(missing)) {
            return Ok(None);
        }
        let counts_false = missing < least;
        let flags = flags.into_iter().map(|flag| self.truth(flag));
        let mut flags: Vec<Bdd> = flags.collect::<Result<_>>()?;
        sort::by_key(&mut flags, Bdd::level);
        let wanted = least.min(missing) as usize;
        let mut at_least: Vec<Bdd> =
            (0..wanted + 2).map(|count| store.constant(count == 0)).collect();
        for flag in flags.into_iter().rev().map(|it| if counts_false { it.not() } else { it }) {
            store.checkpoint()?;
            for count in (1..at_least.len()).rev() {
                at_least[count] = flag.ite(&at_least[count - 1], &at_least[count])?;
            }
        }
        let reaches = at_least[wanted].clone();
        let passes = at_least[wanted + 1].clone();
        Ok(Some(if counts_false { [passes.not(), reaches.not()] } else { [reaches, passes] }))
    }

    /// Computes the bias exactly, for each combination of the values on which it depends.
    pub fn sides(&mut self, probability: &Probability<Term<'t>>) -> Result<Sides> {
        let store = &self.encoding.store;
        let mut terms = Vec::new();
        probability.map(&mut |term: Term<'t>| terms.push(term));
        let mut cases = vec![(store.constant(true), HashMap::new())];
        for term in terms {
            let word = self.word(term)?;
            let mut finer = Vec::new();
            for (mut rest, known) in cases {
                while let Some(point) = rest.pick(|_| false) {
                    let value = word.value(|level| point[level as usize]);
                    let here = self.has_value(term, value)?;
                    let mut known = known.clone();
                    known.insert(term, value);
                    finer.push((rest.and(&here)?, known));
                    rest = rest.minus(&here)?;
                    if finer.len() > MAX_BIASES {
                        return Err(too_large("a coin whose bias takes so many values"));
                    }
                }
            }
            cases = finer;
        }
        let side = |heads: bool| {
            let can_land = |known: &HashMap<Term<'t>, Value>| {
                let bias = probability.evaluate(&|term| known.get(&term).copied());
                bias.and_then(|it| it.bias()).is_some_and(|bias| bias.can_land(heads))
            };
            store.any(cases.iter().filter(|case| can_land(&case.1)).map(|case| Ok(case.0.clone())))
        };
        Ok([side(false)?, side(true)?])
    }
}
