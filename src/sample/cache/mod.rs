//! Keeps samples that were slow to make, so that a new colouring need not make them again.
//!
//! The cache holds named records for each view. It may lack any of them, and no failure of it is
//! an error. The clock decides only what is worth keeping, so it never reaches a pixel.

mod disk;
mod memory;
pub mod record;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub use self::disk::{Disk, Usage};
use self::memory::Memory;
use crate::hash::sha256;
use crate::sync::lock;

/// A picture that takes less time than this to sample is not written to disk.
const SLOW_SECONDS: f64 = 0.25;
/// The most that writing may add to the time of sampling.
const WRITING_SHARE: f64 = 0.04;
/// About what it takes to write a record.
const SECONDS_A_FILE: f64 = 1e-4;
const SECONDS_A_BYTE: f64 = 0.7e-9;

/// The default is a cache that keeps nothing on disk.
#[derive(Clone, Default)]
pub struct Cache {
    disk: Option<Arc<Disk>>,
    reads_disk: bool,
    /// Whether quick samples go to disk too.
    keeps_all: bool,
    memory: Arc<Mutex<Memory>>,
    /// The bytes that this batch has written to disk.
    written: Arc<AtomicU64>,
}

impl Cache {
    pub fn on_disk(disk: Disk, keeps_all: bool) -> Self {
        Self { disk: Some(Arc::new(disk)), reads_disk: true, keeps_all, ..Self::default() }
    }

    /// The same cache, for a run that must not trust what earlier runs left on disk.
    pub fn write_only(&self) -> Self {
        Self { reads_disk: false, ..self.clone() }
    }

    /// Gives the next batch its own [room](Entry::room).
    pub fn start_batch(&self) {
        self.written.store(0, Relaxed);
    }

    /// Keeps a view's records in memory however quick they were, as it will soon be drawn again.
    pub fn hold(&self, identity: &str) {
        lock(&self.memory).hold(key(identity));
    }

    /// The records of the view with this [identity](super::View::identity).
    pub fn entry(&self, identity: &str) -> Entry {
        let key = key(identity);
        let is_held = lock(&self.memory).is_held(&key);
        Entry { cache: self.clone(), key, is_held, account: Mutex::default() }
    }
}

/// Another build may sample differently, so it has keys of its own.
fn key(identity: &str) -> String {
    sha256(&format!("{}\n{identity}", crate::BUILD))[..32].into()
}

/// One view's part of the cache, for the length of one render.
pub struct Entry {
    cache: Cache,
    key: String,
    is_held: bool,
    account: Mutex<Account>,
}

/// Weighs the time that sampling has taken against the time that writing has.
#[derive(Default)]
struct Account {
    sampling: f64,
    writing: f64,
    is_slow: bool,
    has_written: bool,
    /// Small records that are worth keeping only if others turn out to be.
    waiting: Vec<(String, Vec<u8>)>,
}

impl Account {
    fn cost(bytes: usize) -> f64 {
        SECONDS_A_FILE + bytes as f64 * SECONDS_A_BYTE
    }

    fn affords(&self, bytes: usize) -> bool {
        self.is_slow && self.writing + Self::cost(bytes) <= self.sampling * WRITING_SHARE
    }
}

impl Entry {
    fn readable_disk(&self) -> Option<&Disk> {
        self.cache.disk.as_deref().filter(|_| self.cache.reads_disk)
    }

    /// Whether it has any record.
    pub fn exists(&self) -> bool {
        lock(&self.cache.memory).has_any(&self.key)
            || self.readable_disk().is_some_and(|disk| disk.has_any(&self.key))
    }

    pub fn read(&self, name: &str) -> Option<Arc<Vec<u8>>> {
        let in_memory = lock(&self.cache.memory).read(&self.key, name);
        in_memory.or_else(|| Some(Arc::new(self.readable_disk()?.read(&self.key, name)?)))
    }

    /// Notes time that the cache could save.
    pub fn spend(&self, time: Duration) {
        self.spend_on_share(time, 1.0);
    }

    /// The same, for work on a share of the picture, which foretells the time of the whole.
    pub fn spend_on_share(&self, time: Duration, share: f64) {
        let mut account = lock(&self.account);
        account.sampling += time.as_secs_f64();
        account.is_slow |= account.sampling.max(time.as_secs_f64() / share) >= SLOW_SECONDS;
    }

    fn is_worth(&self, bytes: usize, account: &Account) -> bool {
        self.cache.keeps_all || account.affords(bytes)
    }

    /// Whether records of this size would be kept.
    pub fn wants(&self, bytes: usize) -> bool {
        self.is_held || self.cache.disk.is_some() && self.is_worth(bytes, &lock(&self.account))
    }

    /// The most bytes that one view should take with large records that may never be read. On disk
    /// there is none once the batch has written that much, or the frames of an animation would push
    /// everything else out of the cache.
    pub fn room(&self) -> usize {
        let quarter = self.cache.disk.as_ref().map_or(0, |disk| disk.limit() / 4);
        let on_disk = if self.cache.written.load(Relaxed) < quarter { quarter } else { 0 };
        if self.is_held { memory::MOST_BYTES / 2 } else { on_disk.try_into().unwrap_or(usize::MAX) }
    }

    pub fn has_written(&self) -> bool {
        lock(&self.account).has_written
    }

    /// Keeps a record. Ask first whether the cache [wants](Self::wants) it.
    pub fn write(&self, name: &str, bytes: Vec<u8>) {
        let mut account = lock(&self.account);
        // A view that is held may be too quick to be worth the disk as well.
        let goes_to_disk = !self.is_held || self.is_worth(bytes.len(), &account);
        let disk = self.cache.disk.as_ref().filter(|_| goes_to_disk);
        account.writing += disk.map_or(0.0, |_| Account::cost(bytes.len()));
        account.has_written = true;
        self.cache.written.fetch_add(disk.map_or(0, |_| bytes.len() as u64), Relaxed);
        let waiting = std::mem::take(&mut account.waiting);
        drop(account);
        for (name, bytes) in waiting.into_iter().chain([(name.into(), bytes)]) {
            disk.inspect(|disk| disk.write(&self.key, &name, &bytes));
            if self.is_held {
                lock(&self.cache.memory).write(&self.key, &name, bytes);
            }
        }
    }

    /// Keeps a small record when the next one is written, if any is.
    pub fn write_with_next(&self, name: &str, bytes: Vec<u8>) {
        lock(&self.account).waiting.push((name.into(), bytes));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_slow_samples_go_to_disk_and_a_forced_run_reads_none() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::on_disk(Disk::new(folder.path(), 1 << 30), false);
        let entry = cache.entry("view");
        entry.spend(Duration::from_millis(100));
        assert!(!entry.wants(10));
        entry.spend(Duration::from_secs(1));
        assert!(entry.wants(10) && !entry.wants(1 << 30));
        entry.write("a", vec![1, 2, 3]);
        assert_eq!(cache.entry("view").read("a").as_deref(), Some(&vec![1, 2, 3]));
        assert!(cache.entry("other").read("a").is_none());
        assert!(cache.write_only().entry("view").read("a").is_none());
    }

    #[test]
    fn a_batch_has_room_until_it_has_written_a_quarter_of_the_cache() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::on_disk(Disk::new(folder.path(), 400_000), true);
        for room in [100_000, 100_000, 0] {
            assert_eq!(cache.entry("view").room(), room);
            cache.entry("other").write("a", vec![0; 60_000]);
        }
        cache.start_batch();
        assert_eq!(cache.entry("view").room(), 100_000);
    }

    #[test]
    fn a_held_view_is_kept_with_no_disk() {
        let cache = Cache::default();
        assert!(!cache.entry("view").wants(1));
        cache.hold("view");
        cache.entry("view").write("a", vec![1]);
        assert!(cache.entry("view").exists() && cache.entry("view").read("a").is_some());
    }
}
