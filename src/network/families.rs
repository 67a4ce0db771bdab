//! The families of networks that a scenario can name.

use super::Node;
use super::graph::{Network, Orientation, Shape, require_within_limits};
use crate::error::{Error, Result};
use crate::random::Rng;

type Edges = Vec<(u32, u32)>;

#[derive(Clone, Copy, Debug)]
pub enum Family {
    Ring(u64),
    Chain(u64),
    Star(u64),
    Complete(u64),
    BinaryTree(u64),
    /// A grid, or a torus if it wraps.
    Lattice {
        width: u64,
        height: u64,
        wraps: bool,
    },
    /// The hypercube of this dimension.
    Hypercube(u64),
    RandomTree {
        n: u64,
        seed: u64,
    },
    /// A random tree, to which each other edge is added with probability `chance`.
    RandomGraph {
        n: u64,
        seed: u64,
        chance: f64,
    },
}

impl Family {
    fn size(self) -> u128 {
        match self {
            Self::Ring(n)
            | Self::Chain(n)
            | Self::Star(n)
            | Self::Complete(n)
            | Self::BinaryTree(n)
            | Self::RandomTree { n, .. }
            | Self::RandomGraph { n, .. } => n.into(),
            Self::Lattice { width, height, .. } => u128::from(width) * u128::from(height),
            Self::Hypercube(dimension) => 1 << dimension.min(100),
        }
    }

    pub fn network(self) -> Result<Network> {
        let size = self.size();
        require_within_limits(size, 0)?;
        let n = size as u32;
        let tree = |parent: &mut dyn FnMut(u32) -> u32| (1..n).map(|i| (parent(i), i)).collect();
        let random_tree = |rng: &mut Rng| tree(&mut |i| rng.below(i.into()) as u32);
        let (shape, edges): (_, Edges) = match self {
            Self::Ring(_) => (Shape::Ring, (0..n).map(|i| (i, (i + 1) % n)).collect()),
            Self::Chain(_) => (Shape::Chain, tree(&mut |i| i - 1)),
            Self::Star(_) => (Shape::Star, tree(&mut |_| 0)),
            Self::BinaryTree(_) => (Shape::Tree, tree(&mut |i| (i - 1) / 2)),
            Self::Complete(_) => {
                require_within_limits(size, size * (size - 1) / 2)?;
                (Shape::Complete, (0..n).flat_map(|b| (0..b).map(move |a| (a, b))).collect())
            }
            Self::Hypercube(dimension) => {
                require_within_limits(size, size * u128::from(dimension) / 2)?;
                let flips = |i: u32| (0..dimension).map(move |bit| (i, i ^ (1 << bit)));
                (Shape::Hypercube, (0..n).flat_map(flips).filter(|(a, b)| a < b).collect())
            }
            Self::Lattice { width, height, wraps } => lattice(width as u32, height as u32, wraps),
            Self::RandomTree { seed, .. } => (Shape::Tree, random_tree(&mut Rng::new(seed))),
            Self::RandomGraph { seed, chance, .. } => {
                let mut rng = Rng::new(seed);
                let mut edges = random_tree(&mut rng);
                edges.extend(random_pairs(n, chance, &mut rng)?);
                (Shape::Other, edges)
            }
        };
        let orientation = match shape {
            Shape::Ring => Orientation::Ring(Node::range(n as usize).collect()),
            Shape::Chain => Orientation::Chain(Node::range(n as usize).collect()),
            _ => Orientation::None,
        };
        Ok(Network::connected(shape, n as usize, &edges, orientation))
    }
}

fn lattice(width: u32, height: u32, wraps: bool) -> (Shape, Edges) {
    let mut edges = Vec::new();
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let next = |at: u32, end: u32| (at + 1 < end || (wraps && end > 2)).then(|| (at + 1) % end);
        edges.extend(next(x, width).map(|right| (y * width + x, y * width + right)));
        edges.extend(next(y, height).map(|below| (y * width + x, below * width + x)));
    }
    let width = width as usize;
    let height = height as usize;
    (if wraps { Shape::Torus { width, height } } else { Shape::Grid { width, height } }, edges)
}

/// Draws each pair of nodes with probability `chance`. It skips from one drawn pair to the next, so
/// its time depends on the number of pairs drawn.
fn random_pairs(n: u32, chance: f64, rng: &mut Rng) -> Result<Edges, Error> {
    let pairs = u64::from(n) * u64::from(n - 1) / 2;
    require_within_limits(0, (pairs as f64 * chance) as u128 + u128::from(n))?;
    // The geometric gap to the next pair is computed by multiplication only, because logarithms
    // differ between platforms.
    let misses: Vec<f64> =
        std::iter::successors(Some(1.0 - chance), |q| Some(q * q)).take(48).collect();
    let mut edges = Vec::new();
    let mut a = 0u64;
    let mut b = 1u64;
    loop {
        let target = rng.unit();
        let mut survival = 1.0;
        for (bit, miss) in misses.iter().enumerate().rev() {
            if survival * miss > target {
                survival *= miss;
                a += 1 << bit;
            }
        }
        while a >= b && b < n.into() {
            a -= b;
            b += 1;
        }
        if b >= n.into() {
            return Ok(edges);
        }
        edges.push((a as u32, b as u32));
        a += 1;
    }
}
