//! Terms: expressions without loops or errors. Equal terms are stored once and shared.
//!
//! `logic.rs` and `arithmetic.rs` build terms, and simplify them while doing so.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::facts::Fact;
use super::limits::too_large;
use crate::error::Result;
use crate::lang::typed::{Arithmetic, Comparison, Value};
use crate::model::CellId;

/// The deepest nesting of a term. Terms are traversed by recursion, so this bounds the stack.
const MAX_DEPTH: u32 = 1_500;

/// The least and the greatest value that a term can take. A boolean counts as 0 or 1.
pub type Bounds = (Value, Value);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Known(Value),
    /// The node that runs the rule.
    Own,
    /// A fact about the operands, which are nodes that are the same in every configuration.
    Fact(Fact),
    /// This cell of the operand, which is a node. If the operand is `none`, the value is arbitrary.
    Cell(CellId),
    /// A per-port variable, given by its first cell and its number of cells. The operands are a
    /// node and a port. If the port does not exist, the value is that of any of these cells.
    Link(CellId, usize),
    /// A number that is supplied when the term is evaluated, such as a total. In an anonymous
    /// network, `Argument(i)` is the i-th node, and `Argument(usize::MAX)` stands for `terminal`.
    Argument(usize),
    /// The outcome of this draw of the rule.
    Draw(usize),
    /// The item of this table at the position that the operand holds.
    Lookup(Rc<[Value]>),
    Not,
    All,
    Any,
    Compare(Comparison),
    Sum,
    /// Any operator but `Add`, which is a `Sum`. A divisor is never 0.
    Calculate(Arithmetic),
    Min,
    Max,
    /// The second operand where the first holds, and the third operand elsewhere.
    Choice,
}

/// Identifies a term. Constants are not stored, because a loop over a large network makes many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Handle {
    Number(Value),
    Truth(bool),
    Stored(u32),
}

impl Hash for Handle {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_i64(match *self {
            Self::Number(value) => !value,
            Self::Truth(holds) => Value::MAX - Value::from(holds),
            Self::Stored(number) => number.into(),
        });
    }
}

struct Stored {
    form: Form,
    operands: Box<[Handle]>,
    is_boolean: bool,
    bounds: Bounds,
    is_fixed: bool,
    depth: u32,
    hash: u64,
    /// Caches the term's negation, which the simplifier asks for all the time.
    negation: Cell<Option<Handle>>,
    /// The last of the `Marks` that held this term.
    mark: Cell<u64>,
}

/// A set of stored terms that needs no memory of its own. Only the newest set of a store may be used.
pub(super) struct Marks(u64);

impl Marks {
    pub fn contains(&self, term: Term) -> bool {
        term.inspect(|_| false, |stored| stored.mark.get() == self.0)
    }

    /// Returns whether the term is new.
    pub fn insert(&self, term: Term) -> bool {
        term.inspect(|_| true, |stored| stored.mark.replace(self.0) != self.0)
    }
}

/// The store of all terms of one rule or model. Terms of different stores must not be combined.
#[derive(Default)]
pub struct Terms {
    stored: RefCell<Vec<Stored>>,
    /// A hash table of positions in `stored`.
    numbers: RefCell<HashTable<u32>>,
    hasher: DefaultHashBuilder,
    /// Why the terms made since the last `require_sound` must not be used, if there is a reason.
    defect: Cell<Option<&'static str>>,
    may_overflow: bool,
    newest_marks: Cell<u64>,
}

#[derive(Clone, Copy)]
pub struct Term<'t> {
    pub(super) store: &'t Terms,
    handle: Handle,
}

impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.handle == other.handle
    }
}

impl Eq for Term<'_> {}

impl Hash for Term<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.handle.hash(state);
    }
}

/// Returns the least and the greatest of `values`.
pub(super) fn hull(values: impl IntoIterator<Item = Value>) -> Bounds {
    let widen = |(low, high): Bounds, value: Value| (low.min(value), high.max(value));
    values.into_iter().fold((Value::MAX, Value::MIN), widen)
}

impl Terms {
    /// Returns a store for terms that are only compared with each other, and so may exceed 64 bits.
    pub fn never_evaluated() -> Self {
        Self { may_overflow: true, ..Self::default() }
    }

    pub(super) fn new_marks(&self) -> Marks {
        self.newest_marks.update(|newest| newest + 1);
        Marks(self.newest_marks.get())
    }

    pub fn number(&self, value: Value) -> Term<'_> {
        Term { store: self, handle: Handle::Number(value) }
    }

    pub fn truth(&self, holds: bool) -> Term<'_> {
        Term { store: self, handle: Handle::Truth(holds) }
    }

    pub fn argument(&self, index: usize, bounds: Bounds) -> Term<'_> {
        self.make(Form::Argument(index), &[], false, bounds)
    }

    /// Returns the term without simplifying it, except that a term whose bounds are equal becomes a
    /// constant.
    pub fn make(
        &self,
        form: Form,
        operands: &[Term],
        is_boolean: bool,
        bounds: Bounds,
    ) -> Term<'_> {
        if bounds.0 == bounds.1 {
            return if is_boolean { self.truth(bounds.0 == 1) } else { self.number(bounds.0) };
        }
        let varies =
            matches!(form, Form::Cell(_) | Form::Link(..) | Form::Argument(_) | Form::Draw(_));
        let is_fixed = !varies && operands.iter().all(|operand| operand.is_fixed());
        let depths = operands.iter().map(|operand| operand.inspect(|_| 0, |stored| stored.depth));
        let depth = 1 + depths.max().unwrap_or(0);
        if depth > MAX_DEPTH {
            self.defect.set(Some("the expression nests too deeply"));
        }
        let handles = || operands.iter().map(|operand| operand.handle);
        let hash = self.hasher.hash_one((&form, operands));
        let mut all = self.stored.borrow_mut();
        let mut numbers = self.numbers.borrow_mut();
        let is_same = |known: &Stored| {
            (&known.form, known.is_boolean, known.bounds) == (&form, is_boolean, bounds)
                && handles().eq(known.operands.iter().copied())
        };
        let known = numbers.find(hash, |&number| is_same(&all[number as usize])).copied();
        let number = known.unwrap_or_else(|| {
            let number = all.len() as u32;
            all.push(Stored {
                form,
                operands: handles().collect(),
                is_boolean,
                bounds,
                is_fixed,
                depth,
                hash,
                negation: None.into(),
                mark: 0.into(),
            });
            *numbers.insert_unique(hash, number, |&number| all[number as usize].hash).get()
        });
        Term { store: self, handle: Handle::Stored(number) }
    }

    /// Narrows 128-bit bounds to 64 bits. If they do not fit, the term could overflow, so the next
    /// `require_sound` fails.
    pub(super) fn checked_bounds(&self, (low, high): (i128, i128)) -> Bounds {
        Value::try_from(low).ok().zip(Value::try_from(high).ok()).unwrap_or_else(|| {
            if !self.may_overflow {
                self.defect.set(Some("a value may not fit in 64 bits"));
            }
            (Value::MIN, Value::MAX)
        })
    }

    /// Fails if a term that was made since the last call may overflow or nests too deeply.
    pub fn require_sound(&self) -> Result<()> {
        self.defect.take().map_or(Ok(()), |defect| Err(too_large(defect)))
    }
}

impl<'t> Term<'t> {
    fn inspect<T>(self, known: impl FnOnce(Value) -> T, stored: impl FnOnce(&Stored) -> T) -> T {
        match self.handle {
            Handle::Number(value) => known(value),
            Handle::Truth(holds) => known(holds.into()),
            Handle::Stored(number) => stored(&self.store.stored.borrow()[number as usize]),
        }
    }

    pub fn form(self) -> Form {
        self.inspect(Form::Known, |stored| stored.form.clone())
    }

    pub fn operands(self) -> Vec<Self> {
        let term = |&handle: &Handle| Self { handle, ..self };
        self.inspect(|_| Vec::new(), |stored| stored.operands.iter().map(term).collect())
    }

    /// Returns this term's operands, if it has this form and this many.
    pub(super) fn operands_if<const N: usize>(self, form: &Form) -> Option<[Self; N]> {
        let handles = |stored: &Stored| {
            <[Handle; N]>::try_from(&stored.operands[..]).ok().filter(|_| stored.form == *form)
        };
        Some(self.inspect(|_| None, handles)?.map(|handle| Self { handle, ..self }))
    }

    /// Appends this term's operands to `parts`, if the term has this form.
    pub(super) fn push_operands(self, form: &Form, parts: &mut Vec<Self>) {
        let term = |&handle: &Handle| Self { handle, ..self };
        self.inspect(drop, |stored| {
            if stored.form == *form {
                for handle in &stored.operands {
                    parts.push(term(handle));
                }
            }
        });
    }

    /// Returns the result of `negate`, which is called only once for each stored term.
    pub(super) fn cached_negation(self, negate: impl FnOnce() -> Self) -> Self {
        let kept = self.inspect(|_| None, |stored| stored.negation.get());
        let handle = kept.unwrap_or_else(|| {
            let handle = negate().handle;
            self.inspect(drop, |stored| stored.negation.set(Some(handle)));
            handle
        });
        Self { handle, ..self }
    }

    /// Returns this node's cell for `port`, among the `width` cells that begin at `first`. The
    /// result has the type and the bounds of `like`.
    pub(super) fn link(self, first: CellId, width: usize, port: Self, like: Self) -> Self {
        let is_boolean = like.is_boolean();
        let bounds = like.bounds();
        match port.known() {
            Some(port) => {
                let cell = CellId::new(first.index() + (port as usize).min(width - 1));
                self.store.make(Form::Cell(cell), &[self], is_boolean, bounds)
            }
            None => self.store.make(Form::Link(first, width), &[self, port], is_boolean, bounds),
        }
    }

    pub fn known(self) -> Option<Value> {
        self.inspect(Some, |_| None)
    }

    /// Returns a constant of this term's type.
    pub fn constant(self, value: Value) -> Self {
        if self.is_boolean() { self.store.truth(value == 1) } else { self.store.number(value) }
    }

    pub fn is(self, holds: bool) -> bool {
        self.known() == Some(holds.into())
    }

    pub fn is_boolean(self) -> bool {
        self.inspect(|_| matches!(self.handle, Handle::Truth(_)), |stored| stored.is_boolean)
    }

    pub fn bounds(self) -> Bounds {
        self.inspect(|value| (value, value), |stored| stored.bounds)
    }

    /// Returns whether the term is the same in every configuration, so that it can be computed once
    /// for each node.
    pub fn is_fixed(self) -> bool {
        self.inspect(|_| true, |stored| stored.is_fixed)
    }

    /// Substitutes subterms from the top down and simplifies the result. Where `replace` returns a
    /// term, that term takes the place of the subterm. `replace` is not called for the fixed nodes
    /// that facts and cells refer to. `done` caches results between calls.
    ///
    /// For example, replacing `degree` by 1 in `degree > 1 or x == 0` gives `x == 0`.
    pub fn rewritten(
        self,
        replace: &dyn Fn(Self) -> Option<Self>,
        done: &mut HashMap<Self, Self>,
    ) -> Self {
        if let Some(result) = done.get(&self).copied().or_else(|| replace(self)) {
            return result;
        }
        let store = self.store;
        let form = self.form();
        let mut parts = || -> Vec<Self> {
            self.operands().into_iter().map(|part| part.rewritten(replace, done)).collect()
        };
        let result = match form {
            Form::Known(_) | Form::Own | Form::Fact(_) | Form::Argument(_) | Form::Draw(_) => {
                return self;
            }
            Form::Cell(_) if self.operands()[0].is_fixed() => return self,
            Form::Cell(_) => store.make(form, &parts(), self.is_boolean(), self.bounds()),
            Form::Link(first, width) => {
                let operands = self.operands();
                operands[0].link(first, width, operands[1].rewritten(replace, done), self)
            }
            Form::Lookup(table) => parts()[0].look_up(table),
            Form::Not => parts()[0].negated(),
            Form::All => store.all(parts()),
            Form::Any => store.any(parts()),
            Form::Sum => store.sum(parts()),
            Form::Min => store.least(parts()),
            Form::Max => store.greatest(parts()),
            Form::Compare(operator) => {
                let parts = parts();
                parts[0].compare(operator, parts[1])
            }
            Form::Calculate(operator) => {
                let parts = parts();
                let old = self.operands()[1];
                // The substitution may have removed the subterm that kept the divisor from being 0.
                let divides = matches!(operator, Arithmetic::Divide | Arithmetic::Remainder);
                let is_new_divisor = divides && parts[1] != old;
                parts[0]
                    .calculate(operator, if is_new_divisor { parts[1].nonzero() } else { parts[1] })
            }
            Form::Choice => {
                let parts = parts();
                parts[0].choose(parts[1], parts[2])
            }
        };
        done.insert(self, result);
        result
    }
}
