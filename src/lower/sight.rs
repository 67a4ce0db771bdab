//! What an algorithm can see of a network beyond its shape: the numbering of the nodes, and the
//! order of the ports. Networks that differ only in what it cannot see behave alike.
//!
//! It is lowered for an *anonymous* network, in which no node, neighbor or degree is known. What
//! does not change when ports or nodes trade places cannot see their order. Where that is not
//! plain from the terms, it is taken to see it.

use super::expressions::{Lowering, Partial};
use super::facts::NodeFacts;
use super::symbolic::Symbolic;
use super::symmetry::{NormalForms, Part};
use super::term::{Bounds, Term, Terms};
use crate::error::Result;
use crate::lang::names::Constant;
use crate::lang::typed::{Expr, Scalar, Type};
use crate::model::System;

/// The operators and operands that may be lowered.
const WORK: usize = 2_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sight {
    pub numbering: bool,
    pub ports: bool,
}

impl Sight {
    pub const BLIND: Self = Self { numbering: false, ports: false };
    pub const FULL: Self = Self { numbering: true, ports: true };

    /// Of the actions and the predicates, given the constants, the inputs and the domains. A system
    /// that is not strict also sees whatever decides if an `any` comes to an item that fails.
    pub fn of_rules(system: &System) -> Self {
        if system.inputs().iter().any(|input| input.scalar == Scalar::Node) {
            return Self::FULL;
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

    /// Of the constants, the inputs' defaults and the domains' bounds.
    pub fn of_setup(system: &System) -> Self {
        Self::of(system, |lowering, forms| {
            let part = |expr| lowering.all_terms(expr).map(|terms| forms.values(&terms));
            system.setup().iter().map(part).collect()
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
        lower(&mut lowering, &mut forms).map_or(Self::FULL, |parts| forms.sight(parts))
    }
}

/// All that the anonymous lowering of an algorithm depends on. Where it is equal, so is the sight.
#[derive(PartialEq)]
pub struct SightKey {
    /// The nodes, the highest degree and the diameter.
    sizes: [usize; 3],
    bounds: Vec<Bounds>,
    constants: Vec<Constant>,
}

impl SightKey {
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
    /// For an expression of any type, and for its failure.
    fn all_terms(&mut self, expr: &Expr) -> Result<Vec<Term<'t>>> {
        let mut terms = Vec::new();
        let ((), fails) = self.apart(|this| match expr.ty {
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
