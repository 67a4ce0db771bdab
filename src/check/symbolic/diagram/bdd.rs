//! The operations on one diagram. Those that make nodes fail when a budget or the memory runs out.

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;
use oxidd_core::function::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function as _, FunctionSubst,
};
use oxidd_core::util::{OptBool, Substitution as _};
use oxidd_core::{HasLevel, InnerNode, Manager as _, Node};

use super::manager::{Function, charge, finish};
use crate::error::Result;

/// A variable's position in the variable order, which never changes.
pub type Level = u32;

/// A boolean function, which also stands for the set of assignments that satisfy it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bdd(pub(super) Function);

/// Functions that replace some variables, all at once.
pub struct Substitution {
    /// Tells this substitution's results from those of others in the cache.
    pub(super) id: u32,
    pub(super) pairs: Vec<(Level, Bdd)>,
}

impl<'a> oxidd_core::util::Substitution for &'a Substitution {
    type Replacement = &'a Bdd;

    fn id(&self) -> u32 {
        self.id
    }

    fn pairs(&self) -> impl ExactSizeIterator<Item = (Level, &'a Bdd)> {
        self.pairs.iter().map(|(level, function)| (*level, function))
    }
}

/// Calls one of OxiDD's operations on the given diagrams.
macro_rules! apply {
    ($operation:ident($first:expr $(, $other:expr)*)) => {
        $first.0.with_manager_shared(|manager, first| {
            let result = Function::$operation(manager, first $(, $other.0.as_edge(manager))*);
            finish(manager, result).map(Bdd)
        })
    };
}

impl Bdd {
    pub fn is_empty(&self) -> bool {
        !self.0.satisfiable()
    }

    pub fn is_everything(&self) -> bool {
        self.0.valid()
    }

    pub fn not(&self) -> Self {
        Self(self.0.not().expect("a complement takes no node"))
    }

    pub fn and(&self, other: &Self) -> Result<Self> {
        apply!(and_edge(self, other))
    }

    pub fn or(&self, other: &Self) -> Result<Self> {
        apply!(or_edge(self, other))
    }

    pub fn minus(&self, other: &Self) -> Result<Self> {
        apply!(imp_strict_edge(other, self))
    }

    pub fn xor(&self, other: &Self) -> Result<Self> {
        apply!(xor_edge(self, other))
    }

    /// If-then-else, with `self` as the condition.
    pub fn ite(&self, then: &Self, otherwise: &Self) -> Result<Self> {
        apply!(ite_edge(self, then, otherwise))
    }

    /// Returns the same as `ite`, by way of two conjunctions. On the bits of a long sum, that is
    /// many times faster.
    pub fn select(&self, then: &Self, otherwise: &Self) -> Result<Self> {
        self.and(then)?.or(&otherwise.minus(self)?)
    }

    /// Returns ∃ variables. self, where `variables` is the conjunction of the variables.
    pub fn exists(&self, variables: &Self) -> Result<Self> {
        apply!(exists_edge(self, variables))
    }

    /// Returns ∃ variables. self ∧ other, without building the conjunction first.
    pub fn and_exists(&self, other: &Self, variables: &Self) -> Result<Self> {
        self.0.with_manager_shared(|manager, own| {
            let other = other.0.as_edge(manager);
            let variables = variables.0.as_edge(manager);
            let result =
                Function::apply_exists_edge(manager, BooleanOperator::And, own, other, variables);
            finish(manager, result).map(Self)
        })
    }

    pub fn substituted(&self, substitution: &Substitution) -> Result<Self> {
        self.0.with_manager_shared(|manager, own| {
            // OxiDD first makes a table with one entry for each level.
            charge(manager, manager.num_levels() as usize);
            let edges = substitution.map(|(level, function)| (level, function.0.as_edge(manager)));
            finish(manager, Function::substitute_edge(manager, own, edges)).map(Self)
        })
    }

    /// Returns the level of the first variable, or `Level::MAX` for a constant.
    pub fn level(&self) -> Level {
        self.0.with_manager_shared(|manager, edge| manager.get_node(edge).level())
    }

    /// Returns the function with the variable at `level` set to true, and to false. The function
    /// must not depend on an earlier variable.
    pub fn cofactors(&self, level: Level) -> [Self; 2] {
        match (self.level() == level).then(|| self.0.cofactors()).flatten() {
            Some((high, low)) => [Self(high), Self(low)],
            None => [self.clone(), self.clone()],
        }
    }

    /// Returns the number of nodes in the diagram.
    pub fn size(&self) -> usize {
        let size = self.0.node_count();
        self.0.with_manager_shared(|manager, _| charge(manager, size));
        size
    }

    /// Returns the levels on which the function depends.
    pub fn support(&self) -> FixedBitSet {
        self.0.with_manager_shared(|manager, root| {
            let mut levels = FixedBitSet::with_capacity(manager.num_levels() as usize);
            let mut seen = HashSet::new();
            let mut waiting = vec![root];
            while let Some(edge) = waiting.pop() {
                if let Node::Inner(node) = manager.get_node(edge)
                    && seen.insert(edge.node_id())
                {
                    levels.insert(node.level() as usize);
                    waiting.extend(node.children());
                }
            }
            charge(manager, seen.len());
            levels
        })
    }

    /// Evaluates the function. This counts no work, so any thread may call it at any time.
    pub fn holds_at(&self, value_at: impl Fn(Level) -> bool) -> bool {
        self.0.with_manager_shared(|manager, root| {
            let mut edge = root;
            while let Some((high, low)) = Function::cofactors_edge(manager, edge) {
                edge = if value_at(manager.get_node(edge).level()) { high } else { low };
            }
            Function::from_edge_ref(manager, edge).valid()
        })
    }

    /// Returns a satisfying assignment, if there is one. Wherever there is a choice, a level gets
    /// its `preferred` value.
    pub fn pick(&self, preferred: impl Fn(Level) -> bool) -> Option<Vec<bool>> {
        let cube = self.0.pick_cube(|_, _, level| preferred(level))?;
        let value =
            |(level, bit)| bit == OptBool::True || (bit == OptBool::None && preferred(level));
        Some((0..).zip(cube).map(value).collect())
    }
}
