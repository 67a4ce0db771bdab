//! The state of a lowering: the current node, the path condition, and the failures found so far.
//!
//! The files that lower expressions, collections, statements and guards add methods to `Lowering`.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::class::Class;
use super::facts::Fact;
use super::limits::too_large;
use super::node_facts::NodeFacts;
use super::rule::{Draw, Partial};
use super::symbolic::Symbolic;
use super::term::{Form, Term, Terms};
use crate::error::{Result, Span};
use crate::lang::typed::{CellId, NONE, Slot, Value};
use crate::model::ActionId;
use crate::network::Node;

/// Returns the term that stands for a cell of a node, in place of a `Form::Cell`. The term is the
/// cell's value if its domain is a range, and otherwise the value's position in the domain.
pub type Encoding<'a, 't> = &'a dyn Fn(Node, CellId) -> Term<'t>;

/// The key of the node that an `argmin` or `argmax` selects. With it,
/// `argmin(q.d for q in neighbors).d` is lowered to a plain minimum, and no tie has to be broken.
#[derive(Clone)]
pub(super) struct BestKey<'t> {
    /// The best key. If the keys are tuples, this is the best of their first parts.
    pub key: Term<'t>,
    /// Each node that can be selected, with its own key or the first part of that key.
    pub candidates: Vec<(Term<'t>, Term<'t>)>,
}

pub struct Lowering<'a, 't> {
    pub(super) terms: &'t Terms,
    pub(super) facts: &'a NodeFacts<'a>,
    /// The facts that are known about `Form::Own`.
    pub(super) class: &'a [(Fact, Value)],
    /// If this is `None`, variables are lowered to `Form::Cell`s.
    pub encoding: Option<Encoding<'a, 't>>,
    /// Is called with the term of each expression, and may refuse it. The error then points at that
    /// expression.
    pub inspector: Option<&'a dyn Fn(Term<'t>) -> Result<()>>,
    /// The places at which `N` stays unknown. See `any_network.rs`.
    pub(super) sizes: &'a [Span],
    /// How many more operators and operands may be visited.
    pub work: usize,
    /// The node that bare names refer to.
    pub(super) own: Term<'t>,
    pub(super) locals: HashMap<Slot, Symbolic<'t>>,
    /// The path condition: the plain evaluator reaches the current expression exactly where it
    /// holds.
    pub(super) path: Term<'t>,
    /// The conditions under which the plain evaluator would have stopped with an error so far.
    pub(super) failures: Vec<Term<'t>>,
    /// The cells that the statement has assigned so far, with their new values.
    pub(super) assigned: BTreeMap<CellId, Term<'t>>,
    pub(super) draws: Vec<Draw<'t>>,
    /// The guards that have been lowered, by node and action.
    pub(super) guards: HashMap<(Term<'t>, ActionId), Partial<'t>>,
    pub(super) best_keys: HashMap<Term<'t>, BestKey<'t>>,
}

impl<'a, 't> Lowering<'a, 't> {
    /// Returns a lowering for global expressions. After `set_node`, it lowers the rules of one
    /// node.
    pub fn new(terms: &'t Terms, facts: &'a NodeFacts<'a>, work: usize) -> Self {
        Self {
            terms,
            facts,
            class: &[],
            encoding: None,
            inspector: None,
            sizes: &[],
            work,
            own: terms.number(0),
            locals: HashMap::new(),
            path: terms.truth(true),
            failures: Vec::new(),
            assigned: BTreeMap::new(),
            draws: Vec::new(),
            guards: HashMap::new(),
            best_keys: HashMap::new(),
        }
    }

    /// Returns a lowering for any node of a class. Its terms name neighbors by their ports.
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
        self.terms.make(Form::Own, &[], false, (0, self.facts.last))
    }

    /// Returns whether the current node is unknown. Cells can then be read at any node that a term
    /// yields, and not only at fixed nodes.
    pub(super) fn is_for_class(&self) -> bool {
        !self.class.is_empty() || self.facts.is_anonymous()
    }

    /// Returns the term for the node at this position in node order.
    pub(super) fn node_at(&self, place: Value) -> Term<'t> {
        match self.facts.is_anonymous() && place != NONE {
            true => self.terms.argument(place as usize, self.any_node().bounds()),
            false => self.terms.number(place),
        }
    }

    /// Returns the term for an integer that is written at `place`.
    pub(super) fn number_at(&self, value: Value, place: &Span) -> Term<'t> {
        match self.sizes.iter().position(|size| size.is_same(place)) {
            Some(index) => self.terms.argument(index, (0, self.facts.last)),
            None => self.terms.number(value),
        }
    }

    /// Makes `node` the node that bare names refer to.
    pub fn set_node(&mut self, node: Node) {
        self.own = self.terms.number(Value::from(node));
    }

    /// Runs `lower` with the path condition `true`. Returns its result, and the condition under
    /// which the lowered code fails.
    pub(super) fn isolated<T>(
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
        if self.work > 0 { Ok(()) } else { Err(too_large("the expression has too many terms")) }
    }

    /// Records that evaluation fails where the path condition and `when` both hold.
    pub(super) fn fail(&mut self, when: Term<'t>) {
        if !when.is(false) {
            self.failures.push(self.path.and(when));
        }
    }

    /// Runs `lower` with `condition` added to the path condition. Returns `None`, without running
    /// it, if the path condition can then never hold.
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
}
