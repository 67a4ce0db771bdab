//! Establishes that what a node computes depends only on its neighborhood, and not on the rest of the network.
//!
//! Each expression gets a `Sight`, which says whether its value is a node or an identifier, and by which
//! walk from the evaluating node that was reached. Only nodes within a radius may be read. Two nodes may be
//! compared only if a walk of at most two links joins them, because only then is the answer the same in every
//! network as in a tree. Whatever is not known to be harmless is refused, with its place.

use hashbrown::HashMap;

use super::certificate::Networks;
use super::goal::Goal;
use super::sight::{Sight, Walk, either, refused, require_plain, without_labels_from};
use super::trees;
use crate::error::{Error, Result};
use crate::lang::observed::Observer;
use crate::lang::typed::{
    Arithmetic, Attribute, Comparison, Expr, Kind, NONE, Reducer, Scalar, Slot, Statement, Type,
    Value,
};
use crate::model::{Coding, System};
use crate::scenario::Template;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Identifiers may only be compared with each other.
    AnyNetwork,
    /// A node may also ask whether it, or a neighbor, is the first or the last.
    Line { is_ring: bool },
}

/// What the nodes of an algorithm see, beside their own states and those of their neighbors.
#[derive(Default)]
pub struct Locality {
    pub reads_max_degree: bool,
    /// Whether a node may learn the degree of a neighbor, also through its inputs or its domains.
    pub sees_degrees: bool,
    pub sees_ports: bool,
    /// Whether a node compares its identifier with a neighbor's, and those of two neighbors.
    pub compares_ids: [bool; 2],
    /// For each counter of the goal, whether it reads the neighbors of neighbors.
    pub is_wide: Vec<bool>,
}

/// Returns the constants of `exprs` that have another value in `others`, which are the same expressions on
/// another network.
fn differing<'e>(exprs: Vec<&'e Expr>, others: Vec<&Expr>, found: &mut Vec<&'e Expr>) {
    for (expr, other) in exprs.into_iter().zip(others) {
        match (&expr.kind, &other.kind) {
            (Kind::Constant(a), Kind::Constant(b)) if a != b => found.push(expr),
            _ => differing(expr.operands(), other.operands(), found),
        }
    }
}

/// Returns all that a proof evaluates. The setup comes first.
fn evaluated(system: &System) -> Vec<&Expr> {
    let actions = system.actions().iter().flat_map(|action| action.expressions());
    system.setup().iter().chain(actions).chain([system.legitimate()]).collect()
}

impl Locality {
    pub fn of(template: &Template, mode: Mode) -> Result<Self> {
        let networks = match mode {
            Mode::Line { is_ring: true } => Networks::Rings { from: 3 },
            Mode::Line { is_ring: false } | Mode::AnyNetwork => Networks::Chains { from: 3 },
        };
        let system = &template.system_on(networks.example(5)?)?;
        // Compiling has put the values of `N` and `max_degree` in their places, so other networks reveal those.
        let larger = template.system_on(networks.example(6)?)?;
        let mut sizes = Vec::new();
        differing(evaluated(system), evaluated(&larger), &mut sizes);
        let mut checker = Checker {
            system,
            mode,
            sizes,
            radius: 0,
            is_wide: false,
            bound: HashMap::new(),
            labels: 0,
            found: Self::default(),
        };
        checker.require_known_state()?;
        checker.setup()?;
        checker.radius = 1;
        let mut observer = Observer::default();
        for action in system.actions() {
            checker.plain(&action.guard)?;
            checker.statements(&action.body)?;
            observer.value(&action.guard);
            observer.statements(&action.body);
        }
        for counter in Goal::of(system)?.counters {
            counter.compared.iter().try_for_each(|it| checker.plain(it))?;
            counter.written.iter().for_each(|term| observer.value(term));
            let is_wide = checker.counter(&counter.written)?;
            checker.found.is_wide.push(is_wide);
        }
        let mut found = Self { sees_ports: observer.observed.ports, ..checker.found };
        if mode == Mode::AnyNetwork {
            let branching =
                template.system_on(trees::network(&[(0, 1), (1, 2), (2, 3), (2, 4)]))?;
            let mut degrees = Vec::new();
            differing(evaluated(system), evaluated(&branching), &mut degrees);
            found.reads_max_degree = !degrees.is_empty();
        }
        Ok(found)
    }
}

struct Checker<'a> {
    system: &'a System,
    mode: Mode,
    /// The constants that stand for `N`, or are computed from it.
    sizes: Vec<&'a Expr>,
    /// How many links away a node may be read.
    radius: usize,
    /// Whether this is a term of the goal that reads two links away. It gets no identifiers and no `enabled`.
    is_wide: bool,
    bound: HashMap<Slot, Sight>,
    labels: usize,
    found: Locality,
}

impl Checker<'_> {
    fn require_known_state(&self) -> Result<()> {
        let system = self.system;
        let mut owners = system.actions().iter().flat_map(|action| Statement::owners(&action.body));
        if let Some(owner) = owners.next() {
            return Err(refused(owner, "it writes a neighbor"));
        }
        let variables = system.variables().iter().filter_map(|it| match it.scalar {
            _ if it.starts.is_some() => Some((&it.name, "is unbounded")),
            Scalar::Node if it.is_link || it.coding != Coding::Plain => {
                Some((&it.name, "holds several nodes"))
            }
            _ => None,
        });
        let inputs = system
            .inputs()
            .iter()
            .filter(|it| it.scalar == Scalar::Node)
            .map(|it| (&it.name, "is an input that names a node"));
        let Some((name, why)) = variables.chain(inputs).next() else { return Ok(()) };
        let error =
            Error::new(format!("a proof for every size cannot cover `{name}`, which {why}"));
        Err(system.place_of(name).into_iter().fold(error, Error::at))
    }

    /// Returns whether an input is another name for `id`. No other input that passes `setup` has five values.
    fn is_id(&self, input: usize) -> bool {
        self.system.inputs()[input].values.iter().copied().eq(0..5)
    }

    fn setup(&mut self) -> Result<()> {
        let mut ids = Vec::new();
        for expr in self.system.setup() {
            match self.sight(expr)? {
                Sight::Id(_) if matches!(expr.ty, Type::One(_)) => ids.push(expr),
                sight => require_plain(&sight, expr)?,
            }
        }
        let named_ids = (0..self.system.inputs().len()).filter(|&input| self.is_id(input)).count();
        match ids.last().filter(|_| ids.len() != named_ids) {
            Some(expr) => Err(refused(expr, "a domain depends on an identifier")),
            None => Ok(()),
        }
    }

    /// Returns whether the terms read the neighbors of neighbors.
    fn counter(&mut self, terms: &[Expr]) -> Result<bool> {
        let Err(narrow) = terms.iter().try_for_each(|term| self.plain(term)) else {
            return Ok(false);
        };
        let mut observer = Observer::default();
        terms.iter().for_each(|term| observer.value(term));
        (self.radius, self.is_wide) = (2, true);
        let is_wide = self.mode == Mode::AnyNetwork
            && !observer.observed.ports
            && terms.iter().all(|term| self.plain(term).is_ok());
        (self.radius, self.is_wide) = (1, false);
        if is_wide { Ok(true) } else { Err(narrow) }
    }

    fn statements(&mut self, body: &[Statement]) -> Result<()> {
        for statement in body {
            match statement {
                Statement::Assign { link, value, .. } => {
                    for expr in link.iter().chain([value]) {
                        match self.sight(expr)? {
                            Sight::Node(walk) => self.require_near(&walk, expr)?,
                            sight => require_plain(&sight, expr)?,
                        }
                    }
                }
                Statement::If { condition, then, otherwise } => {
                    self.plain(condition)?;
                    self.statements(then)?;
                    self.statements(otherwise)?;
                }
                Statement::Let { slot, value } => self.bind(*slot, value, value.ty)?,
                Statement::For { slot, items, body, .. } => {
                    self.bind(*slot, items, items.ty.item().unwrap_or(Type::Empty))?;
                    self.statements(body)?;
                }
            }
        }
        Ok(())
    }

    /// Binds a name of the type `ty` to `value`, or to one of its items. A single node's steps get labels.
    fn bind(&mut self, slot: Slot, value: &Expr, ty: Type) -> Result<()> {
        let mut sight = self.sight(value)?;
        if let (Sight::Node(walk), Type::One(_)) = (&mut sight, ty) {
            walk.known.extend(self.labels..self.labels + walk.unknown);
            self.labels += std::mem::take(&mut walk.unknown);
        }
        self.bound.insert(slot, sight);
        Ok(())
    }

    fn plain(&mut self, expr: &Expr) -> Result<()> {
        require_plain(&self.sight(expr)?, expr)
    }

    fn require_near(&self, walk: &Walk, expr: &Expr) -> Result<()> {
        if walk.depth() <= self.radius {
            Ok(())
        } else {
            Err(refused(expr, "it looks beyond the node's neighbors"))
        }
    }

    /// Returns the walk to a node that is read.
    fn node(&mut self, expr: &Expr) -> Result<Walk> {
        match self.sight(expr)? {
            Sight::Node(walk) => self.require_near(&walk, expr).map(|()| walk),
            Sight::Nothing => Ok(Walk::default()),
            Sight::Plain | Sight::Id(_) | Sight::Tuple(_) => {
                Err(refused(expr, "it names one particular node"))
            }
        }
    }

    fn either(&mut self, exprs: &[Expr]) -> Result<Sight> {
        exprs.iter().try_fold(Sight::Nothing, |all, expr| either(all, self.sight(expr)?, expr))
    }

    /// Notes that two values are compared: for equality alone, or by their order.
    fn compare(&mut self, a: &Sight, b: &Sight, is_ordered: bool, expr: &Expr) -> Result<Sight> {
        match (a, b) {
            (Sight::Nothing, _) | (_, Sight::Nothing) | (Sight::Plain, Sight::Plain) => {}
            (Sight::Node(a), Sight::Node(b))
                if !is_ordered && a.distance(b) <= 2 && a.depth().min(b.depth()) <= self.radius => {
            }
            (Sight::Id(a), Sight::Id(b)) => self.found.compares_ids[..a.distance(b)].fill(true),
            (Sight::Tuple(a), Sight::Tuple(b)) => a
                .iter()
                .zip(b)
                .try_for_each(|(a, b)| self.compare(a, b, is_ordered, expr).map(drop))?,
            (Sight::Node(_), _) | (_, Sight::Node(_)) => {
                return Err(refused(expr, "it compares nodes that may be far apart"));
            }
            _ => return Err(refused(expr, "it compares an identifier with something else")),
        }
        Ok(Sight::Plain)
    }

    fn is_size(&self, expr: &Expr) -> bool {
        self.sizes.iter().any(|size| std::ptr::eq(size.span.text(), expr.span.text()))
    }

    /// Writes an expression as `[a, b, c]`, which stands for a · id + b · N + c, where id is that of one node.
    fn linear(&mut self, expr: &Expr) -> Option<[Value; 3]> {
        let expr = expr.unwrapped();
        match &expr.kind {
            Kind::Constant(_) if self.is_size(expr) => Some([0, 1, 0]),
            &Kind::Constant(value @ -9..=9) => Some([0, 0, value]),
            Kind::Arithmetic(operator @ (Arithmetic::Add | Arithmetic::Subtract), two) => {
                let sign = if *operator == Arithmetic::Add { 1 } else { -1 };
                added(self.linear(&two[0])?, self.linear(&two[1])?, sign)
            }
            Kind::Read(..) | Kind::Local(_) => {
                matches!(self.sight(expr), Ok(Sight::Id(_))).then_some([1, 0, 0])
            }
            _ => None,
        }
    }

    /// Returns whether a comparison has the same result at all inner nodes of all rings or chains, and
    /// likewise at all first and at all last nodes.
    fn tells_ends(&mut self, comparison: Comparison, [left, right]: &[Expr; 2]) -> bool {
        let Some([id, size, constant]) =
            self.linear(left).zip(self.linear(right)).and_then(|(a, b)| added(a, b, -1))
        else {
            return false;
        };
        // The difference is ±t plus a constant, where t is the node's distance from the first or the last node.
        let (slope, at_end) = match (id, size) {
            (1 | -1, 0) => (id, constant),
            (1, -1) | (-1, 1) => (size, constant + size),
            _ => return false,
        };
        let holds = |distance: Value| comparison.holds(slope * distance + at_end, 0);
        self.mode != Mode::AnyNetwork
            && (2..=at_end.abs() + 1).all(|distance| holds(distance) == holds(1))
    }

    fn read(&mut self, attribute: Attribute, node: &Expr, expr: &Expr) -> Result<Sight> {
        let walk = self.node(node)?;
        let is_inner = walk.depth() < self.radius.max(1);
        self.found.sees_degrees |= match attribute {
            Attribute::Degree => walk.depth() == self.radius,
            _ => attribute == Attribute::Neighbors && self.radius == 0,
        };
        let is_id = attribute == Attribute::Id
            || matches!(attribute, Attribute::Input(input) if self.is_id(input));
        match attribute {
            _ if is_id && self.is_wide => Err(refused(expr, "it reads identifiers far away")),
            _ if is_id => Ok(Sight::Id(walk)),
            Attribute::Pred | Attribute::Succ if self.mode == Mode::AnyNetwork => {
                Err(refused(expr, "only rings and chains have `pred` and `succ`"))
            }
            Attribute::Pred | Attribute::Succ | Attribute::Neighbors if is_inner => {
                Ok(Sight::Node(walk.further()))
            }
            Attribute::Enabled if walk.depth() == 0 && !self.is_wide => Ok(Sight::Plain),
            Attribute::Pred | Attribute::Succ | Attribute::Neighbors | Attribute::Enabled => {
                Err(refused(expr, "it looks beyond the node's neighbors"))
            }
            Attribute::Variable(_) | Attribute::Assigned(_) if expr.ty.contains(Scalar::Node) => {
                Ok(Sight::Node(walk.further()))
            }
            Attribute::Variable(_)
            | Attribute::Assigned(_)
            | Attribute::Input(_)
            | Attribute::Id
            | Attribute::Degree => Ok(Sight::Plain),
        }
    }

    fn sight(&mut self, expr: &Expr) -> Result<Sight> {
        match &expr.kind {
            Kind::Constant(_) if self.is_size(expr) => Err(refused(
                expr,
                "it depends on `N`, other than to find the last node of a ring or a chain",
            )),
            Kind::Constant(value) if expr.ty.contains(Scalar::Node) => match *value {
                NONE => Ok(Sight::Nothing),
                _ => Err(refused(expr, "it names one particular node")),
            },
            Kind::Constant(_) | Kind::Decimal(_) => Ok(Sight::Plain),
            Kind::Own => Ok(Sight::Node(Walk::default())),
            Kind::Local(slot) => {
                self.bound.get(slot).cloned().ok_or_else(|| Error::bug("a name is not bound"))
            }
            Kind::Let(slot, two) => {
                self.bind(*slot, &two[0], two[0].ty).and_then(|()| self.sight(&two[1]))
            }
            Kind::Defined(one) | Kind::Pick(_, one) | Kind::Reduce(Reducer::First, one) => {
                self.sight(one)
            }
            Kind::Read(attribute, node) => self.read(*attribute, node, expr),
            Kind::Stored(read) => {
                let owner = self.node(&read.node)?;
                match read.link.as_ref().map(|link| self.node(link)).transpose()? {
                    Some(other) if owner.distance(&other) > 1 => {
                        Err(refused(expr, "it reads a link between two other nodes"))
                    }
                    _ if expr.ty.contains(Scalar::Node) => Ok(Sight::Node(owner.further())),
                    _ => Ok(Sight::Plain),
                }
            }
            Kind::Port(two) => match (self.node(&two[0])?.depth(), self.node(&two[1])?) {
                (0, _) => Ok(Sight::Plain),
                _ => Err(refused(expr, "it reads the ports of a neighbor")),
            },
            Kind::If(three) => self.plain(&three[0]).and_then(|()| self.either(&three[1..])),
            Kind::Join(two) => self.either(&two[..]),
            Kind::List(items) => self.either(items),
            Kind::Index(two) => self.plain(&two[1]).and_then(|()| self.sight(&two[0])),
            Kind::Tuple(parts) => {
                parts.iter().map(|part| self.sight(part)).collect::<Result<_>>().map(Sight::Tuple)
            }
            Kind::Part(place, tuple) => Ok(match self.sight(tuple)? {
                Sight::Tuple(parts) => parts[*place].clone(),
                other => other,
            }),
            Kind::For(each) => {
                // Outside the loop, each item has a walk of its own.
                let outer = self.labels;
                self.bind(each.slot, &each.source, each.source.ty.item().unwrap_or(Type::Empty))?;
                self.plain(&each.filter)?;
                self.sight(&each.item).map(|item| without_labels_from(outer, item))
            }
            Kind::Compare(comparison, two) if self.tells_ends(*comparison, two) => Ok(Sight::Plain),
            Kind::Compare(comparison, two) | Kind::CompareItems(comparison, two) => {
                let (a, b) = (self.sight(&two[0])?, self.sight(&two[1])?);
                self.compare(
                    &a,
                    &b,
                    !matches!(comparison, Comparison::Equal | Comparison::NotEqual),
                    expr,
                )
            }
            Kind::In(two) => {
                let (item, items) = (self.sight(&two[0])?, self.sight(&two[1])?);
                self.compare(&item, &items, false, expr)
            }
            Kind::Reduce(Reducer::Count, items) => self.sight(items).map(|_| Sight::Plain),
            Kind::Sorted(items) | Kind::Reduce(Reducer::Min | Reducer::Max, items) => {
                let item = self.sight(items)?;
                self.compare(&item, &item, true, expr).map(|_| item)
            }
            Kind::Reduce(Reducer::ArgMin | Reducer::ArgMax, pairs) => match self.sight(pairs)? {
                Sight::Tuple(pair) => {
                    self.compare(&pair[0], &pair[0], true, expr).map(|_| pair[1].clone())
                }
                other => require_plain(&other, expr).map(|()| other),
            },
            Kind::Reduce(Reducer::Sum | Reducer::Any | Reducer::All, _)
            | Kind::Unwrap(_)
            | Kind::Power(_)
            | Kind::Not(_)
            | Kind::Negate(_)
            | Kind::Abs(_)
            | Kind::And(_)
            | Kind::Or(_)
            | Kind::Arithmetic(..)
            | Kind::Coin(_)
            | Kind::Range(_) => {
                expr.operands().into_iter().try_for_each(|it| self.plain(it)).map(|()| Sight::Plain)
            }
            Kind::Distance(..) | Kind::Reaches(_) | Kind::Diameter => {
                Err(refused(expr, "it depends on distances"))
            }
            Kind::Weight(_) => Err(refused(expr, "it reads the weight of a link")),
            Kind::Nodes | Kind::Terminal | Kind::Total(_) => {
                Err(refused(expr, "it looks at the whole network"))
            }
        }
    }
}

/// Returns `a + sign · b`, unless both have an identifier.
fn added(a: [Value; 3], b: [Value; 3], sign: Value) -> Option<[Value; 3]> {
    (a[0] == 0 || b[0] == 0).then(|| [0, 1, 2].map(|part| a[part] + sign * b[part]))
}
