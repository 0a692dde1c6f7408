//! Gives a reference orbit's points in order, and works out only those that nobody has yet.
//!
//! The points come from an orbit that an earlier picture left in memory, then from the cache on
//! disk, and only then from big numbers. A key decides every bit of its orbit, so where they come
//! from changes no pixel.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::points::BLOCK;
use super::stepper::{Point, Position, Stepper};
use super::{OrbitKey, ReferenceOrbit, stored};
use crate::diagnostic::{Diagnostic, Result};
use crate::math::Extended;
use crate::sample::Context;
use crate::sample::cache::Entry;
use crate::sample::complex::norm;
use crate::sync::lock;

/// How many orbits stay in memory for later pictures.
const MOST_KEPT: usize = 4;
/// From this length on, an orbit is worked out on a thread of its own, ahead of its reader.
const LEAST_THREADED: usize = 1 << 12;
/// How much work a killed render may lose.
const STORE_EVERY: Duration = Duration::from_secs(20);

/// An orbit that pictures share.
struct Kept {
    key: OrbitKey,
    longest: Mutex<Arc<ReferenceOrbit>>,
    /// One reader at a time adds to the orbit. The others wait for its points.
    is_growing: AtomicBool,
    /// How many of its points are on disk, and the time that the others took.
    stored: Mutex<(usize, Duration)>,
}

pub struct OrbitReader<'a> {
    context: &'a Context<'a>,
    /// No point is wanted after one whose squared magnitude is past this.
    horizon: f64,
    kept: Arc<Kept>,
    orbit: Arc<ReferenceOrbit>,
    /// The index of the next point, and the points from there on that are ready, in reverse.
    next: usize,
    ready: Vec<[f64; 2]>,
    /// Present once it is this reader that adds to the orbit.
    producer: Option<Producer>,
    time_since_storing: Duration,
}

enum Producer {
    Here(Box<Stepper>),
    Thread(Receiver<Stretch>),
}

/// Some more points of an orbit.
struct Stretch {
    points: Vec<Point>,
    end: Position,
    time: Duration,
    has_escaped: bool,
}

impl<'a> OrbitReader<'a> {
    pub fn new(key: OrbitKey, horizon: f64, context: &'a Context<'a>) -> Self {
        let mut all = lock(&context.shared.kept);
        let mut orbits = all.iter().cloned().flat_map(Arc::downcast::<Kept>);
        let kept = orbits.find(|kept| kept.key == key).unwrap_or_else(|| {
            let longest = Mutex::new(Arc::new(ReferenceOrbit::new(&key)));
            Arc::new(Kept { key, longest, is_growing: false.into(), stored: Mutex::default() })
        });
        all.retain(|other| other.downcast_ref::<Kept>().is_none_or(|other| other.key != kept.key));
        all.insert(0, kept.clone());
        all.truncate(MOST_KEPT);
        let orbit = lock(&kept.longest).clone();
        Self {
            context,
            horizon,
            kept,
            orbit,
            next: 0,
            ready: Vec::new(),
            producer: None,
            time_since_storing: Duration::ZERO,
        }
    }

    /// The orbit, at least as far as it has been read.
    pub fn orbit(&self) -> &Arc<ReferenceOrbit> {
        &self.orbit
    }

    #[inline]
    pub fn next_point(&mut self) -> Result<[Extended; 2]> {
        loop {
            if let Some(point) = self.ready.pop() {
                self.next += 1;
                return Ok(self.orbit.widen(self.next - 1, point));
            }
            self.refill()?;
        }
    }

    fn refill(&mut self) -> Result<()> {
        self.context.check()?;
        if self.next == self.orbit.points.len() {
            return self.lengthen();
        }
        let end = self.orbit.points.len().min((self.next + 1).next_multiple_of(BLOCK));
        self.ready.extend(self.orbit.read(self.next..end, &mut Vec::new()).iter().rev());
        Ok(())
    }

    /// Does one short piece of work towards a longer orbit.
    fn lengthen(&mut self) -> Result<()> {
        let bits = self.kept.key.bits;
        let stretch = match &mut self.producer {
            None => {
                self.take_turn();
                return Ok(());
            }
            Some(Producer::Here(stepper)) => Stretch::new(stepper, self.next, bits, self.horizon),
            Some(Producer::Thread(stretches)) => match stretches.recv() {
                Ok(stretch) => stretch,
                Err(_) => {
                    self.work_here();
                    return Ok(());
                }
            },
        };
        let orbit = Arc::make_mut(&mut self.orbit);
        stretch.points.into_iter().for_each(|point| orbit.push(point));
        orbit.end = stretch.end;
        let (length, budget) = (orbit.points.len(), self.context.shared.orbit_budget);
        if orbit.bytes() > budget {
            return Err(over_budget(budget, self.next));
        }
        lock(&self.kept.stored).1 += stretch.time;
        self.time_since_storing += stretch.time;
        if self.time_since_storing > STORE_EVERY {
            self.time_since_storing = Duration::ZERO;
            self.store();
        }
        let is_here = matches!(self.producer, Some(Producer::Here(_)));
        if is_here && length >= LEAST_THREADED && !stretch.has_escaped {
            self.work_on_thread();
        }
        Ok(())
    }

    /// Takes up the points that others have found, or else becomes the one that adds more.
    fn take_turn(&mut self) {
        let is_mine = !self.kept.is_growing.swap(true, Ordering::Acquire);
        let longest = lock(&self.kept.longest).clone();
        if longest.points.len() > self.orbit.points.len() {
            self.orbit = longest;
            if is_mine {
                self.kept.is_growing.store(false, Ordering::Release);
            }
        } else if !is_mine {
            std::thread::sleep(Duration::from_millis(1));
        } else {
            if self.orbit.points.len() == 1
                && let Some(loaded) = ReferenceOrbit::load(&self.kept.key, &self.entry())
            {
                *lock(&self.kept.stored) = (loaded.points.len(), Duration::ZERO);
                self.orbit = Arc::new(loaded);
            }
            self.work_here();
        }
    }

    fn stepper(&self) -> Stepper {
        Stepper::new(&self.kept.key, self.orbit.end.clone(), self.context.shared.simd)
    }

    fn work_here(&mut self) {
        self.producer = Some(Producer::Here(Box::new(self.stepper())));
    }

    /// The thread ends when the orbit escapes, or when nobody wants its next stretch.
    fn work_on_thread(&mut self) {
        if self.context.shared.threads == 1 {
            return;
        }
        let (mut stepper, mut length) = (self.stepper(), self.orbit.points.len());
        let (bits, horizon, (sender, stretches)) =
            (self.kept.key.bits, self.horizon, sync_channel(4));
        let work = move || {
            loop {
                let stretch = Stretch::new(&mut stepper, length, bits, horizon);
                let has_escaped = stretch.has_escaped;
                length += stretch.points.len();
                if sender.send(stretch).is_err() || has_escaped {
                    break;
                }
            }
        };
        if std::thread::Builder::new().spawn(work).is_ok() {
            self.producer = Some(Producer::Thread(stretches));
        }
    }

    fn entry(&self) -> Entry {
        stored::entry(&self.kept.key, &self.context.shared.cache)
    }

    fn store(&self) {
        let (mut stored, length) = (lock(&self.kept.stored), self.orbit.points.len());
        if length > stored.0 {
            let entry = self.entry();
            entry.spend(stored.1);
            if self.orbit.store(&entry, stored.0) {
                *stored = (length, Duration::ZERO);
            }
        }
    }
}

/// Leaves what was worked out for others, even if the render was cancelled.
impl Drop for OrbitReader<'_> {
    fn drop(&mut self) {
        if self.producer.take().is_none() {
            return;
        }
        let budget = self.context.shared.orbit_budget;
        if self.orbit.bytes() <= budget && !std::thread::panicking() {
            self.store();
            *lock(&self.kept.longest) = self.orbit.clone();
        } else {
            *lock(&self.kept.stored) = Default::default();
        }
        self.kept.is_growing.store(false, Ordering::Release);
        // The kept orbits together stay within the budget of one. The oldest make room.
        let mut bytes = 0;
        lock(&self.context.shared.kept).retain(|kept| {
            bytes += kept.downcast_ref::<Kept>().map_or(0, |kept| lock(&kept.longest).bytes());
            bytes <= budget
        });
    }
}

impl Stretch {
    /// Takes a millisecond or two of steps, or fewer while the orbit's `length` is small, since the
    /// reader may not want them all.
    fn new(stepper: &mut Stepper, length: usize, bits: usize, horizon: f64) -> Self {
        let started = Instant::now();
        let steps = ((1 << 23) / bits.max(2048)).min(8 + length / 32).max(1);
        let (mut points, mut has_escaped) = (Vec::with_capacity(steps), false);
        while points.len() < steps && !has_escaped {
            let point = stepper.advance();
            has_escaped = norm(point.z.map(Extended::to_f64)) > horizon;
            points.push(point);
        }
        Self { points, end: stepper.position(), time: started.elapsed(), has_escaped }
    }
}

fn over_budget(budget: usize, steps: usize) -> Diagnostic {
    let message =
        format!("the reference orbit would pass its memory budget of {} MiB", budget >> 20);
    let hint = format!(
        "set `fractal.iterations` under {}, or move the centre to a point that escapes sooner",
        steps - steps / 100
    );
    Diagnostic::new(message).with_hint(hint).about("fractal.iterations")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fractal::escape::iteration::Fold;
    use crate::fractal::escape::recurrence::AnyPower;
    use crate::sample::Shared;
    use crate::sample::cache::{Cache, Disk};
    use crate::simd::Simd;

    /// An orbit that stays near the real axis, where its points are tiny and graze the radius.
    fn key() -> OrbitKey {
        OrbitKey {
            recurrence: AnyPower { fold: Fold::None, power: 2 },
            start: Default::default(),
            c: ["-1.7500001", "1e-330"].map(|part| part.parse().unwrap()),
            escape_radius: 1.7500001,
            bits: 1280,
            tapers: true,
        }
    }

    fn shared(threads: usize, cache: &Cache) -> Shared {
        Shared { cache: cache.clone(), threads, ..Shared::new(Simd::fastest(), None) }
    }

    /// Reads some points, and gives them with the length of the whole orbit.
    fn read(count: usize, shared: &Shared) -> (Vec<Point>, usize) {
        let context = Context { shared, cancel: &false.into(), progress: &drop };
        let mut reader = OrbitReader::new(key(), 65536.0, &context);
        let points = (0..count).map(|index| {
            let z = reader.next_point().unwrap();
            Point { z, radius_excess: reader.orbit.radius_excess(index), repeats: None }
        });
        (points.collect(), reader.orbit.points.len())
    }

    fn expected(count: usize) -> Vec<Point> {
        let mut stepper = Stepper::new(&key(), Position::start(&key()), Simd::SCALAR);
        let first = stepper.point();
        [first].into_iter().chain((1..count).map(|_| stepper.advance())).collect()
    }

    #[test]
    fn readers_on_many_threads_get_the_same_points() {
        let (shared, expected) = (shared(2, &Cache::default()), expected(6000));
        std::thread::scope(|scope| {
            for count in [6000, 10, 4500, 5000] {
                let (shared, expected) = (&shared, &expected);
                scope.spawn(move || assert!(read(count, shared).0 == expected[..count]));
            }
        });
        assert!(read(2, &shared).1 >= 6000);
    }

    #[test]
    fn a_cached_orbit_is_read_and_lengthened_unless_it_is_distrusted_or_damaged() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::on_disk(Disk::new(folder.path(), 1 << 30), true);
        let expected = expected(3000);
        assert!(expected[1].radius_excess.is_some() && expected[9].z[1].exponent() < -1000);
        for count in [1700, 3000] {
            assert!(read(count, &shared(1, &cache)).0 == expected[..count]);
            assert!(read(2, &shared(1, &cache)).1 >= count);
        }
        let view = folder.path().read_dir().unwrap().next().unwrap().unwrap().path();
        std::fs::write(view.join("orbit-1.samples"), "damaged").unwrap();
        assert!(read(2, &shared(1, &cache)).1 < 100);
        assert!(read(3000, &shared(1, &cache)).0 == expected);
        assert!(read(2, &shared(1, &cache)).1 >= 3000);
        assert!(read(2, &shared(1, &cache.write_only())).1 < 100);
    }
}
