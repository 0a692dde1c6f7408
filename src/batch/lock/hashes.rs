//! Renders a scene into a hash of each frame's pixels.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use sha2::{Digest, Sha256};

use crate::batch::report::Ledger;
use crate::diagnostic::{Diagnostic, Result};
use crate::keys::output::FileFormat;
use crate::render::{Frames, Job, Product, Sink, Strip, strip_count};
use crate::sample::{Context, Shared};
use crate::scene::Scene;
use crate::scene::animation::MAX_FRAMES;
use crate::sync::lock;

/// A frame's hash, and the warnings that drawing it gave.
pub type Hashed = (String, Vec<Diagnostic>);

/// What a lock records a scene file by.
pub struct Contents {
    /// The scene, or each combination of its sweep. Their frames are numbered straight through.
    scenes: Vec<Scene>,
    /// A hash of their resolved text.
    pub hash: String,
    pub frames: u32,
    /// Whether it is more than one still, so that a report names the frames.
    pub has_frames: bool,
}

impl Contents {
    pub fn load(path: &Path) -> Result<Self> {
        let scene = Scene::load(path)?;
        let scenes = scene.combinations()?;
        let texts: Vec<_> = scenes.iter().map(|scene| scene.resolved.as_str()).collect();
        let frames = scenes.iter().map(Scene::frame_count).try_fold(0, u32::checked_add);
        let frames = frames.filter(|frames| *frames <= MAX_FRAMES).ok_or_else(|| {
            Diagnostic::new(format!("the sweep is over the limit of {MAX_FRAMES} frames in a lock"))
                .in_file(path.display())
        })?;
        let has_frames = scene.animation.is_some() || scene.sweep.is_some();
        Ok(Self { hash: crate::hash::sha256(&texts.join("\0")), scenes, frames, has_frames })
    }
}

/// A job for each frame. Each hands its frame's number and outcome to `done`, to record.
///
/// The hash of an SVG or an EXR starts with its format's name. A frame that has a `locked` hash is
/// hashed in the same way, whatever its scene is written as now.
pub fn hash_jobs<'a, D: Fn(&Ledger, u32, Result<Hashed>) + Clone + Send + 'a>(
    contents: &Contents,
    locked: &'a [String],
    ledger: &Arc<Ledger<'a>>,
    shared: &Shared,
    cancel: &AtomicBool,
    done: D,
) -> Result<impl Iterator<Item = Job<'a>> + Send + use<'a, D>> {
    let context = Context { shared, cancel, progress: &|progress| ledger.progress(progress) };
    let all = contents.scenes.iter().map(|scene| Frames::new(scene, &context));
    let (all, ledger) = (all.collect::<Result<Vec<_>>>()?, ledger.clone());
    ledger.expect(contents.frames);
    if contents.has_frames {
        ledger.expect_frames(contents.frames, 0);
    }
    ledger.edit(|report| report.warnings = contents.scenes[0].warnings().to_vec());
    let each = all
        .into_iter()
        .flat_map(|frames| (0..frames.count()).map(move |frame| (frames.clone(), frame)));
    Ok(each.zip(0_u32..).map(move |((frames, frame), number)| {
        let strips = u64::from(strip_count(&frames.scene().picture.canvas));
        let hasher = Arc::new(Mutex::new(Sha256::new()));
        let (ledger, listener, done) = (ledger.clone(), ledger.clone(), done.clone());
        let first = u64::from(frame) * strips;
        let format = match locked.get(number as usize) {
            Some(hash) => hash.split_once(':').and_then(|(name, _)| FileFormat::named(name)),
            None => Some(frames.scene().picture.canvas.format),
        };
        let (product, strips, prefix) = match format.unwrap_or(FileFormat::Png) {
            FileFormat::Png => (Product::Pixels, strips, ""),
            FileFormat::Svg => (Product::Svg, 1, "svg:"),
            FileFormat::Exr => (Product::ExrSamples, strips, "exr:"),
        };
        Job {
            paintings: crate::render::paintings(frames, first..first + strips),
            strips,
            product,
            sink: Box::new(hasher.clone()),
            progress: Box::new(move |progress| listener.progress(progress)),
            done: Box::new(move |outcome| {
                let hash = prefix.to_owned() + &crate::hash::hex(&lock(&hasher).finalize_reset());
                done(&ledger, number, outcome.map(|warnings| (hash, warnings)));
            }),
        }
    }))
}

impl Sink for Arc<Mutex<Sha256>> {
    fn accept(&mut self, strip: Strip) -> Result<()> {
        lock(self).update(&strip.pixels);
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}
