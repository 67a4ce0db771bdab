//! Lowers a collection to a list of its possible items, each with the condition under which it is
//! present. At a node with neighbors `a` and `b`, `q.x for q in neighbors if q.up` becomes
//! `[(a.up, a.x), (b.up, b.x)]`.

use std::cell::Cell;

use super::context::Lowering;
use super::facts::Fact;
use super::limits::require_few;
use super::rule::{Item, range_items};
use super::symbolic::Symbolic;
use super::term::Term;
use crate::error::Result;
use crate::lang::typed::*;

pub(super) type AnyItem<'t> = Item<'t, Symbolic<'t>>;
type Sink<'s, 't, L> = &'s mut dyn FnMut(&mut L, AnyItem<'t>) -> Result<()>;

/// Returns the terms of items that are single values.
pub(super) fn scalar_items<'t>(items: &[AnyItem<'t>]) -> Vec<Item<'t>> {
    items.iter().map(|(present, item)| (*present, item.term())).collect()
}

impl<'t> Lowering<'_, 't> {
    /// Passes each possible item to `sink`. The order is that of the plain evaluator, so draws and
    /// failures come in the same order too. `live` is the condition that the loop has not stopped
    /// yet, and `sink` may strengthen it.
    fn each(&mut self, expr: &Expr, live: &Cell<Term<'t>>, sink: Sink<'_, 't, Self>) -> Result<()> {
        let terms = self.terms;
        let always = self.terms.truth(true);
        let one = |(present, value)| (present, Symbolic::One(value));
        let items: Box<dyn Iterator<Item = AnyItem>> = match &expr.kind {
            Kind::Defined(body) => return self.each(body, live, sink),
            Kind::Let(slot, two) => {
                return self.bind(*slot, &two[0]).and_then(|()| self.each(&two[1], live, sink));
            }
            Kind::If(parts) => {
                let holds = self.scalar(&parts[0])?;
                for (taken, part) in [(holds, &parts[1]), (holds.negated(), &parts[2])] {
                    self.under(taken, |this| {
                        this.each(part, live, &mut |this, (present, value)| {
                            sink(this, (taken.and(present), value))
                        })
                    })?;
                }
                return Ok(());
            }
            Kind::For(each) => {
                return self.each(&each.source, live, &mut |this, (present, value)| {
                    this.locals.insert(each.slot, value);
                    let passes = this.scalar(&each.filter)?;
                    let yields = |this: &mut Self| {
                        if each.flattens {
                            return this.each(&each.item, live, &mut |this, (inner, item)| {
                                sink(this, (terms.all([present, passes, inner]), item))
                            });
                        }
                        let item = this.value(&each.item)?;
                        sink(this, (present.and(passes), item))
                    };
                    this.under(passes, yields).map(drop)
                });
            }
            Kind::List(list) => {
                for item in list {
                    self.under(live.get(), |this| {
                        this.value(item).and_then(|it| sink(this, (always, it)))
                    })?;
                }
                return Ok(());
            }
            Kind::Join(two) => {
                self.each(&two[0], live, sink)?;
                return self.under(live.get(), |this| this.each(&two[1], live, sink)).map(drop);
            }
            Kind::Nodes => {
                let nodes = self.facts.system.network().nodes();
                match self.facts.is_anonymous() {
                    true => {
                        let nodes: Vec<_> = nodes.map(|node| self.node_at(node.into())).collect();
                        Box::new(nodes.into_iter().map(move |node| one((always, node))))
                    }
                    false => Box::new(nodes.map(move |it| one((always, terms.number(it.into()))))),
                }
            }
            Kind::Read(_, of) => Box::new(self.neighbors(of)?.into_iter().map(one)),
            Kind::Range(ends) => Box::new(range_items(self.both(ends)?).map(one)),
            Kind::Sorted(unsorted) => Box::new(self.sorted(unsorted)?.into_iter().map(one)),
            given_whole!() => Box::new(Vec::from(&*self.value(expr)?.items()).into_iter()),
        };
        for (present, value) in items.take_while(|_| !live.get().is(false)) {
            self.charge(1).map_err(|error| error.at(&expr.span))?;
            self.under(live.get().and(present), |this| sink(this, (present, value)))?;
        }
        Ok(())
    }

    fn neighbors(&mut self, of: &Expr) -> Result<Vec<Item<'t>>> {
        let node = self.scalar(of)?;
        if self.facts.is_anonymous() && node.known().is_none() {
            self.fail(node.has_value(NONE));
            return self.ports(node.or_first_node());
        }
        if node.is_fixed() && node.bounds().0 > NONE {
            return self.ports(node);
        }
        let degree =
            self.at_node(node, INTEGER, &mut |this, node| this.fact(Fact::Degree, &[node]))?;
        require_few(degree.bounds().1 as usize)?;
        let port = |port: Value| {
            let at = Fact::Neighbor(port as usize);
            let neighbor = self.at_node(node, NODE, &mut |this, node| this.fact(at, &[node]))?;
            Ok((degree.compare(Comparison::Greater, self.terms.number(port)), neighbor))
        };
        (0..degree.bounds().1).map(port).collect()
    }

    /// Lowers a loop that stops at the first match. Returns each item that can match, with the
    /// condition under which the loop stops there if it gets that far.
    pub(super) fn until_first(
        &mut self,
        expr: &Expr,
        is_match: impl Fn(&mut Self, &Symbolic<'t>) -> Result<Term<'t>>,
    ) -> Result<Vec<AnyItem<'t>>> {
        let live = Cell::new(self.terms.truth(true));
        let mut seen = Vec::new();
        self.each(expr, &live, &mut |this, (present, value)| {
            let stops = present.and(is_match(this, &value)?);
            live.set(live.get().and(stops.negated()));
            seen.extend((!stops.is(false)).then_some((stops, value)));
            require_few(seen.len()).map_err(|error| error.at(&expr.span))
        })?;
        Ok(seen)
    }

    /// Returns the possible items of a collection that is evaluated to its end.
    pub(super) fn all_items(&mut self, expr: &Expr) -> Result<Vec<AnyItem<'t>>> {
        let mut items = Vec::new();
        self.each(expr, &Cell::new(self.terms.truth(true)), &mut |_, item| {
            items.push(item);
            require_few(items.len()).map_err(|error| error.at(&expr.span))
        })?;
        Ok(items)
    }

    pub(super) fn size<T>(&self, items: &[Item<'t, T>]) -> Term<'t> {
        self.terms.sum(items.iter().map(|&(present, _)| present))
    }

    fn sorted(&mut self, unsorted: &Expr) -> Result<Vec<Item<'t>>> {
        let terms = self.terms;
        let items = scalar_items(&self.all_items(unsorted)?);
        self.charge(2 * items.len().pow(2))?;
        // The k-th least is the least value that has more than k values at or below it.
        let at_or_below = |&(_, value): &Item<'t>| {
            terms.sum(
                items
                    .iter()
                    .map(|&(present, other)| present.and(other.compare(Comparison::AtMost, value))),
            )
        };
        let ranks: Vec<Term> = items.iter().map(at_or_below).collect();
        let top = terms.number(items.iter().map(|(_, value)| value.bounds().1).max().unwrap_or(0));
        let kth = |k: usize| {
            let passes =
                |count: Term<'t>| count.compare(Comparison::Greater, terms.number(k as Value));
            let candidates = items.iter().zip(&ranks);
            let candidates = candidates
                .map(|(&(present, value), &rank)| present.and(passes(rank)).choose(value, top));
            (passes(self.size(&items)), terms.least(candidates.collect()))
        };
        Ok((0..items.len()).map(kth).collect())
    }
}
