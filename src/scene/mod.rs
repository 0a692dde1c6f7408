//! Scene files: read, checked, and resolved into a [`Picture`] with nothing left to decide but what
//! must be measured.

pub mod animation;
mod chart;
mod files;
mod hints;
mod keyframes;
mod layers;
mod schema;
mod settings;
mod still;
mod sweep;
mod top_level;
mod warnings;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::animation::{Animation, Format};
pub use self::files::{MAX_MEGABYTES, check_file_name};
pub use self::layers::Layer;
pub use self::schema::SCHEMA;
pub use self::settings::Settings;
pub use self::sweep::Sweep;
use crate::diagnostic::{Diagnostic, Result, Text};
use crate::fractal::Subject;
use crate::keys::axes::Labels;
use crate::keys::output::{Canvas, FileFormat};
use crate::keys::parse::Table;

/// All that decides the pixels of one image.
#[derive(Clone, Debug)]
pub struct Picture {
    pub canvas: Canvas,
    /// The scene's own fractal.
    pub subject: Subject,
    /// What lies over it, from the bottom up.
    pub layers: Vec<Layer>,
    pub labels: Option<Labels>,
}

impl Picture {
    /// The columns at each side, and the rows at the top and the bottom, that are kept for labels.
    pub fn margin(&self) -> [u32; 2] {
        self.labels.as_ref().and_then(|labels| labels.margin).unwrap_or_default()
    }

    /// The scene's own subject and each layer's, with the start that their keys' paths share.
    pub fn subjects(&self) -> impl Iterator<Item = (String, &Subject)> {
        let layers = self.layers.iter().enumerate();
        let layers = layers.map(|(index, layer)| (format!("layers.{index}."), &layer.subject));
        [(String::new(), &self.subject)].into_iter().chain(layers)
    }
}

/// A checked scene, ready to render.
///
/// ```
/// let scene = fracscene::Scene::from_toml("fractal.type = 'tricorn'")?;
/// assert_eq!((scene.width(), scene.height()), (1920, 1080));
/// assert!(scene.warnings().is_empty());
/// # Ok::<(), fracscene::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scene {
    /// The picture, or an animation's first frame.
    pub(crate) picture: Picture,
    pub(crate) animation: Option<Animation>,
    /// With a sweep, the rest of this is its first combination.
    pub(crate) sweep: Option<Arc<Sweep>>,
    /// The scene as TOML that needs no other file. Equal meanings give equal text.
    pub(crate) resolved: String,
    /// What decides the image, where that is not `resolved`: see [`Self::meaning`].
    meaning: Option<String>,
    /// The image's path inside the output folder, if the scene names one.
    pub(crate) file: Option<PathBuf>,
    warnings: Vec<Diagnostic>,
    /// The values as written, to point at when rendering finds a fault.
    tree: Table,
    name: String,
}

impl Scene {
    /// Reads and checks a scene file, with the base and palette files that it names.
    ///
    /// ```
    /// let scene = fracscene::Scene::load("scenes/julia-filled.toml")?;
    /// assert_eq!(scene.width(), 800);
    /// # Ok::<(), fracscene::Diagnostic>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path.as_ref(), &Settings::default(), &mut Vec::new())
    }

    /// Checks a scene given as text. Paths in it are relative to the current folder.
    ///
    /// ```
    /// let error = fracscene::Scene::from_toml("[fractal]\ntype = 'julai'").unwrap_err();
    /// assert_eq!(error.line(), Some(2));
    /// assert_eq!(error.hint(), Some("did you mean `julia`?"));
    /// ```
    pub fn from_toml(text: &str) -> Result<Self> {
        let text = Text::new("scene", crate::text::decode(text.as_bytes()));
        Self::from_text(&text, None, &Settings::default(), &mut Vec::new())
    }

    /// Loads with overrides, and adds to `read` every file that it tried to read.
    pub(crate) fn load_with(
        path: &Path,
        settings: &Settings,
        read: &mut Vec<PathBuf>,
    ) -> Result<Self> {
        let text = files::read_scene(path, read)?;
        Self::from_text(&text, Some(path), settings, read)
    }

    /// Loads text as if it lay at `path`.
    pub(crate) fn from_text(
        text: &Arc<Text>,
        path: Option<&Path>,
        settings: &Settings,
        read: &mut Vec<PathBuf>,
    ) -> Result<Self> {
        let (tree, warnings) = files::assemble(text, path, settings, read)?;
        match tree.entry("sweep") {
            Some(table) => sweep::load(table, text, path, settings, read),
            None => Self::from_tree(tree, warnings, &text.name, path, settings),
        }
    }

    /// Resolves the tree that a scene's files and `settings` were gathered into.
    fn from_tree(
        mut tree: Table,
        warnings: Vec<Diagnostic>,
        name: &str,
        path: Option<&Path>,
        settings: &Settings,
    ) -> Result<Self> {
        let resolve =
            if tree.entry("animation").is_some() { animation::resolve } else { still::resolve };
        let mut scene = loop {
            match resolve(tree.clone(), name) {
                Ok(scene) => break scene,
                Err(error) if settings.set_aside(&error, &mut tree) => {}
                Err(error) => return Err(error.in_file(name)),
            }
        };
        scene.warnings.extend(warnings);
        scene.warnings.extend(scene.check_name(path));
        Ok(scene)
    }

    /// A warning if Windows could not hold the image's name, which may come from the scene's `path`.
    fn check_name(&self, path: Option<&Path>) -> Option<Diagnostic> {
        let stem = || {
            Some(
                Path::new(path?.file_stem()?)
                    .with_added_extension(self.picture.canvas.format.extension()),
            )
        };
        let mut name = self.file.clone().or_else(stem)?;
        if self.animation.as_ref().is_some_and(|animation| animation.format == Format::Frames) {
            name.set_extension("");
        }
        let warning = crate::windows::unfit_for_windows(&name)?.about("output.file");
        Some(match self.file {
            Some(_) => self.locate(warning.with_hint("choose another `output.file`")),
            None => warning
                .with_hint("rename the scene, or give it an `output.file`")
                .in_file(&self.name),
        })
    }

    /// The image's width in pixels.
    pub fn width(&self) -> u32 {
        self.picture.canvas.width
    }

    /// The image's height in pixels.
    pub fn height(&self) -> u32 {
        self.picture.canvas.height
    }

    /// How many frames it has. A still has one.
    ///
    /// ```
    /// let text = "fractal.type = 'julia'\nanimation = { seconds = 2, fps = 25 }";
    /// assert_eq!(fracscene::Scene::from_toml(text)?.frame_count(), 50);
    /// # Ok::<(), fracscene::Diagnostic>(())
    /// ```
    pub fn frame_count(&self) -> u32 {
        self.animation.as_ref().map_or(1, |animation| animation.frames)
    }

    /// What is allowed, but probably not meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The same scene, with more warnings before its own.
    pub(crate) fn with_warnings(mut self, warnings: Vec<Diagnostic>) -> Self {
        self.warnings.splice(..0, warnings);
        self
    }

    /// Each combination of its sweep, with the last key changing fastest. A scene without a sweep
    /// is its own only combination.
    ///
    /// ```
    /// let text = "fractal.type = 'mandelbrot'\nsweep.fractal.power = [2, 3, 4]";
    /// let scenes = fracscene::Scene::from_toml(text)?.combinations()?;
    /// assert!(scenes[2].to_toml().contains("power = 4"));
    /// # Ok::<(), fracscene::Diagnostic>(())
    /// ```
    pub fn combinations(&self) -> Result<Vec<Self>> {
        let Some(sweep) = &self.sweep else { return Ok(vec![self.clone()]) };
        (0..sweep.count()).map(|index| sweep.combination(index, &mut Vec::new())).collect()
    }

    /// The resolved scene as a table.
    pub(crate) fn resolved_keys(&self) -> Result<toml::Table> {
        self.resolved.parse().map_err(Diagnostic::new)
    }

    /// The text that an image carries. It names the file's format, so that it draws that file again.
    pub(crate) fn embedded(&self) -> String {
        let format = self.picture.canvas.format;
        let table = (format != FileFormat::Png).then(|| self.resolved_keys());
        let Some(Ok(mut table)) = table else { return self.resolved.clone() };
        if let Some(toml::Value::Table(output)) = table.get_mut("output") {
            output.insert("format".into(), format.extension().into());
        }
        table.to_string()
    }

    /// The scene without its animation, which is enough to check what its frames can be written as.
    pub(crate) fn without_animation(&self) -> Self {
        Self { animation: None, ..self.clone() }
    }

    pub(crate) fn title(&self) -> Option<String> {
        Some(self.resolved_keys().ok()?.get("title")?.as_str()?.into())
    }

    /// Text that decides the image's bytes, and is known before anything is measured. So an image
    /// can be found up to date without probing its view.
    pub(crate) fn meaning(&self) -> &str {
        self.meaning.as_ref().unwrap_or(&self.resolved)
    }

    /// The same still, whose image depends on more than its own keys.
    pub(crate) fn depending_on(self, more: &str) -> Self {
        Self { meaning: Some(format!("{}\n{more}", self.meaning())), ..self }
    }

    /// The same still, with values that were measured written into it.
    pub(crate) fn with_measured(&self, measured: &Settings) -> Result<Self> {
        let Self { picture, resolved, tree, .. } = self.with_settings(measured)?;
        Ok(Self { picture, resolved, tree, meaning: Some(self.meaning().into()), ..self.clone() })
    }

    /// Whether the scene or one of its bases gives this key or table.
    pub(crate) fn gives(&self, path: &str) -> bool {
        self.tree.entry(path).is_some()
    }

    /// Another still: this one with some of its keys replaced.
    pub(crate) fn with_settings(&self, settings: &Settings) -> Result<Self> {
        let mut tree = self.tree.clone();
        tree.overlay(settings.table().clone());
        still::resolve(tree, &self.name)
    }

    /// Points a diagnostic about one of this scene's keys at its place in the file.
    pub(crate) fn locate(&self, diagnostic: Diagnostic) -> Diagnostic {
        self.tree.locate(diagnostic).in_file(&self.name)
    }
}
