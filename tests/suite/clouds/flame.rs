//! Flames, against densities and tones that can be worked out by hand.

use fracscene::{Image, Renderer, Scene};

use super::{assert_near, channel, mean};
use crate::common::{Folder, Random, is_drawn_with_numbers, refusal, render, scene};

/// Spreads its points evenly over the unit square on the left, or on the right.
const LEFT: &str = "variations.square = 1, post = [1, 0, 0, 1, -0.5, 0]";
const RIGHT: &str = "variations.square = 1, post = [1, 0, 0, 1, 0.5, 0]";
const GAIN: f64 = 268.0 / 256.0;

/// A view of those two squares in which a value is just the logarithm, unless `rest` says otherwise.
fn squares(transforms: &str, rest: &str) -> Image {
    let folder = Folder::new();
    folder.write(
        "base.toml",
        "viewport = { center = [0, 0], height = 1 }\npalette.colors = ['white']\n\
         coloring = { brightness = 1, gamma = 1, estimator_radius = 0, filter = 0 }\n\
         output = { width = 32, height = 16, depth = 16 }",
    );
    let text = format!(
        "extends = 'base.toml'\n{rest}\n[fractal]\ntype = 'flame'\nquality = 1000\n\
         [fractal.transforms]\n{transforms}"
    );
    let scene = Scene::load(folder.write("a.toml", text).path("a.toml")).unwrap();
    Renderer::new().to_memory(&scene).unwrap()
}

/// A channel's mean over the middle of each square.
fn levels(image: &Image, which: usize) -> [f64; 2] {
    let values = channel(image, which);
    [4, 20].map(|left| {
        mean(&(4..12).flat_map(|row| values[32 * row + left..][..8].to_vec()).collect::<Vec<_>>())
    })
}

/// The share of all the points that fell in each square.
fn shares(transforms: &str, rest: &str) -> [f64; 2] {
    levels(&squares(transforms, rest), 0).map(|level| libm::expm1(level / GAIN))
}

#[test]
fn weights_xaos_opacity_and_symmetry_set_the_densities() {
    let both =
        |left: &str, right: &str| format!("a = {{ {LEFT} {left} }}\nb = {{ {RIGHT} {right} }}");
    for (transforms, expected) in [
        (both(", weight = 3", ""), [0.75, 0.25]),
        // Each visit to b is followed by two to a, on average.
        (both("", ", xaos.b = 0"), [2.0 / 3.0, 1.0 / 3.0]),
        (both(", opacity = 0.5", ""), [0.05, 0.5]),
        (both(", opacity = 0", ""), [0.0, 0.5]),
        // A step that fails is not a point.
        (
            both("", "") + "\nc = { offset = [1e9, 0], variations.linear = 100, weight = 0.2 }",
            [0.5, 0.5],
        ),
        (format!("a = {{ {LEFT} }}\n[fractal.final]\noffset = [1, 0]\nopacity = 0.3"), [0.7, 0.3]),
    ] {
        for (share, expected) in shares(&transforms, "").into_iter().zip(expected) {
            assert_near(share, expected, 0.012);
        }
    }
    for order in [2, -1] {
        let image = render(&format!(
            "fractal = {{ type = 'flame', quality = 1000, symmetry = {order}, transforms.a = {{ {LEFT} }} }}\n\
             viewport = {{ center = [0, 0], height = 1 }}\noutput = {{ width = 32, height = 16, depth = 16 }}\n\
             coloring.brightness = 1"
        ));
        let [left, right] = levels(&image, 2);
        assert!(left > 0.2 && (left - right).abs() < 0.01, "{left} {right}");
    }
}

#[test]
fn a_colour_moves_towards_its_transforms_at_their_speed() {
    let transforms = |speed: f64| {
        format!(
            "a = {{ {LEFT}, color = 0, color_speed = {speed} }}\nb = {{ {RIGHT}, color = 1, color_speed = {speed} }}"
        )
    };
    for speed in [1.0, 0.5, 0.2] {
        let rest = "palette = { colors = ['red', 'yellow'], blend = 'srgb' }";
        let image = squares(&transforms(speed), rest);
        let (red, green) = (levels(&image, 0), levels(&image, 1));
        assert_near(green[0] / red[0], 0.5 - speed / 2.0, 0.01);
        assert_near(green[1] / red[1], 0.5 + speed / 2.0, 0.01);
    }
}

#[test]
fn a_colour_between_two_entries_is_the_first_or_a_blend_of_both() {
    let stripes: Vec<_> = ["red", "yellow"].into_iter().cycle().take(256).collect();
    for (mode, place, expected) in
        [("step", 64.75, 0.0), ("step", 65.0, 1.0), ("linear", 64.75, 0.75), ("linear", 65.0, 1.0)]
    {
        let image = squares(
            &format!("a = {{ {LEFT}, color = {}, color_speed = 1 }}", place / 256.0),
            &format!("palette.colors = {stripes:?}\ncoloring.palette_mode = '{mode}'"),
        );
        assert_near(levels(&image, 1)[0] / levels(&image, 0)[0], expected, 0.02);
    }
}

#[test]
fn the_tone_follows_its_formulas() {
    let level = GAIN * libm::log(2.0);
    let (root, mid) = (level.sqrt(), 128.0 / 255.0);
    let faint = 0.1 * level / 0.2;
    for (keys, expected) in [
        ("coloring.gamma = 2", [root, root * mid, 0.0]),
        ("coloring = { gamma = 2, vibrancy = 0 }", [root, (level * mid).sqrt(), 0.0]),
        (
            "coloring = { gamma = 2, brightness = 0.1, gamma_threshold = 0.2 }",
            [1.0, mid, 0.0]
                .map(|c| c * faint * ((1.0 - faint) * 0.2_f64.sqrt() + (0.1 * level).sqrt())),
        ),
        ("coloring = { brightness = 2, highlight_power = -1 }", [1.0, 2.0 * level * mid, 0.0]),
        ("coloring = { brightness = 2, highlight_power = 0 }", [1.0, mid, 0.0]),
        (
            "coloring = { brightness = 2, highlight_power = 2 }",
            [0.0, 1.0 - mid, 1.0].map(|lack| 1.0 - lack / (4.0 * level * level)),
        ),
        ("output.background = 'blue'", [level, level * mid, 1.0 - level]),
        ("output.background = 'transparent'", [1.0, mid, 0.0]),
        // Filters keep the light, but for what the narrowest estimator loses.
        (
            "coloring = { filter = 0.8, filter_shape = 'mitchell' }\noutput.supersample = 2",
            [level, level * mid, 0.0],
        ),
        ("coloring = { estimator_radius = 3, estimator_minimum = 1.5 }", [level, level * mid, 0.0]),
        ("coloring.estimator_radius = 3", [0.957 * level, 0.957 * level * mid, 0.0]),
    ] {
        let image =
            squares(&format!("a = {{ {LEFT} }}"), &format!("palette.colors = ['#ff8000']\n{keys}"));
        for (which, expected) in expected.into_iter().enumerate() {
            let found = levels(&image, which)[0];
            assert!((found - expected).abs() < 0.006, "{keys}: {found}, not {expected}");
        }
        if image.channels == 4 {
            assert_near(levels(&image, 3)[0], level, 0.006);
            assert_eq!(levels(&image, 3)[1], 0.0);
        }
    }
}

#[test]
fn a_lone_point_is_spread_over_the_estimators_radius_even_from_outside_the_view() {
    for (x, radius, expected) in [(0.5, 0, 1), (0.5, 4, 9), (0.5, 7, 15), (22.5, 7, 5)] {
        let image = render(&format!(
            "fractal = {{ type = 'flame', points = 1, transforms.a.affine = [0, 0, 0, 0, {x}, 0.5] }}\n\
             viewport = {{ center = [0, 0], height = 40 }}\noutput = {{ width = 40, height = 40, depth = 16 }}\n\
             coloring = {{ filter = 0, estimator_radius = {radius} }}"
        ));
        let lit = channel(&image, 2)[19 * 40..][..40].iter().filter(|value| **value > 0.0).count();
        assert_eq!(lit, expected, "{x} {radius}");
    }
}

#[test]
fn every_seed_gives_a_framed_flame_that_its_own_scene_draws_again() {
    let (folder, mut pictures) = (Folder::new(), Vec::new());
    for seed in 0..8 {
        let text = format!(
            "fractal = {{ type = 'flame', seed = {seed}, quality = 20 }}\noutput = {{ width = 48, height = 48 }}"
        );
        folder.write("a.toml", text).ok("render a.toml");
        let pixels = folder.pixels("renders/a.png");
        let is_bright: Vec<_> =
            pixels.chunks(3).map(|rgb| rgb.iter().any(|part| *part > 90)).collect();
        let bright = is_bright.iter().filter(|is_bright| **is_bright).count();
        let at_edge = (0..48).filter(|at| is_bright[*at] || is_bright[48 * at]).count();
        assert!(bright > 200 && at_edge < 16, "seed {seed}: {bright} {at_edge}");
        let extracted = folder.ok("extract renders/a.png").stdout;
        assert!(
            extracted.contains("[fractal.transforms.b]") && render(&extracted).pixels == pixels
        );
        assert!(!pictures.contains(&pixels));
        pictures.push(pixels);
    }
}

#[test]
fn a_transforms_numbers_animate() {
    let still = |rotate: u32, swirl: f64| {
        format!(
            "output.width = 32\nviewport = {{ center = [0, 0], height = 3 }}\n[fractal]\ntype = 'flame'\n\
             transforms.a = {{ scale = 0.6, offset = [1, 0], rotate = {rotate} }}\n\
             transforms.b = {{ scale = 0.7, variations = {{ linear = 1, swirl = {swirl} }} }}\n"
        )
    };
    let keyframe = "[animation]\nframes = 3\n[[animation.keyframes]]\nframe = 2\n\
        fractal.transforms.a.rotate = 80\nfractal.transforms.b.variations.swirl = 0.5";
    let (renderer, scene) = (Renderer::new(), scene(&(still(0, 0.0) + keyframe)));
    let middle = renderer.frames(&scene).unwrap().nth(1).unwrap().unwrap();
    let pixels = renderer.to_memory(&middle).unwrap().pixels;
    assert!(pixels == render(&still(40, 0.25)).pixels && pixels != render(&still(0, 0.0)).pixels);
}

#[test]
fn a_slip_is_explained() {
    for (keys, words) in [
        ("transforms.a.variations.sperical = 1", "did you mean `spherical`"),
        (
            "transforms.a.variations = { julian = 1, julian_pwer = 2 }",
            "did you mean `julian_power`",
        ),
        ("transforms.a.variations.julian_power = 2", "which this transform lacks"),
        ("transforms.a.xaos.b = 2", "there is no transform `b`"),
        ("transforms.a.xaos.a = 0", "no transform can follow `a`"),
        ("transforms.a.weight = 0", "has none with a weight"),
        ("transforms = [{ weight = 1 }]", "must be a table"),
        ("final.weight = 2", "does not apply"),
        ("symmetry = 0", "cannot be 0"),
        ("points = 9, quality = 9", "both give the number of points"),
    ] {
        let error = refusal(&format!("fractal = {{ type = 'flame', {keys} }}"));
        let said = format!("{} {}", error.message(), error.hint().unwrap_or_default());
        assert!(said.contains(words) && error.line() == Some(1), "{keys}: {error}");
    }
}

#[test]
fn extreme_numbers_are_drawn_or_refused_without_a_panic() {
    let numbers = ["0", "1", "-1", "2", "0.5", "1e-300", "1e-9", "4", "9", "1e9"];
    let fractals = [
        "type = 'flame', points = 999, transforms.a = { scale = ?, opacity = ?, variations = { julian = ?, julian_power = ?, exp = ? } }",
        "type = 'flame', points = 999, transforms.a = { color_speed = ?, offset = [?, ?] }, final.variations.rings2 = ?",
    ];
    let looks = [
        "gamma = ?, vibrancy = ?, highlight_power = ?, gamma_threshold = ?",
        "estimator_radius = ?, estimator_curve = ?, brightness = ?",
        "filter = ?, filter_shape = 'lanczos3'",
    ];
    let (mut random, mut drawn) = (Random(16), 0);
    for _ in 0..200 {
        let (keys, look, side) =
            (random.pick(&fractals), random.pick(&looks), random.pick(&[1, 2, 3]));
        let text = format!(
            "fractal = {{ {keys} }}\ncoloring = {{ {look} }}\noutput = {{ width = 9, supersample = {side} }}"
        );
        drawn += u32::from(is_drawn_with_numbers(&text, &numbers, &mut random));
    }
    assert!(drawn > 30);
}
