//! Numbers configurations in the order in which a search finds them. Unlike `Whole`, this does not
//! depend on how many configurations exist in all.

use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::codec::{Digit, Index};
use super::symmetry::Symmetry;
use crate::network::Node;

#[derive(Clone, Copy, Debug)]
struct BitField {
    word: usize,
    shift: u32,
    mask: u64,
}

#[derive(Debug)]
pub struct Reached {
    fields: Vec<BitField>,
    /// The number of words in one packed configuration.
    width: usize,
    words: Vec<u64>,
    indexes: HashTable<Index>,
    hasher: DefaultHashBuilder,
    /// The configurations with an index below this number are the roots of the search.
    pub roots: usize,
    /// The configurations from this index on have been found, but their steps have not been
    /// followed.
    pub expanded: usize,
    /// Whether the search follows no step out of a legitimate configuration, unless that is a root.
    pub stops_at_legitimate: bool,
    /// If there is one, only the representatives of its orbits are stored.
    pub symmetry: Option<Symmetry>,
}

impl Reached {
    pub fn new(radices: &[u64]) -> Self {
        let mut fields = Vec::new();
        let mut word = 0;
        let mut shift = 0;
        for radix in radices {
            let bits = (u64::BITS - (radix - 1).leading_zeros()).max(1);
            if shift + bits > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            fields.push(BitField { word, shift, mask: u64::MAX >> (u64::BITS - bits) });
            shift += bits;
        }
        Self {
            fields,
            width: word + 1,
            words: Default::default(),
            indexes: Default::default(),
            hasher: Default::default(),
            roots: Default::default(),
            expanded: Default::default(),
            stops_at_legitimate: Default::default(),
            symmetry: None,
        }
    }

    pub fn len(&self) -> usize {
        self.indexes.len()
    }

    /// Returns the bytes that one configuration takes, including its entry in the hash table.
    pub fn bytes_each(&self) -> usize {
        self.width * size_of::<u64>() + 2 * size_of::<Index>()
    }

    fn words_of(&self, index: Index) -> &[u64] {
        &self.words[index as usize * self.width..][..self.width]
    }

    pub fn unpack(&self, index: Index, digits: &mut Vec<Digit>) {
        let words = self.words_of(index);
        digits.clear();
        digits
            .extend(self.fields.iter().map(|field| words[field.word] >> field.shift & field.mask));
    }

    pub fn pack(&self, digits: &[Digit]) -> Vec<u64> {
        let mut words = vec![0; self.width];
        for (field, digit) in self.fields.iter().zip(digits) {
            words[field.word] |= digit << field.shift;
        }
        words
    }

    /// Packs into `words` the configuration that results from `index` when some nodes get new states.
    pub fn pack_after(
        &self,
        index: Index,
        written: impl Iterator<Item = (Node, Digit)>,
        words: &mut Vec<u64>,
    ) {
        if let Some(symmetry) = self.symmetry {
            self.unpack(index, words);
            written.for_each(|(node, digit)| words[node] = digit);
            return self.pack_representative(symmetry, words);
        }
        words.clear();
        words.extend(self.words_of(index));
        written.for_each(|(node, digit)| {
            let BitField { word, shift, mask } = self.fields[node];
            words[word] = words[word] & !(mask << shift) | digit << shift;
        });
    }

    /// Replaces the digits of a configuration by the packed representative of its orbit.
    fn pack_representative(&self, symmetry: Symmetry, digits: &mut Vec<u64>) {
        symmetry.represent(digits);
        // A node's word never comes after its digit, so packing can work in place.
        for (node, field) in self.fields.iter().enumerate() {
            let digit = std::mem::take(&mut digits[node]);
            digits[field.word] |= digit << field.shift;
        }
        digits.truncate(self.width);
    }

    /// Returns the same configurations, in the order that `Whole` gives them.
    pub fn sorted(&self, radices: &[u64]) -> Self {
        let mut order: Vec<Index> = (0..self.len() as Index).collect();
        crate::sort::by(&mut order, |&a, &b| {
            self.words_of(a).iter().rev().cmp(self.words_of(b).iter().rev())
        });
        let mut sorted = Self::new(radices);
        order.into_iter().for_each(|index| _ = sorted.insert(self.words_of(index)));
        sorted
    }

    pub fn find(&self, words: &[u64]) -> Option<Index> {
        self.indexes
            .find(self.hasher.hash_one(words), |&index| self.words_of(index) == words)
            .copied()
    }

    /// Adds a packed configuration unless it is known already, and returns its index.
    pub fn insert(&mut self, words: &[u64]) -> Index {
        let fresh = self.len() as Index;
        let width = self.width;
        let words_of = |index: &Index| &self.words[*index as usize * width..][..width];
        let hash = |words: &[u64]| self.hasher.hash_one(words);
        match self.indexes.entry(hash(words), |it| words_of(it) == words, |it| hash(words_of(it))) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => {
                place.insert(fresh);
                self.words.extend(words);
                fresh
            }
        }
    }
}
