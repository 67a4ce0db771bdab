//! Evaluates collections by streaming their items, so that `any` and `first` can stop early.

use super::domain::Values;
use super::eval::overflow;
use super::evaluator::{DrawSource, Evaluator};
use super::obligation::FairTo;
use crate::error::{Error, Result};
use crate::lang::typed::*;
use crate::text::grouped;

/// The work that is counted for storing one item on the heap. Through it, the limit on work also
/// limits memory.
pub(super) const COST_OF_STORING: i64 = 8;

#[derive(PartialEq)]
pub(super) enum Flow {
    More,
    Stop,
}

impl Flow {
    fn stop_if(done: bool) -> Result<Self> {
        Ok(if done { Self::Stop } else { Self::More })
    }
}

type Sink<'s, 'a> = &'s mut dyn FnMut(&mut Evaluator<'a>, Value, DrawSource) -> Result<Flow>;

impl<'a> Evaluator<'a> {
    /// Counts `work` toward the limit on one evaluation, and returns an error past the limit.
    #[inline]
    pub(super) fn charge(&mut self, work: i64, expr: &Expr) -> Result<()> {
        self.work_left -= work;
        if self.work_left >= 0 { Ok(()) } else { Err(self.work_limit_error(expr)) }
    }

    #[cold]
    fn work_limit_error(&self, expr: &Expr) -> Error {
        let limit = grouped(self.rules.work_limits.operations as u64);
        (expr.span.error(format!("one evaluation passes the limit of {limit} operations")))
            .help("loop over less, or use a closed formula")
    }

    /// Returns the items of a range, of `nodes` or of `neighbors`, which need not be evaluated one
    /// by one. Returns `None` for other collections.
    #[inline]
    fn direct_values(&mut self, items: &Expr, draws: DrawSource) -> Result<Option<Values<'a>>> {
        Ok(Some(match &items.kind {
            Kind::Read(Attribute::Neighbors, of) => {
                Values::neighbors(self.network, self.some_node(of, draws)?)
            }
            Kind::Nodes => Values::Range(0, self.network.len() as Value - 1),
            Kind::Range(ends) => {
                Values::Range(self.eval(&ends[0], draws)?, self.eval(&ends[1], draws)?)
            }
            Kind::Read(..)
            | Kind::List(_)
            | Kind::Sorted(_)
            | Kind::Join(_)
            | Kind::For(_)
            | Kind::If(_)
            | Kind::Let(..)
            | Kind::Defined(_)
            | given_whole!() => return Ok(None),
        }))
    }

    /// Calls `sink` with each item of a collection, until `sink` returns `Flow::Stop`.
    pub(super) fn each(
        &mut self,
        items: &Expr,
        draws: DrawSource,
        sink: Sink<'_, 'a>,
    ) -> Result<Flow> {
        let items = self.enter(items, draws)?;
        if let Some(values) = self.direct_values(items, draws)? {
            for value in values.iter() {
                self.charge(1, items)?;
                if sink(self, value, draws)? == Flow::Stop {
                    return Ok(Flow::Stop);
                }
            }
            return Ok(Flow::More);
        }
        match &items.kind {
            Kind::For(each) => self.each(&each.source, draws, &mut |evaluator, value, draws| {
                evaluator.charge(each.cost, items)?;
                evaluator.bind(each.slot, value);
                if evaluator.eval(&each.filter, draws)? == 0 {
                    return Ok(Flow::More);
                }
                if each.flattens {
                    return evaluator.each(&each.item, draws, sink);
                }
                let item = evaluator.eval(&each.item, draws)?;
                sink(evaluator, item, draws)
            }),
            Kind::List(list) => {
                for item in list {
                    let value = self.eval(item, draws)?;
                    if sink(self, value, draws)? == Flow::Stop {
                        return Ok(Flow::Stop);
                    }
                }
                Ok(Flow::More)
            }
            Kind::Join(two) => match self.each(&two[0], draws, sink)? {
                Flow::More => self.each(&two[1], draws, sink),
                Flow::Stop => Ok(Flow::Stop),
            },
            Kind::Sorted(unsorted) => {
                let address = self.store(unsorted, draws)?;
                let len = self.parts(address).len();
                self.scratch.heap[address as usize + 1..][..len].sort_unstable();
                self.each_stored(address, items, draws, sink)
            }
            given_whole!() => {
                let address = self.eval(items, draws)?;
                self.each_stored(address, items, draws, sink)
            }
            Kind::Nodes
            | Kind::Range(_)
            | Kind::Read(..)
            | Kind::If(_)
            | Kind::Let(..)
            | Kind::Defined(_) => {
                unreachable!("{:?} is handled by `enter` or `direct_values`", items.span)
            }
        }
    }

    fn each_stored(
        &mut self,
        address: Value,
        items: &Expr,
        draws: DrawSource,
        sink: Sink<'_, 'a>,
    ) -> Result<Flow> {
        for at in 0..self.parts(address).len() {
            self.charge(1, items)?;
            if sink(self, self.parts(address)[at], draws)? == Flow::Stop {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::More)
    }

    /// Calls `then` with the whole collection. A range, `nodes` and `neighbors` are not copied.
    fn with_values<T>(
        &mut self,
        items: &Expr,
        draws: DrawSource,
        then: impl FnOnce(Values, DrawSource) -> Result<T>,
    ) -> Result<T> {
        let items = self.enter(items, draws)?;
        match self.direct_values(items, draws)? {
            Some(values) => then(values, draws),
            None => {
                let address = self.eval(items, draws)?;
                then(Values::Listed(self.parts(address)), draws)
            }
        }
    }

    #[inline(never)]
    pub(super) fn reduce(
        &mut self,
        reducer: Reducer,
        items: &Expr,
        expr: &Expr,
        draws: DrawSource,
    ) -> Result<Value> {
        let items = self.enter(items, draws)?;
        if reducer == Reducer::Count
            && let Some(values) = self.direct_values(items, draws)?
        {
            return values.len().try_into().map_err(|_| overflow(expr));
        }
        let mut result = match reducer {
            Reducer::Count | Reducer::Sum | Reducer::Any => Some(0),
            Reducer::All => Some(1),
            Reducer::First if expr.ty == NODE => Some(NONE),
            Reducer::First => None,
            Reducer::Min | Reducer::Max if expr.ty == INTEGER => None,
            Reducer::Min | Reducer::Max | Reducer::ArgMin | Reducer::ArgMax => {
                return self.best(reducer, items, expr, draws);
            }
        };
        self.each(items, draws, &mut |_, item, _| {
            let so_far = result.unwrap_or(item);
            result = Some(match reducer {
                Reducer::Count => so_far + 1,
                Reducer::Sum => so_far.checked_add(item).ok_or_else(|| overflow(expr))?,
                Reducer::Min | Reducer::ArgMin => so_far.min(item),
                Reducer::Max | Reducer::ArgMax => so_far.max(item),
                Reducer::Any | Reducer::All | Reducer::First => item,
            });
            Flow::stop_if(matches!(
                (reducer, item),
                (Reducer::Any, 1) | (Reducer::All, 0) | (Reducer::First, _)
            ))
        })?;
        result.ok_or_else(|| empty_collection(expr))
    }

    /// Evaluates `argmin`, `argmax`, or the `min` or `max` of tuples or collections. The first item
    /// wins a tie.
    fn best(
        &mut self,
        reducer: Reducer,
        items: &Expr,
        expr: &Expr,
        draws: DrawSource,
    ) -> Result<Value> {
        let has_keys = matches!(reducer, Reducer::ArgMin | Reducer::ArgMax);
        let is_max = matches!(reducer, Reducer::Max | Reducer::ArgMax);
        let ty = if has_keys { items.ty.at(0).at(0) } else { expr.ty };
        let mut best = None;
        self.each(items, draws, &mut |this, item, _| {
            let (key, item) =
                if has_keys { (this.parts(item)[0], this.parts(item)[1]) } else { (item, item) };
            let order = best.map(|(known, _)| this.order(ty, key, known, expr)).transpose()?;
            if order.is_none_or(|order| if is_max { order.is_gt() } else { order.is_lt() }) {
                best = Some((key, item));
            }
            Ok(Flow::More)
        })?;
        let no_node = (expr.ty == NODE).then_some(NONE);
        best.map(|(_, item)| item).or(no_node).ok_or_else(|| empty_collection(expr))
    }

    pub(super) fn contains(
        &mut self,
        item: &Expr,
        items: &Expr,
        draws: DrawSource,
    ) -> Result<bool> {
        let wanted = self.eval(item, draws)?;
        let items = self.enter(items, draws)?;
        if let Some(values) = self.direct_values(items, draws)? {
            return Ok(values.position(wanted).is_some());
        }
        let ty = item.ty.unify(items.ty.at(0)).unwrap_or(item.ty);
        let search = self.each(items, draws, &mut |this, value, _| {
            Flow::stop_if(this.order(ty, value, wanted, item)?.is_eq())
        });
        Ok(search? == Flow::Stop)
    }

    pub(super) fn index(
        &mut self,
        items: &Expr,
        position: &Expr,
        expr: &Expr,
        draws: DrawSource,
    ) -> Result<Value> {
        let index = self.eval(position, draws)?;
        let item = self.with_values(items, draws, |values, _| match u64::try_from(index) {
            Ok(index) if index < values.len() => Ok(values.get(index)),
            _ => {
                let message = format!("index {index} is outside a collection of {}", values.len());
                Err(position.span.error(message).help("indexes start at 0; test `count(…)` first"))
            }
        })?;
        // A `choose` among tuples or collections picks an index, and has the place of the whole call.
        if position.kind.is_choice()
            && position.span.text() == expr.span.text()
            && self.scratch.picks.pop().is_some()
        {
            self.note_pick(expr.ty, item);
        }
        Ok(item)
    }

    pub(super) fn pick(
        &mut self,
        picker: Picker,
        items: &Expr,
        expr: &Expr,
        draws: DrawSource,
    ) -> Result<Value> {
        let item = self.with_values(items, draws, |values, draws| match (draws, expr.ty) {
            _ if values.len() == 0 => Err(empty_collection(expr)),
            (Some(source), Type::One(scalar)) => source.pick(picker, scalar, values),
            _ => unreachable!("only statements draw, and they draw single values"),
        })?;
        if picker == Picker::Daemon && self.rules.fair_to == FairTo::Choices {
            self.note_pick(expr.ty, item);
        }
        Ok(item)
    }

    fn note_pick(&mut self, ty: Type, item: Value) {
        let pick = self.datum(ty, item);
        self.scratch.picks.push(pick);
    }
}

#[cold]
fn empty_collection(expr: &Expr) -> Error {
    (expr.span.error("the collection is empty, so there is nothing to take"))
        .help("test `count(…) > 0` first, or give `min` or `max` a `default = …`")
}
