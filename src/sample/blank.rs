//! Notices a figure that leaves the whole image empty.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use super::{Context, Source};
use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Result};
use crate::scene::viewport::Viewport;

/// A source that warns if it draws every row and marks none. A shard cannot tell, and is silent.
pub struct WarnIfBlank<S> {
    source: S,
    rows_drawn: AtomicU32,
    is_marked: AtomicBool,
}

impl<S> WarnIfBlank<S> {
    pub fn new(source: S) -> Self {
        Self { source, rows_drawn: 0.into(), is_marked: false.into() }
    }
}

impl<S: Source> Source for WarnIfBlank<S> {
    fn draw(&self, rows: Range<u32>, pixels: &mut [Rgba], context: &Context) -> Result<()> {
        self.source.draw(rows.clone(), pixels, context)?;
        if !self.is_marked.load(Relaxed) && pixels.iter().any(|pixel| pixel.alpha() > 0.0) {
            self.is_marked.store(true, Relaxed);
        }
        self.rows_drawn.fetch_add(rows.len() as u32, Relaxed);
        Ok(())
    }

    fn viewport(&self) -> &Viewport {
        self.source.viewport()
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        if self.is_marked.load(Relaxed) || self.rows_drawn.load(Relaxed) < self.viewport().size[1] {
            return Vec::new();
        }
        let warning =
            Diagnostic::new("the image is empty: no part of the figure shows in the view");
        vec![warning.about("viewport").with_hint("with no [viewport], the whole figure is shown")]
    }
}
