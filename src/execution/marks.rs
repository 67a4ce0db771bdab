//! A set of nodes that can be filled in any order and is read out in node order.

use crate::network::Node;

const WORD: usize = u64::BITS as usize;

/// A bit set whose filling and emptying take time in proportion to the marked nodes, not to the
/// size of the network.
#[derive(Clone, Debug, Default)]
pub(super) struct MarkedNodes {
    words: Vec<u64>,
    /// The indexes of the nonzero words.
    used: Vec<usize>,
}

impl MarkedNodes {
    #[inline]
    pub fn mark(&mut self, node: Node) {
        let place = node.index() / WORD;
        if place >= self.words.len() {
            self.words.resize(place + 1, 0);
        }
        if self.words[place] == 0 {
            self.used.push(place);
        }
        self.words[place] |= 1 << (node.index() % WORD);
    }

    /// Replaces the contents of `nodes` by the marked nodes, in order, and empties this set.
    pub fn move_into(&mut self, nodes: &mut Vec<Node>) {
        nodes.clear();
        self.used.sort_unstable();
        for place in self.used.drain(..) {
            let mut word = std::mem::take(&mut self.words[place]);
            while word != 0 {
                nodes.push(Node::new(place * WORD + word.trailing_zeros() as usize));
                word &= word - 1;
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }
}
