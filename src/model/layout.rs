//! Says where each variable of each node is stored in a configuration, and which values it can
//! take.

use std::sync::Arc;

use super::domain::{Domain, Values};
use super::variable::{Coding, Variable};
use crate::lang::typed::{CellId, Value, VariableId};
use crate::network::{Network, Node};

/// The cells of all nodes, in node order.
pub type Configuration = Vec<Value>;

/// The layout of a configuration. Every node has the same number of cells, so a `per neighbor`
/// variable has as many cells as the maximum degree. At a node with fewer links, the *spare* cells
/// never change.
#[derive(Clone, Debug)]
pub struct StateLayout {
    network: Arc<Network>,
    /// The declared variables, followed by the transformer's toss if there is one.
    variables: Arc<[Variable]>,
    /// For each cell of a node, its variable.
    owners: Arc<[VariableId]>,
    has_toss: bool,
}

impl StateLayout {
    pub(super) fn new(network: Arc<Network>, variables: Vec<Variable>) -> Self {
        let cells = |(id, variable): (VariableId, &Variable)| {
            std::iter::repeat_n(id, Self::width(&network, variable.is_link))
        };
        let owners = VariableId::enumerate(&variables).flat_map(cells).collect();
        Self { network, variables: variables.into(), owners, has_toss: false }
    }

    /// Returns the number of cells that a variable takes at each node.
    pub fn width(network: &Network, is_link: bool) -> usize {
        if is_link { network.max_degree().max(1) } else { 1 }
    }

    /// Returns the layout with the same declared variables, and with a toss variable if `name` is
    /// given.
    pub(super) fn with_toss(&self, name: Option<String>) -> Self {
        let has_toss = name.is_some();
        let toss = name.map(|name| Variable::boolean(name, CellId::new(self.declared_cells())));
        let variables = self.declared().iter().cloned().chain(toss).collect();
        Self { has_toss, ..Self::new(Arc::clone(&self.network), variables) }
    }

    /// Returns the layout in which each unbounded variable has its starting values as its domain.
    pub(super) fn over_starts(&self) -> Option<Self> {
        let bounded = |variable: &Variable| match variable.starts.clone() {
            None => Some(variable.clone()),
            Some(codes) => (variable.coding == Coding::Plain).then(|| Variable {
                items: codes.clone(),
                codes,
                starts: None,
                ..variable.clone()
            }),
        };
        Some(Self {
            variables: self.variables.iter().map(bounded).collect::<Option<_>>()?,
            ..self.clone()
        })
    }

    #[inline]
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Returns the algorithm's own variables, without the transformer's toss.
    pub fn declared(&self) -> &[Variable] {
        &self.variables[..self.variables.len() - usize::from(self.has_toss)]
    }

    /// Returns the number of cells that the declared variables take at each node.
    pub fn declared_cells(&self) -> usize {
        self.stride() - usize::from(self.has_toss)
    }

    /// Returns the cell in which the transformer keeps a node's last coin toss.
    #[inline]
    pub fn toss(&self) -> Option<CellId> {
        self.has_toss.then(|| CellId::new(self.stride() - 1))
    }

    /// Returns the number of cells of each node.
    #[inline]
    pub fn stride(&self) -> usize {
        self.owners.len()
    }

    #[inline]
    pub fn owner(&self, cell: CellId) -> VariableId {
        self.owners[cell]
    }

    #[inline]
    pub fn variable_of(&self, cell: CellId) -> &Variable {
        &self.variables[self.owners[cell]]
    }

    /// Returns the port of a cell that belongs to a `per neighbor` variable.
    #[inline]
    pub fn port(&self, cell: CellId) -> Option<usize> {
        let variable = self.variable_of(cell);
        variable.is_link.then(|| cell.index() - variable.first_cell.index())
    }

    #[inline]
    pub(super) fn is_spare(&self, node: Node, cell: CellId) -> bool {
        self.lacks_port(node, self.port(cell))
    }

    #[inline]
    fn lacks_port(&self, node: Node, port: Option<usize>) -> bool {
        port.is_some_and(|port| port >= self.network.ports(node).len())
    }

    /// Returns the length of a configuration.
    pub fn cell_count(&self) -> usize {
        self.network.len() * self.stride()
    }

    #[inline]
    pub fn first_cell(&self, node: Node) -> usize {
        node.index() * self.stride()
    }

    #[inline]
    pub fn place(&self, node: Node, cell: CellId) -> usize {
        self.first_cell(node) + cell.index()
    }

    /// Returns every pair of a node and a cell, in the order of a configuration.
    pub fn cells(&self) -> impl Iterator<Item = (Node, CellId)> {
        self.network.nodes().flat_map(|node| CellId::range(self.stride()).map(move |it| (node, it)))
    }

    /// Returns the codes that a cell can hold.
    #[inline]
    pub fn domain(&self, node: Node, cell: CellId) -> Values<'_> {
        let codes = self.variable_of(cell).codes.at(&self.network, node);
        if self.is_spare(node, cell) { Values::Range(codes.get(0), codes.get(0)) } else { codes }
    }

    /// Returns the codes that a cell can have at the start or after a fault. That is the whole
    /// domain, unless the variable is unbounded.
    #[inline]
    pub fn starts(&self, node: Node, cell: CellId) -> Values<'_> {
        let variable = self.variable_of(cell);
        let codes = self.domain(node, cell);
        let starts = variable.starts.as_ref().filter(|_| !self.is_spare(node, cell));
        match starts.map(|starts| starts.at(&self.network, node)) {
            Some(Values::Range(low, high)) if variable.coding == Coding::Optional => {
                Values::RangeAnd(low, high, codes.get(0))
            }
            starts => starts.unwrap_or(codes),
        }
    }

    /// Returns about how many configurations can be a start.
    pub fn start_count(&self) -> f64 {
        self.cells().map(|(node, cell)| self.starts(node, cell).len() as f64).product()
    }

    /// Returns `starts` for each node in order. If the domain is the same at all nodes, it is
    /// computed only once.
    #[inline]
    pub fn starts_by_node(&self, cell: CellId) -> impl Iterator<Item = Values<'_>> {
        let variable = self.variable_of(cell);
        let port = self.port(cell);
        let is_common = |domain: &Domain| matches!(domain, Domain::Range(..) | Domain::Listed(_));
        let is_common = is_common(&variable.codes) && variable.starts.iter().all(is_common);
        let is_spare = move |node| self.lacks_port(node, port);
        let common = [false, true].map(|spare| {
            let example =
                self.network.nodes().take_while(|_| is_common).find(|&it| is_spare(it) == spare);
            example.map(|node| self.starts(node, cell))
        });
        let starts = move |node| match is_common || port.is_some() || variable.starts.is_some() {
            true => common[usize::from(is_spare(node))].unwrap_or_else(|| self.starts(node, cell)),
            false => variable.codes.at(&self.network, node),
        };
        self.network.nodes().map(starts)
    }

    /// Returns the cells of one node.
    #[inline]
    pub fn values<'c>(&self, configuration: &'c [Value], node: Node) -> &'c [Value] {
        &configuration[self.first_cell(node)..][..self.stride()]
    }

    #[inline]
    pub fn values_mut<'c>(&self, configuration: &'c mut [Value], node: Node) -> &'c mut [Value] {
        &mut configuration[self.first_cell(node)..][..self.stride()]
    }

    /// Splits the cells of several nodes, such as a whole configuration, into one slice for each
    /// node.
    #[inline]
    pub fn by_node<'c>(&self, cells: &'c [Value]) -> std::slice::Chunks<'c, Value> {
        cells.chunks(self.stride())
    }
}
