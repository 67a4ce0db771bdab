//! Lists a small state graph in full, for drawing.

use super::spaces::everything;
use crate::check::limits::{Budget, Limits};
use crate::check::report::FastPaths;
use crate::check::space::components::Components;
use crate::check::space::{Cursor, Space, Thresholds};
use crate::error::{Error, Result};
use crate::model::{Configuration, System, Value};
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::Daemon;
use crate::sort;
use crate::text::grouped;

const MAX_DRAWN_CONFIGURATIONS: usize = 5_000;
const MAX_DRAWN_STEPS: u64 = 200_000;

#[derive(Debug)]
pub struct Vertex {
    pub configuration: Configuration,
    pub legitimate: bool,
    /// One arc for each distinct pair of a successor and a set of nodes that move.
    pub arcs: Vec<Arc>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Arc {
    pub target: usize,
    pub movers: Vec<Node>,
    /// Whether some loop of illegitimate configurations takes this step.
    pub on_loop: bool,
}

/// Returns the graph of all configurations, or of those that are reachable from `start`. In that
/// case `start` is the first vertex.
pub fn state_graph(
    system: &System,
    daemon: Daemon,
    start: Option<&[Value]>,
) -> Result<Vec<Vertex>> {
    let progress = Progress::default();
    let limits = Limits { transitions: MAX_DRAWN_STEPS, ..Limits::SMALL };
    let budget =
        Budget { limits, bytes_each: limits.memory as f64 / (2 * MAX_DRAWN_CONFIGURATIONS) as f64 };
    let space = match start {
        Some(start) => {
            Space::from_configuration(system, daemon, start, budget, Thresholds::DEFAULT, &progress)
        }
        None => everything(system, daemon, FastPaths::None, budget, Thresholds::DEFAULT, &progress),
    };
    let too_large = || {
        let most = grouped(MAX_DRAWN_CONFIGURATIONS as u64);
        let steps = grouped(MAX_DRAWN_STEPS);
        Error::new(format!("the state graph passes the limit of {most} configurations or {steps} steps"))
            .help("make the instance smaller with --set, or draw only what is reachable with --from-initial")
    };
    let space = match space {
        Err(error) if !error.is_limit() => return Err(error),
        space => space
            .ok()
            .filter(|space| space.len() <= MAX_DRAWN_CONFIGURATIONS)
            .ok_or_else(too_large)?,
    };
    let mut cursor = Cursor::new(&space, &progress);
    let components = Components::new(&mut cursor, |index| !space.is_legitimate(index))?;
    let mut component_of = vec![None; space.len()];
    for component in components.iter() {
        components
            .members(&component)
            .iter()
            .for_each(|&index| component_of[index as usize] = Some(component.start));
    }
    let vertex = |index| {
        let mut arcs = Vec::new();
        let own = component_of[index as usize];
        cursor.for_each_step(index, |target, step| {
            let target = target as usize;
            let movers = step.picks.iter().map(|pick| pick.node).collect();
            arcs.push(Arc {
                target,
                movers,
                on_loop: own.is_some() && own == component_of[target],
            });
        })?;
        sort::by(&mut arcs, Ord::cmp);
        arcs.dedup();
        Ok(Vertex {
            configuration: space.configuration(index),
            legitimate: space.is_legitimate(index),
            arcs,
        })
    };
    space.indexes().map(vertex).collect()
}
