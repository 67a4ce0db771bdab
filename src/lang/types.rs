//! The types of expressions.

use std::collections::HashSet;
use std::fmt;
use std::sync::{LazyLock, Mutex, PoisonError};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scalar {
    Integer,
    Boolean,
    Symbol,
    Node,
    /// An integer or `none`.
    Optional,
}

/// The type of an expression. The parts of tuples and collections are interned, so that a type can
/// be `Copy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    One(Scalar),
    Many(&'static Type),
    Tuple(&'static [Type]),
    /// The type of `[]`, which is compatible with any collection.
    Empty,
    Decimal,
}

pub const INTEGER: Type = Type::One(Scalar::Integer);
pub const BOOLEAN: Type = Type::One(Scalar::Boolean);
pub const NODE: Type = Type::One(Scalar::Node);
pub const OPTIONAL: Type = Type::One(Scalar::Optional);
pub const INTEGERS: Type = Type::Many(&INTEGER);
pub const NODES: Type = Type::Many(&NODE);

fn interned(parts: &[Type]) -> &'static [Type] {
    static KNOWN: LazyLock<Mutex<HashSet<&'static [Type]>>> = LazyLock::new(Mutex::default);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.get(parts).copied().unwrap_or_else(|| {
        let kept: &'static [Type] = parts.to_vec().leak();
        known.insert(kept);
        kept
    })
}

impl Type {
    pub fn many(item: Self) -> Self {
        Self::Many(&interned(&[item])[0])
    }

    pub fn tuple(parts: &[Self]) -> Self {
        Self::Tuple(interned(parts))
    }

    /// Returns the type of a collection's items. The items of `[]` count as integers.
    pub fn item(self) -> Option<Self> {
        match self {
            Self::Many(item) => Some(*item),
            Self::Empty => Some(INTEGER),
            Self::One(_) | Self::Tuple(_) | Self::Decimal => None,
        }
    }

    /// Returns the type of the part at this index of a tuple or a collection.
    pub fn at(self, place: usize) -> Self {
        match self {
            Self::Tuple(parts) => parts[place],
            other => other.item().unwrap_or(other),
        }
    }

    /// Returns the number of types that this type is built from, including itself.
    pub fn size(self) -> usize {
        1 + match self {
            Self::Many(item) => item.size(),
            Self::Tuple(parts) => parts.iter().map(|part| part.size()).sum(),
            Self::One(_) | Self::Empty | Self::Decimal => 0,
        }
    }

    pub fn contains(self, scalar: Scalar) -> bool {
        match self {
            Self::One(own) => own == scalar,
            Self::Many(item) => item.contains(scalar),
            Self::Tuple(parts) => parts.iter().any(|part| part.contains(scalar)),
            Self::Empty | Self::Decimal => false,
        }
    }

    /// Returns a type that includes the values of both types without conversion, if there is one.
    pub fn unify(self, other: Self) -> Option<Self> {
        self.merged(other, |a, b| match (a, b) {
            (Scalar::Integer, Scalar::Optional) | (Scalar::Optional, Scalar::Integer) => {
                Some(Scalar::Optional)
            }
            _ => (a == b).then_some(a),
        })
    }

    /// Like `unify`, but assumes that a node which is combined with a number or a symbol is the
    /// word `none`. That word has the type of a node until it is converted.
    pub fn unify_with_none(self, other: Self) -> Option<Self> {
        self.merged(other, |a, b| match (a.min(b), a.max(b)) {
            (Scalar::Integer, Scalar::Node | Scalar::Optional)
            | (Scalar::Node, Scalar::Optional) => Some(Scalar::Optional),
            (Scalar::Symbol, Scalar::Node) => Some(Scalar::Symbol),
            _ => (a == b).then_some(a),
        })
    }

    /// Returns this type with each optional integer replaced by a plain integer.
    pub fn without_none(self) -> Self {
        let plain =
            |scalar, _| Some(if scalar == Scalar::Optional { Scalar::Integer } else { scalar });
        self.merged(self, plain).unwrap_or(self)
    }

    fn merged(self, other: Self, scalars: fn(Scalar, Scalar) -> Option<Scalar>) -> Option<Self> {
        match (self, other) {
            (Self::One(a), Self::One(b)) => scalars(a, b).map(Self::One),
            (Self::Many(a), Self::Many(b)) => a.merged(*b, scalars).map(Self::many),
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => {
                let parts = a.iter().zip(b).map(|(a, b)| a.merged(*b, scalars));
                parts.collect::<Option<Vec<_>>>().map(|parts| Self::tuple(&parts))
            }
            (Self::Empty, many @ Self::Many(_)) | (many @ Self::Many(_), Self::Empty) => Some(many),
            (Self::Decimal, INTEGER) | (INTEGER, Self::Decimal) => Some(Self::Decimal),
            _ => (self == other).then_some(self),
        }
    }

    fn noun(self, ending: &str) -> String {
        match self {
            Self::One(Scalar::Integer) => format!("integer{ending}"),
            Self::One(Scalar::Boolean) => format!("boolean{ending}"),
            Self::One(Scalar::Symbol) => format!("symbol{ending}"),
            Self::One(Scalar::Node) => format!("node{ending}"),
            Self::One(Scalar::Optional) => format!("integer{ending} or `none`"),
            Self::Many(item) => format!("collection{ending} of {}", item.noun("s")),
            Self::Tuple(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.noun("")).collect();
                format!("tuple{ending} ({})", parts.join(", "))
            }
            Self::Empty => format!("empty collection{ending}"),
            Self::Decimal => format!("decimal{ending}"),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let noun = self.noun("");
        write!(f, "{} {noun}", if noun.starts_with(['i', 'e']) { "an" } else { "a" })
    }
}
