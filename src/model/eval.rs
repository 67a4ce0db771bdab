//! Evaluates typed expressions on a flat configuration.

use std::borrow::Cow;

use super::evaluator::{DrawSource, Evaluator};
use super::memo::MIN_WORK;
use crate::error::{Error, Result};
use crate::lang::rational::{Rational, Undefined, too_precise};
use crate::lang::typed::*;
use crate::network::Node;

#[cold]
pub(super) fn overflow(expr: &Expr) -> Error {
    expr.span.error("the result overflows 64 bits").help("reduce it earlier, with `%` or `min`")
}

#[cold]
fn through_none(expr: &Expr) -> Error {
    expr.span.error("this reads through `none`").help("test the node with `!= none` first")
}

#[cold]
fn division_by_zero(expr: &Expr) -> Error {
    expr.span.error("division by zero").help("test the divisor first")
}

#[cold]
fn no_path(expr: &Expr, [from, to]: [Cow<str>; 2]) -> Error {
    expr.span
        .error(format!("no path leads from {from} to {to}"))
        .help("test it with `reaches(p, q)` first")
}

impl Evaluator<'_> {
    /// Returns the value of an expression. For a tuple or a collection, that is its heap address.
    pub(super) fn eval(&mut self, expr: &Expr, draws: DrawSource) -> Result<Value> {
        let network = self.network;
        Ok(match &expr.kind {
            Kind::Constant(value) => *value,
            Kind::Compare(operator, two) => {
                operator.holds(self.eval(&two[0], draws)?, self.eval(&two[1], draws)?).into()
            }
            Kind::Own => Value::from(self.node),
            Kind::Local(slot) => self.scratch.locals[*slot],
            Kind::Total(index) => self.scratch.totals[*index],
            Kind::Read(Attribute::Neighbors, _) | streamed!() => self.store(expr, draws)?,
            Kind::Stored(read) => self.stored(read, expr, draws)?,
            Kind::Unwrap(one) => match self.eval(one, draws)? {
                NO_NUMBER => {
                    let error = expr.span.error("this is `none`, where a number is needed");
                    return Err(error.help("test it with `!= none` first"));
                }
                number => number,
            },
            Kind::Power(two) => {
                let base = self.eval(&two[0], draws)?;
                let exponent = self.eval(&two[1], draws)?;
                if exponent < 0 {
                    let error = two[1].span.error(format!("the exponent is {exponent}"));
                    return Err(
                        error.help("it must be 0 or more; in a probability, write `1 / 2 ^ k`")
                    );
                }
                power(base, exponent).ok_or_else(|| overflow(expr))?
            }
            Kind::Tuple(parts) => self.store_tuple(parts, expr, draws)?,
            Kind::Part(at, tuple) => {
                self.eval(tuple, draws).map(|address| self.parts(address)[*at])?
            }
            Kind::Read(attribute, of) => {
                let node = self.eval(of, draws)?;
                self.read(*attribute, Node::pointed_to(node).ok_or_else(|| through_none(expr))?)?
            }
            Kind::Not(operand) => 1 - self.eval(operand, draws)?,
            Kind::And(operands) | Kind::Or(operands) => {
                let decisive = Value::from(matches!(expr.kind, Kind::Or(_)));
                for operand in operands {
                    if self.eval(operand, draws)? == decisive {
                        return Ok(decisive);
                    }
                }
                1 - decisive
            }
            Kind::Arithmetic(operator, two) => {
                let left = self.eval(&two[0], draws)?;
                let right = self.eval(&two[1], draws)?;
                let failure = if right == 0 { division_by_zero } else { overflow };
                operator.apply(left, right).ok_or_else(|| failure(expr))?
            }
            Kind::If(_) | Kind::Let(..) | Kind::Defined(_) => {
                let chosen = self.enter(expr, draws)?;
                self.eval(chosen, draws)?
            }
            Kind::Reduce(reducer, items) => self.reduce_once(*reducer, items, expr, draws)?,
            Kind::Negate(one) => {
                self.eval(one, draws)?.checked_neg().ok_or_else(|| overflow(expr))?
            }
            Kind::Abs(one) => self.eval(one, draws)?.checked_abs().ok_or_else(|| overflow(expr))?,
            Kind::CompareItems(operator, two) => {
                let a = self.eval(&two[0], draws)?;
                let b = self.eval(&two[1], draws)?;
                let ty = two[0].ty.unify(two[1].ty).unwrap_or(Type::Empty);
                operator.holds(self.order(ty, a, b, expr)? as Value, 0).into()
            }
            Kind::In(two) => self.contains(&two[0], &two[1], draws)?.into(),
            Kind::Index(two) => self.index(&two[0], &two[1], expr, draws)?,
            Kind::Pick(picker, items) => self.pick(*picker, items, expr, draws)?,
            Kind::Port(two) => {
                let node = self.some_node(&two[0], draws)?;
                self.port(node, &two[1], draws)? as Value
            }
            Kind::Weight(two) => {
                let node = self.some_node(&two[0], draws)?;
                network
                    .weights()
                    .integer(network.ports(node)[self.port(node, &two[1], draws)?], node)
            }
            Kind::Distance(metric, two) => {
                let (ends, distance) = self.distance(*metric, two, expr, draws)?;
                distance.ok_or_else(|| no_path(expr, ends.map(|node| network.name(node))))?
            }
            Kind::Reaches(two) => self.distance(Metric::Hops, two, expr, draws)?.1.is_some().into(),
            Kind::Diameter => network.diameter().map_err(|error| error.at(&expr.span))? as Value,
            Kind::Terminal => {
                for node in network.nodes() {
                    if self.read(Attribute::Enabled, node)? == 1 {
                        return Ok(0);
                    }
                }
                1
            }
            Kind::Coin(chance) => {
                let probability = self.decimal(chance, draws)?;
                let Some(bias) = probability.bias() else {
                    let error = chance.span.error(format!("{probability} is not a probability"));
                    return Err(error.help("it must lie between 0 and 1"));
                };
                let Some(source) = draws else { unreachable!("only statements toss coins") };
                source.coin(bias)?.into()
            }
            Kind::Decimal(_) => {
                unreachable!("the decimal {:?} is outside a probability", expr.span)
            }
        })
    }

    /// Follows definitions, `Let` and the chosen branch of `if`, and returns the subexpression that
    /// produces the value.
    pub(super) fn enter<'e>(&mut self, mut expr: &'e Expr, draws: DrawSource) -> Result<&'e Expr> {
        loop {
            expr = match &expr.kind {
                Kind::Defined(body) => body,
                Kind::If(parts) => &parts[2 - self.eval(&parts[0], draws)? as usize],
                Kind::Let(slot, two) => {
                    let value = self.eval(&two[0], draws)?;
                    self.bind(*slot, value);
                    &two[1]
                }
                Kind::Read(..) | streamed!() | given_whole!() => return Ok(expr),
            }
        }
    }

    #[inline]
    pub(super) fn bind(&mut self, slot: Slot, value: Value) {
        if slot >= self.scratch.locals.len() {
            self.scratch.locals.resize(slot + 1, 0);
        }
        self.scratch.locals[slot] = value;
    }

    pub(super) fn some_node(&mut self, expr: &Expr, draws: DrawSource) -> Result<Node> {
        Node::pointed_to(self.eval(expr, draws)?).ok_or_else(|| through_none(expr))
    }

    pub(super) fn port(&mut self, node: Node, neighbor: &Expr, draws: DrawSource) -> Result<usize> {
        let other = self.eval(neighbor, draws)?;
        let ports = self.network.ports(node);
        // Ports are in node order unless the topology says otherwise.
        let found = ports.binary_search_by_key(&other, |&q| Value::from(q)).ok();
        found.or_else(|| ports.iter().position(|&q| Value::from(q) == other)).ok_or_else(|| {
            let found = if other == NONE { "`none`" } else { "not a neighbor" };
            let error = neighbor.span.error(format!("this is {found}, so it has no port"));
            error.help("test it with `in neighbors` first")
        })
    }

    /// Returns two nodes, and their distance if a path leads from the first to the second.
    #[inline(never)]
    fn distance(
        &mut self,
        metric: Metric,
        two: &[Expr; 2],
        expr: &Expr,
        draws: DrawSource,
    ) -> Result<([Node; 2], Option<Value>)> {
        let [a, b] = [self.some_node(&two[0], draws)?, self.some_node(&two[1], draws)?];
        Ok(([a, b], self.network.distance(metric, a, b).map_err(|error| error.at(&expr.span))?))
    }

    /// Evaluates a reduction, unless the memo has its value.
    #[inline(never)]
    fn reduce_once(
        &mut self,
        reducer: Reducer,
        items: &Expr,
        expr: &Expr,
        draws: DrawSource,
    ) -> Result<Value> {
        if let Some(value) = self.scratch.memo.recall(expr, self.node, &self.scratch.locals) {
            return Ok(value);
        }
        let work_before = self.work_left;
        let value = self.reduce(reducer, items, expr, draws)?;
        if work_before - self.work_left >= MIN_WORK {
            self.scratch.memo.remember(expr, self.node, &self.scratch.locals, value);
        }
        Ok(value)
    }

    #[inline(never)]
    fn stored(&mut self, read: &Stored, expr: &Expr, draws: DrawSource) -> Result<Value> {
        let system = self.system;
        let node = self.some_node(&read.node, draws)?;
        let port = read.link.as_ref().map_or(Ok(0), |link| self.port(node, link, draws))?;
        let variable = &system.variables()[read.variable];
        let attribute = if read.is_assigned { Attribute::Assigned } else { Attribute::Variable };
        let code = self.read(attribute(CellId::new(variable.first_cell.index() + port)), node)?;
        let codec = variable.at(self.network, node);
        match variable.is_collection() {
            true => self.store_values(codec.decode_items(code), expr),
            false => Ok(codec.decode(code)),
        }
    }

    #[inline]
    fn read(&mut self, attribute: Attribute, node: Node) -> Result<Value> {
        Ok(match attribute {
            Attribute::Assigned(variable) if node == self.node => self.scratch.effect.own[variable],
            Attribute::Assigned(variable)
                if let Some(cells) = self.scratch.effect.of_partner(node) =>
            {
                cells[variable]
            }
            Attribute::Variable(variable) | Attribute::Assigned(variable) => {
                self.configuration[self.system.layout.place(node, variable)]
            }
            Attribute::Input(input) => self.rules.inputs[input].values[node],
            Attribute::Id => Value::from(node),
            Attribute::Degree => self.network.ports(node).len() as Value,
            Attribute::Pred => self.network.sides(node)[0].into(),
            Attribute::Succ => self.network.sides(node)[1].into(),
            Attribute::Enabled => self.enabled_elsewhere(node)?.into(),
            Attribute::Neighbors => unreachable!("`neighbors` is a collection"),
        })
    }

    /// Evaluates a probability exactly, so `/` does not round.
    pub(super) fn decimal(&mut self, expr: &Expr, draws: DrawSource) -> Result<Rational> {
        let expr = self.enter(expr, draws)?;
        if let Kind::Decimal(value) = &expr.kind {
            Ok(value.clone())
        } else if let Kind::Arithmetic(operator, two) = &expr.kind
            && *operator != Arithmetic::Remainder
        {
            let left = self.decimal(&two[0], draws)?;
            let right = self.decimal(&two[1], draws)?;
            self.charge(left.cost() + right.cost(), expr)?;
            left.calculate(*operator, &right).map_err(|undefined| match undefined {
                Undefined::DivisionByZero => division_by_zero(expr),
                Undefined::TooManyBits => too_precise(&expr.span),
            })
        } else {
            debug_assert_ne!(expr.ty, Type::Decimal);
            self.eval(expr, draws).map(Rational::from)
        }
    }
}
