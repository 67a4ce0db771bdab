//! Establishes that what a node computes depends only on its neighborhood, and not on the rest of the network.
//!
//! The setup, the rules and the terms of the goal are lowered for a network of any size, and `sight.rs` checks
//! every term. The setup may read only the node's own degree and, on a ring or a chain, whether the node is at an
//! end. So an example with a node of each such kind gives the lowering the true bounds of all domains.

use std::cell::RefCell;

use super::claim::Networks;
use super::goal::Goal;
use super::sight::{Sights, refused};
use super::trees;
use crate::error::{Error, Result, Span};
use crate::lang::typed::{Expr, Kind, Scalar, Statement};
use crate::lower::{
    Distribution, Global, ID_LIMIT, LocalRule, Lowering, NodeFacts, OrderDependence, Terms,
    global_part,
};
use crate::model::{Coding, System};
use crate::network::Network;
use crate::scenario::Template;

/// What the nodes of an algorithm see, beside their own states and those of their neighbors.
#[derive(Default)]
pub struct Locality {
    /// Whether a node may learn the degree of a neighbor, also through its inputs or its domains.
    pub sees_degrees: bool,
    pub sees_ports: bool,
    /// 1 if a node orders its identifier and a neighbor's, and 2 if it also orders those of two neighbors.
    pub orders_ids_across: usize,
    /// For each counter of the goal, whether it reads the neighbors of neighbors.
    pub is_wide: Vec<bool>,
}

/// Returns the places of the constants that differ between two networks. Compiling has put the values of `N` and
/// `max_degree` in their places, and no other trace of them is left.
fn differing(template: &Template, networks: [Network; 2]) -> Result<Vec<Span>> {
    fn compare(exprs: Vec<&Expr>, others: Vec<&Expr>, found: &mut Vec<Span>) {
        for (expr, other) in exprs.into_iter().zip(others) {
            match (&expr.kind, &other.kind) {
                (Kind::Constant(a), Kind::Constant(b)) if a != b => found.push(expr.span.clone()),
                _ => compare(expr.operands(), other.operands(), found),
            }
        }
    }
    let [one, other] = networks.map(|network| template.system_on(network));
    let (one, other, mut found) = (one?, other?, Vec::new());
    let all = |system| [setup_and_rules(system), vec![System::legitimate(system)]].concat();
    compare(all(&one), all(&other), &mut found);
    Ok(found)
}

fn setup_and_rules(system: &System) -> Vec<&Expr> {
    let actions = system.actions().iter().flat_map(|action| action.expressions());
    system.setup().iter().chain(actions).collect()
}

pub fn reads_max_degree(template: &Template) -> Result<bool> {
    let networks =
        [[(0, 1), (1, 2), (2, 3)], [(0, 1), (0, 2), (0, 3)]].map(|it| trees::network(&it));
    differing(template, networks).map(|found| !found.is_empty())
}

fn require_known_state(system: &System) -> Result<()> {
    let mut owners = system.actions().iter().flat_map(|action| Statement::owners(&action.body));
    if let Some(owner) = owners.next() {
        return Err(refused("it writes a neighbor").at(&owner.span));
    }
    let variables = system.variables().iter().filter_map(|it| match it.scalar {
        _ if it.starts.is_some() => Some((&it.name, "is unbounded")),
        Scalar::Node if it.is_link || it.coding != Coding::Plain => {
            Some((&it.name, "holds several nodes"))
        }
        _ => None,
    });
    let inputs = system.inputs().iter().filter(|it| it.scalar == Scalar::Node);
    let inputs = inputs.map(|it| (&it.name, "is an input that names a node"));
    let Some((name, why)) = variables.chain(inputs).next() else { return Ok(()) };
    let error = Error::new(format!("a proof for every size cannot cover `{name}`, which {why}"));
    Err(system.place_of(name).into_iter().fold(error, Error::at))
}

fn require_nothing_global(expr: &Expr) -> Result<()> {
    let Some((part, global)) = global_part(expr) else { return Ok(()) };
    let why = match global {
        Global::AllNodes => "it looks at the whole network",
        Global::OneNode => "it names one particular node",
        Global::Distances => "it depends on distances",
        Global::Weights => "it reads the weight of a link",
    };
    Err(refused(why).at(&part.span))
}

struct Checker<'a> {
    system: &'a System,
    sizes: &'a [Span],
    is_line: bool,
    found: Locality,
}

impl Locality {
    /// For connected networks, the result holds where the highest degree is the one given. It also holds for
    /// lower ones unless the algorithm reads `max_degree`.
    pub fn of(template: &Template, networks: Networks) -> Result<Self> {
        let (example, is_line) = match networks {
            Networks::Connected { max_degree } => (trees::with_every_degree(max_degree), false),
            Networks::Rings { .. } | Networks::Chains { .. } => (networks.example(5)?, true),
        };
        let system = template.system_on(example)?;
        let (goal, system) = (Goal::of(&system), &system.into_strict());
        let sizes = &differing(template, [networks.example(5)?, networks.example(6)?])?;
        require_known_state(system)?;
        setup_and_rules(system).into_iter().try_for_each(require_nothing_global)?;
        let mut checker = Checker { system, sizes, is_line, found: Self::default() };
        for expr in system.setup() {
            // An input may be an identifier, because it is replaced by its definition wherever it is read.
            let mut inputs = system.inputs().iter().flat_map(|it| &it.definition);
            checker.expression(0, expr, !inputs.any(|it| it.span.is_same(&expr.span)))?;
        }
        for id in system.action_ids() {
            checker
                .lower(1, &|lowering, sights| {
                    let rule = lowering.rule(id)?;
                    require_local_rule(&rule, &mut sights.borrow_mut())
                })
                .map_err(|error| error.at(&system.actions()[id].source))?;
        }
        checker.found.sees_ports = OrderDependence::of_parts(system, true, &[]).ports;
        for counter in goal?.counters {
            counter.compared.iter().try_for_each(|it| checker.expression(0, it, true))?;
            checker.counter(&counter.terms)?;
        }
        Ok(checker.found)
    }
}

type Check<'c> = &'c dyn for<'t> Fn(&mut Lowering<'_, 't>, &RefCell<Sights<'_, 't>>) -> Result<()>;

impl Checker<'_> {
    /// Runs `check` with a lowering that refuses any part of an expression that sees beyond `radius`.
    fn lower(&mut self, radius: usize, check: Check) -> Result<()> {
        let Self { system, sizes, is_line, .. } = *self;
        let (terms, facts) = (Terms::never_evaluated(), NodeFacts::for_any_size(system));
        let sights = RefCell::new(Sights {
            system,
            sizes,
            is_line,
            radius,
            known: Default::default(),
            sees_degrees: false,
            orders_ids_across: 0,
        });
        let inspector = |term| sights.borrow_mut().of(term).map(drop);
        let mut lowering = Lowering::for_any_network(&terms, &facts, sizes);
        lowering.inspector = Some(&inspector);
        check(&mut lowering, &sights)?;
        let sights = sights.borrow();
        self.found.sees_degrees |= sights.sees_degrees;
        self.found.orders_ids_across = self.found.orders_ids_across.max(sights.orders_ids_across);
        Ok(())
    }

    fn expression(&mut self, radius: usize, expr: &Expr, must_be_plain: bool) -> Result<()> {
        require_nothing_global(expr)?;
        let checked = self.lower(radius, &|lowering, sights| {
            // The last of the terms says where the expression fails.
            let terms = lowering.all_terms(expr)?;
            let plain = if must_be_plain { &terms[..] } else { &terms[terms.len() - 1..] };
            plain.iter().try_for_each(|&term| sights.borrow_mut().require_plain(term))
        });
        checked.map_err(|error| error.at(&expr.span))
    }

    /// On any network, a counter may read two links away if it depends on no order.
    fn counter(&mut self, terms: &[Expr]) -> Result<()> {
        let mut within = |radius| terms.iter().try_for_each(|it| self.expression(radius, it, true));
        let narrow = within(1);
        let is_wide = narrow.is_err() && within(2).is_ok();
        let sees_ports = OrderDependence::of_parts(self.system, false, terms).ports;
        self.found.sees_ports |= sees_ports;
        self.found.is_wide.push(is_wide);
        if is_wide && !sees_ports && !self.is_line { Ok(()) } else { narrow }
    }
}

fn require_local_rule<'t>(rule: &LocalRule<'t>, sights: &mut Sights<'_, 't>) -> Result<()> {
    let mut plain = vec![rule.guard.value, rule.guard.fails, rule.fails];
    let mut nodes = Vec::new();
    for draw in &rule.draws {
        plain.push(draw.reached);
        let gives_node = draw.outcome.bounds().1 >= ID_LIMIT;
        let outcomes = match &draw.source {
            Distribution::Coin(probability) => {
                probability.map(&mut |term| plain.push(term));
                continue;
            }
            Distribution::Range(ends) if !gives_node => ends.to_vec(),
            Distribution::Range(_) => return Err(refused("it draws from a huge range")),
            Distribution::Listed(_, items) => {
                plain.extend(items.iter().map(|&(present, _)| present));
                items.iter().map(|&(_, item)| item).collect()
            }
        };
        if gives_node { &mut nodes } else { &mut plain }.extend(outcomes);
    }
    for &(cell, value) in &rule.updates {
        let is_pointer = sights.system.layout().variable_of(cell).scalar == Scalar::Node;
        if is_pointer { &mut nodes } else { &mut plain }.push(value);
    }
    plain.into_iter().try_for_each(|term| sights.require_plain(term))?;
    nodes.into_iter().try_for_each(|term| sights.near(term).map(drop))
}
