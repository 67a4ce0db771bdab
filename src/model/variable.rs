//! Variables, and how a cell holds each kind of value as one integer.

use super::domain::{Domain, Values};
use crate::lang::typed::{CellId, NO_NUMBER, Scalar, Type, Value};
use crate::network::{Network, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// The cell holds the value itself.
    Plain,
    /// The cell holds the integer itself. `none` is stored as the least value minus 1.
    Optional,
    /// Bit i of the cell says whether the set contains the i-th possible item.
    Set,
    /// The cell holds the list in bijective numeration. With d possible items, the list of the a-th
    /// and the b-th item is `(a + 1) + (b + 1) * d`.
    List,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// The type of the variable's value or, for a set or a list, of its items.
    pub scalar: Scalar,
    /// The possible values or items. This does not include the `none` of an optional integer.
    pub items: Domain,
    pub coding: Coding,
    /// The codes that a cell can hold.
    pub codes: Domain,
    /// For an unbounded variable, the range in which it starts.
    pub starts: Option<Domain>,
    /// Whether the variable has a cell for each link, as `per neighbor` declares.
    pub is_link: bool,
    pub first_cell: CellId,
    /// The text of the domain.
    pub written: String,
}

impl Coding {
    /// Returns the type of a cell's decoded value.
    pub fn ty(self, scalar: Scalar) -> Type {
        match self {
            Self::Plain => Type::One(scalar),
            Self::Optional => Type::One(Scalar::Optional),
            Self::Set | Self::List => Type::many(Type::One(scalar)),
        }
    }
}

impl Variable {
    pub(super) fn boolean(name: String, first_cell: CellId) -> Self {
        let items = Domain::Range(0, 1);
        let codes = Domain::Range(0, 1);
        let scalar = Scalar::Boolean;
        let coding = Coding::Plain;
        let written = "bool".to_owned();
        Self {
            name,
            scalar,
            items,
            coding,
            codes,
            starts: None,
            is_link: false,
            first_cell,
            written,
        }
    }

    pub fn is_collection(&self) -> bool {
        matches!(self.coding, Coding::Set | Coding::List)
    }

    /// Returns whether the variable holds one single value at each node.
    pub fn is_single(&self) -> bool {
        !self.is_link && !self.is_collection()
    }

    /// Returns whether the variable holds one node, which a drawing can show as an arrow.
    pub fn is_pointer(&self) -> bool {
        self.is_single() && self.scalar == Scalar::Node
    }

    /// Returns the variable's cells at a node. The cells of links are in port order.
    pub fn cells(
        &self,
        network: &Network,
        node: Node,
    ) -> impl ExactSizeIterator<Item = CellId> + Clone + use<> {
        let first = self.first_cell.index();
        let count = if self.is_link { network.ports(node).len() } else { 1 };
        (first..first + count).map(CellId::new)
    }

    pub fn at<'a>(&'a self, network: &'a Network, node: Node) -> Codec<'a> {
        Codec {
            coding: self.coding,
            items: self.items.at(network, node),
            codes: self.codes.at(network, node),
        }
    }
}

/// Turns the values of one variable at one node into codes, and back.
#[derive(Clone, Copy)]
pub struct Codec<'a> {
    coding: Coding,
    pub items: Values<'a>,
    codes: Values<'a>,
}

/// The reason why a value cannot be stored in a cell.
pub enum EncodingError {
    Outside(Value),
    TooLong,
}

impl Codec<'_> {
    /// Encodes a value that is not a collection.
    pub fn encode(self, value: Value) -> Result<Value, EncodingError> {
        match (self.coding, value) {
            (Coding::Optional, NO_NUMBER) => Ok(self.codes.get(0)),
            _ => self.items.position(value).map(|_| value).ok_or(EncodingError::Outside(value)),
        }
    }

    pub fn decode(self, code: Value) -> Value {
        if self.coding == Coding::Optional && code == self.codes.get(0) { NO_NUMBER } else { code }
    }

    pub fn encode_items(self, items: &[Value]) -> Result<Value, EncodingError> {
        let position = |&item| self.items.position(item).ok_or(EncodingError::Outside(item));
        items.iter().try_for_each(|item| position(item).map(drop))?;
        let code =
            items.iter().rev().flat_map(position).try_fold(0u64, |code, at| match self.coding {
                Coding::Set => Some(code | 1 << at),
                _ => code.checked_mul(self.items.len())?.checked_add(at + 1),
            });
        code.filter(|&code| code < self.codes.len())
            .map(|code| code as Value)
            .ok_or(EncodingError::TooLong)
    }

    pub fn decode_items(self, code: Value) -> impl Iterator<Item = Value> {
        let mut rest = code as u64;
        std::iter::from_fn(move || {
            let lower = rest.checked_sub(1)?;
            let at;
            (at, rest) = match self.coding {
                Coding::Set => (rest.trailing_zeros().into(), rest & lower),
                _ => (lower % self.items.len(), lower / self.items.len()),
            };
            Some(self.items.get(at))
        })
    }

    /// Returns the maximum number of items in the set or the list.
    pub fn capacity(self) -> usize {
        self.decode_items(self.codes.bounds().1).count()
    }
}
