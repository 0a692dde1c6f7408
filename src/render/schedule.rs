//! Spreads the strips of a stream of jobs over threads.
//!
//! A thread takes the oldest strip that is waiting. If there is none, it prepares the next
//! painting, so small scenes fill the machine too. Whichever thread completes a job's next strip
//! writes it. Jobs are opened only when needed, so memory does not grow with their number.

use std::collections::{BTreeMap, VecDeque};
use std::iter::{Enumerate, Fuse};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::frames::Frames;
use super::job::{
    Done, Job, Opener, Openers, Painting, Paintings, Product, Sink, Strip, Workspace, paintings,
};
use crate::compose::Composer;
use crate::diagnostic::{Diagnostic, Result};
use crate::sample::{Context, Progress, Shared};
use crate::scene::Scene;
use crate::sync::{lock, on_threads};

/// Finished strips may wait behind a slow one, up to this many bytes for each thread.
const BACKLOG_BYTES: usize = 4 << 20;

/// Runs every job, on this thread and on others. Each job's `done` is called once, unless the
/// run is cancelled before the job is opened.
pub fn run<'a>(
    jobs: impl Iterator<Item = Job<'a>> + Send + 'a,
    shared: &Shared,
    cancel: &AtomicBool,
) {
    run_opening(Box::new(jobs.map(|job| Box::new(|| Some(job)) as Opener)), shared, cancel);
}

/// Draws some strips of `frames` into one sink, and gives the warnings.
pub fn run_one(
    frames: Frames,
    strips: Range<u64>,
    product: Product,
    sink: Box<dyn Sink + '_>,
    context: &Context,
) -> Result<Vec<Diagnostic>> {
    let mut outcome = Err(Diagnostic::cancelled());
    let job = Job {
        strips: strips.end - strips.start,
        paintings: paintings(frames, strips),
        product,
        sink,
        progress: Box::new(context.progress),
        done: Box::new(|ended| outcome = ended),
    };
    run(std::iter::once(job), context.shared, context.cancel);
    outcome
}

/// Like [`run`], for jobs that are slow to open. The threads take turns to advance the iterator,
/// but several of them may be opening jobs at once.
pub fn run_opening(openers: Openers, shared: &Shared, cancel: &AtomicBool) {
    let pool = Pool {
        feed: Mutex::new(Feed { open: BTreeMap::new(), openers: openers.fuse().enumerate() }),
        queue: Mutex::default(),
        changed: Condvar::new(),
        backlog: AtomicUsize::new(0),
        shared,
        cancel,
    };
    on_threads(shared.threads, &|| pool.work());
}

/// A job in progress. It ends when the last task that holds it is dropped.
struct Output<'a> {
    product: Product,
    strips: u64,
    progress: Box<dyn Fn(Progress) + Send + Sync + 'a>,
    has_failed: AtomicBool,
    writer: Mutex<Writer<'a>>,
}

struct Writer<'a> {
    ends: Option<(Box<dyn Sink + 'a>, Done<'a>)>,
    written: u64,
    waiting: BTreeMap<u64, Strip>,
    outcome: Result<Vec<Diagnostic>>,
}

impl Output<'_> {
    fn fail(&self, error: Diagnostic, backlog: &AtomicUsize) {
        let mut writer = lock(&self.writer);
        if !self.has_failed.swap(true, Relaxed) {
            writer.outcome = Err(error);
        }
        backlog.fetch_sub(
            std::mem::take(&mut writer.waiting).values().map(Strip::bytes).sum(),
            Relaxed,
        );
    }

    fn deliver(&self, place: u64, strip: Strip, backlog: &AtomicUsize) -> Result<()> {
        let mut guard = lock(&self.writer);
        let Writer { ends: Some((sink, _)), written, waiting, outcome: Ok(_) } = &mut *guard else {
            return Ok(());
        };
        backlog.fetch_add(strip.bytes(), Relaxed);
        waiting.insert(place, strip);
        while let Some(strip) = waiting.remove(written) {
            backlog.fetch_sub(strip.bytes(), Relaxed);
            sink.accept(strip)?;
            *written += 1;
        }
        (self.progress)(Progress {
            stage: Progress::DRAWING,
            done: *written + waiting.len() as u64,
            total: self.strips,
        });
        Ok(())
    }
}

impl Drop for Output<'_> {
    fn drop(&mut self) {
        let mut writer = lock(&self.writer);
        let Some((sink, done)) = writer.ends.take() else { return };
        let is_whole = writer.written == self.strips;
        let outcome = std::mem::replace(&mut writer.outcome, Ok(Vec::new()));
        done(outcome.and_then(|warnings| match is_whole {
            true => sink.finish().map(|()| warnings),
            false => Err(Diagnostic::cancelled()),
        }));
    }
}

/// Orders paintings: the number of the job, and the place there of the painting's first strip.
type Turn = (usize, u64);

/// A painting that is ready to draw from.
struct Prepared<'a> {
    scene: Scene,
    composer: Composer,
    turn: Turn,
    output: Arc<Output<'a>>,
}

impl Drop for Prepared<'_> {
    fn drop(&mut self) {
        if let Ok(warnings) = &mut lock(&self.output.writer).outcome
            && warnings.is_empty()
        {
            warnings.extend(self.composer.warning().map(|warning| self.scene.locate(warning)));
        }
    }
}

/// A job that still has paintings to hand out.
struct OpenJob<'a> {
    paintings: Paintings<'a>,
    output: Arc<Output<'a>>,
    turn: Turn,
}

impl<'a> OpenJob<'a> {
    fn new(number: usize, job: Job<'a>) -> Self {
        let Job { paintings, strips, product, sink, progress, done } = job;
        let writer = Writer {
            ends: Some((sink, done)),
            written: 0,
            waiting: BTreeMap::new(),
            outcome: Ok(Vec::new()),
        };
        let output =
            Output { product, strips, progress, has_failed: false.into(), writer: writer.into() };
        Self { paintings, output: Arc::new(output), turn: (number, 0) }
    }
}

/// The jobs that have paintings left, and those that are not opened yet.
struct Feed<'a> {
    open: BTreeMap<usize, OpenJob<'a>>,
    openers: Enumerate<Fuse<Openers<'a>>>,
}

impl<'a> Feed<'a> {
    /// Takes a job's next painting, and keeps the job if it has more.
    fn take_from(&mut self, mut job: OpenJob<'a>) -> Option<(Painting, Arc<Output<'a>>, Turn)> {
        let painting = job.paintings.next().filter(|_| !job.output.has_failed.load(Relaxed))?;
        let (output, turn) = (job.output.clone(), job.turn);
        job.turn.1 += painting.strips.len() as u64;
        if job.turn.1 < output.strips {
            self.open.insert(turn.0, job);
        }
        Some((painting, output, turn))
    }
}

struct Task<'a> {
    prepared: Arc<Prepared<'a>>,
    strip: u32,
    /// Its place among the job's strips.
    place: u64,
}

#[derive(Default)]
struct Queue<'a> {
    tasks: VecDeque<Task<'a>>,
    busy: usize,
    is_fed: bool,
}

struct Pool<'a, 'b> {
    feed: Mutex<Feed<'a>>,
    queue: Mutex<Queue<'a>>,
    changed: Condvar,
    backlog: AtomicUsize,
    shared: &'b Shared,
    cancel: &'b AtomicBool,
}

/// Counts a thread as busy, and wakes the others when it stops being so, even by a panic.
struct Busy<'p, 'a, 'b>(&'p Pool<'a, 'b>);

impl Drop for Busy<'_, '_, '_> {
    fn drop(&mut self) {
        lock(&self.0.queue).busy -= 1;
        self.0.changed.notify_all();
    }
}

impl<'a> Pool<'a, '_> {
    fn work(&self) {
        let mut workspace = Workspace::default();
        loop {
            let mut queue = lock(&self.queue);
            let must_wait = |queue: &mut Queue| {
                let is_backed_up = self.backlog.load(Relaxed) > BACKLOG_BYTES * self.shared.threads;
                queue.busy > 0 && (is_backed_up || queue.is_fed && queue.tasks.is_empty())
            };
            queue =
                self.changed.wait_while(queue, must_wait).unwrap_or_else(PoisonError::into_inner);
            let task = queue.tasks.pop_front();
            if task.is_none() && queue.is_fed {
                return;
            }
            queue.busy += 1;
            drop(queue);
            let _busy = Busy(self);
            match task {
                Some(task) => self.draw(task, &mut workspace),
                None => self.feed(),
            }
        }
    }

    fn within<T>(
        &self,
        output: &Output,
        scene: &Scene,
        work: impl FnOnce(&Context) -> Result<T>,
    ) -> Option<T> {
        if output.has_failed.load(Relaxed) {
            return None;
        }
        let outcome =
            work(&Context { shared: self.shared, cancel: self.cancel, progress: &output.progress });
        outcome.map_err(|error| output.fail(scene.locate(error), &self.backlog)).ok()
    }

    /// Prepares the next painting of the oldest open job, or else opens a job and prepares its first.
    fn feed(&self) {
        let mut feed = lock(&self.feed);
        let is_wanted = !self.cancel.load(Relaxed);
        let job = if is_wanted && let Some((_, job)) = feed.open.pop_first() {
            job
        } else if is_wanted && let Some((number, open)) = feed.openers.next() {
            drop(feed);
            let Some(job) = open() else { return };
            feed = lock(&self.feed);
            // Another thread may have found the feed empty meanwhile.
            lock(&self.queue).is_fed = false;
            OpenJob::new(number, job)
        } else {
            lock(&self.queue).is_fed = true;
            return;
        };
        let next = feed.take_from(job);
        drop(feed);
        if let Some((painting, output, turn)) = next {
            self.prepare(painting, output, turn);
        }
    }

    /// Queues a painting's strips.
    fn prepare(&self, painting: Painting, output: Arc<Output<'a>>, turn @ (_, first): Turn) {
        let Painting { frames, frame, strips } = painting;
        (output.progress)(Progress { stage: Progress::DRAWING, done: first, total: output.strips });
        let Some(scene) =
            self.within(&output, frames.scene(), |context| frames.still(frame, context))
        else {
            return;
        };
        let Some(composer) =
            self.within(&output, &scene, |context| frames.composer(&scene, context))
        else {
            return;
        };
        let prepared = Arc::new(Prepared { scene, composer, turn, output });
        let tasks = strips.into_iter().zip(first..).map(|(strip, place)| Task {
            prepared: prepared.clone(),
            strip,
            place,
        });
        // A later painting may have been quicker to prepare, and must not hold this one up.
        let queue = &mut lock(&self.queue).tasks;
        let mut later = queue.split_off(queue.partition_point(|task| task.prepared.turn < turn));
        queue.extend(tasks);
        queue.append(&mut later);
    }

    fn draw(&self, Task { prepared, strip, place }: Task, workspace: &mut Workspace) {
        let Prepared { scene, composer, output, .. } = &*prepared;
        self.within(output, scene, |context| {
            let strip = workspace.draw(composer, &scene.picture, strip, output.product, context)?;
            output.deliver(place, strip, &self.backlog)
        });
    }
}

#[cfg(all(test, feature = "slow-tests"))]
mod tests {
    use std::num::NonZeroUsize;
    use std::sync::mpsc::channel;
    use std::time::Duration;

    use super::*;
    use crate::simd::Simd;

    #[test]
    fn two_jobs_can_be_opening_at_once() {
        let ((tell_first, first), (tell_second, second)) = (channel(), channel());
        let met = &AtomicUsize::new(0);
        let openers = [(tell_second, first), (tell_first, second)].map(|(other, own)| {
            Box::new(move || {
                other.send(()).ok();
                met.fetch_add(own.recv_timeout(Duration::from_secs(60)).is_ok().into(), Relaxed);
                None
            }) as Opener
        });
        let shared = Shared::new(Simd::SCALAR, NonZeroUsize::new(2));
        run_opening(Box::new(openers.into_iter()), &shared, &false.into());
        assert_eq!(met.load(Relaxed), 2);
    }
}
