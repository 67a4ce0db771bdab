//! Stores tuples and collections on a heap that lasts for one evaluation. Their value is their
//! address on the heap.

use std::cmp::Ordering;

use super::collections::{COST_OF_STORING, Flow};
use super::evaluator::{DrawSource, Evaluator};
use super::notation::Datum;
use crate::error::{Error, Result};
use crate::lang::names::Constant;
use crate::lang::typed::{Expr, Type, Value};
use crate::text::grouped;

#[cold]
fn too_many_values(limit: usize, expr: &Expr) -> Error {
    let limit = grouped(limit as u64);
    (expr.span.error(format!("one evaluation passes the limit of {limit} stored values")))
        .help("build smaller collections, or fewer of them")
}

impl Evaluator<'_> {
    /// Returns the items of the tuple or collection at `address`.
    pub(super) fn parts(&self, address: Value) -> &[Value] {
        let kept = &self.scratch.heap[address as usize..];
        &kept[1..][..kept[0] as usize]
    }

    pub(super) fn store_values(
        &mut self,
        values: impl Iterator<Item = Value>,
        expr: &Expr,
    ) -> Result<Value> {
        let address = self.scratch.heap.len();
        let heap = &mut self.scratch.heap;
        heap.extend([0].into_iter().chain(values));
        let len = (heap.len() - address - 1) as Value;
        heap[address] = len;
        self.charge(COST_OF_STORING + len, expr)?;
        self.require_room(0, expr).map(|()| address as Value)
    }

    /// Fails if the heap, with `pending` more values, passes the limit on stored values.
    #[inline]
    fn require_room(&self, pending: usize, expr: &Expr) -> Result<()> {
        let limit = self.rules.work_limits.stored_values;
        match self.scratch.heap.len() + pending <= limit {
            true => Ok(()),
            false => Err(too_many_values(limit, expr)),
        }
    }

    /// Stores the items that `gather` produces. They are collected in a separate buffer first,
    /// because evaluating an item may also use the heap.
    fn store_gathered(
        &mut self,
        expr: &Expr,
        gather: impl FnOnce(&mut Self, &mut Vec<Value>) -> Result<()>,
    ) -> Result<Value> {
        let mut gathered = self.scratch.spare.pop().unwrap_or_default();
        gather(self, &mut gathered)?;
        let address = self.store_values(gathered.drain(..), expr);
        self.scratch.spare.push(gathered);
        address
    }

    /// Evaluates a collection, stores its items on the heap, and returns their address.
    #[inline(never)]
    pub(super) fn store(&mut self, items: &Expr, draws: DrawSource) -> Result<Value> {
        self.store_gathered(items, |this, gathered| {
            let streamed = this.each(items, draws, &mut |evaluator, value, _| {
                gathered.push(value);
                evaluator.charge(COST_OF_STORING - 1, items)?;
                evaluator.require_room(gathered.len(), items).map(|()| Flow::More)
            });
            streamed.map(drop)
        })
    }

    #[inline(never)]
    pub(super) fn store_tuple(
        &mut self,
        parts: &[Expr],
        expr: &Expr,
        draws: DrawSource,
    ) -> Result<Value> {
        self.store_gathered(expr, |this, gathered| {
            parts.iter().try_for_each(|part| this.eval(part, draws).map(|it| gathered.push(it)))
        })
    }

    /// Compares two values of type `ty` lexicographically. A proper prefix is less than the whole.
    pub(super) fn order(&mut self, ty: Type, a: Value, b: Value, expr: &Expr) -> Result<Ordering> {
        if let Type::One(_) = ty {
            return Ok(a.cmp(&b));
        }
        let lengths = [a, b].map(|address| self.parts(address).len());
        for at in 0..lengths[0].min(lengths[1]) {
            self.charge(1, expr)?;
            let order = self.order(ty.at(at), self.parts(a)[at], self.parts(b)[at], expr)?;
            if order.is_ne() {
                return Ok(order);
            }
        }
        Ok(lengths[0].cmp(&lengths[1]))
    }

    /// Copies a value off the heap for comparing and showing. A tuple becomes a list.
    pub(super) fn datum(&self, ty: Type, value: Value) -> Datum {
        match ty {
            Type::One(scalar) => Datum::one(scalar, value),
            _ => Datum::List(
                (0..)
                    .zip(self.parts(value))
                    .map(|(at, &part)| self.datum(ty.at(at), part))
                    .collect(),
            ),
        }
    }

    /// Copies a value off the heap, so that it can be used after the evaluation.
    pub(super) fn constant(&mut self, ty: Type, value: Value, expr: &Expr) -> Result<Constant> {
        if let Type::One(scalar) = ty {
            return Ok(Constant::One(scalar, value));
        }
        let parts = self.parts(value).to_vec();
        if let Some(Type::One(scalar)) = ty.item() {
            return self.charge(parts.len() as i64, expr).map(|()| Constant::Many(scalar, parts));
        }
        self.charge(COST_OF_STORING * parts.len() as i64, expr)?;
        let parts = (0..).zip(parts).map(|(at, part)| self.constant(ty.at(at), part, expr));
        parts.collect::<Result<_>>().map(|parts| Constant::Nested(ty, parts))
    }
}
