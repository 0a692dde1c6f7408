//! One row of a contact sheet: its tiles and their labels, in linear light.

use super::layout::{FONT_SIZE, GAP, LINE, Layout};
use crate::color::Rgba;
use crate::compose::{Quantize, to_linear};
use crate::diagnostic::Result;
use crate::font::{self, Text};
use crate::keys::output::Canvas;
use crate::scene::Scene;
use crate::simd::Simd;

/// A dark grey, against which both black and white tiles show their edges.
const PAPER: Rgba = Rgba([0.03, 0.03, 0.033, 1.0]);
/// A middle grey that lies behind each tile, so that both dark and light lines on a transparent
/// background show.
const BACKING: Rgba = Rgba([0.25, 0.25, 0.25, 1.0]);
const INK: Rgba = Rgba([0.85, 0.85, 0.85, 1.0]);
/// A label shrinks to this share of its size before it is cut short.
const SMALLEST_TEXT: f64 = 0.75;

pub struct Row {
    layout: Layout,
    pixels: Vec<Rgba>,
}

impl Row {
    pub fn new(layout: Layout) -> Self {
        Self { layout, pixels: vec![PAPER; (layout.size()[0] * layout.row_height()) as usize] }
    }

    /// A scene with the sheet's width and the default format: opaque, with 8 bits in a channel.
    pub fn canvas(layout: &Layout) -> Result<Scene> {
        let width = layout.size()[0];
        Scene::from_toml(&format!(
            "fractal.type = 'mandelbrot'\noutput = {{ width = {width}, height = 1 }}"
        ))
    }

    /// Shrinks an image, whose sides are whole multiples of the tile's, into the middle of a cell.
    pub fn add_tile(&mut self, column: u32, tile: [u32; 2], image: &Canvas, bytes: &[u8]) {
        let (factor, [width, _]) = (image.width / tile[0], self.layout.size());
        let [left, top] = [0, 1].map(|axis| (self.layout.cell[axis] - tile[axis]) / 2);
        let (left, top) = (left + self.layout.left(column), top + GAP);
        let (mut small, weight) =
            (vec![Rgba::TRANSPARENT; (tile[0] * tile[1]) as usize], 1.0 / (factor * factor) as f32);
        for (index, pixel) in (0..).zip(bytes.chunks_exact(image.pixel_bytes())) {
            let (x, y) = (index % image.width / factor, index / image.width / factor);
            let sum = &mut small[(y * tile[0] + x) as usize];
            *sum = *sum + light(pixel, image) * weight;
        }
        for (y, line) in (top..).zip(small.chunks(tile[0] as usize)) {
            for (below, color) in self.pixels[(y * width + left) as usize..].iter_mut().zip(line) {
                *below = color.over(BACKING);
            }
        }
    }

    pub fn add_label(&mut self, column: u32, lines: &[String]) {
        let (layout, room) = (&self.layout, f64::from(self.layout.cell[0]));
        for (number, line) in (0..).zip(lines) {
            let size =
                FONT_SIZE * (room / (font::width(line, FONT_SIZE) + 1.0)).clamp(SMALLEST_TEXT, 1.0);
            let line = font::shortened(line, size, room);
            let left =
                f64::from(layout.left(column)) + ((room - font::width(&line, size)) / 2.0).floor();
            let baseline = f64::from(GAP + layout.cell[1] + LINE * (number + 1));
            let rows = 0..layout.row_height();
            Text::new(&line, size, [left, baseline]).draw(
                INK,
                layout.size()[0],
                rows,
                &mut self.pixels,
            );
        }
    }

    pub fn into_bytes(mut self, canvas: &Canvas, simd: Simd) -> Vec<u8> {
        let mut bytes = vec![0; self.pixels.len() * canvas.pixel_bytes()];
        simd.run(Quantize { canvas, row: 0, pixels: &mut self.pixels, bytes: &mut bytes });
        bytes
    }
}

/// One pixel of an image, back in linear light.
fn light(pixel: &[u8], image: &Canvas) -> Rgba {
    // Of 16 bits, the high byte comes first, and is enough for a tile.
    let channel = |index: usize| f32::from(pixel[index * image.depth as usize / 8]) / 255.0;
    let [r, g, b] = [0, 1, 2].map(|index| to_linear(channel(index)));
    Rgba([r, g, b, 1.0]) * if image.has_alpha { channel(3) } else { 1.0 }
}
