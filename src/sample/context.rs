//! What sampling is given besides its scene. None of it may change a pixel.

use std::any::Any;
use std::num::NonZeroUsize;
use std::panic::RefUnwindSafe;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::cache::Cache;
use crate::diagnostic::{Diagnostic, Result};
use crate::simd::Simd;

/// What all the pictures of a batch share. A clone shares the same caches.
#[derive(Clone)]
pub struct Shared {
    pub simd: Simd,
    /// How many threads may sample one picture at once.
    pub threads: usize,
    pub cache: Cache,
    /// Work that a fractal keeps for its next picture, such as reference orbits. Only the fractal
    /// knows its type.
    pub kept: Arc<Mutex<Vec<Arc<dyn Any + Send + Sync>>>>,
    /// The most bytes that one reference orbit's points may take.
    pub orbit_budget: usize,
    /// In a merge, a cloud's sums are read from here, and no point is plotted.
    pub shares: Option<Arc<dyn Shares>>,
}

/// The sums that several machines counted, each of its own share of a picture's points.
pub trait Shares: Send + Sync + RefUnwindSafe {
    /// Gives `add` each share of one tile of a cloud. It is an error if `add` finds one malformed.
    fn read(&self, cloud: &str, tile: u32, add: &mut dyn FnMut(&[u8]) -> Option<()>) -> Result<()>;
}

impl Shared {
    /// The default is a thread for each core. Nothing is kept on disk.
    pub fn new(simd: Simd, threads: Option<NonZeroUsize>) -> Self {
        let threads = threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get);
        Self {
            simd,
            threads,
            cache: Cache::default(),
            kept: Arc::default(),
            orbit_budget: 2 << 30,
            shares: None,
        }
    }
}

/// How far a render has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// A few words for a person, such as "drawing" or "reference orbit".
    pub stage: &'static str,
    /// The steps of this stage that are done.
    pub done: u64,
    /// All the steps of this stage, which may end early.
    pub total: u64,
}

impl Progress {
    pub(crate) const DRAWING: &str = "drawing";
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub shared: &'a Shared,
    pub cancel: &'a AtomicBool,
    /// Hears of long work that comes before the strips.
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

impl Context<'_> {
    pub fn report(&self, stage: &'static str, done: u64, total: u64) {
        (self.progress)(Progress { stage, done, total });
    }

    /// Fails once the render is cancelled. Long loops call it every few milliseconds.
    pub fn check(&self) -> Result<()> {
        match self.cancel.load(Ordering::Relaxed) {
            true => Err(Diagnostic::cancelled()),
            false => Ok(()),
        }
    }
}
