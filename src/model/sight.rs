//! What an algorithm can see of a network beyond its shape: the numbering of the nodes, and the
//! order of the ports. Networks that differ only in what it cannot see behave alike.
//!
//! This reads the typed tree, in which a collection still shows where its order comes from. Once
//! loops are unrolled, a `first` and an `any` look much the same.

use std::collections::HashMap;
use std::sync::Arc;

use super::system::System;
use super::variable::Coding;
use crate::lang::typed::*;
use crate::network::Node;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sight {
    pub numbering: bool,
    pub ports: bool,
}

impl Sight {
    pub const BLIND: Self = Self { numbering: false, ports: false };
    pub const FULL: Self = Self { numbering: true, ports: true };
    const NUMBERING: Self = Self { numbering: true, ports: false };
    const PORTS: Self = Self { numbering: false, ports: true };

    fn union(self, other: Self) -> Self {
        Self { numbering: self.numbering || other.numbering, ports: self.ports || other.ports }
    }
}

/// Whether an input's default or a domain's bound may depend on the numbering or the ports.
pub(super) fn may_see_order(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Read(Attribute::Id, _))
        || (expr.ty.contains(Scalar::Node) && !matches!(expr.kind, Kind::Own))
        || expr.operands().into_iter().any(may_see_order)
}

struct Observer<'a> {
    system: &'a System,
    seen: Sight,
    slots: HashMap<Slot, Sight>,
}

impl Observer<'_> {
    /// For a use of `expr` that its order matters to.
    fn observe(&mut self, expr: &Expr) -> Sight {
        let order = self.order_of(expr);
        self.see(order)
    }

    fn see(&mut self, what: Sight) -> Sight {
        self.seen = self.seen.union(what);
        Sight::BLIND
    }

    /// What the order of its items depends on. Anything else that it depends on is noted as seen.
    fn order_of(&mut self, expr: &Expr) -> Sight {
        let operands = expr.operands();
        match &expr.kind {
            Kind::Nodes => Sight::NUMBERING,
            Kind::Constant(value) if expr.ty == NODE && *value != NONE => {
                self.see(Sight::NUMBERING)
            }
            Kind::Local(slot) => self.slots.get(slot).copied().unwrap_or(Sight::FULL),
            Kind::Let(slot, two) => {
                let bound = self.order_of(&two[0]);
                self.slots.insert(*slot, bound);
                self.order_of(&two[1])
            }
            Kind::For(each) => {
                let source = self.order_of(&each.source);
                self.slots.insert(each.slot, Sight::BLIND);
                self.observe(&each.filter);
                source.union(if each.flattens {
                    self.order_of(&each.item)
                } else {
                    self.observe(&each.item)
                })
            }
            Kind::Read(attribute, node) => {
                self.observe(node);
                match attribute {
                    Attribute::Neighbors => Sight::PORTS,
                    Attribute::Id | Attribute::Pred | Attribute::Succ => self.see(Sight::NUMBERING),
                    Attribute::Variable(_)
                    | Attribute::Assigned(_)
                    | Attribute::Input(_)
                    | Attribute::Degree
                    | Attribute::Enabled => Sight::BLIND,
                }
            }
            Kind::Stored(read) => {
                operands.into_iter().for_each(|it| _ = self.observe(it));
                let variable = &self.system.variables()[read.variable];
                let is_in_port_order =
                    variable.scalar == Scalar::Node && variable.coding == Coding::Set;
                let is_all_links = variable.is_link && read.link.is_none();
                if is_in_port_order || is_all_links { Sight::PORTS } else { Sight::BLIND }
            }
            Kind::Port(_) => {
                operands.into_iter().for_each(|it| _ = self.observe(it));
                self.see(Sight::PORTS)
            }
            Kind::Defined(_) | Kind::If(_) | Kind::Join(_) => {
                operands.into_iter().fold(Sight::BLIND, |all, it| all.union(self.order_of(it)))
            }
            Kind::Sorted(items) if items.ty.contains(Scalar::Node) => {
                self.order_of(items);
                Sight::NUMBERING
            }
            // These give the same for any order of the items.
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
                self.order_of(items);
                Sight::BLIND
            }
            Kind::In(two) if matches!(two[0].ty, Type::One(_)) => {
                self.order_of(&two[1]);
                self.observe(&two[0])
            }
            Kind::Reduce(Reducer::First | Reducer::ArgMin | Reducer::ArgMax, _)
            | Kind::In(_)
            | Kind::Index(_)
            | Kind::CompareItems(..)
            | Kind::Tuple(_)
            | Kind::Part(..)
            | Kind::List(_)
            | Kind::Constant(_)
            | Kind::Decimal(_)
            | Kind::Own
            | Kind::Unwrap(_)
            | Kind::Power(_)
            | Kind::Not(_)
            | Kind::Negate(_)
            | Kind::Abs(_)
            | Kind::And(_)
            | Kind::Or(_)
            | Kind::Arithmetic(..)
            | Kind::Compare(..)
            | Kind::Weight(_)
            | Kind::Distance(_)
            | Kind::Diameter
            | Kind::Terminal
            | Kind::Coin(_)
            | Kind::Range(_)
            | Kind::Total(_) => operands.into_iter().fold(Sight::BLIND, |_, it| self.observe(it)),
        }
    }

    fn statements(&mut self, body: &[Statement]) {
        for statement in body {
            match statement {
                Statement::Assign { variable, link, value } => {
                    link.iter().for_each(|link| _ = self.observe(link));
                    let variable = &self.system.variables()[*variable];
                    match variable.coding == Coding::Set && variable.is_link == link.is_some() {
                        true => self.order_of(value),
                        false => self.observe(value),
                    };
                }
                Statement::If { condition, then, otherwise } => {
                    self.observe(condition);
                    self.statements(then);
                    self.statements(otherwise);
                }
                Statement::Let { slot, value } => {
                    let bound = self.order_of(value);
                    self.slots.insert(*slot, bound);
                }
                Statement::For { slot, items, body, .. } => {
                    self.observe(items);
                    self.slots.insert(*slot, Sight::BLIND);
                    self.statements(body);
                }
            }
        }
    }
}

/// Has `any`, `all` and `in` evaluate every item, where they would stop at the first that decides.
fn make_strict(expr: &mut Expr) {
    expr.operands_mut().into_iter().for_each(make_strict);
    let span = expr.span.clone();
    let make = |kind, ty| Expr::new(kind, ty, &span);
    match &mut expr.kind {
        Kind::Reduce(reducer @ (Reducer::Any | Reducer::All), items) => {
            let (extreme, neutral) =
                if *reducer == Reducer::Any { (Reducer::Max, 0) } else { (Reducer::Min, 1) };
            let padding = make(Kind::List(vec![make(Kind::Constant(neutral), INTEGER)]), INTEGERS);
            let padded = make(Kind::Join(Box::new([padding, (**items).clone()])), INTEGERS);
            let sides = [
                make(Kind::Reduce(extreme, padded.into()), INTEGER),
                make(Kind::Constant(1), INTEGER),
            ];
            expr.kind = Kind::Compare(Comparison::Equal, sides.into());
        }
        Kind::In(two)
            if matches!(two[0].ty, Type::One(_))
                && two[1].contains(&|it| matches!(it, Kind::For(_))) =>
        {
            two[1] = make(Kind::Sorted(two[1].clone().into()), two[1].ty);
        }
        _ => {}
    }
}

fn make_statements_strict(body: &mut [Statement]) {
    for statement in body {
        match statement {
            Statement::Assign { link, value, .. } => {
                link.iter_mut().chain([value]).for_each(make_strict)
            }
            Statement::Let { value, .. } => make_strict(value),
            Statement::If { condition, then, otherwise } => {
                make_strict(condition);
                make_statements_strict(then);
                make_statements_strict(otherwise);
            }
            Statement::For { items, body, .. } => {
                make_strict(items);
                make_statements_strict(body);
            }
        }
    }
}

impl System {
    /// Of the actions and the predicates, given the inputs and the domains. It does not cover which
    /// item an `any` stops at, and so whether it comes to one that fails: see `into_strict`.
    pub fn sight(&self) -> Sight {
        let mut observer = Observer { system: self, seen: Sight::BLIND, slots: HashMap::new() };
        for action in self.actions() {
            observer.observe(&action.guard);
            observer.statements(&action.body);
            // Which items an `any` comes to then decides which draws are made.
            let draws_in_a_loop = |kind: &Kind| match kind {
                Kind::For(each) => [&each.item, &each.filter]
                    .iter()
                    .any(|it| it.contains(&|it| it.is_draw() || it.is_choice())),
                _ => false,
            };
            if action.expressions().iter().any(|it| it.contains(&draws_in_a_loop)) {
                observer.see(Sight::FULL);
            }
        }
        let predicates =
            [self.legitimate()].into_iter().chain(self.infinitely_often()).chain(self.assumption());
        predicates.chain(self.potential()).for_each(|expr| _ = observer.observe(expr));
        let has_pointer_input = self.inputs().iter().any(|input| input.scalar == Scalar::Node);
        if has_pointer_input { Sight::FULL } else { observer.seen }
    }

    /// Whether its inputs or its domains may depend on the numbering or the ports.
    pub fn setup_sees_order(&self) -> bool {
        self.rules.setup_sees_order
    }

    /// A node's inputs, and the bounds of its domains.
    pub fn setup_of(&self, node: Node) -> Vec<Value> {
        let numbers = self.variables().iter().filter(|variable| variable.scalar != Scalar::Node);
        let domains = numbers.flat_map(|it| [&it.items, &it.codes].into_iter().chain(&it.starts));
        let bounds =
            domains.flat_map(|domain| <[Value; 2]>::from(domain.at(self.network(), node).bounds()));
        self.inputs().iter().map(|input| input.values[node]).chain(bounds).collect()
    }

    /// The same system, but one that fails wherever some order of a collection's items would make it.
    /// It must not have been copied.
    pub fn into_strict(mut self) -> Self {
        let rules = Arc::get_mut(&mut self.rules).expect("a fresh system is not shared");
        for action in &mut rules.actions {
            make_strict(&mut action.guard);
            make_statements_strict(&mut action.body);
        }
        let predicates = rules.infinitely_often.iter_mut().chain(&mut rules.assumption);
        predicates.chain(&mut rules.potential).chain([&mut rules.legitimate]).for_each(make_strict);
        self
    }
}
