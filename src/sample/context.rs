//! What a source is given besides its scene. None of it may change a pixel.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};

use super::escape::OrbitCache;
use crate::diagnostic::{Diagnostic, Result};
use crate::simd::Simd;

/// What all the pictures of a batch share.
pub struct Shared {
    pub simd: Simd,
    /// How many threads may call into one source at once.
    pub threads: usize,
    pub orbits: OrbitCache,
    /// The most bytes that one reference orbit's points may take.
    pub orbit_budget: usize,
}

impl Shared {
    /// The default is a thread for each core.
    pub fn new(simd: Simd, threads: Option<NonZeroUsize>) -> Self {
        let threads = threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get);
        Self { simd, threads, orbits: OrbitCache::default(), orbit_budget: 2 << 30 }
    }
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub shared: &'a Shared,
    pub cancel: &'a AtomicBool,
    /// Hears of long work that comes before the strips: its name, steps done, and steps in all.
    pub stage: &'a (dyn Fn(&'static str, u64, u64) + Sync),
}

impl Context<'_> {
    /// Fails once the render is cancelled. Long loops call it every few milliseconds.
    pub fn check(&self) -> Result<()> {
        match self.cancel.load(Ordering::Relaxed) {
            true => Err(Diagnostic::cancelled()),
            false => Ok(()),
        }
    }
}
