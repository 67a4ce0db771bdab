//! The typed tree, in which names are resolved to indexes and definitions are expanded in place.

pub use super::rational::Rational;
pub use super::syntax::{Arithmetic, Comparison, power};
pub use super::types::{BOOLEAN, INTEGER, INTEGERS, NODE, NODES, OPTIONAL, Scalar, Type};
use crate::error::Span;
use crate::index::index_type;

/// An integer, a boolean as 0 or 1, the number of a symbol, or the index of a node. Inside the
/// plain evaluator, a value can also be the heap address of a tuple or a collection.
pub type Value = i64;

index_type! {
    /// The index of a variable among the variables of one node.
    VariableId(u32)
}

index_type! {
    /// The index of a cell among the cells of one node. A variable has one cell, or one cell for
    /// each link.
    CellId(u32)
}

/// The value of `none` where a node or a symbol is expected.
pub const NONE: Value = -1;
/// The value of `none` where an integer is expected.
pub const NO_NUMBER: Value = Value::MIN;

/// Something that an expression can read from a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attribute {
    /// A variable that has one cell and is stored without encoding. `Kind::Stored` reads the other
    /// variables.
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
    /// Returns whether the attribute depends on the configuration.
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
    /// Takes pairs of a key and an item, and gives the first item with the smallest key.
    ArgMin,
    ArgMax,
}

/// The index under which the value of a bound name is stored. Two names that can be in scope at the
/// same time never share a slot.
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
    /// Stores the value of the first expression in the slot, and then evaluates the second.
    Let(Slot, Box<[Expr; 2]>),
    /// A use of a definition, kept so that explanations can name it.
    Defined(Box<Expr>),
    Read(Attribute, Box<Expr>),
    Stored(Box<Stored>),
    /// Converts an optional integer to an integer. Evaluation fails if it is `none`.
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
    /// Compares two tuples or two collections lexicographically.
    CompareItems(Comparison, Box<[Expr; 2]>),
    Tuple(Vec<Expr>),
    /// A part of a tuple.
    Part(usize, Box<Expr>),
    /// Tests whether an item (the first operand) is in a collection (the second).
    In(Box<[Expr; 2]>),
    /// The item of a collection (the first operand) at an index (the second).
    Index(Box<[Expr; 2]>),
    Reduce(Reducer, Box<Expr>),
    /// The port by which a node (the first operand) reaches a neighbor (the second).
    Port(Box<[Expr; 2]>),
    Weight(Box<[Expr; 2]>),
    Distance(Metric, Box<[Expr; 2]>),
    /// Whether a path leads from the first node to the second.
    Reaches(Box<[Expr; 2]>),
    Diameter,
    Terminal,
    /// `random` or `choose`: picks an item from a collection of single values.
    Pick(Picker, Box<Expr>),
    Coin(Box<Expr>),
    Nodes,
    Range(Box<[Expr; 2]>),
    List(Vec<Expr>),
    Sorted(Box<Expr>),
    Join(Box<[Expr; 2]>),
    For(Box<Comprehension>),
    /// A sum over all nodes that is updated incrementally. Only `lower::Totals` creates this kind.
    Total(usize),
}

/// A pattern for the kinds that produce a collection item by item. With this pattern and
/// `given_whole`, a match can handle many kinds in one arm and still fail to compile when a kind is
/// added.
#[rustfmt::skip]
macro_rules! streamed {
    () => {
        Kind::Nodes | Kind::Range(_) | Kind::List(_) | Kind::Sorted(_) | Kind::Join(_) | Kind::For(_)
    };
}

/// A pattern for the kinds that produce their whole value at once. `If`, `Let`, `Defined` and
/// `Read` are in neither pattern, because they can do either.
#[rustfmt::skip]
macro_rules! given_whole {
    () => {
        Kind::Constant(_) | Kind::Decimal(_) | Kind::Own | Kind::Local(_) | Kind::Not(_)
            | Kind::Negate(_) | Kind::Abs(_) | Kind::And(_) | Kind::Or(_) | Kind::Arithmetic(..)
            | Kind::Compare(..) | Kind::CompareItems(..) | Kind::In(_) | Kind::Index(_)
            | Kind::Reduce(..) | Kind::Port(_) | Kind::Distance(..) | Kind::Reaches(_) | Kind::Diameter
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

/// A read of a variable that has a cell for each link, or whose value is encoded in its cell.
#[derive(Clone, Debug)]
pub struct Stored {
    pub variable: VariableId,
    /// Whether the running statement may have assigned it already.
    pub is_assigned: bool,
    pub node: Expr,
    /// For a variable with a cell for each link, the neighbor of `node` that selects the cell.
    pub link: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Comprehension {
    pub slot: Slot,
    pub source: Expr,
    pub filter: Expr,
    pub item: Expr,
    /// Whether `item` is the comprehension of the next `for` clause. Its items are then the items
    /// of this comprehension.
    pub flattens: bool,
    /// The work that each iteration counts toward the limit on one evaluation.
    pub cost: i64,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Assign {
        /// The node whose variable is assigned, if the statement names one.
        owner: Option<Expr>,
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
    /// A loop. Each iteration counts `cost` toward the limit on one evaluation.
    For {
        slot: Slot,
        items: Expr,
        body: Vec<Self>,
        cost: i64,
    },
}

/// Lists the operands of a kind. It is a macro so that `operands` and `operands_mut` can share it.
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
            | Index(two) | Port(two) | Weight(two) | Distance(_, two) | Reaches(two) | Range(two) | Power(two)
            | Join(two) => two.$iter().collect(),
            If(three) => three.$iter().collect(),
            And(many) | Or(many) | List(many) | Tuple(many) => many.$iter().collect(),
            For(each) => vec![$($borrow)+ each.source, $($borrow)+ each.filter, $($borrow)+ each.item],
            Stored(read) => [$($borrow)+ read.node].into_iter().chain(read.link.$iter()).collect(),
        }
    }};
}

impl Kind {
    /// Returns whether this is `coin` or `random`.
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

    /// Returns whether this expression or any subexpression passes `test`.
    pub fn contains(&self, test: &impl Fn(&Kind) -> bool) -> bool {
        test(&self.kind) || self.operands().into_iter().any(|operand| operand.contains(test))
    }

    pub fn size(&self) -> usize {
        1 + self.operands().into_iter().map(Self::size).sum::<usize>()
    }

    /// Returns this expression without the `Kind::Defined` wrappers around it.
    pub fn unwrapped(&self) -> &Self {
        if let Kind::Defined(body) = &self.kind { body.unwrapped() } else { self }
    }
}

impl Statement {
    /// Returns the node before the dot of each assignment that has one, also in nested statements.
    pub fn owners(body: &[Self]) -> Vec<&Expr> {
        body.iter()
            .flat_map(|statement| match statement {
                Self::Assign { owner, .. } => owner.iter().collect(),
                Self::Let { .. } => Vec::new(),
                Self::For { body, .. } => Self::owners(body),
                Self::If { then, otherwise, .. } => {
                    [Self::owners(then), Self::owners(otherwise)].concat()
                }
            })
            .collect()
    }

    /// Returns the expressions of all statements in `body`, including nested statements.
    pub fn expressions(body: &[Self]) -> Vec<&Expr> {
        body.iter()
            .flat_map(|statement| match statement {
                Self::Assign { owner, link, value, .. } => {
                    owner.iter().chain(link).chain([value]).collect()
                }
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

/// What the length of a path is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Metric {
    Hops,
    Weight,
}
