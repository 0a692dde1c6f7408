//! `render`, `check` and `merge`.

use std::path::{Path, PathBuf};

use fracscene::internal::{
    self, Inputs, Observer, Options, Plan, Report, Settings, Shared, Status,
};

use super::arguments::{Check, Render};
use super::console::{self, Outcome, count, show};
use super::interrupt::{CANCEL, catch_interrupts, only_reading};
use super::reporter::Reporter;
use super::{cache, slips};

/// The scenes that a command line names, loaded.
pub struct Loaded {
    inputs: Inputs,
    pub plan: Plan,
}

impl Loaded {
    pub fn new(arguments: &[PathBuf], settings: &Settings, only_frames: bool) -> Self {
        let inputs = Inputs::new(arguments);
        let plan = only_reading(|| Plan::new(inputs.scenes.clone(), settings, only_frames));
        Self { plan, inputs }
    }

    /// The batch that `render` draws.
    pub fn to_render(arguments: &Render, settings: &Settings) -> Self {
        let mut batch = Self::new(&arguments.scenes.paths, settings, arguments.frames.is_some());
        if let Some(name) = &arguments.sheet {
            batch.plan.add_batch_sheet(name.clone());
        }
        batch
    }

    /// Prints what is wrong with the batch as a whole, and says whether two of its scenes clash.
    fn print_faults(&self) -> bool {
        let clashes = self.plan.clashes();
        self.inputs.faults.iter().chain(&clashes).for_each(console::error);
        self.inputs.left_out(|| self.plan.files.clone()).iter().for_each(console::warning);
        !clashes.is_empty()
    }
}

pub fn render(arguments: &Render) -> Outcome {
    catch_interrupts();
    let Render { scenes, out_dir, force, .. } = arguments;
    slips::warn_of_image_as_folder(out_dir);
    let batch = Loaded::to_render(arguments, &scenes.settings()?);
    draw(arguments, &batch, *force, &cache::shared(arguments))
}

pub fn draw(arguments: &Render, batch: &Loaded, force: bool, shared: &Shared) -> Outcome {
    let has_clashes = batch.print_faults();
    if has_clashes {
        return Ok(false);
    }
    let Render { out_dir, counts, frames, shard, run, .. } = arguments;
    let options = Options {
        folder: out_dir.clone(),
        force,
        counts: *counts,
        frames: frames.clone(),
        shard: *shard,
    };
    let reporter = Reporter::new(run.style, batch.plan.entries.len());
    shared.cache.start_batch();
    internal::render(&batch.plan, &options, shared, &CANCEL, &reporter)?;
    let all_well = reporter.finish() && batch.inputs.faults.is_empty();
    slips::explain_absent_scenes(&arguments.scenes.paths);
    Ok(all_well)
}

pub fn check(arguments: &Check) -> Outcome {
    let mut batch = Loaded::new(&arguments.scenes.paths, &arguments.scenes.settings()?, false);
    batch.plan.check_frames();
    batch.plan.check_tools();
    let has_clashes = batch.print_faults();
    let reporter = Reporter::new(arguments.style, 0);
    for (index, entry) in batch.plan.entries.into_iter().enumerate() {
        // The combinations of a sweep get lines of their own only if they have something to say.
        if !entry.is_first()
            && entry.outline.as_ref().is_ok_and(|outline| outline.warnings.is_empty())
        {
            continue;
        }
        let report = Report { scene: entry.path, ..Report::default() };
        let report = match entry.outline {
            Ok(outline) => Report {
                status: Status::Valid,
                size: Some(outline.size),
                warnings: outline.warnings,
                ..report
            },
            Err(error) => Report { status: Status::Failed, error: Some(error), ..report },
        };
        reporter.finished(index, report);
    }
    slips::explain_absent_scenes(&arguments.scenes.paths);
    Ok(reporter.finish() && batch.inputs.faults.is_empty() && !has_clashes)
}

pub fn merge(folder: &Path, quiet: bool) -> Outcome {
    catch_interrupts();
    let merged = internal::merge::merge(folder, &CANCEL)?;
    merged.warnings.iter().for_each(console::warning);
    merged.faults.iter().filter(|fault| !fault.is_cancelled()).for_each(console::error);
    let mut lines: String =
        merged.images.iter().map(|image| format!("merged {}\n", show(image))).collect();
    if merged.faults.is_empty() && merged.whole > 0 {
        lines += &format!("found {} whole\n", count(merged.whole, "image"));
    } else if merged.faults.is_empty() && lines.is_empty() {
        lines = format!("nothing to merge in {}\n", show(folder));
    }
    Ok((quiet || console::output(&lines)) && merged.faults.is_empty())
}
