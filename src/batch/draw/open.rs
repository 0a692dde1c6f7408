//! Opens the file that a job writes: a whole image, or one shard's part of it.

use super::{JobMaker, Target};
use crate::batch::points;
use crate::batch::report::Status;
use crate::batch::shard::Deal;
use crate::diagnostic::{Diagnostic, Result};
use crate::encode::png::Header;
use crate::fractal::Subject;
use crate::render::{self, Frames, Job, Product, Sink};
use crate::sample::Progress;
use crate::scene::Scene;
use crate::store::kind::{Request, Writer};
use crate::store::part::{Label, PartFile, PartReader, Shard};
use crate::store::{self, Destination, ImageFile};

/// A file that is open for writing, and the strips that it still needs.
struct Opened<'a> {
    sink: Box<dyn Sink + 'a>,
    product: Product,
    strips: Box<dyn Iterator<Item = u64> + Send>,
    /// How many strips it needs, and how many it has from an earlier run.
    needed: u64,
    kept: u64,
    /// The scene's status once they are written.
    status: Status,
}

impl JobMaker<'_> {
    /// The job that draws all of `frames` into one file.
    pub(super) fn job<'a>(&'a self, frames: Frames, target: Target<'a>) -> Result<Option<Job<'a>>> {
        let scene = frames.scene();
        let has_counts = scene.animation.is_none()
            && target.kind.extension() == "png"
            && matches!(scene.picture.subject, Subject::Escape(_));
        if self.options.counts && !has_counts {
            let warning = Diagnostic::new(
                "--counts needs an escape-time still or frame in a PNG, so no .npy is written",
            );
            target.ledger.warn(scene.locate(warning));
        }
        let (header, counts) = (store::header(scene), self.options.counts && has_counts);
        let per_frame = u64::from(header.strips);
        let opened = match self.split(&target) {
            Some((deal, shard)) if deal.is_by_points => {
                return self.count_points(&target, scene, header, shard).map(|()| None);
            }
            Some((deal, shard)) => self.open_part(&target, header, deal, shard)?,
            None => self.open_image(&target, scene, &header, counts)?,
        };
        let Some(Opened { sink, product, strips, needed, kept, status }) = opened else {
            return Ok(None);
        };
        let Target { frame, ledger, .. } = target;
        ledger.edit(|report| report.resumed += kept);
        let is_animated = scene.animation.is_some();
        if is_animated {
            let [total, done] = [kept + needed, kept].map(|strips| (strips / per_frame) as u32);
            ledger.expect_frames(total, done);
            // A shard's frames are spread over the whole animation.
            let first = u64::from(done) * u64::from(frames.count()) / u64::from(total.max(1));
            self.measure(&ledger, |context| {
                ledger.forecast(&frames, first as u32..frames.count(), context);
                Ok(())
            })?;
        }
        let listener = ledger.clone();
        let progress = Box::new(move |progress: Progress| {
            if is_animated && progress.stage == Progress::DRAWING {
                listener.reach_frame(((kept % per_frame + progress.done) / per_frame) as u32);
            }
            listener.progress(progress);
        });
        Ok(Some(Job {
            strips: needed,
            paintings: render::paintings(frames, strips),
            product,
            sink,
            progress,
            done: Box::new(move |outcome| ledger.record(status, frame, outcome)),
        }))
    }

    pub(super) fn destination<'a>(&'a self, target: &Target<'a>) -> Destination<'a> {
        let ledger = target.ledger.clone();
        Destination {
            folder: &self.folder,
            name: target.name.clone(),
            is_frame: target.frame.is_some(),
            original: target.original,
            warn: Box::new(move |warning| ledger.warn(warning)),
        }
    }

    /// Opens a whole image, unless a preview had only set it aside. Then that is recorded.
    fn open_image<'a>(
        &'a self,
        target: &Target<'a>,
        scene: &Scene,
        header: &Header,
        counts: bool,
    ) -> Result<Option<Opened<'a>>> {
        let (destination, ledger) = (self.destination(target), target.ledger.clone());
        let (status, all) = (Status::Rendered, header.all_strips());
        let Writer { sink, product, strips } = if counts {
            let sink = Box::new(ImageFile::create(destination, header)?.with_counts()?);
            Writer { sink, product: Product::DeflatedWithCounts, strips: 0..all }
        } else if !self.options.force && destination.bring_back(&header.fingerprint)? {
            ledger.edit(|report| report.resumed += all);
            ledger.record(status, target.frame, Ok(Vec::new()));
            return Ok(None);
        } else {
            let (scene, cancel) = (Some(scene), self.cancel);
            let progress = Box::new(move |progress| ledger.progress(progress));
            target.kind.open(Request { destination, header, scene, cancel, progress })?
        };
        let (kept, needed) = (strips.start, strips.end - strips.start);
        Ok(Some(Opened { sink, product, strips: Box::new(strips), needed, kept, status }))
    }

    /// Writes this shard's share of an image's points, on all the threads, and records that.
    fn count_points(
        &self,
        target: &Target,
        scene: &Scene,
        header: Header,
        shard: Shard,
    ) -> Result<()> {
        self.measure(&target.ledger, |context| {
            let (counter, dealt) = points::share(scene, shard, context)?;
            let tiles = dealt.tiles();
            let label = Label { shard, header, first_strip: None, points: Some(dealt) };
            if let Some(file) = self.part_file(target, &label, 0..tiles)? {
                target.ledger.edit(|report| report.resumed += file.kept);
                points::write(&counter, file, tiles, context)?;
                target.ledger.record(Status::Part, None, Ok(Vec::new()));
            }
            Ok(())
        })
    }

    /// Opens a part that is to hold these strips, unless it does already. Then that is recorded.
    fn part_file(
        &self,
        target: &Target,
        label: &Label,
        strips: impl Iterator<Item = u64> + Clone + Send + 'static,
    ) -> Result<Option<PartFile<'_>>> {
        let name = label.shard.part_of(&target.name);
        if let Some(warning) = label.make_room(&self.folder.path.join(&name), target.original)? {
            target.ledger.warn(warning);
        }
        let is_whole = |mut part: PartReader| {
            part.label == *label
                && strips.clone().all(|strip| part.read(strip).is_some())
                && part.places(0).is_some()
        };
        if !self.options.force
            && PartReader::open(&self.folder.path.join(&name)).is_some_and(is_whole)
        {
            target.ledger.record(Status::Part, target.frame, Ok(Vec::new()));
            return Ok(None);
        }
        PartFile::open(&self.folder, name, label, Box::new(strips), target.original).map(Some)
    }

    /// Opens this shard's strips of an image, unless they are done already.
    fn open_part(
        &self,
        target: &Target,
        header: Header,
        deal: Deal,
        shard: Shard,
    ) -> Result<Option<Opened<'_>>> {
        let (status, strips) = (Status::Part, deal.strips(shard, header.all_strips()));
        let label = Label { shard, header, first_strip: strips.clone().next(), points: None };
        let Some(file) = self.part_file(target, &label, strips.clone())? else { return Ok(None) };
        let (kept, sink) = (file.kept, Box::new(file));
        let needed = strips.clone().count() as u64 - kept;
        Ok(Some(Opened {
            sink,
            product: Product::Deflated,
            strips: Box::new(strips.skip(kept as usize)),
            needed,
            kept,
            status,
        }))
    }
}
