//! Renders a batch into a folder, skipping what is up to date.

mod open;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use super::plan::{Entry, Origin, Outline, Plan, frame_path};
use super::report::{Ledger, Observer, Status};
use super::shard::{self, Content, Deal, FrameDigests, Manifest, Promise};
use super::sheet::Sheet;
use crate::diagnostic::{Diagnostic, Result};
use crate::render::{self, Frames, Opener, Openers};
use crate::sample::{Context, Progress, Shared};
use crate::store::kind::Kind;
use crate::store::part::{self, Shard};
use crate::store::{self, Draft, Original, OutputFolder, Resolution};
use crate::sync::lock;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub folder: PathBuf,
    /// Draws images that are up to date too.
    pub force: bool,
    pub counts: bool,
    pub frames: Option<RangeInclusive<u32>>,
    pub shard: Option<Shard>,
}

/// Renders the plan, which must have no clashes. Each scene's outcome goes to the observer.
pub fn render(
    plan: &Plan,
    options: &Options,
    shared: &Shared,
    cancel: &AtomicBool,
    observer: &dyn Observer,
) -> Result<()> {
    let forced =
        options.force.then(|| Shared { cache: shared.cache.write_only(), ..shared.clone() });
    let shared = forced.as_ref().unwrap_or(shared);
    let deals = options
        .shard
        .map(|shard| shard::deal(plan, shard.count, !options.counts))
        .unwrap_or_default();
    let manifest = Manifest { release: crate::BUILD.into(), ..Manifest::default() }.into();
    let folder = OutputFolder::open(&options.folder);
    let maker = JobMaker { plan, options, shared, cancel, observer, folder, deals, manifest };
    let entries = plan.entries.iter().enumerate().take_while(|_| !cancel.load(Ordering::Relaxed));
    let is_sheet = |(_, entry): &(usize, &Entry)| matches!(entry.origin, Origin::Sheet(_));
    let scenes = entries.clone().filter(|entry| !is_sheet(entry));
    let openers = scenes.flat_map(|(index, entry)| maker.jobs(index, entry));
    render::run_opening(Box::new(openers), shared, cancel);
    // A sheet needs no job here, since it runs its tiles on all the threads by itself.
    entries.filter(is_sheet).for_each(|(index, entry)| drop(maker.jobs(index, entry)));
    if cancel.load(Ordering::Relaxed) {
        return Ok(());
    }
    // A shard does not sweep, as another shard that was interrupted may yet go on from its draft.
    let Some(shard) = options.shard else {
        store::sweep(&options.folder);
        return Ok(());
    };
    let name = shard::manifest_name(plan, options.frames.as_ref(), shard);
    Draft::save(&options.folder, &name, &part::seal(&*lock(&maker.manifest)))
}

/// Turns a plan's scenes into jobs, one at a time as the threads ask for them.
struct JobMaker<'a> {
    plan: &'a Plan,
    options: &'a Options,
    shared: &'a Shared,
    cancel: &'a AtomicBool,
    observer: &'a dyn Observer,
    folder: OutputFolder,
    deals: BTreeMap<usize, Deal>,
    /// It is filled in only by a shard.
    manifest: Mutex<Manifest>,
}

/// One image file of a scene.
#[derive(Clone)]
struct Target<'a> {
    name: PathBuf,
    kind: Kind,
    frame: Option<u32>,
    deal: Option<Deal>,
    original: Option<Original>,
    ledger: Arc<Ledger<'a>>,
}

impl JobMaker<'_> {
    fn jobs<'a>(&'a self, index: usize, entry: &'a Entry) -> Openers<'a> {
        let ledger = Ledger::new(index, &entry.path, self.observer);
        let jobs = entry.outline.as_ref().map_err(Clone::clone).and_then(|outline| {
            ledger.edit(|report| {
                report.output = Some(self.options.folder.join(&outline.name));
                report.size = Some(outline.size);
                report.warnings = outline.warnings.clone();
            });
            let target = Target {
                name: outline.name.clone(),
                kind: outline.kind,
                frame: None,
                deal: self.deals.get(&index).copied(),
                original: None,
                ledger: ledger.clone(),
            };
            match outline.frame_files() {
                Some(frames) => self.frame_jobs(entry, frames, target),
                None => self.image_jobs(entry, outline, target),
            }
        });
        jobs.unwrap_or_else(|error| {
            ledger.fail(error);
            Box::new(std::iter::empty())
        })
    }

    fn image_jobs<'a>(
        &'a self,
        entry: &Entry,
        outline: &Outline,
        mut target: Target<'a>,
    ) -> Result<Openers<'a>> {
        let path = self.folder.path.join(&target.name);
        if let Some((deal, shard)) = target.deal.zip(self.options.shard) {
            // `merge` weighs a split image against the file in its place, and a whole one against
            // any parts from an earlier deal.
            if deal.part_unit.is_some() || shard.part_of(&path).exists() {
                target.original = Plan::original(entry);
            }
            let (name, mut manifest) = (shard::slashed(&target.name), lock(&self.manifest));
            manifest.originals.extend(target.original.map(|original| (name.clone(), original)));
            let content = Content::Image { fingerprint: outline.fingerprint.clone() };
            manifest.outputs.insert(name, Promise { deal, content });
        }
        if !self.is_needed(&target, &outline.fingerprint) {
            return Ok(Box::new(std::iter::empty()));
        }
        if let Origin::Sheet(sheet) = &entry.origin {
            self.write_sheet(sheet, target)?;
            return Ok(Box::new(std::iter::empty()));
        }
        // The scene is read once more only if there is earlier work to weigh it against.
        if self.folder.has_drafts_of(&target.name)
            || outline.animation.is_some()
            || store::finished_fingerprint(&path).is_some_and(|old| old != outline.fingerprint)
        {
            target.original = target.original.or_else(|| Plan::original(entry));
        }
        let scene = self.plan.load(entry)?;
        if self.split(&target).is_none() {
            target.kind.check_tools().map_err(|error| scene.locate(error))?;
        }
        let is_by_points = self.split(&target).is_some_and(|(deal, _)| deal.is_by_points);
        let open = self.opener(target, move |context| match scene.animation {
            Some(_) => Frames::new(&scene, context),
            // A still's file starts with its scene, so its colours are fitted before that is opened.
            None => Frames::new(&scene, context)?.alone(0, context),
        });
        if is_by_points {
            // Counting takes all the threads and much memory, so no other scene may begin meanwhile.
            open();
            return Ok(Box::new(std::iter::empty()));
        }
        Ok(Box::new(std::iter::once(open)))
    }

    /// What opens one file's job. `measure` gives its frames, and may have to probe a view for that.
    fn opener<'a>(
        &'a self,
        target: Target<'a>,
        measure: impl FnOnce(&Context) -> Result<Frames> + Send + 'a,
    ) -> Opener<'a> {
        Box::new(move || {
            let ledger = target.ledger.clone();
            let job = self.measure(&ledger, measure).and_then(|frames| self.job(frames, target));
            job.map_err(|error| ledger.fail(error)).ok().flatten()
        })
    }

    fn write_sheet(&self, sheet: &Sheet, mut target: Target) -> Result<()> {
        // A sheet is never a preview: it replaces an earlier one of any size.
        let resolution = Resolution::new(sheet.size(), None);
        target.original = Some(Original { resolution, saved: SystemTime::now() });
        let load = |entry: usize| self.plan.load(&self.plan.entries[entry]);
        self.measure(&target.ledger, |context| {
            sheet.write(self.destination(&target), &load, context)
        })?;
        target.ledger.record(Status::Rendered, None, Ok(Vec::new()));
        Ok(())
    }

    /// `whole` is the folder of frames.
    fn frame_jobs<'a>(
        &'a self,
        entry: &Entry,
        count: u32,
        whole: Target<'a>,
    ) -> Result<Openers<'a>> {
        let ledger = whole.ledger.clone();
        let wanted = self.options.frames.clone().unwrap_or(0..=count - 1);
        let wanted = *wanted.start()..count.min(wanted.end().saturating_add(1));
        if wanted.is_empty() {
            let message =
                format!("--frames starts at {}, and the last frame is {}", wanted.start, count - 1);
            return Err(Diagnostic::new(message).in_file(entry.path.display()));
        }
        let stale =
            self.options.folder.join(frame_path(&whole.name, count, whole.kind.extension()));
        if stale.exists() {
            let warning = Diagnostic::new(format!("{} is past the last frame", stale.display()))
                .with_hint("remove the frames of the longer run before you make a video");
            ledger.warn(warning);
        }
        let is_own =
            |frame: &u32| whole.deal.map(|deal| deal.owner((*frame).into())) == self.options.shard;
        ledger.expect(wanted.len() as u32);
        ledger.expect_frames(wanted.clone().filter(is_own).count() as u32, 0);
        let name = shard::slashed(&whole.name);
        if let Some(deal) = whole.deal {
            let content = Content::Frames {
                range: wanted.clone(),
                extension: whole.kind.extension().into(),
                digests: FrameDigests::default(),
            };
            lock(&self.manifest).outputs.insert(name.clone(), Promise { deal, content });
        }
        let scene = self.plan.load(entry)?;
        let frames = self.measure(&ledger, |context| Frames::new(&scene, context))?;
        let whole = Target { original: Plan::original(entry), ..whole };
        let end = wanted.end;
        let job = move |frame| {
            if ledger.has_failed() || self.cancel.load(Ordering::Relaxed) {
                return None;
            }
            let target = Target {
                name: frame_path(&whole.name, frame, whole.kind.extension()),
                frame: Some(frame),
                ..whole.clone()
            };
            let still = frames.unfitted(frame).map_err(|error| ledger.fail(error)).ok()?;
            let (fingerprint, frames) = (store::fingerprint(&still), frames.clone());
            self.promise_frame(&name, frame, &fingerprint);
            if !self.is_needed(&target, &fingerprint) {
                return None;
            }
            let progress = &|progress| ledger.progress(progress);
            ledger.forecast(&frames, frame..end, &self.context(progress));
            Some(self.opener(target, move |context| frames.alone(frame, context)))
        };
        Ok(Box::new(wanted.filter_map(job)))
    }

    /// Does work that comes before a scene's strips, with its progress shown.
    fn measure<T>(&self, ledger: &Ledger, work: impl FnOnce(&Context) -> Result<T>) -> Result<T> {
        work(&self.context(&|progress| ledger.progress(progress)))
    }

    fn context<'a>(&'a self, progress: &'a (dyn Fn(Progress) + Sync)) -> Context<'a> {
        Context { shared: self.shared, cancel: self.cancel, progress }
    }

    /// Adds the next frame of the animation `name` to a shard's manifest.
    fn promise_frame(&self, name: &str, frame: u32, fingerprint: &str) {
        if let Some(Promise { deal, content: Content::Frames { digests, .. } }) =
            lock(&self.manifest).outputs.get_mut(name)
        {
            digests.add(deal.owner(frame.into()), fingerprint);
        }
    }

    /// The deal and this run's place in it, if the image is drawn in parts.
    fn split(&self, target: &Target) -> Option<(Deal, Shard)> {
        target.deal.filter(|deal| deal.part_unit.is_some()).zip(self.options.shard)
    }

    /// Whether this run has to draw any of an image. If not, that is recorded.
    fn is_needed(&self, target: &Target, fingerprint: &str) -> bool {
        let Options { folder, force, counts, shard, .. } = self.options;
        let owner = target.deal.map(|deal| deal.owner(target.frame.unwrap_or(0).into()));
        let status = if owner != *shard && self.split(target).is_none() {
            Status::Elsewhere
        } else if !force && !counts && store::is_up_to_date(&folder.join(&target.name), fingerprint)
        {
            Status::UpToDate
        } else {
            return true;
        };
        target.ledger.record(status, target.frame, Ok(Vec::new()));
        false
    }
}
