//! Lowers what an expression reads of a node: its cells, and the facts about it.
//!
//! A *fixed* node is the same in every configuration, such as "the neighbor at port 2". Following a
//! pointer becomes a choice among the fixed nodes that the pointer can hold: with neighbors `a` and
//! `b`, `parent.d` becomes `if parent == a then a.d else b.d`. The rules of a class are the
//! exception. They run on a configuration in memory, so they load the cell from wherever the
//! pointer leads.

use std::rc::Rc;

use super::context::{BestKey, Lowering};
use super::facts::Fact;
use super::limits::{MAX_ITEMS, too_large};
use super::node_facts::Scope;
use super::rule::Distribution;
use super::symbolic::{Symbolic, first_of};
use super::term::{Form, Term, Terms, hull};
use crate::error::{Error, Result};
use crate::lang::typed::*;
use crate::model::{Coding, Domain, Input, StateLayout, Values};
use crate::network::Node;

impl Terms {
    /// Returns the value of a cell, given the term that an `Encoding` returned for it.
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
    /// Returns this node, or the first node in place of `none`, so that the result can always be
    /// read.
    pub(super) fn or_first_node(self) -> Self {
        self.store.greatest(vec![self, self.store.number(0)])
    }

    /// Undoes `or_first_node`.
    pub fn or_none(self) -> Self {
        match (self.form(), &self.operands()[..]) {
            (Form::Max, &[node, first]) if first.known() == Some(0) => node,
            _ => self,
        }
    }

    /// Returns the term that an `Encoding` must give for a cell whose value is at this position in
    /// `domain`.
    pub fn encoded_in(self, domain: Values) -> Self {
        match domain {
            Values::Range(low, _) => self.plus(low),
            Values::RangeAnd(low, _, last) => self
                .has_value(domain.len() as Value - 1)
                .choose(self.store.number(last), self.plus(low)),
            Values::Listed(_) | Values::Pointers { .. } => self,
        }
    }

    /// Returns the position of this value in `domain`, which must contain it.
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

/// Returns the port of `other` that leads to `node`, if the form of `node` shows it. A port that
/// may not exist counts too if `or_first_node` was applied, as that case is already recorded as a
/// failure.
fn port_of(node: Term, other: Term) -> Option<usize> {
    let neighbor = node.or_none();
    let Form::Fact(Fact::Neighbor(port)) = neighbor.form() else { return None };
    (neighbor.operands()[0] == other && node.bounds().0 > NONE).then_some(port)
}

impl<'t> Lowering<'_, 't> {
    /// Returns the term for a fact about fixed `nodes`. Only the second node of a `Port` may be
    /// `none`.
    pub(super) fn fact(&self, fact: Fact, nodes: &[Term<'t>]) -> Result<Term<'t>> {
        let facts = self.facts;
        let system = self.facts.system;
        let last = facts.last;
        let of_class =
            self.class.iter().find(|(known, _)| *known == fact && nodes[0].form() == Form::Own);
        let known = nodes[0].known().zip(nodes[nodes.len() - 1].known());
        let bounds = match (fact, known, of_class) {
            (_, Some((node, other)), _) => hull([fact.of(system, [node, other])?]),
            (_, _, Some(&(_, value))) => (value, value),
            (Fact::Pred | Fact::Succ, ..) => (-Value::from(facts.has_ends), last),
            (Fact::Degree, ..) => facts.degrees,
            (Fact::Neighbor(port), ..) => {
                (-Value::from(self.fact(Fact::Degree, nodes)?.bounds().0 <= port as Value), last)
            }
            (Fact::Input(input), ..) => facts.inputs[input],
            (Fact::Lowest(variable), ..) => facts.items[variable][0],
            (Fact::Highest(variable), ..) => facts.items[variable][1],
            (Fact::HighestCode(variable), ..) => facts.codes[variable][1],
            (Fact::Weight, ..) => facts.weights,
            (Fact::Port, ..) => port_of(nodes[1], nodes[0])
                .map_or((-1, facts.degrees.1 - 1), |port| hull([port as Value])),
            (Fact::Distance(Metric::Hops), ..) => (facts.least_distance, last),
            (Fact::Distance(Metric::Weight), ..) => (facts.least_distance, last * facts.weights.1),
        };
        let is_boolean =
            matches!(fact, Fact::Input(input) if system.inputs()[input].scalar == Scalar::Boolean);
        let term = self.terms.make(Form::Fact(fact), nodes, is_boolean, bounds);
        // Without arrows, a neighbor always has a port that leads back. A lower bound of 0 removes
        // the tests for −1.
        let leads_back =
            fact == Fact::Port && !facts.is_directed && port_of(nodes[0], nodes[1]).is_some();
        Ok(if leads_back { self.terms.greatest(vec![term, self.terms.number(0)]) } else { term })
    }

    /// Returns a cell of a node as it was before the step.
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

    /// Returns the condition that a node which is read is the one that runs the rule.
    pub(super) fn is_own(&self, node: Term<'t>) -> Term<'t> {
        // `or_none` takes `max(x, 0)` back to `x`. That would misread a rule with `nodes[max(x, 0)]`, so it
        // is used only for a network of any size, where rules may not use `nodes`.
        if self.facts.scope == Scope::AnySize { node.or_none() } else { node }.equals(self.own)
    }

    /// Returns the code in a cell of a node. If `is_assigned`, the statement's assignments so far
    /// count.
    pub(super) fn code(
        &mut self,
        node: Term<'t>,
        cell: CellId,
        is_assigned: bool,
    ) -> Result<Term<'t>> {
        let before = self.cell(node, cell)?;
        let assigned = self.assigned.get(&cell).filter(|_| is_assigned);
        let code = assigned.map_or(before, |&new| self.is_own(node).choose(new, before));
        Ok(self.bounded(code, cell))
    }

    /// In the rules of a class, returns the code that a per-port variable of `node` has for `port`.
    /// The variable's cells begin at `first`.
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

    /// Clamps the code of an unbounded variable to ±2^30, so that terms computed from it have
    /// bounds. A value outside that range is recorded as a failure, regardless of the path
    /// condition, because that is cheaper to test.
    fn bounded(&mut self, code: Term<'t>, cell: CellId) -> Term<'t> {
        const MAX_MAGNITUDE: Value = 1 << 30;
        if self.facts.system.layout().variable_of(cell).starts.is_none()
            || self.facts.is_anonymous()
        {
            return code;
        }
        let [low, high] = [-MAX_MAGNITUDE, MAX_MAGNITUDE].map(|end| self.terms.number(end));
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

    /// Returns, for each port that a fixed node may have, the condition that the port exists and
    /// the neighbor there.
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
            Attribute::Input(input) => this.input(input, node),
            Attribute::Id => Ok(node),
            Attribute::Degree => this.fact(Fact::Degree, &[node]),
            Attribute::Pred => this.fact(Fact::Pred, &[node]),
            Attribute::Succ => this.fact(Fact::Succ, &[node]),
            Attribute::Enabled => this.enabled(node),
            Attribute::Neighbors => unreachable!("`neighbors` is a collection"),
        })
    }

    fn input(&mut self, input: usize, node: Term<'t>) -> Result<Term<'t>> {
        if self.facts.scope != Scope::AnySize {
            return self.fact(Fact::Input(input), &[node]);
        }
        let Input { name, definition, .. } = &self.facts.system.inputs()[input];
        let definition = definition
            .as_ref()
            .ok_or_else(|| Error::new(format!("the input `{name}` is given node by node")))?;
        let home = std::mem::replace(&mut self.own, node.or_none());
        let term = self.scalar(definition);
        self.own = home;
        term
    }

    fn cell_through(&mut self, pointer: Term<'t>, cell: CellId) -> Result<Term<'t>> {
        if let Some(BestKey { key, candidates }) = self.best_keys.get(&pointer).cloned() {
            let mut is_key = |&(node, key)| self.code(node, cell, false).is_ok_and(|it| it == key);
            if candidates.iter().all(&mut is_key) {
                return Ok(key);
            }
        }
        self.code(pointer, cell, false)
    }

    /// Lowers `result` for each fixed node that `node` can be, and chooses among the results.
    /// Records a failure where `node` is `none`.
    pub(super) fn at_node(
        &mut self,
        node: Term<'t>,
        ty: Type,
        result: &mut dyn FnMut(&mut Self, Term<'t>) -> Result<Term<'t>>,
    ) -> Result<Term<'t>> {
        let one = &mut |this: &mut Self, node| result(this, node).map(Symbolic::One);
        self.value_at_node(node, ty, one).map(|value| value.term())
    }

    /// Does what `at_node` does, for a result of any type.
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

    /// Calls `result` for each fixed node that `node` can be, and returns the choice among the
    /// results. `result` returns `None` for a case whose value does not matter.
    fn cases(
        &mut self,
        node: Term<'t>,
        result: &mut Case<'_, 't, Self>,
    ) -> Result<Option<Symbolic<'t>>> {
        self.charge(1)?;
        if node.is_fixed() || self.facts.is_anonymous() {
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

    /// Returns the nodes that a non-fixed `node` can be, each after the condition under which it
    /// is.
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
