//! A job: the strips to draw for one output, and where they go.

use std::ops::Range;

use super::frames::Frames;
use crate::color::Rgba;
use crate::compose::Composer;
use crate::diagnostic::{Diagnostic, Result};
use crate::encode::{Compressor, Deflated, exr, svg};
use crate::keys::output::{Canvas, Compression};
use crate::sample::{Context, Progress};
use crate::scene::Picture;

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
    DeflatedWithPixels,
    DeflatedWithCounts,
    /// The rest come in the place of the pixels. These are the rows of an EXR, as they are or compressed.
    ExrSamples,
    ExrChunks,
    /// The body of an SVG. It is the whole picture, so a job asks for only one strip.
    Svg,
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

/// Some strips of one frame.
pub struct Painting {
    pub frames: Frames,
    pub frame: u32,
    pub strips: Vec<u32>,
}

/// The paintings that make up these strips, which are counted across the frames. Only one frame's
/// strips are ever listed, as a long animation has billions.
pub fn paintings(
    frames: Frames,
    strips: impl Iterator<Item = u64> + Send + 'static,
) -> Paintings<'static> {
    let per_frame = u64::from(strip_count(&frames.scene().picture.canvas));
    let mut strips = strips.peekable();
    Box::new(std::iter::from_fn(move || {
        let frame = strips.peek()? / per_frame;
        let in_frame = std::iter::from_fn(|| strips.next_if(|strip| strip / per_frame == frame));
        let strips = in_frame.map(|strip| (strip % per_frame) as u32).collect();
        Some(Painting { frames: frames.clone(), frame: frame as u32, strips })
    }))
}

pub type Paintings<'a> = Box<dyn Iterator<Item = Painting> + Send + 'a>;

/// Hears a job's warnings, or why it failed.
pub type Done<'a> = Box<dyn FnOnce(Result<Vec<Diagnostic>>) + Send + 'a>;

/// Takes a job's strips, in order.
pub trait Sink: Send {
    fn accept(&mut self, strip: Strip) -> Result<()>;

    /// Called once all strips are accepted. A sink that is dropped without it has failed.
    fn finish(self: Box<Self>) -> Result<()>;
}

/// Gathers the pixels in memory.
impl Sink for &mut Vec<u8> {
    fn accept(&mut self, strip: Strip) -> Result<()> {
        self.extend(strip.pixels);
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}

pub struct Job<'a> {
    /// One for a still, and one for each frame of an APNG or a video.
    pub paintings: Paintings<'a>,
    /// The strips in all the paintings.
    pub strips: u64,
    pub product: Product,
    pub sink: Box<dyn Sink + 'a>,
    pub progress: Box<dyn Fn(Progress) + Send + Sync + 'a>,
    pub done: Done<'a>,
}

/// Does the slow work that comes before a job, and gives the job unless none is needed.
pub type Opener<'a> = Box<dyn FnOnce() -> Option<Job<'a>> + Send + 'a>;

pub type Openers<'a> = Box<dyn Iterator<Item = Opener<'a>> + Send + 'a>;

/// One thread's working space.
#[derive(Default)]
pub(super) struct Workspace {
    light: Vec<Rgba>,
    compressor: Compressor,
}

impl Workspace {
    pub fn draw(
        &mut self,
        composer: &Composer,
        picture: &Picture,
        strip: u32,
        product: Product,
        context: &Context,
    ) -> Result<Strip> {
        context.check()?;
        let (canvas, rows) = (&picture.canvas, rows(&picture.canvas, strip));
        let pixels = match product {
            Product::Svg => {
                svg::body(&composer.drawing(picture)?, canvas).map_err(Diagnostic::new)?.into()
            }
            Product::ExrSamples | Product::ExrChunks => {
                let light = composer.linear(rows.clone(), &mut self.light, context)?;
                let (layout, raw) =
                    (exr::Layout::new(picture), composer.raw(picture, rows.clone(), context)?);
                match product {
                    Product::ExrSamples => layout.samples(light, &raw),
                    _ => layout.chunks(rows.start, light, &raw).map_err(Diagnostic::new)?,
                }
            }
            _ => composer.compose(rows.clone(), &mut self.light, context)?,
        };
        if matches!(
            product,
            Product::Pixels | Product::Svg | Product::ExrSamples | Product::ExrChunks
        ) {
            return Ok(Strip { pixels, ..Strip::default() });
        }
        let deflated = Some(self.compressor.compress(&pixels, canvas, context.shared.simd)?);
        let counts = match product {
            Product::DeflatedWithCounts => composer.counts(rows, context)?,
            _ => None,
        };
        let pixels = if product == Product::DeflatedWithPixels { pixels } else { Vec::new() };
        Ok(Strip { pixels, deflated, counts })
    }
}
