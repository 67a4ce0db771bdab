//! Decides which networks of one isomorphism class have to be checked.
//!
//! A graph gives many networks, which differ in the numbering of the nodes and in the order of the
//! ports. If the algorithm depends on neither, they all behave alike and one check covers them.

use std::sync::{Mutex, PoisonError};

use hashbrown::HashSet;
use num_traits::ToPrimitive;

use super::locate;
use super::numbered::Numbered;
use super::variety::{Variety, port_orders};
use crate::error::{Error, Result};
use crate::lang::names::Constant;
use crate::lower::{DependenceKey, OrderDependence};
use crate::model::{System, Value};
use crate::network::{Canonical, Node};
use crate::progress::Progress;
use crate::scenario::Template;
use crate::sort;
use crate::text::{counted, grouped};

/// The most networks that are listed for one graph, and for one size.
const MAX_OF_A_GRAPH: f64 = 4e6;
const MAX_OF_A_SIZE: f64 = 1e8;
/// The cache is searched entry by entry, so it is kept short.
const MAX_CACHED: usize = 1_000;

/// Finds the `Reduction` of a network. It caches the result for the other networks on which the
/// rules are lowered to the same terms.
pub struct Reductions<'a> {
    pub template: &'a Template,
    pub variety: &'a Variety,
    pub known: Mutex<Vec<(DependenceKey, Reduction)>>,
    pub progress: &'a Progress,
}

impl Reductions<'_> {
    pub fn on(&self, network: &Numbered) -> Result<(System, Reduction)> {
        let system = self.template.system_on(network.network()?).map(System::into_strict);
        let keyed = system.and_then(|system| Ok((DependenceKey::of(&system)?, system)));
        let (key, system) = keyed.map_err(|error| locate(error, network))?;
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(_, reduction)) = known.iter().find(|(other, _)| *other == key) {
            return Ok((system, reduction));
        }
        let reduction = Reduction {
            dependence: OrderDependence::of_rules(&system),
            setup_depends_on_order: OrderDependence::of_setup(&system)
                != OrderDependence::INDEPENDENT,
            all_ports: self.variety.all_ports,
        };
        if known.len() < MAX_CACHED {
            known.push((key, reduction));
        }
        Ok((system, reduction))
    }
}

/// Says which differences between the networks of one isomorphism class matter to the algorithm.
#[derive(Clone, Copy)]
pub struct Reduction {
    /// What the actions and the predicates depend on.
    pub dependence: OrderDependence,
    /// Whether the constants, inputs or domains depend on the numbering or the ports. Two networks
    /// are then equivalent only if those agree too.
    pub setup_depends_on_order: bool,
    pub all_ports: bool,
}

impl Reduction {
    fn varies_ports(self) -> bool {
        self.all_ports && (self.dependence.ports || self.setup_depends_on_order)
    }

    /// Where ports are in node order, an algorithm that depends on ports also depends on the
    /// numbering.
    fn varies_numbering(self) -> bool {
        self.dependence.numbering
            || self.setup_depends_on_order
            || (self.dependence.ports && !self.all_ports)
    }

    /// Whether every network is checked, so that none represents another.
    pub fn is_exhaustive(self) -> bool {
        self.dependence.numbering && self.varies_ports() == self.all_ports
    }

    fn listed(self, class: &Canonical) -> f64 {
        let ports =
            port_orders(class).filter(|_| self.varies_ports()).map(f64::from).product::<f64>();
        ports * if self.varies_numbering() { class.numberings() as f64 } else { 1.0 }
    }

    /// Fails if there are too many networks to list. `all` has one reduction for each class.
    pub fn require_few_enough(
        all: &[Self],
        classes: &[Canonical],
        variety: &Variety,
    ) -> Result<()> {
        let weightings = |class| variety.weightings(class).to_f64().unwrap_or(f64::INFINITY);
        let counts = || {
            all.iter()
                .zip(classes)
                .map(|(reduction, class)| reduction.listed(class) * weightings(class))
        };
        if counts().all(|count| count <= MAX_OF_A_GRAPH) && counts().sum::<f64>() <= MAX_OF_A_SIZE {
            return Ok(());
        }
        let depends_on_numbering = all.iter().any(|it| it.varies_numbering());
        let what = match (variety.weights.is_some(), depends_on_numbering) {
            (true, _) => "the weights and the numbering",
            (false, true) => "the numbering",
            (false, false) => "the order of ports",
        };
        let nodes = counted(classes[0].graph.len() as u64, "node");
        let most = grouped(MAX_OF_A_SIZE as u64);
        Err(Error::limit(format!(
            "the algorithm may depend on {what}, so {nodes} make {:.1e} networks to tell apart",
            counts().sum::<f64>()
        ))
        .note(format!(
            "the limits are {most} of a size, and {} of one graph",
            grouped(MAX_OF_A_GRAPH as u64)
        ))
        .help("lower --nodes"))
    }

    /// Returns one network for each group of equivalent networks in the class.
    pub fn networks(self, class: &Canonical, cache: &Reductions) -> Result<Vec<Numbered>> {
        let graphs = if self.varies_numbering() {
            class.graph.numberings()
        } else {
            vec![class.graph.clone()]
        };
        let orders = if self.varies_ports() { usize::MAX } else { 1 };
        let all = graphs.iter().flat_map(|graph| {
            Numbered::of(graph, cache.variety.is_directed).port_orders().take(orders)
        });
        let all = all.flat_map(|network| network.weightings(cache.variety.weights.as_ref()));
        if self.dependence.numbering || self.listed(class) == 1.0 {
            return Ok(all.collect());
        }
        let mut kept = Vec::new();
        let mut seen = HashSet::new();
        let mut constants = Vec::new();
        for network in all {
            cache.progress.proceed()?;
            let setup = self.setup_depends_on_order.then(|| cache.on(&network)).transpose()?;
            // With other inputs or constants, other branches of the rules may run.
            let dependence = setup.as_ref().map_or(self.dependence, |(_, own)| own.dependence);
            let system = setup.as_ref().map(|(system, _)| system);
            let kind = place_in(&mut constants, system.map_or(&[], System::constants));
            let lacks_key = dependence.ports && !network.graph().is_strongly_connected();
            if dependence.numbering
                || lacks_key
                || seen.insert((dependence, kind, equivalence_key(&network, dependence, system)?))
            {
                kept.push(network);
            }
        }
        Ok(kept)
    }
}

fn place_in(known: &mut Vec<Vec<Constant>>, constants: &[Constant]) -> usize {
    known.iter().position(|other| other == constants).unwrap_or_else(|| {
        known.push(constants.to_vec());
        known.len() - 1
    })
}

/// Returns a key that two networks share exactly if they are equivalent for rules that do not
/// depend on the numbering. `setup` gives the inputs and domains of the nodes, where those matter.
fn equivalence_key(
    network: &Numbered,
    dependence: OrderDependence,
    setup: Option<&System>,
) -> Result<Vec<Value>> {
    let color = |node| setup.map(|system| system.setup_of(Node::new(node))).unwrap_or_default();
    let mut colors: Vec<_> = (0..network.len()).map(color).collect();
    if dependence.ports {
        return Ok(network.signature(&colors));
    }
    let canonical = network.graph().canonical_in_colors(&colors);
    let rows = canonical.map_err(|error| locate(error, network))?.graph.0;
    sort::by(&mut colors, Ord::cmp);
    Ok(colors.into_iter().flatten().chain(rows.into_iter().map(Value::from)).collect())
}
