//! A file while it is being written: hidden, and renamed into place when complete.
//!
//! A draft only ever has one writer, whether or not the file system has locks. Each writer makes
//! up a name of its own. To go on from an earlier draft, it renames that draft if its writer is
//! known to be dead, and otherwise copies it.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::folder::{DraftName, Leftover, OutputFolder};
use super::owner::Liveness;
use super::{cannot_write, disk};
use crate::diagnostic::{Diagnostic, Result};

/// An interrupted draft is kept after this long.
const WORTH_KEEPING: Duration = Duration::from_secs(1);
/// After this long it is precious, and other runs do not sweep it away.
const WORTH_GUARDING: Duration = Duration::from_secs(30);

pub struct Draft {
    /// Until it is closed. Writers share this one handle, so that closing it reports every error.
    file: Option<Arc<File>>,
    folder: PathBuf,
    name: DraftName,
    target: PathBuf,
    started: Instant,
    /// Whether a later run can go on from it.
    is_resumable: bool,
    /// Whether it has the strips of an earlier run, and any of this one.
    has_history: bool,
    has_strips: bool,
    must_sync: bool,
    is_committed: bool,
}

impl Draft {
    /// An empty draft of `folder/name`.
    pub fn create(folder: &Path, name: &Path) -> Result<Self> {
        let (target, draft_name) = (folder.join(name), DraftName::new(name));
        let file = fs::create_dir_all(target.parent().unwrap_or(folder)).and_then(|()| {
            File::options().read(true).write(true).create_new(true).open(draft_name.path_in(folder))
        });
        let file = file.map_err(|error| cannot_write(&target, &error))?;
        // Where there are no locks, the owner in the name protects it.
        let _ = file.try_lock();
        Ok(Self {
            file: Some(file.into()),
            folder: folder.into(),
            name: draft_name,
            target,
            started: Instant::now(),
            is_resumable: false,
            has_history: false,
            has_strips: false,
            must_sync: false,
            is_committed: false,
        })
    }

    /// A draft of `name` that holds what an earlier run wrote, if that begins with `start`.
    /// Check it with [`earlier`](Self::earlier), and then call [`keep`](Self::keep).
    pub(super) fn resume(folder: &OutputFolder, name: &Path, start: &[u8]) -> Result<Self> {
        let mut draft = Self::create(&folder.path, name)?;
        draft.is_resumable = true;
        if let Some(leftover) = folder.best_leftover(name, start) {
            let is_precious = leftover.is_precious;
            // Whatever a failed copy leaves is checked like any other draft.
            draft.has_history = draft.take_over(leftover).is_ok();
            if draft.has_history && is_precious {
                draft.guard();
            }
        }
        Ok(draft)
    }

    fn take_over(&mut self, mut leftover: Leftover) -> io::Result<()> {
        // Of several runs that try this at once, only one finds the old name.
        if leftover.liveness == Liveness::Dead && fs::rename(&leftover.path, self.path()).is_ok() {
            self.file = Some(leftover.file.into());
            return Ok(());
        }
        leftover.file.rewind()?;
        io::copy(&mut leftover.file, &mut &*self.handle()?).map(drop)
    }

    pub(super) fn path(&self) -> PathBuf {
        self.name.path_in(&self.folder)
    }

    /// The open file. Drop the handle before the draft is closed or dropped.
    pub(super) fn handle(&self) -> io::Result<Arc<File>> {
        self.file.clone().ok_or_else(|| io::Error::other("the draft is closed"))
    }

    /// Reads what an earlier run wrote, if it begins with `start`, from just after that.
    pub(super) fn earlier(&self, start: &[u8]) -> Option<impl Read> {
        let mut reader = io::BufReader::new(self.file.as_deref()?);
        let mut found = vec![0; start.len()];
        reader.rewind().and_then(|()| reader.read_exact(&mut found)).ok()?;
        (found == start).then_some(reader)
    }

    /// Drops all but the first `length` bytes, and goes on writing after them.
    pub(super) fn keep(&mut self, length: u64) -> io::Result<()> {
        self.has_history = length > 0;
        let mut file = self.handle()?;
        if file.metadata()?.len() != length {
            file.set_len(length)?;
        }
        file.seek(SeekFrom::Start(length)).map(drop)
    }

    /// Call it after each strip, so that a long render's draft outlives other runs.
    pub(super) fn tend(&mut self) {
        self.has_strips = true;
        if self.is_resumable && self.started.elapsed() > WORTH_GUARDING {
            self.guard();
        }
    }

    /// Whether much time has gone into it.
    pub(super) fn is_precious(&self) -> bool {
        self.name.is_precious
    }

    fn guard(&mut self) {
        if !self.name.is_precious {
            self.rename(DraftName { is_precious: true, ..self.name.clone() });
        }
    }

    /// If this fails, the draft is still sound under its old name.
    fn rename(&mut self, name: DraftName) {
        if fs::rename(self.path(), name.path_in(&self.folder)).is_ok() {
            self.name = name;
        }
    }

    /// Makes closing wait for the disk, however quick the writing was.
    pub(super) fn always_sync(&mut self) {
        self.must_sync = true;
    }

    /// Ends the writing, and gives any error that the file system had put off until now.
    pub(super) fn close(&mut self) -> Result<()> {
        let Some(file) = self.file.take() else { return Ok(()) };
        // Waiting for the disk would double a quick render's time, and a slow one can afford it.
        let must_sync =
            self.must_sync || self.has_history || self.started.elapsed() > WORTH_KEEPING;
        let closed = Arc::into_inner(file)
            .ok_or_else(|| io::Error::other("the draft is still being written"))
            .and_then(|file| {
                if must_sync {
                    disk::sync(&file)?;
                }
                disk::close(file)
            });
        closed.map_err(|error| self.fail(&error))
    }

    /// Gives the file its final name, in place of any older one.
    pub fn commit(mut self) -> Result<()> {
        self.close()?;
        disk::replace(&self.path(), &self.target)
            .map_err(|error| cannot_write(&self.target, &error))?;
        self.is_committed = true;
        Ok(())
    }

    /// Removes a draft that has served its purpose.
    pub(super) fn discard(mut self) {
        self.is_resumable = false;
    }

    /// Writes a whole small file.
    pub fn save(folder: &Path, name: &Path, content: &[u8]) -> Result<()> {
        let mut draft = Self::create(folder, name)?;
        draft.always_sync();
        let written = draft.handle().and_then(|mut file| file.write_all(content));
        written.map_err(|error| draft.fail(&error))?;
        draft.commit()?;
        OutputFolder::open(folder).clear_drafts(name, &|_| true);
        Ok(())
    }

    /// Gives up a draft after a failed write. A brief one makes room, in case the disk is full.
    pub(super) fn fail(&mut self, error: &io::Error) -> Diagnostic {
        self.is_resumable &= self.name.is_precious;
        cannot_write(&self.target, error)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // Closing sends the last bytes to a file server, before another machine can take over.
        self.file = None;
        if self.is_committed {
            return;
        }
        let age = self.started.elapsed();
        if self.is_resumable && (self.has_history || self.has_strips && age > WORTH_KEEPING) {
            let is_precious = self.name.is_precious || age > WORTH_GUARDING;
            self.rename(DraftName { owner: None, is_precious, ..self.name.clone() });
        } else {
            // If this fails, a later run's sweep tries again.
            let _ = fs::remove_file(self.path());
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::store::sweep;

    fn resume(folder: &Path) -> Draft {
        Draft::resume(&OutputFolder::open(folder), Path::new("a.png"), b"start").unwrap()
    }

    fn append(draft: &Draft, text: &str) {
        let mut file = draft.handle().unwrap();
        file.seek(SeekFrom::End(0)).unwrap();
        file.write_all(text.as_bytes()).unwrap();
    }

    /// Unlocking a draft shows it as a file system does whose locks are missing or do not reach.
    #[test]
    fn without_locks_a_live_draft_is_neither_shared_nor_swept() {
        let folder = tempfile::tempdir().unwrap();
        let first = resume(folder.path());
        first.handle().unwrap().unlock().unwrap();
        append(&first, "start");
        sweep(folder.path());
        let second = resume(folder.path());
        append(&first, " one");
        append(&second, " two");
        for (draft, expected) in [(second, "start two"), (first, "start one")] {
            draft.commit().unwrap();
            assert_eq!(fs::read_to_string(folder.path().join("a.png")).unwrap(), expected);
        }
    }

    #[test]
    fn a_long_draft_that_was_let_go_is_guarded_and_then_taken_over() {
        let folder = tempfile::tempdir().unwrap();
        let mut first = resume(folder.path());
        append(&first, "start one");
        first.tend();
        first.started -= WORTH_GUARDING * 2;
        drop(first);
        sweep(folder.path());
        let second = resume(folder.path());
        assert!(second.is_precious());
        assert_eq!(fs::read_to_string(second.path()).unwrap(), "start one");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
