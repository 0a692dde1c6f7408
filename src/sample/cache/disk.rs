//! The part of the cache that outlives a run: a folder for each view, and a file for each record.
//!
//! A file ends with a checksum of its content and its own name, and appears by a rename. So a file
//! that is damaged, cut short or moved is ignored, and any number of runs may share the folder.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use crate::sort;
use crate::sync::lock;

/// The ending of every file here. Nothing else is ever removed.
const ENDING: &str = "samples";
/// What a file counts for at least, which bounds the number of files.
const LEAST_FILE_BYTES: u64 = 64 << 10;
/// No record is this large, so a file that is must be damaged.
const MOST_FILE_BYTES: u64 = 1 << 30;

pub struct Disk {
    folder: PathBuf,
    limit: u64,
    /// The bytes in use, and how many of them this run added since it last looked.
    estimate: Mutex<Option<[u64; 2]>>,
}

/// What the cache holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    pub views: usize,
    pub bytes: u64,
}

/// One view's folder.
struct ViewFolder {
    last_used: SystemTime,
    folder: PathBuf,
    bytes: u64,
}

impl Disk {
    /// A cache of at most `limit` bytes. Its folder is made when the first record is written.
    pub fn new(folder: &Path, limit: u64) -> Self {
        Self { folder: folder.into(), limit, estimate: Mutex::default() }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn limit(&self) -> u64 {
        self.limit
    }

    pub fn usage(&self) -> Usage {
        let views = self.views();
        Usage { views: views.len(), bytes: views.iter().map(|view| view.bytes).sum() }
    }

    /// Removes every record, and leaves whatever else is in the folder.
    pub fn clear(&self) -> io::Result<()> {
        self.views().iter().map(ViewFolder::remove).fold(Ok(()), Result::and)
    }

    fn path(&self, key: &str, name: &str) -> PathBuf {
        self.folder.join(key).join(format!("{name}.{ENDING}"))
    }

    pub(super) fn has_any(&self, key: &str) -> bool {
        self.folder.join(key).is_dir()
    }

    pub(super) fn read(&self, key: &str, name: &str) -> Option<Vec<u8>> {
        let path = self.path(key, name);
        let facts = path.metadata().ok().filter(|facts| facts.is_file())?;
        let length = Some(facts.len()).filter(|length| *length <= MOST_FILE_BYTES)?;
        // Windows sets a file's time only through a handle that may write.
        let opened = File::options().read(true).write(true).open(&path);
        let mut file = opened.or_else(|_| File::open(&path)).ok()?;
        let mut bytes = Vec::with_capacity(length as usize);
        file.read_to_end(&mut bytes).ok()?;
        let stored = bytes.split_off(bytes.len().checked_sub(4)?);
        // The time tells which views were used last. A read-only cache cannot record it.
        let _ = file.set_modified(SystemTime::now());
        (stored == checksum(key, name, &bytes)).then_some(bytes)
    }

    /// Writes a record if there is room, and if the file system allows it.
    pub(super) fn write(&self, key: &str, name: &str, bytes: &[u8]) {
        static WRITTEN: AtomicU64 = AtomicU64::new(0);
        if !self.make_room(key, (bytes.len() as u64 + 4).max(LEAST_FILE_BYTES)) {
            return;
        }
        let number = WRITTEN.fetch_add(1, Ordering::Relaxed);
        let unfinished = self.path(key, &format!("new-{}-{number}", std::process::id()));
        let outcome = fs::create_dir_all(self.folder.join(key)).and_then(|()| {
            let mut file = File::create_new(&unfinished)?;
            file.write_all(bytes)?;
            file.write_all(&checksum(key, name, bytes))?;
            drop(file);
            // Some file systems write a file to the disk at once if it is renamed over another.
            let _ = fs::remove_file(self.path(key, name));
            fs::rename(&unfinished, self.path(key, name))
        });
        if outcome.is_err() {
            let _ = fs::remove_file(&unfinished);
        }
    }

    /// Removes the views that were used longest ago until `bytes` more fit. It spares the view
    /// with this key, so a picture that is larger than the cache keeps its start.
    fn make_room(&self, key: &str, bytes: u64) -> bool {
        let mut estimate = lock(&self.estimate);
        let (mut used, mut added) = match *estimate {
            // Other runs may be writing too, so an estimate is trusted only for a while.
            Some([used, added]) if added < self.limit / 16 && used + bytes <= self.limit => {
                (used, added)
            }
            _ => (self.trim(key, bytes), 0),
        };
        let fits = used + bytes <= self.limit;
        if fits {
            (used, added) = (used + bytes, added + bytes);
        }
        *estimate = Some([used, added]);
        fits
    }

    /// Gives the bytes that are still in use.
    fn trim(&self, key: &str, wanted: u64) -> u64 {
        let mut views = self.views();
        sort::by_key(&mut views, |view| view.last_used);
        let mut used: u64 = views.iter().map(|view| view.bytes).sum();
        // Freeing a little extra saves looking again at the next record.
        let target =
            if used + wanted > self.limit { self.limit - self.limit / 16 } else { u64::MAX };
        for view in views.iter().filter(|view| !view.folder.ends_with(key)) {
            if used + wanted > target && wanted <= self.limit && view.remove().is_ok() {
                used -= view.bytes;
            }
        }
        used
    }

    fn views(&self) -> Vec<ViewFolder> {
        let is_key = |entry: &fs::DirEntry| {
            let name = entry.file_name();
            name.len() == 32
                && name.as_encoded_bytes().iter().all(u8::is_ascii_hexdigit)
                && entry.file_type().is_ok_and(|kind| kind.is_dir())
        };
        let folders = self.folder.read_dir().into_iter().flatten().flatten().filter(is_key);
        folders.filter_map(|entry| ViewFolder::measure(entry.path())).collect()
    }
}

fn checksum(key: &str, name: &str, bytes: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    [key.as_bytes(), name.as_bytes(), bytes].iter().for_each(|part| hasher.update(part));
    hasher.finalize().to_le_bytes()
}

fn records(folder: &Path) -> impl Iterator<Item = fs::DirEntry> + use<> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries
        .filter(|entry| Path::new(&entry.file_name()).extension().is_some_and(|end| end == ENDING))
}

impl ViewFolder {
    /// Gives `None` for a folder with no records, which may not be ours.
    fn measure(folder: PathBuf) -> Option<Self> {
        let (mut bytes, mut last_used) = (0, None);
        for facts in records(&folder).filter_map(|entry| entry.metadata().ok()) {
            bytes += facts.len().max(LEAST_FILE_BYTES);
            last_used = last_used.max(Some(facts.modified().unwrap_or(SystemTime::UNIX_EPOCH)));
        }
        Some(Self { last_used: last_used?, folder, bytes })
    }

    fn remove(&self) -> io::Result<()> {
        for entry in records(&self.folder) {
            match fs::remove_file(entry.path()) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => {}
            }
        }
        // This fails, rightly, if another run has just written a record.
        let _ = fs::remove_dir(&self.folder);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(number: u32) -> String {
        format!("{number:032x}")
    }

    #[test]
    fn a_changed_or_moved_file_is_not_read() {
        let folder = tempfile::tempdir().unwrap();
        let disk = Disk::new(folder.path(), 1 << 20);
        disk.write(&key(1), "a", b"some samples");
        let (path, whole) = (disk.path(&key(1), "a"), fs::read(disk.path(&key(1), "a")).unwrap());
        assert_eq!(disk.read(&key(1), "a").unwrap(), b"some samples");
        fs::copy(&path, disk.path(&key(1), "b")).unwrap();
        assert_eq!(disk.read(&key(1), "b"), None);
        for at in 0..whole.len() {
            let mut changed = whole.clone();
            changed[at] ^= 4;
            for bytes in [&changed[..], &whole[..at]] {
                fs::write(&path, bytes).unwrap();
                assert_eq!(disk.read(&key(1), "a"), None);
            }
        }
    }

    #[test]
    fn the_view_used_longest_ago_makes_room_and_other_files_stay() {
        let folder = tempfile::tempdir().unwrap();
        let disk = Disk::new(folder.path(), 3 * LEAST_FILE_BYTES + 20_000);
        fs::write(folder.path().join("notes.samples"), "mine").unwrap();
        for number in 1..=3 {
            disk.write(&key(number), "a", b"x");
            let file = File::options().write(true).open(disk.path(&key(number), "a")).unwrap();
            let time = SystemTime::UNIX_EPOCH + std::time::Duration::from_secs(number.into());
            file.set_modified(time).unwrap();
        }
        assert!(disk.read(&key(1), "a").is_some());
        disk.write(&key(4), "a", b"x");
        assert_eq!(
            [1, 2, 3, 4].map(|number| disk.has_any(&key(number))),
            [true, false, true, true]
        );

        for name in ["b", "c", "d", "e"] {
            disk.write(&key(4), name, b"x");
        }
        assert_eq!(disk.usage(), Usage { views: 1, bytes: 3 * LEAST_FILE_BYTES });
        assert!(disk.read(&key(4), "a").is_some() && disk.read(&key(4), "e").is_none());

        disk.clear().unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
