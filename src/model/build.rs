//! Compiles the parts of an algorithm, given as text, into a system.

use std::collections::HashSet;
use std::sync::Arc;

use super::behavior::Predicates;
use super::evaluator::{Evaluator, Scratch};
use super::layout::StateLayout;
use super::setup::require_declared;
use super::spec::{AlgorithmSpec, GivenInput, LayerSpec};
use super::system::{Rules, System};
use super::topology_change::Blueprint;
use super::work_limits::WorkLimits;
use crate::error::{Error, Errors, Result, Span};
use crate::lang::lints::Lints;
use crate::lang::names::{Constant, Definition, Meaning, Names, NetworkFacts, Topology};
use crate::lang::parser;
use crate::lang::reach::Reach;
use crate::lang::syntax::Syntax;
use crate::lang::typed::*;
use crate::lang::typing::{Scope, Typer, Usage};
use crate::network::{Network, Node, Orientation, Shape};
use crate::text::grouped;

const MAX_ACTIONS: usize = 64;
const MAX_BADGES: usize = 64;
/// The maximum number of variables and inputs of one node.
const MAX_FIELDS: usize = 1_000;
/// The maximum number of variables and inputs, summed over all nodes.
pub(super) const MAX_VALUES: usize = 50_000_000;

/// Evaluates the expressions of the params in order, and returns the names that they declare.
pub fn declare_params(params: &[(Span, Span)], lints: &mut Lints) -> Result<Names> {
    let mut names = Names::default();
    for (name, source) in params {
        let syntax = parser::expression(source)?;
        let value =
            lints.defining(name.text(), |lints| evaluate_constant(&syntax, &names, lints))?;
        names.declare(name, Meaning::Param(value))?;
    }
    Ok(names)
}

/// Evaluates an expression over `params`, before there is a network.
pub fn evaluate_constant(syntax: &Syntax, params: &Names, lints: &mut Lints) -> Result<Constant> {
    value_of_constant(&typed_constant(syntax, params, lints)?, None)
}

pub(super) fn typed_constant(syntax: &Syntax, names: &Names, lints: &mut Lints) -> Result<Expr> {
    Typer::new(names, Scope::Constant, &mut Usage::default(), lints).expression(syntax)
}

pub(super) fn value_of_constant(expr: &Expr, system: Option<&System>) -> Result<Constant> {
    let lone_node = || Network::connected(Shape::Other, 1, &[], Orientation::None);
    let system = system.cloned().unwrap_or_else(|| empty_system(lone_node(), &expr.span));
    let mut scratch = Scratch::default();
    let mut evaluator = Evaluator::new(&system, &[], &mut scratch);
    evaluator.begin(Node::FIRST);
    Ok(match expr.ty {
        Type::Decimal => Constant::Decimal(evaluator.decimal(expr, &mut None)?),
        Type::Empty | Type::Many(_) | Type::Tuple(_) => {
            let address = evaluator.eval(expr, &mut None)?;
            evaluator.constant(expr.ty, address, expr)?
        }
        Type::One(scalar) => {
            let value = evaluator.eval(expr, &mut None)?;
            // Remember the rounding of a quotient, and of anything that looks like a probability,
            // such as `1 - 1 / 3`.
            let is_rounded = matches!(expr.kind, Kind::Arithmetic(..))
                && evaluator.decimal(expr, &mut None).is_ok_and(|exact| {
                    let divides = matches!(expr.kind, Kind::Arithmetic(Arithmetic::Divide, _));
                    exact != value.into() && (divides || exact.bias().is_some())
                });
            match is_rounded {
                true => Constant::Rounded(value),
                false => Constant::One(scalar, value),
            }
        }
    })
}

/// Returns a system without variables or actions, on which constants, inputs and bounds can be
/// evaluated.
fn empty_system(network: Network, span: &Span) -> System {
    let legitimate = Expr::truth(span);
    let rules = Rules {
        names: Names::default(),
        usage: Usage::default(),
        lints: Lints::default(),
        inputs: Vec::new(),
        actions: Vec::new(),
        definitions: Vec::new(),
        badges: Vec::new(),
        legitimate,
        infinitely_often: None,
        assumption: None,
        potential: Vec::new(),
        layers: Vec::new(),
        action_reach: Reach::OWN,
        writes_neighbors: false,
        fair_to: Default::default(),
        setup: Vec::new(),
        constants: Vec::new(),
        derived: Default::default(),
        blueprint: None,
        work_limits: WorkLimits::on(&network),
    };
    let network = Arc::new(network);
    let layout = StateLayout::new(Arc::clone(&network), Vec::new());
    System { network, rules: rules.into(), layout }
}

impl System {
    /// Compiles an algorithm for a network. `lints` holds what was noticed in the params.
    pub fn build(
        spec: &AlgorithmSpec,
        params: Names,
        lints: Lints,
        network: Network,
        given: &[GivenInput],
    ) -> Result<Self> {
        let system = empty_system(network, &spec.layers[0].legitimate[0].1);
        let errors = Errors::default();
        let mut builder = Builder { system, given: HashSet::new(), labels: Vec::new(), errors };
        let blueprint = Blueprint {
            spec: spec.clone(),
            params: params.clone(),
            lints: lints.clone(),
            given: given.to_vec(),
        };
        builder.rules().blueprint = Some(blueprint.into());
        builder.rules().writes_neighbors = spec.writes_neighbors();
        builder.rules().fair_to = spec.fair_to;
        builder.rules().names = params;
        builder.rules().lints = lints;
        let built = builder.build(spec, given);
        builder.errors.finish(built).map(|()| builder.system)
    }
}

impl Topology for Network {
    fn place(&self, name: &str) -> Option<usize> {
        self.find(name).map(Node::index)
    }

    fn require_integer_weights(&self) -> Result<()> {
        self.weights().require_integers(|node| self.name(node))
    }

    fn require_summable_weights(&self) -> Result<()> {
        Network::require_summable_weights(self)
    }
}

pub(super) struct Builder {
    pub system: System,
    /// The constants that a param has replaced.
    given: HashSet<String>,
    /// The label of each action so far, as written.
    pub labels: Vec<Span>,
    /// Building goes on after most errors, in order to find the others. The system is then unusable.
    pub errors: Errors,
}

impl Builder {
    fn build(&mut self, spec: &AlgorithmSpec, given: &[GivenInput]) -> Result<()> {
        self.require_within_limits(spec)?;
        self.set_network()?;
        if self.system.network.is_directed() || spec.layers.iter().any(|it| it.may_be_disconnected)
        {
            self.rules().lints.note_version_3();
        }
        self.errors.note(require_declared(spec, given));
        let mut predicates = Predicates::default();
        for layer in &spec.layers {
            self.rules().names.first_assignable = self.system.variables().len();
            self.constants(layer);
            self.variables_and_inputs(layer, spec, given)?;
            self.behavior(layer, &mut predicates);
            // A later layer builds on this one, so its errors would mostly be consequences.
            if !self.errors.is_empty() {
                return Ok(());
            }
        }
        self.join(spec, predicates);
        Ok(())
    }

    /// Returns the value of `result`, or else keeps its error.
    pub fn checked<T>(&mut self, result: Result<T>) -> Option<T> {
        let value = self.errors.note(result);
        if self.system.rules.usage.is_over_limit() {
            self.errors.close();
        }
        value
    }

    /// Returns the value of a declaration. If that failed, it keeps the error, and excuses the uses
    /// of the names in `names`.
    pub fn declared<T>(&mut self, names: &str, result: Result<T>) -> Option<T> {
        let value = self.checked(result);
        self.errors.excuse(if value.is_none() { names } else { "" });
        value
    }

    pub fn rules(&mut self) -> &mut Rules {
        Arc::get_mut(&mut self.system.rules).expect("a system is not shared while it is built")
    }

    pub fn typer(&mut self, scope: Scope) -> Typer<'_> {
        let rules = self.rules();
        Typer::new(&rules.names, scope, &mut rules.usage, &mut rules.lints)
    }

    fn require_within_limits(&self, spec: &AlgorithmSpec) -> Result<()> {
        if let Some((label, _)) = spec.layers.iter().flat_map(|it| &it.actions).nth(MAX_ACTIONS) {
            let error = label.error(format!("this passes the limit of {MAX_ACTIONS} actions"));
            return Err(error.help("merge actions with `if … then … else …`"));
        }
        if let Some(badge) = spec.layers.iter().flat_map(|it| &it.badges).nth(MAX_BADGES) {
            return Err(badge
                .error(format!("this passes the limit of {MAX_BADGES} badges"))
                .help("list fewer badges"));
        }
        let variables = spec.layers.iter().flat_map(|it| &it.variables).map(|(name, _)| name);
        let mut per_node = variables.chain(spec.inputs().map(|(name, _)| name));
        if let Some(name) = per_node.clone().nth(MAX_FIELDS) {
            let message = format!(
                "this passes the limit of {} variables and inputs",
                grouped(MAX_FIELDS as u64)
            );
            return Err(name.error(message).help("declare fewer variables or inputs"));
        }
        let Some(name) = per_node.nth(MAX_VALUES / self.system.network.len()) else {
            return Ok(());
        };
        let limit = grouped(MAX_VALUES as u64);
        let error = name.error(format!("over all nodes, this passes the limit of {limit} values"));
        Err(error.help("use fewer nodes, variables or inputs"))
    }

    fn set_network(&mut self) -> Result<()> {
        let network = self.system.network();
        let size = network.len();
        let max_degree = network.max_degree();
        let topology = self.system.network.clone();
        let facts = NetworkFacts { size, max_degree, oriented: network.is_oriented(), topology };
        self.rules().names.set_network(facts)
    }

    /// Type-checks and evaluates the expression of the constant `name`.
    fn constant(&mut self, name: &Span, syntax: &Syntax) -> Result<(Expr, Constant)> {
        let Rules { names, lints, .. } = self.rules();
        let expr = lints.defining(name.text(), |lints| typed_constant(syntax, names, lints))?;
        value_of_constant(&expr, Some(&self.system)).map(|value| (expr, value))
    }

    fn constants(&mut self, spec: &LayerSpec) {
        for (name, source) in &spec.constants {
            let declared = self.declare_constant(name, source);
            self.declared(name.text(), declared);
        }
        for (signature, source) in &spec.definitions {
            let declared = self.declare_definition(signature, source);
            self.declared(signature.text(), declared);
        }
    }

    fn declare_constant(&mut self, name: &Span, source: &Span) -> Result<()> {
        let syntax = parser::expression(source)?;
        let value = match self.system.rules.names.get(name.text()).cloned() {
            Some(Meaning::Param(given)) => {
                self.given.insert(name.text().to_owned());
                given
            }
            Some(Meaning::Constant(shared)) => {
                let own = self.constant(name, &syntax);
                if own.is_ok_and(|(_, own)| own != shared) && !self.given.contains(name.text()) {
                    let message = format!(
                        "the layers share `{}`, so this other value is not used",
                        name.text()
                    );
                    self.rules().lints.warn(
                        source,
                        Error::new(message).help(
                            "rename one of the two constants, or set the value under `params`",
                        ),
                    );
                }
                return Ok(());
            }
            _ => {
                let (expr, value) = self.constant(name, &syntax)?;
                self.rules().setup.push(expr);
                self.rules().constants.push(value.clone());
                value
            }
        };
        self.rules().names.declare(name, Meaning::Constant(value))
    }

    fn declare_definition(&mut self, signature: &Span, source: &Span) -> Result<()> {
        let (name, parameters) = parser::signature(signature)?;
        let definition = Definition { parameters, body: parser::expression(source)? };
        self.rules().names.declare(&name, Meaning::Definition(definition.into()))
    }
}
