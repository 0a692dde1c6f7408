//! The fern, other iterated function systems, and the bifurcation diagram.

use super::{Coverage, assert_near, assert_refused};
use crate::common::{pixel, render, scene};

const SOLID: &str = "coloring.mode = 'solid'";
const SQUARE: &str = "type = 'ifs', maps = [[0.5, 0, 0, 0.5, 0, 0], [0.5, 0, 0, 0.5, 0.5, 0], \
                      [0.5, 0, 0, 0.5, 0, 0.5], [0.5, 0, 0, 0.5, 0.5, 0.5]]";

#[test]
fn the_fern_has_barnsleys_bounds() {
    let view = format!("viewport = {{ x = [-3, 3], y = [-1, 11] }}\n{SOLID}");
    let [columns, rows] = Coverage::of("type = 'fern'", &view, [300, 600]).extent();
    let [left, right] = [columns.start, columns.end].map(|column| f64::from(column) / 50.0 - 3.0);
    let [top, bottom] = [rows.start, rows.end].map(|row| 11.0 - f64::from(row) / 50.0);
    for (edge, known) in [(left, -2.1820), (right, 2.6558), (top, 9.9983), (bottom, 0.0)] {
        assert_near(edge, known, 0.03);
    }
}

#[test]
fn the_fern_is_its_maps_with_any_scale_of_weights() {
    let maps = "[[0, 0, 0, 0.16, 0, 0, 1], [0.85, 0.04, -0.04, 0.85, 0, 1.6, 85], \
                [0.2, -0.26, 0.23, 0.22, 0, 1.6, 7], [-0.15, 0.28, 0.26, 0.24, 0, 0.44, 7]]";
    let draw = |keys: &str| Coverage::of(&format!("{keys}, points = 5000"), SOLID, [90; 2]);
    let fern = draw("type = 'fern'");
    assert_eq!(fern.difference(&draw(&format!("type = 'ifs', maps = {maps}, seed = 0"))), 0.0);
    assert_eq!(fern.difference(&draw("type = 'fern', seed = 1")), 1.0);
}

#[test]
fn each_point_is_one_dot() {
    for points in [1, 7, 40] {
        let dots = Coverage::of(&format!("{SQUARE}, points = {points}"), SOLID, [400; 2]);
        assert_eq!(dots.area(), f64::from(points));
    }
}

#[test]
fn weights_that_are_left_out_follow_the_determinants() {
    // Unequal parts of a square fill it evenly only if each gets points by its area.
    let keys = "type = 'ifs', points = 2e6, maps = [[0.8, 0, 0, 0.5, 0, 0], [0.8, 0, 0, 0.5, 0, 0.5], \
                [0.2, 0, 0, 0.5, 0.8, 0], [0.2, 0, 0, 0.5, 0.8, 0.5]]";
    let square = Coverage::of(keys, "viewport = { x = [0, 1], y = [0, 1] }", [10; 2]);
    square.cells().for_each(|(_, tone)| assert_near(tone, square.area() / 100.0, 0.015));
}

#[test]
fn a_print_is_as_bright_at_any_size_and_any_zoom() {
    let tone = |view: &str, side: u32| {
        let square = Coverage::of(SQUARE, &format!("viewport = {{ {view} }}"), [side; 2]);
        square.area() / f64::from(side * side)
    };
    let small = tone("x = [0, 1], y = [0, 1]", 40);
    assert_near(tone("x = [0, 1], y = [0, 1]", 240), small, 0.01);
    assert_near(tone("center = [0.3, 0.7], height = 1e-9, rotation = 30", 40), small, 0.01);
    let fern =
        |side: u32| Coverage::of("type = 'fern'", "", [side; 2]).area() / f64::from(side * side);
    assert_near(fern(480) / fern(160), 1.0, 0.15);
}

#[test]
fn the_last_map_applied_picks_the_colour() {
    let image = render(
        "fractal = { type = 'ifs', maps = [[0.5, 0, 0, 0, 0, 0], [0.5, 0, 0, 0, 0.5, 0]] }
         viewport = { x = [0, 1], y = [-1, 1] }
         palette.colors = ['red 49%', 'blue 51%']
         coloring.brightness = 1e6
         output = { width = 8, height = 1 }",
    );
    assert_eq!([0, 3].map(|column| pixel(&image, column, 0)), [[255, 0, 0]; 2]);
    assert_eq!([4, 7].map(|column| pixel(&image, column, 0)), [[0, 0, 255]; 2]);
}

#[test]
fn a_system_need_contract_only_on_average() {
    for maps in [
        "[[1.2, 0.3, -0.3, 1.2, 0, 0, 1], [0.3, 0, 0, 0.3, 1, 0, 1]]",
        // Neither shrinks every length, but their products do.
        "[[0, 1.5, -0.3, 0, 0, 0], [0, 1.5, 0.3, 0, 1, 1]]",
    ] {
        let cloud = Coverage::of(&format!("type = 'ifs', maps = {maps}"), SOLID, [100; 2]);
        assert!(cloud.area() > 100.0, "{maps}");
    }
}

#[test]
fn faults_in_maps_are_found_on_loading() {
    for (maps, words) in [
        ("[[0.9, 0, 0, 0.9, 0, 0], [2, 0, 0, 2, 1, 0]]", &["infinity", "map 2 scales by 2"][..]),
        ("[[1.5, 0, 0, 0.1, 0, 0], [1.1, 0, 0, 0.1, 1, 0]]", &["map 1", "map 2"]),
        ("[[0.6, 0.8, -0.8, 0.6, 1, 0]]", &["does not contract"]),
        ("[[0.5, 0, 0, 0.5, 0]]", &["map 1", "5 numbers"]),
        ("[[0.5, 0, 0, 0.5, 0, 0, -1]]", &["negative"]),
        ("[[0.5, 0, 0, 0.5, 0, 0, 0]]", &["zero"]),
        ("[[0.5, 0, 0, 0.5, 1e300, 0]]", &["limit"]),
        ("[]", &["fractal.maps"]),
    ] {
        assert_refused(&format!("type = 'ifs', maps = {maps}"), words);
    }
    assert_refused("type = 'fern', points = 1e13", &["fractal.points", "limit"]);
    let point = scene("fractal = { type = 'ifs', maps = [[0.5, 0, 0, 0.5, 1, 1]] }");
    assert!(point.warnings()[0].message().contains("single point"));
}

#[test]
fn the_logistic_map_settles_on_its_known_cycles() {
    for (r, cycle) in [
        (2.5, &[0.6][..]),
        (3.2, &[0.7995, 0.5130]),
        (3.5, &[0.8750, 0.8269, 0.5009, 0.3828]),
        (3.83, &[0.9574, 0.5047, 0.1561]),
    ] {
        let view =
            format!("viewport = {{ x = [{}, {}], y = [-5e-5, 0.99995] }}", r - 1e-7, r + 1e-7);
        let column = Coverage::of(
            "type = 'bifurcation', samples = 99",
            &format!("{view}\n{SOLID}"),
            [1, 10_000],
        );
        let found = column.cells().filter(|cell| cell.1 > 0.0).map(|([_, row], _)| 9999 - row);
        let found: Vec<_> = found.map(|step| f64::from(step) / 1e4).collect();
        assert_eq!(found, cycle, "at r = {r}");
    }
}

#[test]
fn the_diagram_turns_with_the_view_and_ends_at_four() {
    let draw = |turn: &str, size| {
        let view = format!("viewport = {{ center = [3.2, 0.65], {turn} }}\n{SOLID}");
        Coverage::of("type = 'bifurcation', samples = 64", &view, size)
    };
    let (plain, turned) =
        (draw("width = 0.3", [30, 50]), draw("height = 0.3, rotation = 90", [50, 30]));
    assert!(plain.area() > 59.0);
    assert!(plain.cells().all(|([column, row], share)| turned.at(49 - row, column) == share));
    let wide = Coverage::of("type = 'bifurcation'", "viewport.x = [3, 5]", [40, 20]);
    assert_eq!(wide.extent()[0], 0..20);
}
