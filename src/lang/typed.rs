//! The typed tree: names are resolved to indexes, and definitions are written out in place.

pub use super::rational::Rational;
pub use super::syntax::{Arithmetic, Comparison, power};
pub use super::types::{BOOLEAN, INTEGER, INTEGERS, NODE, NODES, OPTIONAL, Scalar, Type};
use crate::error::Span;
use crate::index::index_type;

/// An integer, a boolean as 0 or 1, a symbol's number, or a node's place in node order.
/// Inside the plain evaluator, it can also be the address of a tuple or a collection.
pub type Value = i64;

index_type! {
    /// A variable's place among those of one node.
    VariableId(u32)
}

index_type! {
    /// A cell's place among those of one node. A variable has one, or one for each link.
    CellId(u32)
}

/// `none` as a node or a symbol.
pub const NONE: Value = -1;
/// `none` in the place of an integer.
pub const NO_NUMBER: Value = Value::MIN;

/// What can be read of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attribute {
    /// One whose only cell holds its value as it is. Others are `Kind::Stored`.
    Variable(CellId),
    /// A variable that the running statement may have assigned already.
    Assigned(CellId),
    Input(usize),
    Id,
    Degree,
    Pred,
    Succ,
    Neighbors,
    Enabled,
}

impl Attribute {
    /// Whether it depends on the configuration.
    pub fn changes(self) -> bool {
        match self {
            Self::Variable(_) | Self::Assigned(_) | Self::Enabled => true,
            Self::Input(_)
            | Self::Id
            | Self::Degree
            | Self::Pred
            | Self::Succ
            | Self::Neighbors => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reducer {
    Count,
    Sum,
    Min,
    Max,
    Any,
    All,
    First,
    /// Of pairs of a key and an item: the first item with the best key.
    ArgMin,
    ArgMax,
}

/// Where a bound name's value is kept. No two binders that can be live at once share one.
pub type Slot = usize;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Constant(Value),
    Decimal(Rational),
    /// The node that is evaluating.
    Own,
    Local(Slot),
    /// Binds the first expression's value for the second.
    Let(Slot, Box<[Expr; 2]>),
    /// A use of a definition, kept so that explanations can name it.
    Defined(Box<Expr>),
    Read(Attribute, Box<Expr>),
    Stored(Box<Stored>),
    /// An integer that must not be `none`.
    Unwrap(Box<Expr>),
    Power(Box<[Expr; 2]>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Abs(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    If(Box<[Expr; 3]>),
    Arithmetic(Arithmetic, Box<[Expr; 2]>),
    Compare(Comparison, Box<[Expr; 2]>),
    /// Of two tuples or collections, lexicographically.
    CompareItems(Comparison, Box<[Expr; 2]>),
    Tuple(Vec<Expr>),
    /// A part of a tuple.
    Part(usize, Box<Expr>),
    /// An item and a collection.
    In(Box<[Expr; 2]>),
    /// A collection and a position.
    Index(Box<[Expr; 2]>),
    Reduce(Reducer, Box<Expr>),
    /// A node and one of its neighbors.
    Port(Box<[Expr; 2]>),
    Weight(Box<[Expr; 2]>),
    Distance(Box<[Expr; 2]>),
    Diameter,
    Terminal,
    /// An item of a collection of single values.
    Pick(Picker, Box<Expr>),
    Coin(Box<Expr>),
    Nodes,
    Range(Box<[Expr; 2]>),
    List(Vec<Expr>),
    Sorted(Box<Expr>),
    Join(Box<[Expr; 2]>),
    For(Box<Comprehension>),
    /// A sum over all nodes that is kept up to date. Only `lower::Totals` makes one.
    Total(usize),
}

/// A pattern for the kinds that give a collection item by item. These two patterns let a match
/// dismiss such kinds together, and still fail to compile when one is added.
#[rustfmt::skip]
macro_rules! streamed {
    () => {
        Kind::Nodes | Kind::Range(_) | Kind::List(_) | Kind::Sorted(_) | Kind::Join(_) | Kind::For(_)
    };
}

/// A pattern for the kinds that give their value whole. `If`, `Let`, `Defined` and `Read` can be either.
#[rustfmt::skip]
macro_rules! given_whole {
    () => {
        Kind::Constant(_) | Kind::Decimal(_) | Kind::Own | Kind::Local(_) | Kind::Not(_)
            | Kind::Negate(_) | Kind::Abs(_) | Kind::And(_) | Kind::Or(_) | Kind::Arithmetic(..)
            | Kind::Compare(..) | Kind::CompareItems(..) | Kind::In(_) | Kind::Index(_)
            | Kind::Reduce(..) | Kind::Port(_) | Kind::Distance(_) | Kind::Diameter
            | Kind::Terminal | Kind::Pick(..) | Kind::Coin(_) | Kind::Total(_) | Kind::Stored(_)
            | Kind::Unwrap(_) | Kind::Power(_) | Kind::Tuple(_) | Kind::Part(..) | Kind::Weight(_)
    };
}

pub(crate) use {given_whole, streamed};

/// Who picks an item: `random` leaves it to chance, and `choose` to the daemon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picker {
    Chance,
    Daemon,
}

/// A read of a variable that has a cell for each link, or that its cell holds in code.
#[derive(Clone, Debug)]
pub struct Stored {
    pub variable: VariableId,
    /// Whether the running statement may have assigned it already.
    pub is_assigned: bool,
    pub node: Expr,
    /// The neighbor of `node` whose cell it is.
    pub link: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Comprehension {
    pub slot: Slot,
    pub source: Expr,
    pub filter: Expr,
    pub item: Expr,
    /// Whether `item` is the comprehension of the next clause, whose items this one gives.
    pub flattens: bool,
    /// The work that one turn of the loop is charged.
    pub cost: i64,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Assign {
        variable: VariableId,
        link: Option<Expr>,
        value: Expr,
    },
    If {
        condition: Expr,
        then: Vec<Self>,
        otherwise: Vec<Self>,
    },
    Let {
        slot: Slot,
        value: Expr,
    },
    /// Each turn is charged `cost`.
    For {
        slot: Slot,
        items: Expr,
        body: Vec<Self>,
        cost: i64,
    },
}

/// One listing of each kind's operands serves shared and mutable access.
macro_rules! operands {
    ($kind:expr, $iter:ident, $($borrow:tt)+) => {{
        use Kind::*;
        match $kind {
            Constant(_) | Decimal(_) | Own | Local(_) | Diameter | Terminal | Nodes | Total(_) => {
                Vec::new()
            }
            Defined(one) | Read(_, one) | Not(one) | Negate(one) | Abs(one) | Reduce(_, one)
            | Pick(_, one) | Coin(one) | Sorted(one) | Unwrap(one) | Part(_, one) => {
                vec![$($borrow)+ **one]
            }
            Let(_, two) | Arithmetic(_, two) | Compare(_, two) | CompareItems(_, two) | In(two)
            | Index(two) | Port(two) | Weight(two) | Distance(two) | Range(two) | Power(two)
            | Join(two) => two.$iter().collect(),
            If(three) => three.$iter().collect(),
            And(many) | Or(many) | List(many) | Tuple(many) => many.$iter().collect(),
            For(each) => vec![$($borrow)+ each.source, $($borrow)+ each.filter, $($borrow)+ each.item],
            Stored(read) => [$($borrow)+ read.node].into_iter().chain(read.link.$iter()).collect(),
        }
    }};
}

impl Kind {
    /// `coin` or `random`.
    pub fn is_draw(&self) -> bool {
        matches!(self, Self::Coin(_) | Self::Pick(Picker::Chance, _))
    }

    pub fn is_choice(&self) -> bool {
        matches!(self, Self::Pick(Picker::Daemon, _))
    }
}

impl Expr {
    pub fn new(kind: Kind, ty: Type, span: &Span) -> Self {
        Self { kind, ty, span: span.clone() }
    }

    pub fn truth(span: &Span) -> Self {
        Self::new(Kind::Constant(1), BOOLEAN, span)
    }

    pub fn operands(&self) -> Vec<&Expr> {
        operands!(&self.kind, iter, &)
    }

    pub fn operands_mut(&mut self) -> Vec<&mut Expr> {
        operands!(&mut self.kind, iter_mut, &mut)
    }

    /// Whether this expression or any part of it passes `test`.
    pub fn contains(&self, test: &impl Fn(&Kind) -> bool) -> bool {
        test(&self.kind) || self.operands().into_iter().any(|operand| operand.contains(test))
    }

    pub fn size(&self) -> usize {
        1 + self.operands().into_iter().map(Self::size).sum::<usize>()
    }

    /// The expression behind any uses of definitions.
    pub fn unwrapped(&self) -> &Self {
        if let Kind::Defined(body) = &self.kind { body.unwrapped() } else { self }
    }
}

impl Statement {
    /// Every expression in `body`, at any depth.
    pub fn expressions(body: &[Self]) -> Vec<&Expr> {
        body.iter()
            .flat_map(|statement| match statement {
                Self::Assign { link, value, .. } => link.iter().chain([value]).collect(),
                Self::Let { value, .. } => vec![value],
                Self::For { items, body, .. } => [vec![items], Self::expressions(body)].concat(),
                Self::If { condition, then, otherwise } => {
                    [vec![condition], Self::expressions(then), Self::expressions(otherwise)]
                        .concat()
                }
            })
            .collect()
    }
}
