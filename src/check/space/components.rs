//! Finds strongly connected components, by Pearce's variant of Tarjan's algorithm, which needs only
//! one array of marks.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::codec::Index;
use super::graph::Edges;
use super::thresholds::Thresholds;
use crate::error::Result;

const UNSEEN: u32 = 0;
const OUTSIDE: u32 = u32::MAX;
/// How many successors a configuration may queue even when the stack is full.
const MIN_QUEUED: usize = 4;

/// A component, given by the range of its members' ranks.
pub type Component = Range<usize>;

/// The components of a graph of configurations. Each configuration has a *rank*. The members of a
/// component have consecutive ranks, and a component comes after every component that it leads to.
///
/// For the steps a → b, b → a and b → c, `c` has rank 0, and `a` and `b` have the ranks 1 and 2.
#[derive(Clone)]
pub struct Components {
    /// The mark of each configuration: `UNSEEN`, `OUTSIDE`, its low link while the search is at it,
    /// or `OUTSIDE - 1 - rank` once its component is finished.
    marks: Vec<u32>,
    by_rank: Vec<Index>,
    ends_component: FixedBitSet,
    /// The *height* at each rank: the most large components on a path from there. A 0 follows the
    /// last rank. The list is empty as long as no component is large.
    heights: Vec<u8>,
    tallest: u8,
    thresholds: Thresholds,
}

/// A set of components that lead only to each other and to earlier layers. No component leads to a
/// large component of its own layer, so the large ones can be solved in parallel.
pub struct Layer<'a> {
    components: &'a Components,
    number: u8,
}

impl Layer<'_> {
    fn with_height(&self, height: u8) -> impl Iterator<Item = Component> {
        let Components { heights, by_rank, .. } = self.components;
        let first_from = move |rank: usize| {
            let skipped = match heights.get(rank..by_rank.len()) {
                Some(rest) => rest.iter().position(|&it| it == height)?,
                None => (height == 0).then_some(0)?,
            };
            (rank < by_rank.len()).then(|| self.components.starting_at(rank + skipped))
        };
        std::iter::successors(first_from(0), move |before| first_from(before.end))
    }

    /// Returns the components that must be solved one after another, in this order, before the
    /// `independent` ones.
    pub fn in_order(&self) -> impl Iterator<Item = Component> {
        let Thresholds { large_component, last_layer, .. } = self.components.thresholds;
        self.with_height(self.number)
            .filter(move |it| it.len() < large_component || self.number == last_layer)
    }

    /// Returns the large components, of which none leads to another.
    pub fn independent(&self) -> impl Iterator<Item = Component> {
        let Thresholds { large_component, last_layer, .. } = self.components.thresholds;
        self.with_height(self.number + 1)
            .filter(move |it| it.len() >= large_component && self.number + 1 < last_layer)
    }
}

struct Frame {
    index: Index,
    visit: u32,
    pending_from: u32,
    has_more: bool,
    /// The greatest height of the finished components that this configuration is known to lead to.
    height: u8,
}

impl Components {
    /// Finds the components of the graph on the `included` configurations.
    pub fn new(edges: &mut dyn Edges, included: impl Fn(Index) -> bool) -> Result<Self> {
        let size = edges.graph().size();
        let marks: Vec<u32> =
            size.indexes().map(|index| if included(index) { UNSEEN } else { OUTSIDE }).collect();
        let len = marks.iter().filter(|&&mark| mark == UNSEEN).count();
        edges.progress().begin("finding strongly connected components", len as u64);
        let mut components = Self {
            marks,
            by_rank: vec![0; len],
            ends_component: FixedBitSet::with_capacity(len),
            heights: Vec::new(),
            tallest: 0,
            thresholds: size.thresholds,
        };
        components.search(edges, size.indexes(), 0)?;
        Ok(components)
    }

    /// Reduces a component to its members in `kept`, and splits these into components again.
    /// Returns their new ranks.
    pub fn refine(
        &mut self,
        edges: &mut dyn Edges,
        component: Component,
        kept: Vec<Index>,
    ) -> Result<Range<usize>> {
        self.by_rank[component.clone()]
            .iter()
            .for_each(|&index| self.marks[index as usize] = OUTSIDE);
        kept.iter().for_each(|&index| self.marks[index as usize] = UNSEEN);
        self.ends_component.remove_range(component.clone());
        let ranks = component.start..component.start + kept.len();
        self.search(edges, kept.into_iter(), ranks.start).map(|()| ranks)
    }

    /// Replaces all components by those of the graph on `kept`. The time does not depend on the
    /// size of the space.
    pub fn restrict_to(&mut self, edges: &mut dyn Edges, kept: Vec<Index>) -> Result<()> {
        self.by_rank.iter().for_each(|&index| self.marks[index as usize] = OUTSIDE);
        kept.iter().for_each(|&index| self.marks[index as usize] = UNSEEN);
        self.by_rank.resize(kept.len(), 0);
        self.heights.clear();
        self.tallest = 0;
        self.ends_component = FixedBitSet::with_capacity(kept.len());
        self.search(edges, kept.into_iter(), 0)
    }

    pub fn ranks(&self) -> Range<usize> {
        0..self.by_rank.len()
    }

    /// Returns the component whose first rank is `start`.
    #[inline]
    pub fn starting_at(&self, start: usize) -> Component {
        let mut last = start;
        while !self.ends_component.contains(last) {
            last += 1;
        }
        start..last + 1
    }

    /// Returns the layers in the order in which to solve them. They are not valid after `refine`.
    pub fn layers(&self) -> impl Iterator<Item = Layer<'_>> {
        (0..=self.tallest).map(|number| Layer { components: self, number })
    }

    /// Returns the height of a finished configuration, given its mark, and 0 for any other mark.
    #[inline(always)]
    fn height(&self, mark: u32) -> u8 {
        let rank = (OUTSIDE - 1).wrapping_sub(mark) as usize;
        self.heights.len().checked_sub(1).map_or(0, |last| self.heights[rank.min(last)])
    }

    pub fn iter(&self) -> impl Iterator<Item = Component> {
        let at = |start: usize| (start < self.by_rank.len()).then(|| self.starting_at(start));
        std::iter::successors(at(0), move |before| at(before.end))
    }

    pub fn members(&self, component: &Component) -> &[Index] {
        &self.by_rank[component.clone()]
    }

    /// Returns a configuration's position among the members of `component`, if it is a member.
    #[inline]
    pub fn place(&self, component: &Component, index: Index) -> Option<usize> {
        let rank = (OUTSIDE - 1).wrapping_sub(self.marks[index as usize]) as usize;
        component.contains(&rank).then(|| rank - component.start)
    }

    /// Returns whether some step leads from a member of the component to a member.
    pub fn has_loop(&self, edges: &mut dyn Edges, component: &Component) -> Result<bool> {
        let first = self.by_rank[component.start];
        Ok(component.len() > 1 || edges.successors(first)?.contains(&first))
    }

    fn search(
        &mut self,
        edges: &mut dyn Edges,
        roots: impl Iterator<Item = Index>,
        mut rank: usize,
    ) -> Result<()> {
        let Thresholds { large_component, last_layer, .. } = self.thresholds;
        let mut frames = Vec::<Frame>::new();
        let mut pending = Vec::new();
        let mut open = Vec::<Index>::new();
        let mut visits = 0;
        for root in roots {
            let mut next = Some(root).filter(|&root| self.marks[root as usize] == UNSEEN);
            loop {
                if let Some(index) = next.take() {
                    visits += 1;
                    self.marks[index as usize] = visits;
                    frames.push(Frame {
                        index,
                        visit: visits,
                        pending_from: pending.len() as u32,
                        has_more: true,
                        height: 0,
                    });
                }
                let Some(frame) = frames.last_mut() else { break };
                let here = frame.index as usize;
                if pending.len() == frame.pending_from as usize && frame.has_more {
                    self.visit_successors(edges, frame, &mut pending)?;
                }
                if pending.len() > frame.pending_from as usize
                    && let Some(target) = pending.pop()
                {
                    match self.marks[target as usize] {
                        UNSEEN => next = Some(target),
                        mark => {
                            self.marks[here] = self.marks[here].min(mark);
                            frame.height = frame.height.max(self.height(mark));
                        }
                    }
                    continue;
                }
                let low = self.marks[here];
                let visit = frame.visit;
                let mut height = frame.height;
                open.push(frame.index);
                frames.pop();
                if low == visit {
                    let first =
                        open.iter().rposition(|&member| self.marks[member as usize] < visit);
                    let start = rank;
                    for member in open.drain(first.map_or(0, |before| before + 1)..) {
                        (self.marks[member as usize], self.by_rank[rank]) =
                            (OUTSIDE - 1 - rank as u32, member);
                        rank += 1;
                    }
                    self.ends_component.insert(rank - 1);
                    height = (height + u8::from(rank - start >= large_component)).min(last_layer);
                    if height > 0 {
                        self.heights.resize(self.by_rank.len() + 1, 0);
                        self.heights[start..rank].fill(height);
                        self.tallest = self.tallest.max(height);
                    }
                    visits = visit - 1;
                    edges.progress().reach(rank);
                } else if let Some(parent) = frames.last() {
                    let parent = &mut self.marks[parent.index as usize];
                    *parent = low.min(*parent);
                }
                if let Some(parent) = frames.last_mut() {
                    parent.height = parent.height.max(height);
                }
            }
        }
        Ok(())
    }

    /// Goes through the successors of the frame's configuration. Those on the stack lower its low
    /// link, and the unseen ones are added to `pending`, as far as there is room.
    #[inline]
    fn visit_successors(
        &mut self,
        edges: &mut dyn Edges,
        frame: &mut Frame,
        pending: &mut Vec<Index>,
    ) -> Result<()> {
        let index = frame.index;
        let mut height = frame.height;
        let successors = edges.successors(index)?;
        let mut low = self.marks[index as usize];
        let mut len = pending.len();
        let most = self.thresholds.pending_successors.max(len + MIN_QUEUED);
        pending.resize(len + successors.len(), 0);
        // This loop has no branches, so that its cache misses overlap.
        for &target in successors {
            let mark = self.marks[target as usize];
            pending[len] = target;
            len += usize::from(mark == UNSEEN);
            low = low.min(if mark == UNSEEN { OUTSIDE } else { mark });
        }
        for &target in successors {
            if height == self.tallest {
                break;
            }
            height = height.max(self.height(self.marks[target as usize]));
        }
        pending.truncate(len.min(most));
        self.marks[index as usize] = low;
        (frame.has_more, frame.height) = (len > most, height);
        Ok(())
    }
}
