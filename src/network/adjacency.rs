//! A list of nodes for each node, stored in one array.

use super::Node;

/// The list of node i is `items[starts[i]..starts[i + 1]]`.
#[derive(Debug)]
pub(super) struct Adjacency {
    starts: Vec<u32>,
    items: Vec<Node>,
}

impl Adjacency {
    /// Each pair is a node and an item of its list. The lists are sorted, and have no item twice.
    pub fn new(size: usize, mut pairs: Vec<(u32, u32)>) -> Self {
        pairs.sort_unstable();
        pairs.dedup();
        let mut starts = vec![0; size + 1];
        for &(node, _) in &pairs {
            starts[node as usize + 1] += 1;
        }
        for node in 0..size {
            starts[node + 1] += starts[node];
        }
        Self { starts, items: pairs.into_iter().map(|(_, item)| item.into()).collect() }
    }

    /// Returns the number of nodes.
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    pub fn longest(&self) -> usize {
        self.starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize).max().unwrap_or(0)
    }

    #[inline]
    pub fn of(&self, node: Node) -> &[Node] {
        &self.items[self.starts[node] as usize..self.starts[node.index() + 1] as usize]
    }

    pub fn of_mut(&mut self, node: Node) -> &mut [Node] {
        &mut self.items[self.starts[node] as usize..self.starts[node.index() + 1] as usize]
    }
}
