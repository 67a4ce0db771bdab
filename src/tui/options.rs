//! The limits that keep the explorer responsive. Tests change them, so that no screen depends on
//! the speed of the machine.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// How long a frame waits for the layout of the network before it is drawn without it.
    pub layout_wait: Duration,
    /// The automatic check tries the symbolic engine only on networks of up to this many nodes,
    /// because that engine is rarely quick on larger ones.
    pub max_nodes_for_diagrams: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { layout_wait: Duration::from_millis(8), max_nodes_for_diagrams: 200 }
    }
}
