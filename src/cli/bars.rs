//! Progress bars: one for each running scene, and one for the batch.
//!
//! `indicatif` only estimates the time left. Its templates cannot drop parts of a narrow line to keep
//! the name whole, and its drawing does not allow for Ctrl-C or a pipe as [`terminal`] does.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use console::{Alignment, measure_text_width, pad_str, style};
use fracscene::Progress;
use fracscene::internal::FramesDone;
use fracscene::internal::sync::lock;
use indicatif::{HumanDuration, ProgressBar};

use super::console::show;
use super::terminal;

/// The steps in which the time left is estimated.
const STEPS: f64 = 100_000.0;
const REDRAW: Duration = Duration::from_millis(100);
/// A track of fewer columns than this is left out.
const MIN_TRACK: usize = 5;

/// The bars of one batch. They are on the screen until this is dropped.
pub struct Bars {
    batch: Arc<Mutex<Batch>>,
    /// Dropping it ends the thread that redraws.
    _keep_drawing: Sender<()>,
}

struct Batch {
    whole: Bar,
    scenes: usize,
    finished: usize,
    running: BTreeMap<usize, Bar>,
    is_over: bool,
}

struct Bar {
    name: String,
    /// What comes before the drawing, while it lasts.
    stage: &'static str,
    /// How much of the stage is done, and how much of the scene, from 0 to 1.
    stage_share: f64,
    share: f64,
    /// An animation counts its frames, and knows better than the clock how long is left.
    frames: Option<FramesDone>,
    /// It is never drawn, and only estimates the time left.
    clock: ProgressBar,
}

impl Bar {
    fn new(name: String) -> Self {
        let clock = ProgressBar::hidden();
        clock.set_length(STEPS as u64);
        Self { name, stage: "", stage_share: 0.0, share: 0.0, frames: None, clock }
    }

    fn advance(&mut self, stage_share: f64) {
        self.stage_share = stage_share.clamp(0.0, 1.0);
        self.clock.set_position((self.stage_share * STEPS) as u64);
    }

    /// The name takes the columns that it needs, and the other parts give way: first the track,
    /// then the stage and the time left. `longest_name` lines up the bars.
    fn line(&self, longest_name: usize, columns: usize) -> String {
        let percent = format!(" {:>3}%", (self.stage_share * 100.0) as u32);
        let frames = self.frames.filter(|_| self.stage.is_empty());
        let time = match frames {
            Some(frames) => frames.time_left,
            None => (self.clock.position() > 0).then(|| self.clock.eta()),
        };
        let time = time.map_or("?".into(), |time| format!("{:#}", HumanDuration(time)));
        let time = format!(" {time:>3} left");
        let stage = match frames {
            Some(FramesDone { done, total, .. }) => format!(", {done}/{total} frames"),
            None if self.stage.is_empty() => String::new(),
            None => format!(" {}", self.stage),
        };
        let name_width = longest_name.min(columns.saturating_sub(percent.len()));
        let mut facts = String::new();
        for fact in [percent, time, stage] {
            if name_width + facts.len() + fact.len() > columns {
                break;
            }
            facts += &fact;
        }
        let track = match columns.saturating_sub(name_width + facts.len() + 1) {
            ..MIN_TRACK => String::new(),
            length => {
                let done = (self.stage_share * length as f64) as usize;
                let filled = style("━".repeat(done)).cyan().for_stderr();
                format!(" {filled}{}", style("─".repeat(length - done)).dim().for_stderr())
            }
        };
        let name = shorten(&self.name, name_width);
        format!("{}{track}{facts}", pad_str(&name, name_width, Alignment::Left, None))
    }
}

/// A name in at most `columns`. It loses its middle, since the names of a series differ at the end.
fn shorten(name: &str, columns: usize) -> String {
    if measure_text_width(name) <= columns {
        return name.into();
    } else if columns == 0 {
        return String::new();
    }
    let cuts = || name.char_indices().map(|(at, _)| at);
    let start = cuts().rfind(|at| measure_text_width(&name[..*at]) <= (columns - 1) / 2);
    let start = &name[..start.unwrap_or(0)];
    let rest = columns - 1 - measure_text_width(start);
    let end = cuts().find(|at| measure_text_width(&name[*at..]) <= rest);
    format!("{start}…{}", &name[end.unwrap_or(name.len())..])
}

impl Batch {
    fn bar(&mut self, scene: usize, path: &Path) -> &mut Bar {
        let name = || show(path.file_name().map_or(path, Path::new));
        self.running.entry(scene).or_insert_with(|| Bar::new(name()))
    }

    fn draw(&mut self) {
        let done = self.finished as f64 + self.running.values().map(|bar| bar.share).sum::<f64>();
        self.whole.name = format!("{}/{} scenes", self.finished, self.scenes);
        self.whole.advance(done / self.scenes.max(1) as f64);
        let [columns, lines] = terminal::room();
        let whole = (self.scenes > 1).then_some(&self.whole);
        let scenes = self.running.values().take(lines.saturating_sub(whole.iter().len()));
        let bars: Vec<_> = scenes.chain(whole).filter(|_| !self.is_over).collect();
        let longest_name = bars.iter().map(|bar| measure_text_width(&bar.name)).max().unwrap_or(0);
        terminal::show_bars(bars.iter().map(|bar| bar.line(longest_name, columns)).collect());
    }
}

impl Bars {
    pub fn new(scenes: usize) -> Self {
        let (whole, running) = (Bar::new(String::new()), BTreeMap::new());
        let batch =
            Arc::new(Mutex::new(Batch { whole, scenes, finished: 0, running, is_over: false }));
        let (keep_drawing, dropped) = mpsc::channel();
        let drawn = batch.clone();
        // If no thread can be had, the work goes on without moving bars.
        let _ = std::thread::Builder::new().spawn(move || {
            while dropped.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                lock(&drawn).draw();
            }
        });
        Self { batch, _keep_drawing: keep_drawing }
    }

    pub fn update(&self, scene: usize, path: &Path, progress: Progress, share: f64) {
        let mut batch = lock(&self.batch);
        let bar = batch.bar(scene, path);
        let counted =
            bar.frames.map(|frames| f64::from(frames.done) / f64::from(frames.total.max(1)));
        let share = counted.unwrap_or(share);
        // Once a scene has begun to draw, its later frames' stages do not take over its bar.
        let is_preparing =
            progress.stage == "encoding" || share == 0.0 && progress.stage != "drawing";
        let stage = if is_preparing { progress.stage } else { "" };
        if std::mem::replace(&mut bar.stage, stage) != stage {
            bar.clock.reset();
        }
        bar.share = share;
        let prepared = progress.done as f64 / progress.total.max(1) as f64;
        bar.advance(if is_preparing { prepared } else { share });
    }

    pub fn count_frames(&self, scene: usize, path: &Path, frames: FramesDone) {
        lock(&self.batch).bar(scene, path).frames = Some(frames);
    }

    pub fn close(&self, scene: usize) {
        let mut batch = lock(&self.batch);
        batch.running.remove(&scene);
        batch.finished += 1;
    }
}

impl Drop for Bars {
    fn drop(&mut self) {
        let mut batch = lock(&self.batch);
        batch.is_over = true;
        batch.draw();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_fits_its_line_and_shows_the_whole_name_whenever_that_fits() {
        let long = "seahorse-valley-at-dusk-for-the-winter-exhibition-print-07.toml";
        for name in ["a.toml", long, "海馬の谷の夕暮れ-冬の展覧会のための版画-07.toml"]
        {
            for (columns, stage) in (0..140).flat_map(|columns| [(columns, ""), (columns, "orbit")])
            {
                let mut bar = Bar { stage, ..Bar::new(name.into()) };
                bar.advance(0.5);
                let line = bar.line(measure_text_width(name), columns);
                assert!(measure_text_width(&line) <= columns, "{columns}: {line}");
                assert_eq!(line.contains(name), measure_text_width(name) + 5 <= columns, "{line}");
                assert!(columns < 24 || line.contains(&name[name.len() - 6..]), "{line}");
                assert!(columns < 5 || line.contains(" 50%"), "{line}");
            }
        }
    }
}
