//! The product of a space with the nodes that the current round awaits. A step has a weight if it
//! ends a round, or if it converges and so ends the last round early.
//!
//! Vertex 0 stands for all legitimate configurations. An illegitimate configuration has one vertex for
//! each non-empty set of its enabled nodes. If p1 and p4 are enabled, these are {p1}, {p4} and
//! {p1, p4}, in this order. A round begins at the last of them.

use crate::check::limits::Budget;
use crate::check::space::{
    Cursor, Distribution, Edges, Graph, Index, MAX_CONFIGURATIONS, Size, Space,
};
use crate::error::{Error, Result, Stop};
use crate::network::Node;
use crate::progress::Progress;

/// A set of nodes, as bits.
pub type Nodes = u64;

pub fn set_of(nodes: impl Iterator<Item = Node>) -> Nodes {
    nodes.map(|node| 1 << node.index()).sum()
}

pub fn require_few_nodes(space: &Space) -> Result<()> {
    if space.system().network().len() <= Nodes::BITS as usize {
        return Ok(());
    }
    Err(Error::limit("rounds are counted on at most 64 nodes")
        .help("for a lower bound, use `stabex hunt --aim rounds`"))
}

/// Returns each node of a set as a set of its own, from the lowest up.
fn singletons(set: Nodes) -> impl Iterator<Item = Nodes> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest & rest.wrapping_neg())
}

pub struct ByRounds<'a> {
    space: &'a Space,
    /// The enabled nodes of each configuration. A legitimate one counts as having none.
    enabled: Vec<Nodes>,
    /// For each configuration, the vertex just before its own, and at the end the last vertex.
    offsets: Vec<Index>,
    edges: f64,
    /// The weight of one round.
    pub unit: f64,
}

impl<'a> ByRounds<'a> {
    /// The space must have no deadlock. `most_steps` bounds the expected steps from any configuration.
    ///
    /// Steps inside a round weigh nothing, so an error of ε in each equation may add up to ε times the
    /// expected steps. A round therefore weighs at least `most_steps`. Every value is then at least that
    /// large, and ε bounds the relative error, as it does where each step weighs 1.
    pub fn new(
        space: &'a Space,
        most_steps: f64,
        budget: Budget,
        progress: &Progress,
    ) -> Result<Self> {
        require_few_nodes(space)?;
        let pieces =
            space.in_parallel("listing the enabled nodes", progress, |cursor, indexes| {
                let mut enabled = vec![0; indexes.len()];
                let mut edges = 0.0;
                for (place, index) in
                    indexes.enumerate().filter(|&(_, it)| !space.is_legitimate(it))
                {
                    let moves = cursor.enabled_moves(index)?;
                    enabled[place] = set_of(moves.enabled.iter().copied());
                    edges +=
                        moves.count_steps(space.daemon) * 2f64.powi(moves.enabled.len() as i32);
                }
                Ok((enabled, edges))
            })?;
        let edges = pieces.iter().map(|(_, edges)| edges).sum();
        let enabled: Vec<Nodes> = pieces.into_iter().flat_map(|(enabled, _)| enabled).collect();
        let subsets = |set: &Nodes| 2f64.powi(set.count_ones() as i32) - 1.0;
        let vertices = 1.0 + enabled.iter().map(subsets).sum::<f64>();
        let in_product = |error: Error| {
            error.note("a configuration counts once for each set of its enabled nodes that a round may await")
        };
        if vertices > MAX_CONFIGURATIONS as f64 {
            let message = "there are too many sets of nodes that a round may await";
            return Err(Error::stopped(Stop::Size, message)
                .help("make the instance smaller, or sample rounds with `stabex campaign`"));
        }
        budget
            .require_memory(vertices as usize)
            .and_then(|()| budget.require_steps(edges))
            .map_err(in_product)?;
        let mut offsets = vec![0];
        for (place, set) in enabled.iter().enumerate() {
            offsets.push(offsets[place] + subsets(set) as Index);
        }
        let unit = (most_steps.max(1.0).log2().floor() + 2.0).exp2();
        Ok(Self { space, enabled, offsets, edges, unit })
    }

    /// Returns the vertex at which a round begins in a configuration.
    pub fn beginning(&self, index: Index) -> Index {
        if self.enabled[index as usize] == 0 { 0 } else { self.offsets[index as usize + 1] }
    }

    /// `awaited` must be a non-empty set of nodes that are enabled in the configuration.
    fn vertex(&self, index: Index, awaited: Nodes) -> Index {
        let enabled = self.enabled[index as usize];
        let bit = |node: Nodes| 1 << (enabled & (node - 1)).count_ones();
        self.offsets[index as usize] + singletons(awaited).map(bit).sum::<Index>()
    }

    /// The inverse of `vertex`.
    fn pair(&self, vertex: Index) -> (Index, Nodes) {
        let index = self.offsets.partition_point(|&offset| offset < vertex) - 1;
        let bits = vertex - self.offsets[index];
        let awaited =
            singletons(self.enabled[index]).enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
        (index as Index, awaited.map(|(_, node)| node).sum())
    }
}

impl Graph for ByRounds<'_> {
    fn size(&self) -> Size {
        let vertices = 1 + self.offsets[self.enabled.len()] as usize;
        Size { vertices, edges: self.edges, ..self.space.size() }
    }

    fn edges<'a>(&'a self, progress: &'a Progress) -> Box<dyn Edges<'a> + Send + 'a> {
        let cursor = Cursor::new(self.space, progress);
        Box::new(Steps {
            graph: self,
            cursor,
            listed: None,
            steps: Vec::new(),
            targets: Vec::new(),
            chances: Vec::new(),
        })
    }
}

struct Steps<'a> {
    graph: &'a ByRounds<'a>,
    cursor: Cursor<'a>,
    /// The configuration that `steps` and `chances` are about. Its vertices share them.
    listed: Option<Index>,
    /// The target and the movers of each step.
    steps: Vec<(Index, Nodes)>,
    chances: Vec<f64>,
    targets: Vec<Index>,
}

impl<'a> Edges<'a> for Steps<'a> {
    fn graph(&self) -> &'a dyn Graph {
        self.graph
    }

    fn progress(&self) -> &'a Progress {
        self.cursor.progress
    }

    fn distribution(&mut self, vertex: Index) -> Result<Distribution<'_>> {
        let Self { graph, cursor, listed, steps, chances, targets } = self;
        let (index, awaited) = graph.pair(vertex);
        if listed.take() != Some(index) {
            steps.clear();
            chances.clear();
            cursor.for_each_step(index, |target, step| {
                steps.push((target, set_of(step.picks.iter().map(|pick| pick.node))));
                chances.push(step.daemon_chance * step.coin_chance);
            })?;
        }
        *listed = Some(index);
        targets.clear();
        let mut ending = 0.0;
        for (place, &(target, movers)) in steps.iter().enumerate() {
            targets.push(match awaited & !movers & graph.enabled[target as usize] {
                0 => {
                    ending += chances[place];
                    graph.beginning(target)
                }
                rest => graph.vertex(target, rest),
            });
        }
        Ok(Distribution { targets, chances, weight: ending * graph.unit })
    }
}
