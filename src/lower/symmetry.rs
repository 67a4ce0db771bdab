//! Decides whether the terms of an anonymous network stay the same when the nodes, or the ports of
//! one node, are permuted.
//!
//! Terms are brought into a normal form. In it, the operands of `all`, of a sum and of the like are
//! sorted, and the cell of a link is identified by the neighbor instead of the port. It is enough
//! to test one swap and one rotation, because these two generate every permutation.

use hashbrown::{HashMap, HashSet};

use super::facts::Fact;
use super::rule::{Distribution, LocalRule};
use super::term::{Form, Term};
use crate::lang::typed::{CellId, Comparison, Metric, NONE, Scalar};
use crate::model::{Coding, System};

/// Which orders an algorithm's behavior may depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct OrderDependence {
    /// Whether it may depend on the numbering of the nodes.
    pub numbering: bool,
    /// Whether it may depend on the order of a node's ports.
    pub ports: bool,
}

impl OrderDependence {
    pub const INDEPENDENT: Self = Self { numbering: false, ports: false };
    pub const BOTH: Self = Self { numbering: true, ports: true };
}

/// The index of a normal form. An operand has a lower index than the form that contains it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Part(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    Term(Form),
    /// The per-port variable that begins at this cell. The operands are a node and its neighbor.
    Link(CellId),
    AreNeighbors,
    /// A `Form::Draw` that gives a node.
    DrawnNode(usize),
    Ordered,
    Unordered,
}

impl Shape {
    fn is_commutative(&self) -> bool {
        matches!(
            self,
            Self::Unordered | Self::Term(Form::All | Form::Any | Form::Sum | Form::Min | Form::Max)
        )
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Normal {
    shape: Shape,
    operands: Vec<Part>,
}

impl Normal {
    fn new(shape: Shape, mut operands: Vec<Part>) -> Self {
        if shape.is_commutative() {
            operands.sort_unstable();
        }
        Self { shape, operands }
    }
}

pub(super) struct NormalForms<'s, 't> {
    system: &'s System,
    forms: Vec<Normal>,
    places: HashMap<Normal, Part>,
    of_terms: HashMap<Term<'t>, Part>,
    /// The forms whose value is a node or `none`. Using such a value for anything but a test of
    /// equality, or a read at that node, depends on the numbering.
    nodes: HashSet<Part>,
    found: OrderDependence,
}

impl<'s, 't> NormalForms<'s, 't> {
    pub fn new(system: &'s System) -> Self {
        Self {
            system,
            forms: Vec::new(),
            places: HashMap::new(),
            of_terms: HashMap::new(),
            nodes: HashSet::new(),
            found: OrderDependence::INDEPENDENT,
        }
    }

    pub fn values(&mut self, terms: &[Term<'t>]) -> Part {
        let parts = terms.iter().map(|&term| self.operand(term, false)).collect();
        self.add(Shape::Ordered, parts)
    }

    pub fn rule(&mut self, rule: &LocalRule<'t>) -> Part {
        // The i-th draws of two rules are the same term, but they may have different types.
        self.of_terms.clear();
        let mut parts = Vec::new();
        for (place, draw) in rule.draws.iter().enumerate() {
            let mut terms = vec![draw.reached];
            let mut choices = Vec::new();
            match &draw.source {
                Distribution::Coin(probability) => _ = probability.map(&mut |it| terms.push(it)),
                Distribution::Range(ends) => terms.extend(ends),
                Distribution::Listed(scalar, items) => {
                    let gives_node = *scalar == Scalar::Node;
                    for &(present, item) in items {
                        let pair = [self.operand(present, false), self.operand(item, gives_node)];
                        choices.push(self.add(Shape::Ordered, pair.into()));
                    }
                    if gives_node && draw.outcome.known().is_none() {
                        let outcome = self.add_node(Shape::DrawnNode(place), Vec::new());
                        self.of_terms.insert(draw.outcome, outcome);
                    }
                }
            }
            parts.extend([self.values(&terms), self.add(Shape::Unordered, choices)]);
        }
        let own = self.add_node(Shape::Term(Form::Own), Vec::new());
        let update = |&(cell, value): &(CellId, Term<'t>)| {
            let cell = self.cell(cell, own);
            let value = self.operand(value, self.nodes.contains(&cell));
            self.add(Shape::Ordered, vec![cell, value])
        };
        let updates = rule.updates.iter().map(update).collect();
        parts.push(self.add(Shape::Unordered, updates));
        parts.push(self.values(&[rule.guard.value, rule.guard.fails, rule.fails]));
        self.add(Shape::Ordered, parts)
    }

    fn add(&mut self, shape: Shape, operands: Vec<Part>) -> Part {
        let normal = Normal::new(shape, operands);
        *self.places.entry(normal.clone()).or_insert_with(|| {
            self.forms.push(normal);
            Part(self.forms.len() - 1)
        })
    }

    fn add_node(&mut self, shape: Shape, operands: Vec<Part>) -> Part {
        let part = self.add(shape, operands);
        self.nodes.insert(part);
        part
    }

    /// Returns the normal form of an operand. Records a dependence on the numbering if a node is
    /// used as a number, or a number as a node.
    fn operand(&mut self, term: Term<'t>, wants_node: bool) -> Part {
        let part = self.normal(term);
        let fits = self.nodes.contains(&part) == wants_node || term.known() == Some(NONE);
        self.found.numbering |= !fits;
        part
    }

    /// Returns the normal forms of two terms that are compared or chosen between, and whether they
    /// are nodes.
    fn same_typed_pair(&mut self, two: [Term<'t>; 2]) -> ([Part; 2], bool) {
        let are_nodes = two.map(|term| self.normal(term)).iter().any(|it| self.nodes.contains(it));
        (two.map(|term| self.operand(term, are_nodes)), are_nodes)
    }

    fn neighbor(&mut self, node: Part, port: usize) -> Part {
        self.add_node(Shape::Term(Form::Fact(Fact::Neighbor(port))), vec![node])
    }

    fn cell(&mut self, cell: CellId, node: Part) -> Part {
        let layout = self.system.layout();
        match layout.port(cell) {
            Some(port) => {
                let operands = vec![node, self.neighbor(node, port)];
                self.stored(cell, Shape::Link(layout.variable_of(cell).first_cell), operands)
            }
            None => self.stored(cell, Shape::Term(Form::Cell(cell)), vec![node]),
        }
    }

    fn stored(&mut self, cell: CellId, shape: Shape, operands: Vec<Part>) -> Part {
        let variable = self.system.layout().variable_of(cell);
        match (variable.scalar == Scalar::Node, variable.coding) {
            (true, Coding::Plain) => return self.add_node(shape, operands),
            // A set or a list of nodes is coded by port numbers.
            (true, Coding::Set | Coding::List) => self.found.ports = true,
            (true, Coding::Optional) | (false, _) => {}
        }
        self.add(shape, operands)
    }

    /// If `term` is the port from a node to its neighbor, returns these two nodes.
    fn ends_of_port(&mut self, term: Term<'t>) -> Option<[Part; 2]> {
        let term = term.or_none();
        let operands = term.operands();
        (term.form() == Form::Fact(Fact::Port))
            .then(|| [0, 1].map(|end| self.operand(operands[end], true)))
    }

    fn normal(&mut self, term: Term<'t>) -> Part {
        if let Some(&known) = self.of_terms.get(&term) {
            return known;
        }
        let part = self.order_independent_form(term).unwrap_or_else(|| self.structurally(term));
        self.of_terms.insert(term, part);
        part
    }

    /// Returns the normal form of a term that uses the number of a node or a port, but whose value
    /// does not depend on that number. An example is `v[q]`, which looks up the port of `q`.
    fn order_independent_form(&mut self, term: Term<'t>) -> Option<Part> {
        let form = term.form();
        let operands = term.operands();
        if term.or_none() != term && self.ends_of_port(term).is_none() {
            return Some(self.normal(term.or_none())).filter(|part| self.nodes.contains(part));
        }
        if let Form::Link(first, _) = form {
            let [node, neighbor] = self.ends_of_port(operands[1])?;
            let is_its_port = node == self.normal(operands[0]);
            return is_its_port
                .then(|| self.stored(first, Shape::Link(first), vec![node, neighbor]));
        }
        let Form::Compare(Comparison::Equal | Comparison::NotEqual) = form else { return None };
        let port = operands[1].known()?;
        let [node, other] = self.ends_of_port(operands[0])?;
        let compared = match usize::try_from(port) {
            Ok(port) => vec![other, self.neighbor(node, port)],
            Err(_) => {
                let no = self.add(Shape::Term(Form::Known(0)), Vec::new());
                vec![self.add(Shape::AreNeighbors, vec![node, other]), no]
            }
        };
        Some(self.add(Shape::Term(form), compared))
    }

    fn structurally(&mut self, term: Term<'t>) -> Part {
        let form = term.form();
        let operands = term.operands();
        let mut all =
            |want_nodes| operands.iter().map(|&it| self.operand(it, want_nodes)).collect();
        let (operands, gives_node): (Vec<Part>, bool) = match form {
            Form::Known(_) | Form::Draw(_) => (Vec::new(), false),
            Form::Own => (Vec::new(), true),
            Form::Argument(_) => (Vec::new(), !term.is_boolean()),
            Form::Fact(fact) => {
                let operands = all(true);
                (operands, self.read_fact(fact))
            }
            Form::Cell(cell) => {
                let node = all(true)[0];
                return self.cell(cell, node);
            }
            Form::Link(first, _) => {
                self.found.ports = true;
                let operands = vec![self.operand(operands[0], true), self.normal(operands[1])];
                return self.stored(first, Shape::Term(form), operands);
            }
            Form::Compare(Comparison::Equal | Comparison::NotEqual) => {
                (self.same_typed_pair([operands[0], operands[1]]).0.into(), false)
            }
            Form::Choice => {
                let ([then, otherwise], are_nodes) =
                    self.same_typed_pair([operands[1], operands[2]]);
                (vec![self.normal(operands[0]), then, otherwise], are_nodes)
            }
            Form::Lookup(_)
            | Form::Not
            | Form::All
            | Form::Any
            | Form::Compare(_)
            | Form::Sum
            | Form::Calculate(_)
            | Form::Min
            | Form::Max => (all(false), false),
        };
        let add = if gives_node { Self::add_node } else { Self::add };
        add(self, Shape::Term(form), operands)
    }

    /// Records the order that `fact` depends on, and returns whether its value is a neighbor.
    fn read_fact(&mut self, fact: Fact) -> bool {
        match fact {
            Fact::Neighbor(_) => return true,
            Fact::Pred | Fact::Succ | Fact::Weight | Fact::Distance(Metric::Weight) => {
                self.found.numbering = true
            }
            Fact::Port => self.found.ports = true,
            Fact::Degree
            | Fact::Input(_)
            | Fact::Lowest(_)
            | Fact::Highest(_)
            | Fact::HighestCode(_)
            | Fact::Distance(Metric::Hops) => {}
        }
        false
    }

    pub fn dependence(mut self, parts: Vec<Part>) -> OrderDependence {
        let root = self.add(Shape::Ordered, parts);
        let network = self.system.network();
        let is_invariant_on_nodes = |to: &dyn Fn(usize) -> usize| {
            self.is_invariant(root, |normal| {
                let Shape::Term(Form::Argument(node)) = normal.shape else { return None };
                (node < network.len()).then(|| Form::Argument(to(node)))
            })
        };
        let owners: HashSet<Part> =
            self.forms.iter().filter_map(|normal| Some(as_neighbor(normal)?.0)).collect();
        let is_invariant_on_ports = |to: &dyn Fn(usize) -> usize| {
            owners.iter().all(|&owner| {
                self.is_invariant(root, |normal| {
                    let (_, port) = as_neighbor(normal).filter(|(node, _)| *node == owner)?;
                    Some(Form::Fact(Fact::Neighbor(to(port))))
                })
            })
        };
        OrderDependence {
            numbering: self.found.numbering
                || !under_every_permutation(network.len(), is_invariant_on_nodes),
            ports: self.found.ports
                || !under_every_permutation(network.max_degree(), is_invariant_on_ports),
        }
    }

    /// Returns whether `root` stays the same when each form is replaced by what `replace` returns
    /// for it.
    fn is_invariant(&self, root: Part, replace: impl Fn(&Normal) -> Option<Form>) -> bool {
        // The image of each form, or `None` if that image is not among the known forms.
        let mut images: Vec<Option<Part>> = Vec::with_capacity(self.forms.len());
        for (place, normal) in self.forms.iter().enumerate() {
            let form = replace(normal);
            let operands = normal.operands.iter();
            let is_same = form.is_none() && operands.clone().all(|&it| images[it.0] == Some(it));
            let image = || {
                let shape = form.map_or_else(|| normal.shape.clone(), Shape::Term);
                let operands = operands.map(|it| images[it.0]).collect::<Option<_>>()?;
                self.places.get(&Normal::new(shape, operands)).copied()
            };
            images.push(if is_same { Some(Part(place)) } else { image() });
        }
        images[root.0] == Some(root)
    }
}

/// If the form is a neighbor of a node, returns that node and the port.
fn as_neighbor(normal: &Normal) -> Option<(Part, usize)> {
    let Shape::Term(Form::Fact(Fact::Neighbor(port))) = normal.shape else { return None };
    Some((normal.operands[0], port))
}

fn under_every_permutation(count: usize, holds: impl Fn(&dyn Fn(usize) -> usize) -> bool) -> bool {
    let swap = |place: usize| if place < 2 { 1 - place } else { place };
    count < 2 || (holds(&swap) && holds(&|place| (place + 1) % count))
}
