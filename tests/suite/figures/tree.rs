//! The branching tree.

use std::f64::consts::PI;

use super::{Coverage, assert_near, assert_refused};

#[test]
fn the_trunk_is_a_stroke_with_round_ends() {
    let view = "viewport = { center = [0, 0.5], height = 2, rotation = 31 }";
    let trunk = Coverage::of("type = 'tree', levels = 1, width = 0.2, taper = 1", view, [200; 2]);
    assert_near(trunk.area(), 20.0 * 100.0 + PI * 100.0, 1.0);
    // Narrowing to a point, it is a kite and the rest of a disc.
    let cone = Coverage::of("type = 'tree', levels = 1, width = 1, taper = 0", view, [200; 2]);
    assert_near(cone.area(), 50.0 * 7500_f64.sqrt() + PI * 2500.0 * 2.0 / 3.0, 2.0);
}

#[test]
fn branches_grow_at_their_angles_and_ratio() {
    let view = "viewport = { x = [-1, 1], y = [0, 2] }";
    let grow = |keys: &str| {
        let keys =
            format!("type = 'tree', ratio = 0.5, width = 0.01, taper = 1, jitter = 0, {keys}");
        Coverage::of(&keys, view, [200; 2])
    };
    assert_eq!(grow("levels = 2, angle = 90").extent(), [49..151, 99..200]);
    assert_eq!(grow("levels = 3, angles = [90, 0]").extent(), [24..101, 24..200]);
    assert_eq!(
        grow("levels = 3, branches = 3, angle = 40")
            .difference(&grow("levels = 3, angles = [40, 0, -40]")),
        0.0
    );
}

#[test]
fn only_jitter_makes_the_seed_matter() {
    let grow = |keys| Coverage::of(&format!("type = 'tree', levels = 6, {keys}"), "", [80; 2]);
    assert_eq!(grow("jitter = 0, seed = 1").difference(&grow("jitter = 0, seed = 2")), 0.0);
    assert_eq!(grow("jitter = 1, seed = 0").difference(&grow("jitter = 1")), 0.0);
    assert!(grow("jitter = 1, seed = 1").difference(&grow("jitter = 1, seed = 2")) > 0.9);
}

#[test]
fn forty_levels_are_drawn_and_framed_but_a_thicket_is_refused() {
    let [_, rows] = Coverage::of("type = 'tree', levels = 40", "", [200, 100]).extent();
    // The last twigs, each under a pixel long, are left out.
    assert!((4..=8).contains(&rows.start) && rows.end.abs_diff(95) <= 1, "{rows:?}");
    assert_refused("type = 'tree', levels = 40, branches = 8, ratio = 0.99", &["levels", "limit"]);
    assert_refused("type = 'tree', angle = 3, angles = [1]", &["both"]);
}
