//! Lowers reading and writing a variable: finding its cell, and converting between a value and the
//! code that the cell holds.

use hashbrown::HashSet;

use super::collections::scalar_items;
use super::context::Lowering;
use super::facts::Fact;
use super::limits::require_few;
use super::rule::Item;
use super::symbolic::{Symbolic, first_of};
use super::term::{Form, Term};
use crate::error::Result;
use crate::lang::typed::*;
use crate::model::{Coding, Domain, Variable};

/// Returns the condition that `code` has the bit `weight`, which is a power of two.
fn has_bit<'t>(code: Term<'t>, weight: Term<'t>) -> Term<'t> {
    let shifted = code.calculate(Arithmetic::Divide, weight);
    shifted.calculate(Arithmetic::Remainder, code.store.number(2)).has_value(1)
}

impl<'a, 't> Lowering<'a, 't> {
    fn variable(&self, id: VariableId) -> &'a Variable {
        &self.facts.system.variables()[id]
    }

    /// Returns the cells of a fixed node's variable, each with the condition that `link` selects
    /// it.
    pub(super) fn cells(
        &mut self,
        node: Term<'t>,
        id: VariableId,
        link: Option<Term<'t>>,
    ) -> Result<Vec<Item<'t, CellId>>> {
        let first = self.variable(id).first_cell;
        let Some(link) = link else { return Ok(vec![(self.terms.truth(true), first)]) };
        let port = self.port(node, link)?;
        let ports = self.ports(node)?.len();
        self.charge(ports)?;
        let cells =
            (0..ports).map(|at| (port.has_value(at as Value), CellId::new(first.index() + at)));
        Ok(cells.filter(|(is_selected, _)| !is_selected.is(false)).collect())
    }

    pub(super) fn stored(&mut self, read: &Stored, ty: Type) -> Result<Symbolic<'t>> {
        self.with_code(read, ty, &|this, node, code| this.decode(node, read.variable, code))
    }

    /// Lowers `wanted in set` to a test of one bit, if `wanted` is a fixed node and `set` is a
    /// variable that holds a set of neighbors. Returns `None` otherwise.
    pub(super) fn has_neighbor(
        &mut self,
        set: &Expr,
        wanted: Term<'t>,
    ) -> Result<Option<Term<'t>>> {
        let Kind::Stored(read) = &set.unwrapped().kind else { return Ok(None) };
        let Variable { coding, items, .. } = self.variable(read.variable);
        let is_of_ports = matches!(items, Domain::Neighbor { or_self: false, or_none: false });
        if !(self.is_for_class() && wanted.is_fixed() && *coding == Coding::Set && is_of_ports) {
            return Ok(None);
        }
        let ports = self.facts.system.network().max_degree().clamp(1, 62);
        let holds = self.with_code(read, BOOLEAN, &|this, node, code| {
            let port = this.fact(Fact::Port, &[node, wanted.or_first_node()])?;
            let weight = port.look_up((0..ports).map(|at| 1 << at).collect());
            let is_neighbor = [wanted.has_value(NONE), port.has_value(-1)].map(Term::negated);
            Ok(Symbolic::One(this.terms.all(is_neighbor).and(has_bit(code, weight))))
        })?;
        Ok(Some(holds.term()))
    }

    /// Calls `result` with each fixed node that `read` may refer to and with the code there, and
    /// returns the choice among the results.
    fn with_code(
        &mut self,
        read: &Stored,
        ty: Type,
        result: &dyn Fn(&mut Self, Term<'t>, Term<'t>) -> Result<Symbolic<'t>>,
    ) -> Result<Symbolic<'t>> {
        let node = self.scalar(&read.node)?;
        self.fail(node.has_value(NONE));
        let link = read.link.as_ref().map(|link| self.scalar(link)).transpose()?;
        self.value_at_node(node, ty, &mut |this, node| {
            let is_as_before = !read.is_assigned || this.is_own(node).is(false);
            if let Some(link) = link.filter(|_| this.is_for_class() && is_as_before) {
                let port = this.port(node, link)?;
                let code = this.link_code(node, this.variable(read.variable).first_cell, port)?;
                return result(this, node, code);
            }
            let mut codes = Vec::new();
            for (is_selected, cell) in this.cells(node, read.variable, link)? {
                let code =
                    this.under(is_selected, |this| this.code(node, cell, read.is_assigned))?;
                codes.extend(code.map(|code| (is_selected, Symbolic::One(code))));
            }
            let Some((_, last)) = codes.pop() else {
                return Ok(Symbolic::arbitrary(this.terms, ty));
            };
            result(this, node, first_of(codes.into_iter(), last).term())
        })
    }

    /// Returns the `possible_items` as a dense collection.
    fn domain_items(&mut self, node: Term<'t>, id: VariableId) -> Result<Vec<Item<'t>>> {
        let items = self.possible_items(node, id)?;
        let (Domain::Neighbor { or_self: true, .. } | Domain::Neighbor { or_none: true, .. }) =
            self.variable(id).items
        else {
            return Ok(items);
        };
        let items = items.into_iter().map(|(present, item)| (present, Symbolic::One(item)));
        Ok(scalar_items(&self.densified(&Symbolic::many(items.collect()))?.items()))
    }

    /// Returns each value or item that a variable can hold at a fixed node, in the order of its
    /// domain.
    fn possible_items(&mut self, node: Term<'t>, id: VariableId) -> Result<Vec<Item<'t>>> {
        let terms = self.terms;
        let variable = self.variable(id);
        let yes = self.terms.truth(true);
        let items: Vec<Item> = match variable.items {
            _ if variable.scalar == Scalar::Boolean => vec![(yes, terms.truth(false)), (yes, yes)],
            Domain::Range(..) | Domain::RangePerNode(_) => {
                let [low, high] = self.ends_of(node, id)?;
                let last = high.minus(low);
                require_few(last.bounds().1.max(0) as usize)?;
                let item = |at| (last.compare(Comparison::AtLeast, terms.number(at)), low.plus(at));
                (0..=last.bounds().1).map(item).collect()
            }
            Domain::Listed(ref values) => {
                values.iter().map(|&value| (yes, terms.number(value))).collect()
            }
            Domain::Neighbor { or_self, or_none } => {
                let others = [or_self.then_some(node), or_none.then(|| terms.number(NONE))];
                let others = others.into_iter().flatten().map(|other| (yes, other));
                self.ports(node)?.into_iter().chain(others).collect()
            }
        };
        require_few(items.len()).and_then(|()| self.charge(items.len() / 8)).map(|()| items)
    }

    fn ends_of(&self, node: Term<'t>, id: VariableId) -> Result<[Term<'t>; 2]> {
        Ok([self.fact(Fact::Lowest(id), &[node])?, self.fact(Fact::Highest(id), &[node])?])
    }

    /// Returns the two ends of the variable's domain if that is a range of integers, which need not
    /// be unrolled.
    fn integer_range(&self, node: Term<'t>, id: VariableId) -> Result<Option<[Term<'t>; 2]>> {
        let Variable { items, scalar, .. } = self.variable(id);
        let is_range = matches!(items, Domain::Range(..) | Domain::RangePerNode(_));
        (is_range && *scalar == Scalar::Integer).then(|| self.ends_of(node, id)).transpose()
    }

    /// Returns the base in which a list's code is written, which is the number of possible items.
    fn base(&mut self, node: Term<'t>, id: VariableId) -> Result<Term<'t>> {
        let count = match self.integer_range(node, id)? {
            Some([low, high]) => high.minus(low).plus(1),
            None => {
                self.terms.sum(self.domain_items(node, id)?.into_iter().map(|(present, _)| present))
            }
        };
        Ok(self.terms.greatest(vec![count, self.terms.number(1)]))
    }

    fn decode(&mut self, node: Term<'t>, id: VariableId, code: Term<'t>) -> Result<Symbolic<'t>> {
        let terms = self.terms;
        let variable = self.variable(id);
        let quotient = |a: Term<'t>, b| a.calculate(Arithmetic::Divide, b);
        let remainder = |a: Term<'t>, b| a.calculate(Arithmetic::Remainder, b);
        Ok(match variable.coding {
            Coding::Plain => Symbolic::One(code),
            Coding::Optional => {
                let is_none = code.compare(Comparison::Less, self.fact(Fact::Lowest(id), &[node])?);
                Symbolic::One(is_none.choose(terms.number(NO_NUMBER), code))
            }
            Coding::Set => {
                let items = (0..62).zip(self.domain_items(node, id)?).map(|(at, (_, item))| {
                    (has_bit(code, terms.number(1 << at)), Symbolic::One(item))
                });
                Symbolic::many(items.filter(|(present, _)| !present.is(false)).collect())
            }
            Coding::List => {
                let base = self.base(node, id)?;
                let mut rest = code;
                let mut items = Vec::new();
                for _ in 0..self.facts.longest[id] {
                    let lower = terms.greatest(vec![rest.plus(-1), terms.number(0)]);
                    let item = self.item_at(node, id, remainder(lower, base))?;
                    items.push((rest.compare(Comparison::Greater, terms.number(0)), item));
                    rest = quotient(lower, base);
                }
                Symbolic::Many { items: items.into(), is_dense: true }
            }
        })
    }

    fn item_at(
        &mut self,
        node: Term<'t>,
        id: VariableId,
        position: Term<'t>,
    ) -> Result<Symbolic<'t>> {
        if let Some([low, _]) = self.integer_range(node, id)? {
            return Ok(Symbolic::One(self.terms.sum([low, position])));
        }
        let items = self.domain_items(node, id)?.into_iter().enumerate();
        let mut cases: Vec<_> = items
            .map(|(at, (_, it))| (position.has_value(at as Value), Symbolic::One(it)))
            .collect();
        let last = cases.pop().map_or(Symbolic::arbitrary(self.terms, NODE), |(_, last)| last);
        Ok(first_of(cases.into_iter(), last))
    }

    fn position_of(&mut self, id: VariableId, item: Term<'t>) -> Result<Term<'t>> {
        let terms = self.terms;
        if let Some([low, high]) = self.integer_range(self.own, id)? {
            return Ok(
                terms.greatest(vec![terms.least(vec![item, high]).minus(low), terms.number(0)])
            );
        }
        let items = self.domain_items(self.own, id)?.into_iter().enumerate();
        Ok(items.rfold(terms.number(0), |later, (at, (_, it))| {
            item.equals(it).choose(terms.number(at as Value), later)
        }))
    }

    /// Returns the condition that `value` lies in the domain of one of the current node's
    /// variables.
    fn allows(&mut self, id: VariableId, value: Term<'t>) -> Result<Term<'t>> {
        let terms = self.terms;
        if value.is_boolean() {
            return Ok(terms.truth(true));
        } else if let Some([low, high]) = self.integer_range(self.own, id)? {
            return Ok(value.between(low, high));
        }
        let listed = self.possible_items(self.own, id)?;
        // Without this set, a choice among d neighbors would take d × d comparisons.
        let certain: HashSet<Term> =
            listed.iter().filter(|(present, _)| present.is(true)).map(|&(_, item)| item).collect();
        // Testing each branch of a choice separately mostly gives a constant.
        let is_listed = |term: Term<'t>| match term.form() {
            _ if term.is_boolean() => Some(term),
            Form::Choice => None,
            _ if certain.contains(&term) => Some(terms.truth(true)),
            _ => Some(
                terms.any(listed.iter().map(|&(present, item)| present.and(term.equals(item)))),
            ),
        };
        Ok(value.rewritten(&is_listed, &mut Default::default()))
    }

    /// Returns the code of `value` in one of the current node's variables. Records a failure where
    /// the value lies outside the variable's domain.
    pub(super) fn encode(&mut self, id: VariableId, value: &Symbolic<'t>) -> Result<Term<'t>> {
        let terms = self.terms;
        let own = self.own;
        let coding = self.variable(id).coding;
        let zero = terms.number(0);
        let items = match coding {
            Coding::Plain => vec![(terms.truth(true), value.term())],
            Coding::Optional => {
                let [is_none, number] = value.term().split_none();
                vec![(is_none.negated(), number)]
            }
            Coding::Set | Coding::List => scalar_items(&value.items()),
        };
        for &(present, item) in &items {
            let is_allowed = self.allows(id, item)?;
            self.fail(present.and(is_allowed.negated()));
        }
        Ok(match coding {
            Coding::Plain => items[0].1,
            Coding::Optional => {
                items[0].0.choose(items[0].1, self.fact(Fact::Lowest(id), &[own])?.plus(-1))
            }
            Coding::Set => {
                let possible = self.domain_items(own, id)?;
                self.charge(possible.len() * items.len() / 2)?;
                terms.sum((0..62).zip(possible).map(|(at, (exists, wanted))| {
                    let is_held = terms
                        .any(items.iter().map(|&(present, it)| present.and(it.equals(wanted))));
                    exists.and(is_held).choose(terms.number(1 << at), zero)
                }))
            }
            Coding::List => {
                let base = self.base(own, id)?;
                let highest = self.fact(Fact::HighestCode(id), &[own])?;
                let mut code = zero;
                for &(present, item) in items.iter().rev() {
                    let longer = terms
                        .sum([
                            code.calculate(Arithmetic::Multiply, base),
                            self.position_of(id, item)?,
                        ])
                        .plus(1);
                    self.fail(present.and(longer.compare(Comparison::Greater, highest)));
                    code = present.choose(terms.least(vec![longer, highest]), code);
                }
                code
            }
        })
    }
}
