//! What a move writes: the cells of its own node, and those of its *partners*, the neighbors that it
//! assigns.

use super::layout::StateLayout;
use crate::lang::typed::Value;
use crate::network::Node;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Effect {
    /// The cells of the moving node.
    pub own: Vec<Value>,
    /// In node order.
    partners: Vec<Node>,
    /// All cells of the first partner, then all cells of the second, and so on.
    partner_cells: Vec<Value>,
}

impl Effect {
    /// Makes this the effect of a move that changes nothing at a node with these cells.
    #[inline(always)]
    pub fn reset(&mut self, before: &[Value]) {
        self.partners.clear();
        self.partner_cells.clear();
        self.own.resize(before.len(), 0);
        // For a single variable, an assignment is faster than the call that copies a slice.
        if let ([value], [old]) = (&mut self.own[..], before) {
            *value = *old;
        } else {
            self.own.copy_from_slice(before);
        }
    }

    #[inline(always)]
    pub fn has_partners(&self) -> bool {
        !self.partners.is_empty()
    }

    pub fn partners(&self) -> impl Iterator<Item = (Node, &[Value])> + Clone {
        self.partners.iter().copied().zip(self.partner_cells.chunks(self.own.len()))
    }

    #[inline]
    pub fn of_partner(&self, node: Node) -> Option<&[Value]> {
        let place = self.partners.binary_search(&node).ok()?;
        Some(&self.partner_cells[place * self.own.len()..][..self.own.len()])
    }

    /// Returns the cells of a partner. If it is a new one, they are those in `before`.
    pub(super) fn of_partner_mut(&mut self, node: Node, before: &[Value]) -> &mut [Value] {
        let place = self.partners.binary_search(&node).unwrap_or_else(|place| {
            self.partners.insert(place, node);
            self.partner_cells.extend_from_slice(before);
            self.partner_cells[place * before.len()..].rotate_right(before.len());
            place
        });
        &mut self.partner_cells[place * before.len()..][..before.len()]
    }

    /// Returns each written node with its new cells, the `mover` first.
    pub fn written(&self, mover: Node) -> impl Iterator<Item = (Node, &[Value])> + Clone {
        [(mover, &self.own[..])].into_iter().chain(self.partners())
    }

    pub fn apply(&self, mover: Node, layout: &StateLayout, configuration: &mut [Value]) {
        for (node, values) in self.written(mover) {
            layout.values_mut(configuration, node).copy_from_slice(values);
        }
    }
}

/// New cells for some distinct nodes, as one step or one edit writes them.
#[derive(Clone, Debug, Default)]
pub struct Writes {
    nodes: Vec<Node>,
    cells: Vec<Value>,
}

impl Writes {
    #[inline]
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.cells.clear();
    }

    #[inline]
    pub fn push(&mut self, node: Node, values: &[Value]) {
        self.nodes.push(node);
        self.cells.extend_from_slice(values);
    }

    #[inline]
    pub fn add(&mut self, mover: Node, effect: &Effect) {
        self.push(mover, &effect.own);
        if effect.has_partners() {
            self.nodes.extend_from_slice(&effect.partners);
            self.cells.extend_from_slice(&effect.partner_cells);
        }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Returns the cells of the node at this place in `nodes`.
    #[inline]
    pub fn cells(&self, place: usize, stride: usize) -> &[Value] {
        &self.cells[place * stride..][..stride]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.cells[..])
    }
}

impl<'a> FromIterator<(Node, &'a [Value])> for Writes {
    fn from_iter<I: IntoIterator<Item = (Node, &'a [Value])>>(items: I) -> Self {
        let mut writes = Self::default();
        items.into_iter().for_each(|(node, values)| writes.push(node, values));
        writes
    }
}
