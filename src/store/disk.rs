//! Makes sure that what was written has reached the disk, as far as the file system can tell.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::Duration;

/// Waits until the file is on the disk. A file system with no `fsync` has nothing to wait for.
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if is_unsupported(&error) => Ok(()),
        outcome => outcome,
    }
}

fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    {
        use nix::libc::{EINVAL, ENOSYS, ENOTSUP, ENOTTY, EOPNOTSUPP};
        let codes = [EINVAL, ENOSYS, ENOTSUP, ENOTTY, EOPNOTSUPP];
        error.raw_os_error().is_some_and(|code| codes.contains(&code))
    }
    #[cfg(not(unix))]
    {
        const ERROR_INVALID_FUNCTION: i32 = 1;
        const ERROR_NOT_SUPPORTED: i32 = 50;
        matches!(error.raw_os_error(), Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED))
    }
}

/// Closes a file. A network file system may only now say that a write failed, and dropping the
/// file would lose that error.
pub fn close(file: File) -> io::Result<()> {
    #[cfg(unix)]
    nix::unistd::close(file)?;
    #[cfg(not(unix))]
    drop(file);
    Ok(())
}

/// Gives a finished file its name, in place of any older one.
///
/// Windows refuses that while another program has either file open. Virus scanners and thumbnail
/// makers open every new file for a moment, so there it is tried again for two seconds.
pub fn replace(finished: &Path, name: &Path) -> io::Result<()> {
    const ERROR_ACCESS_DENIED: i32 = 5;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    let is_in_use = |error: &io::Error| {
        cfg!(windows)
            && matches!(error.raw_os_error(), Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION))
    };
    for wait in (1..=10).map(|doublings| Duration::from_millis(1 << doublings)) {
        match fs::rename(finished, name) {
            Err(error) if is_in_use(&error) => std::thread::sleep(wait),
            outcome => return outcome,
        }
    }
    fs::rename(finished, name)
}

/// Waits until `folder/name` would outlast a power cut: its bytes, and the names that lead to it.
pub fn make_durable(folder: &Path, name: &Path) -> io::Result<()> {
    // Windows syncs only what is open for writing.
    sync(&File::options().read(true).write(cfg!(windows)).open(folder.join(name))?)?;
    // Not every system can open a folder.
    let parents = name.ancestors().skip(1).flat_map(|parent| File::open(folder.join(parent)));
    parents.into_iter().try_for_each(|parent| sync(&parent))
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn only_a_missing_fsync_is_forgiven() {
        let device = File::options().write(true).open("/dev/null").unwrap();
        assert!(device.sync_all().is_err() && sync(&device).is_ok());
        for code in [nix::libc::EIO, nix::libc::ENOSPC, nix::libc::EDQUOT, nix::libc::EROFS] {
            assert!(!is_unsupported(&io::Error::from_raw_os_error(code)));
        }
    }
}
