//! A job: the strips to draw for one output, and where they go.

use std::ops::Range;

use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Result};
use crate::encode::{Compressor, Deflated};
use crate::paint::Painter;
use crate::sample::Context;
use crate::scene::Scene;
use crate::scene::output::{Canvas, Compression};

/// The rows in each strip but the last. This decides a file's bytes, so it may depend only on the
/// image's size and format.
fn strip_rows(canvas: &Canvas) -> u32 {
    // Tall strips compress better. Short ones spread better over threads, and take less memory.
    let (pixels, least_strips) = match canvas.compression {
        Compression::Fast => (1 << 16, 16),
        Compression::Smallest => (1 << 19, 2),
    };
    let least_rows = ((1 << 19) / canvas.width).clamp(2, 16);
    (pixels / canvas.width).min(canvas.height.div_ceil(least_strips)).max(least_rows)
}

pub fn strip_count(canvas: &Canvas) -> u32 {
    canvas.height.div_ceil(strip_rows(canvas))
}

fn rows(canvas: &Canvas, strip: u32) -> Range<u32> {
    let rows = strip_rows(canvas);
    strip * rows..canvas.height.min((strip + 1) * rows)
}

/// What a job wants of each strip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Product {
    Pixels,
    Deflated,
    DeflatedWithCounts,
}

/// A finished strip, with the parts that the job's [`Product`] names.
#[derive(Default)]
pub struct Strip {
    pub pixels: Vec<u8>,
    pub deflated: Option<Deflated>,
    pub counts: Option<Vec<i64>>,
}

impl Strip {
    pub(super) fn bytes(&self) -> usize {
        let deflated = self.deflated.as_ref().map_or(0, |strip| strip.blocks.len());
        self.pixels.len() + deflated + 8 * self.counts.as_ref().map_or(0, Vec::len)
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

/// Some strips of one still.
pub struct Painting {
    pub scene: Scene,
    pub strips: Vec<u32>,
}

pub type Paintings<'a> = Box<dyn Iterator<Item = Result<Painting>> + Send + 'a>;

/// Hears a job's warnings, or why it failed.
pub type Done<'a> = Box<dyn FnOnce(Result<Vec<Diagnostic>>) + Send + 'a>;

/// Takes a job's strips, in order.
pub trait Sink: Send {
    fn accept(&mut self, strip: Strip) -> Result<()>;

    /// Called once all strips are accepted. A sink that is dropped without it has failed.
    fn finish(self: Box<Self>) -> Result<()>;
}

pub struct Job<'a> {
    /// One for a still, and one for each frame of an APNG.
    pub paintings: Paintings<'a>,
    /// The strips in all the paintings.
    pub strips: u64,
    pub product: Product,
    pub sink: Box<dyn Sink + 'a>,
    pub progress: Box<dyn Fn(Progress) + Send + Sync + 'a>,
    pub done: Done<'a>,
}

/// One thread's working space.
#[derive(Default)]
pub(super) struct Workspace {
    light: Vec<Rgba>,
    compressor: Compressor,
}

impl Workspace {
    pub fn draw(
        &mut self,
        painter: &Painter,
        canvas: &Canvas,
        strip: u32,
        product: Product,
        context: &Context,
    ) -> Result<Strip> {
        context.check()?;
        let pixels = painter.paint(rows(canvas, strip), &mut self.light, context)?;
        if product == Product::Pixels {
            return Ok(Strip { pixels, ..Strip::default() });
        }
        let deflated = Some(self.compressor.compress(&pixels, canvas, context.shared.simd)?);
        let counts = match product {
            Product::DeflatedWithCounts => painter.source.counts(rows(canvas, strip), context)?,
            _ => None,
        };
        Ok(Strip { pixels: Vec::new(), deflated, counts })
    }
}
