//! The first look at a batch: every scene is checked, and only its outline is kept.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::points;
use super::sheet::{Sheet, Tile};
use crate::diagnostic::{Diagnostic, Result};
use crate::fractal::Subject;
use crate::render::strip_count;
use crate::scene::animation::Format;
use crate::scene::{Scene, Settings, Sweep};
use crate::store::kind::{self, Kind};
use crate::store::{self, Original, Resolution};

/// In a deal, this many points of a cloud count as one sample.
const POINTS_A_SAMPLE: u64 = 16;

pub struct Plan {
    pub entries: Vec<Entry>,
    /// Every file that loading tried to read.
    pub files: BTreeSet<PathBuf>,
    settings: Settings,
}

/// One output of the batch. A sweep has an entry for each combination, and one for its sheet.
pub struct Entry {
    pub path: PathBuf,
    pub outline: Result<Outline>,
    pub(super) origin: Origin,
}

/// Where an entry's picture comes from.
pub(super) enum Origin {
    File,
    /// A scene that came from a pipe, which cannot be read twice.
    Pipe(Box<Scene>),
    /// A sweep's combination, by its number.
    Combination(Arc<Sweep>, usize),
    Sheet(Sheet),
}

impl Entry {
    /// Whether it is the first entry of its scene file.
    pub fn is_first(&self) -> bool {
        !matches!(self.origin, Origin::Combination(_, 1..) | Origin::Sheet(_))
    }
}

pub struct Outline {
    /// The image's path in the output folder, or that of the folder of frames.
    pub name: PathBuf,
    pub size: [u32; 2],
    pub warnings: Vec<Diagnostic>,
    pub(super) kind: Kind,
    pub(super) animation: Option<(u32, Format)>,
    pub(super) fingerprint: String,
    /// The samples and the strips in one frame.
    pub(super) samples: u64,
    pub(super) strips: u32,
    /// Whether it has only clouds, whose points are more work than its pixels.
    pub(super) is_mostly_points: bool,
}

impl Outline {
    /// `stem` is the output's path without its extension.
    fn new(stem: PathBuf, scene: &Scene, only_frames: bool) -> Result<Self> {
        let format = |format| if only_frames { Format::Frames } else { format };
        let animation =
            scene.animation.as_ref().map(|animation| (animation.frames, format(animation.format)));
        let (kind, name) = if matches!(animation, Some((_, Format::Frames))) {
            let kind = kind::of_still(scene);
            kind.check(&scene.without_animation())?;
            (kind, stem)
        } else {
            let kind = kind::of_scene(scene);
            kind.check(scene)?;
            // The scene's own spelling of the extension is kept.
            let written = scene.file.as_ref().and_then(|file| file.extension());
            let written = written.filter(|written| written.eq_ignore_ascii_case(kind.extension()));
            (kind, stem.with_added_extension(written.unwrap_or(kind.extension().as_ref())))
        };
        let side = if let Subject::Escape(escape) = &scene.picture.subject {
            escape.antialiasing.side
        } else {
            1
        };
        let samples = u64::from(scene.width() * side) * u64::from(scene.height() * side);
        let clouds = points::clouds(&scene.picture).unwrap_or_default();
        let points = clouds.iter().map(|cloud| cloud.points).max().unwrap_or(0);
        Ok(Self {
            name,
            kind,
            size: [scene.width(), scene.height()],
            warnings: scene.warnings().to_vec(),
            animation,
            fingerprint: store::fingerprint(scene),
            samples: samples.max(points / POINTS_A_SAMPLE),
            is_mostly_points: points >= 2 * samples,
            strips: strip_count(&scene.picture.canvas),
        })
    }

    fn of_sheet(name: PathBuf, sheet: &Sheet) -> Self {
        let size = sheet.size();
        Self {
            name,
            size,
            warnings: Vec::new(),
            kind: kind::PNG,
            animation: None,
            fingerprint: sheet.fingerprint(),
            samples: 4 * u64::from(size[0]) * u64::from(size[1]),
            // With one strip, no deal splits it.
            strips: 1,
            is_mostly_points: false,
        }
    }

    /// How many frames there are, if each is a file of its own.
    pub(super) fn frame_files(&self) -> Option<u32> {
        self.animation.and_then(|(frames, format)| (format == Format::Frames).then_some(frames))
    }
}

/// A frame's path, in an animation's folder of frames.
pub(super) fn frame_path(frames: &Path, frame: u32, extension: &str) -> PathBuf {
    frames.join(format!("{frame:04}.{extension}"))
}

impl Plan {
    /// With `only_frames`, an animation that asks for one file gets a folder of frames instead.
    pub fn new(paths: Vec<PathBuf>, settings: &Settings, only_frames: bool) -> Self {
        let mut plan =
            Self { entries: Vec::new(), files: BTreeSet::new(), settings: settings.clone() };
        for path in paths {
            let mut read = Vec::new();
            let scene = Scene::load_with(&path, settings, &mut read);
            plan.files.extend(read);
            match scene {
                Ok(scene) => plan.add_scene(path, scene, only_frames),
                Err(error) => {
                    plan.entries.push(Entry { path, outline: Err(error), origin: Origin::File });
                }
            }
        }
        plan
    }

    fn add_scene(&mut self, path: PathBuf, scene: Scene, only_frames: bool) {
        let stem = match &scene.file {
            Some(file) => file.with_extension(""),
            None => path.file_stem().unwrap_or_default().into(),
        };
        let Some(sweep) = &scene.sweep else {
            let outline = Outline::new(stem, &scene, only_frames);
            let origin = if path.is_file() { Origin::File } else { Origin::Pipe(Box::new(scene)) };
            return self.entries.push(Entry { path, outline, origin });
        };
        let (first, mut warned) = (self.entries.len(), BTreeSet::new());
        for index in 0..sweep.count() {
            let mut outline = sweep
                .combination(index, &mut Vec::new())
                .and_then(|scene| Outline::new(stem.join(sweep.name(index)), &scene, only_frames));
            if let Ok(outline) = &mut outline {
                outline.warnings.retain(|warning| warned.insert(warning.to_string()));
            }
            let origin = Origin::Combination(sweep.clone(), index);
            self.entries.push(Entry { path: path.clone(), outline, origin });
        }
        if sweep.has_sheet {
            let (name, row_length) = (stem.with_added_extension("png"), sweep.row_length());
            self.add_sheet(path, name, first, row_length, &|place, _| sweep.label(place - first));
        }
    }

    /// Adds a contact sheet of the whole batch, on which each tile has the name of its file.
    pub fn add_batch_sheet(&mut self, name: PathBuf) {
        self.add_sheet(name.clone(), name, 0, None, &|_, outline| {
            let stem = match outline.frame_files() {
                Some(_) => outline.name.clone(),
                None => outline.name.with_extension(""),
            };
            stem.iter().map(|part| part.to_string_lossy().into_owned()).collect()
        });
    }

    /// Adds a sheet of the sound scenes from entry `first` on, unless there are none.
    fn add_sheet(
        &mut self,
        path: PathBuf,
        name: PathBuf,
        first: usize,
        row_length: Option<usize>,
        label: &dyn Fn(usize, &Outline) -> Vec<String>,
    ) {
        let scenes = self.sound().filter(|(entry, _)| {
            *entry >= first && !matches!(self.entries[*entry].origin, Origin::Sheet(_))
        });
        let tiles = scenes.map(|(entry, outline)| Tile {
            entry,
            size: outline.size,
            fingerprint: outline.fingerprint.clone(),
            label: label(entry, outline),
        });
        let tiles: Vec<_> = tiles.collect();
        if !tiles.is_empty() {
            let sheet = Sheet::new(tiles, row_length);
            let outline = Ok(Outline::of_sheet(name, &sheet));
            self.entries.push(Entry { path, outline, origin: Origin::Sheet(sheet) });
        }
    }

    /// Warns of each scene that needs a program which this machine lacks.
    pub fn check_tools(&mut self) {
        let firsts = self.entries.iter_mut().filter(|entry| entry.is_first());
        for Entry { path, outline, .. } in firsts {
            if let Ok(outline) = outline {
                let missing = outline.kind.check_tools().err();
                outline.warnings.extend(missing.map(|warning| warning.in_file(path.display())));
            }
        }
    }

    /// Fails each animation that has a fault between its keyframes, which loading does not look for.
    pub fn check_frames(&mut self) {
        for index in 0..self.entries.len() {
            let entry = &self.entries[index];
            if entry.outline.as_ref().is_ok_and(|outline| outline.animation.is_some())
                && let Ok(scene) = self.load(entry)
                && let Some(animation) = &scene.animation
                && let Err(error) = animation.check_between_keyframes(&scene.picture)
            {
                self.entries[index].outline = Err(scene.locate(error));
            }
        }
    }

    pub(super) fn load(&self, entry: &Entry) -> Result<Scene> {
        match &entry.origin {
            Origin::File => Scene::load_with(&entry.path, &self.settings, &mut Vec::new()),
            Origin::Pipe(scene) => Ok(Scene::clone(scene)),
            Origin::Combination(sweep, index) => sweep.combination(*index, &mut Vec::new()),
            Origin::Sheet(_) => Err(Diagnostic::new("a contact sheet has no scene")),
        }
    }

    /// The entry's scene without the overrides, if it can be read again and is sound that way.
    pub(super) fn original(entry: &Entry) -> Option<Original> {
        if !entry.path.is_file() {
            return None;
        }
        let mut read = vec![entry.path.clone()];
        let scene = match &entry.origin {
            Origin::File => Scene::load_with(&entry.path, &Settings::default(), &mut read),
            Origin::Combination(sweep, index) => sweep.without_overrides(*index, &mut read),
            Origin::Pipe(_) | Origin::Sheet(_) => return None,
        };
        let scene = scene.ok()?;
        Some(Original {
            resolution: Resolution::new([scene.width(), scene.height()], Some(&scene.resolved)),
            saved: read.iter().filter_map(|path| store::modified(path)).max()?,
        })
    }

    /// The entries that loaded, each with its index.
    pub(super) fn sound(&self) -> impl Iterator<Item = (usize, &Outline)> + Clone {
        self.entries
            .iter()
            .enumerate()
            .filter_map(|(index, entry)| Some((index, entry.outline.as_ref().ok()?)))
    }

    /// A fault for each scene that would write the same file as an earlier one.
    pub fn clashes(&self) -> Vec<Diagnostic> {
        // Many file systems ignore letter case, and a batch should work on all of them.
        let key = |name: &Path| name.to_string_lossy().to_lowercase();
        let mut owners = BTreeMap::new();
        let mut clashes = Vec::new();
        for (index, outline) in self.sound() {
            let first = *owners.entry(key(&outline.name)).or_insert(index);
            clashes.extend((first != index).then_some((first, index, &outline.name)));
        }
        for (index, outline) in self.sound() {
            let is_numbered = outline
                .name
                .file_stem()
                .is_some_and(|stem| stem.as_encoded_bytes().iter().all(u8::is_ascii_digit));
            let folder = outline.name.parent().and_then(|folder| owners.get(&key(folder)));
            clashes
                .extend(folder.filter(|_| is_numbered).map(|owner| (*owner, index, &outline.name)));
        }
        let describe = |(first, second, name): (usize, usize, &PathBuf)| {
            let [first, second] = [first, second].map(|index| self.entries[index].path.display());
            Diagnostic::new(format!("{first} and {second} would both write {}", name.display()))
                .with_hint("rename one of them, or give it another `output.file`")
        };
        clashes.into_iter().map(describe).collect()
    }
}
