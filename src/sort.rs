//! Stable sorting that adds little to the time of a build.
//!
//! The compiler makes a copy of the standard library's sort, some 10 KB of code, for each closure
//! that is passed to it. Here a short slice is sorted by insertion, as the standard library does,
//! and all long ones share one copy of its sort. Each kind of `BTreeMap` costs about twice as much,
//! so code that only needs its results in order collects them and sorts them here.

use std::cmp::Ordering;

const SHORT: usize = 20;

/// Returns the items in ascending order, each once.
pub fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    by(&mut items, T::cmp);
    items.dedup();
    items
}

/// Sorts pairs by their keys. Of several pairs with the same key, only the last stays.
pub fn last_of_each_key<K: Ord, V>(mut pairs: Vec<(K, V)>) -> Vec<(K, V)> {
    pairs.reverse();
    by(&mut pairs, |a, b| a.0.cmp(&b.0));
    pairs.dedup_by(|a, b| a.0 == b.0);
    pairs
}

pub fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |a, b| key(a).cmp(&key(b)));
}

pub fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    if items.len() > SHORT {
        let swaps = sorting_swaps(items.len(), &|a, b| compare(&items[a], &items[b]));
        return apply(items, &swaps);
    }
    for mut place in 1..items.len() {
        while place > 0 && compare(&items[place], &items[place - 1]).is_lt() {
            items.swap(place, place - 1);
            place -= 1;
        }
    }
}

fn apply<T>(items: &mut [T], swaps: &[usize]) {
    for (place, &other) in swaps.iter().enumerate() {
        items.swap(place, other);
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

    #[test]
    fn sorted_lists_hold_what_a_map_and_a_set_would() {
        let mut random = Rng::new(2);
        let pairs = Vec::from_iter((0..100).map(|place| (random.below(30), place)));
        let map = std::collections::BTreeMap::from_iter(pairs.clone());
        assert!(super::distinct(pairs.iter().map(|it| it.0)).iter().eq(map.keys()));
        assert_eq!(super::last_of_each_key(pairs), Vec::from_iter(map));
    }
}
