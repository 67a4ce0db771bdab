//! The values that a variable or a cell can take at each node.

use std::hint::select_unpredictable;
use std::sync::Arc;

use crate::lang::typed::{NONE, Value};
use crate::network::{Network, Node};

#[derive(Clone, Debug)]
pub enum Domain {
    /// A range that includes both ends. Booleans are `0..1`.
    Range(Value, Value),
    RangePerNode(Arc<[(Value, Value)]>),
    Listed(Vec<Value>),
    Neighbor {
        or_self: bool,
        or_none: bool,
    },
}

impl Domain {
    /// Builds a domain from the bounds at each node.
    pub(super) fn ranges(ends: Vec<(Value, Value)>) -> Self {
        match ends.iter().all(|each| *each == ends[0]) {
            true => Self::Range(ends[0].0, ends[0].1),
            false => Self::RangePerNode(ends.into()),
        }
    }

    #[inline(always)]
    pub fn at<'a>(&'a self, network: &'a Network, node: Node) -> Values<'a> {
        match *self {
            Self::Range(low, high) => Values::Range(low, high),
            Self::RangePerNode(ref bounds) => Values::Range(bounds[node].0, bounds[node].1),
            Self::Listed(ref values) => Values::Listed(values),
            Self::Neighbor { or_self, or_none } => Values::Pointers {
                ports: network.ports(node),
                own: or_self.then_some(node),
                or_none,
            },
        }
    }
}

/// A finite sequence of values.
#[derive(Clone, Copy, Debug)]
pub enum Values<'a> {
    Range(Value, Value),
    /// A range, followed by one value that is outside the range.
    RangeAnd(Value, Value, Value),
    Listed(&'a [Value]),
    /// The neighbors in port order, then the node itself if `own` is set, then `none` if `or_none`
    /// is set.
    Pointers {
        ports: &'a [Node],
        own: Option<Node>,
        or_none: bool,
    },
}

impl<'a> Values<'a> {
    pub fn neighbors(network: &'a Network, node: Node) -> Self {
        Self::Pointers { ports: network.ports(node), own: None, or_none: false }
    }

    /// Returns the number of values, or `u64::MAX` for the range of all 2^64 integers.
    #[inline]
    pub fn len(self) -> u64 {
        match self {
            Self::Range(low, high) if low > high => 0,
            Self::Range(low, high) => high.abs_diff(low).saturating_add(1),
            Self::RangeAnd(low, high, _) => high.abs_diff(low) + 2,
            Self::Listed(values) => values.len() as u64,
            Self::Pointers { ports, own, or_none } => {
                ports.len() as u64 + u64::from(own.is_some()) + u64::from(or_none)
            }
        }
    }

    #[inline]
    pub fn get(self, index: u64) -> Value {
        match self {
            Self::RangeAnd(.., last) if index + 1 == self.len() => last,
            Self::Range(low, _) | Self::RangeAnd(low, ..) => low.wrapping_add_unsigned(index),
            Self::Listed(values) => values[index as usize],
            Self::Pointers { ports, own, .. } => {
                // The index is often random, so a branch on it would be mispredicted.
                let index = index as usize;
                let last = ports.len().saturating_sub(1);
                let neighbor = ports.get(index.min(last)).map_or(NONE, |&it| it.into());
                let other =
                    select_unpredictable(index == ports.len(), own.map_or(NONE, Value::from), NONE);
                select_unpredictable(index < ports.len(), neighbor, other)
            }
        }
    }

    #[inline(always)]
    pub fn position(self, value: Value) -> Option<u64> {
        let index = match self {
            Self::RangeAnd(.., last) if value == last => return Some(self.len() - 1),
            Self::Range(low, high) | Self::RangeAnd(low, high, _) => {
                return (low..=high).contains(&value).then(|| value.abs_diff(low));
            }
            Self::Listed(values) => values.iter().position(|&listed| listed == value),
            Self::Pointers { or_none, .. } if value == NONE => {
                return or_none.then(|| self.len() - 1);
            }
            Self::Pointers { ports, own, .. } => {
                ports.iter().chain(&own).position(|&q| Value::from(q) == value)
            }
        };
        index.map(|index| index as u64)
    }

    /// Returns the least and the greatest value.
    pub fn bounds(self) -> (Value, Value) {
        match self {
            Self::Range(low, high) => (low, high),
            Self::RangeAnd(low, high, last) => (low.min(last), high.max(last)),
            Self::Listed(_) | Self::Pointers { .. } => {
                (self.iter().min().unwrap_or(0), self.iter().max().unwrap_or(0))
            }
        }
    }

    pub fn iter(self) -> impl Iterator<Item = Value> + 'a {
        (0..self.len()).map(move |index| self.get(index))
    }
}
