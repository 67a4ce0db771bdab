//! Stable sorting that adds little to the time of a build.
//!
//! The compiler makes a copy of the standard library's sort, some 10 KB of code, for each closure
//! that is passed to it. Here a short slice is sorted by insertion, as the standard library does,
//! and all long ones share one copy of its sort.

use std::cmp::Ordering;

const SHORT: usize = 20;

pub fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |a, b| key(a).cmp(&key(b)));
}

pub fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    if items.len() > SHORT {
        let swaps = sorting_swaps(items.len(), &|a, b| compare(&items[a], &items[b]));
        swaps.into_iter().enumerate().for_each(|(place, other)| items.swap(place, other));
        return;
    }
    for mut place in 1..items.len() {
        while place > 0 && compare(&items[place], &items[place - 1]).is_lt() {
            items.swap(place, place - 1);
            place -= 1;
        }
    }
}

/// Returns for each place, from the first to the last, the place to swap it with.
#[inline(never)]
fn sorting_swaps(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..len).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    for place in 0..len {
        // An item that stood at an earlier place has been swapped away from there.
        let mut source = sources[place];
        while source < place {
            source = sources[source];
        }
        sources[place] = source;
    }
    sources
}

#[cfg(test)]
mod tests {
    use crate::random::Rng;

    #[test]
    fn the_order_is_that_of_the_standard_stable_sort() {
        let mut random = Rng::new(1);
        for len in 0..200 {
            let mut items: Vec<_> = (0..len).map(|place| (random.below(12), place)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            super::by_key(&mut items, |item| item.0);
            assert_eq!(items, expected);
        }
    }
}
