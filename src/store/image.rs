//! An image on disk: whether it is up to date, and the sink that writes it or goes on with it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use super::{Destination, Draft, Edition, cannot_write, kind};
use crate::diagnostic::{Diagnostic, Result, is_unprintable};
use crate::encode::npy;
use crate::encode::png::{Header, Kept, PngStream};
use crate::hash::sha256;
use crate::keys::output::FileFormat;
use crate::render::{Sink, Strip, strip_count};
use crate::scene::Scene;

/// Names the bytes that this build writes for a scene.
pub fn fingerprint(scene: &Scene) -> String {
    let format = match scene.picture.canvas.format {
        FileFormat::Png => "",
        other => other.extension(),
    };
    sha256(&format!("{}{format}\n{}", crate::BUILD, scene.meaning()))
}

/// A still's header, or an animation's as one APNG.
pub fn header(scene: &Scene) -> Header {
    let canvas = &scene.picture.canvas;
    let timing = |fps: f64| {
        let scale =
            if fps.fract() == 0.0 { 1.0 } else { (65535.0 / fps.max(1.0)).floor().min(1000.0) };
        [scale as u16, (fps * scale).round() as u16]
    };
    Header {
        size: [canvas.width, canvas.height],
        depth: canvas.depth,
        has_alpha: canvas.has_alpha,
        pixels_per_meter: canvas.print.map(|print| print.pixels_per_meter()),
        strips: strip_count(canvas),
        animation: scene
            .animation
            .as_ref()
            .map(|animation| (animation.frames, timing(animation.fps))),
        scene: canvas.embed_scene.then(|| scene.embedded()),
        fingerprint: fingerprint(scene),
    }
}

/// Refuses an animation that is too long to be one APNG.
pub fn check_apng(scene: &Scene) -> Result<()> {
    if header(scene).can_be_numbered() {
        return Ok(());
    }
    let error = Diagnostic::new("an APNG cannot hold this many frames of this size")
        .about("animation.frames")
        .with_hint("use fewer or smaller frames, or write each as a file with format = \"frames\"");
    Err(scene.locate(error))
}

/// The fingerprint of the image at `path`, if it is complete.
pub fn finished_fingerprint(path: &Path) -> Option<String> {
    let file = open_plain_file(path)?;
    kind::of_file(path, &file).finished_fingerprint(&file)
}

/// The edition of the image at `path`, if it is complete.
pub fn finished_edition(path: &Path) -> Option<Edition> {
    let file = open_plain_file(path)?;
    kind::of_file(path, &file).finished_edition(&file)
}

fn open_plain_file(path: &Path) -> Option<File> {
    // Opening a named pipe would wait for ever.
    path.is_file().then(|| File::open(path).ok())?
}

pub fn is_up_to_date(path: &Path, fingerprint: &str) -> bool {
    finished_fingerprint(path).is_some_and(|found| found == fingerprint)
}

/// The scene that an image was drawn from, as TOML.
pub fn extract(path: &Path) -> Result<String> {
    let error = match File::open(path).and_then(|file| kind::of_file(path, &file).read_scene(&file)) {
        Ok(Some(scene)) => return Ok(scene.replace(|c| c != '\n' && is_unprintable(c), "\u{fffd}")),
        Ok(None) => Diagnostic::new("the image carries no scene").with_hint(
            "another program made or saved it, it is damaged, or its scene set `output.embed_scene = false`",
        ),
        Err(error) => Diagnostic::new(format!("cannot read the image: {error}")),
    };
    Err(error.in_file(path.display()))
}

/// Leaves out the first bytes written to it, as the file has them already.
struct Skipping<W> {
    skip: usize,
    inner: W,
}

impl<W: Write> Write for Skipping<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let skipped = self.skip.min(bytes.len());
        self.skip -= skipped;
        if skipped > 0 { Ok(skipped) } else { self.inner.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

type Stream = PngStream<Skipping<BufWriter<Arc<File>>>>;

pub struct ImageFile<'a> {
    /// It comes before the draft, so that it has written its last bytes when that is dropped.
    stream: Stream,
    draft: Draft,
    counts: Option<Draft>,
    destination: Destination<'a>,
    edition: Edition,
    /// The strips that an earlier run finished.
    pub kept: u64,
}

impl<'a> ImageFile<'a> {
    /// Starts an image, or goes on from the draft that an earlier run left of a still.
    pub fn resume(destination: Destination<'a>, header: &Header) -> Result<Self> {
        if header.animation.is_some() {
            return Self::create(destination, header);
        }
        let start = header.to_bytes().map_err(|error| cannot_write(&destination.path(), &error))?;
        let draft = Draft::resume(destination.folder, &destination.name, &start)?;
        let kept =
            draft.earlier(&start).map(|mut rest| Kept::scan(&mut rest, header, start.len() as u64));
        Self::start(destination, header, draft, kept.map(|kept| (kept, start.len())))
    }

    /// Starts an image afresh.
    pub fn create(destination: Destination<'a>, header: &Header) -> Result<Self> {
        let draft = Draft::create(&destination.folder.path, &destination.name)?;
        Self::start(destination, header, draft, None)
    }

    /// Writes a `.npy` beside an image that was started afresh.
    pub fn with_counts(mut self) -> Result<Self> {
        let Destination { folder, name, .. } = &self.destination;
        let mut draft = Draft::create(&folder.path, &name.with_extension("npy"))?;
        let [width, height] = self.edition.resolution.size;
        let written =
            draft.handle().and_then(|mut file| npy::write_header(&mut file, width, height));
        written.map_err(|error| draft.fail(&error))?;
        self.counts = Some(draft);
        Ok(self)
    }

    /// Makes the image reach the disk before it gets its name, however quickly it is written.
    pub fn always_synced(mut self) -> Self {
        self.draft.always_sync();
        self
    }

    /// `earlier` is what the draft holds already, with the length of its header.
    fn start(
        destination: Destination<'a>,
        header: &Header,
        mut draft: Draft,
        earlier: Option<(Kept, usize)>,
    ) -> Result<Self> {
        let (kept, skip) = earlier.unzip();
        let stream = draft.keep(kept.map_or(0, |kept| kept.length)).and_then(|()| {
            // The buffer is small, so that a killed run loses little.
            let inner = BufWriter::with_capacity(1024, draft.handle()?);
            PngStream::new(Skipping { skip: skip.unwrap_or(0), inner }, header)
        });
        let mut stream = stream.map_err(|error| draft.fail(&error))?;
        kept.inspect(|kept| stream.resume(kept));
        let (edition, kept) = (Edition::of(header), kept.map_or(0, |kept| kept.strips));
        Ok(Self { stream, draft, counts: None, destination, edition, kept })
    }
}

impl Sink for ImageFile<'_> {
    fn accept(&mut self, strip: Strip) -> Result<()> {
        if let Some(deflated) = &strip.deflated {
            self.stream.push(deflated).map_err(|error| self.draft.fail(&error))?;
        }
        if let Some((draft, counts)) = self.counts.as_mut().zip(strip.counts) {
            let written = draft.handle().and_then(|mut file| npy::write_counts(&mut file, &counts));
            written.map_err(|error| draft.fail(&error))?;
        }
        self.draft.tend();
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let Self { stream, mut draft, mut counts, destination, edition, .. } = *self;
        // No old file is touched until both new ones are known to be sound.
        stream.finish().map_err(|error| draft.fail(&error))?;
        draft.close()?;
        counts.as_mut().map_or(Ok(()), Draft::close)?;
        destination.make_room(&edition, counts.as_ref().map(Draft::path).as_deref())?;
        let took_long = draft.is_precious();
        counts.map_or(Ok(()), Draft::commit)?;
        draft.commit()?;
        destination.folder.clear_drafts(&destination.name, &|old| {
            let written = old.metadata().and_then(|metadata| metadata.modified()).ok();
            edition.makes_obsolete(Edition::read(old), written, destination.original, took_long)
        });
        Ok(())
    }
}
