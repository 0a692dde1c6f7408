//! The kinds of still that other programs take further: SVG and OpenEXR.
//!
//! Each is written whole by one run. It is not resumed, and no deal splits it among shards.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::ops::Range;
use std::sync::Arc;

use super::kind::{FileKind, Request, Writer};
use super::{Destination, Draft, Edition};
use crate::compose::Drawing;
use crate::diagnostic::{Diagnostic, Result};
use crate::encode::exr::{self, ExrStream, Layout};
use crate::encode::png::Header;
use crate::encode::svg;
use crate::render::{Product, Sink, Strip};
use crate::scene::Scene;

pub struct Svg;

impl FileKind for Svg {
    fn extension(&self) -> &'static str {
        "svg"
    }

    fn check(&self, scene: &Scene) -> Result<()> {
        Drawing::check(&scene.picture).map_err(|error| scene.locate(error))
    }

    fn joins_parts(&self) -> bool {
        false
    }

    fn open<'a>(&self, request: Request<'a, '_>) -> Result<Writer<'a>> {
        open(request, Product::Svg, 0..1, |mut file, scene, header| {
            let head = svg::head(header, &scene.picture.canvas, scene.title().as_deref());
            file.write_all(head.as_bytes())?;
            let mut crc = crc32fast::Hasher::new();
            crc.update(head.as_bytes());
            Ok(SvgStream { file, crc })
        })
    }

    fn finished_edition(&self, mut file: &File) -> Option<Edition> {
        file.rewind().ok()?;
        svg::read_seal(file).map(Edition::from)
    }

    fn is_damaged(&self, mut file: &File) -> bool {
        file.rewind().is_ok() && svg::is_damaged(file)
    }

    fn read_scene(&self, file: &File) -> io::Result<Option<String>> {
        svg::read_scene(file)
    }
}

pub struct Exr;

impl FileKind for Exr {
    fn extension(&self) -> &'static str {
        "exr"
    }

    fn check(&self, _: &Scene) -> Result<()> {
        Ok(())
    }

    fn joins_parts(&self) -> bool {
        false
    }

    fn open<'a>(&self, request: Request<'a, '_>) -> Result<Writer<'a>> {
        let strips = 0..request.header.strips.into();
        open(request, Product::ExrChunks, strips, |file, scene, header| {
            ExrStream::new(file, Layout::new(&scene.picture), header)
        })
    }

    fn finished_edition(&self, mut file: &File) -> Option<Edition> {
        file.rewind().ok()?;
        exr::read_seal(file).map(Edition::from)
    }

    fn read_scene(&self, file: &File) -> io::Result<Option<String>> {
        exr::read_scene(file)
    }
}

/// A file's format, which is given the bytes of each strip.
trait Stream: Send {
    fn push(&mut self, bytes: &[u8]) -> io::Result<()>;

    fn finish(self) -> io::Result<()>;
}

struct SvgStream {
    file: Arc<File>,
    crc: crc32fast::Hasher,
}

impl Stream for SvgStream {
    fn push(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.crc.update(bytes);
        self.file.write_all(bytes)
    }

    fn finish(mut self) -> io::Result<()> {
        self.file.write_all(svg::last_line(self.crc.finalize()).as_bytes())
    }
}

impl Stream for ExrStream<Arc<File>> {
    fn push(&mut self, bytes: &[u8]) -> io::Result<()> {
        Self::push(self, bytes)
    }

    fn finish(self) -> io::Result<()> {
        Self::finish(self)
    }
}

fn open<'a, S: Stream + 'a>(
    Request { destination, header, scene, .. }: Request<'a, '_>,
    product: Product,
    strips: Range<u64>,
    start: impl FnOnce(Arc<File>, &Scene, &Header) -> io::Result<S>,
) -> Result<Writer<'a>> {
    let Some(scene) = scene.filter(|scene| scene.animation.is_none()) else {
        let error = Diagnostic::new("an SVG or an EXR holds one still picture");
        return Err(error.with_hint("write each of an animation's frames to a file of its own"));
    };
    let mut draft = Draft::create(&destination.folder.path, &destination.name)?;
    let stream = draft.handle().and_then(|file| start(file, scene, header));
    let stream = stream.map_err(|error| draft.fail(&error))?;
    let sink = Box::new(Export { stream, draft, destination, edition: Edition::of(header) });
    Ok(Writer { sink, product, strips })
}

struct Export<'a, S> {
    /// It comes before the draft, so that it has let go of the file when that is dropped.
    stream: S,
    draft: Draft,
    destination: Destination<'a>,
    edition: Edition,
}

impl<S: Stream> Sink for Export<'_, S> {
    fn accept(&mut self, strip: Strip) -> Result<()> {
        self.stream.push(&strip.pixels).map_err(|error| self.draft.fail(&error))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let Self { stream, mut draft, destination, edition } = *self;
        stream.finish().map_err(|error| draft.fail(&error))?;
        draft.close()?;
        destination.make_room(&edition, None)?;
        draft.commit()?;
        // No run can go on from an earlier draft, so none is worth keeping.
        destination.folder.clear_drafts(&destination.name, &|_| true);
        Ok(())
    }
}
