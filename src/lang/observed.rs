//! Finds what an algorithm observes of its network, beyond which nodes are linked.
//!
//! A map of the nodes onto themselves is a symmetry of the algorithm if it preserves the links and all
//! that is observed. The order of a collection is observed unless the collection is only counted, summed,
//! searched, sorted or picked from. For example, `max(q.x for q in neighbors)` observes nothing, and
//! `first(neighbors).x` observes the order of the ports. In case of doubt, something counts as observed.

use std::collections::HashMap;

use super::typed::{
    Attribute, Comparison, Expr, Kind, Metric, NONE, Reducer, Scalar, Slot, Statement,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Observed {
    /// The numbers, the names or the order of the nodes, or the weights of the links.
    pub numbering: bool,
    /// The order of a node's neighbors.
    pub ports: bool,
    /// Which neighbor is `pred`, and which is `succ`.
    pub sides: bool,
}

impl Observed {
    const NOTHING: Self = Self { numbering: false, ports: false, sides: false };
    const NUMBERING: Self = Self { numbering: true, ..Self::NOTHING };
    const PORTS: Self = Self { ports: true, ..Self::NOTHING };
    const SIDES: Self = Self { sides: true, ..Self::NOTHING };

    fn and(self, other: Self) -> Self {
        Self {
            numbering: self.numbering || other.numbering,
            ports: self.ports || other.ports,
            sides: self.sides || other.sides,
        }
    }
}

#[derive(Default)]
pub struct Observer {
    pub observed: Observed,
    /// For each bound name, what the order of its items depends on.
    orders: HashMap<Slot, Observed>,
}

impl Observer {
    /// Notes an expression whose whole value matters, including the order of its items.
    pub fn value(&mut self, expr: &Expr) {
        let order = self.items(expr);
        self.observed = self.observed.and(order);
    }

    pub fn statements(&mut self, body: &[Statement]) {
        for statement in body {
            match statement {
                Statement::Assign { owner, link, value, .. } => {
                    owner.iter().chain(link).chain([value]).for_each(|it| self.value(it));
                }
                Statement::If { condition, then, otherwise } => {
                    self.value(condition);
                    self.statements(then);
                    self.statements(otherwise);
                }
                Statement::Let { slot, value } => self.bind(*slot, value),
                Statement::For { slot, items, body, .. } => {
                    self.value(items);
                    self.orders.remove(slot);
                    self.statements(body);
                }
            }
        }
    }

    fn bind(&mut self, slot: Slot, value: &Expr) {
        let order = self.items(value);
        self.orders.insert(slot, order);
    }

    /// Notes an expression whose items may be used in any order. Returns what their order depends on.
    fn items(&mut self, expr: &Expr) -> Observed {
        let has_nodes = |expr: &Expr| expr.ty.contains(Scalar::Node);
        let own = match &expr.kind {
            Kind::Nodes => return Observed::NUMBERING,
            Kind::Read(Attribute::Neighbors, node) => {
                self.value(node);
                return Observed::PORTS;
            }
            Kind::Local(slot) => return self.orders.get(slot).copied().unwrap_or_default(),
            Kind::Defined(body) => return self.items(body),
            Kind::Let(slot, two) => {
                self.bind(*slot, &two[0]);
                return self.items(&two[1]);
            }
            Kind::If(three) => {
                self.value(&three[0]);
                return self.items(&three[1]).and(self.items(&three[2]));
            }
            Kind::Join(two) => return self.items(&two[0]).and(self.items(&two[1])),
            Kind::For(each) => {
                let order = self.items(&each.source);
                self.orders.remove(&each.slot);
                self.value(&each.filter);
                if each.flattens {
                    return order.and(self.items(&each.item));
                }
                self.value(&each.item);
                return order;
            }
            Kind::Sorted(items) | Kind::Reduce(Reducer::Min | Reducer::Max, items)
                if has_nodes(items) =>
            {
                Observed::NUMBERING
            }
            Kind::Sorted(items)
            | Kind::Pick(_, items)
            | Kind::Reduce(
                Reducer::Count
                | Reducer::Sum
                | Reducer::Min
                | Reducer::Max
                | Reducer::Any
                | Reducer::All,
                items,
            ) => {
                self.items(items);
                return Observed::NOTHING;
            }
            Kind::In(two) => {
                self.value(&two[0]);
                self.items(&two[1]);
                return Observed::NOTHING;
            }
            Kind::Compare(Comparison::Equal | Comparison::NotEqual, _)
            | Kind::CompareItems(Comparison::Equal | Comparison::NotEqual, _) => Observed::NOTHING,
            Kind::Compare(_, two) | Kind::CompareItems(_, two) if has_nodes(&two[0]) => {
                Observed::NUMBERING
            }
            Kind::Constant(value) if has_nodes(expr) && *value != NONE => Observed::NUMBERING,
            Kind::Read(Attribute::Id, _)
            | Kind::Weight(_)
            | Kind::Distance(Metric::Weight, _)
            | Kind::Total(_) => Observed::NUMBERING,
            Kind::Read(Attribute::Pred | Attribute::Succ, _) => Observed::SIDES,
            Kind::Port(_) => Observed::PORTS,
            Kind::Read(
                Attribute::Variable(_)
                | Attribute::Assigned(_)
                | Attribute::Input(_)
                | Attribute::Degree
                | Attribute::Enabled,
                _,
            )
            | Kind::Reduce(Reducer::First | Reducer::ArgMin | Reducer::ArgMax, _)
            | Kind::Constant(_)
            | Kind::Decimal(_)
            | Kind::Own
            | Kind::Stored(_)
            | Kind::Unwrap(_)
            | Kind::Power(_)
            | Kind::Not(_)
            | Kind::Negate(_)
            | Kind::Abs(_)
            | Kind::And(_)
            | Kind::Or(_)
            | Kind::Arithmetic(..)
            | Kind::Compare(..)
            | Kind::CompareItems(..)
            | Kind::Tuple(_)
            | Kind::Part(..)
            | Kind::Index(_)
            | Kind::Distance(Metric::Hops, _)
            | Kind::Reaches(_)
            | Kind::Diameter
            | Kind::Terminal
            | Kind::Coin(_)
            | Kind::Range(_)
            | Kind::List(_) => Observed::NOTHING,
        };
        self.observed = self.observed.and(own);
        expr.operands().into_iter().for_each(|operand| self.value(operand));
        Observed::NOTHING
    }
}
