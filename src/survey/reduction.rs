//! Which networks of one isomorphism class must be checked, given what the algorithm can see.

use std::sync::{Mutex, PoisonError};

use hashbrown::HashSet;

use super::locate;
use super::numbered::Numbered;
use crate::error::{Error, Result};
use crate::lang::names::Constant;
use crate::lower::{DependenceKey, OrderDependence};
use crate::model::{System, Value};
use crate::network::{Canonical, Node, members};
use crate::scenario::Template;
use crate::text::{counted, grouped};

/// The networks that may be listed for one graph, and for one size.
const MAX_OF_A_GRAPH: f64 = 4e6;
const MAX_OF_A_SIZE: f64 = 1e8;
/// They are searched one by one.
const MAX_SIGHTS: usize = 1_000;

/// Finds what an algorithm sees, once for all the networks on which it is lowered alike.
pub struct Sights<'a> {
    pub template: &'a Template,
    pub all_ports: bool,
    pub known: Mutex<Vec<(DependenceKey, Reduction)>>,
}

impl Sights<'_> {
    pub fn on(&self, network: &Numbered) -> Result<(System, Reduction)> {
        let system = self.template.system_on(network.network()).map(System::into_strict);
        let keyed = system.and_then(|system| Ok((DependenceKey::of(&system)?, system)));
        let (key, system) = keyed.map_err(|error| locate(error, network))?;
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(_, reduction)) = known.iter().find(|(other, _)| *other == key) {
            return Ok((system, reduction));
        }
        let reduction = Reduction {
            sight: OrderDependence::of_rules(&system),
            setup_sees_order: OrderDependence::of_setup(&system) != OrderDependence::INDEPENDENT,
            all_ports: self.all_ports,
        };
        if known.len() < MAX_SIGHTS {
            known.push((key, reduction));
        }
        Ok((system, reduction))
    }
}

/// For one isomorphism class.
#[derive(Clone, Copy)]
pub struct Reduction {
    /// Of the actions and the predicates.
    pub sight: OrderDependence,
    /// If so, networks are compared together with their constants, inputs and domains.
    pub setup_sees_order: bool,
    pub all_ports: bool,
}

pub fn port_orders(class: &Canonical) -> impl Iterator<Item = u32> {
    class.graph.0.iter().flat_map(|&row| (1..).zip(members(row)).map(|(factor, _)| factor))
}

impl Reduction {
    fn varies_ports(self) -> bool {
        self.all_ports && (self.sight.ports || self.setup_sees_order)
    }

    /// Ports in node order let the numbering show through them.
    fn varies_numbering(self) -> bool {
        self.sight.numbering || self.setup_sees_order || (self.sight.ports && !self.all_ports)
    }

    /// Whether no network stands for another.
    pub fn is_exhaustive(self) -> bool {
        self.sight.numbering && self.varies_ports() == self.all_ports
    }

    fn listed(self, class: &Canonical) -> f64 {
        let ports =
            port_orders(class).filter(|_| self.varies_ports()).map(f64::from).product::<f64>();
        ports * if self.varies_numbering() { class.numberings() as f64 } else { 1.0 }
    }

    /// `all` has one for each class.
    pub fn require_few_enough(all: &[Self], classes: &[Canonical]) -> Result<()> {
        let counts = || all.iter().zip(classes).map(|(reduction, class)| reduction.listed(class));
        if counts().all(|count| count <= MAX_OF_A_GRAPH) && counts().sum::<f64>() <= MAX_OF_A_SIZE {
            return Ok(());
        }
        let sees_numbering = all.iter().any(|it| it.varies_numbering());
        let what = if sees_numbering { "the numbering" } else { "the order of ports" };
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

    pub fn networks(self, class: &Canonical, sights: &Sights) -> Result<Vec<Numbered>> {
        let graphs = if self.varies_numbering() {
            class.graph.numberings()
        } else {
            vec![class.graph.clone()]
        };
        let orders = if self.varies_ports() { usize::MAX } else { 1 };
        let all = graphs.iter().flat_map(|graph| Numbered::of(graph).port_orders().take(orders));
        if self.sight.numbering || self.listed(class) == 1.0 {
            return Ok(all.collect());
        }
        let mut kept = Vec::new();
        let mut seen = HashSet::new();
        let mut constants = Vec::new();
        for network in all {
            let setup = self.setup_sees_order.then(|| sights.on(&network)).transpose()?;
            // Other inputs or constants can bring other branches to life.
            let sight = setup.as_ref().map_or(self.sight, |(_, own)| own.sight);
            let system = setup.as_ref().map(|(system, _)| system);
            let kind = place_in(&mut constants, system.map_or(&[], System::constants));
            if sight.numbering || seen.insert((sight, kind, appearance(&network, sight, system)?)) {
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

/// All that rules which cannot see the numbering can know of a network, and of the `setup` on it.
fn appearance(
    network: &Numbered,
    sight: OrderDependence,
    setup: Option<&System>,
) -> Result<Vec<Value>> {
    let color = |node| setup.map(|system| system.setup_of(Node::new(node))).unwrap_or_default();
    let mut colors: Vec<_> = (0..network.len()).map(color).collect();
    if sight.ports {
        return Ok(network.signature(&colors));
    }
    let canonical = network.graph().canonical_in_colors(&colors);
    let rows = canonical.map_err(|error| locate(error, network))?.graph.0;
    colors.sort();
    Ok(colors.into_iter().flatten().chain(rows.into_iter().map(Value::from)).collect())
}
