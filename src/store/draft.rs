//! A file while it is being written: hidden, locked, and renamed into place when complete.
//!
//! A draft's name follows from its final name, so a later run finds it and can go on from it. The
//! lock tells a live draft from one whose writer was killed.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{cannot_write, sha256};
use crate::diagnostic::Result;

const PREFIX: &str = ".fracscene-";
/// The ending of a draft that any later run may clear away.
const BRIEF: &str = "tmp";
/// The ending of a draft that holds too much work for that. Only its own image's run clears it.
const PRECIOUS: &str = "resume";

/// An interrupted draft is kept after this long.
const WORTH_KEEPING: Duration = Duration::from_secs(1);
const WORTH_GUARDING: Duration = Duration::from_secs(30);

pub struct Draft {
    file: File,
    /// Where it is now, until it is committed.
    path: Option<PathBuf>,
    target: PathBuf,
    started: Instant,
    /// Whether a later run can go on from it.
    pub is_resumable: bool,
    /// Whether it has the strips of an earlier run, and any of this one.
    has_history: bool,
    has_strips: bool,
}

fn stem(name: &Path) -> String {
    format!("{PREFIX}{}", &sha256(&name.to_string_lossy())[..16])
}

impl Draft {
    /// Opens the draft of `folder/name`, with whatever an earlier run left in it.
    /// Follow it with [`keep`](Self::keep).
    pub fn open(folder: &Path, name: &Path) -> Result<Self> {
        let target = folder.join(name);
        Self::claim(folder, name, &target).map_err(|error| cannot_write(&target, &error))
    }

    /// An empty draft of `folder/name`.
    pub fn create(folder: &Path, name: &Path) -> Result<Self> {
        let mut draft = Self::open(folder, name)?;
        draft.keep(0).map_err(|error| cannot_write(&draft.target, &error))?;
        Ok(draft)
    }

    fn claim(folder: &Path, name: &Path, target: &Path) -> io::Result<Self> {
        fs::create_dir_all(target.parent().unwrap_or(folder))?;
        // Another run may be writing the same image. Then each has a draft of its own.
        for attempt in 0.. {
            let brief = folder.join(format!("{}-{attempt}.{BRIEF}", stem(name)));
            let precious = brief.with_extension(PRECIOUS);
            let path = if precious.exists() { precious } else { brief };
            let file =
                File::options().read(true).write(true).create(true).truncate(false).open(&path)?;
            // On a file system with no locks, go on without one.
            if !matches!(file.try_lock(), Err(TryLockError::WouldBlock))
                && is_still_at(&file, &path)
            {
                let (path, target) = (Some(path), target.into());
                return Ok(Self {
                    file,
                    path,
                    target,
                    started: Instant::now(),
                    is_resumable: false,
                    has_history: false,
                    has_strips: false,
                });
            }
        }
        Err(io::ErrorKind::ResourceBusy.into())
    }

    /// Reads what an earlier run wrote, if it starts with `header`, from just after that.
    pub fn earlier(&self, header: &[u8]) -> Option<impl Read> {
        let mut reader = io::BufReader::new(&self.file);
        let mut start = vec![0; header.len()];
        (reader.read_exact(&mut start).is_ok() && start == header).then_some(reader)
    }

    /// Drops all but the first `length` bytes, and goes on writing after them.
    pub fn keep(&mut self, length: u64) -> io::Result<()> {
        self.has_history = length > 0;
        if self.file.metadata()?.len() != length {
            self.file.set_len(length)?;
        }
        self.file.seek(SeekFrom::Start(length)).map(drop)
    }

    /// A second handle to write through.
    pub fn writer(&self) -> io::Result<File> {
        self.file.try_clone()
    }

    /// Call it after each strip, so that a long render's draft outlives other runs.
    pub fn tend(&mut self) {
        self.has_strips = true;
        if let Some(path) = self
            .path
            .as_mut()
            .filter(|_| self.is_resumable && self.started.elapsed() > WORTH_GUARDING)
        {
            let precious = path.with_extension(PRECIOUS);
            if !precious.exists() && fs::rename(&path, &precious).is_ok() {
                *path = precious;
            }
        }
    }

    /// Gives the file its final name, in place of any older one.
    pub fn commit(mut self) -> Result<()> {
        // Waiting for the disk would double a quick render's time, and a slow one can afford it.
        let synced =
            if self.started.elapsed() > WORTH_KEEPING { self.file.sync_data() } else { Ok(()) };
        let renamed = synced
            .and_then(|()| self.path.iter().try_for_each(|path| fs::rename(path, &self.target)));
        renamed.map_err(|error| cannot_write(&self.target, &error))?;
        self.path = None;
        Ok(())
    }

    /// Writes a whole small file.
    pub fn save(folder: &Path, name: &Path, content: &[u8]) -> Result<()> {
        let mut draft = Self::create(folder, name)?;
        draft.file.write_all(content).map_err(|error| cannot_write(&draft.target, &error))?;
        draft.commit()
    }

    /// Gives up a draft after a failed write. A brief one makes room, in case the disk is full.
    pub fn fail(&mut self, error: &io::Error) -> crate::Diagnostic {
        self.is_resumable &= self
            .path
            .as_ref()
            .is_some_and(|path| path.extension().is_some_and(|end| end == PRECIOUS));
        cannot_write(&self.target, error)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let is_kept = self.is_resumable
            && (self.has_history || self.has_strips && self.started.elapsed() > WORTH_KEEPING);
        if let Some(path) = self.path.take().filter(|_| !is_kept) {
            // If this fails, a later run's sweep tries again.
            let _ = fs::remove_file(path);
        }
    }
}

/// Whether nobody renamed or removed the file between its opening and its locking.
fn is_still_at(file: &File, path: &Path) -> bool {
    let (Ok(opened), Ok(named)) = (file.metadata(), fs::metadata(path)) else { return false };
    #[cfg(unix)]
    return std::os::unix::fs::MetadataExt::ino(&opened)
        == std::os::unix::fs::MetadataExt::ino(&named);
    #[cfg(not(unix))]
    return opened.created().ok() == named.created().ok();
}

/// Clears away the drafts that killed runs left: the brief ones, and any of `finished` names.
pub fn sweep<'a>(folder: &Path, finished: impl Iterator<Item = &'a Path> + Clone) {
    for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_stale = name.starts_with(PREFIX)
            && (name.ends_with(BRIEF)
                || finished.clone().any(|finished| name.starts_with(&stem(finished))));
        if is_stale
            && let Ok(file) = File::options().write(true).open(&path)
            && file.try_lock().is_ok()
            && is_still_at(&file, &path)
        {
            let _ = fs::remove_file(&path);
        }
    }
}
