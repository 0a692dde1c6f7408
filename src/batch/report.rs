//! What a batch tells its caller.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::pace::{FramesDone, Pace};
use crate::diagnostic::{Diagnostic, Result};
use crate::render::{Forecast, Frames};
use crate::sample::{Context, Progress};
use crate::sort;
use crate::sync::lock;

/// Hears from any thread. A scene is known by its place in the batch.
pub trait Observer: Sync {
    /// `share` is how much of the scene is done, from 0 to 1.
    fn progress(&self, scene: usize, path: &Path, progress: Progress, share: f64);

    /// Called when an animation begins, and whenever one of its frames is done.
    fn frames(&self, _scene: usize, _path: &Path, _frames: FramesDone) {}

    /// Whether it shows an animation's time left. Only then are later frames tried out beforehand.
    fn shows_time_left(&self) -> bool {
        false
    }

    /// Called once for each scene that was begun.
    fn finished(&self, scene: usize, report: Report);
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Other shards draw it.
    #[default]
    Elsewhere,
    /// It was only checked.
    Valid,
    UpToDate,
    Rendered,
    /// This shard's strips of it are drawn, and wait for `merge`.
    Part,
    Locked,
    Verified,
    /// It was named for verifying, but the lock lacks it.
    Unlocked,
    Missing,
    Edited,
    Different,
    Cancelled,
    Failed,
}

impl Status {
    pub fn is_success(self) -> bool {
        self <= Self::Verified
    }
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub scene: PathBuf,
    pub status: Status,
    /// The image, or the folder of frames.
    pub output: Option<PathBuf>,
    pub size: Option<[u32; 2]>,
    /// The frames of an animation that the status is about.
    pub frames: Vec<u32>,
    /// Whether the pixels differ from the locked ones, if they could be compared.
    pub pixels_changed: Option<bool>,
    /// The frames of an animation that differ from the locked ones, or were added or removed.
    pub changed_frames: Vec<u32>,
    /// The strips taken over from an interrupted run.
    pub resumed: u64,
    pub time: Duration,
    pub warnings: Vec<Diagnostic>,
    pub error: Option<Diagnostic>,
}

/// Gathers the outcomes of one scene's jobs, and reports when the last of them lets go.
pub(super) struct Ledger<'a> {
    index: usize,
    path: PathBuf,
    observer: &'a dyn Observer,
    started: Instant,
    /// The scene's jobs, and how many have ended.
    jobs: Mutex<[u32; 2]>,
    /// Only an animation has one.
    pace: Mutex<Option<Pace>>,
    report: Mutex<Report>,
}

impl<'a> Ledger<'a> {
    pub fn new(index: usize, path: &Path, observer: &'a dyn Observer) -> Arc<Self> {
        let report = Report { scene: path.into(), ..Report::default() };
        Arc::new(Self {
            index,
            path: path.into(),
            observer,
            started: Instant::now(),
            jobs: Mutex::new([1, 0]),
            pace: Mutex::default(),
            report: report.into(),
        })
    }

    pub fn expect(&self, jobs: u32) {
        lock(&self.jobs)[0] = jobs;
    }

    /// Starts to count frames. Of the `total`, an earlier run has drawn the `kept` ones.
    pub fn expect_frames(&self, total: u32, kept: u32) {
        *lock(&self.pace) = Some(Pace::new(total, kept));
        self.count_frames(|_| {});
    }

    /// Finds how the work will change over the frames that are `left`, unless that is known already.
    pub fn forecast(&self, frames: &Frames, left: Range<u32>, context: &Context) {
        let is_wanted = lock(&self.pace).as_ref().is_some_and(|pace| !pace.has_forecast());
        if is_wanted && self.observer.shows_time_left() {
            let forecast = Forecast::new(frames, left, context);
            self.count_frames(|pace| pace.set_forecast(forecast));
        }
    }

    /// Notes that this run has drawn so many frames of one file.
    pub fn reach_frame(&self, drawn: u32) {
        self.count_frames(|pace| {
            (pace.drawn()..drawn).for_each(|_| pace.add_drawn(Instant::now()))
        });
    }

    fn count_frames(&self, count: impl FnOnce(&mut Pace)) {
        if let Some(pace) = &mut *lock(&self.pace) {
            count(pace);
            self.observer.frames(self.index, &self.path, pace.report());
        }
    }

    pub fn edit(&self, change: impl FnOnce(&mut Report)) {
        change(&mut lock(&self.report));
    }

    pub fn progress(&self, progress: Progress) {
        let [jobs, ended] = lock(&self.jobs).map(f64::from);
        let is_drawing = progress.stage == Progress::DRAWING && jobs == 1.0;
        let partial =
            if is_drawing { progress.done as f64 / progress.total.max(1) as f64 } else { 0.0 };
        self.observer.progress(self.index, &self.path, progress, (ended + partial) / jobs.max(1.0));
    }

    /// Adds a warning, unless an earlier frame gave the same one, perhaps with other numbers in it.
    pub fn warn(&self, warning: Diagnostic) {
        let gist = |warning: &Diagnostic| warning.message().replace(char::is_numeric, "");
        let warnings = &mut lock(&self.report).warnings;
        if warnings.iter().all(|old| gist(old) != gist(&warning)) {
            warnings.push(warning);
        }
    }

    /// Records one job's end. The scene's status is the weightiest of its jobs'.
    pub fn record(&self, status: Status, frame: Option<u32>, outcome: Result<Vec<Diagnostic>>) {
        lock(&self.jobs)[1] += 1;
        self.count_frames(|pace| match status {
            Status::Elsewhere => {}
            Status::UpToDate => pace.add_kept(),
            _ => pace.add_drawn(Instant::now()),
        });
        let outcome = outcome.map(|warnings| warnings.into_iter().for_each(|it| self.warn(it)));
        let mut report = lock(&self.report);
        let status = match outcome {
            Ok(()) => status,
            Err(error) if error.is_cancelled() => Status::Cancelled,
            Err(error) => {
                report.error.get_or_insert(error);
                Status::Failed
            }
        };
        if status > report.status {
            (report.status, report.frames) = (status, Vec::new());
        }
        if status == report.status {
            report.frames.extend(frame);
        }
    }

    pub fn fail(&self, error: Diagnostic) {
        self.record(Status::Failed, None, Err(error));
    }

    pub fn has_failed(&self) -> bool {
        lock(&self.report).status >= Status::Cancelled
    }
}

impl Drop for Ledger<'_> {
    fn drop(&mut self) {
        let mut report = std::mem::take(&mut *lock(&self.report));
        let [jobs, ended] = *lock(&self.jobs);
        if ended < jobs && report.status.is_success() {
            report.status = Status::Cancelled;
        }
        // The pixels are known to be the same only if every frame was compared.
        if ended < jobs || report.error.is_some() {
            report.pixels_changed.take_if(|changed| !*changed);
        }
        sort::ascending(&mut report.changed_frames);
        report.time = self.started.elapsed();
        sort::ascending(&mut report.frames);
        self.observer.finished(self.index, report);
    }
}
