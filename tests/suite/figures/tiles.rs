//! Cantor's set, Sierpinski's figures and Menger's sponge.

use super::{Coverage, assert_near};
use crate::common::{pixel, refusal, render};

const UNIT: &str = "viewport = { x = [0, 1], y = [0, 1] }";

#[test]
fn row_n_of_the_cantor_set_has_two_to_the_n_minus_one_bars() {
    for (removed, kept) in [("", 2.0 / 3.0), (", removed = 0.2", 0.8)] {
        let keys = format!("type = 'cantor', levels = 6, bar_height = 0.5, gap = 0.5{removed}");
        let bars = Coverage::of(&keys, "viewport = { x = [0, 1], y = [-6, 0] }", [972, 12]);
        let mut length = 972.0;
        for level in 0..6 {
            let row: Vec<_> = (0..972).map(|column| bars.at(column, 2 * level)).collect();
            let runs = row.split(|share| *share < 0.5).filter(|run| !run.is_empty());
            assert_eq!(runs.count(), 1 << level);
            assert_near(row.iter().sum(), length, 0.01);
            assert!((0..972).all(|column| bars.at(column, 2 * level + 1) == 0.0));
            length *= kept;
        }
    }
}

#[test]
fn cantor_rows_fill_any_image_and_run_through_the_palette() {
    for size in [[400, 100], [100, 400]] {
        let extent = Coverage::of("type = 'cantor', levels = 4", "", size).extent();
        assert_eq!(extent, size.map(|side| side / 20..side - side / 20));
    }
    let image = render(
        "fractal = { type = 'cantor', levels = 3, bar_height = 1, gap = 0 }
         viewport = { x = [0, 1], y = [-3, 0] }
         palette.colors = ['red', 'lime', 'blue']
         output = { width = 9, height = 3 }",
    );
    assert_eq!([0, 1, 2].map(|row| pixel(&image, 0, row)), [[255, 0, 0], [0, 255, 0], [0, 0, 255]]);
}

#[test]
fn each_level_keeps_three_quarters_of_the_triangle_and_eight_ninths_of_the_carpet() {
    for (kind, whole, kept) in
        [("triangle", 0.75_f64.sqrt() / 2.0, 0.75), ("carpet", 1.0, 8.0 / 9.0)]
    {
        let mut area = whole * 100.0 * 100.0;
        for levels in 1..=5 {
            let keys = format!("type = 'sierpinski-{kind}', levels = {levels}");
            let view =
                "viewport = { center = [0.5, 0.5], height = 1.5, rotation = 17, flip = true }";
            assert_near(Coverage::of(&keys, view, [150, 150]).area(), area, 0.05);
            area *= kept;
        }
    }
}

#[test]
fn tiles_that_touch_leave_no_seam() {
    // The seams between the eight squares cross pixels, and several strips.
    let carpet = Coverage::of("type = 'sierpinski-carpet', levels = 2", UNIT, [100, 100]);
    let is_by_hole = |place: [u32; 2]| place.iter().all(|at| (33..67).contains(at));
    assert!(carpet.cells().all(|(place, share)| share == 1.0 || is_by_hole(place)));
    assert_eq!(carpet.at(50, 50), 0.0);
}

#[test]
fn edges_are_blended_in_linear_light() {
    let image = render(
        "fractal = { type = 'sierpinski-carpet', levels = 1 }
         viewport = { x = [-1, 1], y = [0, 1] }
         palette.colors = ['black']
         output = { width = 1, height = 1, background = 'white' }",
    );
    assert_eq!(image.pixels, [188; 3]);
}

#[test]
fn a_deep_view_of_a_corner_is_the_whole_figure_again() {
    let keys = "type = 'sierpinski-triangle', levels = 40";
    let side = 1.0 / f64::from(1 << 30);
    let corner = format!("viewport = {{ x = [0, {side:e}], y = [0, {:e}] }}", side * 0.75);
    let deep = Coverage::of(keys, &corner, [120, 90]);
    let whole = Coverage::of(keys, "viewport = { x = [0, 0.5], y = [0, 0.375] }", [120, 90]);
    assert!(deep.area() > 500.0 && deep.difference(&whole) < 1e-3);
    let error = refusal("fractal.type = 'sierpinski-triangle'\nviewport.zoom = 1e20");
    assert!(error.message().contains("`viewport.zoom` is too deep") && error.line() == Some(2));
}

#[test]
fn a_zoom_does_not_flicker_when_another_level_appears() {
    let share = |side: u32| {
        let carpet = Coverage::of("type = 'sierpinski-carpet', levels = 40", UNIT, [side; 2]);
        carpet.area() / f64::from(side * side)
    };
    assert_near(share(80), share(82), 0.005);
}

/// The axis of the first face that a ray meets, by marching it through every cube.
fn cast(levels: u32, [a, b]: [f64; 2]) -> Option<usize> {
    let side = 3_i32.pow(levels - 1);
    let is_solid = |cube: [i32; 3]| {
        let middles = |level| cube.iter().filter(|at| *at / 3_i32.pow(level) % 3 == 1).count();
        cube.iter().all(|at| (0..side).contains(at)) && (0..levels).all(|level| middles(level) < 2)
    };
    let start = [a + 2.0, b + 2.0, 2.0].map(|at| at * f64::from(side) + 0.5);
    let mut cube = start.map(|at| at.floor() as i32);
    let mut order = [0, 1, 2];
    order.sort_by(|i, j| start[*i].fract().total_cmp(&start[*j].fract()));
    order.into_iter().cycle().take(12 * side as usize).find(|axis| {
        cube[*axis] -= 1;
        is_solid(cube)
    })
}

#[test]
fn the_sponge_shows_the_faces_that_rays_meet() {
    let image = render(
        "fractal = { type = 'menger-sponge', levels = 3 }
         viewport = { center = [0, 0], height = 2 }
         palette.colors = ['white']
         output = { width = 300, height = 300 }",
    );
    let mut seen = std::collections::BTreeMap::new();
    // The middle of every triangle of the lattice, which is ten pixels or more across.
    for (i, j) in (-9..9).flat_map(|i| (-9..9).map(move |j| (f64::from(i), f64::from(j)))) {
        for [a, b] in [[i + 2.0 / 3.0, j + 1.0 / 3.0], [i + 1.0 / 3.0, j + 2.0 / 3.0]] {
            let [a, b] = [a / 9.0, b / 9.0];
            let [x, y] = [150.0 + 150.0 * (b - a) * 0.75_f64.sqrt(), 150.0 + 75.0 * (a + b)];
            if (0.0..300.0).contains(&x) {
                let shade = pixel(&image, x as u32, y as u32)[0];
                assert_eq!(*seen.entry(cast(3, [a, b])).or_insert(shade), shade, "at {x}, {y}");
            }
        }
    }
    let [nothing, left, right, top] = [None, Some(0), Some(1), Some(2)].map(|face| seen[&face]);
    assert!(nothing == 0 && 0 < right && right < left && left < top, "{seen:?}");
}
