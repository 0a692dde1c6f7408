//! Tells whether an animation is a pure zoom, whose frames all look at one still picture from
//! different heights. Only then can they be resampled from an exponential map.

use super::track::Tracks;
use crate::diagnostic::{Diagnostic, Result, quote};
use crate::scene::{Picture, layers};

/// The longest diagonal of a resampled frame, in pixels. The map's memory grows with its square.
const MAX_ZOOM_DIAGONAL: f64 = 10_000.0;

/// The starts of the keys that change what is sampled at a point of the plane.
const SAMPLING: [&str; 4] = ["fractal.", "coloring.stripes", "coloring.memory", "coloring.trap_"];
const PLACES: [&str; 3] = ["viewport.center", "viewport.x", "viewport.y"];

/// Says why the exponential method cannot draw this animation, if it cannot.
pub fn check(tracks: &Tracks, first: &Picture) -> Result<()> {
    let refusal = |reason: String, hint: &str| {
        Diagnostic::new(format!("the exponential method {reason}"))
            .with_hint(format!("{hint}use method = \"direct\""))
            .about("animation.method")
    };
    if first.subject.as_escape().is_none() {
        return Err(refusal("draws only escape-time fractals".into(), ""));
    }
    for (prefix, escape) in
        first.subjects().filter_map(|(prefix, subject)| Some((prefix, subject.as_escape()?)))
    {
        let [across, down] = escape.view.viewport.spacing;
        if ((across / down).to_f64() - 1.0).abs() > 1e-9 {
            let hint = "give the view a `center` and a `zoom`, or ";
            return Err(refusal("needs square pixels, and `x` and `y` stretch them".into(), hint));
        }
        for (path, span) in tracks.moving() {
            let (layer, key) = layers::split_path(path);
            let (reason, hint) = if !layer.is_empty() && layer != prefix {
                continue;
            } else if PLACES.contains(&key) {
                (
                    "zooms about one fixed point",
                    "give the target as the scene's `viewport.center`, and move only `zoom`; or ",
                )
            } else if key != "fractal.iterations"
                && SAMPLING.iter().any(|start| key.starts_with(start))
                || key.starts_with("coloring.parameters.") && !escape.view.watchers.is_empty()
            {
                ("samples each point once for all frames", "hold that key still, or ")
            } else {
                continue;
            };
            return Err(refusal(format!("{reason}, but {} moves", quote(path)), hint).at(span));
        }
    }
    Ok(())
}

/// How many times closer than usual a map's samples lie, in a frame with this diagonal.
pub fn density(diagonal: f64, supersample: u32) -> f64 {
    (f64::from(supersample) / 2.0).min(MAX_ZOOM_DIAGONAL / diagonal).max(1.0)
}

/// Refuses frames whose maps would take too much memory. Each view among the layers has its own.
pub fn check_size(first: &Picture) -> Result<()> {
    let [width, height] = [first.canvas.width, first.canvas.height].map(f64::from);
    let diagonal = (width * width + height * height).sqrt();
    let mut maps = Vec::new();
    for escape in first.subjects().filter_map(|(_, subject)| subject.as_escape()) {
        let map = (escape.view.identity(), escape.antialiasing);
        if !maps.contains(&map) {
            maps.push(map);
        }
    }
    let sizes =
        maps.iter().map(|(_, antialiasing)| diagonal * density(diagonal, antialiasing.side));
    let area: f64 = sizes.map(|size| size * size).sum();
    let (complaint, hint) = if diagonal > MAX_ZOOM_DIAGONAL {
        (
            format!("has a limit of {MAX_ZOOM_DIAGONAL} pixels along a frame's diagonal"),
            "smaller frames",
        )
    } else if maps.len() > 1 && area > MAX_ZOOM_DIAGONAL * MAX_ZOOM_DIAGONAL {
        (
            format!(
                "would need too much memory for the {} different views of these layers",
                maps.len()
            ),
            "fewer views, smaller frames, a lower `output.supersample`",
        )
    } else {
        return Ok(());
    };
    Err(Diagnostic::new(format!("the exponential method {complaint}"))
        .with_hint(format!("use {hint}, or method = \"direct\""))
        .about("animation.method"))
}
