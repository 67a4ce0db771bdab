//! Computes what is fixed for each node before a run: its inputs and the domains of its variables.

use super::build::{Builder, MAX_VALUES};
use super::domain::Values;
use super::evaluator::{Evaluator, Scratch};
use super::layout::StateLayout;
use super::spec::{AlgorithmSpec, DomainSpec, GivenInput, LayerSpec};
use super::system::{Input, System};
use super::variable::Coding;
use crate::error::{Result, Span};
use crate::lang::names::{Constant, Declared, Meaning};
use crate::lang::parser;
use crate::lang::typed::*;
use crate::lang::typing::Scope;
use crate::network::Node;
use crate::text::{grouped, suggest};

const MAX_CELLS_OF_A_NODE: usize = 10_000;

/// Returns an error if the scenario gives an input that the algorithm does not declare.
pub(super) fn require_declared(spec: &AlgorithmSpec, given: &[GivenInput]) -> Result<()> {
    let declared = || spec.inputs().map(|(name, _)| name.text());
    let is_stray = |input: &&GivenInput| declared().all(|name| name != input.name.text());
    let Some(GivenInput { name, .. }) = given.iter().find(is_stray) else { return Ok(()) };
    let error = name.error(format!("the algorithm has no input `{}`", name.text()));
    Err(error.help(match declared().next() {
        None => "declare it under the algorithm's own `inputs`".to_owned(),
        Some(_) => suggest(name.text(), declared()),
    }))
}

impl System {
    /// Returns the expressions of the constants, the inputs and the bounds of the domains.
    pub fn setup(&self) -> &[Expr] {
        &self.rules.setup
    }

    /// Returns the values of the constants that no param replaces, in the order of their
    /// declarations.
    pub fn constants(&self) -> &[Constant] {
        &self.rules.constants
    }

    /// Returns a node's inputs, followed by the bounds of its domains.
    pub fn setup_of(&self, node: Node) -> Vec<Value> {
        let numbers = self.variables().iter().filter(|variable| variable.scalar != Scalar::Node);
        let domains = numbers.flat_map(|it| [&it.items, &it.codes].into_iter().chain(&it.starts));
        let bounds =
            domains.flat_map(|domain| <[Value; 2]>::from(domain.at(self.network(), node).bounds()));
        self.inputs().iter().map(|input| input.values[node]).chain(bounds).collect()
    }
}

impl Builder {
    /// Declares a layer's variables and inputs. Inputs may use the symbols of domains, and the
    /// bounds of domains may use inputs. So the domains are parsed first, then the inputs are
    /// evaluated, and then the bounds.
    pub fn variables_and_inputs(
        &mut self,
        layer: &LayerSpec,
        whole: &AlgorithmSpec,
        given: &[GivenInput],
    ) -> Result<()> {
        let mut variables = self.system.variables().to_vec();
        let mut pending = Vec::new();
        let mut cells = self.system.layout.stride();
        for (name, domain) in &layer.variables {
            let names = match domain {
                DomainSpec::Text(text) => text.text().to_owned(),
                DomainSpec::Listed(items) => {
                    items.iter().map(|it| format!("{} ", it.text())).collect()
                }
            };
            let domain = self.read_domain(domain);
            let Some(domain) = self.declared(&format!("{names} {}", name.text()), domain) else {
                continue;
            };
            let cell = CellId::new(cells);
            cells += StateLayout::width(&self.system.network, domain.is_link);
            self.require_few_cells(cells, name)?;
            let declared = Declared {
                id: VariableId::new(variables.len() + pending.len()),
                ty: domain.coding.ty(domain.scalar),
                is_link: domain.is_link,
                plain_cell: (domain.coding == Coding::Plain && !domain.is_link).then_some(cell),
            };
            self.rules().names.declare(name, Meaning::Variable(declared))?;
            pending.push((name, domain, cell));
        }
        for (name, default) in &layer.inputs {
            let given = given.iter().find(|input| input.name.text() == name.text());
            let mut shared = whole.inputs().filter(|(other, _)| other.text() == name.text());
            let default = default.as_ref().or_else(|| shared.find_map(|(_, it)| it.as_ref()));
            let input = self.input(name, default, given);
            let rules = self.rules();
            if let Some(&Meaning::Input(index, _)) = rules.names.get(name.text()) {
                if input.is_ok_and(|own| own.values != rules.inputs[index].values) {
                    let message = format!(
                        "the layers share `{}`, so this other default is not used",
                        name.text()
                    );
                    rules.lints.warn(
                        name,
                        name.error(message).help("rename one of the two inputs, or give the values under the scenario's `inputs`"),
                    );
                }
                continue;
            }
            let Some(input) = self.declared(name.text(), input) else { continue };
            let rules = self.rules();
            rules.names.declare(name, Meaning::Input(rules.inputs.len(), input.scalar))?;
            rules.inputs.push(input);
        }
        for (name, domain, cell) in pending {
            let variable = self.variable(name, domain, cell);
            variables.extend(self.errors.note(variable));
        }
        if self.errors.is_empty() {
            self.system.layout = StateLayout::new(self.system.network.clone(), variables);
        }
        Ok(())
    }

    fn require_few_cells(&self, cells: usize, name: &Span) -> Result<()> {
        let limit = match cells {
            _ if cells > MAX_CELLS_OF_A_NODE => {
                format!("{} cells for each node", grouped(MAX_CELLS_OF_A_NODE as u64))
            }
            _ if cells * self.system.network.len() > MAX_VALUES => {
                format!("{} values over all nodes", grouped(MAX_VALUES as u64))
            }
            _ => return Ok(()),
        };
        let degree = grouped(self.system.network.max_degree() as u64);
        Err(name
            .error(format!("this passes the limit of {limit}"))
            .note(format!("each node has {degree} cells for a variable `per neighbor`, as that is the highest degree"))
            .help("use a sparser network, or fewer such variables"))
    }

    /// Evaluates `expr` at every node. All nodes share one limit on work, so that loading stays
    /// quick.
    pub fn evaluate_everywhere(&mut self, expr: &Expr) -> Result<Vec<Value>> {
        self.rules().setup.push(expr.clone());
        let network = self.system.network();
        let mut scratch = Scratch::default();
        let mut evaluator = Evaluator::new(&self.system, &[], &mut scratch);
        evaluator.begin(Node::FIRST);
        let value_at = |node: Node| {
            evaluator.node = node;
            let value = evaluator.eval(expr, &mut None);
            value.map_err(|error| error.note(format!("at node {}", network.name(node))))
        };
        network.nodes().map(value_at).collect()
    }

    fn input(
        &mut self,
        name: &Span,
        default: Option<&Span>,
        given: Option<&GivenInput>,
    ) -> Result<Input> {
        let (everywhere, at) =
            given.map_or((None, &[][..]), |given| (given.everywhere.as_ref(), &given.at));
        let size = self.system.network.len();
        let missing = || {
            let error =
                name.error(format!("the input `{}` needs a value at every node", name.text()));
            error.help("give a default here, or list the values under the scenario's `inputs`")
        };
        let model =
            default.or(everywhere).or(at.first().map(|(_, value)| value)).ok_or_else(missing)?;
        // An input without a default takes its type from its first value. That may be a node's
        // name, which is not an expression here.
        let is_plain = |scalar| self.system.parse(scalar, model.text()).is_some();
        let is_node = default.is_none()
            && is_plain(Scalar::Node)
            && ![Scalar::Integer, Scalar::Boolean, Scalar::Symbol].into_iter().any(is_plain);
        let model = if is_node { &Span::named("input", "none") } else { model };
        let (expr, scalar) = self.typer(Scope::Setup).scalar(&parser::expression(model)?)?;
        let (mut values, definition) = match (everywhere, default) {
            _ if at.len() == size => (vec![0; size], expr.clone()),
            (Some(source), _) => match self.system.parse(scalar, source.text()) {
                Some(literal) => {
                    (vec![literal; size], Expr::new(Kind::Constant(literal), expr.ty, source))
                }
                None => {
                    let expr =
                        self.typer(Scope::Setup).expect(&parser::expression(source)?, expr.ty)?;
                    (self.evaluate_everywhere(&expr)?, expr)
                }
            },
            (None, Some(_)) => (self.evaluate_everywhere(&expr)?, expr.clone()),
            (None, None) => return Err(missing()),
        };
        for (node, source) in at {
            values[*node] = self.system.parse(scalar, source.text()).ok_or_else(|| {
                let error =
                    source.error(format!("expected {}, found `{}`", expr.ty, source.text()));
                error.help(format!("the input `{}` has the type of its default", name.text()))
            })?;
        }
        if scalar == Scalar::Node {
            self.require_nearby(&values, given.map_or(name, |given| &given.name))?;
        }
        let definition = at.is_empty().then_some(definition);
        Ok(Input { name: name.text().to_owned(), scalar, values, definition })
    }

    /// Returns an error if an input points to a node beyond the neighbors. The locality check
    /// relies on that never happening.
    fn require_nearby(&self, pointers: &[Value], name: &Span) -> Result<()> {
        let network = self.system.network();
        let is_near = |node: Node| {
            let near =
                Values::Pointers { ports: network.ports(node), own: Some(node), or_none: true };
            near.position(pointers[node]).is_some()
        };
        let Some(node) = network.nodes().find(|&node| !is_near(node)) else { return Ok(()) };
        let message = format!("`{}` at {} is not a neighbor", name.text(), network.name(node));
        Err(name.error(message).help("an input points to a neighbor, the node itself or `none`"))
    }
}
