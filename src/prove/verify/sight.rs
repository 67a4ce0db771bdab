//! What is known of a value before it is computed: whether it is a node or an identifier, and how far away that is.

use crate::error::{Error, Result};
use crate::lang::typed::Expr;

/// A walk from the evaluating node. The steps of `known` have labels, and equal labels mean the same step.
/// At most `unknown` further steps follow.
#[derive(Clone, Default)]
pub struct Walk {
    pub known: Vec<usize>,
    pub unknown: usize,
}

impl Walk {
    pub fn depth(&self) -> usize {
        self.known.len() + self.unknown
    }

    pub fn further(self) -> Self {
        Self { unknown: self.unknown + 1, ..self }
    }

    fn shared(&self, other: &Self) -> usize {
        self.known.iter().zip(&other.known).take_while(|(a, b)| a == b).count()
    }

    /// Returns an upper bound on the links between the ends of two walks.
    pub fn distance(&self, other: &Self) -> usize {
        self.depth() + other.depth() - 2 * self.shared(other)
    }

    /// Returns a walk that covers both.
    fn or(&self, other: &Self) -> Self {
        let shared = self.shared(other);
        Self {
            known: self.known[..shared].to_vec(),
            unknown: self.depth().max(other.depth()) - shared,
        }
    }
}

/// A collection has the sight of its items.
#[derive(Clone)]
pub enum Sight {
    /// `none`, or an empty collection.
    Nothing,
    Plain,
    Node(Walk),
    /// The identifier of a node.
    Id(Walk),
    Tuple(Vec<Self>),
}

pub fn refused(expr: &Expr, why: &str) -> Error {
    expr.span
        .error(format!("a proof for every size cannot cover this, because {why}"))
        .help("`stabex survey` and `stabex check --sweep` check size by size")
}

pub fn require_plain(sight: &Sight, expr: &Expr) -> Result<()> {
    match sight {
        Sight::Nothing | Sight::Plain => Ok(()),
        Sight::Tuple(parts) => parts.iter().try_for_each(|part| require_plain(part, expr)),
        Sight::Id(_) => Err(refused(expr, "it uses an identifier other than by comparison")),
        Sight::Node(_) => Err(refused(expr, "it uses a node as a value")),
    }
}

pub fn either(a: Sight, b: Sight, expr: &Expr) -> Result<Sight> {
    Ok(match (a, b) {
        (Sight::Nothing, other) | (other, Sight::Nothing) => other,
        (Sight::Plain, Sight::Plain) => Sight::Plain,
        (Sight::Node(a), Sight::Node(b)) => Sight::Node(a.or(&b)),
        (Sight::Id(a), Sight::Id(b)) => Sight::Id(a.or(&b)),
        (Sight::Tuple(a), Sight::Tuple(b)) => Sight::Tuple(
            a.into_iter().zip(b).map(|(a, b)| either(a, b, expr)).collect::<Result<_>>()?,
        ),
        _ => return Err(refused(expr, "it mixes identifiers with other values")),
    })
}

pub fn without_labels_from(first: usize, sight: Sight) -> Sight {
    let forget = |walk: Walk| {
        let known: Vec<usize> =
            walk.known.iter().copied().take_while(|&label| label < first).collect();
        Walk { unknown: walk.depth() - known.len(), known }
    };
    match sight {
        Sight::Node(walk) => Sight::Node(forget(walk)),
        Sight::Id(walk) => Sight::Id(forget(walk)),
        Sight::Tuple(parts) => {
            Sight::Tuple(parts.into_iter().map(|part| without_labels_from(first, part)).collect())
        }
        Sight::Nothing | Sight::Plain => sight,
    }
}
