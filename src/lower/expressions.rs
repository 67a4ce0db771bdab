//! Evaluates the typed tree on an unknown configuration, which leaves a term.
//!
//! Where the plain evaluator would stop with an error, the value is arbitrary, and the condition
//! for that is noted as a failure. For `x != 0 and 6 / x == y`, the divisor is only reached on the
//! path `x != 0`, so its failure is `x != 0 and x == 0`, which simplifies away.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::class::Class;
use super::facts::{Fact, NodeFacts};
use super::nodes::Encoding;
use super::reductions::Winner;
use super::rule::{Distribution, Draw};
use super::symbolic::Symbolic;
use super::term::{Form, Term, Terms};
use super::too_large;
use crate::error::Result;
use crate::lang::typed::*;
use crate::model::ActionId;
use crate::network::Node;

/// A value that is arbitrary wherever `fails` holds.
#[derive(Clone, Copy)]
pub struct Partial<'t> {
    pub value: Term<'t>,
    pub fails: Term<'t>,
}

impl<'t> Partial<'t> {
    pub fn map(self, convert: &mut impl FnMut(Term<'t>) -> Term<'t>) -> Self {
        Self { value: convert(self.value), fails: convert(self.fails) }
    }
}

pub struct Lowering<'a, 't> {
    pub(super) terms: &'t Terms,
    pub(super) facts: &'a NodeFacts<'a>,
    /// What is known of `Form::Own`.
    pub(super) class: &'a [(Fact, Value)],
    /// Without these, variables are `Form::Cell`s.
    pub encoding: Option<Encoding<'a, 't>>,
    /// May refuse the term of any expression, which then gives the error its place.
    pub inspector: Option<&'a dyn Fn(Term<'t>) -> Result<()>>,
    /// How many more operators and operands may be visited.
    pub work: usize,
    /// The node that bare names refer to.
    pub(super) own: Term<'t>,
    pub(super) locals: HashMap<Slot, Symbolic<'t>>,
    /// The condition on which the plain evaluator comes to the present expression.
    pub(super) path: Term<'t>,
    pub(super) failures: Vec<Term<'t>>,
    /// What the statement has assigned so far, and drawn.
    pub(super) assigned: BTreeMap<CellId, Term<'t>>,
    pub(super) draws: Vec<Draw<'t>>,
    /// By node and action.
    pub(super) guards: HashMap<(Term<'t>, ActionId), Partial<'t>>,
    pub(super) winners: HashMap<Term<'t>, Winner<'t>>,
}

impl<'a, 't> Lowering<'a, 't> {
    /// For global expressions, and for single nodes with `stand_at`.
    pub fn new(terms: &'t Terms, facts: &'a NodeFacts<'a>, work: usize) -> Self {
        let (class, encoding, inspector, locals, failures, assigned, draws, guards, winners) =
            Default::default();
        let own = terms.number(0);
        let path = terms.truth(true);
        Self {
            terms,
            facts,
            class,
            encoding,
            inspector,
            work,
            own,
            locals,
            path,
            failures,
            assigned,
            draws,
            guards,
            winners,
        }
    }

    /// For any node of a class, relative to its ports.
    pub fn for_class(
        terms: &'t Terms,
        facts: &'a NodeFacts<'a>,
        class: &'a Class,
        work: usize,
    ) -> Self {
        let lowering = Self::new(terms, facts, work);
        Self { class: &class.facts, own: lowering.any_node(), ..lowering }
    }

    pub(super) fn any_node(&self) -> Term<'t> {
        self.terms.make(Form::Own, &[], false, (0, self.facts.system.network().len() as Value - 1))
    }

    /// Whether it is for nodes that are not known, so that cells are read wherever a term leads.
    pub(super) fn is_for_class(&self) -> bool {
        !self.class.is_empty() || self.facts.is_anonymous
    }

    /// The node at a place in node order.
    pub(super) fn node_at(&self, place: Value) -> Term<'t> {
        match self.facts.is_anonymous && place != NONE {
            true => self.terms.argument(place as usize, self.any_node().bounds()),
            false => self.terms.number(place),
        }
    }

    pub fn stand_at(&mut self, node: Node) {
        self.own = self.terms.number(Value::from(node));
    }

    pub fn expression(&mut self, expr: &Expr) -> Result<Partial<'t>> {
        let (value, fails) = self.apart(|this| this.scalar(expr))?;
        Ok(Partial { value, fails })
    }

    /// Lowers something from an empty path, and gives the condition on which it fails.
    pub(super) fn apart<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Term<'t>)> {
        let outer = (
            std::mem::replace(&mut self.path, self.terms.truth(true)),
            std::mem::take(&mut self.failures),
        );
        let result = lower(self);
        let fails = self.terms.any(self.failures.drain(..));
        (self.path, self.failures) = outer;
        let is_sound = self.terms.require_sound();
        Ok((result?, is_sound.map(|()| fails)?))
    }

    pub(super) fn charge(&mut self, work: usize) -> Result<()> {
        self.work = self.work.saturating_sub(work);
        if self.work > 0 { Ok(()) } else { Err(too_large("it has too many terms")) }
    }

    pub(super) fn fail(&mut self, when: Term<'t>) {
        if !when.is(false) {
            self.failures.push(self.path.and(when));
        }
    }

    /// Lowers what is only reached where `condition` holds; nothing if it never does.
    pub(super) fn under<T>(
        &mut self,
        condition: Term<'t>,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let outer = self.path;
        self.path = outer.and(condition);
        let result = (!self.path.is(false)).then(|| lower(self)).transpose();
        self.path = outer;
        result
    }

    pub(super) fn scalar(&mut self, expr: &Expr) -> Result<Term<'t>> {
        let checked = self.charge(1).and_then(|()| self.unchecked(expr)).and_then(|term| {
            self.terms.require_sound()?;
            self.inspector
                .filter(|_| expr.ty != OPTIONAL)
                .map_or(Ok(()), |inspect| inspect(term))
                .map(|()| term)
        });
        checked.map_err(|error| error.at(&expr.span))
    }

    fn unchecked(&mut self, expr: &Expr) -> Result<Term<'t>> {
        let terms = self.terms;
        let network = self.facts.system.network();
        Ok(match &expr.kind {
            Kind::Constant(value) if expr.ty == BOOLEAN => terms.truth(*value == 1),
            Kind::Constant(place) if expr.ty == NODE => self.node_at(*place),
            Kind::Constant(value) => terms.number(*value),
            Kind::Own => self.own,
            Kind::Local(_)
            | Kind::Let(..)
            | Kind::Defined(_)
            | Kind::If(_)
            | Kind::Stored(_)
            | Kind::Part(..)
            | Kind::Index(_)
            | Kind::Reduce(..) => self.of_any_type(expr)?.term(),
            Kind::Unwrap(one) => {
                let [is_none, number] = self.scalar(one)?.split_none();
                self.fail(is_none);
                number
            }
            Kind::Power(two) => {
                self.both(two).and_then(|[base, exponent]| self.power(base, exponent))?
            }
            Kind::Read(attribute, of) => self.read(*attribute, of, expr.ty)?,
            Kind::Not(operand) => self.scalar(operand)?.negated(),
            Kind::Negate(operand) => terms.number(0).minus(self.scalar(operand)?),
            Kind::Abs(operand) => {
                let value = self.scalar(operand)?;
                terms.greatest(vec![terms.number(0).minus(value), value])
            }
            Kind::And(operands) => terms.all(self.until(operands, false)?),
            Kind::Or(operands) => terms.any(self.until(operands, true)?),
            Kind::Arithmetic(operator, two) => {
                let [left, mut right] = self.both(two)?;
                if matches!(operator, Arithmetic::Divide | Arithmetic::Remainder) {
                    self.fail(right.has_value(0));
                    right = right.nonzero();
                }
                left.calculate(*operator, right)
            }
            Kind::Compare(operator, two) if two.iter().any(|side| side.ty == OPTIONAL) => {
                let equal = self.both(two).map(|[a, b]| a.equals_or_both_none(b))?;
                if *operator == Comparison::Equal { equal } else { equal.negated() }
            }
            Kind::Compare(operator, two) => self.both(two).map(|[a, b]| a.compare(*operator, b))?,
            Kind::CompareItems(operator, two) => {
                let a = self.value(&two[0])?;
                let b = self.value(&two[1])?;
                let is_order = !matches!(operator, Comparison::Equal | Comparison::NotEqual);
                let [less, equal] = match a.has_same_members(&b, terms).filter(|_| !is_order) {
                    Some(equal) => [terms.truth(false), equal],
                    None => self.order(&a, &b)?,
                };
                match operator {
                    Comparison::Less => less,
                    Comparison::Equal => equal,
                    Comparison::AtMost => less.or(equal),
                    Comparison::Greater => less.or(equal).negated(),
                    Comparison::NotEqual => equal.negated(),
                    Comparison::AtLeast => less.negated(),
                }
            }
            Kind::In(two) => self.contains(&two[0], &two[1])?,
            Kind::Port(two) => self.both(two).and_then(|[node, other]| self.port(node, other))?,
            Kind::Weight(two) => {
                let [node, other] = self.both(two)?;
                self.port(node, other)?;
                self.of_pair(Fact::Weight, node, other)?
            }
            Kind::Distance(two) => {
                let [node, other] = self.both(two)?;
                self.of_pair(Fact::Distance, node, other)?
            }
            Kind::Diameter => terms.number(network.diameter()? as Value),
            Kind::Terminal => self.terminal()?,
            Kind::Pick(picker, items) => self.pick(*picker, items, expr.ty)?,
            Kind::Coin(chance) => {
                let heads = self.probability(chance)?;
                self.draw(Picker::Chance, Distribution::Coin(heads), true, (0, 1))
            }
            Kind::Total(index) => {
                let most = Value::from(i32::MAX) * network.len() as Value;
                terms.argument(*index, (-most, most))
            }
            Kind::Decimal(_) | Kind::Tuple(_) | streamed!() => {
                unreachable!("the types say that {:?} is a single value", expr.span)
            }
        })
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Result<Symbolic<'t>> {
        if let Type::One(_) = expr.ty {
            return self.scalar(expr).map(Symbolic::One);
        }
        let value =
            self.of_any_type(expr).and_then(|value| self.charge(value.size()).map(|()| value));
        value.map_err(|error| error.at(&expr.span))
    }

    /// For the kinds that can give a tuple or a collection.
    fn of_any_type(&mut self, expr: &Expr) -> Result<Symbolic<'t>> {
        if let Kind::Read(..) | streamed!() = expr.kind {
            return self.sequence(expr);
        }
        match &expr.kind {
            Kind::Local(slot) => Ok(self.locals[slot].clone()),
            Kind::Let(slot, two) => self.bind(*slot, &two[0]).and_then(|()| self.value(&two[1])),
            Kind::Defined(body) => self.value(body),
            Kind::If(parts) => {
                let holds = self.scalar(&parts[0])?;
                let then = self.under(holds, |this| this.value(&parts[1]))?;
                Ok(match (then, self.under(holds.negated(), |this| this.value(&parts[2]))?) {
                    (Some(then), Some(otherwise)) => then.or_else(holds, &otherwise),
                    (then, otherwise) => {
                        then.or(otherwise).unwrap_or(Symbolic::arbitrary(self.terms, expr.ty))
                    }
                })
            }
            Kind::Stored(read) => self.stored(read, expr.ty),
            Kind::Tuple(parts) => {
                parts.iter().map(|it| self.value(it)).collect::<Result<_>>().map(Symbolic::Tuple)
            }
            Kind::Part(at, tuple) => Ok(self.value(tuple)?.part(*at)),
            Kind::Index(two) => self.index(&two[0], &two[1], expr.ty),
            Kind::Reduce(reducer, items) => self.reduce(*reducer, items, expr.ty),
            #[allow(
                unreachable_patterns,
                reason = "the patterns name each kind, some of them twice"
            )]
            Kind::Read(..) | streamed!() | given_whole!() => {
                unreachable!("{:?} is one value", expr.span)
            }
        }
    }

    /// Whether the first comes before the second, and whether they are equal.
    pub(super) fn order(&mut self, a: &Symbolic<'t>, b: &Symbolic<'t>) -> Result<[Term<'t>; 2]> {
        Ok(self.densified(a)?.order(&self.densified(b)?, self.terms))
    }

    pub(super) fn densified(&mut self, value: &Symbolic<'t>) -> Result<Symbolic<'t>> {
        self.charge(value.work_to_densify() / 2 + value.size()).map(|()| value.densified())
    }

    fn power(&mut self, base: Term<'t>, exponent: Term<'t>) -> Result<Term<'t>> {
        let one = self.terms.number(1);
        let highest = exponent.bounds().1;
        self.fail(exponent.compare(Comparison::Less, self.terms.number(0)));
        self.charge(highest.max(0) as usize)?;
        let mut result = one;
        let mut power = one;
        for each in 1..=highest {
            power = power.calculate(Arithmetic::Multiply, base);
            result = exponent.has_value(each).choose(power, result);
        }
        Ok(result)
    }

    pub(super) fn both(&mut self, [a, b]: &[Expr; 2]) -> Result<[Term<'t>; 2]> {
        Ok([self.scalar(a)?, self.scalar(b)?])
    }

    pub(super) fn bind(&mut self, slot: Slot, value: &Expr) -> Result<()> {
        self.value(value).map(|value| _ = self.locals.insert(slot, value))
    }

    /// The operands of `and` or `or`, each reached only while none before it is `decisive`.
    fn until(&mut self, operands: &[Expr], decisive: bool) -> Result<Vec<Term<'t>>> {
        let mut reached = self.terms.truth(true);
        let mut values = Vec::new();
        for operand in operands {
            let Some(value) = self.under(reached, |this| this.scalar(operand))? else { break };
            reached = reached.and(if decisive { value.negated() } else { value });
            values.push(value);
        }
        Ok(values)
    }
}
