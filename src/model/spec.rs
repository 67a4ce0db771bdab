//! An algorithm as text, before it is compiled.

use super::obligation::FairTo;
use crate::error::Span;
use crate::network::Node;

#[derive(Clone, Debug)]
pub struct AlgorithmSpec {
    /// There is at least one layer.
    pub layers: Vec<LayerSpec>,
    pub fair_to: FairTo,
}

impl AlgorithmSpec {
    pub fn may_be_disconnected(&self) -> bool {
        self.layers.iter().all(|layer| layer.may_be_disconnected)
    }

    pub fn writes_neighbors(&self) -> bool {
        self.layers.iter().any(|layer| layer.writes_neighbors)
    }

    pub fn constants(&self) -> impl Iterator<Item = &(Span, Span)> {
        self.layers.iter().flat_map(|layer| &layer.constants)
    }

    /// Returns the inputs of all layers. An input that several layers declare appears once for
    /// each.
    pub fn inputs(&self) -> impl Iterator<Item = &(Span, Option<Span>)> + Clone {
        self.layers.iter().flat_map(|layer| &layer.inputs)
    }
}

/// One layer of an algorithm. Each pair holds a name and the text that defines it.
#[derive(Clone, Debug)]
pub struct LayerSpec {
    pub name: Option<String>,
    pub constants: Vec<(Span, Span)>,
    /// An input without a default must be given by the scenario.
    pub inputs: Vec<(Span, Option<Span>)>,
    pub variables: Vec<(Span, DomainSpec)>,
    pub definitions: Vec<(Span, Span)>,
    pub actions: Vec<(Span, Span)>,
    pub is_ordered: bool,
    /// Whether the layer says `writes: neighbors`.
    pub writes_neighbors: bool,
    /// Whether the layer says `connected: false`.
    pub may_be_disconnected: bool,
    pub badges: Vec<Span>,
    /// The parts of `legitimate`, each with its name. A plain predicate is one part without a name.
    pub legitimate: Vec<(Option<String>, Span)>,
    pub infinitely_often: Option<Span>,
    pub assumption: Option<Span>,
    pub potential: Option<Span>,
}

#[derive(Clone, Debug)]
pub enum DomainSpec {
    Text(Span),
    Listed(Vec<Span>),
}

/// A scenario's values for one input.
#[derive(Clone, Debug)]
pub struct GivenInput {
    pub name: Span,
    /// A literal or an expression for every node.
    pub everywhere: Option<Span>,
    pub at: Vec<(Node, Span)>,
}
