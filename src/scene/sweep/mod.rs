//! The `[sweep]` table. Each combination of its values is a scene of its own: the same file, loaded
//! with those values as if `--set` had given them.

mod axis;
mod names;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::axis::Axis;
use super::{Scene, Settings};
use crate::diagnostic::{Diagnostic, Result, Text};
use crate::keys::parse::{self, Entry, Table};

pub const MAX_COMBINATIONS: usize = 10_000;

/// Stands for the table in the schema. Its keys are the paths of other keys, so serde never reads it.
#[derive(Deserialize, Serialize)]
pub struct SweepKeys {}

#[derive(Debug)]
pub struct Sweep {
    pub has_sheet: bool,
    /// The last one changes fastest from one combination to the next.
    axes: Vec<Axis>,
    /// What the scene was loaded from.
    text: Arc<Text>,
    path: Option<PathBuf>,
    settings: Settings,
}

/// Loads a scene that has this `[sweep]`. It stands for its first combination.
pub(super) fn load(
    table: &Entry,
    text: &Arc<Text>,
    path: Option<&Path>,
    settings: &Settings,
    read: &mut Vec<PathBuf>,
) -> Result<Scene> {
    let Some(mut keys) = table.node.as_table().cloned() else {
        return Err(Diagnostic::new("`sweep` must be a table")
            .with_hint("write a line [sweep], and below it: \"fractal.power\" = [2, 3, 4]")
            .at(&table.node.span));
    };
    let sheet = keys.remove("sheet").map(|entry| parse::deserialize(&entry.node, "sweep.sheet"));
    let mut axes = axis::read_all(&keys)?;
    if axes.is_empty() {
        return Err(Diagnostic::new("the sweep has no keys")
            .with_hint("add one, as in \"fractal.power\" = [2, 3, 4]")
            .at(&table.name_span));
    }
    // A setting has the last word, as it has over keyframes.
    for axis in &mut axes {
        if let Some(setting) = settings.table().entry(&axis.path) {
            axis.values = vec![setting.node.clone()];
        }
    }
    let combinations: f64 = axes.iter().map(|axis| axis.values.len() as f64).product();
    if combinations > MAX_COMBINATIONS as f64 {
        let message = format!(
            "the sweep has {combinations} combinations, over the limit of {MAX_COMBINATIONS}"
        );
        return Err(Diagnostic::new(message).with_hint("use fewer values").at(&table.name_span));
    }
    let mut sweep = Sweep {
        has_sheet: sheet.transpose()?.unwrap_or(false),
        axes,
        text: text.clone(),
        path: path.map(Into::into),
        settings: settings.clone(),
    };
    sweep.round_ranges();
    names::give(&mut sweep.axes);
    let first = sweep.combination(0, read)?;
    // Trying each value once finds nearly every fault, and reports it once.
    let mut stride = 1;
    for axis in sweep.axes.iter().rev() {
        for value in 1..axis.values.len() {
            sweep.combination(value * stride, read)?;
        }
        stride *= axis.values.len();
    }
    Ok(Scene { sweep: Some(Arc::new(sweep)), ..first })
}

impl Sweep {
    pub fn count(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// How many values the fastest key has, if there are others. They make a row of the sheet.
    pub fn row_length(&self) -> Option<usize> {
        let mut lengths = self.axes.iter().map(|axis| axis.values.len()).filter(|count| *count > 1);
        lengths.next().and(lengths.next_back())
    }

    /// Loads one combination, and adds to `read` every file that it tried to read.
    pub fn combination(&self, index: usize, read: &mut Vec<PathBuf>) -> Result<Scene> {
        self.load(index, self.settings.clone(), read)
    }

    /// The same, as the files have it, without `--set` or `--size`.
    pub fn without_overrides(&self, index: usize, read: &mut Vec<PathBuf>) -> Result<Scene> {
        self.load(index, Settings::default(), read)
    }

    fn load(&self, index: usize, mut settings: Settings, read: &mut Vec<PathBuf>) -> Result<Scene> {
        for (axis, value) in self.values(index) {
            settings.add(Table::with(&axis.path, axis.values[value].clone()));
        }
        let path = self.path.as_deref();
        let (mut tree, warnings) = super::files::assemble(&self.text, path, &settings, read)?;
        tree.remove("sweep");
        Scene::from_tree(tree, warnings, &self.text.name, path, &settings)
    }

    /// A combination's file name without its extension, such as `power=3_offset=0.25`.
    pub fn name(&self, index: usize) -> String {
        names::of_combination(self.values(index), index)
    }

    /// A line for each key, such as `power = 3`.
    pub fn label(&self, index: usize) -> Vec<String> {
        let line = |(axis, value): (&Axis, usize)| {
            format!("{} = {}", axis.short_path, names::shown(&axis.values[value]))
        };
        self.values(index).map(line).collect()
    }

    /// Each axis, with the place of its value in a combination.
    fn values(&self, index: usize) -> impl Iterator<Item = (&Axis, usize)> {
        let mut stride = self.count();
        self.axes.iter().map(move |axis| {
            stride /= axis.values.len();
            (axis, index / stride % axis.values.len())
        })
    }

    /// Rounds the range of each key that takes whole numbers, so that names show the values used.
    fn round_ranges(&mut self) {
        let mut stride = 1;
        for index in (0..self.axes.len()).rev() {
            if let Some(value) = self.axes[index].first_fraction()
                && let Err(error) = self.combination(value * stride, &mut Vec::new())
                && error.message().ends_with("must be a whole number")
            {
                self.axes[index].round();
            }
            stride *= self.axes[index].values.len();
        }
    }
}
