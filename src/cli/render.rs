//! `render`, `check` and `merge`.

use std::path::Path;

use fracscene::Diagnostic;
use fracscene::internal::{self, Observer, Options, Plan, Report, Shared, Status};

use super::arguments::{Check, Render, Scenes};
use super::console::{self, count, show};
use super::reporter::Reporter;
use super::{CANCEL, Outcome, catch_interrupts, watch};

/// Loads the scenes, and gives a fault for each argument that names none.
pub fn plan(scenes: &Scenes, only_frames: bool) -> Result<(Plan, Vec<Diagnostic>), Diagnostic> {
    let (paths, faults) = internal::expand(&scenes.paths);
    Ok((Plan::new(paths, &scenes.settings()?, only_frames), faults))
}

pub fn render(arguments: &Render) -> Outcome {
    catch_interrupts();
    let shared = arguments.run.shared();
    match arguments.watch {
        true => watch::watch(arguments, &shared),
        false => draw(
            arguments,
            plan(&arguments.scenes, arguments.frames.is_some())?,
            arguments.force,
            &shared,
        ),
    }
}

pub fn draw(
    arguments: &Render,
    (plan, faults): (Plan, Vec<Diagnostic>),
    force: bool,
    shared: &Shared,
) -> Outcome {
    let clashes = plan.clashes();
    faults.iter().chain(&clashes).for_each(console::error);
    if !clashes.is_empty() {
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
    let reporter = Reporter::new(run.style, plan.entries.len());
    internal::render(&plan, &options, shared, &CANCEL, &reporter)?;
    Ok(reporter.finish() && faults.is_empty())
}

pub fn check(arguments: &Check) -> Outcome {
    let (plan, mut faults) = plan(&arguments.scenes, false)?;
    faults.extend(plan.clashes());
    faults.iter().for_each(console::error);
    let reporter = Reporter::new(arguments.style, 0);
    for (index, entry) in plan.entries.into_iter().enumerate() {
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
    Ok(reporter.finish() && faults.is_empty())
}

pub fn merge(folder: &Path, quiet: bool) -> Outcome {
    catch_interrupts();
    let merged = internal::merge::merge(folder, &CANCEL)?;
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
