//! Checks whether an execution inside the legitimate set can *starve* a node, that is, keep the
//! node from ever meeting `infinitely_often` again. A node that meets it is *served*.

use fixedbitset::FixedBitSet;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::NodeFiltered;

use super::path::Path;
use crate::check::space::components::Components;
use crate::check::space::{Cursor, Index};
use crate::error::Result;
use crate::model::{Evaluator, Expr, Scratch};
use crate::network::Node;

#[derive(Clone, Debug)]
pub struct Starvation {
    pub node: Node,
    /// A loop in which the node is never served.
    pub path: Path,
}

/// Where each node is not served. It requires that no step leaves the legitimate set, and that
/// every node is served in each terminal legitimate configuration.
pub struct Service {
    legitimate: Vec<Index>,
    /// The nodes that may be starved, each with the positions in `legitimate` at which it is not
    /// served.
    candidates: Vec<(Node, FixedBitSet)>,
}

impl Service {
    pub fn new(cursor: &mut Cursor, wanted: &Expr) -> Result<Self> {
        let space = cursor.space;
        let mut scratch = Scratch::default();
        let legitimate: Vec<Index> = space.legitimate.ones().map(|index| index as Index).collect();
        let nodes = space.system().network().nodes();
        let mut candidates: Vec<_> =
            nodes.map(|node| (node, FixedBitSet::with_capacity(legitimate.len()))).collect();
        cursor.progress.begin("finding where each node is served", legitimate.len() as u64);
        for (place, &index) in legitimate.iter().enumerate() {
            let configuration = space.configuration(index);
            let mut evaluator = Evaluator::new(space.system(), &configuration, &mut scratch);
            for (node, unserved) in &mut candidates {
                unserved.set(place, evaluator.value_at(wanted, *node)? == 0);
            }
            cursor.progress.advance(1)?;
        }
        if let Some(steps) = steps_among(cursor, &legitimate)? {
            candidates.retain(|(_, unserved)| {
                let is_kept = |place: NodeIndex| unserved.contains(place.index());
                cursor.progress.is_cancelled()
                    || toposort(&NodeFiltered::from_fn(&steps, is_kept), None).is_err()
            });
        }
        Ok(Self { legitimate, candidates })
    }

    /// Returns the last node for which `find_loop` finds a loop among the configurations in which
    /// that node is not served.
    pub fn starvation(
        &self,
        cursor: &mut Cursor,
        find_loop: impl Fn(&mut Cursor, &Components) -> Result<Option<Path>>,
    ) -> Result<Option<Starvation>> {
        if self.candidates.is_empty() {
            return Ok(None);
        }
        let mut components = Components::new(cursor, |_| false)?;
        for (node, unserved) in self.candidates.iter().rev() {
            let kept = unserved.ones().map(|place| self.legitimate[place]).collect();
            components.restrict_to(cursor, kept)?;
            if let Some(path) = find_loop(cursor, &components)? {
                return Ok(Some(Starvation { node: *node, path }));
            }
        }
        Ok(None)
    }
}

/// Returns the graph of the steps between the sorted `members`, whose vertices are their positions.
/// Returns `None` if there are too many steps to keep.
fn steps_among(cursor: &mut Cursor, members: &[Index]) -> Result<Option<DiGraph<(), ()>>> {
    let most = cursor.space.thresholds.kept_legitimate_steps;
    if members.len() > most {
        return Ok(None);
    }
    let mut graph = DiGraph::new();
    members.iter().for_each(|_| _ = graph.add_node(()));
    for (place, &index) in members.iter().enumerate() {
        for target in cursor.successors(index)?.iter().flat_map(|it| members.binary_search(it)) {
            graph.add_edge(NodeIndex::new(place), NodeIndex::new(target), ());
        }
        if graph.edge_count() > most {
            return Ok(None);
        }
    }
    Ok(Some(graph))
}
