//! The exponential method.

use crate::common::{Folder, back_ends, refusal};

const SPIRAL: &str =
    "fractal.type = 'mandelbrot'\nviewport = { center = [-0.761574, -0.0847596], zoom = 200 }";

fn zoom(base: &str, end: &str) -> String {
    format!(
        "{base}\noutput.width = 96\n[animation]\nframes = 9\nmethod = 'exponential'\n[[animation.keyframes]]\nframe = 8\n{end}"
    )
}

/// The mean squared difference of two images.
fn error(found: &[u8], exact: &[u8]) -> f64 {
    let squares = found.iter().zip(exact).map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2));
    squares.sum::<u64>() as f64 / exact.len() as f64
}

#[test]
fn a_frame_is_closer_to_a_supersampled_one_than_a_plain_frame_is() {
    let layers = "layers = [{ blend_mode = 'overlay', coloring.mode = 'stripes' }, { fractal.type = 'tricorn', opacity = 0.2, viewport = { center = [0, 0], zoom = 1 } }]";
    for scene in [
        zoom(
            &format!("version = 2\n{SPIRAL}\nlighting = {{}}"),
            "viewport = { zoom = 900, rotation = 200 }",
        ),
        zoom(&format!("{layers}\n{SPIRAL}"), "viewport.zoom = 20\ncoloring.offset = 0.5"),
        zoom(
            "version = 2\nfractal.type = 'mandelbrot'\nviewport = { center = [0, 1], zoom = 1e400, flip = true }",
            "viewport = { zoom = 1e401, rotation = -70 }",
        ),
        zoom(
            "fractal = { type = 'julia', iterations = 9 }\npalette.inside = 'transparent'\ncoloring.mode = 'distance'",
            "viewport.zoom = 4\nfractal.iterations = 40",
        ),
        zoom(
            "version = 2\nfractal = { type = 'newton', function = 'z^3 - 1' }",
            "viewport.zoom = 9",
        ),
    ] {
        let folder = Folder::new();
        folder.write("a.toml", &scene).ok("render a.toml --frames 5 -o map");
        for (name, side) in [("plain", 1), ("exact", 6)] {
            folder.ok(&format!("render a.toml --frames 5 -o {name} --set animation.method=direct --set output.supersample={side}"));
        }
        let [map, plain, exact] =
            ["map", "plain", "exact"].map(|name| folder.pixels(&format!("{name}/a/0005.png")));
        assert!(
            error(&map, &exact) < 0.7 * error(&plain, &exact),
            "{} {}\n{scene}",
            error(&map, &exact),
            error(&plain, &exact)
        );
    }
}

/// How far each channel of some frames is from heavy supersampling, in 8-bit levels, for the
/// exponential method and then for each of these values of `supersample`.
fn misses<const N: usize>(view: &str, sides: [u32; N]) -> (Vec<f64>, [Vec<f64>; N]) {
    let folder = Folder::new();
    // It has 30 frames a doubling.
    let scene =
        zoom(&format!("version = 2\nfractal.type = 'mandelbrot'\n{view}"), "viewport.zoom = 240.6");
    folder
        .write("a.toml", scene.replace("output.width = 96", "output = { width = 96, depth = 16 }"));
    let levels = |name: &str, flags: &str| -> Vec<f64> {
        folder.ok(&format!("render a.toml --frames 2..5 -o {name} {flags}"));
        let bytes = (2..=5).flat_map(|frame| folder.pixels(&format!("{name}/a/000{frame}.png")));
        let bytes: Vec<_> = bytes.collect();
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|pair| f64::from(u16::from_be_bytes(*pair)) / 257.0)
            .collect()
    };
    let direct = |side: u32| {
        levels(
            &side.to_string(),
            &format!("--set animation.method=direct --set output.supersample={side}"),
        )
    };
    let exact = direct(7);
    let miss = |found: Vec<f64>| found.iter().zip(&exact).map(|(a, b)| a - b).collect();
    (miss(levels("map", "")), sides.map(|side| miss(direct(side))))
}

fn root_mean_square(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), it| (sum + it * it, count + 1.0));
    f64::sqrt(sum / count)
}

/// Shimmer is the change of a pixel's error from one frame to the next. A seam or a soft centre
/// would be a ring of pixels with a larger error.
#[test]
fn frames_shimmer_no_more_than_supersampled_ones_and_have_no_bad_ring() {
    const FRAME: usize = 96 * 54 * 3;
    let (map, [plain, finer]) =
        misses("viewport = { center = [-0.761574, -0.0847596], zoom = 200 }", [1, 2]);
    let shimmer =
        |misses: &[f64]| root_mean_square(misses.iter().zip(&misses[FRAME..]).map(|(a, b)| a - b));
    let shimmers = [&map, &plain, &finer].map(|misses| shimmer(misses));
    assert!(shimmers[0] < 0.5 * shimmers[1] && shimmers[0] < 1.1 * shimmers[2], "{shimmers:?}");
    for ring in 0..14 {
        let is_in_ring = |(at, _): &(usize, &f64)| {
            let [x, y] = [(at / 3 % 96) as f64 - 47.5, (at % FRAME / 3 / 96) as f64 - 26.5];
            (x * x + y * y).sqrt() as usize / 4 == ring
        };
        let [map, plain] = [&map, &plain].map(|misses| {
            root_mean_square(misses.iter().enumerate().filter(is_in_ring).map(|it| *it.1))
        });
        assert!(map < 0.8 * plain, "ring {ring}: {map} {plain}");
    }
}

/// A pixel's centre alone is exact in a straight gradient, so no mean can beat it there. Rounding
/// to 8 bits has an error of 0.29 levels.
#[test]
fn the_error_in_a_smooth_gradient_is_well_below_that_of_rounding() {
    let (map, []) = misses("viewport = { center = [0.6, 0.9], zoom = 200 }", []);
    let error = root_mean_square(map.into_iter());
    assert!(error < 0.15, "{error}");
}

/// Samples deep inside the set are left out, unless a colouring formula might give them a colour.
#[test]
fn leaving_out_the_inside_of_the_set_changes_no_pixel() {
    let hidden = "layers = [{ opacity = 1e-9, coloring = { mode = 'formula', value = 'count' } }]";
    let [quick, whole] = ["", hidden].map(|layers| {
        let folder = Folder::new();
        let base = format!("{layers}\nfractal.type = 'mandelbrot'\npalette.inside = 'teal'\nviewport.center = [-0.5, 0.3]");
        folder.write("a.toml", zoom(&base, "viewport = { zoom = 5, rotation = 30 }"));
        folder.ok("render a.toml --frames 6 --size 240x135");
        folder.pixels("renders/a/0006.png")
    });
    assert!(quick.chunks(3).filter(|pixel| *pixel == [0, 128, 128]).count() > 10_000);
    assert!(quick.iter().zip(&whole).all(|(a, b)| a.abs_diff(*b) <= 1));
}

#[test]
fn a_frame_has_the_same_bytes_however_it_is_reached() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        zoom(&format!("version = 2\n{SPIRAL}"), "viewport = { zoom = 2000, rotation = 30 }"),
    );
    folder.ok("render a.toml");
    assert!(folder.ok("render a.toml").stdout.starts_with("skipped"));
    folder.ok("render a.toml -o split --shard 1/2");
    folder.ok("render a.toml -o split --shard 2/2 -j 1");
    folder.ok("merge split");
    for name in folder.list("renders/a") {
        assert!(
            folder.read(&format!("split/a/{name}")) == folder.read(&format!("renders/a/{name}"))
        );
    }
    for simd in back_ends() {
        folder.ok(&format!("render a.toml --frames 3 -o {simd} --simd {simd}"));
        assert!(folder.read(&format!("{simd}/a/0003.png")) == folder.read("renders/a/0003.png"));
    }
    folder.ok("render a.toml --set animation.format=apng");
    assert!(folder.pixels("renders/a.png") == folder.pixels("renders/a/0000.png"));
}

#[test]
fn a_frame_of_one_method_is_not_taken_for_the_others_and_any_size_is_filled() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        zoom(
            "fractal.type = 'julia'\npalette = { colors = ['teal'], inside = 'teal' }",
            "viewport = { zoom = 3, rotation = 45 }",
        ),
    );
    folder.ok("render a.toml --set animation.method=direct");
    assert!(folder.ok("render a.toml").stdout.starts_with("rendered"));
    for size in ["1x1", "2x90", "97x3", "51x50"] {
        folder.ok(&format!("render a.toml --size {size} -o {size}"));
        for name in folder.list(&format!("{size}/a")) {
            assert!(
                folder
                    .pixels(&format!("{size}/a/{name}"))
                    .chunks(3)
                    .all(|pixel| pixel == [0, 128, 128])
            );
        }
    }
}

#[test]
fn a_scene_that_is_no_pure_zoom_is_told_why() {
    for (base, end, expected) in [
        ("fractal.type = 'fern'", "viewport.zoom = 2", "only escape-time"),
        (SPIRAL, "viewport.center = [0, 1]", "`viewport.center` moves"),
        ("fractal.type = 'julia'", "fractal.c = [0, 1]", "`fractal.c` moves"),
        (
            "fractal.type = 'julia'\ncoloring.mode = 'stripes'",
            "coloring.stripes = 9",
            "`coloring.stripes` moves",
        ),
        (
            "fractal.type = 'julia'\nviewport = { x = [0, 1], y = [0, 1] }",
            "coloring.offset = 1",
            "square pixels",
        ),
        ("fractal.type = 'julia'\noutput.height = 20000", "viewport.zoom = 2", "diagonal"),
    ] {
        let error = refusal(&zoom(base, end));
        assert!(
            error.message().contains(expected) && error.hint().unwrap().contains("direct"),
            "{error}"
        );
    }
}
