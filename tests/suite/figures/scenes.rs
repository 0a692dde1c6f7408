//! What holds for every type.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};

use fracscene::internal::{SCHEMA, STARTERS, Simd, with_simd};
use fracscene::{Renderer, Scene};

use super::Coverage;
use crate::common::{Folder, Random, is_drawn_with_numbers, render, scene};

const FIGURES: [&str; 9] = [
    "type = 'fern'",
    "type = 'ifs', maps = [[0.5, -0.5, 0.5, 0.5, 0, 0], [-0.5, -0.5, 0.5, -0.5, 1, 0]]",
    "type = 'bifurcation', warmup = 200",
    "type = 'cantor'",
    "type = 'sierpinski-triangle'",
    "type = 'sierpinski-carpet'",
    "type = 'menger-sponge'",
    "type = 'tree'",
    "type = 'l-system', axiom = 'F', rules = { F = 'F[+F]F[-f]F' }, angle = 26, line_width = 8",
];

#[test]
fn every_back_end_and_thread_count_gives_the_same_pixels() {
    for keys in FIGURES {
        let scene =
            scene(&format!("fractal = {{ {keys} }}\noutput = {{ width = 120, depth = 16 }}"));
        let expected = Renderer::new().to_memory(&scene).unwrap().pixels;
        for ((name, simd), threads) in Simd::available().into_iter().zip([1, 5, 3, 2]) {
            let renderer = Renderer::new().threads(NonZeroUsize::new(threads).unwrap());
            let pixels = with_simd(renderer, simd).to_memory(&scene).unwrap().pixels;
            assert!(pixels == expected, "{keys} on {name}");
        }
    }
}

#[test]
fn a_figure_is_fitted_with_a_margin_and_flips() {
    for keys in FIGURES.into_iter().filter(|keys| !keys.contains("bifurcation")) {
        let keys = if keys.contains("fern") { "type = 'fern', points = 2e6" } else { keys };
        let [columns, rows] = Coverage::of(keys, "", [100; 2]).extent();
        let margins = [columns.start, 100 - columns.end, rows.start, 100 - rows.end];
        assert!((4..=6).contains(margins.iter().min().unwrap()), "{keys}: {margins:?}");
        assert!(
            margins[0].abs_diff(margins[1]) <= 2 && margins[2].abs_diff(margins[3]) <= 2,
            "{keys}"
        );
    }
    for keys in ["type = 'fern'", "type = 'sierpinski-triangle'", "type = 'tree'"] {
        let [plain, flipped] =
            ["", "viewport.flip = true"].map(|view| Coverage::of(keys, view, [64; 2]));
        let differences =
            plain.cells().map(|([x, y], share)| (flipped.at(x, 63 - y) - share).abs());
        assert!(differences.sum::<f64>() < 0.02 * plain.area(), "{keys}");
    }
}

#[test]
fn one_colour_on_white_is_only_that_ink() {
    for keys in FIGURES {
        let image = render(&format!(
            "fractal = {{ {keys} }}\npalette.colors = ['black']
             output = {{ width = 160, background = 'white', supersample = 2 }}"
        ));
        let pixels = image.pixels.as_chunks::<3>().0;
        assert!(pixels.iter().all(|[r, g, b]| r == g && g == b), "{keys}");
        assert!(pixels[0] == [255; 3] && pixels.iter().any(|pixel| pixel[0] < 200), "{keys}");
    }
}

#[test]
fn a_view_that_misses_the_figure_gets_a_warning() {
    for keys in FIGURES {
        let warnings =
            |view| render(&format!("fractal = {{ {keys} }}\noutput.width = 32\n{view}")).warnings;
        assert!(warnings("").is_empty(), "{keys}");
        let missed = warnings("viewport = { center = [-1e6, 0], height = 1 }");
        assert!(missed[0].message().contains("empty"), "{keys}");
    }
}

#[test]
fn the_scene_in_the_image_draws_it_again() {
    let folder = Folder::new();
    for keys in FIGURES {
        folder.write("a.toml", format!("fractal = {{ {keys} }}\noutput.width = 50"));
        folder.ok("render a.toml -o .");
        folder.write("b.toml", folder.ok("extract a.png").stdout).ok("render b.toml -o .");
        assert!(folder.read("a.png") == folder.read("b.png"), "{keys}");
    }
}

#[test]
fn an_animation_keeps_one_frame_round_a_growing_figure() {
    let scene = scene(
        "fractal = { type = 'tree', levels = 1, width = 0.1, taper = 1, angles = [0], jitter = 0 }
         output = { width = 20, height = 60 }
         animation = { frames = 2, keyframes = [{ frame = 1, fractal.levels = 4 }] }",
    );
    let renderer = Renderer::new();
    let draw = |frame: Result<Scene, _>| renderer.to_memory(&frame.unwrap()).unwrap().pixels;
    let frames: Vec<_> = renderer.frames(&scene).unwrap().map(draw).collect();
    let (upper, foot) = (..20 * 3 * 30, 20 * 3 * 50..);
    assert!(frames[0][upper].iter().all(|byte| *byte == 0) && frames[1][upper] != frames[0][upper]);
    assert!(frames[0][foot.clone()] == frames[1][foot]);
}

#[test]
fn plotting_stops_when_it_is_cancelled() {
    for keys in ["type = 'fern', points = 1e12", "type = 'bifurcation', samples = 1e9"] {
        let stop = AtomicBool::new(false);
        let renderer = Renderer::new().cancel_on(&stop).on_progress(|progress| {
            stop.fetch_or(progress.stage == "plotting points", Ordering::Relaxed);
        });
        let scene =
            scene(&format!("fractal = {{ {keys} }}\noutput.width = 64\nviewport.x = [-4, 0.1]"));
        assert!(renderer.to_memory(&scene).unwrap_err().is_cancelled());
    }
}

#[test]
fn every_type_has_a_starter_that_loads_with_its_suggestions_too() {
    let schema = &*SCHEMA;
    let kinds = schema["definitions"]["FractalKeys"]["oneOf"].as_array().unwrap().iter();
    let kinds: Vec<_> =
        kinds.map(|kind| kind["properties"]["type"]["const"].as_str().unwrap()).collect();
    assert_eq!(kinds, STARTERS.iter().map(|(kind, _)| *kind).collect::<Vec<_>>());
    for (kind, text) in STARTERS {
        assert!(text.contains(&format!("type = \"{kind}\"")) && scene(text).warnings().is_empty());
        let is_key = |line: &&str| line.split(' ').nth(1) == Some("=");
        let lines = text.lines().map(|line| line.strip_prefix("# ").filter(is_key).unwrap_or(line));
        scene(&lines.collect::<Vec<_>>().join("\n"));
    }
}

#[test]
fn extreme_numbers_are_drawn_or_refused_without_a_panic() {
    let numbers =
        ["0", "1", "-1", "2", "0.5", "0.999", "1e-300", "1e-9", "7", "100", "1e6", "1e29"];
    let templates = [
        "type = 'ifs', points = 999, maps = [[?, 0, 0, 0.5, ?, 0], [0.5, ?, 0, 0.1, 1, ?, ?]]",
        "type = 'bifurcation', warmup = 9, samples = 9",
        "type = 'cantor', levels = 100, removed = ?, bar_height = ?, gap = ?",
        "type = 'menger-sponge', levels = 100",
        "type = 'tree', levels = 7, ratio = ?, angle = ?, width = ?",
        "type = 'l-system', axiom = 'F', rules.F = 'F[@?+F]f', steps = 5, angle = ?, line_width = ?",
    ];
    let views = ["", "height = ?", "center = [?, ?], rotation = ?", "x = [-1, ?], y = [0, ?]"];
    let (mut random, mut drawn) = (Random(8), 0);
    for _ in 0..250 {
        let (keys, view) = (random.pick(&templates), random.pick(&views));
        let text = format!("fractal = {{ {keys} }}\nviewport = {{ {view} }}\noutput.width = 16");
        drawn += u32::from(is_drawn_with_numbers(&text, &numbers, &mut random));
    }
    assert!(drawn > 50);
}
