//! What is measured once over a whole animation and written into every frame, so that nothing
//! flickers: a figure's automatic framing, and a histogram.

use std::collections::BTreeSet;

use crate::diagnostic::Result;
use crate::fractal::Subject;
use crate::keys::viewport::Framing;
use crate::math::{Bounds, Decimal};
use crate::sample::{Channel, Context, PixelSampler};
use crate::scene::animation::Animation;
use crate::scene::{Picture, Settings};
use crate::shade::escape::{Measure, histogram};

/// Evenly spaced frames that are measured. Framing looks at the keyframes too.
const HISTOGRAM_FRAMES: u32 = 16;
const FRAMING_FRAMES: u32 = 64;

/// The settings for the scene's own picture and for each layer. `first` is the first frame.
pub fn measure(animation: &Animation, first: &Picture, context: &Context) -> Result<Settings> {
    let mut steady = Settings::default();
    for (index, (prefix, subject)) in first.subjects().enumerate() {
        let timeline = Timeline { animation, index, context };
        let settings = match subject.as_escape().map(|escape| &escape.coloring.measure) {
            Some(Measure::Histogram { quantiles: None }) => timeline.histogram()?,
            Some(_) => Vec::new(),
            None => timeline.framing()?,
        };
        settings.iter().try_for_each(|setting| steady.set(&format!("{prefix}{setting}")))?;
    }
    Ok(steady)
}

/// At most `count` evenly spaced frames, from the first to the last.
pub fn spaced(animation: &Animation, count: u32) -> BTreeSet<u32> {
    (0..count).map(|index| index * (animation.frames - 1) / (count - 1)).collect()
}

/// One subject through the frames.
struct Timeline<'a> {
    animation: &'a Animation,
    /// Its place among a picture's subjects.
    index: usize,
    context: &'a Context<'a>,
}

impl Timeline<'_> {
    fn visit(
        &self,
        frames: &BTreeSet<u32>,
        mut each: impl FnMut(&Subject) -> Result<()>,
    ) -> Result<()> {
        for frame in frames {
            self.context.check()?;
            let still = self.animation.frame(*frame, &Settings::default())?;
            if let Some((_, subject)) = still.picture.subjects().nth(self.index) {
                each(subject).map_err(|error| still.locate(error))?;
            }
        }
        Ok(())
    }

    fn histogram(&self) -> Result<Vec<String>> {
        let mut counts = Vec::new();
        self.visit(&spaced(self.animation, HISTOGRAM_FRAMES), |subject| {
            let Some(escape) = subject.as_escape() else { return Ok(()) };
            let sampler = PixelSampler::new(
                &escape.view,
                vec![Channel::Count, Channel::Smooth],
                self.context,
            )?;
            counts.extend(histogram::counts(&sampler, self.context)?);
            Ok(())
        })?;
        Ok(vec![format!("coloring.quantiles = {:?}", histogram::quantiles(counts))])
    }

    /// The centre and size that show every frame's figure, where the scene gives none.
    fn framing(&self) -> Result<Vec<String>> {
        let mut framings: Vec<Framing> = Vec::new();
        let mut all: Option<Bounds> = None;
        let frames = &spaced(self.animation, FRAMING_FRAMES) | &self.animation.keyframes();
        self.visit(&frames, |subject| {
            if let Some((framing, bounds)) = subject.automatic_framing() {
                framings.push(framing.clone());
                all = Some(all.map_or(bounds, |all| all.union(bounds)));
            }
            Ok(())
        })?;
        let Some(all) = all else { return Ok(Vec::new()) };
        let (first, viewport) = (&framings[0], framings[0].fit(all));
        let mut settings = Vec::new();
        match first.center {
            [None, None] => settings.push(format!(
                "viewport.center = [{}, {}]",
                viewport.center[0], viewport.center[1]
            )),
            [Some(_), Some(_)] => {}
            // The scene gives one range. While its length holds still, the other can be pinned.
            [ref x, _] if framings.iter().all(|framing| framing.spacing == first.spacing) => {
                let (axis, name) = if x.is_none() { (0, "x") } else { (1, "y") };
                let half = Decimal::from_f64(
                    viewport.spacing[axis].to_f64() * f64::from(first.shown[axis]) / 2.0,
                );
                let middle = &viewport.center[axis];
                settings.push(format!(
                    "viewport.{name} = [{}, {}]",
                    middle - &half,
                    middle + &half
                ));
            }
            _ => {}
        }
        if first.spacing.is_none() {
            let height = framings
                .iter()
                .map(|framing| framing.fit(all).spacing[1].to_f64() * f64::from(framing.shown[1]))
                .fold(0.0, f64::max);
            settings.push(format!("viewport.height = {}", Decimal::from_f64(height)));
        }
        Ok(settings)
    }
}
