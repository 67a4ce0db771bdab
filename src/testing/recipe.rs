//! The choices from which a random algorithm is written.

use proptest::prelude::*;

use crate::random::Rng;

const LENGTH: usize = 400;

/// A sequence of choices, one byte each. A 0 picks the simplest option, and so does running out of
/// bytes. So when proptest shrinks the bytes, the algorithm gets simpler.
#[derive(Clone, Debug)]
pub struct Recipe(Vec<u8>);

impl Recipe {
    pub fn of_seed(seed: u64) -> Self {
        let mut rng = Rng::new(seed);
        Self((0..LENGTH).map(|_| rng.bits() as u8).collect())
    }

    pub(super) fn choices(&self) -> Choices<'_> {
        Choices(self.0.iter())
    }
}

impl Arbitrary for Recipe {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        prop::collection::vec(any::<u8>(), LENGTH).prop_map(Self).boxed()
    }
}

pub(super) struct Choices<'a>(std::slice::Iter<'a, u8>);

impl Choices<'_> {
    pub fn below(&mut self, options: usize) -> usize {
        usize::from(self.0.next().copied().unwrap_or(0)) * options / 256
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }
}
