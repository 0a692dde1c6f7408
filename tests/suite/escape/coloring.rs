//! Colours, against what the settings and the mathematics predict.

use crate::common::{counts, in_project, pixel, render};

/// The Julia set of zero, whose smooth count, distance and slope are all known.
fn disc(rest: &str) -> String {
    format!(
        "fractal = {{ type = 'julia', c = [0, 0] }}\npalette = {{ colors = ['black', 'white'], blend = 'srgb' }}\n{rest}"
    )
}

fn levels(toml: &str) -> Vec<f64> {
    let image = render(toml);
    assert_eq!((image.depth, image.channels), (16, 3));
    image
        .pixels
        .chunks(6)
        .map(|pixel| f64::from(u16::from_be_bytes([pixel[0], pixel[1]])) / 65535.0)
        .collect()
}

const RAY: &str = "viewport.x = [1.1, 2.1]\noutput = { width = 100, height = 1, depth = 16 }";

fn along_ray(column: usize) -> f64 {
    1.105 + 0.01 * column as f64
}

#[test]
fn the_grey_scene_has_the_grey_of_each_count() {
    let toml = std::fs::read_to_string(in_project("scenes/mandelbrot-grey.toml")).unwrap();
    let image = render(&toml);
    for (count, pixel) in counts(&toml, "").into_iter().zip(image.pixels.chunks(3)) {
        let grey = 2.55 * count.max(0) as f64;
        assert!(
            pixel.iter().all(|level| (f64::from(*level) - grey).abs() < 0.501),
            "{count}: {pixel:?}"
        );
    }
}

#[test]
fn the_smooth_count_is_the_double_logarithm() {
    let grey = levels(&disc(&format!("coloring = {{ period = 10, wrap = 'clamp' }}\n{RAY}")));
    for (column, grey) in grey.into_iter().enumerate() {
        let smooth = 1.0 + libm::log2(libm::log(256.0) / libm::log(along_ray(column)));
        assert!((grey - smooth / 10.0).abs() < 1e-4, "column {column}");
    }
}

#[test]
fn smooth_colour_has_no_seam_at_any_power_or_radius() {
    for (power, radius) in [(2, 2.0), (2, 1e150), (3, 4.0), (9, 256.0), (500, 256.0)] {
        let grey = levels(&format!(
            "fractal = {{ type = 'mandelbrot', power = {power}, escape_radius = {radius:e} }}
            palette = {{ colors = ['black', 'white'], blend = 'srgb' }}\ncoloring = {{ period = 20, wrap = 'clamp' }}
            viewport.x = [1.2, 3]\noutput = {{ width = 3000, height = 1, depth = 16 }}"
        ));
        assert!(grey[0] > grey[2999] && grey[2999] > 0.0, "power {power}");
        assert!(
            grey.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 2e-4),
            "power {power}, radius {radius}"
        );
    }
}

#[test]
fn scales_stretch_the_palette_as_documented() {
    let smooth = 1.0 + libm::log2(libm::log(256.0) / libm::log(along_ray(0)));
    let passes = smooth / 20.0;
    for (scale, expected) in [
        ("sqrt", passes.sqrt()),
        ("log", libm::log2(1.0 + passes)),
        ("balanced", (passes + passes.sqrt()) / 2.0),
    ] {
        let grey = levels(&disc(&format!(
            "coloring = {{ period = 20, offset = 0.125, wrap = 'mirror', scale = '{scale}' }}\n{RAY}"
        )));
        assert!((grey[0] - (expected + 0.125)).abs() < 1e-4, "{scale}");
    }
}

#[test]
fn distance_is_in_shares_of_the_height() {
    // The view is 0.01 high, and the estimate for the unit circle is r ln r.
    let grey = levels(&disc(&format!(
        "coloring = {{ mode = 'distance', line_width = 1000, period = 200 }}\n{RAY}"
    )));
    for (column, grey) in grey.into_iter().enumerate() {
        let r = along_ray(column);
        assert!((grey - r * libm::log(r) / 0.01 / 200.0).abs() < 1e-4, "column {column}");
    }
}

#[test]
fn a_trap_measures_the_nearest_point_of_the_orbit() {
    let trap = |shape: &str| {
        levels(&disc(&format!(
            "coloring = {{ mode = 'trap', {shape}, memory = 1e12, period = 8, wrap = 'clamp' }}\n{RAY}"
        )))[0]
    };
    // The orbit runs along the real axis: r^2, r^4, r^8 and so on.
    let r = along_ray(0);
    for (shape, distance) in [
        ("trap = 'point'", r * r),
        ("trap = 'circle', trap_radius = 1.5", 1.5 - r * r * r * r),
        ("trap = 'line', trap_center = [0, 3]", 3.0),
        ("trap = 'cross', trap_center = [1, 3]", r * r - 1.0),
    ] {
        assert!((trap(shape) - distance / 8.0).abs() < 1e-4, "{shape}");
    }
}

#[test]
fn stripes_are_odd_about_the_real_axis() {
    let grey = levels(&disc(
        "coloring = { mode = 'stripes', period = 2, offset = 0.25, wrap = 'clamp' }\nviewport = { center = [2, 0], height = 1 }\noutput = { width = 1, height = 40, depth = 16 }",
    ));
    assert!(grey.iter().any(|grey| (grey - 0.5).abs() > 0.05));
    assert!((0..40).all(|row| (grey[row] + grey[39 - row] - 1.0).abs() < 1e-4));
}

#[test]
fn a_histogram_gives_each_colour_a_like_area() {
    let mut grey = levels(&disc(
        "coloring = { mode = 'histogram', wrap = 'clamp' }\nviewport = { center = [3, 1], height = 2 }\noutput = { width = 90, height = 60, depth = 16 }",
    ));
    grey.sort_by(f64::total_cmp);
    assert!(grey.iter().enumerate().all(|(rank, grey)| (grey - rank as f64 / 5400.0).abs() < 0.01));
}

#[test]
fn the_side_that_faces_the_light_is_brighter_however_the_view_turns() {
    for viewport in ["rotation = 0", "rotation = 70", "rotation = 70, flip = true"] {
        let image = render(&disc(&format!(
            "coloring.mode = 'solid'\nlighting.angle = 90\nviewport = {{ height = 4, {viewport} }}\noutput = {{ width = 21, height = 21 }}"
        )));
        let [top, left, right, bottom] = [(10, 0), (0, 10), (20, 10), (10, 20)]
            .map(|(column, row)| pixel(&image, column, row)[0]);
        assert!(
            top > left && left == right && right > bottom,
            "{viewport}: {top} {left} {right} {bottom}"
        );
    }
}

#[test]
fn the_interior_is_coloured_by_the_nearest_approach() {
    // Inside the cardioid on the positive axis, z rises from c, so c is its nearest approach.
    let grey = levels(
        "fractal.type = 'mandelbrot'\npalette = { colors = ['black', 'white'], blend = 'srgb' }\ncoloring = { interior = 'nearest', wrap = 'clamp' }
        viewport = { center = [0.125, 0], height = 0.01 }\noutput = { width = 1, height = 1, depth = 16 }",
    );
    assert!((grey[0] - 0.75).abs() < 1e-4);
}

#[test]
fn samples_are_averaged_in_linear_light_with_premultiplied_alpha() {
    let half = |inside: &str, outside: &str| {
        let palette = format!("palette = {{ colors = ['{outside}'], inside = '{inside}' }}");
        render(&format!("fractal = {{ type = 'julia', c = [0, 0] }}\n{palette}\nviewport = {{ center = [1, 0], height = 0.1 }}\noutput = {{ width = 1, height = 1, supersample = 2 }}")).pixels
    };
    assert_eq!(half("black", "white"), [188; 3]);
    assert_eq!(half("rgb(0 255 0 / 0)", "red"), [255, 0, 0, 128]);
}

#[test]
fn dither_keeps_a_level_that_8_bits_lack() {
    let flat = |color: &str| {
        render(&format!("fractal.type = 'mandelbrot'\npalette = {{ colors = ['{color}'], inside = '{color}' }}\noutput = {{ width = 8, height = 8, dither = true }}")).pixels
    };
    assert_eq!(
        flat("rgb(100.25 100.25 100.25)").iter().map(|level| u32::from(*level)).sum::<u32>(),
        3 * (64 * 100 + 16)
    );
    assert_eq!(flat("rgb(100 100 100)"), [100; 192]);
}

#[test]
fn more_iterations_leave_escaped_pixels_alone() {
    let deep = "center = [-0.743643887037158704752191506114774, 0.131825904205311970493132056385139], height = 1e-20";
    for (viewport, limit) in [("center = [-0.745, 0.113], height = 0.01", 150), (deep, 9100)] {
        let toml = |limit| {
            format!(
                "fractal = {{ type = 'mandelbrot', iterations = {limit} }}\nviewport = {{ {viewport} }}\noutput = {{ width = 96, depth = 16 }}"
            )
        };
        let (counts, few, many) =
            (counts(&toml(limit), ""), render(&toml(limit)), render(&toml(20 * limit)));
        assert!(counts.contains(&-1) && counts.iter().any(|count| *count > 0));
        for (count, (few, many)) in
            counts.iter().zip(few.pixels.chunks(6).zip(many.pixels.chunks(6)))
        {
            assert!(*count == -1 || few == many);
        }
    }
}

#[test]
fn adaptive_sampling_is_near_the_full_grid_and_ignores_strips() {
    let home = |output: &str| {
        render(&format!("fractal.type = 'mandelbrot'\nviewport = {{ center = [-0.75, 0], height = 2.5 }}\noutput = {{ width = 480, {output} }}")).pixels
    };
    let (full, adaptive) = (home("supersample = 4"), home("adaptive = true"));
    let error: f64 =
        full.iter().zip(&adaptive).map(|(a, b)| f64::from(u32::from(a.abs_diff(*b)).pow(2))).sum();
    assert!(10.0 * libm::log10(255.0 * 255.0 * full.len() as f64 / error) > 40.0);
    // The smallest files have taller strips.
    assert!(adaptive == home("adaptive = true, compression = 'smallest'"));
}
