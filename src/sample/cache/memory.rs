//! The part of the cache that lives in this process: the views that are about to be drawn again.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

pub const MOST_BYTES: usize = 512 << 20;
const MOST_VIEWS: usize = 64;

#[derive(Default)]
pub struct Memory {
    /// Each view's key and records, the oldest first.
    views: VecDeque<(String, Records)>,
    bytes: usize,
}

type Records = BTreeMap<String, Arc<Vec<u8>>>;

impl Memory {
    fn place(&self, key: &str) -> Option<usize> {
        self.views.iter().position(|(known, _)| known == key)
    }

    /// Makes a view the newest.
    pub fn hold(&mut self, key: String) {
        let known = self.place(&key).and_then(|place| self.views.remove(place));
        self.views.push_back(known.unwrap_or((key, Records::new())));
        if self.views.len() > MOST_VIEWS {
            self.drop_oldest();
        }
    }

    pub fn is_held(&self, key: &str) -> bool {
        self.place(key).is_some()
    }

    pub fn has_any(&self, key: &str) -> bool {
        self.place(key).is_some_and(|place| !self.views[place].1.is_empty())
    }

    pub fn read(&self, key: &str, name: &str) -> Option<Arc<Vec<u8>>> {
        self.views[self.place(key)?].1.get(name).cloned()
    }

    /// Older views make room for the record. If that is not enough, it is not kept.
    pub fn write(&mut self, key: &str, name: &str, mut bytes: Vec<u8>) {
        while self.bytes + bytes.len() > MOST_BYTES && self.place(key).is_some_and(|at| at > 0) {
            self.drop_oldest();
        }
        if let Some(place) = self.place(key).filter(|_| self.bytes + bytes.len() <= MOST_BYTES) {
            bytes.shrink_to_fit();
            self.bytes += bytes.len();
            let replaced = self.views[place].1.insert(name.into(), Arc::new(bytes));
            self.bytes -= replaced.map_or(0, |old| old.len());
        }
    }

    fn drop_oldest(&mut self) {
        if let Some((_, records)) = self.views.pop_front() {
            self.bytes -= records.values().map(|record| record.len()).sum::<usize>();
        }
    }
}
