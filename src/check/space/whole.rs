//! Numbers all configurations in mixed radix, with one digit for each node, and finds each node's
//! table row directly from such an index.

use super::codec::{Digit, Index};
use super::tables::Table;
use crate::network::Node;

/// The most configurations in one space. The search for components needs the other half of the
/// range of `u32` for its marks.
pub const MAX_CONFIGURATIONS: u64 = (1 << 31) - 2;

#[derive(Debug)]
pub struct Whole {
    pub radices: Vec<u32>,
    pub strides: Vec<u32>,
    pub len: usize,
}

impl Whole {
    /// Returns `None` if there are more than `MAX_CONFIGURATIONS`.
    pub fn new(radices: &[u64]) -> Option<Self> {
        let mut strides = Vec::new();
        let mut len = 1u64;
        for &radix in radices {
            strides.push(len as u32);
            len = len.checked_mul(radix).filter(|&len| len <= MAX_CONFIGURATIONS)?;
        }
        Some(Self {
            radices: radices.iter().map(|&radix| radix as u32).collect(),
            strides,
            len: len as usize,
        })
    }

    pub fn unpack(&self, mut index: Index, digits: &mut Vec<Digit>) {
        digits.clear();
        for &radix in &self.radices {
            digits.push((index % radix).into());
            index /= radix;
        }
    }

    pub fn pack(&self, digits: &[Digit]) -> Index {
        digits.iter().zip(&self.strides).map(|(&digit, stride)| digit as u32 * stride).sum()
    }

    /// Returns what it adds to a configuration's index, modulo 2^32, that a node goes from the state
    /// `now` to the state `next`.
    #[inline]
    pub fn shift(&self, node: Node, now: Digit, next: Digit) -> u32 {
        (next as u32).wrapping_sub(now as u32).wrapping_mul(self.strides[node])
    }
}

const LANES: usize = 8;
const MAX_BLOCKS: usize = 4;
/// Consecutive digits form a group as long as the group has at most this many values.
const GROUP_SIZE: u32 = 1024;
const MAX_RADIX: u32 = 1 << 16;

pub type Rows = [u32; LANES * MAX_BLOCKS];

/// Finds each node's row in the concatenation of all nodes' tables.
///
/// A row's number is a linear function of the digits. So the vector of all nodes' rows is a sum of
/// precomputed vectors, one for each group of digits. With six nodes of ten states, the index
/// 123,456 takes two lookups: one for the lower digits 456 and one for the upper digits 123.
#[derive(Debug)]
pub struct RowFinder {
    nodes: usize,
    blocks: usize,
    /// For each group: its number of values, and for each value what it adds to every node's row.
    groups: Vec<(u32, Vec<[u32; LANES]>)>,
}

impl RowFinder {
    pub fn new<T>(whole: &Whole, tables: &[&Table<T>]) -> Option<Self> {
        let nodes = tables.len();
        if nodes > LANES * MAX_BLOCKS || whole.radices.iter().any(|&radix| radix > MAX_RADIX) {
            return None;
        }
        let blocks = nodes.div_ceil(LANES);
        let mut groups = Vec::new();
        let mut first = 0;
        while first < nodes {
            let mut end = first + 1;
            let mut size = whole.radices[first];
            while end < nodes
                && u64::from(size) * u64::from(whole.radices[end]) <= GROUP_SIZE.into()
            {
                size *= whole.radices[end];
                end += 1;
            }
            let mut shares = vec![[0; LANES]; size as usize * blocks];
            let mut digits = Vec::new();
            for (value, shares) in shares.chunks_mut(blocks).enumerate() {
                whole.unpack(value as u32 * whole.strides[first], &mut digits);
                let mut offset = 0;
                for (share, table) in shares.as_flattened_mut().iter_mut().zip(tables) {
                    let row: u32 = table
                        .weights
                        .iter()
                        .map(|&(node, weight)| digits[node] as u32 * weight)
                        .sum();
                    *share = row + if first == 0 { offset } else { 0 };
                    offset += table.len() as u32;
                }
            }
            groups.push((size, shares));
            first = end;
        }
        Some(Self { nodes, blocks, groups })
    }

    #[inline(always)]
    pub fn rows<'r>(&self, index: Index, rows: &'r mut Rows) -> &'r [u32] {
        match self.blocks {
            1 => self.add_up::<1>(index, rows),
            2 => self.add_up::<2>(index, rows),
            3 => self.add_up::<3>(index, rows),
            _ => self.add_up::<MAX_BLOCKS>(index, rows),
        }
        &rows[..self.nodes]
    }

    #[inline(always)]
    fn add_up<const BLOCKS: usize>(&self, mut index: Index, rows: &mut Rows) {
        let mut sums = [[0; LANES]; BLOCKS];
        for (size, shares) in &self.groups {
            let shares = &shares[(index % size) as usize * BLOCKS..][..BLOCKS];
            index /= size;
            for at in 0..BLOCKS * LANES {
                sums[at / LANES][at % LANES] += shares[at / LANES][at % LANES];
            }
        }
        for at in 0..BLOCKS * LANES {
            rows[at] = sums[at / LANES][at % LANES];
        }
    }
}
