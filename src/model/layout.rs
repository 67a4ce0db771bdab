//! Where each variable of each node lies in a configuration, and which values it can take.

use std::sync::Arc;

use super::domain::{Domain, Values};
use super::variable::{Coding, Variable};
use crate::lang::typed::{CellId, Value, VariableId};
use crate::network::{Network, Node};

/// Every node's cells, node after node.
pub type Configuration = Vec<Value>;

/// Every node has the same cells. So a variable of each link has as many as the highest degree,
/// and at a node with fewer links the spare ones never change.
#[derive(Clone, Debug)]
pub struct StateLayout {
    network: Arc<Network>,
    /// The declared variables, and then the toss if there is one.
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

    /// How many cells a variable takes.
    pub fn width(network: &Network, is_link: bool) -> usize {
        if is_link { network.max_degree().max(1) } else { 1 }
    }

    /// The same declared variables, with a toss of this name or without any.
    pub(super) fn with_toss(&self, name: Option<String>) -> Self {
        let has_toss = name.is_some();
        let toss = name.map(|name| Variable::boolean(name, CellId::new(self.declared_cells())));
        let variables = self.declared().iter().cloned().chain(toss).collect();
        Self { has_toss, ..Self::new(Arc::clone(&self.network), variables) }
    }

    #[inline]
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The algorithm's own variables, which are all but the toss.
    pub fn declared(&self) -> &[Variable] {
        &self.variables[..self.variables.len() - usize::from(self.has_toss)]
    }

    /// How many of a node's cells those take.
    pub fn declared_cells(&self) -> usize {
        self.stride() - usize::from(self.has_toss)
    }

    /// The cell in which the transformer keeps a node's last coin toss.
    #[inline]
    pub fn toss(&self) -> Option<CellId> {
        self.has_toss.then(|| CellId::new(self.stride() - 1))
    }

    /// How many cells each node has.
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

    /// For the cell of a link, its port.
    #[inline]
    pub fn port(&self, cell: CellId) -> Option<usize> {
        let variable = self.variable_of(cell);
        variable.is_link.then(|| cell.index() - variable.first_cell.index())
    }

    #[inline]
    fn is_spare(&self, node: Node, cell: CellId) -> bool {
        self.lacks_port(node, self.port(cell))
    }

    #[inline]
    fn lacks_port(&self, node: Node, port: Option<usize>) -> bool {
        port.is_some_and(|port| port >= self.network.ports(node).len())
    }

    /// The length of a configuration.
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

    /// Each node with each of its cells, in the order of a configuration.
    pub fn cells(&self) -> impl Iterator<Item = (Node, CellId)> {
        self.network.nodes().flat_map(|node| CellId::range(self.stride()).map(move |it| (node, it)))
    }

    /// The codes that a cell can hold.
    #[inline]
    pub fn domain(&self, node: Node, cell: CellId) -> Values<'_> {
        let codes = self.variable_of(cell).codes.at(&self.network, node);
        if self.is_spare(node, cell) { Values::Range(codes.get(0), codes.get(0)) } else { codes }
    }

    /// The codes that starts and faults give a cell: all of them, unless it is unbounded.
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

    /// `starts` at each node in turn, worked out once where the nodes agree.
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

    /// One node's cells.
    #[inline]
    pub fn values<'c>(&self, configuration: &'c [Value], node: Node) -> &'c [Value] {
        &configuration[self.first_cell(node)..][..self.stride()]
    }

    #[inline]
    pub fn values_mut<'c>(&self, configuration: &'c mut [Value], node: Node) -> &'c mut [Value] {
        &mut configuration[self.first_cell(node)..][..self.stride()]
    }

    /// Splits the cells of several nodes, such as a whole configuration, into those of each.
    #[inline]
    pub fn by_node<'c>(&self, cells: &'c [Value]) -> std::slice::Chunks<'c, Value> {
        cells.chunks(self.stride())
    }
}
