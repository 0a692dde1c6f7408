//! A scene's values from frame to frame, and the defaults that its keys start from.
//!
//! A key that only one keyframe sets moves there from the value that frame 0 would have without it.

use super::track::Tracks;
use crate::diagnostic::{Diagnostic, Span, quote};
use crate::fractal::Subject;
use crate::keys::parse::{Entry, Node, Table, Value};
use crate::keys::viewport::Viewport;
use crate::math::{Bounds, Decimal, Extended};
use crate::scene::{Picture, layers, still};

/// The keys that place the view. Each has a default that depends on the others.
const VIEW: [&str; 6] = [
    "viewport.center",
    "viewport.zoom",
    "viewport.height",
    "viewport.width",
    "viewport.x",
    "viewport.y",
];
const RANGES: [&str; 2] = ["viewport.x", "viewport.y"];
/// The keys that all frames share.
const FIXED: [&str; 3] = ["output.width", "output.height", "output.depth"];
/// The one numeric key that a scene cannot do without.
const REQUIRED: &str = "fractal.maps";

#[derive(Clone, Debug)]
pub struct Course {
    /// The scene without its `[animation]`.
    still: Table,
    pub tracks: Tracks,
    /// Frame 0's `[viewport]` in the scene's own form, which no conversion has rounded.
    first_viewport: Option<Entry>,
}

/// A course in which each key has the best starting value that is known.
#[derive(Clone, Debug)]
pub struct Started {
    pub course: Course,
    /// The keys that start from a figure's automatic framing or from a measured histogram.
    pub unmeasured: Vec<String>,
    /// One for each key that has nothing to start from.
    pub warnings: Vec<Diagnostic>,
}

impl Course {
    pub fn new(still: Table, tracks: Tracks) -> Self {
        Self { still, tracks, first_viewport: None }
    }

    /// The same course, with these values written in the scene.
    pub fn over(&self, values: &Table) -> Self {
        let mut course = self.clone();
        course.still.overlay(values.clone());
        course
    }

    /// A frame's values, as if no keyframe set the keys in `without`.
    pub fn tree(&self, frame: u32, without: &[String]) -> Table {
        let mut moving = self.tracks.at(frame, &self.still);
        // The table of a removed key stays, because that is what turns on lighting and axes.
        for path in without {
            moving.remove(path);
        }
        let mut tree = self.still.clone();
        tree.overlay(moving);
        if let Some(viewport) = self.first_viewport.as_ref().filter(|_| frame == 0) {
            tree.remove("viewport");
            tree.0.push(viewport.clone());
        }
        tree
    }

    /// Whether a key of the view starts from what the scene says in other keys.
    pub fn starts_from_own_view(&self) -> bool {
        self.tracks.without_start().iter().any(|path| VIEW.contains(&path.as_str()))
    }

    /// Starts each key that only one keyframe sets from its default.
    pub fn start(&self, name: &str) -> Started {
        let mut started =
            Started { course: self.clone(), unmeasured: Vec::new(), warnings: Vec::new() };
        let lone = self.tracks.without_start();
        if lone.is_empty() {
            return started;
        }
        let can_move = |path: &&String| !FIXED.contains(&path.as_str()) && *path != REQUIRED;
        let movable: Vec<_> = lone.iter().filter(can_move).cloned().collect();
        let tree = self.tree(0, &movable);
        // If this fails, the keys hold still, and the frames themselves report any real fault.
        let defaults = Defaults::of(&tree, name);
        let mut moved_view = Vec::new();
        for path in &lone {
            let (end, span) = self.tracks.last(path);
            let defaults = defaults.as_ref().filter(|_| movable.contains(path));
            let text = defaults.and_then(|defaults| text_node(defaults.get(path)?, span));
            if text.is_some_and(|node| started.course.tracks.start_colors(path, &node)) {
                continue;
            } else if let Some(numbers) =
                defaults.and_then(|defaults| defaults.numbers(path, end.len()))
            {
                started.course.tracks.start(path, numbers);
                moved_view.extend(VIEW.into_iter().find(|key| key == path));
            } else if defaults.is_some_and(|defaults| self.will_measure(path, defaults)) {
                started.unmeasured.push(path.clone());
            } else {
                started.warnings.push(holds_still(path).at(span));
            }
        }
        if let Some(Defaults { values, view: Some(view) }) = &defaults
            && !moved_view.is_empty()
        {
            started.course.keep_rest_of_view(&moved_view, view, values);
            // Only ranges can stretch the pixels, and a stretched first frame would be a flicker.
            let stretch = (view.spacing[0] / view.spacing[1]).to_f64();
            if (stretch - 1.0).abs() < 1e-9 {
                started.course.first_viewport = tree.entry("viewport").cloned();
            }
        }
        started
    }

    /// Whether the renderer measures this key's default before it draws the frames.
    fn will_measure(&self, path: &str, defaults: &Defaults) -> bool {
        if path == "coloring.quantiles" {
            return defaults.get("coloring.mode").and_then(toml::Value::as_str)
                == Some("histogram");
        }
        // One range can be fitted to the figure only while the other holds still.
        let is_moving_range =
            |range: &&str| self.tracks.contains(range) && defaults.get(range).is_some();
        VIEW.contains(&path) && defaults.view.is_none() && !RANGES.iter().any(is_moving_range)
    }

    /// A keyframe in another form replaces the scene's whole view. This puts back, in the
    /// keyframe's form, the part of the view that does not move.
    fn keep_rest_of_view(&mut self, moved: &[&str], view: &Viewport, values: &toml::Table) {
        let is_written = |path| lookup(values, path).is_some();
        match RANGES.iter().position(|range| moved.contains(range)) {
            None if RANGES.into_iter().any(is_written) => {
                let span = self.tracks.last(moved[0]).1.clone();
                let node = |value| Node { value, span: span.clone() };
                let center = view.center.clone().map(|part| node(Value::Computed(part)));
                let height = Value::Computed(Decimal::from_extended(view.height()));
                self.still.overlay(Table::with(VIEW[0], node(Value::Array(center.into()))));
                self.still.overlay(Table::with("viewport.height", node(height)));
            }
            Some(axis) if is_written(VIEW[0]) && !self.tracks.contains(RANGES[1 - axis]) => {
                let [along, across] = [axis, 1 - axis].map(|axis| f64::from(view.size[axis]));
                let share = Decimal::from_f64(across / along / 2.0);
                self.tracks.follow(RANGES[1 - axis], RANGES[axis], |edges| {
                    range(&view.center[1 - axis], &(&(&edges[1] - &edges[0]) * &share))
                });
            }
            _ => {}
        }
    }
}

fn holds_still(path: &str) -> Diagnostic {
    let (reason, hint) = match FIXED.contains(&path) {
        true => ("all frames have one size and depth", "move it from the keyframe to [output]"),
        false => (
            "only one keyframe sets it, and it has no fixed default to move from",
            "give it a value outside the keyframes, or in a keyframe at frame 0",
        ),
    };
    Diagnostic::new(format!("{} holds still: {reason}", quote(path))).with_hint(hint).about(path)
}

/// What frame 0 resolves to without the keys that need a start.
struct Defaults {
    values: toml::Table,
    /// It is unknown while it waits to be fitted to a figure.
    view: Option<Viewport>,
}

impl Defaults {
    fn of(tree: &Table, name: &str) -> Option<Self> {
        let scene = still::resolve(tree.clone(), name).ok()?;
        Some(Self { values: scene.resolved_keys().ok()?, view: known_view(scene.picture) })
    }

    fn get(&self, path: &str) -> Option<&toml::Value> {
        lookup(&self.values, path)
    }

    /// A key's default, as `count` numbers.
    fn numbers(&self, path: &str, count: usize) -> Option<Vec<Decimal>> {
        let last = count.max(2) - 1;
        let numbers = match (path, self.get(path).and_then(flatten)) {
            ("coloring.quantiles", Some(all)) => {
                (0..count).map(|index| all[index * (all.len() - 1) / last].clone()).collect()
            }
            (_, Some(numbers)) => numbers,
            // These stay out of the resolved scene while they have their default of zero.
            (_, None)
                if ["lighting.gloss", "coloring.filaments"]
                    .contains(&layers::split_path(path).1) =>
            {
                vec![Decimal::default()]
            }
            // Without `angles`, a tree's branches fan out evenly from `angle` to minus `angle`.
            ("fractal.angles", None) => {
                let angle = self.get("fractal.angle")?.as_float()?;
                let share = |index| 1.0 - 2.0 * index as f64 / last as f64;
                (0..count).map(|index| Decimal::from_f64(angle * share(index))).collect()
            }
            _ => view_as(self.view.as_ref()?, path)?,
        };
        (numbers.len() == count).then_some(numbers)
    }
}

fn lookup<'a>(values: &'a toml::Table, path: &str) -> Option<&'a toml::Value> {
    let (table, rest) = path.split_once('.')?;
    rest.split('.').try_fold(values.get(table)?, |value, step| match step.parse::<usize>() {
        Ok(index) => value.get(index),
        Err(_) => value.get(step),
    })
}

/// A resolved value as a node, if it holds nothing but text.
fn text_node(value: &toml::Value, span: &Span) -> Option<Node> {
    let value = match value {
        toml::Value::Array(items) => {
            Value::Array(items.iter().map(|item| text_node(item, span)).collect::<Option<_>>()?)
        }
        _ => Value::String(value.as_str()?.into()),
    };
    Some(Node { value, span: span.clone() })
}

/// The numbers in a resolved value, if it holds nothing else.
fn flatten(value: &toml::Value) -> Option<Vec<Decimal>> {
    Some(match value {
        toml::Value::Integer(whole) => vec![Decimal::new(*whole, 0)],
        toml::Value::Float(number) => vec![Decimal::from_f64(*number)],
        toml::Value::String(digits) => vec![digits.parse().ok()?],
        toml::Value::Array(items) => {
            items.iter().map(flatten).collect::<Option<Vec<_>>>()?.concat()
        }
        _ => return None,
    })
}

fn known_view(picture: Picture) -> Option<Viewport> {
    let framing = match picture.subject {
        Subject::Escape(escape) => return Some(escape.view.viewport),
        Subject::Points(points) => points.framing,
        Subject::Shapes(shapes) => shapes.framing,
    };
    (!framing.is_automatic()).then(|| framing.fit(Bounds::EMPTY))
}

/// The value with which one of the [`VIEW`] keys would give this view.
fn view_as(view: &Viewport, path: &str) -> Option<Vec<Decimal>> {
    let length = |axis: usize| view.spacing[axis] * f64::from(view.size[axis]).into();
    let edges =
        |axis| range(&view.center[axis], &Decimal::from_extended(length(axis) * 0.5.into()));
    Some(match path {
        "viewport.center" => view.center.to_vec(),
        "viewport.width" => vec![Decimal::from_extended(length(0))],
        "viewport.height" => vec![Decimal::from_extended(length(1))],
        "viewport.zoom" => vec![Decimal::from_extended(Extended::from(4.0) / length(1))],
        "viewport.x" => edges(0),
        "viewport.y" => edges(1),
        _ => return None,
    })
}

fn range(middle: &Decimal, half: &Decimal) -> Vec<Decimal> {
    vec![middle - half, middle + half]
}
