//! An algorithm compiled for one network.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use super::action::{Action, ActionId};
use super::cache::Cache;
use super::domain::Values;
use super::layout::{Configuration, StateLayout};
use super::obligation::FairTo;
use super::topology_change::Blueprint;
use super::variable::Variable;
use super::work_limits::WorkLimits;
use crate::error::{Error, Result, Span};
use crate::lang::lints::Lints;
use crate::lang::names::{Constant, Names};
use crate::lang::parser;
use crate::lang::reach::Reach;
use crate::lang::typed::{
    Attribute, BOOLEAN, CellId, Expr, Kind, Scalar, Statement, Type, Value, VariableId,
};
use crate::lang::typing::{Scope, Typer, Usage};
use crate::network::{Network, Node};
use crate::text::suggest;

/// A definition of one node, or a global watch.
#[derive(Clone, Debug)]
pub struct Named {
    pub name: String,
    pub expr: Expr,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    pub scalar: Scalar,
    pub values: Vec<Value>,
    /// The expression that gives all these values, unless some are given node by node.
    pub definition: Option<Expr>,
}

/// One of the algorithms of a composition.
#[derive(Clone, Debug)]
pub struct Layer {
    pub name: String,
    /// The indexes of the variables that this layer declares.
    pub variables: Range<usize>,
    pub actions: Range<usize>,
    pub legitimate: Expr,
    /// The parts of `legitimate`, if the scenario names them. `legitimate` is their conjunction.
    pub named_parts: Vec<Named>,
}

/// The parts of a system that are the same with and without the transformer.
#[derive(Clone, Debug)]
pub(super) struct Rules {
    pub names: Names,
    pub usage: Usage,
    pub lints: Lints,
    pub inputs: Vec<Input>,
    pub actions: Vec<Action>,
    pub definitions: Vec<Named>,
    pub badges: Vec<Named>,
    pub legitimate: Expr,
    pub infinitely_often: Option<Expr>,
    pub assumption: Option<Expr>,
    pub potential: Vec<Expr>,
    pub layers: Vec<Layer>,
    pub action_reach: Reach,
    pub writes_neighbors: bool,
    pub fair_to: FairTo,
    pub setup: Vec<Expr>,
    pub constants: Vec<Constant>,
    /// What `System::derived` keeps for the plain system, and for the transformed one.
    pub derived: [Cache; 2],
    pub work_limits: WorkLimits,
    /// This is `None` for a system that only evaluates constants.
    pub blueprint: Option<Arc<Blueprint>>,
}

/// An algorithm compiled for one network. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct System {
    pub(super) network: Arc<Network>,
    pub(super) rules: Arc<Rules>,
    pub(super) layout: StateLayout,
}

impl System {
    /// Returns the same system with or without the coin-toss transformer.
    pub fn with_transform(&self, transformed: bool) -> Self {
        let unused_name = || {
            let mut name = "toss".to_owned();
            while self.rules.names.get(&name).is_some() {
                name.push('_');
            }
            name
        };
        Self { layout: self.layout.with_toss(transformed.then(unused_name)), ..self.clone() }
    }

    /// Returns the same system with fairness to nodes, whose moves need not note their picks.
    pub fn fair_to_nodes(mut self) -> Self {
        let rules = Arc::make_mut(&mut self.rules);
        (rules.fair_to, rules.derived) = Default::default();
        self
    }

    /// Returns a system whose configurations are the combinations of this system's starting values. It
    /// serves only to evaluate predicates. Returns `None` if a variable is unbounded and may be `none`.
    pub fn over_starts(&self) -> Option<Self> {
        Some(Self { layout: self.layout.over_starts()?, ..self.clone().fair_to_nodes() })
    }

    /// Converts a configuration with or without the transformer's toss to this system's layout. The
    /// toss is dropped, or added as false.
    pub fn adopt(&self, configuration: &[Value]) -> Configuration {
        let padded = |values: &[Value]| {
            values.iter().copied().chain([0]).take(self.layout.stride()).collect::<Vec<_>>()
        };
        configuration.chunks(configuration.len() / self.network.len()).flat_map(padded).collect()
    }

    #[inline]
    pub fn layout(&self) -> &StateLayout {
        &self.layout
    }

    #[inline]
    pub fn is_transformed(&self) -> bool {
        self.layout.toss().is_some()
    }

    /// Returns whether any move tosses a coin or picks at random.
    pub fn is_random(&self) -> bool {
        self.is_transformed() || self.actions().iter().any(Action::draws)
    }

    /// Returns whether any action uses `choose`.
    pub fn chooses(&self) -> bool {
        self.actions().iter().any(|action| action.chooses)
    }

    /// Returns whether the algorithm says `writes: neighbors`. A step is then always one move.
    #[inline]
    pub fn writes_neighbors(&self) -> bool {
        self.rules.writes_neighbors
    }

    /// Returns whether this is a population protocol: all nodes are linked, they meet in pairs, and
    /// their states mention no node.
    pub fn is_population(&self) -> bool {
        let network = self.network();
        (self.writes_neighbors() || self.actions().iter().any(Action::chooses_partner))
            && self.variables().iter().all(|it| !it.is_link && it.scalar != Scalar::Node)
            && network.nodes().all(|node| network.ports(node).len() + 1 == network.len())
    }

    #[inline]
    pub fn fair_to(&self) -> FairTo {
        self.rules.fair_to
    }

    /// Returns what the type checker noticed in the params and the algorithm. Expressions that are
    /// compiled later do not change it.
    pub fn lints(&self) -> &Lints {
        &self.rules.lints
    }

    #[inline]
    pub fn network(&self) -> &Network {
        &self.network
    }

    pub fn variables(&self) -> &[Variable] {
        self.layout.variables()
    }

    #[inline]
    pub fn variable_ids(&self) -> impl DoubleEndedIterator<Item = VariableId> + Clone + use<> {
        VariableId::range(self.variables().len())
    }

    #[inline]
    pub fn cell_ids(&self) -> impl DoubleEndedIterator<Item = CellId> + Clone + use<> {
        CellId::range(self.layout.stride())
    }

    #[inline]
    pub fn domain(&self, node: Node, cell: CellId) -> Values<'_> {
        self.layout.domain(node, cell)
    }

    pub fn inputs(&self) -> &[Input] {
        &self.rules.inputs
    }

    /// Returns the indexes of the inputs that do not have the same value at every node.
    pub fn varying_inputs(&self) -> Vec<usize> {
        let varies = |input: &Input| input.values.iter().any(|&value| value != input.values[0]);
        (0..self.inputs().len()).filter(|&index| varies(&self.inputs()[index])).collect()
    }

    pub fn actions(&self) -> &[Action] {
        &self.rules.actions
    }

    pub fn action_ids(&self) -> impl Iterator<Item = ActionId> + use<> {
        ActionId::range(self.actions().len())
    }

    /// Returns the definitions that have no parameters and draw nothing, in the order of the file.
    pub fn definitions(&self) -> &[Named] {
        &self.rules.definitions
    }

    pub fn predicates(&self) -> impl Iterator<Item = &Named> {
        self.definitions().iter().filter(|definition| definition.expr.ty == BOOLEAN)
    }

    pub fn badges(&self) -> &[Named] {
        &self.rules.badges
    }

    /// Returns the predicates to mark on the nodes: the badges, or else the algorithm's only
    /// predicate.
    pub fn marked_predicates(&self) -> impl Iterator<Item = &Named> {
        let has_lone = self.badges().is_empty() && self.predicates().count() == 1;
        self.badges().iter().chain(self.predicates().filter(move |_| has_lone))
    }

    pub fn has_named_parts(&self) -> bool {
        self.layers().iter().any(|layer| !layer.named_parts.is_empty())
    }

    pub fn legitimate(&self) -> &Expr {
        &self.rules.legitimate
    }

    /// Returns whether `legitimate` uses `terminal` or `enabled`, so that another guard can change it.
    pub fn goal_reads_guards(&self) -> bool {
        self.legitimate().contains(&|kind: &Kind| {
            matches!(kind, Kind::Terminal | Kind::Read(Attribute::Enabled, _))
        })
    }

    pub fn infinitely_often(&self) -> Option<&Expr> {
        self.rules.infinitely_often.as_ref()
    }

    /// Returns the `assume` predicate, which every start satisfies.
    pub fn assumption(&self) -> Option<&Expr> {
        self.rules.assumption.as_ref()
    }

    /// Returns the parts of the potential, most significant first. The result is empty if there is
    /// no potential.
    pub fn potential(&self) -> &[Expr] {
        &self.rules.potential
    }

    /// Returns the layers. There is at least one.
    pub fn layers(&self) -> &[Layer] {
        &self.rules.layers
    }

    /// Returns the expressions of the statements, and those that say what the algorithm is for.
    pub fn expressions_outside_guards(&self) -> Vec<&Expr> {
        let statements = self.actions().iter().flat_map(|it| Statement::expressions(&it.body));
        let goal =
            [self.legitimate()].into_iter().chain(self.infinitely_often()).chain(self.assumption());
        statements
            .chain(goal)
            .chain(self.potential())
            .chain(self.badges().iter().map(|it| &it.expr))
            .collect()
    }

    /// Returns every expression of the algorithm, with those of its setup.
    pub fn all_expressions(&self) -> Vec<&Expr> {
        let guards = self.actions().iter().map(|action| &action.guard);
        guards.chain(self.expressions_outside_guards()).chain(self.setup()).collect()
    }

    /// Returns whether an action reads the weights of links.
    pub fn reads_weights(&self) -> bool {
        let mut all = self.actions().iter().flat_map(Action::expressions);
        all.any(|expr| expr.contains(&|kind| matches!(kind, Kind::Weight(_))))
    }

    /// Returns the nodes whose variables a node's guards and statements may read or assign.
    pub fn action_reach(&self) -> Reach {
        self.rules.action_reach
    }

    /// Returns a value that later code computes from the rules alone, such as their kernels. Each
    /// type of value is computed once for all clones of this system.
    pub fn derived<T: Any + Send + Sync>(&self, derive: impl FnOnce() -> T) -> Arc<T> {
        self.rules.derived[usize::from(self.is_transformed())].get(derive)
    }

    /// Compiles a global expression: a watch, or a breakpoint if `wanted` is `BOOLEAN`.
    pub fn compile_global(&self, source: &Span, wanted: Option<Type>) -> Result<Expr> {
        self.compile_with_lints(source, wanted, &mut Lints::default())
    }

    /// Compiles a predicate of one node, as in `d == 0`.
    pub fn compile_at_node(&self, source: &Span) -> Result<Expr> {
        let mut usage = self.rules.usage.renewed();
        Typer::new(&self.rules.names, Scope::Observer, &mut usage, &mut Lints::default())
            .expect(&parser::expression(source)?, Type::One(crate::lang::typed::Scalar::Boolean))
    }

    /// Returns the type that an expression has at a node, if it compiles there.
    pub fn type_at_node(&self, source: &Span) -> Option<Type> {
        let mut usage = self.rules.usage.renewed();
        let syntax = parser::expression(source).ok()?;
        Some(
            Typer::new(&self.rules.names, Scope::Observer, &mut usage, &mut Lints::default())
                .expression(&syntax)
                .ok()?
                .ty,
        )
    }

    /// Returns what the type checker notices in the text of a compiled global expression.
    pub fn lints_of(&self, global: &Expr) -> Lints {
        let mut lints = Lints::default();
        let source = Span::named("the expression", global.span.whole_text());
        // The text has compiled before, and only the lints are needed now.
        let _ = self.compile_with_lints(&source, None, &mut lints);
        lints
    }

    /// Like `compile_global`, and adds what the type checker notices to `lints`.
    pub fn compile_with_lints(
        &self,
        source: &Span,
        wanted: Option<Type>,
        lints: &mut Lints,
    ) -> Result<Expr> {
        let syntax = parser::expression(source)?;
        let mut usage = self.rules.usage.renewed();
        let mut typer = Typer::new(&self.rules.names, Scope::Global, &mut usage, lints);
        match wanted {
            Some(ty) => typer.expect(&syntax, ty),
            None => typer.expression(&syntax),
        }
    }

    /// Returns where the algorithm declares a name.
    pub fn place_of(&self, name: &str) -> Option<&Span> {
        self.rules.names.place_of(name)
    }

    pub fn variable(&self, name: &str) -> Result<VariableId> {
        let names = || self.variables().iter().map(|variable| variable.name.as_str());
        names().position(|known| known == name).map(VariableId::new).ok_or_else(|| {
            Error::new(format!("unknown variable `{name}`")).help(suggest(name, names()))
        })
    }
}
