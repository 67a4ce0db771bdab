//! The symmetries of a system, and the one configuration that represents each orbit.
//!
//! A *symmetry* permutes the nodes, and so the configurations, without changing any step, probability or
//! legitimacy. The configurations that symmetries map to each other form an *orbit*. Its representative is
//! the least of them, when they are compared node by node. On a complete graph, [2, 0, 2] is thus
//! represented by [0, 2, 2], and its orbit has three members.

use num_bigint::BigUint;

use super::codec::Digit;
use crate::error::Result;
use crate::lang::observed::{Observed, Observer};
use crate::model::{Domain, Scalar, System};
use crate::network::{Network, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    /// The maps from node i to node i + k, modulo the number of nodes.
    Rotations,
    /// Those, and the maps from node i to node k − i.
    RotationsAndReflections,
    AllPermutations,
}

/// Returns whether `image` preserves the links of the network, and what is `observed` of them.
fn preserves(network: &Network, observed: Observed, image: impl Fn(usize) -> usize) -> bool {
    let image = |node: Node| Node::new(image(node.index()));
    network.nodes().all(|node| {
        let mut mapped: Vec<Node> = network.neighbors(node).map(image).collect();
        let mut there = network.ports(image(node)).to_vec();
        if !observed.ports {
            mapped.sort_unstable();
            there.sort_unstable();
        }
        let sides = |node| [network.pred(node), network.succ(node)];
        mapped == there
            && (!observed.sides || sides(node).map(|it| it.map(image)) == sides(image(node)))
    })
}

/// Returns whether all nodes have the same inputs and domains, and no state mentions a node or a link.
fn are_nodes_alike(system: &System) -> bool {
    let is_common = |domain: &Domain| matches!(domain, Domain::Range(..) | Domain::Listed(_));
    let mut inputs = system.inputs().iter();
    !system.is_unbounded()
        && system.variables().iter().all(|it| {
            !it.is_link && it.scalar != Scalar::Node && is_common(&it.items) && is_common(&it.codes)
        })
        && inputs.all(|it| {
            it.scalar != Scalar::Node && it.values.iter().all(|&value| value == it.values[0])
        })
}

impl Symmetry {
    /// Returns the largest of these groups that the actions, `legitimate` and `assume` provably have.
    pub fn of(system: &System) -> Option<Self> {
        let network = system.network();
        let len = network.len();
        let mut observer = Observer::default();
        for action in system.actions() {
            observer.value(&action.guard);
            observer.statements(&action.body);
        }
        system
            .assumption()
            .into_iter()
            .chain([system.legitimate()])
            .for_each(|it| observer.value(it));
        let observed = observer.observed;
        if len < 2
            || observed.numbering
            || !are_nodes_alike(system)
            || !preserves(network, observed, |it| (it + 1) % len)
        {
            None
        } else if preserves(network, observed, |it| if it < 2 { 1 - it } else { it }) {
            // One rotation and one swap generate every permutation.
            Some(Self::AllPermutations)
        } else if preserves(network, observed, |it| len - 1 - it) {
            Some(Self::RotationsAndReflections)
        } else {
            Some(Self::Rotations)
        }
    }

    /// Returns about how many orbits there are, if each of the nodes has `states` states.
    pub fn estimate_orbits(self, nodes: usize, states: u64) -> f64 {
        let all = (states as f64).powi(nodes as i32);
        match self {
            Self::Rotations => all / nodes as f64,
            Self::RotationsAndReflections => all / (2 * nodes) as f64,
            Self::AllPermutations => {
                (1..=nodes).map(|it| (states as f64 - 1.0 + it as f64) / it as f64).product()
            }
        }
    }

    /// Returns the ways to read a ring: each first node, with the stride to the next.
    fn readings(self, len: usize) -> impl Iterator<Item = (usize, usize)> {
        let strides = [1, len - 1].into_iter().take(if self == Self::Rotations { 1 } else { 2 });
        strides.flat_map(move |stride| (0..len).map(move |first| (first, stride)))
    }

    fn least_reading(self, digits: &[Digit]) -> (usize, usize) {
        let mut best = (0, 1);
        for reading in self.readings(digits.len()).skip(1) {
            if compare_readings(digits, reading, best).is_lt() {
                best = reading;
            }
        }
        best
    }

    /// Replaces a configuration by the representative of its orbit.
    pub fn represent(self, digits: &mut [Digit]) {
        if self == Self::AllPermutations {
            return digits.sort_unstable();
        }
        let (first, stride) = self.least_reading(digits);
        digits.rotate_left(first);
        if stride != 1 {
            digits[1..].reverse();
        }
    }

    /// Returns for each node of the representative the node of `digits` that it stands for.
    pub fn origins(self, digits: &[Digit]) -> Vec<usize> {
        let len = digits.len();
        if self == Self::AllPermutations {
            let mut origins: Vec<usize> = (0..len).collect();
            crate::sort::by_key(&mut origins, |&node| digits[node]);
            return origins;
        }
        let (first, stride) = self.least_reading(digits);
        (0..len).map(|place| (first + place * stride) % len).collect()
    }

    /// Returns the number of configurations in the orbit of a representative.
    pub fn orbit_size(self, digits: &[Digit]) -> BigUint {
        if self == Self::AllPermutations {
            let equal_before = digits.chunk_by(|a, b| a == b).flat_map(|run| 1..=run.len());
            return (1usize..)
                .zip(equal_before)
                .fold(BigUint::from(1u8), |size, (all, equal)| size * all / equal);
        }
        let readings = || self.readings(digits.len());
        let fixing = readings().filter(|&it| compare_readings(digits, it, (0, 1)).is_eq());
        (readings().count() / fixing.count()).into()
    }

    /// Calls `visit` with each representative, in increasing order.
    pub fn for_each_orbit(
        self,
        nodes: usize,
        states: u64,
        visit: &mut dyn FnMut(&[Digit]) -> Result<()>,
    ) -> Result<()> {
        let mut digits = vec![0; nodes];
        visit(&digits)?;
        while let Some(raised) = digits.iter().rposition(|&digit| digit + 1 < states) {
            digits[raised] += 1;
            // On a ring, the least way to go on repeats the beginning (Fredricksen, Kessler and Maiorana).
            let period = if self == Self::AllPermutations { 1 } else { raised + 1 };
            (raised + 1..nodes).for_each(|node| digits[node] = digits[node - period]);
            let is_least = |reading| compare_readings(&digits, reading, (0, 1)).is_ge();
            if nodes.is_multiple_of(period)
                && (self != Self::RotationsAndReflections
                    || self.readings(nodes).skip(nodes).all(is_least))
            {
                visit(&digits)?;
            }
        }
        Ok(())
    }
}

/// Compares what two readings of a ring give.
#[inline]
fn compare_readings(
    digits: &[Digit],
    (mut a, a_stride): (usize, usize),
    (mut b, b_stride): (usize, usize),
) -> std::cmp::Ordering {
    let len = digits.len();
    let next =
        |at: usize, stride: usize| if at + stride >= len { at + stride - len } else { at + stride };
    for _ in 1..len {
        if digits[a] != digits[b] {
            break;
        }
        (a, b) = (next(a, a_stride), next(b, b_stride));
    }
    digits[a].cmp(&digits[b])
}
