//! Typed indexes, so that the index of a node cannot be used as the index of a variable by mistake.

/// Defines a type that indexes slices and vectors. Limits on the input keep indexes within `$raw`.
macro_rules! index_type {
    ($(#[$attribute:meta])* $name:ident($raw:ty)) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name($raw);

        impl $name {
            pub const FIRST: Self = Self(0);

            #[inline(always)]
            pub fn new(index: usize) -> Self {
                debug_assert!(<$raw>::try_from(index).is_ok());
                Self(index as $raw)
            }

            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// Returns the first `count` indexes.
            #[inline]
            pub fn range(
                count: usize,
            ) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (0..count).map(Self::new)
            }

            /// Pairs each item with its index.
            #[inline]
            pub fn enumerate<I: IntoIterator>(items: I) -> impl Iterator<Item = (Self, I::Item)> {
                items.into_iter().enumerate().map(|(index, item)| (Self::new(index), item))
            }
        }

        $crate::index::index_type!($name indexes [T]);
        $crate::index::index_type!($name indexes Vec<T>);
    };
    ($name:ident indexes $items:ty) => {
        impl<T> std::ops::Index<$name> for $items {
            type Output = T;

            #[inline(always)]
            fn index(&self, at: $name) -> &T {
                &self[at.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $items {
            #[inline(always)]
            fn index_mut(&mut self, at: $name) -> &mut T {
                &mut self[at.index()]
            }
        }
    };
}

pub(crate) use index_type;

/// Pairs the items of two slices, for a `for` loop in which speed matters. It replaces `zip`, which
/// the compiler inlines only with link-time optimization.
#[inline(always)]
pub fn pairs<'a, A: Copy, B: Copy>(a: &'a [A], b: &'a [B]) -> impl Iterator<Item = (A, B)> {
    let len = a.len().min(b.len());
    let (a, b) = (&a[..len], &b[..len]);
    (0..len).map(move |at| (a[at], b[at]))
}
