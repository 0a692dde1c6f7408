//! The library's ways to get a scene and to render it.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use crate::diagnostic::{Diagnostic, Result, Text};
use crate::import::{self, ImportOptions, Imported};
use crate::render::{self, Frames, Product, strip_count};
use crate::sample::{Context, Progress, Shared};
use crate::scene::{Scene, Settings};
use crate::simd::Simd;
use crate::store::kind::{self, Request, Writer};
use crate::store::{self, Destination, OutputFolder};
use crate::sync::lock;

impl Scene {
    /// Loads a scene file with some of its keys replaced, as `--set KEY=VALUE` does.
    ///
    /// ```
    /// # use fracscene::Scene;
    /// let settings = ["output.width=400", "output.height=300", "palette.name=fire"];
    /// let scene = Scene::load_with_settings("scenes/julia-filled.toml", &settings)?;
    /// assert_eq!(scene.width(), 400);
    /// # Ok::<(), fracscene::Diagnostic>(())
    /// ```
    pub fn load_with_settings(path: impl AsRef<Path>, settings: &[&str]) -> Result<Self> {
        let mut all = Settings::default();
        settings.iter().try_for_each(|setting| all.set(setting))?;
        Self::load_with(path.as_ref(), &all, &mut Vec::new())
    }

    /// Converts another program's file, as `fracscene import` does. It gives each picture in the
    /// file by name, as a scene or as the reason why it has none. What a scene had to leave out is
    /// among its [warnings](Self::warnings).
    ///
    /// ```
    /// # use fracscene::Scene;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("curves.l");
    /// std::fs::write(&path, "Koch {\n Angle 6\n Axiom F--F--F\n F=F+F--F+F\n}\n")?;
    /// let (name, scene) = Scene::import(&path)?.remove(0);
    /// assert_eq!(name, "Koch");
    /// assert!(scene?.to_toml().contains("l-system"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn import(path: impl AsRef<Path>) -> Result<Vec<(String, Result<Self>)>> {
        let mut scenes = Vec::new();
        import::import_all(path.as_ref(), &ImportOptions::default(), &mut |name, imported| {
            let scene = match imported {
                Ok(Imported::Scene { toml, warnings }) => Self::from_text(
                    &Text::new(name, toml),
                    None,
                    &Settings::default(),
                    &mut Vec::new(),
                )
                .map(|scene| scene.with_warnings(warnings)),
                // A list of names comes only from asking for a single entry.
                Ok(Imported::Entries(_)) => return true,
                Err(error) => Err(error),
            };
            scenes.push((name.into(), scene));
            true
        })?;
        Ok(scenes)
    }

    /// The scene as TOML that needs no other file. For a sweep, it is the first combination.
    ///
    /// ```
    /// # use fracscene::Scene;
    /// let text = Scene::load("scenes/julia-filled.toml")?.to_toml();
    /// assert_eq!(Scene::from_toml(&text)?.to_toml(), text);
    /// # Ok::<(), fracscene::Diagnostic>(())
    /// ```
    pub fn to_toml(&self) -> String {
        self.embedded()
    }
}

/// Renders scenes to files or to memory. No setting here changes a pixel.
///
/// ```
/// use fracscene::{Renderer, Scene};
///
/// let scene = Scene::from_toml("fractal.type = 'mandelbrot'\noutput.width = 64")?;
/// let image = Renderer::new().to_memory(&scene)?;
/// assert_eq!(image.pixels.len(), 64 * 36 * 3);
/// # Ok::<(), fracscene::Diagnostic>(())
/// ```
pub struct Renderer<'a> {
    pub(crate) shared: Shared,
    cancel: &'a AtomicBool,
    progress: Box<dyn Fn(Progress) + Send + Sync + 'a>,
}

/// A rendered picture, in sRGB with straight alpha.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Image {
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// 3 for RGB, or 4 for RGBA.
    pub channels: u32,
    /// Bits a channel: 8, or 16 with the high byte first.
    pub depth: u32,
    /// The rows, from the top, with no padding.
    pub pixels: Vec<u8>,
    /// What rendering found that is probably not meant.
    pub warnings: Vec<Diagnostic>,
}

impl Default for Renderer<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> Renderer<'a> {
    /// A renderer that uses every core, and the fastest instructions that the CPU has.
    pub fn new() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self {
            shared: Shared::new(Simd::fastest(), None),
            cancel: &NEVER,
            progress: Box::new(drop),
        }
    }

    /// Sets how many threads draw, with the calling thread.
    ///
    /// ```
    /// let renderer = fracscene::Renderer::new().threads(std::num::NonZeroUsize::MIN);
    /// ```
    #[must_use]
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.shared.threads = threads.get();
        self
    }

    /// Stops a render soon after `flag` becomes true.
    ///
    /// ```
    /// # use fracscene::{Renderer, Scene};
    /// # let scene = Scene::from_toml("fractal.type = 'mandelbrot'")?;
    /// let stop = std::sync::atomic::AtomicBool::new(true);
    /// let error = Renderer::new().cancel_on(&stop).to_memory(&scene).unwrap_err();
    /// assert!(error.is_cancelled());
    /// # Ok::<(), fracscene::Diagnostic>(())
    /// ```
    #[must_use]
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.cancel = flag;
        self
    }

    /// Calls `report` as a render goes on, from any of its threads.
    ///
    /// ```
    /// # use fracscene::{Renderer, Scene};
    /// # let scene = Scene::from_toml("fractal.type = 'mandelbrot'\noutput.width = 64")?;
    /// Renderer::new()
    ///     .on_progress(|p| eprintln!("{}: {} of {}", p.stage, p.done, p.total))
    ///     .to_memory(&scene)?;
    /// # Ok::<(), fracscene::Diagnostic>(())
    /// ```
    #[must_use]
    pub fn on_progress(mut self, report: impl Fn(Progress) + Send + Sync + 'a) -> Self {
        self.progress = Box::new(report);
        self
    }

    /// Writes a PNG, or for an animation one APNG, and gives any warnings. The file appears only
    /// when it is complete, with the bytes that `fracscene render` writes. An animation whose
    /// format is `gif`, `mp4` or `webm` is written as that, if the path has that extension.
    /// So is a still whose `output.format` is `svg` or `exr`.
    ///
    /// If the path holds a finer image, or a file that fracscene did not write, that file is kept
    /// as `NAME.kept-1.png` or the next free number, with a warning.
    ///
    /// ```
    /// # use fracscene::{Renderer, Scene};
    /// # let folder = tempfile::tempdir()?;
    /// let scene = Scene::from_toml("fractal.type = 'julia'\noutput.width = 64")?;
    /// Renderer::new().to_file(&scene, folder.path().join("julia.png"))?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_file(&self, scene: &Scene, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>> {
        let (path, header) = (path.as_ref(), store::header(scene));
        let name = path
            .file_name()
            .ok_or_else(|| Diagnostic::new("this does not name a file").in_file(path.display()))?;
        let asked = kind::of_scene(scene);
        let is_named = kind::of_path(path).extension() == asked.extension();
        let kind = if is_named { asked } else { kind::PNG };
        kind.check(scene)?;
        let kept = Mutex::new(Vec::new());
        let destination = Destination {
            folder: &OutputFolder::open(path.parent().unwrap_or(path)),
            name: name.into(),
            is_frame: false,
            original: None,
            warn: Box::new(|warning| lock(&kept).push(warning)),
        };
        let (header, cancel, progress) = (&header, self.cancel, Box::new(&self.progress));
        let request = Request { destination, header, scene: Some(scene), cancel, progress };
        let Writer { sink, product, strips } = kind.open(request)?;
        let context = &self.context();
        let mut warnings =
            render::run_one(Frames::new(scene, context)?, strips, product, sink, context)?;
        warnings.append(&mut lock(&kept));
        Ok(warnings)
    }

    /// Renders a still, or an animation's first frame.
    ///
    /// ```
    /// # use fracscene::{Renderer, Scene};
    /// let scene = Scene::from_toml("fractal.type = 'mandelbrot'\noutput = { width = 9, height = 9 }")?;
    /// let image = Renderer::new().to_memory(&scene)?;
    /// let middle = (4 * image.width + 4) as usize * 3;
    /// assert_eq!((image.channels, image.depth), (3, 8));
    /// assert_eq!(image.pixels[middle..middle + 3], [0, 0, 0]);
    /// # Ok::<(), fracscene::Diagnostic>(())
    /// ```
    pub fn to_memory(&self, scene: &Scene) -> Result<Image> {
        self.frame_to_memory(scene, 0)
    }

    /// Renders one frame of an animation, counted from 0. It has the pixels that `fracscene render`
    /// gives that frame, whichever method the animation uses.
    ///
    /// ```
    /// # use fracscene::{Renderer, Scene};
    /// let small = ["output.width=64", "output.height=36"];
    /// let scene = Scene::load_with_settings("scenes/animations/julia-morph.toml", &small)?;
    /// let middle = Renderer::new().frame_to_memory(&scene, scene.frame_count() / 2)?;
    /// assert_ne!(middle.pixels, Renderer::new().to_memory(&scene)?.pixels);
    /// assert!(Renderer::new().frame_to_memory(&scene, scene.frame_count()).is_err());
    /// # Ok::<(), fracscene::Diagnostic>(())
    /// ```
    pub fn frame_to_memory(&self, scene: &Scene, frame: u32) -> Result<Image> {
        let last = scene.frame_count() - 1;
        if frame > last {
            let error = Diagnostic::new(format!("there is no frame {frame}"));
            return Err(scene.locate(error.with_hint(format!("the frames are 0 to {last}"))));
        }
        let context = &self.context();
        // A frame may be transparent where the first one is not.
        let frames = Frames::new(scene, context)?.alone(frame, context)?;
        let canvas = frames.scene().picture.canvas;
        let mut pixels = Vec::new();
        let reserved =
            pixels.try_reserve_exact(canvas.row_bytes().saturating_mul(canvas.height as usize));
        reserved.map_err(|_| {
            Diagnostic::new("the image does not fit in memory").with_hint("render it to a file")
        })?;
        let (strips, sink) = (0..strip_count(&canvas).into(), Box::new(&mut pixels));
        let warnings = render::run_one(frames, strips, Product::Pixels, sink, context)?;
        let channels = 3 + u32::from(canvas.has_alpha);
        Ok(Image {
            width: canvas.width,
            height: canvas.height,
            channels,
            depth: canvas.depth,
            pixels,
            warnings,
        })
    }

    /// An animation's frames, as still scenes. A still is its own only frame. These scenes are
    /// drawn directly, even if the animation's method is `exponential`.
    ///
    /// ```
    /// # use fracscene::{Renderer, Scene};
    /// let scene = Scene::load("scenes/animations/julia-morph.toml")?;
    /// let tenth = Renderer::new().frames(&scene)?.nth(10).expect("it has more than ten")?;
    /// assert_eq!(tenth.width(), scene.width());
    /// # Ok::<(), fracscene::Diagnostic>(())
    /// ```
    pub fn frames(
        &self,
        scene: &Scene,
    ) -> Result<impl ExactSizeIterator<Item = Result<Scene>> + Send + use<>> {
        let frames = Frames::new(scene, &self.context())?;
        // The iterator outlives this renderer, and so cannot hear of its cancelling.
        let (shared, never) = (self.shared.clone(), AtomicBool::new(false));
        Ok((0..frames.count()).map(move |frame| {
            frames.still(frame, &Context { shared: &shared, cancel: &never, progress: &drop })
        }))
    }

    fn context(&self) -> Context<'_> {
        Context { shared: &self.shared, cancel: self.cancel, progress: &self.progress }
    }
}
