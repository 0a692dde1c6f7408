//! The shortcuts of shallow views, each against the same picture drawn without it.

use std::num::NonZeroUsize;

use fracscene::Renderer;

use crate::common::{Folder, Random, back_ends, counts, render, scene};

/// On one thread, the upper half is always done before the lower half begins.
fn in_order(toml: &str) -> Vec<u8> {
    Renderer::new().threads(NonZeroUsize::MIN).to_memory(&scene(toml)).unwrap().pixels
}

#[test]
fn a_centred_view_equals_one_that_is_too_little_off_centre_to_show() {
    let mut random = Random(5);
    for _ in 0..150 {
        let fractal = random.pick(&[
            "type = 'mandelbrot'",
            "type = 'tricorn'",
            "type = 'burning-ship'",
            "type = 'julia', c = [-0.73, 0.19]",
            "type = 'julia', c = [-1.1, 0]",
        ]);
        let extra = random.pick(&[
            "",
            "coloring.mode = 'distance'",
            "coloring.mode = 'stripes'",
            "coloring = { mode = 'bands', interior = 'nearest' }",
            "coloring = { mode = 'formula', value = 'im(pixel)' }",
            "lighting = {}",
            "axes = {}",
            "output.dither = true",
            "output.depth = 16",
            "output.supersample = 3",
            "palette.inside = 'transparent'",
            "layers = [{ opacity = 0.5, viewport.rotation = 90 }]",
        ]);
        let (version, power) = (1 + random.below(2), 2 + random.below(3));
        let (x, rotation) = (random.pick(&[0.0, 0.0, -0.5]), random.pick(&[0, 0, 180, 30]));
        let (width, height) = (20 + random.below(20), 48 + random.below(30));
        let at = |y: &str| {
            in_order(&format!(
                "version = {version}\n{extra}\noutput.width = {width}\noutput.height = {height}
                fractal = {{ {fractal}, power = {power}, iterations = 40 }}
                viewport = {{ center = [{x:?}, {y}], height = 3, rotation = {rotation} }}"
            ))
        };
        assert!(at("0") == at("1e-300"), "{version} {fractal} {power} {x} {rotation} {extra}");
    }
}

#[test]
fn patches_are_proved_inside_only_where_every_sample_is() {
    for (fractal, center, height) in [
        ("type = 'mandelbrot'", "-0.1226, 0.84", 0.004),
        ("type = 'mandelbrot'", "-0.7436439, 0.131826", 3e-8),
        ("type = 'mandelbrot', escape_radius = 1.755", "-1.755, 0.0001", 0.001),
        ("type = 'mandelbrot'", "-1.3675, 0.001", 0.0005),
        ("type = 'julia', c = [-0.12, 0.75]", "0.1, 0.2", 0.04),
    ] {
        let toml = format!(
            "fractal = {{ {fractal}, iterations = 1500 }}\noutput = {{ width = 640, height = 32 }}
            viewport = {{ center = [{center}], height = {height:?} }}"
        );
        let expected = counts(&toml, "--simd scalar");
        let inside = expected.iter().filter(|count| **count < 0).count();
        assert!(inside * 8 > expected.len() && inside < expected.len(), "{inside}: {toml}");
        for simd in &back_ends()[1..] {
            assert!(counts(&toml, &format!("--simd {simd} -j 1")) == expected, "{simd}: {toml}");
        }
    }
}

#[test]
fn the_tail_of_an_orbit_draws_what_the_whole_orbit_does() {
    for coloring in [
        "mode = 'stripes'",
        "mode = 'stripes', memory = 3, filaments = 0.5",
        "mode = 'trap'",
        "mode = 'trap', trap_center = [0.3, -0.2], memory = 5",
        "mode = 'trap', trap = 'circle'",
        "mode = 'trap', trap = 'cross'",
    ] {
        let toml = |more: &str| {
            format!(
                "version = 2\nfractal = {{ type = 'mandelbrot', iterations = 3000 }}
                viewport = {{ center = [-0.743643887037151, 0.13182590420533], height = 5e-9 }}
                output = {{ width = 64, height = 36, adaptive = false }}
                coloring = {{ {coloring} {more} }}"
            )
        };
        let (tail, whole) =
            (render(&toml("")).pixels, render(&toml(", whole_orbit = true")).pixels);
        let differences = || tail.iter().zip(&whole).map(|(a, b)| a.abs_diff(*b));
        assert!(differences().all(|levels| levels <= 1), "{coloring}: {:?}", differences().max());
        // The scalar back end leaves no checkpoints.
        let folder = Folder::new();
        folder.write("a.toml", toml("")).ok("render a.toml --simd scalar");
        assert!(folder.pixels("renders/a.png") == tail, "{coloring}");
    }
}
