//! Lowers what is read of a node: its cells, and the facts about it.
//!
//! A *fixed* node is one that is the same in every configuration, such as "the neighbor at port 2".
//! Following a pointer becomes a choice among the fixed nodes that it can hold. Only a class's rules,
//! which run on a configuration in memory, read a cell wherever the pointer leads.

use std::rc::Rc;

use super::expressions::Lowering;
use super::facts::Fact;
use super::reductions::Winner;
use super::rule::Distribution;
use super::symbolic::{Symbolic, first_of};
use super::term::{Form, Term, Terms};
use super::{MAX_ITEMS, too_large};
use crate::error::Result;
use crate::lang::typed::*;
use crate::model::{Coding, Domain, StateLayout, Values};
use crate::network::Node;

/// Gives a term for a cell of a node, in place of a `Form::Cell`: its value if its domain is a
/// range, and otherwise its position in the domain.
pub type Encoding<'a, 't> = &'a dyn Fn(Node, CellId) -> Term<'t>;

impl Terms {
    /// The value that an `Encoding` stands for.
    fn decoded<'t>(
        &'t self,
        position: Term<'t>,
        domain: Values,
        is_boolean: bool,
    ) -> Result<Term<'t>> {
        Ok(match domain {
            _ if is_boolean => position.has_value(1),
            Values::Range(..) => position,
            _ if domain.len() > MAX_ITEMS as u64 => {
                return Err(too_large(&format!("a domain that lists over {MAX_ITEMS} values")));
            }
            Values::RangeAnd(..) | Values::Listed(_) | Values::Pointers { .. } => {
                position.look_up(domain.iter().collect())
            }
        })
    }
}

impl<'t> Term<'t> {
    /// This node, with one that can be read in place of `none`.
    pub(super) fn or_first_node(self) -> Self {
        self.store.greatest(vec![self, self.store.number(0)])
    }

    /// What `or_first_node` was given.
    pub(super) fn or_none(self) -> Self {
        match (self.form(), &self.operands()[..]) {
            (Form::Max, &[node, first]) if first.known() == Some(0) => node,
            _ => self,
        }
    }

    /// What an `Encoding` gives for a cell that is at this position in its domain.
    pub fn encoded_in(self, domain: Values) -> Self {
        match domain {
            Values::Range(low, _) => self.plus(low),
            Values::RangeAnd(low, _, last) => self
                .has_value(domain.len() as Value - 1)
                .choose(self.store.number(last), self.plus(low)),
            Values::Listed(_) | Values::Pointers { .. } => self,
        }
    }

    /// The position of this value in a domain that holds it.
    pub fn position_in(self, domain: Values) -> Self {
        let store = self.store;
        if let Values::Range(low, _) = domain {
            return self.as_number().minus(store.number(low));
        }
        let place = |value| domain.position(value).unwrap_or(0) as Value;
        // The conditions of choices stay as they are, so only the values chosen are replaced.
        let replace = |term: Self| match term.form() {
            _ if term.is_boolean() => Some(term),
            Form::Choice => None,
            Form::Known(value) => Some(store.number(place(value))),
            Form::Lookup(table) => {
                Some(term.operands()[0].look_up(table.iter().copied().map(place).collect()))
            }
            _ => Some(domain.iter().skip(1).fold(store.number(0), |other, value| {
                term.has_value(value).choose(store.number(place(value)), other)
            })),
        };
        self.rewritten(&replace, &mut Default::default())
    }
}

impl<'t> Lowering<'_, 't> {
    /// A cell of a node, as it was before the step.
    pub(super) fn cell(&self, node: Term<'t>, cell: CellId) -> Result<Term<'t>> {
        let layout = self.facts.system.layout();
        let variable = layout.variable_of(cell);
        let is_boolean = variable.scalar == Scalar::Boolean && variable.coding == Coding::Plain;
        let known =
            node.known().map(Node::from_value).map(|node| (node, layout.domain(node, cell)));
        let [lowest, highest] = self.facts.codes[layout.owner(cell)];
        let bounds = match (known, self.encoding) {
            (Some((node, domain)), Some(encoding)) => {
                return self.terms.decoded(encoding(node, cell), domain, is_boolean);
            }
            (Some((_, domain)), None) => domain.bounds(),
            (None, _) => (lowest.0, highest.1),
        };
        Ok(self.terms.make(Form::Cell(cell), &[node], is_boolean, bounds))
    }

    /// The same as the statement has left it so far, if `is_assigned`.
    pub(super) fn code(
        &mut self,
        node: Term<'t>,
        cell: CellId,
        is_assigned: bool,
    ) -> Result<Term<'t>> {
        let before = self.cell(node, cell)?;
        let assigned = self.assigned.get(&cell).filter(|_| is_assigned);
        let code = assigned.map_or(before, |&new| node.equals(self.own).choose(new, before));
        Ok(self.bounded(code, cell))
    }

    /// The code in the cell that a class's node has for a port, among those from `first` on.
    pub(super) fn link_code(
        &mut self,
        node: Term<'t>,
        first: CellId,
        port: Term<'t>,
    ) -> Result<Term<'t>> {
        let width = StateLayout::width(self.facts.system.network(), true);
        let any_node = self.any_node();
        let code = node.link(first, width, port, self.cell(any_node, first)?);
        Ok(self.bounded(code, first))
    }

    /// An unbounded value that is far out counts as a failure, so that what is computed from it has
    /// bounds. It does so on any path, which is cheaper to test.
    fn bounded(&mut self, code: Term<'t>, cell: CellId) -> Term<'t> {
        const FAR_OUT: Value = 1 << 30;
        if self.facts.system.layout().variable_of(cell).starts.is_none() || self.facts.is_anonymous
        {
            return code;
        }
        let [low, high] = [-FAR_OUT, FAR_OUT].map(|end| self.terms.number(end));
        self.failures.push(code.between(low, high).negated());
        self.terms.greatest(vec![self.terms.least(vec![code, high]), low])
    }

    pub(super) fn port(&mut self, node: Term<'t>, other: Term<'t>) -> Result<Term<'t>> {
        self.of_pair(Fact::Port, node, other).inspect(|port| self.fail(port.has_value(-1)))
    }

    pub(super) fn of_pair(
        &mut self,
        fact: Fact,
        node: Term<'t>,
        other: Term<'t>,
    ) -> Result<Term<'t>> {
        self.at_node(node, INTEGER, &mut |this, node| {
            this.at_node(other, INTEGER, &mut |this, other| this.fact(fact, &[node, other]))
        })
    }

    /// For each port that a fixed node may have: whether it has it, and the neighbor there.
    pub(super) fn ports(&self, node: Term<'t>) -> Result<Vec<(Term<'t>, Term<'t>)>> {
        let degree = self.fact(Fact::Degree, &[node])?;
        if degree.bounds().1 > MAX_ITEMS as Value {
            return Err(too_large(&format!("a node with over {MAX_ITEMS} neighbors")));
        }
        let port = |port: Value| {
            let neighbor = self.fact(Fact::Neighbor(port as usize), &[node])?;
            Ok((neighbor.has_value(NONE).negated(), neighbor))
        };
        (0..degree.bounds().1).map(port).collect()
    }

    pub(super) fn read(&mut self, attribute: Attribute, of: &Expr, ty: Type) -> Result<Term<'t>> {
        let node = self.scalar(of)?;
        if attribute == Attribute::Id {
            self.fail(node.has_value(NONE));
            return Ok(node);
        }
        if let Attribute::Variable(cell) = attribute
            && self.is_for_class()
            && !node.is_fixed()
        {
            self.fail(node.has_value(NONE));
            return self.cell_through(node, cell);
        }
        self.at_node(node, ty, &mut |this, node| match attribute {
            Attribute::Variable(cell) => this.code(node, cell, false),
            Attribute::Assigned(cell) => this.code(node, cell, true),
            Attribute::Input(input) => this.fact(Fact::Input(input), &[node]),
            Attribute::Id => Ok(node),
            Attribute::Degree => this.fact(Fact::Degree, &[node]),
            Attribute::Pred => this.fact(Fact::Pred, &[node]),
            Attribute::Succ => this.fact(Fact::Succ, &[node]),
            Attribute::Enabled => this.enabled(node),
            Attribute::Neighbors => unreachable!("`neighbors` is a collection"),
        })
    }

    fn cell_through(&mut self, pointer: Term<'t>, cell: CellId) -> Result<Term<'t>> {
        if let Some(Winner { key, entrants }) = self.winners.get(&pointer).cloned() {
            let mut is_key = |&(node, key)| self.code(node, cell, false).is_ok_and(|it| it == key);
            if entrants.iter().all(&mut is_key) {
                return Ok(key);
            }
        }
        self.code(pointer, cell, false)
    }

    /// Lowers `result` for each fixed node that `node` can be; it is an error if that is `none`.
    pub(super) fn at_node(
        &mut self,
        node: Term<'t>,
        ty: Type,
        result: &mut dyn FnMut(&mut Self, Term<'t>) -> Result<Term<'t>>,
    ) -> Result<Term<'t>> {
        let one = &mut |this: &mut Self, node| result(this, node).map(Symbolic::One);
        self.value_at_node(node, ty, one).map(|value| value.term())
    }

    /// The same for a result of any type.
    pub(super) fn value_at_node(
        &mut self,
        node: Term<'t>,
        ty: Type,
        result: &mut dyn FnMut(&mut Self, Term<'t>) -> Result<Symbolic<'t>>,
    ) -> Result<Symbolic<'t>> {
        self.fail(node.has_value(NONE));
        let found = self.cases(node, &mut |this, node| match node.known() {
            Some(NONE) => Ok(None),
            _ => result(this, node.or_first_node()).map(Some),
        })?;
        Ok(found.unwrap_or(Symbolic::arbitrary(self.terms, ty)))
    }

    /// The choice among `result` at each fixed node that `node` can be. A case without a result
    /// is one whose value does not matter.
    fn cases(
        &mut self,
        node: Term<'t>,
        result: &mut Case<'_, 't, Self>,
    ) -> Result<Option<Symbolic<'t>>> {
        self.charge(1)?;
        if node.is_fixed() || self.facts.is_anonymous {
            return result(self, node);
        }
        let mut found = Vec::new();
        for (holds, candidate) in self.candidates(node)? {
            let value = self.under(holds, |this| this.cases(candidate, result))?;
            found.extend(value.flatten().map(|value| (holds, value)));
        }
        let last = found.pop().map(|(_, value)| value);
        Ok(last.map(|last| first_of(found.into_iter(), last)))
    }

    /// What a node that is not fixed can be, each with the condition for that.
    fn candidates(&self, node: Term<'t>) -> Result<Vec<(Term<'t>, Term<'t>)>> {
        let terms = self.terms;
        let operands = node.operands();
        let items = |cell| &self.facts.system.layout().variable_of(cell).items;
        let values: Vec<Term> = match node.form() {
            Form::Choice => {
                return Ok(vec![(operands[0], operands[1]), (operands[0].negated(), operands[2])]);
            }
            Form::Cell(cell) if !operands[0].is_fixed() => {
                let holders = self.candidates(operands[0])?.into_iter();
                let read = |(holds, holder): (Term<'t>, Term<'t>)| {
                    let holder = if holder.is_fixed() { holder.or_first_node() } else { holder };
                    Ok((holds, self.cell(holder, cell)?))
                };
                return holders.map(read).collect();
            }
            // In `nodes[x]` the cell is a number, which can name any node.
            Form::Cell(cell) | Form::Link(cell, _)
                if matches!(items(cell), Domain::Neighbor { .. }) =>
            {
                let own = matches!(items(cell), Domain::Neighbor { or_self: true, .. })
                    .then_some(operands[0]);
                self.ports(operands[0])?.into_iter().map(|(_, q)| q).chain(own).collect()
            }
            Form::Lookup(table) => Rc::as_ref(&table).iter().map(|&q| terms.number(q)).collect(),
            Form::Draw(draw) if matches!(self.draws[draw].source, Distribution::Listed(..)) => {
                self.draws[draw].source.items()?.into_iter().map(|(_, item)| item).collect()
            }
            _ => {
                let (low, high) = node.bounds();
                (low.max(0)..=high).take(MAX_ITEMS + 1).map(|q| terms.number(q)).collect()
            }
        };
        if values.len() > MAX_ITEMS {
            return Err(too_large(&format!("a choice among over {MAX_ITEMS} nodes")));
        }
        Ok(values.into_iter().map(|value| (node.equals(value), value)).collect())
    }
}

type Case<'c, 't, L> = dyn FnMut(&mut L, Term<'t>) -> Result<Option<Symbolic<'t>>> + 'c;
