//! Turns terms into programs. A subterm that occurs several times is computed once.

use hashbrown::HashMap;

use super::code::{Cells, Code, Machine, Operation, Register};
use super::program::Program;
use crate::error::Result;
use crate::lang::typed::{Arithmetic, Value};
use crate::lower::{Form, Term};
use crate::model::System;
use crate::network::Node;

/// Builds programs one after another. The programs share a *frame*: the values, for one node, of
/// the terms that are the same in every configuration.
///
/// For the guard `x != pred.x`, the frame holds the two nodes `self` and `pred`, and the program
/// is:
///
/// ```text
/// r0 = Frame(0)    r1 = Load(r0, x)    r2 = Frame(1)    r3 = Load(r2, x)    r4 = r1 != r3
/// ```
#[derive(Default)]
pub struct Builder<'t> {
    frame: Vec<Term<'t>>,
    places_in_frame: HashMap<Term<'t>, u32>,
    /// Whether the program being built is the one that computes the frame.
    fills_frame: bool,
    operations: Vec<Operation>,
    outputs: Vec<Register>,
    of_terms: HashMap<Term<'t>, Register>,
    of_operations: HashMap<Operation, Register>,
}

impl<'t> Builder<'t> {
    /// Adds an output, and returns its position among the outputs.
    pub fn output(&mut self, term: Term<'t>) -> usize {
        let register = self.register(term);
        self.outputs.push(register);
        self.outputs.len() - 1
    }

    /// Adds an output whose i-th bit says whether the i-th condition holds.
    pub fn output_set(&mut self, conditions: &[Term<'t>]) {
        let mut set = self.emit(Operation::Constant(0));
        for (bit, &condition) in (0..).zip(conditions).filter(|(_, it)| !it.is(false)) {
            let condition = self.register(condition);
            set = self.emit(Operation::Insert { set, condition, bit });
        }
        self.outputs.push(set);
    }

    /// Returns the program for the outputs added so far, and begins the next program. The first
    /// `arguments` slots are reserved for the program's arguments.
    pub fn finish(&mut self, arguments: usize) -> Program {
        self.take_code(arguments).into()
    }

    fn take_code(&mut self, arguments: usize) -> Code {
        let next = Self {
            frame: std::mem::take(&mut self.frame),
            places_in_frame: std::mem::take(&mut self.places_in_frame),
            ..Self::default()
        };
        let done = std::mem::replace(self, next);
        Code { operations: done.operations.into(), outputs: done.outputs.into(), arguments }
    }

    /// Returns the terms that the frame holds so far.
    pub(super) fn frame(&self) -> &[Term<'t>] {
        &self.frame
    }

    fn emit(&mut self, operation: Operation) -> Register {
        *self.of_operations.entry(operation.clone()).or_insert_with(|| {
            self.operations.push(operation);
            self.operations.len() as Register - 1
        })
    }

    fn register(&mut self, term: Term<'t>) -> Register {
        if let Some(&known) = self.of_terms.get(&term) {
            return known;
        }
        let register = match term.as_indicator() {
            _ if term.is_fixed() && term.known().is_none() && !self.fills_frame => {
                self.load_fixed(term)
            }
            Some(condition) => self.register(condition),
            None => self.compute(term),
        };
        self.of_terms.insert(term, register);
        register
    }

    fn load_fixed(&mut self, term: Term<'t>) -> Register {
        let place = *self.places_in_frame.entry(term).or_insert_with(|| {
            self.frame.push(term);
            self.frame.len() as u32 - 1
        });
        self.emit(Operation::Frame(place))
    }

    /// Divides by a multiplication, which is several times faster. A multiple of the divisor is added
    /// first, so that the dividend is not negative. Both numbers must be small.
    ///
    /// The factor exceeds 2^64 / `divisor` by less than 1. That adds less than 2^-32 to the quotient,
    /// which is too little to reach the next integer.
    fn divide_by_constant(
        &mut self,
        operator: Arithmetic,
        dividend: Register,
        lowest: Value,
        divisor: Value,
    ) -> Register {
        let times = -lowest.min(0).div_euclid(divisor);
        let raised = self.plus(dividend, times * divisor);
        let quotient = self.emit(Operation::HighProduct(raised, u64::MAX / divisor as u64 + 1));
        if operator == Arithmetic::Divide {
            return self.plus(quotient, -times);
        }
        let divisor = self.emit(Operation::Constant(divisor));
        let multiple = self.emit(Operation::Calculate(Arithmetic::Multiply, quotient, divisor));
        self.emit(Operation::Calculate(Arithmetic::Subtract, raised, multiple))
    }

    fn plus(&mut self, register: Register, amount: Value) -> Register {
        if amount == 0 {
            return register;
        }
        let amount = self.emit(Operation::Constant(amount));
        self.emit(Operation::Calculate(Arithmetic::Add, register, amount))
    }

    fn compute(&mut self, term: Term<'t>) -> Register {
        let operands = term.operands();
        let at: Vec<Register> = operands.iter().map(|&operand| self.register(operand)).collect();
        let mut chain = |link: fn(Register, Register) -> Operation| {
            at[1..].iter().fold(at[0], |so_far, &next| self.emit(link(so_far, next)))
        };
        let operation = match term.form() {
            Form::Known(value) => Operation::Constant(value),
            Form::Own => Operation::Argument(0),
            Form::Fact(fact) => Operation::Fact(fact, [at[0], at[at.len() - 1]]),
            Form::Cell(cell) => Operation::Load { node: at[0], cell },
            Form::Link(first, width) => {
                Operation::LoadLink { node: at[0], first, port: at[1], last_port: width as u32 - 1 }
            }
            Form::Argument(index) | Form::Draw(index) => Operation::Argument(index as u32),
            Form::Lookup(table) => Operation::Lookup(table[..].into(), at[0]),
            Form::Not => Operation::Not(at[0]),
            Form::All => return chain(Operation::And),
            Form::Any => return chain(Operation::Or),
            Form::Sum => return chain(|a, b| Operation::Calculate(Arithmetic::Add, a, b)),
            Form::Min => return chain(Operation::Min),
            Form::Max => return chain(Operation::Max),
            Form::Compare(operator) => Operation::Compare(operator, at[0], at[1]),
            Form::Calculate(operator @ (Arithmetic::Divide | Arithmetic::Remainder))
                if operands.iter().all(|it| is_small(it.bounds()))
                    && operands[1].known().is_some_and(|divisor| divisor >= 2) =>
            {
                let [(lowest, _), (divisor, _)] = [operands[0].bounds(), operands[1].bounds()];
                return self.divide_by_constant(operator, at[0], lowest, divisor);
            }
            Form::Calculate(operator @ (Arithmetic::Divide | Arithmetic::Remainder))
                if operands.iter().all(|operand| operand.bounds().0 >= 0) =>
            {
                Operation::UnsignedDivision(operator, at[0], at[1])
            }
            Form::Calculate(operator) => Operation::Calculate(operator, at[0], at[1]),
            Form::Choice => Operation::Select { condition: at[0], then: at[1], otherwise: at[2] },
        };
        self.emit(operation)
    }
}

/// Computes the frame of any node of a class.
pub(super) struct FrameFiller(Code);

impl FrameFiller {
    pub fn new(frame: &[Term]) -> Self {
        let mut builder = Builder { fills_frame: true, ..Builder::default() };
        frame.iter().for_each(|&term| _ = builder.output(term));
        Self(builder.take_code(1))
    }

    /// Returns the number of values in a frame.
    pub fn len(&self) -> usize {
        self.0.outputs.len()
    }

    pub fn fill<'m>(
        &self,
        system: &System,
        node: Node,
        machine: &'m mut Machine,
    ) -> Result<&'m [Value]> {
        machine.set_argument(0, Value::from(node));
        let mut outcome = Ok(());
        let frame = self.0.interpret(&[], Cells::NONE, machine, |fact, nodes| {
            fact.of(system, nodes).map_err(|error| outcome = Err(error)).unwrap_or(0)
        });
        outcome.map(|()| frame)
    }
}

/// Returns whether a term with these bounds lies within ±2^30.
fn is_small((lowest, highest): (Value, Value)) -> bool {
    -(1 << 30) <= lowest && highest <= 1 << 30
}
