//! `find`.

use clap::Args;
use fracscene::internal::edit::{self, Decimal, Found};
use serde_json::json;

use super::bars::Bars;
use super::console::{self, Outcome};
use super::interrupt::{CANCEL, catch_interrupts};
use super::terminal;
use super::zoom::Target;

#[derive(Args)]
pub struct Find {
    #[command(flatten)]
    target: Target,
    /// Go only this share of the way down: 0.5 doubles the shapes now in view, and 0.75 again
    #[arg(long, value_name = "SHARE", default_value = "1", value_parser = share, allow_negative_numbers = true)]
    depth: f64,
    /// Pass over minibrots of lower period, such as the one that is framed already
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u64).range(1..=100_000_000))]
    min_period: u64,
    /// Print the period and the place as a line of JSON, and not the scene
    #[arg(long)]
    json: bool,
    /// Show no progress, and do not say what was found
    #[arg(short, long)]
    quiet: bool,
}

pub fn find(arguments: &Find) -> Outcome {
    catch_interrupts();
    let Find { target, depth, min_period, json, quiet } = arguments;
    let mut file = target.read()?;
    let mut text = file.text();
    let bars = (!quiet && terminal::can_show_bars()).then(|| Bars::new(1));
    let progress =
        |progress| bars.iter().for_each(|bars| bars.update(0, &target.scene, progress, 0.0));
    let wanted = edit::Find { depth: *depth, min_period: *min_period };
    let found = text.find(&wanted, &CANCEL, &progress)?;
    drop(bars);
    found.scene.warnings().iter().chain(&found.warnings).for_each(console::warning);
    if !quiet {
        console::note(&summary(&found));
        if found.was_framed {
            console::help(&format!("to go on to another, add --min-period {}", found.period + 1));
        }
    }
    let is_delivered = (*json && !target.write) || target.deliver(&mut file, &text)?;
    Ok(is_delivered && (!json || console::output(&format!("{}\n", to_json(&found)))))
}

fn summary(found: &Found) -> String {
    // A zoom may be far beyond the range of `f64`, so its digits come from its logarithm.
    let (zoom, power) = (&found.zoom, found.zoom.log10().floor());
    let zoom = match power < 6.0 {
        true => zoom.round_to(power as i64 - 2).to_string(),
        false => format!("{:.2}e{power}", libm::exp10(zoom.log10() - power)),
    };
    let start = if found.was_framed { "the view already frames the" } else { "found a" };
    format!("{start} minibrot of period {}; the zoom is {zoom}", found.period)
}

/// Coordinates and sizes are strings, because a JSON number would lose their digits.
fn to_json(found: &Found) -> serde_json::Value {
    json!({
        "period": found.period,
        "center": found.center.each_ref().map(Decimal::to_string),
        "width": found.width.to_string(),
        "height": found.height.to_string(),
        "zoom": found.zoom.to_string(),
        "rotation": found.rotation,
        "iterations": found.iterations,
        "size": found.size.to_string(),
    })
}

fn share(text: &str) -> Result<f64, &'static str> {
    let share = match text.trim().strip_suffix('%') {
        Some(percent) => percent.parse().ok().map(|percent: f64| percent / 100.0),
        None => text.trim().parse().ok(),
    };
    share.filter(|share| (0.0..=1.0).contains(share)).ok_or("write a number from 0 to 1, as in 0.5")
}
