//! The `[animation]` table. A frame is a still scene: the file with that frame's values laid over it.

mod check;
mod course;
pub(super) mod curves;
mod file;
mod flight;
mod motion;
mod pose;
mod segment;
mod standalone;
mod timing;
mod track;
mod zoom;

use std::collections::{BTreeMap, BTreeSet};

use self::course::{Course, Started};
pub(super) use self::segment::geometric;
pub use self::timing::MAX_FRAMES;
use self::timing::Timing;
use self::track::Tracks;
pub use self::zoom::density as zoom_density;
use super::keyframes::{AnimationKeys, Camera, Interpolation};
pub use super::keyframes::{Format, Method};
use super::{Picture, Scene, Settings, hints, layers, still};
use crate::diagnostic::{Diagnostic, Result};
use crate::keys::Version;
use crate::keys::output::{Canvas, FileFormat};
use crate::keys::parse::{self, Table, Value};

/// The keys that give the view's size, which moves geometrically.
pub(super) const SIZES: [&str; 3] = ["viewport.zoom", "viewport.height", "viewport.width"];
const MAX_KEYFRAMES: usize = 1000;

#[derive(Clone, Debug)]
pub struct Animation {
    pub frames: u32,
    pub fps: f64,
    pub format: Format,
    pub method: Method,
    /// Whether the frame after the last would be the first.
    pub is_loop: bool,
    /// Whether the frames all look at one still fractal, from above one point.
    pub is_pure_zoom: bool,
    /// The course as the scene gives it.
    written: Course,
    /// The same, with the starting values that are known without drawing anything.
    started: Started,
    /// The first frame's, whose size and depth all frames must share.
    canvas: Canvas,
    name: String,
}

impl Animation {
    /// One frame as a still scene. `steady` holds what was measured over the whole animation: its
    /// framing or its histogram.
    ///
    /// A key may start from such a measured value. While `steady` is empty, that key is left out,
    /// so that the frames are the ones to measure.
    pub fn frame(&self, frame: u32, steady: &Settings) -> Result<Scene> {
        let Started { course, unmeasured, .. } = &self.started;
        let tree = if unmeasured.is_empty() || steady.is_empty() {
            let mut tree = course.tree(frame, unmeasured);
            // What was measured of the scene's own picture says nothing of its layers.
            layers::detach(&mut tree);
            tree.overlay(steady.table().clone());
            tree
        } else {
            self.written.over(steady.table()).start(&self.name).course.tree(frame, &[])
        };
        let scene = still::resolve(tree, &self.name).map_err(|error| error.in_file(&self.name))?;
        self.check_size(&scene.picture)?;
        Ok(scene)
    }

    /// The keyframes, with the first and last frames, in order.
    pub fn keyframes(&self) -> BTreeSet<u32> {
        self.written.tracks.frames().chain([0, self.frames - 1]).collect()
    }

    /// Checks the frames between the keyframes too. Loading does not, so that the sound frames of
    /// an animation can be drawn even if others are not.
    pub fn check_between_keyframes(&self, first: &Picture) -> Result<()> {
        check::between(&self.started.course, &self.keyframes(), first, &|tree| self.picture(tree))
    }

    /// Whether the view zooms out on its way between distant places.
    pub fn flies(&self) -> bool {
        self.written.tracks.camera == Camera::Fly
    }

    fn picture(&self, tree: &Table) -> Result<Picture> {
        let picture = still::resolve_picture(tree, &self.name)?;
        self.check_size(&picture).map(|()| picture)
    }

    fn check_size(&self, picture: &Picture) -> Result<()> {
        let size = |canvas: &Canvas| (canvas.width, canvas.height, canvas.depth);
        if picture.canvas.has_alpha != self.canvas.has_alpha && self.format != Format::Frames {
            return Err(Diagnostic::new(
                "the frames of one file must all be opaque, or none of them",
            )
            .with_hint("give `output.background` a solid colour, or use format = \"frames\"")
            .about("animation.keyframes")
            .in_file(&self.name));
        } else if size(&picture.canvas) == size(&self.canvas) {
            return Ok(());
        }
        Err(Diagnostic::new("all frames must have the same size and depth")
            .with_hint(
                "take `output.width`, `output.height` and `output.depth` out of the keyframes",
            )
            .about("animation.keyframes")
            .in_file(&self.name))
    }
}

pub(super) fn resolve(mut tree: Table, name: &str) -> Result<Scene> {
    file::take_extension(&mut tree);
    let animation = read(&tree, name).map_err(|error| tree.locate(error))?;
    if animation.format != Format::Frames && animation.canvas.format != FileFormat::Png {
        let error = Diagnostic::new(
            "an SVG or an EXR holds one picture, so `animation.format` must be \"frames\"",
        );
        return Err(tree.locate(
            error.about("animation.format").with_hint("or take the SVG or EXR out of [output]"),
        ));
    }
    let mut first = animation.frame(0, &Settings::default())?;
    check::keyframes(&animation.started.course, &animation.keyframes(), &|tree| {
        animation.picture(tree)
    })
    .map_err(|error| tree.locate(error))?;
    first.warnings.extend(animation.started.warnings.iter().cloned());
    let resolved = standalone::text(&tree, &first, &animation.written)?;
    Ok(Scene { resolved, animation: Some(animation), tree, ..first })
}

fn read(tree: &Table, name: &str) -> Result<Animation> {
    let mut still = tree.clone();
    let Some(mut table) = still.remove("animation").map(|entry| entry.node) else {
        return Err(Diagnostic::new("the scene has no [animation]"));
    };
    // Serde reads each keyframe's own keys. The rest of it is values for the tracks.
    let mut values = Vec::new();
    let curves = table.as_table_mut().and_then(|table| table.remove("curves"));
    if let Value::Table(table) = &mut table.value
        && let Some(Value::Array(keyframes)) =
            table.entry_mut("keyframes").map(|entry| &mut entry.node.value)
    {
        for keyframe in keyframes {
            let Value::Table(keyframe) = &mut keyframe.value else { continue };
            layers::number(keyframe);
            let entries = &mut keyframe.0;
            let is_value = |entry: &mut parse::Entry| entry.node.as_table().is_some();
            values.push(Table(entries.extract_if(.., is_value).collect()));
        }
    }
    let mut keys: AnimationKeys = parse::deserialize(&table, "animation")
        .map_err(|error| hints::for_unknown_key(error, tree))?;
    let timing = Timing::read(&mut keys)?;
    if values.len() > MAX_KEYFRAMES {
        return Err(keys.keyframes.fault(format!("is over the limit of {MAX_KEYFRAMES}")));
    }
    let version = Version::of(&still)?;
    let mut tracks = Tracks {
        poses: BTreeMap::new(),
        curves: curves.map_or(Ok(Vec::new()), |entry| curves::read(&entry.node, timing, &still))?,
        timing,
        interpolation: keys.interpolation.or(Interpolation::Linear),
        camera: keys.camera.or(version.pick(Camera::Straight, Camera::Fly)),
    };
    for (index, (keyframe, values)) in
        keys.keyframes.get_mut().into_iter().flatten().zip(values).enumerate()
    {
        let frame = timing.frame_of(keyframe, index)?;
        tracks.add(frame, keyframe.easing.get(), "", &values)?;
    }
    tracks.finish(&still)?;
    let written = Course::new(still, tracks);
    let started = written.start(name);
    let first = still::resolve(started.course.tree(0, &[]), name)?.picture;
    let (method, as_zoom) =
        (keys.method.or(Method::Direct), zoom::check(&started.course.tracks, &first));
    let is_pure_zoom = as_zoom.is_ok();
    if method == Method::Exponential {
        as_zoom.and_then(|()| zoom::check_size(&first))?;
    }
    Ok(Animation {
        frames: timing.frames,
        fps: timing.fps,
        format: keys.format.or(Format::Frames),
        method,
        is_loop: timing.is_loop,
        is_pure_zoom,
        canvas: first.canvas,
        written,
        started,
        name: name.into(),
    })
}
