//! Draws a scene in passes: previews of rising size, and then the picture that `render` writes.
//!
//! The clock chooses which previews are drawn. It plays no part in the sharp picture.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::controls::Choices;
use super::preview::{LEAST_LABELLED_ROWS, Previews, resized};
use crate::diagnostic::{Diagnostic, Result};
use crate::keys::output::Canvas;
use crate::render::{self, Frames, Product, Sink, Strip, strip_count};
use crate::sample::{Context, Progress, Shared};
use crate::scene::{Scene, Settings};

/// About how many pixels each preview has. At 16:9 they are 60 to 960 pixels wide.
const PREVIEW_PIXELS: [f64; 5] = [2025.0, 8100.0, 32_400.0, 129_600.0, 518_400.0];
/// The first pass is the largest that should take less than this.
const FIRST_SECONDS: f64 = 0.03;
/// The same for later passes, each of which is also larger than the one before.
const LATER_SECONDS: f64 = 0.15;
/// What a pixel is taken to cost until one has been timed.
const GUESSED_SECONDS: f64 = 2e-6;

/// A larger image than this is shown reduced. The side is what every browser's canvas allows.
const MOST_PIXELS: f64 = 4096.0 * 2304.0;
const MOST_SIDE: f64 = 8192.0;
const REDUCED_PIXELS: f64 = 2560.0 * 1440.0;

/// Takes the pictures of one scene. It is called from any thread.
pub trait Screen: Sync {
    /// A new picture starts. It covers the whole of the scene's image, whatever its size.
    fn begin(&self, size: [u32; 2], is_sharp: bool);

    /// Its next rows, as sRGB with straight alpha in four bytes a pixel.
    fn rows(&self, rgba: &[u8]);

    fn progress(&self, _progress: Progress) {}
}

/// Remembers, from scene to scene, all that makes the next one quick.
pub struct Painter {
    shared: Shared,
    previews: Previews,
    /// What a pixel of the latest preview cost, in seconds.
    pixel_seconds: f64,
}

impl Painter {
    pub fn new(shared: Shared) -> Self {
        Self { shared, previews: Previews::default(), pixel_seconds: GUESSED_SECONDS }
    }

    /// Draws previews and then the sharp picture, and gives that picture's warnings.
    pub fn paint(
        &mut self,
        scene: &Scene,
        screen: &dyn Screen,
        cancel: &AtomicBool,
    ) -> Result<Vec<Diagnostic>> {
        let (still, sharp) = (first_frame(scene)?, sharp_size(scene));
        let sizes = preview_sizes(&still);
        let known = sizes.iter().rposition(|size| self.previews.has_samples(&still, *size));
        let mut pass = known.unwrap_or_else(|| self.affordable(&sizes, FIRST_SECONDS));
        while let Some(size) = sizes.get(pass) {
            // If the fault is not only that of the smaller size, the sharp picture will report it.
            if self.preview(&still, *size, screen, cancel).is_err() {
                break;
            }
            let affordable = self.affordable(&[&sizes[..], &[sharp]].concat(), LATER_SECONDS);
            pass = affordable.max(pass + 1);
        }

        if cancel.load(Ordering::Relaxed) {
            return Err(Diagnostic::cancelled());
        }

        let is_reduced = sharp != [scene.width(), scene.height()];
        let scene = &if is_reduced { resized(&still, sharp)? } else { scene.clone() };
        let identities = scene.picture.subjects().filter_map(|(_, subject)| subject.identity());
        identities.for_each(|identity| self.shared.cache.hold(&identity));
        screen.begin(sharp, true);
        let context = Context { shared: &self.shared, cancel, progress: &|p| screen.progress(p) };
        let warnings = draw(scene, screen, &context)?;
        if let Some(escape) = scene.picture.subject.as_escape() {
            self.previews.anchors.move_to(&escape.view.viewport);
        }
        Ok(warnings)
    }

    /// Draws one preview of a still.
    pub fn preview(
        &mut self,
        still: &Scene,
        size: [u32; 2],
        screen: &dyn Screen,
        cancel: &AtomicBool,
    ) -> Result<()> {
        // A preview's own strips take no time worth telling of, but its reference orbit may.
        let progress = &|progress: Progress| {
            if progress.stage != Progress::DRAWING {
                screen.progress(progress);
            }
        };
        let context = Context { shared: &self.shared, cancel, progress };
        let is_new = !self.previews.has_samples(still, size);
        let (started, prepared) = (Instant::now(), self.previews.preparing);
        let small = self.previews.scene(still, size, &context)?;
        screen.begin(size, false);
        draw(&small, screen, &context)?;
        self.previews.note_drawn(still, size);
        if is_new {
            let time = started.elapsed().saturating_sub(self.previews.preparing - prepared);
            self.pixel_seconds = time.as_secs_f64() / pixels(size);
        }
        Ok(())
    }

    /// Samples the largest preview with all that any mode or the lighting reads, so that choosing
    /// one of them shows at once. It is for when there is nothing else to do.
    pub fn anticipate(&mut self, scene: &Scene, cancel: &AtomicBool) -> Result<()> {
        let still = first_frame(scene)?;
        let size = preview_sizes(&still).pop();
        let Some((escape, size)) = still.picture.subject.as_escape().zip(size) else {
            return Ok(());
        };
        let context = Context { shared: &self.shared, cancel, progress: &drop };
        self.previews.grid(escape, size, &Choices::of(&still).channels, &context).map(drop)
    }

    /// The last of these sizes that should be drawn within some seconds, or else the first.
    fn affordable(&self, sizes: &[[u32; 2]], seconds: f64) -> usize {
        sizes.iter().rposition(|size| pixels(*size) * self.pixel_seconds <= seconds).unwrap_or(0)
    }
}

/// The size of a scene's sharp picture. It is the scene's own, unless that is a poster's.
pub fn sharp_size(scene: &Scene) -> [u32; 2] {
    let size = [scene.width(), scene.height()];
    let fitting = MOST_SIDE / f64::from(size[0].max(size[1]));
    match pixels(size) <= MOST_PIXELS && fitting >= 1.0 {
        true => size,
        false => scaled(size, (REDUCED_PIXELS / pixels(size)).sqrt().min(fitting)),
    }
}

/// The previews that are clearly smaller than a still's sharp picture, from the smallest.
fn preview_sizes(still: &Scene) -> Vec<[u32; 2]> {
    let sharp = sharp_size(still);
    let shares = PREVIEW_PIXELS.iter().map(|wanted| wanted / pixels(sharp));
    let sizes = shares.filter(|share| *share <= 0.6).map(|share| scaled(sharp, share.sqrt()));
    // A figure is framed within the margin, which would be out of proportion in a small image.
    let has_figure = still.picture.subjects().any(|(_, subject)| subject.as_escape().is_none());
    let needs_labels = has_figure && still.picture.margin() != [0; 2];
    sizes.filter(|size| !needs_labels || size[1] >= LEAST_LABELLED_ROWS).collect()
}

fn pixels([width, height]: [u32; 2]) -> f64 {
    f64::from(width) * f64::from(height)
}

fn scaled(size: [u32; 2], factor: f64) -> [u32; 2] {
    size.map(|side| (f64::from(side) * factor).round().max(1.0) as u32)
}

/// A still, or an animation's first frame with nothing measured over the other frames.
pub(super) fn first_frame(scene: &Scene) -> Result<Scene> {
    match &scene.animation {
        Some(animation) => animation.frame(0, &Settings::default()),
        None => Ok(scene.clone()),
    }
}

/// Draws a still or a first frame, in just the way that `render` does.
fn draw(scene: &Scene, screen: &dyn Screen, context: &Context) -> Result<Vec<Diagnostic>> {
    let canvas = scene.picture.canvas;
    let (strips, sink) = (0..strip_count(&canvas).into(), Box::new(ToScreen { screen, canvas }));
    render::run_one(Frames::new(scene, context)?, strips, Product::Pixels, sink, context)
}

struct ToScreen<'a> {
    screen: &'a dyn Screen,
    canvas: Canvas,
}

impl Sink for ToScreen<'_> {
    fn accept(&mut self, strip: Strip) -> Result<()> {
        // Of a 16-bit channel only the high byte is shown, and that comes first.
        let step = self.canvas.depth as usize / 8;
        let rgba = strip.pixels.chunks_exact(self.canvas.pixel_bytes()).map(|pixel| {
            [pixel[0], pixel[step], pixel[2 * step], pixel.get(3 * step).copied().unwrap_or(255)]
        });
        self.screen.rows(rgba.collect::<Vec<_>>().as_flattened());
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}
