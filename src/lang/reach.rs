//! Finds the nodes that an expression can read. This is used to check that actions are local, and
//! to know which nodes a move can affect.

use std::collections::HashMap;

use super::typed::{Attribute, CellId, Expr, Kind, NONE, Scalar, Slot, Statement};
use crate::error::{Result, Span};

/// A set of nodes, relative to the node that evaluates the expression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reach {
    pub own: bool,
    pub pred: bool,
    pub succ: bool,
    /// The set includes every node up to this many edges away. A radius of 0 adds no node.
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

    pub fn distance(self) -> u32 {
        self.radius.max(u32::from(self.pred || self.succ))
    }

    /// Returns a set that also includes the neighbors of these nodes.
    fn widened(self) -> Self {
        Self { radius: self.distance().saturating_add(1), ..Self::OWN }
    }
}

type Report<'r> = &'r mut dyn FnMut(Attribute, Reach, &Span);

/// Returns the nodes whose variables `expr` may read.
pub fn variables_read(expr: &Expr) -> Reach {
    variables_read_by(expr, &[])
}

/// Returns the nodes whose variables a guard or its statements may read.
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

/// Returns an error if an action may read a node that is neither its own nor a neighbor.
pub fn require_local(guard: &Expr, body: &[Statement], label: &str) -> Result<()> {
    let mut too_far = None;
    walk_action(guard, body, &mut |_, reach, span| {
        if reach.distance() > 1 {
            too_far.get_or_insert_with(|| span.clone());
        }
    });
    let Some(span) = too_far else { return Ok(()) };
    if Statement::owners(body).iter().any(|owner| owner.span.text() == span.text()) {
        let message = format!("action `{label}` assigns a node that may not be a neighbor");
        return Err(span
            .error(message)
            .help("pick the node from `neighbors`, as in `let q := choose(neighbors)`"));
    }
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
            Statement::Assign { owner, link, value, .. } => {
                // The other cells of a partner keep their values, so assigning a node also reads it.
                if let Some(owner) = owner {
                    let reach = walk(owner, slots, report);
                    report(Attribute::Assigned(CellId::FIRST), reach, &owner.span);
                }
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

/// Calls `report` for each read of an attribute, and returns the nodes that the value of `expr` can
/// contain.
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
                // If the attribute does not hold a node, the end of this function discards the
                // result.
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
        // These kinds read nothing themselves. Any node in their value comes from an operand.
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
        | Kind::Distance(..)
        | Kind::Reaches(_)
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
