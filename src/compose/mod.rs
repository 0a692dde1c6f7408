//! Composing: a picture's layers become the integers of an sRGB image, or linear light, or paths.
//!
//! From the bottom up there are the background, the scene's own picture, its layers, the axes
//! and their labels.

mod axes;
mod blank;
mod blend;
mod labels;
mod mirror;
mod quantize;
mod raw;
mod srgb;
mod vector;

use std::ops::Range;

use self::axes::AxisLines;
use self::blank::BlankWatch;
pub use self::labels::Mark;
use self::labels::Painter;
use self::mirror::Mirror;
pub use self::quantize::Quantize;
pub use self::raw::RawPixel;
use self::raw::RawSampler;
pub use self::srgb::to_linear;
pub use self::vector::{Drawing, Paint, Path};
use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Result};
use crate::fractal::Subject;
use crate::keys::BlendMode;
use crate::keys::output::Canvas;
use crate::sample::Context;
use crate::scene::Picture;
use crate::shade::Source;
use crate::sort;
use crate::sync::Once;

type MakeSource<'a> = dyn Fn(&[&Subject]) -> Result<Box<dyn Source>> + 'a;

/// One picture, made ready to draw. Many threads use it at once.
pub struct Composer {
    /// Each with the number of planes that it draws. A plane is a strip of the scene's own picture
    /// or of one layer, and the first source draws the scene's own first.
    sources: Vec<(Box<dyn Source>, usize)>,
    /// Each layer that shows, from the bottom up, with its plane's number.
    layers: Vec<(usize, BlendMode, f32)>,
    canvas: Canvas,
    axes: Option<AxisLines>,
    labels: Option<Painter>,
    /// The columns at each side, and the rows at the top and the bottom, that show no picture.
    margin: [u32; 2],
    /// Present if the whole picture is symmetric.
    mirror: Option<Mirror>,
    /// It is made when raw channels are first wanted.
    raw: Once<RawSampler>,
    watch: BlankWatch,
    is_figure: bool,
    is_known_empty: bool,
}

impl Composer {
    pub fn new(picture: &Picture, context: &Context) -> Result<Self> {
        Self::with_sources(picture, &|group| Subject::source(group, context))
    }

    /// `source` makes what draws each group of the picture's subjects that share their samples.
    pub fn with_sources(picture: &Picture, source: &MakeSource) -> Result<Self> {
        let shown: Vec<_> = picture.layers.iter().filter(|layer| layer.opacity > 0.0).collect();
        let subjects: Vec<_> = [&picture.subject]
            .into_iter()
            .chain(shown.iter().map(|layer| &layer.subject))
            .collect();
        let of = |group: &[usize]| group.iter().map(|index| subjects[*index]).collect::<Vec<_>>();
        // Subjects that can share their samples form a group, which one source draws.
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for index in 0..subjects.len() {
            let can_join =
                |group: &&mut Vec<usize>| Subject::can_share(&of(&[group, &[index][..]].concat()));
            match groups.iter_mut().find(can_join) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        let source = |group: &Vec<usize>| Ok((source(&of(group))?, group.len()));
        let sources = groups.iter().map(source).collect::<Result<Vec<_>>>()?;
        let mut planes: Vec<_> = groups.concat().into_iter().zip(0..).collect();
        sort::ascending(&mut planes);
        let layers = planes[1..].iter().zip(shown);
        let (canvas, viewport) = (&picture.canvas, sources[0].0.viewport());
        let marks = |labels| labels::marks(labels, viewport, canvas.background);
        let is_bare = !canvas.dither && canvas.axes.is_none() && picture.labels.is_none();
        let symmetry = sources[0].0.symmetry().filter(|symmetry| {
            is_bare && sources.iter().all(|(source, _)| source.symmetry() == Some(*symmetry))
        });
        Ok(Self {
            mirror: symmetry.and_then(|symmetry| Mirror::new(symmetry, *canvas)),
            axes: canvas.axes.map(|axes| AxisLines::new(axes, viewport)),
            labels: picture.labels.as_ref().map(|labels| Painter::new(marks(labels), canvas.width)),
            margin: picture.margin(),
            sources,
            layers: layers
                .map(|((_, plane), layer)| (*plane, layer.blend_mode, layer.opacity as f32))
                .collect(),
            canvas: picture.canvas,
            raw: Once::default(),
            watch: BlankWatch::new(),
            is_figure: picture.subject.as_escape().is_none(),
            is_known_empty: picture.subject.is_empty(),
        })
    }

    /// These rows as PNG lays them out before filtering: RGB or RGBA, with 16 bits big-endian.
    /// `light` is working space.
    pub fn compose(
        &self,
        rows: Range<u32>,
        light: &mut Vec<Rgba>,
        context: &Context,
    ) -> Result<Vec<u8>> {
        let (mut canvas, width) = (self.canvas, self.canvas.width as usize);
        if let Some(bytes) = self.mirror.as_ref().and_then(|mirror| mirror.copy(rows.clone())) {
            self.watch.see_nothing((rows.len() * width) as u64);
            return Ok(bytes);
        }
        let (picture, background) = self.light(rows.clone(), light, context)?;
        canvas.background = background;
        let mut bytes = vec![0; rows.len() * canvas.row_bytes()];
        let lines = picture.chunks_mut(width).zip(bytes.chunks_mut(canvas.row_bytes()));
        for (row, (pixels, bytes)) in rows.clone().zip(lines) {
            context.shared.simd.run(Quantize { canvas: &canvas, row, pixels, bytes });
        }
        self.mirror.iter().for_each(|mirror| mirror.keep(rows.clone(), &bytes));
        Ok(bytes)
    }

    /// These rows in linear light, over the background.
    pub fn linear<'a>(
        &self,
        rows: Range<u32>,
        light: &'a mut Vec<Rgba>,
        context: &Context,
    ) -> Result<&'a [Rgba]> {
        let (pixels, background) = self.light(rows, light, context)?;
        pixels.iter_mut().for_each(|pixel| *pixel = pixel.over(background));
        Ok(pixels)
    }

    /// The raw channels of these rows of this composer's picture. Only escape time has any.
    pub fn raw(
        &self,
        picture: &Picture,
        rows: Range<u32>,
        context: &Context,
    ) -> Result<Vec<RawPixel>> {
        let Some(escape) = picture.subject.as_escape() else { return Ok(Vec::new()) };
        self.raw.get_or_try(|| RawSampler::new(&escape.view, context))?.sample(rows, context)
    }

    /// The whole of this composer's picture as paths.
    pub fn drawing(&self, picture: &Picture) -> Result<Drawing> {
        let drawing = Drawing::new(picture)?;
        if drawing.is_empty() {
            self.watch.see_nothing(u64::from(self.canvas.width) * u64::from(self.canvas.height));
        }
        Ok(drawing)
    }

    /// These rows in linear light, and the background that has still to go behind them.
    fn light<'a>(
        &self,
        rows: Range<u32>,
        light: &'a mut Vec<Rgba>,
        context: &Context,
    ) -> Result<(&'a mut [Rgba], Rgba)> {
        let (mut background, width) = (self.canvas.background, self.canvas.width as usize);
        let mut bare = Rgba::TRANSPARENT;
        let length = rows.len() * width;
        light.clear();
        light.resize(length * (1 + self.layers.len()), Rgba::TRANSPARENT);
        let mut first = 0;
        for (source, planes) in &self.sources {
            source.draw(rows.clone(), &mut light[first..][..planes * length], context)?;
            first += planes * length;
        }
        let (picture, others) = light.split_at_mut(length);
        if !self.layers.is_empty() {
            // The background is part of what a layer blends with, so it cannot wait for the end.
            bare = std::mem::take(&mut background);
            picture.iter_mut().for_each(|pixel| *pixel = pixel.over(bare));
        }
        for (plane, mode, opacity) in &self.layers {
            blend::blend(*mode, *opacity, &others[(plane - 1) * length..], picture);
        }
        self.watch.see(picture, background);
        let [sides, top] = self.margin;
        for (row, pixels) in rows.clone().zip(picture.chunks_mut(width)) {
            if let Some(axes) = &self.axes {
                axes.draw(row, pixels);
            }
            let hidden =
                if (top..self.canvas.height - top).contains(&row) { sides as usize } else { width };
            pixels[..hidden].fill(bare);
            pixels[width - hidden..].fill(bare);
        }
        if let Some(labels) = &self.labels {
            labels.draw(rows, picture);
        }
        Ok((picture, background))
    }

    /// The count at each pixel centre of these rows, if the scene's own fractal has counts.
    pub fn counts(&self, rows: Range<u32>, context: &Context) -> Result<Option<Vec<i64>>> {
        self.sources[0].0.counts(rows, context)
    }

    /// What the user should know, once every strip is drawn.
    pub fn warning(&self) -> Option<Diagnostic> {
        let pixels = u64::from(self.canvas.width) * u64::from(self.canvas.height);
        if self.is_known_empty || !self.watch.has_seen(pixels) {
            return None;
        } else if let Some(warning) = self.sources[0].0.warning() {
            return Some(warning);
        }
        let (message, hint) = match self.watch.blank()?.is_marked || !self.is_figure {
            false => (
                "the image is empty: no part of the figure shows in the view",
                "with no [viewport], the whole figure is shown",
            ),
            // One pixel has one colour however good the view is.
            true if pixels == 1 => return None,
            true if !self.is_figure => (
                "the whole picture is one colour",
                "move the viewport to the fractal's edge, give the palette colours that differ, or remove a `coloring.period` that is too long for this mode",
            ),
            true => (
                "the whole picture is one colour",
                "move the viewport to the fractal's edge, or give the palette and the background colours that differ",
            ),
        };
        Some(Diagnostic::new(message).with_hint(hint).about("viewport"))
    }
}
