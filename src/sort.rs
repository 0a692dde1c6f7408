//! Stable sorts that share one copy of the sorting code.
//!
//! The standard library compiles a whole sort for each closure, and some fifty of them made the
//! crate noticeably slower to build. Use its own only where a profile shows the sort.

use std::cmp::Ordering;

pub fn ascending<T: Ord>(items: &mut [T]) {
    by(items, T::cmp);
}

pub fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |one, other| key(one).cmp(&key(other)));
}

pub fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let mut sources = order(items.len(), &|one, other| compare(&items[one], &items[other]));
    // Each cycle of the permutation is walked once. A place that is filled is its own source.
    for first in 0..items.len() {
        let mut place = first;
        while sources[place] != first {
            let source = std::mem::replace(&mut sources[place], place);
            items.swap(place, source);
            place = source;
        }
        sources[place] = place;
    }
}

/// Sorts in the order of [`f64::total_cmp`], at the standard library's full speed.
pub fn floats(values: &mut [f64]) {
    values.sort_unstable_by(f64::total_cmp);
}

/// For each place, the index of the item that belongs there.
#[inline(never)]
fn order(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices = Vec::from_iter(0..length);
    indices.sort_by(|one, other| compare(*one, *other));
    indices
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_short_list_is_sorted_as_the_standard_library_sorts_it() {
        for length in 0..=6 {
            for digits in 0..4_u32.pow(length) {
                let mut ours: Vec<_> = (0..length).map(|at| (digits >> (2 * at) & 3, at)).collect();
                let mut expected = ours.clone();
                expected.sort_by_key(|(key, _)| *key);
                super::by_key(&mut ours, |(key, _)| *key);
                assert_eq!(ours, expected);
            }
        }
    }
}
