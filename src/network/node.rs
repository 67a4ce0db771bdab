//! The index of a node.

use std::fmt;

use crate::index::index_type;
use crate::lang::typed::Value;

index_type! {
    /// The index of a node in node order.
    Node(u32)
}

impl Node {
    /// Returns the node that a pointer points to, or `None` for `none`.
    #[inline(always)]
    pub fn pointed_to(pointer: Value) -> Option<Self> {
        pointer.try_into().ok().map(Self)
    }

    /// Returns the node that a pointer points to. The pointer must not be `none`.
    #[inline(always)]
    pub fn from_value(pointer: Value) -> Self {
        Self(pointer as u32)
    }
}

/// Converts a node to the value that points to it.
impl From<Node> for Value {
    #[inline(always)]
    fn from(node: Node) -> Self {
        node.0.into()
    }
}

/// Converts a node's number in a list of edges.
impl From<u32> for Node {
    #[inline(always)]
    fn from(number: u32) -> Self {
        Self(number)
    }
}

/// Prints the node's index. `Network::name` gives its name.
impl fmt::Display for Node {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
