//! Whether an execution inside the legitimate set can starve a node: keep it, for ever, from
//! meeting `infinitely_often`.

use fixedbitset::FixedBitSet;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::NodeFiltered;

use super::components::Components;
use super::path::Path;
use super::space::{Cursor, Index};
use crate::error::Result;
use crate::model::{Evaluator, Expr, Scratch};
use crate::network::Node;

/// With more steps than this inside the legitimate set, they are listed anew for each node.
/// Tests keep few, so that small cases come to both ways.
const MAX_KEPT_STEPS: usize = if cfg!(test) { 24 } else { 1 << 22 };

#[derive(Clone, Debug)]
pub struct Starvation {
    pub node: Node,
    /// A loop in which the node is never served.
    pub path: Path,
}

/// For a legitimate set that no step leaves, and in whose terminal configurations all are served.
pub struct Service {
    legitimate: Vec<Index>,
    /// The nodes that may be starved, each with the places in `legitimate` where it is not served.
    suspects: Vec<(Node, FixedBitSet)>,
}

impl Service {
    pub fn new(cursor: &mut Cursor, wanted: &Expr) -> Result<Self> {
        let space = cursor.space;
        let mut scratch = Scratch::default();
        let legitimate: Vec<Index> = space.legitimate.ones().map(|index| index as Index).collect();
        let nodes = space.system().network().nodes();
        let mut suspects: Vec<_> =
            nodes.map(|node| (node, FixedBitSet::with_capacity(legitimate.len()))).collect();
        cursor.progress.begin("finding where each node is served", legitimate.len() as u64);
        for (place, &index) in legitimate.iter().enumerate() {
            let configuration = space.configuration(index);
            let mut evaluator = Evaluator::new(space.system(), &configuration, &mut scratch);
            for (node, unserved) in &mut suspects {
                unserved.set(place, evaluator.value_at(wanted, *node)? == 0);
            }
            cursor.progress.advance(1)?;
        }
        if let Some(steps) = steps_among(cursor, &legitimate)? {
            suspects.retain(|(_, unserved)| {
                let is_kept = |place: NodeIndex| unserved.contains(place.index());
                cursor.progress.is_cancelled()
                    || toposort(&NodeFiltered::from_fn(&steps, is_kept), None).is_err()
            });
        }
        Ok(Self { legitimate, suspects })
    }

    /// The last node for which `find_loop` finds a loop among the components where it is not served.
    pub fn starvation(
        &self,
        cursor: &mut Cursor,
        find_loop: impl Fn(&mut Cursor, &Components) -> Result<Option<Path>>,
    ) -> Result<Option<Starvation>> {
        if self.suspects.is_empty() {
            return Ok(None);
        }
        let mut components = Components::new(cursor, |_| false)?;
        for (node, unserved) in self.suspects.iter().rev() {
            let kept = unserved.ones().map(|place| self.legitimate[place]).collect();
            components.restrict_to(cursor, kept)?;
            if let Some(path) = find_loop(cursor, &components)? {
                return Ok(Some(Starvation { node: *node, path }));
            }
        }
        Ok(None)
    }
}

/// The steps between the sorted `members`, by their places, unless there are too many to keep.
fn steps_among(cursor: &mut Cursor, members: &[Index]) -> Result<Option<DiGraph<(), ()>>> {
    if members.len() > MAX_KEPT_STEPS {
        return Ok(None);
    }
    let mut graph = DiGraph::new();
    members.iter().for_each(|_| _ = graph.add_node(()));
    for (place, &index) in members.iter().enumerate() {
        for target in cursor.successors(index)?.iter().flat_map(|it| members.binary_search(it)) {
            graph.add_edge(NodeIndex::new(place), NodeIndex::new(target), ());
        }
        if graph.edge_count() > MAX_KEPT_STEPS {
            return Ok(None);
        }
    }
    Ok(Some(graph))
}
