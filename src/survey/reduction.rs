//! Which networks of one isomorphism class must be checked, given what the algorithm can see.

use hashbrown::HashSet;

use super::locate;
use super::numbered::Numbered;
use crate::error::{Error, Result};
use crate::model::{Sight, Value};
use crate::network::{Canonical, members};
use crate::scenario::Template;
use crate::text::{counted, grouped};

/// The networks that may be listed for one graph, and for one size.
const MAX_OF_A_GRAPH: f64 = 4e6;
const MAX_OF_A_SIZE: f64 = 1e8;

#[derive(Clone, Copy)]
pub struct Reduction {
    /// Of the actions and the predicates.
    pub sight: Sight,
    /// If so, networks are compared together with their inputs and domains.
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

    pub fn require_few_enough(self, classes: &[Canonical]) -> Result<()> {
        let counts = || classes.iter().map(|class| self.listed(class));
        if counts().all(|count| count <= MAX_OF_A_GRAPH) && counts().sum::<f64>() <= MAX_OF_A_SIZE {
            return Ok(());
        }
        let what = if self.varies_numbering() { "the numbering" } else { "the order of ports" };
        let (nodes, most) =
            (counted(classes[0].graph.len() as u64, "node"), grouped(MAX_OF_A_SIZE as u64));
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

    pub fn networks(self, class: &Canonical, template: &Template) -> Result<Vec<Numbered>> {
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
        let (mut kept, mut seen) = (Vec::new(), HashSet::new());
        for network in all {
            if seen.insert(self.appearance(&network, template).map_err(|it| locate(it, &network))?)
            {
                kept.push(network);
            }
        }
        Ok(kept)
    }

    /// All that rules which cannot see the numbering can know of a network.
    fn appearance(self, network: &Numbered, template: &Template) -> Result<Vec<Value>> {
        let mut colors = vec![Vec::new(); network.len()];
        if self.setup_sees_order {
            let system = template.system_on(network.network())?;
            colors = system.network().nodes().map(|node| system.setup_of(node)).collect();
        }
        if self.sight.ports {
            return Ok(network.signature(&colors));
        }
        let rows = network.graph().canonical_in_colors(&colors)?.graph.0;
        colors.sort();
        Ok(colors.into_iter().flatten().chain(rows.into_iter().map(Value::from)).collect())
    }
}
