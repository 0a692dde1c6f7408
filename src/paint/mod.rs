//! Finishes a source's strips: the background under, the axes over, then sRGB integers.

mod axes;
mod quantize;

use std::ops::Range;

use self::axes::AxisLines;
use self::quantize::Quantize;
use crate::color::Rgba;
use crate::diagnostic::Result;
use crate::sample::{self, Context, Source};
use crate::scene::Picture;
use crate::scene::output::Canvas;

pub struct Painter {
    pub source: Box<dyn Source>,
    canvas: Canvas,
    axes: Option<AxisLines>,
}

impl Painter {
    pub fn new(picture: &Picture, context: &Context) -> Result<Self> {
        let source = sample::source(picture, context)?;
        let axes = picture.canvas.axes.map(|axes| AxisLines::new(axes, source.viewport()));
        Ok(Self { source, canvas: picture.canvas, axes })
    }

    /// These rows as PNG lays them out before filtering: RGB or RGBA, with 16 bits big-endian.
    /// `light` is working space.
    pub fn paint(
        &self,
        rows: Range<u32>,
        light: &mut Vec<Rgba>,
        context: &Context,
    ) -> Result<Vec<u8>> {
        let (canvas, width) = (&self.canvas, self.canvas.width as usize);
        light.clear();
        light.resize(rows.len() * width, Rgba::TRANSPARENT);
        self.source.draw(rows.clone(), light, context)?;
        let mut bytes = vec![0; rows.len() * canvas.row_bytes()];
        let lines = light.chunks_mut(width).zip(bytes.chunks_mut(canvas.row_bytes()));
        for (row, (pixels, bytes)) in rows.zip(lines) {
            if let Some(axes) = &self.axes {
                axes.draw(row, pixels);
            }
            context.shared.simd.run(Quantize { canvas, row, pixels, bytes });
        }
        Ok(bytes)
    }
}
