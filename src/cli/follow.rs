//! Follows the files that scenes read, and tells when they change.
//!
//! What decides is a snapshot, taken through the same paths that loading uses. So it does not matter
//! how a change came about: by a save, a link that points elsewhere, or a folder that was swapped.
//! The system's file events only prompt a new snapshot early. Without one, as on a network drive,
//! the next is taken a moment later anyway.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant, SystemTime};

use fracscene::internal::Inputs;
use fracscene::internal::sync::lock;
use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

/// The time between snapshots when no event comes, and the least time when many do.
const IDLE_PAUSE: Duration = Duration::from_millis(250);
const BUSY_PAUSE: Duration = Duration::from_millis(10);

/// An editor's save is several changes. They are over once this long has passed without one.
pub const SETTLE: Duration = Duration::from_millis(60);

pub struct Follower {
    followed: Arc<Mutex<Followed>>,
    /// There is none if the system gives no events.
    watcher: Option<RecommendedWatcher>,
    watched: BTreeSet<PathBuf>,
    /// Keeps the channel of events open, with or without a watcher.
    _events: Sender<Event>,
}

#[derive(Default)]
struct Followed {
    /// The files, folders and globs that name the scenes.
    arguments: Vec<PathBuf>,
    files: BTreeSet<PathBuf>,
    /// The same files with their links resolved, which is how events name them.
    real_files: BTreeSet<PathBuf>,
    snapshot: Snapshot,
}

#[derive(Default, PartialEq)]
struct Snapshot {
    scenes: Vec<PathBuf>,
    stamps: Vec<Option<Stamp>>,
}

/// What tells one state of a file from another, short of reading it.
#[derive(PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// The device, the inode, and the time of the inode's last change.
    #[cfg(unix)]
    inode: (u64, u64, i64, i64),
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;

        let file = path.metadata().ok().filter(|file| file.is_file())?;
        Some(Self {
            length: file.len(),
            modified: file.modified().ok(),
            #[cfg(unix)]
            inode: (file.dev(), file.ino(), file.ctime(), file.ctime_nsec()),
        })
    }
}

impl Followed {
    /// Takes a new snapshot. Says whether it differs from the last, and which folders it listed.
    fn look(&mut self) -> (bool, BTreeSet<PathBuf>) {
        let Inputs { scenes, listed, .. } = Inputs::new(&self.arguments);
        let stamps = self.files.iter().map(|file| Stamp::of(file)).collect();
        let earlier = std::mem::replace(&mut self.snapshot, Snapshot { scenes, stamps });
        (earlier != self.snapshot, listed)
    }
}

impl Follower {
    /// `arguments` name scenes as a command line does. `on_change` is called on another thread when
    /// they come to name other scenes, or a file that [`load`](Self::load) read changes. One save
    /// may call it several times.
    pub fn new(arguments: &[PathBuf], on_change: impl Fn() + Send + 'static) -> Self {
        let mut followed = Followed { arguments: arguments.into(), ..Followed::default() };
        followed.look();
        let followed = Arc::new(Mutex::new(followed));
        let (sender, events) = mpsc::channel();
        let (weak, listener) = (Arc::downgrade(&followed), sender.clone());
        std::thread::spawn(move || keep_looking(&weak, &events, on_change));
        let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            if let Some(event) = event.ok().filter(|event| !is_read(event)) {
                let _ = listener.send(event);
            }
        });
        Self { followed, watcher: watcher.ok(), watched: BTreeSet::new(), _events: sender }
    }

    /// Runs `load`, which gives a result and the files that it tried to read, and follows those
    /// files from before they were read. For that it runs again if they are other files than before.
    pub fn load<T>(&mut self, mut load: impl FnMut() -> (T, BTreeSet<PathBuf>)) -> T {
        loop {
            self.start_afresh();
            let (result, files) = load();
            let mut followed = lock(&self.followed);
            if followed.files == files {
                return result;
            }
            followed.files = files;
            // The longer or shorter list of files must not pass for a change to them.
            followed.look();
        }
    }

    fn start_afresh(&mut self) {
        let mut followed = lock(&self.followed);
        let (_, listed) = followed.look();
        followed.real_files = followed.files.iter().flat_map(|file| file.canonicalize()).collect();
        // Folders are watched, not files, as many editors save by renaming a new file over the old.
        let parents =
            followed.files.iter().chain(&followed.real_files).flat_map(|file| file.parent());
        let folders = parents.chain(listed.iter().map(PathBuf::as_path));
        let wanted: BTreeSet<_> =
            folders.flat_map(|folder| Path::new(".").join(folder).canonicalize()).collect();
        drop(followed);
        let Some(watcher) = &mut self.watcher else { return };
        // A folder that cannot be watched is still covered by the snapshots.
        for folder in self.watched.difference(&wanted) {
            let _ = watcher.unwatch(folder);
        }
        for folder in &wanted {
            let _ = watcher.watch(folder, RecursiveMode::NonRecursive);
        }
        self.watched = wanted;
    }
}

fn is_read(event: &Event) -> bool {
    matches!(event.kind, EventKind::Access(kind) if kind != AccessKind::Close(AccessMode::Write))
}

/// Takes snapshots until the follower is dropped. The pauses grow with the time that a snapshot
/// takes, so that a glob over a large tree does not keep a core busy.
fn keep_looking(followed: &Weak<Mutex<Followed>>, events: &Receiver<Event>, on_change: impl Fn()) {
    let mut cost = Duration::ZERO;
    loop {
        let first = events.recv_timeout(IDLE_PAUSE.max(cost * 100)).ok();
        let touched: Vec<_> =
            first.into_iter().chain(events.try_iter()).flat_map(|event| event.paths).collect();
        let Some(followed) = followed.upgrade() else { return };
        let mut followed = lock(&followed);
        let start = Instant::now();
        let (has_changed, _) = followed.look();
        cost = start.elapsed();
        // Where file times are coarse, only the event shows the second of two quick saves.
        if has_changed || touched.iter().any(|path| followed.real_files.contains(path)) {
            on_change();
        }
        drop(followed);
        std::thread::sleep(BUSY_PAUSE.max(cost * 4));
    }
}
