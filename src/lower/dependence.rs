//! Finds whether an algorithm depends on the numbering of the nodes or on the order of the ports.
//! Two networks that differ only in what the algorithm does not depend on behave alike.
//!
//! The algorithm is lowered for an *anonymous* network, in which no node, neighbor or degree is
//! known. If its terms stay the same when nodes or ports are permuted, it is independent of their
//! order. For example, `max(q.x for q in neighbors)` is independent of the order of the ports, and
//! `first(neighbors).x` is not. In case of doubt the algorithm counts as dependent.

use super::context::Lowering;
use super::node_facts::NodeFacts;
use super::rule::Partial;
use super::symbolic::Symbolic;
use super::symmetry::{NormalForms, OrderDependence, Part};
use super::term::{Bounds, Term, Terms};
use crate::error::Result;
use crate::lang::names::Constant;
use crate::lang::typed::{Expr, Scalar, Type};
use crate::model::{FairTo, System};

/// How many operators and operands may be lowered.
const WORK: usize = 2_000_000;

impl OrderDependence {
    /// Returns what the actions and the predicates depend on, if the constants, the inputs and the
    /// domains are given. Unless the system is strict, it also depends on any order that decides
    /// whether an `any` reaches an item that fails.
    pub fn of_rules(system: &System) -> Self {
        // Fairness to choices looks at the picked items, also where the rules make no use of them.
        if system.fair_to() == FairTo::Choices
            || system.inputs().iter().any(|input| input.scalar == Scalar::Node)
        {
            return Self::BOTH;
        }
        Self::of(system, |lowering, forms| {
            let mut parts = Vec::new();
            for action in system.action_ids() {
                parts.push(forms.rule(&lowering.rule(action)?));
            }
            let goals = system.infinitely_often().into_iter().chain(system.assumption());
            for expr in goals.chain(system.potential()).chain([system.legitimate()]) {
                let Partial { value, fails } = lowering.expression(expr)?;
                parts.push(forms.values(&[value, fails]));
            }
            Ok(parts)
        })
    }

    /// Returns what the constants, the inputs' defaults and the domains' bounds depend on.
    pub fn of_setup(system: &System) -> Self {
        Self::of_parts(system, false, system.setup())
    }

    /// Returns what some expressions of one node depend on, together with the actions if `has_actions`.
    pub fn of_parts(system: &System, has_actions: bool, exprs: &[Expr]) -> Self {
        Self::of(system, |lowering, forms| {
            let mut parts = Vec::new();
            for action in system.action_ids().filter(|_| has_actions) {
                parts.push(forms.rule(&lowering.rule(action)?));
            }
            for expr in exprs {
                parts.push(forms.values(&lowering.all_terms(expr)?));
            }
            Ok(parts)
        })
    }

    fn of(
        system: &System,
        lower: impl for<'t> FnOnce(&mut Lowering<'_, 't>, &mut NormalForms<'_, 't>) -> Result<Vec<Part>>,
    ) -> Self {
        let terms = Terms::never_evaluated();
        let facts = NodeFacts::anonymous(system);
        let mut lowering = Lowering::new(&terms, &facts, WORK);
        let mut forms = NormalForms::new(system);
        lowering.own = lowering.any_node();
        lower(&mut lowering, &mut forms).map_or(Self::BOTH, |parts| forms.dependence(parts))
    }
}

/// Everything that the anonymous lowering of an algorithm reads from its network. Two instances of
/// an algorithm with equal keys have the same `OrderDependence`.
#[derive(PartialEq)]
pub struct DependenceKey {
    /// The number of nodes, the highest degree and the diameter.
    sizes: [usize; 3],
    bounds: Vec<Bounds>,
    constants: Vec<Constant>,
}

impl DependenceKey {
    pub fn of(system: &System) -> Result<Self> {
        let network = system.network();
        Ok(Self {
            sizes: [network.len(), network.max_degree(), network.diameter()?],
            bounds: NodeFacts::anonymous(system).all_bounds(),
            constants: system.constants().to_vec(),
        })
    }
}

impl<'t> Lowering<'_, 't> {
    /// Returns every term in the value of an expression of any type, and its failure condition.
    pub fn all_terms(&mut self, expr: &Expr) -> Result<Vec<Term<'t>>> {
        let mut terms = Vec::new();
        let ((), fails) = self.isolated(|this| match expr.ty {
            Type::Decimal => this.probability(expr).map(|it| _ = it.map(&mut |it| terms.push(it))),
            Type::One(_) | Type::Tuple(_) | Type::Many(_) | Type::Empty => {
                this.value(expr).map(|value| gather(&value, &mut terms))
            }
        })?;
        terms.push(fails);
        Ok(terms)
    }
}

fn gather<'t>(value: &Symbolic<'t>, terms: &mut Vec<Term<'t>>) {
    match value {
        Symbolic::One(term) => terms.push(*term),
        Symbolic::Tuple(parts) => parts.iter().for_each(|part| gather(part, terms)),
        Symbolic::Many { items, .. } => items.iter().for_each(|(present, item)| {
            terms.push(*present);
            gather(item, terms);
        }),
    }
}
