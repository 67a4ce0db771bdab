//! Puts a neighborhood into a small tree, on which the plain evaluator can run the rules.

use std::rc::Rc;

use hashbrown::HashMap;

use super::goal::Goal;
use crate::error::Result;
use crate::lang::typed::{CellId, NONE, Scalar, Value};
use crate::model::{Configuration, System, Variable};
use crate::network::{Network, Node, Orientation, Shape};
use crate::scenario::Template;

type Edges = Vec<(u32, u32)>;

pub fn network(edges: &[(u32, u32)]) -> Network {
    Network::connected(Shape::Other, edges.len() + 1, edges, Orientation::None)
}

/// Returns a tree that has a node of each degree from 1 to `max_degree`.
pub fn with_every_degree(max_degree: usize) -> Network {
    let mut edges = vec![(0, 1)];
    for degree in 2..=max_degree as u32 {
        let leaf = edges.len() as u32;
        edges.extend((1..degree).map(|child| (leaf, leaf + child)));
    }
    network(&edges)
}

/// The value of a variable, as far as it shows at one end of a link.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shown {
    /// A code, and the text of its value. A `per neighbor` variable shows its value for this link.
    Value(Value, String),
    /// A pointer that is `none`.
    Nowhere,
    Itself,
    AlongThisLink,
    AlongAnotherLink,
}

/// All that the other end of a link can know of a node.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct End {
    /// The degree, or 0 if no neighbor can learn it.
    pub degree: usize,
    /// One for each variable.
    pub values: Vec<Shown>,
    /// Whether the node has the lower identifier of the two. It is false if identifiers are never compared.
    pub is_lower: bool,
}

/// The algorithm on one tree.
pub struct Model {
    pub system: System,
    pub goal: Goal,
}

fn cell_of(variable: &Variable, port: usize) -> CellId {
    CellId::new(variable.first_cell.index() + if variable.is_link { port } else { 0 })
}

impl Model {
    /// Returns what a code in a variable of `node` shows at the link with this port.
    pub fn shown(&self, variable: &Variable, (node, port): (Node, usize), code: Value) -> Shown {
        match code {
            _ if variable.scalar != Scalar::Node => {
                Shown::Value(code, self.system.show_cell(node, cell_of(variable, port), code))
            }
            NONE => Shown::Nowhere,
            _ if code == Value::from(node) => Shown::Itself,
            _ if code == Value::from(self.system.network().ports(node)[port]) => {
                Shown::AlongThisLink
            }
            _ => Shown::AlongAnotherLink,
        }
    }

    /// Returns what the cells of `node` show at the link with this port.
    pub fn all_shown(&self, (node, port): (Node, usize), cells: &[Value]) -> Vec<Shown> {
        self.system
            .variables()
            .iter()
            .map(|it| self.shown(it, (node, port), cells[cell_of(it, port)]))
            .collect()
    }
}

/// A tree in which some ends of links are given. All other values are arbitrary.
#[derive(Default)]
pub struct Tree<'e> {
    pub edges: Edges,
    /// A node, its neighbor, and the node's end of that link.
    pub ends: Vec<(u32, u32, &'e End)>,
    /// The nodes of which only one end is given, each with the degree that it must get.
    pub rim: Vec<(u32, usize)>,
    /// The neighbors of the node in the middle, in port order.
    pub middle: (u32, Vec<u32>),
}

pub struct Models<'a> {
    template: &'a Template,
    /// The highest degree that each tree must have, if the algorithm reads it.
    max_degree: Option<usize>,
    known: HashMap<(Edges, Vec<u32>), Rc<Model>>,
}

impl<'a> Models<'a> {
    pub fn new(template: &'a Template, max_degree: Option<usize>) -> Self {
        Self { template, max_degree, known: HashMap::new() }
    }

    /// Returns `None` if no connected network with the highest degree that is wanted has this neighborhood.
    pub fn place(&mut self, tree: &Tree) -> Result<Option<(Rc<Model>, Configuration)>> {
        let mut edges = tree.edges.clone();
        let mut add_leaves = |node: u32, count: usize| {
            (0..count).for_each(|_| edges.push((node, edges.len() as u32 + 1)))
        };
        tree.rim.iter().for_each(|&(node, degree)| add_leaves(node, degree - 1));
        if let Some(wanted) =
            self.max_degree.filter(|&wanted| network(&edges).max_degree() < wanted)
        {
            if edges.len() == tree.edges.len() {
                return Ok(None);
            }
            let hub = edges.len() as u32;
            edges.extend((1..wanted as u32).map(|leaf| (hub, hub + leaf)));
        }
        let key = (edges, tree.middle.1.clone());
        if !self.known.contains_key(&key) {
            let mut network = network(&key.0);
            network.reorder_ports(
                Node::new(tree.middle.0 as usize),
                &Vec::from_iter(key.1.iter().map(|&it| Node::new(it as usize))),
            );
            let system = self.template.system_on(network)?;
            // A strict system fails if the order of the ports could make this one fail.
            self.known.insert(
                key.clone(),
                Model { goal: Goal::of(&system)?, system: system.into_strict() }.into(),
            );
        }
        let model = Rc::clone(&self.known[&key]);
        let configuration = configuration(&model.system, tree);
        Ok(Some((model, configuration)))
    }
}

fn configuration(system: &System, tree: &Tree) -> Configuration {
    let layout = system.layout();
    let mut cells: Configuration =
        layout.cells().map(|(node, cell)| layout.domain(node, cell).get(0)).collect();
    for &(number, other, end) in &tree.ends {
        let [node, other] = [number, other].map(|it| Node::new(it as usize));
        let ports = system.network().ports(node);
        let port = ports.iter().position(|&it| it == other).unwrap_or_default();
        let is_on_rim = tree.rim.iter().any(|&(it, _)| it == number);
        for (variable, shown) in system.variables().iter().zip(&end.values) {
            cells[layout.place(node, cell_of(variable, port))] = match shown {
                Shown::Value(code, _) => *code,
                Shown::Nowhere => NONE,
                Shown::Itself => node.into(),
                Shown::AlongThisLink => other.into(),
                Shown::AlongAnotherLink if is_on_rim => ports[usize::from(port == 0)].into(),
                // The end of that other link sets the pointer.
                Shown::AlongAnotherLink => continue,
            };
        }
    }
    cells
}
