//! Samples a [`Rule`] on the formula machine.

use super::{Channel, Context, EscapeTime, Method, RawSamples, Rule, Sampler, Statistic, Watcher};
use crate::diagnostic::Result;
use crate::formula::{self, Names, Orbit, Samples, Scratch, Source, Wanted};
use crate::keys::viewport::{Projection, Viewport};
use crate::sync::{Once, Pool};

/// The `start` and `step` of the watcher for [`Channel::Nearest`]. Zero is where many orbits start,
/// so it tells nothing.
const NEAREST: [&str; 2] = [
    "now = if norm(z) > 0 { min(norm(z), 1e100) } else { 1e100 }",
    "if norm(z) > 0 { now = min(now, norm(z)) }",
];

impl EscapeTime for Rule {
    fn limit(&self) -> u64 {
        self.limit
    }

    fn sampler(
        &self,
        viewport: &Viewport,
        channels: &[Channel],
        watchers: &[Watcher],
    ) -> Box<dyn Sampler> {
        Box::new(RuleSampler::new(self.clone(), viewport, channels, watchers))
    }

    fn rule(&self) -> Rule {
        self.clone()
    }

    /// This leaves 16 numbers across a pixel. Near the origin there are more, but a formula soon
    /// adds the pixel to something that is not so small.
    fn finest_pixel_for_rule(&self, reach: f64) -> f64 {
        reach.max(1.0) / (1_u64 << 48) as f64
    }

    fn advice(&self) -> &'static str {
        match self.method {
            Method::Formula { .. } => {
                "move the viewport, or check that `start` lets z move and that `until` can hold"
            }
            _ => "zoom out or move the viewport",
        }
    }
}

/// Takes points of the image to the plane, in `f64`.
#[derive(Clone, Copy)]
pub struct Placement {
    center: [f64; 2],
    projection: Projection,
}

impl Placement {
    pub fn new(viewport: &Viewport) -> Self {
        let center = [0, 1].map(|axis| viewport.center[axis].to_f64());
        Self { center, projection: viewport.projection(0) }
    }

    /// One part of each point's place. The arithmetic is that of the built-in types.
    fn part<const AXIS: usize>(self, [across, down]: [&[f64]; 2]) -> impl Iterator<Item = f64> {
        let place = move |(x, y): (&f64, &f64)| {
            self.center[AXIS] + self.projection.to_offset([*x, *y])[AXIS]
        };
        across.iter().zip(down).map(place)
    }

    fn place(self, points: [&[f64]; 2], [xs, ys]: &mut [Vec<f64>; 2]) {
        xs.clear();
        ys.clear();
        xs.extend(self.part::<0>(points));
        ys.extend(self.part::<1>(points));
    }

    /// Fills in [`Channel::PixelX`] and [`Channel::PixelY`] from row `first`, if they are recorded.
    pub fn record(self, points: [&[f64]; 2], to: &mut RawSamples, first: usize) {
        to.fill(Channel::PixelX, first, self.part::<0>(points));
        to.fill(Channel::PixelY, first, self.part::<1>(points));
    }
}

pub struct RuleSampler {
    rule: Rule,
    placement: Placement,
    /// The view's height in the plane.
    height: f64,
    channels: Vec<Channel>,
    /// Those that some channel needs.
    watchers: Vec<Watcher>,
    /// The channels of their variables, in the order that the orbit gives them.
    watched: Vec<Channel>,
    orbit: Once<Orbit>,
    workspaces: Pool<Workspace>,
}

/// One thread's working space.
#[derive(Default)]
struct Workspace {
    pixels: [Vec<f64>; 2],
    scratch: Scratch,
}

impl RuleSampler {
    pub fn new(
        rule: Rule,
        viewport: &Viewport,
        channels: &[Channel],
        watchers: &[Watcher],
    ) -> Self {
        let is_needed =
            |watcher: &&Watcher| watcher.all_channels().iter().any(|own| channels.contains(own));
        let watchers: Vec<_> = watchers.iter().filter(is_needed).cloned().collect();
        Self {
            rule,
            placement: Placement::new(viewport),
            height: viewport.height().to_f64(),
            channels: channels.to_vec(),
            watched: watchers.iter().flat_map(Watcher::all_channels).collect(),
            watchers,
            orbit: Once::default(),
            workspaces: Pool::default(),
        }
    }

    /// The channels that are gathered along the orbit for the built-in colourings.
    fn gathered(&self) -> impl Iterator<Item = Channel> {
        self.channels.iter().copied().filter(Channel::is_gathered)
    }

    /// The compiled rule. Its variables are those of `watched`, and then of `gathered`.
    pub fn orbit(&self) -> Result<&Orbit> {
        self.orbit.get_or_try(|| {
            let mut programs: Vec<([Source<'_>; 2], Names, Vec<&str>)> = Vec::new();
            for watcher in &self.watchers {
                let variables = watcher.variables.iter().map(String::as_str).collect();
                programs.push((watcher.sources(), self.rule.names(&watcher.constants), variables));
            }
            for channel in self.gathered() {
                let (texts, names, variables) = match channel {
                    Channel::Statistic(statistic) => {
                        let (texts, names) = statistic.as_watcher();
                        (texts, names, Statistic::VARIABLES.to_vec())
                    }
                    _ => (NEAREST, Names::default(), vec!["now"]),
                };
                programs.push((texts.map(|text| Source::new("coloring", text)), names, variables));
            }
            let watchers = programs.iter().map(|([start, step], names, variables)| {
                formula::Watcher { start: *start, step: *step, names, variables }
            });
            let has = |channel| self.channels.contains(&channel);
            self.rule.compile(Wanted {
                smooth: has(Channel::Smooth) || self.gathered().next().is_some(),
                distance: has(Channel::Distance) || has(Channel::AwayX) || has(Channel::AwayY),
                variables: &[],
                watchers: &watchers.collect::<Vec<_>>(),
            })
        })
    }

    fn run<'s>(&self, space: &'s mut Workspace, context: &Context) -> Result<&'s Samples> {
        let (Workspace { pixels: [xs, ys], scratch }, simd) = (space, context.shared.simd);
        self.orbit()?.run(simd, [xs, ys], self.rule.limit, &|| context.check(), scratch)
    }

    /// Fills in only the watchers' channels, of samples from row `first` on that a faster kernel
    /// has made. Their counts tell which points are inside, and those are skipped if they can be.
    pub fn add_watched(
        &self,
        points: [&[f64]; 2],
        to: &mut RawSamples,
        first: usize,
        context: &Context,
    ) -> Result<()> {
        let covers_inside = self.watchers.iter().any(|watcher| watcher.covers_inside);
        let counts = &to.column(Channel::Count)[first..];
        let rows: Vec<_> =
            (0..counts.len()).filter(|row| covers_inside || counts[*row] >= 0.0).collect();
        let [across, down] = points.map(|part| Vec::from_iter(rows.iter().map(|row| part[*row])));
        self.workspaces.lend(Workspace::default, |space| {
            self.placement.place([&across, &down], &mut space.pixels);
            let columns = self.run(space, context)?.variables.iter().flatten();
            for (channel, values) in self.watched.iter().zip(columns) {
                let Some(column) = to.padded_mut(*channel, first) else { continue };
                column[..points[0].len()].fill(0.0);
                rows.iter().zip(values).for_each(|(row, value)| column[*row] = *value);
            }
            Ok(())
        })
    }

    fn record(&self, samples: &Samples, to: &mut RawSamples, first: usize) {
        let Samples { count, z, smooth, distance, downhill, variables } = samples;
        let plain = [
            (Channel::Count, count),
            (Channel::Smooth, smooth),
            (Channel::AwayX, &downhill[0]),
            (Channel::AwayY, &downhill[1]),
            (Channel::LastX, &z[0]),
            (Channel::LastY, &z[1]),
        ];
        let watched = self.watched.iter().copied().zip(variables.iter().flatten());
        for (channel, values) in plain.into_iter().chain(watched) {
            to.fill(channel, first, values.iter().copied());
        }
        let per_height = 1.0 / self.height;
        to.fill(Channel::Distance, first, distance.iter().map(|distance| distance * per_height));

        let mut rest = variables[self.watched.len() / 2..].iter().map(|[re, _]| re);
        for channel in self.gathered() {
            let mut next = || rest.next().expect("each gathered channel has its variables");
            let now = next();
            if channel == Channel::Nearest {
                to.fill(channel, first, now.iter().copied());
                continue;
            }
            // Only the part of the last step before the orbit crossed the line counts, which leaves
            // no seam. If that step overflowed, none of it does.
            let before = next();
            let is_trap = matches!(channel, Channel::Statistic(Statistic::Trap { .. }));
            let blended = (0..count.len()).map(|row| {
                // After one step, the only earlier value is the one that stands for none.
                let share = if count[row] <= 1.0 && is_trap { 0.0 } else { 1.0 };
                let past = share * (1.0 - (smooth[row] - count[row]));
                let value = now[row] + (before[row] - now[row]) * past;
                [value, before[row]].into_iter().find(|value| value.is_finite()).unwrap_or(0.0)
            });
            to.fill(channel, first, blended);
        }
    }
}

impl Sampler for RuleSampler {
    fn prepare(&self, _: &Context) -> Result<()> {
        self.orbit().map(drop)
    }

    fn sample(&self, points: [&[f64]; 2], to: &mut RawSamples, context: &Context) -> Result<()> {
        self.workspaces.lend(Workspace::default, |space| {
            self.placement.place(points, &mut space.pixels);
            let samples = self.run(space, context)?;
            let first = to.grow(points[0].len());
            self.record(samples, to, first);
            self.placement.record(points, to, first);
            Ok(())
        })
    }
}
