//! A scene's file, which is replaced whole or not at all, in the encoding that it had.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::SceneText;
use crate::diagnostic::{Diagnostic, Result};
use crate::{scene, store, text};

/// A file as it was when it was read, or last replaced.
#[derive(Clone, Debug)]
pub struct SceneFile {
    path: PathBuf,
    bytes: Vec<u8>,
}

impl SceneFile {
    pub fn read(path: &Path) -> Result<Self> {
        scene::check_file_name(path)?;
        Ok(Self { path: path.into(), bytes: text::read_bytes(path, scene::MAX_MEGABYTES)? })
    }

    /// Writes a new file. It is an error if the path is taken.
    pub fn create(path: &Path, text: &str) -> Result<Self> {
        let fault = |error: io::Error| match error.kind() {
            io::ErrorKind::AlreadyExists => {
                Diagnostic::new("this file exists already").with_hint("choose another name")
            }
            _ => Diagnostic::new(format!("cannot write the file: {error}")),
        };
        let file = File::create_new(path).map_err(|error| fault(error).in_file(path.display()))?;
        write_and_close(file, text.as_bytes()).map_err(|error| {
            let _ = fs::remove_file(path);
            fault(error).in_file(path.display())
        })?;
        Ok(Self { path: path.into(), bytes: text.into() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn text(&self) -> SceneText {
        SceneText::new(&text::decode(&self.bytes), Some(&self.path))
    }

    /// Whether something else has changed or removed the file.
    pub fn has_changed(&self) -> bool {
        !text::read_bytes(&self.path, scene::MAX_MEGABYTES).is_ok_and(|bytes| bytes == self.bytes)
    }

    /// Fails if [`Self::replace`] is sure to.
    pub fn check_writable(&self) -> Result<()> {
        if !self.path.is_file() {
            return Err(self.fault("this is not an ordinary file, so it cannot be replaced"));
        }
        // Renaming would succeed on a read-only file too, and its owner does not want that.
        let opened = File::options().write(true).open(&self.path);
        opened.map(drop).map_err(|error| self.fault(&format!("cannot write the file: {error}")))
    }

    /// Replaces the file in one step, unless it [has changed](Self::has_changed). It keeps its
    /// permissions, its encoding and its line endings. A symbolic link stays a link to it.
    pub fn replace(&mut self, text: &str) -> Result<()> {
        let changed = || {
            self.fault("the file has changed since it was read, so it was not replaced")
                .with_hint("try again, to work from what it holds now")
        };
        if self.path.is_file() && self.has_changed() {
            return Err(changed());
        } else if text == self.text().as_str() {
            return Ok(());
        }
        self.check_writable()?;
        let unwritable = |error| self.fault(&format!("cannot write the file: {error}"));
        let bytes = encode_like(&self.bytes, text);
        if bytes.len() as u64 > scene::MAX_MEGABYTES << 20 {
            let limit = scene::MAX_MEGABYTES;
            return Err(self.fault(&format!("the file would be over the limit of {limit} MiB")));
        }
        let target = self.path.canonicalize().map_err(unwritable)?;
        let draft = Draft::write(&target, &bytes).map_err(unwritable)?;
        // Waiting for the disk takes long enough for an editor to save in the meantime.
        if self.has_changed() {
            return Err(changed());
        }
        store::disk::replace(&draft.0, &target).map_err(unwritable)?;
        self.bytes = bytes;
        Ok(())
    }

    fn fault(&self, message: &str) -> Diagnostic {
        Diagnostic::new(message).in_file(self.path.display())
    }
}

/// A hidden file beside the one that it will replace. Dropping it removes it, if it is still there.
struct Draft(PathBuf);

impl Draft {
    fn write(target: &Path, bytes: &[u8]) -> io::Result<Self> {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let (draft, file) = loop {
            let count = COUNT.fetch_add(1, Ordering::Relaxed);
            let path =
                target.with_file_name(format!(".fracscene-{}-{count}.edit", std::process::id()));
            match File::create_new(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                file => break file.map(|file| (Self(path), file))?,
            }
        };
        let original = fs::metadata(target)?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only the superuser may give a file away, but any member may keep its group.
            let _ = fchown(&file, Some(original.uid()), None);
            let _ = fchown(&file, None, Some(original.gid()));
        }
        if file.metadata()?.permissions() != original.permissions() {
            file.set_permissions(original.permissions())?;
        }
        write_and_close(file, bytes).map(|()| draft)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

fn write_and_close(mut file: File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    store::disk::sync(&file)?;
    store::disk::close(file)
}

/// The text in the encoding of `model`, with its byte-order mark and its first line's ending.
fn encode_like(model: &[u8], text: &str) -> Vec<u8> {
    let (encoding, mark) = text::encoding(model);
    let (old, _) = encoding.decode_without_bom_handling(&model[mark..]);
    let ending = match old.find(['\r', '\n']).map(|at| &old[at..]) {
        Some(rest) if rest.starts_with("\r\n") || rest.starts_with("\r\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    };
    let text = text.replace("\r\n", "\n").replace('\n', ending);
    let body = if encoding == UTF_16LE {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else {
        match encoding.encode(&text) {
            (bytes, _, false) => bytes.into_owned(),
            // Windows-1252 lacks one of the new characters, so the file becomes UTF-8.
            _ => text.clone().into_bytes(),
        }
    };
    [&model[..mark], &body].concat()
}
