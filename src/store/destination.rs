//! Where an image goes, and what becomes of the file that is there already.
//!
//! A render replaces an earlier image of its scene. It never destroys a file that fracscene did
//! not write, and a preview never destroys a print. Those are kept as `NAME.kept-1.png` and so on.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::{Edition, Original, OutputFolder, cannot_write, is_up_to_date, kind, modified};
use crate::diagnostic::{Diagnostic, Result};
use crate::encode::npy;

/// An image with more pixels than this is never taken to be a mere preview.
const LARGEST_PREVIEW: u64 = 1920 * 1080;

/// Kept files are looked for by number, until this many numbers have turned out to be free.
const GAPS: usize = 4;

/// The longest stem that leaves room for a number, in a name of 255 bytes.
const LONGEST_STEM: usize = 238;

pub struct Destination<'a> {
    pub folder: &'a OutputFolder,
    /// The image's path in the folder.
    pub name: PathBuf,
    /// A frame is kept in a folder beside its own, where it cannot end up in a video.
    pub is_frame: bool,
    pub original: Option<Original>,
    /// Hears of each file that is kept, or brought back.
    pub warn: Box<dyn Fn(Diagnostic) + Send + 'a>,
}

/// What has an image's name now.
enum Occupant {
    /// Nothing of value: no file, an empty one, or a damaged image of ours.
    Vacant,
    Ours(Edition),
    Foreign,
}

impl Occupant {
    fn of(path: &Path) -> Self {
        if !has_content(path) {
            return Self::Vacant;
        }
        let Ok(file) = File::open(path) else { return Self::Foreign };
        let kind = kind::of_file(path, &file);
        match kind.finished_edition(&file) {
            Some(edition) => Self::Ours(edition),
            None if kind.is_damaged(&file) => Self::Vacant,
            None => Self::Foreign,
        }
    }
}

impl Destination<'_> {
    pub(super) fn path(&self) -> PathBuf {
        self.folder.path.join(&self.name)
    }

    /// Keeps whatever the `new` image must not destroy. `counts` is the draft of its `.npy`.
    pub(super) fn make_room(&self, new: &Edition, counts: Option<&Path>) -> Result<()> {
        let path = self.path();
        let mut replaced_size = None;
        match Occupant::of(&path) {
            Occupant::Vacant => {}
            Occupant::Foreign => self.keep(
                &path,
                "was written or changed by another program",
                "delete the kept file if it is not needed",
            )?,
            Occupant::Ours(old) if self.is_print(&old, new) => {
                let [width, height] = old.resolution.size;
                self.keep(
                    &path,
                    &format!("was a finer image, of {width}x{height}"),
                    "give previews their own --out-dir",
                )?;
            }
            Occupant::Ours(old) => replaced_size = Some(old.resolution.size),
        }
        // An array has no stamp. It is known to be ours only by the image that it was written with.
        let array = path.with_extension("npy");
        if let Some(counts) = counts
            && has_content(&array)
            && !replaced_size.is_some_and(|size| is_array_of(&array, size))
            && !are_equal(&array, counts)
        {
            let reason = "did not belong to an image that this one replaces";
            self.keep(&array, reason, "delete the kept file if it is not needed")?;
        }
        Ok(())
    }

    /// Puts back a kept image that has the `fingerprint`, to save drawing it. Says if there was one.
    pub fn bring_back(&self, fingerprint: &str) -> Result<bool> {
        let path = self.path();
        let found = self.kept_files(&path).find(|kept| is_up_to_date(kept, fingerprint));
        let Some(kept) = found else { return Ok(false) };
        let Occupant::Ours(edition) = Occupant::of(&kept) else { return Ok(false) };
        self.make_room(&edition, None)?;
        // If another run was quicker, or the folder is gone, drawing will settle it.
        if fs::rename(&kept, &path).is_err() {
            return Ok(false);
        }
        // Tools such as `make` go by the time to see that the image has changed.
        let file = File::options().write(true).open(&path);
        let _ = file.and_then(|file| file.set_modified(SystemTime::now()));
        if let Some(folder) = kept.parent().filter(|_| self.is_frame) {
            // This succeeds once the last frame has left it.
            let _ = fs::remove_dir(folder);
        }
        let message =
            format!("{} is this image, so it is moved back to {}", kept.display(), path.display());
        (self.warn)(self.warning(message, "--force draws it again instead"));
        Ok(true)
    }

    /// Whether `old` is a print that `new` only previews.
    fn is_print(&self, old: &Edition, new: &Edition) -> bool {
        let path = self.path();
        // Otherwise each preview would keep any larger preview before it.
        let is_itself_a_preview = || {
            let is_finer = |kept: PathBuf| matches!(Occupant::of(&kept), Occupant::Ours(kept) if kept.resolution.exceeds(old.resolution));
            old.resolution.pixels() <= LARGEST_PREVIEW
                && !self.original.is_some_and(|scene| scene.resolution.matches(old.resolution))
                && self.kept_files(&path).any(is_finer)
        };
        new.is_preview_of(old, modified(&path), self.original) && !is_itself_a_preview()
    }

    /// Gives the file a second name, unless a copy of it is kept already, and warns of it.
    fn keep(&self, path: &Path, reason: &str, hint: &str) -> Result<()> {
        let kept = match self.kept_files(path).find(|kept| are_equal(kept, path)) {
            Some(copy) => copy,
            None => self.link_to_a_free_name(path).map_err(|error| cannot_write(path, &error))?,
        };
        let message = format!("{} {reason}, so it is kept as {}", path.display(), kept.display());
        (self.warn)(self.warning(message, hint));
        Ok(())
    }

    /// An animation gives each warning for only one of its frames, and the hint says so.
    fn warning(&self, message: String, hint: &str) -> Diagnostic {
        let others = if self.is_frame { "the same goes for other such frames; " } else { "" };
        Diagnostic::new(message).with_hint(format!("{others}{hint}"))
    }

    fn link_to_a_free_name(&self, path: &Path) -> io::Result<PathBuf> {
        for kept in self.kept_names(path) {
            kept.parent().map_or(Ok(()), fs::create_dir_all)?;
            // Unlike a rename, a link cannot overwrite, and it leaves the old name in use until
            // the new image takes it. Some file systems have no links.
            match fs::hard_link(path, &kept) {
                Ok(()) => return Ok(kept),
                Err(_) if kept.symlink_metadata().is_ok() => {}
                Err(_) => return fs::rename(path, &kept).map(|()| kept),
            }
        }
        Err(io::ErrorKind::AlreadyExists.into())
    }

    fn kept_files(&self, path: &Path) -> impl Iterator<Item = PathBuf> {
        let mut gaps = 0;
        let names = self.kept_names(path).map(|kept| kept.is_file().then_some(kept));
        let names = names.take_while(move |kept| {
            gaps += usize::from(kept.is_none());
            gaps < GAPS
        });
        names.flatten()
    }

    /// `a.kept-1.png` onwards, or for a frame `a.kept-1/0000.png` onwards.
    fn kept_names(&self, path: &Path) -> impl Iterator<Item = PathBuf> {
        (1..u32::MAX).map(move |number| match path.parent().filter(|_| self.is_frame) {
            Some(frames) => frames
                .with_file_name(numbered(frames.file_name().unwrap_or_default().into(), number))
                .join(path.file_name().unwrap_or_default()),
            None => path
                .with_file_name(numbered(path.file_stem().unwrap_or_default().into(), number))
                .with_added_extension(path.extension().unwrap_or_default()),
        })
    }
}

fn numbered(mut stem: OsString, number: u32) -> OsString {
    if stem.len() > LONGEST_STEM {
        let text = stem.to_string_lossy();
        stem = text[..text.floor_char_boundary(LONGEST_STEM)].into();
    }
    stem.push(format!(".kept-{number}"));
    stem
}

fn has_content(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
}

/// Whether the file starts as the counts of an image of this size do.
fn is_array_of(path: &Path, [width, height]: [u32; 2]) -> bool {
    let (mut expected, mut found) = (Vec::new(), Vec::new());
    let read = npy::write_header(&mut expected, width, height)
        .and_then(|()| File::open(path)?.take(expected.len() as u64).read_to_end(&mut found));
    read.is_ok() && found == expected
}

fn are_equal(first: &Path, second: &Path) -> bool {
    let compare = || -> io::Result<bool> {
        let (first, second) = (File::open(first)?, File::open(second)?);
        if first.metadata()?.len() != second.metadata()?.len() {
            return Ok(false);
        }
        let [mut first, mut second] = [first, second].map(BufReader::new);
        loop {
            let (ours, theirs) = (first.fill_buf()?, second.fill_buf()?);
            let length = ours.len().min(theirs.len());
            if length == 0 || ours[..length] != theirs[..length] {
                return Ok(ours.is_empty() && theirs.is_empty());
            }
            first.consume(length);
            second.consume(length);
        }
    };
    compare().unwrap_or(false)
}
