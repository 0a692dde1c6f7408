//! The kinds of output file. A batch knows a file format only through [`FileKind`].
//!
//! To add a format, implement that trait, list it in [`KINDS`], and let [`of_scene`] choose it.
//! `docs/architecture.md` names the other places that a new format needs.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use super::export::{Exr, Svg};
use super::video::Video;
use super::{Destination, Edition, ImageFile, check_apng};
use crate::diagnostic::Result;
use crate::encode::png::{self, Header};
use crate::encode::seal::Container;
use crate::keys::output::FileFormat;
use crate::render::{Product, Sink};
use crate::sample::Progress;
use crate::scene::Scene;
use crate::scene::animation::Format;

pub type Kind = &'static dyn FileKind;

pub const PNG: Kind = &Png;
const GIF: Kind = &Video(Container::Gif);
const MP4: Kind = &Video(Container::Mp4);
const WEBM: Kind = &Video(Container::Webm);
const KINDS: [Kind; 6] = [PNG, &Svg, &Exr, GIF, MP4, WEBM];

/// The kind of file that a scene asks for.
pub fn of_scene(scene: &Scene) -> Kind {
    match scene.animation.as_ref().map(|animation| animation.format) {
        Some(Format::Gif) => GIF,
        Some(Format::Mp4) => MP4,
        Some(Format::Webm) => WEBM,
        Some(Format::Frames | Format::Apng) | None => of_still(scene),
    }
}

/// The kind of file that a still, or each of a scene's frames, is written as.
pub fn of_still(scene: &Scene) -> Kind {
    match scene.picture.canvas.format {
        FileFormat::Png => PNG,
        FileFormat::Svg => &Svg,
        FileFormat::Exr => &Exr,
    }
}

/// The kind that a file's name stands for. A name that no other kind has is taken for a PNG's.
pub fn of_path(path: &Path) -> Kind {
    let extension = path.extension().unwrap_or_default();
    KINDS.into_iter().find(|kind| extension.eq_ignore_ascii_case(kind.extension())).unwrap_or(PNG)
}

/// The kind of a file that exists. The library writes a PNG under whatever name it is given, so a
/// PNG is known by its first bytes.
pub fn of_file(path: &Path, mut file: &File) -> Kind {
    let (named, mut start) = (of_path(path), [0; 4]);
    // A pipe cannot be rewound, so nothing is read from it.
    if named.extension() == PNG.extension() || file.rewind().is_err() {
        return named;
    }
    let is_png = file.read_exact(&mut start).is_ok() && start == *b"\x89PNG";
    if file.rewind().is_ok() && is_png { PNG } else { named }
}

pub trait FileKind: Sync {
    /// Without its dot.
    fn extension(&self) -> &'static str;

    /// Refuses a scene that no file of this kind can hold.
    fn check(&self, scene: &Scene) -> Result<()>;

    /// Fails if this machine lacks a program that writing the file needs.
    fn check_tools(&self) -> Result<()> {
        Ok(())
    }

    /// Whether the file can be made from compressed strips alone. Only then may shards split it.
    fn joins_parts(&self) -> bool {
        true
    }

    /// Starts a file, or goes on from what an earlier run left of it.
    fn open<'a>(&self, request: Request<'a, '_>) -> Result<Writer<'a>>;

    /// Which edition a file is, if fracscene wrote it and it is still complete.
    fn finished_edition(&self, file: &File) -> Option<Edition>;

    /// The fingerprint of that edition. A kind may have a quicker way to find it.
    fn finished_fingerprint(&self, file: &File) -> Option<String> {
        Some(self.finished_edition(file)?.fingerprint)
    }

    /// Whether a file is known to be ours and to have lost bytes, so that it may be replaced.
    fn is_damaged(&self, _file: &File) -> bool {
        false
    }

    /// The scene that a file carries, if it has one.
    fn read_scene(&self, file: &File) -> io::Result<Option<String>>;
}

/// What a file is opened with.
pub struct Request<'a, 'b> {
    pub destination: Destination<'a>,
    pub header: &'b Header,
    /// The scene that is drawn. `merge`, which joins the strips of shards, has none.
    pub scene: Option<&'b Scene>,
    /// For long work that the file does by itself, such as encoding.
    pub cancel: &'a AtomicBool,
    pub progress: Box<dyn Fn(Progress) + Send + 'a>,
}

/// A file that is open for writing.
pub struct Writer<'a> {
    pub sink: Box<dyn Sink + 'a>,
    /// What the sink needs of each strip.
    pub product: Product,
    /// The strips that it still needs, counted across the frames. An earlier run drew those before
    /// them. A file that is not made of pixels needs none, and is written when its sink is finished.
    pub strips: Range<u64>,
}

/// A still, or an APNG.
struct Png;

impl FileKind for Png {
    fn extension(&self) -> &'static str {
        "png"
    }

    fn check(&self, scene: &Scene) -> Result<()> {
        check_apng(scene)
    }

    fn open<'a>(&self, request: Request<'a, '_>) -> Result<Writer<'a>> {
        let Request { destination, header, scene, .. } = request;
        let file = match scene {
            Some(_) => ImageFile::resume(destination, header)?,
            // The parts are about to be removed, so the image must outlast a power cut.
            None => ImageFile::create(destination, header)?.always_synced(),
        };
        let strips = file.kept..header.all_strips();
        Ok(Writer { sink: Box::new(file), product: Product::Deflated, strips })
    }

    fn finished_edition(&self, file: &File) -> Option<Edition> {
        Edition::read(file).filter(|_| png::has_its_length(file))
    }

    fn finished_fingerprint(&self, file: &File) -> Option<String> {
        png::read_stamp(file).filter(|_| png::has_its_length(file)).map(|stamp| stamp.fingerprint)
    }

    fn is_damaged(&self, file: &File) -> bool {
        png::is_damaged(file)
    }

    fn read_scene(&self, file: &File) -> io::Result<Option<String>> {
        png::read_scene(file)
    }
}
