//! Prints terms in PRISM's syntax. PRISM cannot share subterms and computes with 32-bit integers,
//! so the printer checks each term's size and range.

use std::cell::RefCell;

use hashbrown::HashMap;

use crate::error::{Error, Result};
use crate::lang::typed::{Arithmetic, Comparison, Value};
use crate::lower::{Form, Term, too_large};

/// The most operators and operands that may be printed, for one term and for the whole model.
const MAX_SIZE: u64 = 5_000_000;
const MAX_DEPTH: u32 = 500;

/// The size and the depth of a term when it is printed without sharing.
#[derive(Clone, Copy)]
struct Extent {
    size: u64,
    depth: u32,
    /// Whether the term and all its subterms stay within PRISM's integers.
    fits: bool,
}

/// Whether a range of values fits PRISM's integers. PRISM reads a negative number as a minus sign
/// and a positive number, so `i32::MIN` does not fit.
pub fn fits((low, high): (Value, Value)) -> bool {
    low > i32::MIN.into() && high <= i32::MAX.into()
}

/// Whether PRISM's `mod` may be used on these operands. Tools disagree on `mod` of a negative
/// number, so it is used only if no operand can be negative.
fn suits_mod(operands: &[Term]) -> bool {
    operands.iter().all(|operand| operand.bounds().0 >= 0)
}

/// Whether the intermediate results, such as the partial sums of a sum, fit PRISM's integers.
fn steps_fit(form: &Form, operands: &[Term]) -> bool {
    let magnitude = |term: &Term| term.bounds().0.saturating_abs().max(term.bounds().1);
    if *form == Form::Calculate(Arithmetic::Remainder) && !suits_mod(operands) {
        return fits((0, magnitude(&operands[0]).saturating_add(magnitude(&operands[1]))));
    }
    let mut sum: (Value, Value) = (0, 0);
    *form != Form::Sum
        || operands.iter().map(|operand| operand.bounds()).all(|(low, high)| {
            sum = (sum.0.saturating_add(low), sum.1.saturating_add(high));
            fits(sum)
        })
}

#[derive(Default)]
pub struct Printer<'t> {
    /// The name of the variable for each `Form::Argument`.
    pub variables: Vec<String>,
    /// The terms that the model has defined as formulas so far, with their names.
    formulas: RefCell<HashMap<Term<'t>, String>>,
    extents: RefCell<HashMap<Term<'t>, Extent>>,
    printed: RefCell<u64>,
}

impl<'t> Printer<'t> {
    pub fn new(variables: Vec<String>) -> Self {
        Self { variables, ..Self::default() }
    }

    pub fn name(&self, term: Term<'t>, formula: String) {
        if matches!(term.form(), Form::All | Form::Any | Form::Not) {
            self.formulas.borrow_mut().entry(term).or_insert(formula);
            self.extents.borrow_mut().clear();
        }
    }

    fn extent(&self, term: Term<'t>) -> Extent {
        if let Some(&known) = self.extents.borrow().get(&term) {
            return known;
        }
        let is_named = self.formulas.borrow().contains_key(&term);
        let form = term.form();
        let operands = if is_named { Vec::new() } else { term.operands() };
        let (own, copies) = match &form {
            Form::Lookup(table) => (table.len(), table.len()),
            _ => (
                1,
                1 + usize::from(
                    form == Form::Calculate(Arithmetic::Remainder) && !suits_mod(&operands),
                ),
            ),
        };
        let fits = fits(term.bounds()) && steps_fit(&form, &operands);
        let extent =
            operands.iter().fold(Extent { size: own as u64, depth: 0, fits }, |all, &operand| {
                let part = self.extent(operand);
                let nests = !(matches!(form, Form::All | Form::Any) && operand.form() == form);
                Extent {
                    size: all.size.saturating_add(part.size.saturating_mul(copies as u64)),
                    depth: all.depth.max(part.depth + u32::from(nests)),
                    fits: all.fits && part.fits,
                }
            });
        self.extents.borrow_mut().insert(term, extent);
        extent
    }

    pub fn require_fitting(&self, term: Term<'t>) -> Result<()> {
        match self.extent(term) {
            Extent { fits: false, .. } => {
                Err(Error::new("this expression may overflow the 32 bits of PRISM's integers")
                    .help(
                        "use smaller domains, or keep intermediate results small with `%` or `min`",
                    ))
            }
            Extent { size: ..=MAX_SIZE, depth: ..=MAX_DEPTH, .. } => Ok(()),
            Extent { .. } => Err(too_large("this expression grows too long")),
        }
    }

    fn count_toward_limit(&self, term: Term<'t>) -> Result<()> {
        self.require_fitting(term)?;
        let total = self.printed.replace_with(|printed| *printed + self.extent(term).size);
        if total <= MAX_SIZE { Ok(()) } else { Err(too_large("the model has millions of terms")) }
    }

    pub fn text(&self, term: Term<'t>) -> Result<String> {
        self.count_toward_limit(term).map(|()| self.bare(term))
    }

    /// Prints a term for use as an operand, in parentheses unless it is atomic.
    pub fn operand(&self, term: Term<'t>) -> Result<String> {
        self.count_toward_limit(term).map(|()| self.parenthesized(term))
    }

    fn parenthesized(&self, term: Term<'t>) -> String {
        let is_atom = match term.form() {
            Form::Calculate(Arithmetic::Remainder) => suits_mod(&term.operands()),
            form => matches!(
                form,
                Form::Known(0..)
                    | Form::Argument(_)
                    | Form::Min
                    | Form::Max
                    | Form::Lookup(_)
                    | Form::Calculate(Arithmetic::Divide)
            ),
        };
        let text = self.bare(term);
        if is_atom || self.formulas.borrow().contains_key(&term) {
            text
        } else {
            format!("({text})")
        }
    }

    /// Prints a term as an operand of `&`, `|` or `?`. These bind less tightly than a comparison,
    /// so a comparison needs no parentheses.
    fn clause(&self, term: Term<'t>, within: &Form) -> String {
        let form = term.form();
        let is_bare = matches!(form, Form::Compare(_)) || (form == *within && form != Form::Choice);
        if is_bare { self.bare(term) } else { self.parenthesized(term) }
    }

    fn bare(&self, term: Term<'t>) -> String {
        if let Some(formula) = self.formulas.borrow().get(&term) {
            return formula.clone();
        }
        let form = term.form();
        let operands = term.operands();
        let list = |show: &dyn Fn(Term<'t>) -> String, sign: &str| {
            operands.iter().map(|&operand| show(operand)).collect::<Vec<_>>().join(sign)
        };
        let infix = |sign| list(&|operand| self.parenthesized(operand), sign);
        let call = |name| format!("{name}({})", list(&|operand| self.bare(operand), ", "));
        match &form {
            Form::Known(value) if term.is_boolean() => (*value == 1).to_string(),
            Form::Known(value) => value.to_string(),
            Form::Argument(index) => self.variables[*index].clone(),
            Form::Own | Form::Fact(_) | Form::Cell(_) | Form::Link(..) | Form::Draw(_) => {
                unreachable!("a model is lowered for each node and each outcome separately")
            }
            Form::Lookup(table) => {
                let position = self.parenthesized(operands[0]);
                let last = table[table.len() - 1];
                let others = || table.iter().enumerate().filter(|(_, value)| **value != last);
                let cases: String =
                    others().map(|(at, value)| format!("({position}={at} ? {value} : ")).collect();
                format!("{cases}{last}{}", ")".repeat(others().count()))
            }
            Form::Not => format!("!{}", self.parenthesized(operands[0])),
            Form::All => list(&|operand| self.clause(operand, &form), " & "),
            Form::Any => list(&|operand| self.clause(operand, &form), " | "),
            Form::Compare(Comparison::Equal) => infix("="),
            Form::Compare(Comparison::NotEqual) => infix("!="),
            Form::Compare(Comparison::Less) => infix("<"),
            Form::Compare(Comparison::AtMost) => infix("<="),
            Form::Compare(Comparison::Greater) => infix(">"),
            Form::Compare(Comparison::AtLeast) => infix(">="),
            Form::Sum | Form::Calculate(Arithmetic::Add) => infix("+"),
            Form::Calculate(Arithmetic::Subtract) => infix("-"),
            Form::Calculate(Arithmetic::Multiply) => infix("*"),
            Form::Calculate(Arithmetic::Divide) => format!("floor({})", infix("/")),
            Form::Calculate(Arithmetic::Remainder) if suits_mod(&operands) => call("mod"),
            Form::Calculate(Arithmetic::Remainder) => {
                let [a, b] = [operands[0], operands[1]].map(|operand| self.parenthesized(operand));
                format!("{a}-(floor({a}/{b})*{b})")
            }
            Form::Min => call("min"),
            Form::Max => call("max"),
            Form::Choice => {
                let [then, otherwise] =
                    [operands[1], operands[2]].map(|operand| self.parenthesized(operand));
                format!("{} ? {then} : {otherwise}", self.clause(operands[0], &form))
            }
        }
    }
}
