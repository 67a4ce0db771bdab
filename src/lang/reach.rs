//! Which nodes an expression can read: the locality check, and what a move can affect.

use std::collections::HashMap;

use super::typed::{Attribute, CellId, Expr, Kind, NONE, Scalar, Slot, Statement};
use crate::error::{Result, Span};

/// A set of nodes, as seen from the node that evaluates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reach {
    pub own: bool,
    pub pred: bool,
    pub succ: bool,
    /// Every node up to this many edges away; 0 for none.
    pub radius: u32,
}

impl Reach {
    pub const OWN: Self = Self { own: true, pred: false, succ: false, radius: 0 };
    pub const ANYWHERE: Self = Self { radius: u32::MAX, ..Self::OWN };

    pub fn union(self, other: Self) -> Self {
        Self {
            own: self.own || other.own,
            pred: self.pred || other.pred,
            succ: self.succ || other.succ,
            radius: self.radius.max(other.radius),
        }
    }

    /// The nodes that read a node, where each reads this much.
    pub fn reversed(self) -> Self {
        Self { pred: self.succ, succ: self.pred, ..self }
    }

    pub fn distance(self) -> u32 {
        self.radius.max(u32::from(self.pred || self.succ))
    }

    fn widened(self) -> Self {
        Self { radius: self.distance().saturating_add(1), ..Self::OWN }
    }
}

type Report<'r> = &'r mut dyn FnMut(Attribute, Reach, &Span);

/// The nodes whose variables `expr` may read.
pub fn variables_read(expr: &Expr) -> Reach {
    variables_read_by(expr, &[])
}

/// The same for a guard and its statements.
pub fn variables_read_by(guard: &Expr, body: &[Statement]) -> Reach {
    let mut read = Reach::default();
    walk_action(guard, body, &mut |attribute, reach, _| match attribute {
        Attribute::Variable(_) | Attribute::Assigned(_) => read = read.union(reach),
        Attribute::Enabled => read = read.union(reach.widened()),
        Attribute::Input(_)
        | Attribute::Id
        | Attribute::Degree
        | Attribute::Pred
        | Attribute::Succ
        | Attribute::Neighbors => {}
    });
    read
}

/// Refuses an action that reads anything of a node beyond the neighbors.
pub fn require_local(guard: &Expr, body: &[Statement], label: &str) -> Result<()> {
    let mut too_far = None;
    walk_action(guard, body, &mut |_, reach, span| {
        if reach.distance() > 1 {
            too_far.get_or_insert_with(|| span.clone());
        }
    });
    let Some(span) = too_far else { return Ok(()) };
    Err(span
        .error(format!("action `{label}` reads a node that may not be a neighbor"))
        .note("a neighbor's definition counts too: it must not read that neighbor's neighbors")
        .help("compare a neighbor's pointer without following it, or have the neighbor copy the value into a variable"))
}

fn walk_action(guard: &Expr, body: &[Statement], report: Report) {
    let mut slots = HashMap::new();
    walk(guard, &mut slots, report);
    walk_statements(body, &mut slots, report);
}

fn walk_statements(body: &[Statement], slots: &mut HashMap<Slot, Reach>, report: Report) {
    for statement in body {
        match statement {
            Statement::Assign { link, value, .. } => {
                link.iter().chain([value]).for_each(|expr| _ = walk(expr, slots, report));
            }
            Statement::If { condition, then, otherwise } => {
                walk(condition, slots, report);
                walk_statements(then, slots, report);
                walk_statements(otherwise, slots, report);
            }
            Statement::Let { slot, value } => bind(*slot, value, slots, report),
            Statement::For { slot, items, body, .. } => {
                bind(*slot, items, slots, report);
                walk_statements(body, slots, report);
            }
        }
    }
}

fn bind(slot: Slot, value: &Expr, slots: &mut HashMap<Slot, Reach>, report: Report) {
    let bound = walk(value, slots, report);
    slots.insert(slot, bound);
}

/// Reports each read of an attribute, and returns the nodes that `expr` can yield.
fn walk(expr: &Expr, slots: &mut HashMap<Slot, Reach>, report: Report) -> Reach {
    let reach = match &expr.kind {
        Kind::Own => Reach::OWN,
        Kind::Constant(NONE) => Reach::default(),
        Kind::Constant(_) | Kind::Nodes => Reach::ANYWHERE,
        Kind::Local(slot) => slots.get(slot).copied().unwrap_or(Reach::ANYWHERE),
        Kind::Terminal => {
            report(Attribute::Enabled, Reach::ANYWHERE, &expr.span);
            Reach::default()
        }
        Kind::Let(slot, two) => {
            bind(*slot, &two[0], slots, report);
            walk(&two[1], slots, report)
        }
        Kind::For(each) => {
            bind(each.slot, &each.source, slots, report);
            walk(&each.filter, slots, report);
            walk(&each.item, slots, report)
        }
        Kind::Read(attribute, node) => {
            let node = walk(node, slots, report);
            report(*attribute, node, &expr.span);
            match attribute {
                Attribute::Pred if node == Reach::OWN => Reach { pred: true, ..Reach::default() },
                Attribute::Succ if node == Reach::OWN => Reach { succ: true, ..Reach::default() },
                // What is no node is dropped below.
                Attribute::Pred
                | Attribute::Succ
                | Attribute::Neighbors
                | Attribute::Variable(_)
                | Attribute::Assigned(_)
                | Attribute::Input(_)
                | Attribute::Id
                | Attribute::Degree
                | Attribute::Enabled => node.widened(),
            }
        }
        Kind::Stored(read) => {
            let node = walk(&read.node, slots, report);
            report(Attribute::Variable(CellId::FIRST), node, &expr.span);
            read.link.iter().for_each(|link| _ = walk(link, slots, report));
            node.widened()
        }
        Kind::Port(two) | Kind::Weight(two) => {
            let node = walk(&two[0], slots, report);
            report(Attribute::Neighbors, node, &expr.span);
            walk(&two[1], slots, report)
        }
        // These read nothing themselves, and yield no node but their operands'.
        Kind::Decimal(_)
        | Kind::Defined(_)
        | Kind::Not(_)
        | Kind::Negate(_)
        | Kind::Abs(_)
        | Kind::And(_)
        | Kind::Or(_)
        | Kind::If(_)
        | Kind::Arithmetic(..)
        | Kind::Compare(..)
        | Kind::CompareItems(..)
        | Kind::Unwrap(_)
        | Kind::Power(_)
        | Kind::Tuple(_)
        | Kind::Part(..)
        | Kind::Join(_)
        | Kind::In(_)
        | Kind::Index(_)
        | Kind::Reduce(..)
        | Kind::Distance(_)
        | Kind::Diameter
        | Kind::Pick(..)
        | Kind::Coin(_)
        | Kind::Range(_)
        | Kind::List(_)
        | Kind::Sorted(_)
        | Kind::Total(_) => (expr.operands().into_iter())
            .fold(Reach::default(), |all, operand| all.union(walk(operand, slots, report))),
    };
    if expr.ty.contains(Scalar::Node) { reach } else { Reach::default() }
}
