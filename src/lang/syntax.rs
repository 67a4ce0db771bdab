//! The syntax tree: an expression or a statement as it was written, before names are resolved.

use super::rational::Rational;
use crate::error::{Error, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Arithmetic {
    /// Applies the operator. Division rounds down, and a remainder has the sign of the divisor.
    /// Returns `None` on overflow or division by zero.
    #[inline]
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        let signs_differ = |rest: i64| rest != 0 && (rest < 0) != (right < 0);
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => left
                .checked_div(right)
                .map(|quotient| quotient - i64::from(signs_differ(left % right))),
            Self::Remainder => {
                let rest = (right != 0).then(|| left.wrapping_rem(right))?;
                Some(if signs_differ(rest) { rest + right } else { rest })
            }
        }
    }
}

/// Returns `base` to the power of `exponent`, which must not be negative, or `None` on overflow.
pub fn power(base: i64, exponent: i64) -> Option<i64> {
    // With an exponent above 64, only the bases -1, 0 and 1 do not overflow, and for them only the
    // exponent's parity matters.
    base.checked_pow(exponent.min(64 + exponent % 2) as u32)
}

/// A comparison operator. Its three bits say whether it accepts less, equal and greater, so that
/// `holds` needs no branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less = 0b001,
    Equal = 0b010,
    AtMost = 0b011,
    Greater = 0b100,
    NotEqual = 0b101,
    AtLeast = 0b110,
}

impl Comparison {
    #[inline(always)]
    pub fn holds(self, left: i64, right: i64) -> bool {
        self as u8 >> (u8::from(left >= right) + u8::from(left > right)) & 1 == 1
    }

    /// Returns the negation of this operator.
    pub fn opposite(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
            Self::AtMost => Self::Greater,
        }
    }

    /// Returns the operator that gives the same result when the operands are swapped.
    pub fn reversed(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
        }
    }
}

#[derive(Debug)]
pub struct Syntax {
    pub form: Form,
    pub span: Span,
    /// The parser's warning about this node, which the type checker reports.
    pub warning: Option<Error>,
}

#[derive(Debug)]
pub enum Form {
    Integer(i64),
    Decimal(Rational),
    Boolean(bool),
    None,
    /// `name`, `name(arguments)`, or either after `node.`.
    Name {
        node: Option<Box<Syntax>>,
        name: Span,
        arguments: Option<Vec<Syntax>>,
    },
    Not(Box<Syntax>),
    Negate(Box<Syntax>),
    And(Vec<Syntax>),
    Or(Vec<Syntax>),
    Implies(Box<[Syntax; 2]>),
    If(Box<[Syntax; 3]>),
    Power(Box<[Syntax; 2]>),
    Arithmetic(Arithmetic, Box<[Syntax; 2]>),
    Compare(Comparison, Box<[Syntax; 2]>),
    In(Box<[Syntax; 2]>),
    Range(Box<[Syntax; 2]>),
    Index(Box<[Syntax; 2]>),
    List(Vec<Syntax>),
    Tuple(Vec<Syntax>),
    /// A comprehension: the expression for its items, and at least one `for` clause.
    For(Box<Syntax>, Vec<Clause>),
}

/// `for NAME in SOURCE if FILTER`.
#[derive(Debug)]
pub struct Clause {
    pub name: Span,
    pub source: Syntax,
    pub filter: Option<Syntax>,
}

#[derive(Debug)]
pub enum StatementSyntax {
    Assign {
        /// The node before the dot, as in `q.x := E`.
        owner: Option<Box<Syntax>>,
        variable: Span,
        link: Option<Syntax>,
        value: Syntax,
    },
    If {
        condition: Syntax,
        then: Vec<Self>,
        otherwise: Vec<Self>,
    },
    /// Statements in parentheses. The scope of a `let` ends with them.
    Block(Vec<Self>),
    Let {
        name: Span,
        value: Syntax,
    },
    For {
        clause: Clause,
        body: Vec<Self>,
    },
}

#[derive(Debug)]
pub struct ActionSyntax {
    pub guard: Syntax,
    pub body: Vec<StatementSyntax>,
    /// The parser's warnings about the statements, each with its place.
    pub warnings: Vec<(Span, Error)>,
}
