//! Progress bars: one for each running scene, and one for the batch.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use fracscene::Progress;
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use super::console::show;

/// The steps of a bar.
const STEPS: f64 = 1000.0;

pub struct Bars {
    all: MultiProgress,
    batch: ProgressBar,
    scenes: usize,
    finished: usize,
    /// Each running scene's bar, its stage, and its share done.
    running: BTreeMap<usize, (ProgressBar, &'static str, f64)>,
}

fn bar(length: f64) -> ProgressBar {
    let width = console::Term::stderr().size().1;
    let name = (width / 3).min(36);
    let template = match width {
        ..60 => format!("{{prefix:{name}!}} {{wide_bar}} {{percent:>3}}% {{eta:>3}}"),
        _ => format!(
            "{{prefix:{name}!}} {{wide_bar:.cyan/dim}} {{percent:>3}}% {{eta:>3}} left {{msg:15!}}"
        ),
    };
    let style =
        ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::with_draw_target(Some(length as u64), indicatif::ProgressDrawTarget::hidden())
        .with_style(style.progress_chars("━╸─"))
}

impl Bars {
    pub fn new(scenes: usize) -> Self {
        let all = MultiProgress::new();
        let batch = bar(scenes as f64 * STEPS);
        let batch = if scenes > 1 { all.add(batch) } else { batch };
        Self { all, batch, scenes, finished: 0, running: BTreeMap::new() }
    }

    pub fn update(&mut self, scene: usize, path: &Path, progress: Progress, share: f64) {
        let (bar, stage, done) = self.running.entry(scene).or_insert_with(|| {
            let name = show(path.file_name().map_or(path, Path::new));
            let bar = self
                .all
                .insert_from_back(usize::from(self.scenes > 1), bar(STEPS).with_prefix(name));
            bar.enable_steady_tick(Duration::from_millis(500));
            (bar, "", 0.0)
        });
        // Once a scene has begun to draw, its later frames' stages do not take over its bar.
        let is_preparing = share == 0.0 && progress.stage != "drawing";
        let name = if is_preparing { progress.stage } else { "" };
        if std::mem::replace(stage, name) != name {
            bar.reset();
            bar.set_message(name);
        }
        *done = share;
        let shown =
            if is_preparing { progress.done as f64 / progress.total.max(1) as f64 } else { share };
        bar.set_position((shown * STEPS) as u64);
        self.update_batch();
    }

    /// Hides the bars while `print` runs.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.all.suspend(print);
    }

    pub fn close(&mut self, scene: usize) {
        if let Some((bar, ..)) = self.running.remove(&scene) {
            bar.finish_and_clear();
            self.all.remove(&bar);
        }
        self.finished += 1;
        self.update_batch();
    }

    fn update_batch(&self) {
        let done =
            self.finished as f64 + self.running.values().map(|(.., share)| share).sum::<f64>();
        self.batch.set_prefix(format!("{}/{} scenes", self.finished, self.scenes));
        self.batch.set_position((done * STEPS) as u64);
    }
}

impl Drop for Bars {
    fn drop(&mut self) {
        self.batch.finish_and_clear();
    }
}
