//! Enumerates the graphs of a class and a size, up to isomorphism.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::small::{Canonical, SmallGraph, members};
use crate::error::Result;
use crate::parallel;
use crate::progress::Progress;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GraphClass {
    Trees,
    Connected,
    /// Connected or not.
    All,
    /// The strongly connected directed graphs.
    Digraphs,
}

impl GraphClass {
    /// Returns the largest supported size. The next sizes have 48,629 trees, 11,716,571
    /// connected graphs, and 1,047,008 directed ones.
    pub fn most_nodes(self) -> usize {
        match self {
            Self::Trees => 16,
            Self::Connected | Self::All => 9,
            Self::Digraphs => 5,
        }
    }

    /// Returns one graph of each isomorphism class with this many nodes. Every tree or connected
    /// graph has a node whose removal leaves it connected, so adding a node to the smaller graphs
    /// in every way finds them all.
    pub fn all(self, nodes: usize, progress: &Progress) -> Result<Vec<Canonical>> {
        if self == Self::Digraphs {
            let all = digraphs(nodes, progress)?.into_iter();
            return Ok(all.filter(|it| it.graph.is_strongly_connected()).collect());
        } else if nodes <= 1 {
            return Ok(vec![SmallGraph(vec![0]).canonical()?]);
        }
        let last = nodes - 1;
        let neighborhoods: Vec<u32> = match self {
            Self::Trees => (0..last).map(|node| 1 << node).collect(),
            Self::Connected => (1..1 << last).collect(),
            Self::All | Self::Digraphs => (0..1 << last).collect(),
        };
        let smaller = self.all(last, progress)?;
        distinct(smaller.len(), &|number| {
            let grown = |&neighbors: &u32| {
                let mut graph = SmallGraph([&smaller[number].graph.0[..], &[0]].concat());
                members(neighbors).for_each(|other| graph.join(other, last));
                progress.proceed().and_then(|()| graph.canonical())
            };
            neighborhoods.iter().map(grown).collect()
        })
    }
}

/// Returns one directed graph of each isomorphism class, whether it is connected or not.
fn digraphs(nodes: usize, progress: &Progress) -> Result<Vec<Canonical>> {
    let Some(last) = nodes.checked_sub(1).filter(|&last| last > 0) else {
        return GraphClass::All.all(1, progress);
    };
    let mut grown = Vec::new();
    for smaller in digraphs(last, progress)? {
        progress.proceed()?;
        for both in 0..1u32 << (2 * last) {
            let mut graph = SmallGraph([&smaller.graph.0[..], &[both >> last]].concat());
            members(both % (1 << last)).for_each(|reader| graph.0[reader] |= 1 << last);
            grown.push(graph);
        }
    }
    distinct_among(&grown)
}

/// Returns one graph of each isomorphism class, sorted by the number of edges.
pub fn distinct_among(graphs: &[SmallGraph]) -> Result<Vec<Canonical>> {
    let batches = Vec::from_iter(graphs.chunks(64));
    distinct(batches.len(), &|number| batches[number].iter().map(SmallGraph::canonical).collect())
}

/// Removes the duplicates among the graphs of all batches, and sorts the rest by their number of edges.
fn distinct(
    batches: usize,
    batch: &(dyn Fn(usize) -> Result<Vec<Canonical>> + Sync),
) -> Result<Vec<Canonical>> {
    let all = Mutex::new(BTreeSet::new());
    let add = |number| {
        let graphs = batch(number)?;
        let mut all = all.lock().unwrap_or_else(PoisonError::into_inner);
        graphs.into_iter().for_each(|graph| _ = all.insert((graph.graph.edge_count(), graph)));
        Ok(())
    };
    parallel::map(batches, add).into_iter().collect::<Result<()>>()?;
    let all = all.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(all.into_iter().map(|(_, graph)| graph).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The counts are sequences A000055, A000272, A001349 and A001187 of the OEIS.
    #[test]
    fn classes_and_numberings_are_as_many_as_is_known() {
        let count = |class: GraphClass, nodes| {
            let all = class.all(nodes, &Progress::default()).unwrap();
            (all.len(), all.iter().map(Canonical::numberings).sum::<u128>())
        };
        assert_eq!(
            [4, 7, 11].map(|n| count(GraphClass::Trees, n)),
            [(2, 16), (11, 16_807), (235, 11u128.pow(9))]
        );
        assert_eq!(
            [1, 4, 7].map(|n| count(GraphClass::Connected, n)),
            [(1, 1), (6, 38), (853, 1_866_256)]
        );
    }

    #[test]
    fn each_numbering_has_the_canonical_form_of_its_class() {
        for class in GraphClass::Connected.all(5, &Progress::default()).unwrap() {
            let numberings = class.graph.numberings();
            assert_eq!(numberings.len() as u128, class.numberings());
            assert!(numberings.iter().all(|it| it.canonical().unwrap() == class));
        }
    }
}
