//! Shows a batch as it runs: bars on a terminal, and one line of text or JSON for each scene.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use fracscene::internal::sync::lock;
use fracscene::internal::{FramesDone, Observer, Report, Status, printable};
use fracscene::{Diagnostic, Progress};
use serde_json::json;

use super::arguments::Style;
use super::bars::Bars;
use super::console::{self, count, show};
use super::terminal;

pub struct Reporter {
    style: Style,
    bars: Option<Bars>,
    /// Held while a scene is printed, which keeps its warnings and its result together.
    printing: Mutex<()>,
    all_well: AtomicBool,
}

impl Reporter {
    pub fn new(style: Style, scenes: usize) -> Self {
        let has_bars = !style.quiet && scenes > 0 && terminal::can_show_bars();
        let bars = has_bars.then(|| Bars::new(scenes));
        Self { style, bars, printing: Mutex::default(), all_well: true.into() }
    }

    /// Clears the bars, and says whether every scene succeeded.
    pub fn finish(self) -> bool {
        self.all_well.into_inner()
    }

    fn print(&self, report: &Report) {
        let _printing = lock(&self.printing);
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
        if let Some(bars) = &self.bars {
            bars.update(scene, path, progress, share);
        }
    }

    fn shows_time_left(&self) -> bool {
        self.bars.is_some()
    }

    fn frames(&self, scene: usize, path: &Path, frames: FramesDone) {
        if let Some(bars) = &self.bars {
            bars.count_frames(scene, path, frames);
        }
    }

    fn finished(&self, scene: usize, report: Report) {
        self.all_well.fetch_and(report.status.is_success(), Ordering::Relaxed);
        if let Some(bars) = &self.bars {
            bars.close(scene);
        }
        self.print(&report);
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
        Status::Unlocked => "unlocked",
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
        (Status::Unlocked, _) => ": the lock lacks this scene; `lock --add` adds it".into(),
        (Status::Edited, _) => {
            format!(": the scene is not the one that was locked{}", pixels_after_edit(report))
        }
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

fn pixels_after_edit(report: &Report) -> String {
    match (report.pixels_changed, report.changed_frames.first()) {
        (None, _) => String::new(),
        (Some(false), _) => ", but its pixels are the same".into(),
        (Some(true), None) => ", and its pixels changed".into(),
        (Some(true), Some(first)) => {
            let frames = count(report.changed_frames.len(), "frame");
            format!(", and its pixels changed in {frames}, from frame {first}")
        }
    }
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
        "pixels_changed": report.pixels_changed,
        "changed_frames": report.changed_frames,
    });
    // JSON leaves some control characters as they are, and a file's name may hold them.
    let escape = |c: char| match printable(c.encode_utf8(&mut [0; 4])) {
        same if same.starts_with(c) => same,
        _ => format!("\\u{:04x}", u32::from(c)),
    };
    line.to_string().chars().map(escape).collect()
}
