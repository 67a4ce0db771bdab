//! Lowers an expression by evaluating it symbolically, in an unknown configuration.
//!
//! Where the plain evaluator would stop with an error, the term's value is arbitrary, and the
//! condition for the error is recorded as a failure. In `x != 0 and 6 / x == y`, the division is
//! reached under the path condition `x != 0`. So it fails where `x != 0 and x == 0`, which
//! simplifies to false.

use super::context::Lowering;
use super::facts::Fact;
use super::rule::{Distribution, Partial};
use super::symbolic::Symbolic;
use super::term::Term;
use crate::error::Result;
use crate::lang::typed::*;

impl<'t> Lowering<'_, 't> {
    pub fn expression(&mut self, expr: &Expr) -> Result<Partial<'t>> {
        let (value, fails) = self.isolated(|this| this.scalar(expr))?;
        Ok(Partial { value, fails })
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
            Kind::Constant(value) => self.number_at(*value, &expr.span),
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
            Kind::And(operands) => terms.all(self.short_circuit_operands(operands, false)?),
            Kind::Or(operands) => terms.any(self.short_circuit_operands(operands, true)?),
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
            Kind::Distance(metric, two) => {
                let [node, other] = self.both(two)?;
                let distance = self.of_pair(Fact::Distance(*metric), node, other)?;
                self.fail(distance.has_value(-1));
                if distance.bounds().0 < 0 {
                    terms.greatest(vec![distance, terms.number(0)])
                } else {
                    distance
                }
            }
            Kind::Reaches(two) => {
                let [node, other] = self.both(two)?;
                self.of_pair(Fact::Distance(Metric::Hops), node, other)?.has_value(-1).negated()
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

    /// Lowers the kinds of expression that can give a tuple or a collection as well as a single
    /// value.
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

    /// Returns two conditions: that `a` is less than `b`, and that the two are equal.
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

    /// Lowers the operands of `and` or `or`. An operand is reached only where no earlier operand
    /// has the `absorbing` value, which is false for `and` and true for `or`.
    fn short_circuit_operands(
        &mut self,
        operands: &[Expr],
        absorbing: bool,
    ) -> Result<Vec<Term<'t>>> {
        let mut reached = self.terms.truth(true);
        let mut values = Vec::new();
        for operand in operands {
            let Some(value) = self.under(reached, |this| this.scalar(operand))? else { break };
            reached = reached.and(if absorbing { value.negated() } else { value });
            values.push(value);
        }
        Ok(values)
    }
}
