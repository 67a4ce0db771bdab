//! Graphs of up to 32 nodes as bit masks, and their canonical forms.
//!
//! The canonical form is found by refinement and individualization (McKay, 1981): split the nodes
//! by their numbers of neighbors in each class, single one out, and repeat until all differ.

use hashbrown::HashSet;

use crate::error::{Error, Result};
use crate::sort;

pub const MAX_SMALL: usize = u32::BITS as usize;
/// The maximum number of numberings that the search for one canonical form tries.
const MAX_LEAVES: u32 = 2_000_000;

/// For each node, the set of the nodes that it reads. An undirected edge is in both sets.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SmallGraph(pub Vec<u32>);

pub fn members(set: u32) -> impl Iterator<Item = usize> + Clone {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Canonical {
    /// Two graphs have the same canonical graph if and only if they are isomorphic.
    pub graph: SmallGraph,
    pub automorphisms: u128,
}

impl Canonical {
    /// Returns the number of distinct labeled graphs that are isomorphic to this graph.
    pub fn numberings(&self) -> u128 {
        (1..=self.graph.len() as u128).product::<u128>() / self.automorphisms
    }
}

impl SmallGraph {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn join(&mut self, a: usize, b: usize) {
        self.0[a] |= 1 << b;
        self.0[b] |= 1 << a;
    }

    pub fn edge_count(&self) -> u32 {
        self.0.iter().map(|row| row.count_ones()).sum::<u32>() / 2
    }

    pub fn reversed(&self) -> Self {
        let mut readers = vec![0; self.len()];
        for (node, &row) in self.0.iter().enumerate() {
            members(row).for_each(|other| readers[other] |= 1 << node);
        }
        Self(readers)
    }

    /// Returns whether the nodes hang together, if any arrows are ignored.
    pub fn is_connected(&self) -> bool {
        Self(self.0.iter().zip(self.reversed().0).map(|(a, b)| a | b).collect()).all_reach_first()
    }

    pub fn is_strongly_connected(&self) -> bool {
        self.all_reach_first() && self.reversed().all_reach_first()
    }

    /// Returns whether exchanging two nodes leaves the graph as it is.
    fn are_twins(&self, a: usize, b: usize) -> bool {
        let exchanged = |row: u32| row ^ (((row >> a ^ row >> b) & 1) * (1 << a | 1 << b));
        let is_fixed =
            |(node, &row): (usize, &u32)| node == a || node == b || exchanged(row) == row;
        exchanged(self.0[a]) == self.0[b] && self.0.iter().enumerate().all(is_fixed)
    }

    fn all_reach_first(&self) -> bool {
        let widen =
            |reached: u32, _| members(reached).fold(reached, |all, node| all | self.0[node]);
        self.len() > 0 && (1..self.len()).fold(1, widen).count_ones() as usize == self.len()
    }

    /// Returns the graph whose node i is node `order[i]` of this graph.
    fn renumbered(&self, order: &[usize]) -> Self {
        let mut place = [0; MAX_SMALL];
        order.iter().enumerate().for_each(|(new, &old)| place[old] = new);
        Self(order.iter().map(|&old| members(self.0[old]).map(|it| 1 << place[it]).sum()).collect())
    }

    /// Returns every distinct graph that renumbering the nodes can give, starting with this graph.
    pub fn numberings(&self) -> Vec<Self> {
        let mut all = vec![self.clone()];
        let mut seen = HashSet::<Self>::from_iter([self.clone()]);
        let mut order: Vec<usize> = (0..self.len()).collect();
        let mut next = 0;
        while let Some(graph) = all.get(next).cloned() {
            for node in 1..self.len() {
                order.swap(node - 1, node);
                all.extend(Some(graph.renumbered(&order)).filter(|it| seen.insert(it.clone())));
                order.swap(node - 1, node);
            }
            next += 1;
        }
        all
    }

    pub fn canonical(&self) -> Result<Canonical> {
        self.canonical_in_colors(&vec![(); self.len()])
    }

    /// Returns the canonical form of a colored graph, in which only nodes of the same color may be
    /// exchanged. The result's nodes are sorted by color.
    pub fn canonical_in_colors<C: Ord>(&self, colors: &[C]) -> Result<Canonical> {
        let mut nodes: Vec<usize> = (0..self.len()).collect();
        sort::by_key(&mut nodes, |&node| &colors[node]);
        let classes = nodes.chunk_by(|&a, &b| colors[a] == colors[b]);
        self.search(classes.map(|class| class.iter().map(|node| 1 << node).sum()).collect(), &mut 0)
    }

    /// Splits `classes` until all nodes of a class have equally many neighbors in each class.
    fn refine(&self, classes: &mut Vec<u32>) {
        let mut splitter = 0;
        while splitter < classes.len() && classes.len() < self.len() {
            let by = classes[splitter];
            let before = classes.len();
            let mut finer = Vec::with_capacity(self.len());
            for &class in classes.iter() {
                let mut parts = [0; MAX_SMALL];
                let mut counts = 0;
                for node in members(class) {
                    let count = (self.0[node] & by).count_ones();
                    parts[count as usize] |= 1 << node;
                    counts |= 1 << count;
                }
                finer.extend(members(counts).map(|count| parts[count]));
            }
            *classes = finer;
            splitter = if classes.len() > before { 0 } else { splitter + 1 };
        }
    }

    fn search(&self, mut classes: Vec<u32>, leaves: &mut u32) -> Result<Canonical> {
        self.refine(&mut classes);
        let Some(place) = classes.iter().position(|class| class.count_ones() > 1) else {
            *leaves += 1;
            if *leaves > MAX_LEAVES {
                return Err(Error::limit(
                    "a graph has too many symmetries to count its numberings",
                )
                .help("check that graph by itself, with --topology"));
            }
            let order: Vec<usize> = classes.iter().map(|it| it.trailing_zeros() as usize).collect();
            return Ok(Canonical { graph: self.renumbered(&order), automorphisms: 1 });
        };
        let mut best = None::<Canonical>;
        let mut untried = classes[place];
        while let Some(node) = members(untried).next() {
            // Of nodes that are interchangeable, only one is tried.
            let is_twin = |&other: &usize| self.are_twins(node, other);
            let twins: u32 = members(untried).filter(is_twin).map(|other| 1 << other).sum();
            untried &= !twins;
            let mut finer = classes.clone();
            finer.splice(place..=place, [1 << node, classes[place] & !(1 << node)]);
            let mut found = self.search(finer, leaves)?;
            found.automorphisms *= u128::from(twins.count_ones());
            match &mut best {
                Some(best) if best.graph == found.graph => {
                    best.automorphisms += found.automorphisms
                }
                Some(best) if best.graph < found.graph => {}
                _ => best = Some(found),
            }
        }
        Ok(best.expect("a class has a member"))
    }
}
