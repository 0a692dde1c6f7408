//! Counts in `f64`, which no shortcut may change.

use crate::common::{Random, back_ends, counts};

struct View {
    kind: &'static str,
    c: [f64; 2],
    center: [f64; 2],
    height: f64,
    size: [usize; 2],
    iterations: i64,
    radius: f64,
    power: u32,
}

impl View {
    fn toml(&self) -> String {
        let Self { kind, c, center, height, size: [columns, rows], iterations, radius, power } =
            self;
        let c = if *kind == "julia" { format!("c = {c:?}") } else { String::new() };
        format!(
            "[fractal]\ntype = '{kind}'\n{c}\niterations = {iterations}\nescape_radius = {radius:?}\npower = {power}
            [viewport]\ncenter = {center:?}\nheight = {height:?}\n[output]\nwidth = {columns}\nheight = {rows}"
        )
    }

    /// The documented arithmetic for power 2, written out again.
    fn expected(&self) -> Vec<i64> {
        let [columns, rows] = self.size;
        let s = self.height / rows as f64;
        let count = |index: usize| {
            let re = self.center[0] + (((index % columns) as f64 + 0.5) - columns as f64 / 2.0) * s;
            let im = self.center[1] - (((index / columns) as f64 + 0.5) - rows as f64 / 2.0) * s;
            let ([mut x, mut y], [cx, cy]) =
                if self.kind == "julia" { ([re, im], self.c) } else { ([0.0; 2], [re, im]) };
            for n in 0..=self.iterations {
                if x * x + y * y > self.radius * self.radius {
                    return n;
                }
                let cross = match self.kind {
                    "burning-ship" => (x.abs() + x.abs()) * y.abs() + cy,
                    "tricorn" => cy - (x + x) * y,
                    _ => (x + x) * y + cy,
                };
                (x, y) = ((x * x - y * y) + cx, cross);
            }
            -1
        };
        (0..columns * rows).map(count).collect()
    }

    fn random(random: &mut Random) -> Self {
        let places = [
            [-0.75, 0.1],
            [0.25, 0.0],
            [-1.25, 0.0],
            [-2.0, 0.0],
            [-0.12, 0.75],
            [-1.755, -0.02],
            [0.0, 0.0],
        ];
        Self {
            kind: random.pick(&["mandelbrot", "mandelbrot", "julia", "burning-ship", "tricorn"]),
            c: random.pick(&[
                [-0.73, 0.19],
                [-1.0, 0.0],
                [0.25, 0.0],
                [-0.12, 0.75],
                [0.0, 0.0],
                [-2.0, 0.0],
                [3.0, 1.0],
            ]),
            center: random.pick(&places),
            height: random.pick(&[9.0, 2.5, 0.3, 0.01, 1e-5]),
            size: [1 + random.below(150), 1 + random.below(70)],
            iterations: random.pick(&[1, 2, 11, 12, 13, 100, 1500]),
            radius: random.pick(&[0.3, 0.9, 1.3, 1.9, 2.0, 2.1, 16.0, 256.0, 1e150]),
            power: 2,
        }
    }
}

#[test]
fn every_back_end_follows_the_documented_arithmetic() {
    let mut random = Random(1);
    for _ in 0..120 {
        let view = View::random(&mut random);
        let (toml, expected) = (view.toml(), view.expected());
        for simd in back_ends() {
            assert!(counts(&toml, &format!("--simd {simd}")) == expected, "{simd}:\n{toml}");
        }
    }
}

#[test]
fn every_back_end_equals_the_scalar_loop_at_any_power_and_colouring() {
    let mut random = Random(2);
    for _ in 0..60 {
        let power = random.pick(&[2, 3, 4, 5, 8, 31, 200]);
        let view = View {
            power,
            height: random.pick(&[3.0, 1.0]),
            center: [0.0, 0.3],
            ..View::random(&mut random)
        };
        let mode = random.pick(&["smooth", "distance", "stripes"]);
        let toml = format!("{}\n[coloring]\nmode = '{mode}'", view.toml());
        let expected = counts(&view.toml(), "--simd scalar");
        for simd in back_ends() {
            assert!(counts(&toml, &format!("--simd {simd}")) == expected, "{simd}:\n{toml}");
        }
    }
}

#[test]
fn proofs_of_being_inside_hold_round_a_small_copy_of_the_set() {
    let center = [-0.743643887037151, 0.13182590420533];
    let view = View {
        kind: "mandelbrot",
        c: [0.0; 2],
        center,
        height: 1e-6,
        size: [96, 54],
        iterations: 6000,
        radius: 2.0,
        power: 2,
    };
    assert!(counts(&view.toml(), "") == view.expected());
}

#[test]
fn the_julia_set_of_zero_is_the_unit_circle_at_any_power() {
    for power in [2, 3, 7, 1000] {
        let view = View {
            kind: "julia",
            c: [0.0; 2],
            center: [0.0; 2],
            height: 3.0,
            size: [60; 2],
            iterations: 200,
            radius: 256.0,
            power,
        };
        for (index, count) in counts(&view.toml(), "").into_iter().enumerate() {
            let [x, y] = [index % 60, index / 60].map(|place| (place as f64 - 29.5) * 0.05);
            assert_eq!(count == -1, x * x + y * y < 1.0, "power {power} at {x}, {y}");
        }
    }
}
