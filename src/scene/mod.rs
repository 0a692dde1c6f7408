//! Scene files: parsed, checked, and resolved into a [`Picture`] with nothing left to decide.
//!
//! Each table of the file has a module here, which holds its keys and the checked type that they
//! resolve to.

pub mod animation;
pub mod coloring;
pub mod escape;
pub mod figure;
mod files;
pub mod fractal;
mod keys;
pub mod output;
pub mod palette;
pub mod parse;
pub mod points;
mod schema;
pub mod shapes;
pub mod viewport;

use std::path::{Path, PathBuf};

use self::animation::Animation;
pub use self::files::{MAX_MEGABYTES, Settings};
use self::fractal::Subject;
pub use self::keys::{Tables, VERSION};
use self::output::Canvas;
use self::parse::Table;
pub use self::schema::SCHEMA;
use crate::diagnostic::{Diagnostic, Result, Text};

/// All that decides the pixels of one image.
#[derive(Clone, Debug)]
pub struct Picture {
    pub canvas: Canvas,
    pub subject: Subject,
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
    /// The scene as TOML that needs no other file. Equal meanings give equal text.
    pub(crate) resolved: String,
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
        let tree = files::assemble(&text, None, &Settings::default(), &mut Vec::new())?;
        Self::from_tree(tree, &text.name)
    }

    /// Loads with overrides, and adds to `read` every file that it tried to read.
    pub(crate) fn load_with(
        path: &Path,
        settings: &Settings,
        read: &mut Vec<PathBuf>,
    ) -> Result<Self> {
        let text = files::read_scene(path, read)?;
        Self::from_tree(files::assemble(&text, Some(path), settings, read)?, &text.name)
    }

    fn from_tree(tree: Table, name: &str) -> Result<Self> {
        match tree.entry("animation") {
            Some(_) => animation::resolve(tree, name),
            None => keys::resolve(tree, name),
        }
        .map_err(|error| error.in_file(name))
    }

    /// The image's width in pixels.
    pub fn width(&self) -> u32 {
        self.picture.canvas.width
    }

    /// The image's height in pixels.
    pub fn height(&self) -> u32 {
        self.picture.canvas.height
    }

    /// What is allowed, but probably not meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Points a diagnostic about one of this scene's keys at its place in the file.
    pub(crate) fn locate(&self, diagnostic: Diagnostic) -> Diagnostic {
        self.tree.locate(diagnostic).in_file(&self.name)
    }
}
