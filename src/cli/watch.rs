//! `render --watch`: the ordinary render, run again whenever a file that it read is saved.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use fracscene::internal::Shared;
use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecursiveMode, Watcher};

use super::arguments::Render;
use super::{CANCEL, INTERRUPTED, Outcome, console, render};

/// An editor's save is several events. They are over once this long has passed without one.
const SETTLE: Duration = Duration::from_millis(60);

/// What a change has to touch to matter, as absolute paths.
#[derive(Clone, Default, PartialEq)]
struct Interest {
    files: BTreeSet<PathBuf>,
    /// Folders in which a new scene joins the batch.
    folders: BTreeSet<PathBuf>,
}

impl Interest {
    fn new(files: &BTreeSet<PathBuf>, arguments: &[PathBuf]) -> Self {
        // A file is followed under its own name, and under that of any file that it links to.
        let names = |path: &PathBuf| [Some(absolute(path)), path.canonicalize().ok()];
        let folder = |argument: &PathBuf| match argument.is_file() {
            true => None,
            false => argument
                .canonicalize()
                .ok()
                .or_else(|| absolute(argument).parent().map(Path::to_path_buf)),
        };
        Self {
            files: files.iter().flat_map(names).flatten().collect(),
            folders: arguments.iter().filter_map(folder).collect(),
        }
    }

    fn is_touched_by(&self, event: &Event) -> bool {
        let is_read = matches!(event.kind, EventKind::Access(kind) if kind != AccessKind::Close(AccessMode::Write));
        let is_scene = |path: &Path| {
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
                && path.parent().is_some_and(|folder| self.folders.contains(folder))
        };
        // A folder on the way to a file may itself be made, replaced or removed.
        let leads_to_file = |path: &PathBuf| {
            self.files.range(path.clone()..).next().is_some_and(|file| file.starts_with(path))
        };
        let is_folder_touch = |path: &PathBuf| {
            path.is_dir()
                && matches!(event.kind, EventKind::Modify(notify::event::ModifyKind::Metadata(_)))
        };
        event.need_rescan()
            || !is_read
                && event
                    .paths
                    .iter()
                    .any(|path| is_scene(path) || leads_to_file(path) && !is_folder_touch(path))
    }

    /// Folders are watched, not files, as many editors save by renaming a new file over the old.
    fn watched(&self) -> BTreeSet<&Path> {
        let parents = self.files.iter().filter_map(|file| file.parent());
        parents
            .chain(self.folders.iter().map(PathBuf::as_path))
            .filter_map(|folder| folder.ancestors().find(|path| path.is_dir()))
            .collect()
    }
}

/// The path with as much of its folder resolved as exists, which is how events name it.
fn absolute(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or(path.into());
    let resolve =
        |folder: &Path| Some(folder.canonicalize().ok()?.join(path.strip_prefix(folder).ok()?));
    path.ancestors().skip(1).find_map(resolve).unwrap_or(path)
}

pub fn watch(arguments: &Render, shared: &Shared) -> Outcome {
    let interest = Arc::new(Mutex::new(Interest::default()));
    let listener = interest.clone();
    let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
        if event.is_ok_and(|event| {
            listener.lock().unwrap_or_else(PoisonError::into_inner).is_touched_by(&event)
        }) {
            CANCEL.store(true, SeqCst);
        }
    });
    let Ok(mut watcher) =
        watcher.inspect_err(|error| console::note(&format!("error: cannot watch files: {error}")))
    else {
        return Ok(false);
    };
    let mut force = arguments.force;
    while !INTERRUPTED.load(SeqCst) {
        let batch = render::plan(&arguments.scenes, arguments.frames.is_some())?;
        let wanted = Interest::new(&batch.0.files, &arguments.scenes.paths);
        let earlier = std::mem::replace(
            &mut *interest.lock().unwrap_or_else(PoisonError::into_inner),
            wanted.clone(),
        );
        for folder in wanted.watched() {
            if let Err(error) = watcher.watch(folder, RecursiveMode::NonRecursive) {
                console::note(&format!("warning: cannot watch {}: {error}", console::show(folder)));
            }
        }
        // A file may have been saved between its reading and its watching, so read it once more.
        if earlier != wanted {
            continue;
        }
        let _ = render::draw(arguments, batch, std::mem::take(&mut force), shared)
            .inspect_err(console::error);
        if !arguments.run.style.quiet && !CANCEL.load(SeqCst) {
            console::note("watching for changes; Ctrl-C stops");
        }
        while !CANCEL.load(SeqCst) && !INTERRUPTED.load(SeqCst) {
            std::thread::sleep(SETTLE / 2);
        }
        while CANCEL.swap(false, SeqCst) {
            std::thread::sleep(SETTLE);
        }
    }
    Ok(true)
}
