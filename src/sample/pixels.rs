//! Samples the pixels of an image, or finds their samples in the cache.

use std::ops::Range;
use std::time::Instant;

use super::cache::{Entry, record};
use super::{Channel, Context, RawSamples, Sampler, View, WAVE};
use crate::diagnostic::Result;

/// The samples of some pixels, each of which has a square grid of them.
#[derive(Default)]
pub struct Block {
    /// The pixels, in the order of their samples. They are numbered along the rows.
    pub runs: Vec<Range<u32>>,
    pub samples: RawSamples,
    /// The points that are waiting for the sampler, across and down.
    points: [Vec<f64>; 2],
}

pub struct PixelSampler {
    sampler: Box<dyn Sampler>,
    channels: Vec<Channel>,
    size: [u32; 2],
    cached: Entry,
    /// Starts the name of each record. Series round differently, so their samples are kept apart.
    prefix: &'static str,
}

impl PixelSampler {
    pub fn new(view: &View, channels: Vec<Channel>, context: &Context) -> Result<Self> {
        let sampler = view.sampler(&channels);
        let cached = context.shared.cache.entry(&view.identity());
        // Preparing now leaves the other threads free for other pictures. But if the cache has
        // this one, there may be nothing to prepare for.
        if !cached.exists() {
            let started = Instant::now();
            sampler.prepare(context)?;
            cached.spend(started.elapsed());
        }
        let prefix = if view.skips_by_series(&channels) { "series-" } else { "" };
        Ok(Self { sampler, channels, size: view.viewport.size, cached, prefix })
    }

    pub fn block(&self) -> Block {
        Block { samples: RawSamples::new(&self.channels), ..Block::default() }
    }

    /// Fills a block with a `side` x `side` grid of samples in at least the `wanted` pixels.
    /// Pixels are numbered from the start of row `top`. The wanted ones lie `within` a range, and
    /// all calls must cut the image into the same ranges to find each other's samples.
    pub fn fill(
        &self,
        block: &mut Block,
        side: u32,
        (top, within): (u32, Range<u32>),
        wanted: &[Range<u32>],
        context: &Context,
    ) -> Result<()> {
        let name = format!("{}{side}-{top}-{}-{}", self.prefix, within.start, within.end);
        self.recall(block, &name, side * side, &within);
        let missing = without(wanted, &block.runs, &within);
        if missing.is_empty() {
            return Ok(());
        }
        let started = Instant::now();
        let (width, at_once) = (self.size[0], WAVE as u32 / (side * side));
        let mut room = at_once;
        for run in &missing {
            let mut pixel = run.start;
            while pixel < run.end {
                let column = pixel % width;
                let length = (run.end - pixel).min(width - column).min(room);
                add_points(&mut block.points, side, top + pixel / width, column..column + length);
                (pixel, room) = (pixel + length, room - length);
                if room == 0 {
                    self.flush(block, context)?;
                    room = at_once;
                }
            }
        }
        self.flush(block, context)?;
        block.runs.extend(missing);
        let share = within.len() as f64 / (f64::from(width) * f64::from(self.size[1]));
        self.offer(block, &name, started, share);
        Ok(())
    }

    /// Samples a grid of `side` x `side` points that covers the whole image.
    pub fn probe(&self, side: u32, context: &Context) -> Result<RawSamples> {
        let (name, all, mut block) =
            (format!("{}probe-{side}", self.prefix), 0..side * side, self.block());
        self.recall(&mut block, &name, 1, &all);
        if block.samples.len() == all.len() {
            return Ok(block.samples);
        }
        let (started, mut block) = (Instant::now(), self.block());
        let steps = self.size.map(|pixels| f64::from(pixels) / f64::from(side));
        for point in all.clone() {
            for (axis, number) in [point % side, point / side].into_iter().enumerate() {
                block.points[axis].push((f64::from(number) + 0.5) * steps[axis]);
            }
            if block.points[0].len() == WAVE {
                self.flush(&mut block, context)?;
            }
        }
        self.flush(&mut block, context)?;
        block.runs.push(all);
        // It is kept whenever the picture that it serves is likely to be.
        self.offer(&block, &name, started, 1.0 / 128.0);
        Ok(block.samples)
    }

    fn flush(&self, block: &mut Block, context: &Context) -> Result<()> {
        let [across, down] = &block.points;
        if !across.is_empty() {
            self.sampler.sample([across, down], &mut block.samples, context)?;
        }
        block.points.iter_mut().for_each(Vec::clear);
        Ok(())
    }

    /// Replaces a block's content with what the cache has, which may be nothing.
    fn recall(&self, block: &mut Block, name: &str, per_pixel: u32, within: &Range<u32>) {
        let runs =
            self.cached.read(name).and_then(|bytes| record::read(&bytes, &mut block.samples));
        let is_sound = |runs: &Vec<Range<u32>>| {
            let pixels: usize = runs.iter().map(Range::len).sum();
            runs.iter().all(|run| {
                within.start <= run.start && run.start < run.end && run.end <= within.end
            }) && pixels * per_pixel as usize == block.samples.len()
        };
        block.runs = runs.filter(is_sound).unwrap_or_default();
        if block.runs.is_empty() {
            block.samples.clear();
        }
    }

    fn offer(&self, block: &Block, name: &str, started: Instant, share: f64) {
        self.cached.spend_on_share(started.elapsed(), share);
        if self.cached.wants(record::most_bytes(&block.samples)) {
            self.cached.write(name, record::write(&block.runs, &block.samples));
        }
    }
}

/// Adds the grid of points in each of some neighbouring pixels of one row.
fn add_points([across, down]: &mut [Vec<f64>; 2], side: u32, row: u32, columns: Range<u32>) {
    if side == 1 {
        across.extend((columns.start as i32..columns.end as i32).map(|x| f64::from(x) + 0.5));
        return down.resize(across.len(), f64::from(row) + 0.5);
    }
    let step = 1.0 / f64::from(side);
    for column in columns {
        for line in 0..side {
            across
                .extend((column * side..(column + 1) * side).map(|x| (f64::from(x) + 0.5) * step));
            down.resize(across.len(), f64::from(row) + (f64::from(line) + 0.5) * step);
        }
    }
}

/// The pixels of `wanted` that are not in `known`. All lie `within` a range.
fn without(wanted: &[Range<u32>], known: &[Range<u32>], within: &Range<u32>) -> Vec<Range<u32>> {
    if known.is_empty() {
        return wanted.to_vec();
    }
    let mut is_missing = vec![false; within.len()];
    for (runs, flag) in [(wanted, true), (known, false)] {
        for run in runs {
            is_missing[(run.start - within.start) as usize..][..run.len()].fill(flag);
        }
    }
    Block::runs_where(&is_missing, within.start)
}

impl Block {
    /// The runs of pixels whose flags are set. The first flag is that of pixel `first`.
    pub fn runs_where(flags: &[bool], first: u32) -> Vec<Range<u32>> {
        let mut end = first;
        let runs = flags.chunk_by(|a, b| a == b).filter_map(|run| {
            end += run.len() as u32;
            run[0].then_some(end - run.len() as u32..end)
        });
        runs.collect()
    }
}
