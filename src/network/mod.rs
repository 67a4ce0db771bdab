//! Networks: the graph with its ports, the named families, distances, and layouts for drawing.

mod adjacency;
mod change;
mod distances;
mod enumeration;
mod families;
mod graph;
pub mod layout;
mod node;
pub mod number;
mod outline;
mod small;
mod weights;

pub use change::{ChangeKind, TopologyChange};
pub use enumeration::{GraphClass, distinct_among};
pub use families::Family;
pub use graph::{Explicit, MAX_EDGES, MAX_NODES, Network, Orientation, Position, Shape};
pub use node::Node;
pub use small::{Canonical, MAX_SMALL, SmallGraph, members};
pub use weights::Weight;
