//! Shows a batch as it runs: bars on a terminal, and one line of text or JSON for each scene.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use fracscene::internal::{Observer, Report, Status, printable};
use fracscene::{Diagnostic, Progress};
use serde_json::json;

use super::arguments::Style;
use super::bars::Bars;
use super::console::{self, count, show};

pub struct Reporter {
    style: Style,
    bars: Option<Mutex<Bars>>,
    all_well: AtomicBool,
}

impl Reporter {
    pub fn new(style: Style, scenes: usize) -> Self {
        let has_bars = !style.quiet && std::io::stderr().is_terminal();
        Self { style, bars: has_bars.then(|| Bars::new(scenes).into()), all_well: true.into() }
    }

    /// Clears the bars, and says whether every scene succeeded.
    pub fn finish(self) -> bool {
        self.all_well.into_inner()
    }

    fn bars(&self) -> Option<MutexGuard<'_, Bars>> {
        self.bars.as_ref().map(|bars| bars.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn print(&self, report: &Report) {
        report.warnings.iter().for_each(console::warning);
        report.error.iter().for_each(console::error);
        let line = match report.status {
            Status::Cancelled => return,
            _ if self.style.json => to_json(report),
            Status::Failed => return,
            status if self.style.quiet && status.is_success() => return,
            _ => to_text(report),
        };
        self.all_well.fetch_and(console::output(&(line + "\n")), Ordering::Relaxed);
    }
}

impl Observer for Reporter {
    fn progress(&self, scene: usize, path: &Path, progress: Progress, share: f64) {
        if let Some(mut bars) = self.bars() {
            bars.update(scene, path, progress, share);
        }
    }

    fn finished(&self, scene: usize, report: Report) {
        self.all_well.fetch_and(report.status.is_success(), Ordering::Relaxed);
        match self.bars() {
            Some(mut bars) => {
                bars.close(scene);
                bars.suspend(|| self.print(&report));
            }
            None => self.print(&report),
        }
    }
}

fn word(status: Status) -> &'static str {
    match status {
        Status::Elsewhere => "other-shard",
        Status::Valid => "ok",
        Status::UpToDate => "skipped",
        Status::Rendered => "rendered",
        Status::Part => "part",
        Status::Locked => "locked",
        Status::Verified => "verified",
        Status::Missing => "missing",
        Status::Edited => "edited",
        Status::Different => "different",
        Status::Cancelled | Status::Failed => "failed",
    }
}

fn to_text(report: &Report) -> String {
    let (scene, output) =
        (show(&report.scene), report.output.as_deref().map(show).unwrap_or_default());
    let [width, height] = report.size.unwrap_or_default();
    let mut facts = vec![format!("{width}x{height}")];
    facts.extend((!report.frames.is_empty()).then(|| count(report.frames.len(), "frame")));
    facts.extend(
        (report.resumed > 0)
            .then(|| format!("resumed after {}", count(report.resumed as usize, "strip"))),
    );
    facts.push(format!("{:.2} s", report.time.as_secs_f64()));
    let detail = match (report.status, report.frames.first()) {
        (Status::Rendered | Status::Part, _) => format!(" -> {output} ({})", facts.join(", ")),
        (Status::UpToDate, _) => format!(": {output} is up to date"),
        (Status::Missing, _) => ": the scene file is gone".into(),
        (Status::Edited, _) => ": the scene is not the one that was locked".into(),
        (Status::Different, None) => ": the same scene now draws different pixels".into(),
        (Status::Different, Some(first)) => {
            format!(
                ": the same scene now draws different pixels in {}, from frame {first}",
                count(report.frames.len(), "frame")
            )
        }
        _ => String::new(),
    };
    format!("{} {scene}{detail}", word(report.status))
}

fn to_json(report: &Report) -> String {
    let diagnostic = |diagnostic: &Diagnostic| json!({ "message": diagnostic.message(), "hint": diagnostic.hint(), "file": diagnostic.file(), "line": diagnostic.line() });
    let line = json!({
        "scene": report.scene.to_string_lossy(),
        "status": word(report.status),
        "output": report.output.as_ref().map(|path| path.to_string_lossy()),
        "width": report.size.map(|size| size[0]),
        "height": report.size.map(|size| size[1]),
        "frames": report.frames,
        "resumed_strips": report.resumed,
        "seconds": report.time.as_millis() as f64 / 1000.0,
        "warnings": report.warnings.iter().map(diagnostic).collect::<Vec<_>>(),
        "error": report.error.as_ref().map(diagnostic),
    });
    // JSON leaves some control characters as they are, and a file's name may hold them.
    let escape = |c: char| match printable(c.encode_utf8(&mut [0; 4])) {
        same if same.starts_with(c) => same,
        _ => format!("\\u{:04x}", u32::from(c)),
    };
    line.to_string().chars().map(escape).collect()
}
