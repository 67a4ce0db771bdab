//! Terms: expressions without loops or errors, shared wherever they are equal.
//!
//! `logic.rs` and `arithmetic.rs` build them, and simplify as they do.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::facts::Fact;
use super::too_large;
use crate::error::Result;
use crate::lang::typed::{Arithmetic, Comparison, Value};
use crate::model::CellId;

/// Terms are walked by recursion.
const MAX_DEPTH: u32 = 1_500;

/// The least and the greatest value that a term can take; a boolean's lie within 0 to 1.
pub type Bounds = (Value, Value);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Known(Value),
    /// The node that runs the rule.
    Own,
    /// Something about its operands, which are nodes that are the same in every configuration.
    Fact(Fact),
    /// This cell of its operand, which is a node; of any node where that is `none`.
    Cell(CellId),
    /// Of so many cells from this one on, the one that the first operand has for the port in the
    /// second; any of them where that is no port.
    Link(CellId, usize),
    /// A number that whoever evaluates the term supplies, such as a total. In an anonymous network,
    /// the node at this place, or after the last whether the configuration is terminal.
    Argument(usize),
    /// The outcome of this draw of the rule.
    Draw(usize),
    /// The item at the position that its operand holds.
    Lookup(Rc<[Value]>),
    Not,
    All,
    Any,
    Compare(Comparison),
    Sum,
    /// Never `Add`, which is a `Sum`. A divisor is never 0.
    Calculate(Arithmetic),
    Min,
    Max,
    /// If the first operand, then the second, else the third.
    Choice,
}

/// Constants take no room, as a loop over a large network makes many.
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
    /// Once it has been asked for, which simplifying does all the time.
    negation: Cell<Option<Handle>>,
}

/// The store of all terms that may meet in one rule or model.
#[derive(Default)]
pub struct Terms {
    stored: RefCell<Vec<Stored>>,
    /// Places in `stored`.
    numbers: RefCell<HashTable<u32>>,
    hasher: DefaultHashBuilder,
    /// Why the terms made since it was last asked must not be used.
    fault: Cell<Option<&'static str>>,
    may_overflow: bool,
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

pub(super) fn hull(values: impl IntoIterator<Item = Value>) -> Bounds {
    let widen = |(low, high): Bounds, value: Value| (low.min(value), high.max(value));
    values.into_iter().fold((Value::MAX, Value::MIN), widen)
}

impl Terms {
    /// For terms that are only compared with each other, and so may pass 64 bits.
    pub(super) fn never_evaluated() -> Self {
        Self { may_overflow: true, ..Self::default() }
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

    /// The term exactly as given, unless its bounds leave it one value.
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
            self.fault.set(Some("it nests too deeply"));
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
            let operands = handles().collect();
            let negation = None.into();
            all.push(Stored {
                form,
                operands,
                is_boolean,
                bounds,
                is_fixed,
                depth,
                hash,
                negation,
            });
            *numbers.insert_unique(hash, number, |&number| all[number as usize].hash).get()
        });
        Term { store: self, handle: Handle::Stored(number) }
    }

    /// Bounds that were worked out without overflow. Any that pass 64 bits are a fault, since
    /// terms have no errors.
    pub(super) fn narrowed(&self, (low, high): (i128, i128)) -> Bounds {
        Value::try_from(low).ok().zip(Value::try_from(high).ok()).unwrap_or_else(|| {
            if !self.may_overflow {
                self.fault.set(Some("it may pass 64 bits"));
            }
            (Value::MIN, Value::MAX)
        })
    }

    /// Refuses the terms made since the last call, if one may overflow or nests too deeply.
    pub fn require_sound(&self) -> Result<()> {
        self.fault.take().map_or(Ok(()), |fault| Err(too_large(fault)))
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

    /// Adds its operands to `parts`, if it has this form.
    pub(super) fn open(self, form: &Form, parts: &mut Vec<Self>) {
        let term = |&handle: &Handle| Self { handle, ..self };
        self.inspect(drop, |stored| {
            if stored.form == *form {
                parts.extend(stored.operands.iter().map(term));
            }
        });
    }

    /// What `negate` gives, which is called only once for a stored term.
    pub(super) fn kept_negation(self, negate: impl FnOnce() -> Self) -> Self {
        let kept = self.inspect(|_| None, |stored| stored.negation.get());
        let handle = kept.unwrap_or_else(|| {
            let handle = negate().handle;
            self.inspect(drop, |stored| stored.negation.set(Some(handle)));
            handle
        });
        Self { handle, ..self }
    }

    /// This node's cell for a port, among `width` from `first` on, with the type and bounds of `like`.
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

    /// A constant of this term's type.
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

    /// Whether it is the same in every configuration, so that it can be computed once for a node.
    pub fn is_fixed(self) -> bool {
        self.inspect(|_| true, |stored| stored.is_fixed)
    }

    /// This term with `replace` applied wherever it gives one, and simplified again. It is not asked
    /// about the fixed nodes of facts and cells. `done` remembers results between calls.
    pub fn rewritten(
        self,
        replace: &impl Fn(Self) -> Option<Self>,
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
                // What kept a divisor from 0 may be what was replaced.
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
