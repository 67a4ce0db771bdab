//! Maps of the state graph, for the explorer and for figures: the configurations around the present
//! one, or the strongly connected components of a whole space. Their text may come from the user.

mod components;
mod labels;
mod layout;
mod neighborhood;
#[cfg(test)]
mod tests;

pub use layout::{Cell, Layout, Route};
pub use neighborhood::{Extent, Surroundings};

use crate::check::{Convergence, Outlook};
use crate::execution::{EntryId, Move, Predecessor};

#[derive(Clone, Default)]
pub struct Map {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    /// The vertex that is, or that holds, the present configuration.
    pub present: Option<usize>,
    /// Says how to read a vertex.
    pub legend: String,
    /// Says what the map leaves out.
    pub omitted: String,
}

#[derive(Clone)]
pub struct Vertex {
    pub lines: Vec<String>,
    /// A few sentences that say more than `lines`.
    pub details: String,
    pub role: Role,
    /// The column of the vertex, from 0 at the left.
    pub layer: usize,
    pub destination: Destination,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Legitimate,
    /// An execution from here can enter a loop, or the vertex holds one.
    Looping,
    /// No execution from here converges.
    Trap,
    Plain,
}

/// How the explorer gets to a vertex.
#[derive(Clone)]
pub enum Destination {
    Configuration(Vec<Leg>),
    /// An index into `Table::groups`.
    Group(usize),
}

/// A part of the way from the present configuration.
#[derive(Clone)]
pub enum Leg {
    Step(Vec<Move>),
    StepBack(Predecessor),
    GoTo(EntryId),
}

#[derive(Clone)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub emphasis: Emphasis,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Emphasis {
    #[default]
    Plain,
    /// The present execution took this step.
    Path,
    /// The step lies on the loop that the explorer shows.
    Loop,
}

impl Emphasis {
    /// Returns the name of the style in TikZ, and of the class in SVG and DOT.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "transition",
            Self::Path => "taken",
            Self::Loop => "looping",
        }
    }
}

impl Role {
    fn of(outlook: Option<Outlook>) -> Self {
        match outlook {
            Some(it) if it.convergence == Convergence::Impossible => Self::Trap,
            Some(it) if it.has_loop_ahead() => Self::Looping,
            Some(_) | None => Self::Plain,
        }
    }
}
