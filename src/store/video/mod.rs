//! GIF, MP4 and WebM files.
//!
//! None of these can be continued from its middle. So every strip is also kept, without loss, in a
//! hidden draft: the spool. A run that was interrupted encodes the spool again and draws only the
//! rest. A GIF is always written from the spool, since its palette depends on all the frames.

mod ffmpeg;

use std::fs::File;
use std::io::{self, BufWriter};
use std::sync::atomic::{AtomicBool, Ordering};

use self::ffmpeg::Ffmpeg;
use super::kind::{FileKind, Request, Writer};
use super::part::{Label, PartFile, Shard};
use super::{Destination, Draft, Edition, cannot_write};
use crate::diagnostic::{Diagnostic, Result};
use crate::encode::gif::{self, Census, GifStream};
use crate::encode::png::Header;
use crate::encode::seal::{Container, Seal};
use crate::encode::{Deflated, decode};
use crate::render::{Product, Sink, Strip};
use crate::sample::Progress;
use crate::scene::Scene;

pub struct Video(pub Container);

impl FileKind for Video {
    fn extension(&self) -> &'static str {
        match self.0 {
            Container::Gif => "gif",
            Container::Mp4 => "mp4",
            Container::Webm => "webm",
        }
    }

    fn check(&self, scene: &Scene) -> Result<()> {
        let (size @ [width, height], name) = ([scene.width(), scene.height()], self.extension());
        let fps = scene.animation.as_ref().map_or(1.0, |animation| animation.fps);
        let is_gif = self.0 == Container::Gif;
        let max_side = if is_gif { gif::MAX_SIDE } else { ffmpeg::MAX_SIDE };
        let error = if width.max(height) > max_side {
            let message = format!("{width}x{height} is over the {name} limit of {max_side} a side");
            Diagnostic::new(message).with_hint("use a smaller size, or format = \"frames\"")
        } else if is_gif && fps > gif::MAX_FPS {
            Diagnostic::new(format!("a gif cannot play over {} frames a second", gif::MAX_FPS))
                .with_hint("lower `animation.fps`, or use format = \"mp4\"")
                .about("animation.fps")
        } else if !is_gif && size.iter().any(|side| side % 2 == 1) {
            let [even_width, even_height] = size.map(|side| side.next_multiple_of(2));
            let message = format!("{name} needs an even width and height, not {width}x{height}");
            Diagnostic::new(message)
                .with_hint(format!("use a size such as {even_width}x{even_height}"))
                .about(if width % 2 == 1 { "output.width" } else { "output.height" })
        } else {
            return Ok(());
        };
        Err(scene.locate(if error.key().is_some() { error } else { error.about("output") }))
    }

    fn check_tools(&self) -> Result<()> {
        if self.0 == Container::Gif { Ok(()) } else { ffmpeg::find().map(drop) }
    }

    fn open<'a>(&self, request: Request<'a, '_>) -> Result<Writer<'a>> {
        self.check_tools()?;
        let Request { destination, header, cancel, progress, .. } = request;
        let Destination { folder, name, original, .. } = &destination;
        let (shard, all) = (Shard { index: 1, count: 1 }, header.all_strips());
        let label = Label { shard, header: header.clone(), first_strip: Some(0), points: None };
        let draft = Draft::create(&folder.path, name)?;
        let encoder = match self.0 {
            Container::Gif => Encoder::Gif(Census::default()),
            container => Encoder::Ffmpeg(Ffmpeg::start(container, header, &draft)?),
        };
        let file = PartFile::open(
            folder,
            name.with_added_extension("spool"),
            &label,
            Box::new(0..all),
            *original,
        )?;
        let kept = file.kept;
        let spool = Spool { file, header: header.clone(), cancel, progress };
        let mut video = VideoFile { container: self.0, encoder, spool, draft, destination };
        video.spool.replay(kept, &mut |pixels| video.encoder.take(pixels, header))?;
        Ok(Writer {
            sink: Box::new(video),
            product: Product::DeflatedWithPixels,
            strips: kept..all,
        })
    }

    fn finished_edition(&self, file: &File) -> Option<Edition> {
        Seal::read(file).map(Edition::from)
    }

    fn read_scene(&self, file: &File) -> io::Result<Option<String>> {
        Ok(Seal::read(file).and_then(|seal| seal.scene))
    }
}

/// What takes the pixels as they come.
enum Encoder {
    Gif(Census),
    Ffmpeg(Ffmpeg),
}

impl Encoder {
    fn take(&mut self, pixels: Vec<u8>, header: &Header) -> Result<()> {
        match self {
            Self::Gif(census) => census.add(&pixels, 3 + usize::from(header.has_alpha)),
            Self::Ffmpeg(ffmpeg) => ffmpeg.write(pixels)?,
        }
        Ok(())
    }
}

/// The strips that have been drawn.
struct Spool<'a> {
    file: PartFile<'a>,
    header: Header,
    cancel: &'a AtomicBool,
    progress: Box<dyn Fn(Progress) + Send + 'a>,
}

impl Spool<'_> {
    /// Hands the pixels of the first `strips` strips to `take`.
    fn replay(&self, strips: u64, take: &mut dyn FnMut(Vec<u8>) -> Result<()>) -> Result<()> {
        let mut done = 0;
        self.file.read_back(strips, &mut |strip| {
            if self.cancel.load(Ordering::Relaxed) {
                return Err(Diagnostic::cancelled());
            }
            (self.progress)(Progress { stage: "encoding", done, total: strips });
            done += 1;
            take(self.eight_bit(self.decode(&strip)?))
        })
    }

    fn decode(&self, strip: &Deflated) -> Result<Vec<u8>> {
        decode::pixels(&self.header, strip)
            .map_err(|error| Diagnostic::new(format!("a frame cannot be read back: {error}")))
    }

    /// All three formats have 8 bits in a channel.
    fn eight_bit(&self, pixels: Vec<u8>) -> Vec<u8> {
        let round = |pair: &[u8; 2]| ((u32::from(u16::from_be_bytes(*pair)) + 128) / 257) as u8;
        if self.header.depth == 8 {
            pixels
        } else {
            pixels.as_chunks().0.iter().map(round).collect()
        }
    }
}

struct VideoFile<'a> {
    container: Container,
    /// It comes before the draft, so that ffmpeg has ended when that is removed.
    encoder: Encoder,
    spool: Spool<'a>,
    draft: Draft,
    destination: Destination<'a>,
}

impl Sink for VideoFile<'_> {
    fn accept(&mut self, mut strip: Strip) -> Result<()> {
        let pixels = match &strip.deflated {
            Some(deflated) if strip.pixels.is_empty() => self.spool.decode(deflated)?,
            _ => std::mem::take(&mut strip.pixels),
        };
        self.spool.file.accept(strip)?;
        self.encoder.take(self.spool.eight_bit(pixels), &self.spool.header)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let Self { container, encoder, spool, mut draft, destination } = *self;
        let (header, path) = (&spool.header, destination.path());
        let failed = |error: io::Error| cannot_write(&path, &error);
        match encoder {
            Encoder::Gif(census) => {
                let file = BufWriter::new(draft.handle().map_err(failed)?);
                let mut stream = GifStream::new(file, header, &census).map_err(failed)?;
                spool.replay(header.all_strips(), &mut |pixels| {
                    stream.push(&pixels).map_err(failed)
                })?;
                stream.finish().map_err(failed)?;
            }
            Encoder::Ffmpeg(ffmpeg) => {
                ffmpeg.finish(spool.cancel)?;
                if draft.handle().and_then(|file| file.metadata()).map_err(failed)?.len() == 0 {
                    return Err(ffmpeg::failure("it wrote nothing"));
                }
            }
        }
        let Header { fingerprint, size, scene, .. } = header.clone();
        let seal = Seal { fingerprint, size, scene };
        draft.handle().and_then(|file| seal.append(&file, container)).map_err(failed)?;
        // The spool is about to be removed, so the file must outlast a power cut.
        draft.always_sync();
        draft.close()?;
        destination.make_room(&Edition::of(header), None)?;
        draft.commit()?;
        spool.file.discard()
    }
}
