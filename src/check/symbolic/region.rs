//! What a search for loops asks for, and what it finds.

use super::diagram::Bdd;
use super::relation::{Required, Steps};
use crate::check::witness::Witness;
use crate::model::Configuration;
use crate::network::Node;
use crate::schedule::Fairness;

/// Something that a loop must do.
#[derive(Clone)]
pub enum Obligation {
    Step(Required),
    Visit(Bdd),
    /// The loop moves the node, or passes through a configuration where the node is not enabled.
    WeaklyFair(Node),
    /// The loop moves the node, unless the node is enabled nowhere in the loop.
    StronglyFair(Node),
}

/// A set from whose every member each obligation can be met without leaving the set. So every
/// bottom strongly connected component of the set holds a loop that meets all obligations.
#[derive(Clone)]
pub struct Region {
    pub set: Bdd,
    pub movers: Vec<Node>,
    pub obligations: Vec<Obligation>,
}

impl Region {
    pub fn steps(&self, required: Required) -> Steps {
        Steps { movers: self.movers.clone(), required }
    }
}

/// Says which loops a search is for.
#[derive(Clone)]
pub struct Search {
    /// The set that a loop must stay in.
    pub within: Bdd,
    /// Whether every configuration with a step into `within` is itself in `within`. A backward
    /// search then cannot leave that set, and need not check that it stays inside.
    pub is_closed_backward: bool,
    /// A set that the loop must pass through.
    pub through: Option<Bdd>,
}

/// An execution that ends in a loop, and whether that loop passes through a legitimate
/// configuration.
pub type Lasso = (Witness, bool);

/// A loop that was found by running the algorithm.
pub struct Simulated {
    pub lasso: Lasso,
    /// The strongest fairness that the loop has.
    pub fairness: Fairness,
    /// The configurations of the loop.
    pub lap: Vec<Configuration>,
}
