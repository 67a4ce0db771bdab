//! Strongly connected components, by Pearce's one-array form of Tarjan's algorithm.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::space::{Cursor, Index};
use crate::error::Result;

const UNSEEN: u32 = 0;
const OUTSIDE: u32 = u32::MAX;
/// Past this many waiting successors, a frame keeps only a few and lists the rest again later.
/// Tests allow few, so that small cases come to both ways.
const MAX_PENDING: usize = if cfg!(test) { 8 } else { 1 << 23 };
const FEW: usize = 4;
/// From this size on, a component is worth a thread of its own.
const LARGE: usize = if cfg!(test) { 3 } else { 128 };
/// The last layer takes all that lies above it.
const LAST_LAYER: u8 = if cfg!(test) { 4 } else { 62 };

/// A component, as the ranks of its members.
pub type Component = Range<usize>;

/// Ranks configurations so that each component is a run of ranks, and comes after all that it leads to.
#[derive(Clone)]
pub struct Components {
    /// Low while a configuration is being searched, and then counting down from the top by rank.
    marks: Vec<u32>,
    by_rank: Vec<Index>,
    ends_component: FixedBitSet,
    /// By rank, and a 0 after the last: the most large components on a path from there.
    /// Empty until there is one.
    heights: Vec<u8>,
    tallest: u8,
}

/// Components that lead only to each other and to earlier layers. None leads to a large one of its
/// own layer, so those can be worked on side by side.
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

    /// Those to be taken one after another, in this order, and before the `independent` ones.
    pub fn in_order(&self) -> impl Iterator<Item = Component> {
        self.with_height(self.number).filter(|it| it.len() < LARGE || self.number == LAST_LAYER)
    }

    pub fn independent(&self) -> impl Iterator<Item = Component> {
        self.with_height(self.number + 1)
            .filter(|it| it.len() >= LARGE && self.number + 1 < LAST_LAYER)
    }
}

struct Frame {
    index: Index,
    visit: u32,
    pending_from: u32,
    has_more: bool,
    /// The greatest among the finished components that it is known to lead to.
    height: u8,
}

impl Components {
    /// Of the graph on the configurations that are `included`.
    pub fn new(cursor: &mut Cursor, included: impl Fn(Index) -> bool) -> Result<Self> {
        let space = cursor.space;
        let marks: Vec<u32> =
            space.indexes().map(|index| if included(index) { UNSEEN } else { OUTSIDE }).collect();
        let len = marks.iter().filter(|&&mark| mark == UNSEEN).count();
        cursor.progress.begin("finding strongly connected components", len as u64);
        let mut components = Self {
            marks,
            by_rank: vec![0; len],
            ends_component: FixedBitSet::with_capacity(len),
            heights: Vec::new(),
            tallest: 0,
        };
        components.search(cursor, space.indexes(), 0)?;
        Ok(components)
    }

    /// Drops members of a component and splits the rest anew. Gives the ranks that they then have.
    pub fn refine(
        &mut self,
        cursor: &mut Cursor,
        component: Component,
        kept: Vec<Index>,
    ) -> Result<Range<usize>> {
        self.by_rank[component.clone()]
            .iter()
            .for_each(|&index| self.marks[index as usize] = OUTSIDE);
        kept.iter().for_each(|&index| self.marks[index as usize] = UNSEEN);
        self.ends_component.remove_range(component.clone());
        let ranks = component.start..component.start + kept.len();
        self.search(cursor, kept.into_iter(), ranks.start).map(|()| ranks)
    }

    /// Starts over on other configurations, in time that does not depend on the size of the space.
    pub fn restrict_to(&mut self, cursor: &mut Cursor, kept: Vec<Index>) -> Result<()> {
        self.by_rank.iter().for_each(|&index| self.marks[index as usize] = OUTSIDE);
        kept.iter().for_each(|&index| self.marks[index as usize] = UNSEEN);
        self.by_rank.resize(kept.len(), 0);
        self.heights.clear();
        self.tallest = 0;
        self.ends_component = FixedBitSet::with_capacity(kept.len());
        self.search(cursor, kept.into_iter(), 0)
    }

    pub fn ranks(&self) -> Range<usize> {
        0..self.by_rank.len()
    }

    /// The component that starts at a rank.
    #[inline]
    pub fn starting_at(&self, start: usize) -> Component {
        let mut last = start;
        while !self.ends_component.contains(last) {
            last += 1;
        }
        start..last + 1
    }

    /// Not for use after `refine`.
    pub fn layers(&self) -> impl Iterator<Item = Layer<'_>> {
        (0..=self.tallest).map(|number| Layer { components: self, number })
    }

    /// Of a finished configuration, by its mark; 0 for any other.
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

    /// A configuration's place among the members, if it is one.
    #[inline]
    pub fn place(&self, component: &Component, index: Index) -> Option<usize> {
        let rank = (OUTSIDE - 1).wrapping_sub(self.marks[index as usize]) as usize;
        component.contains(&rank).then(|| rank - component.start)
    }

    /// Whether a component has a step inside it.
    pub fn has_loop(&self, cursor: &mut Cursor, component: &Component) -> Result<bool> {
        let first = self.by_rank[component.start];
        Ok(component.len() > 1 || cursor.successors(first)?.contains(&first))
    }

    fn search(
        &mut self,
        cursor: &mut Cursor,
        roots: impl Iterator<Item = Index>,
        mut rank: usize,
    ) -> Result<()> {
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
                    self.look_around(cursor, frame, &mut pending)?;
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
                    height = (height + u8::from(rank - start >= LARGE)).min(LAST_LAYER);
                    if height > 0 {
                        self.heights.resize(self.by_rank.len() + 1, 0);
                        self.heights[start..rank].fill(height);
                        self.tallest = self.tallest.max(height);
                    }
                    visits = visit - 1;
                    cursor.progress.reach(rank);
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

    /// Notes the successors that are on the stack and queues the unseen, as many as there is room for.
    #[inline]
    fn look_around(
        &mut self,
        cursor: &mut Cursor,
        frame: &mut Frame,
        pending: &mut Vec<Index>,
    ) -> Result<()> {
        let index = frame.index;
        let mut height = frame.height;
        let successors = cursor.successors(index)?;
        let mut low = self.marks[index as usize];
        let mut len = pending.len();
        let most = MAX_PENDING.max(len + FEW);
        pending.resize(len + successors.len(), 0);
        // Without branches, so that the cache misses overlap.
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
