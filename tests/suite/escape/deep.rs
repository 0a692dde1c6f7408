//! Deep views, against direct big-number iteration.

use dashu_int::IBig;
use dashu_int::ops::Abs;

use crate::common::{Folder, back_ends, counts, in_project, refusal, render, scene};

const SIZE: [i64; 2] = [12, 7];

/// A view `10^-depth` high.
struct View<'a> {
    kind: &'a str,
    power: u32,
    c: [&'a str; 2],
    center: [&'a str; 2],
    depth: usize,
    iterations: i64,
    radius: u32,
}

const MANDELBROT: View = View {
    kind: "mandelbrot",
    power: 2,
    c: ["0"; 2],
    center: ["0", "1"],
    depth: 30,
    iterations: 3000,
    radius: 256,
};

fn fixed(decimal: &str, bits: usize) -> IBig {
    let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
    (format!("{whole}{fraction}").parse::<IBig>().unwrap() << bits)
        / IBig::from(10).pow(fraction.len())
}

impl View<'_> {
    fn toml(&self, rest: &str) -> String {
        let Self { kind, power, c, center, depth, iterations, radius } = self;
        let c = if *kind == "julia" { format!("c = {c:?}") } else { String::new() };
        format!(
            "[fractal]\ntype = '{kind}'\n{c}\npower = {power}\niterations = {iterations}\nescape_radius = {radius}
            [output]\nwidth = {}\nheight = {}\n[viewport]\ncenter = {center:?}\nheight = 1e-{depth}\n{rest}",
            SIZE[0], SIZE[1]
        )
    }

    /// The count at a pixel's centre, moved right by some thousandths of a pixel.
    fn exact(&self, index: i64, nudge: i64) -> i64 {
        let bits = 100 + self.depth * if self.kind == "julia" { 7 } else { 4 };
        let unit = (IBig::ONE << bits) / (IBig::from(10).pow(self.depth) * SIZE[1] * 2000);
        let offset = [
            (2 * (index % SIZE[0]) + 1 - SIZE[0]) * 1000 + 2 * nudge,
            (SIZE[1] - 2 * (index / SIZE[0]) - 1) * 1000,
        ];
        let point = [0, 1].map(|part| fixed(self.center[part], bits) + &unit * offset[part]);
        let ([mut x, mut y], [cx, cy]) = match self.kind {
            "julia" => (point, self.c.map(|part| fixed(part, bits))),
            _ => (Default::default(), point),
        };
        let bound = IBig::from(self.radius * self.radius) << (2 * bits);
        for n in 0..=self.iterations {
            if &x * &x + &y * &y > bound {
                return n;
            }
            let [a, b] = match self.kind {
                "burning-ship" => [x.abs(), y.abs()],
                "tricorn" => [x, -y],
                _ => [x, y],
            };
            (x, y) = (a.clone(), b.clone());
            for _ in 1..self.power {
                (x, y) = ((&x * &a - &y * &b) >> bits, (&x * &b + &y * &a) >> bits);
            }
            (x, y) = (x + &cx, y + &cy);
        }
        -1
    }

    /// Checks every well-conditioned pixel, and gives the different counts that there are.
    fn check(&self) -> Vec<i64> {
        if self.power == 2 && ["mandelbrot", "julia"].contains(&self.kind) {
            self.check_with("approximation = 'series'");
        }
        self.check_with("")
    }

    /// The same, with more keys in the viewport.
    fn check_with(&self, keys: &str) -> Vec<i64> {
        let toml = self.toml(keys);
        let mut found = counts(&toml, "");
        for simd in back_ends() {
            assert_eq!(counts(&toml, &format!("--simd {simd}")), found, "{simd}\n{toml}");
        }
        let wrong: Vec<_> = (0..)
            .zip(&found)
            .filter(|(index, count)| self.exact(*index, 0) != **count)
            .map(|(index, _)| index)
            .collect();
        assert!(wrong.len() <= 4, "{wrong:?}\n{toml}");
        for index in wrong {
            assert!(
                [-1, 1].iter().any(|nudge| self.exact(index, *nudge) != self.exact(index, 0)),
                "pixel {index}\n{toml}"
            );
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// Places on the boundary of each formula's set, on both sides of the end of `f64`'s range.
#[test]
fn every_formula_is_exact() {
    let table = std::fs::read_to_string(in_project("tests/cases/boundaries.tsv")).unwrap();
    for line in table.lines().skip(1) {
        let [kind, power, cx, cy, depth, iterations, x, y] =
            line.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{line}")
        };
        let (power, depth, iterations) =
            (power.parse().unwrap(), depth.parse().unwrap(), iterations.parse().unwrap());
        let view =
            View { kind, power, c: [cx, cy], center: [x, y], depth, iterations, radius: 256 };
        assert!(view.check().len() > 3, "{kind} at 1e-{depth} is flat");
    }
}

#[test]
fn both_sides_of_each_change_of_arithmetic_are_exact() {
    for depth in [11, 12, 238, 240, 242, 306, 310, 325] {
        assert!(View { depth, ..MANDELBROT }.check().len() > 3);
    }
}

#[test]
fn a_centre_may_escape_early_or_be_inside() {
    assert_eq!(View { center: ["1", "1"], ..MANDELBROT }.check(), [5]);
    assert_eq!(View { center: ["2.5", "0"], radius: 2, ..MANDELBROT }.check(), [1]);
    assert_eq!(View { center: ["-1", "0"], iterations: 300, ..MANDELBROT }.check(), [-1]);
    assert_eq!(View { center: ["-0.1", "0.2"], iterations: 300, ..MANDELBROT }.check(), [-1]);
    assert_eq!(View { kind: "julia", center: ["300", "0"], ..MANDELBROT }.check(), [0]);
}

#[test]
fn an_orbit_may_run_along_the_escape_radius_or_a_fold() {
    for kind in ["mandelbrot", "burning-ship", "tricorn"] {
        assert!(
            View { kind, center: ["-2", "0"], radius: 2, iterations: 300, ..MANDELBROT }
                .check()
                .contains(&1)
        );
    }
    assert!(
        View { kind: "burning-ship", center: ["-2", "0"], depth: 330, ..MANDELBROT }.check().len()
            > 1
    );
}

#[test]
fn the_tricorn_is_exact_past_the_range_of_f64() {
    assert!(
        View { kind: "tricorn", center: ["-2", "0"], depth: 330, ..MANDELBROT }.check().len() > 1
    );
}

#[test]
fn a_julia_view_of_the_critical_point_needs_twice_the_digits() {
    assert!(
        View { kind: "julia", c: ["0", "1"], center: ["0", "0"], depth: 200, ..MANDELBROT }
            .check()
            .len()
            > 3
    );
}

#[test]
fn no_colouring_jumps_where_the_arithmetic_changes() {
    for mode in ["smooth", "distance", "stripes", "trap", "histogram"] {
        // A pixel is 2^-40 or 2^-800 high, give or take a millionth.
        for spacing in [9.094947017729282e-13, 1.499696813895631e-241] {
            let [above, below] = [1.000001, 0.999999].map(|factor: f64| {
                render(&format!(
                    "fractal.type = 'mandelbrot'\ncoloring.mode = '{mode}'\nlighting = {{}}\noutput = {{ width = 40, height = 30, supersample = 2 }}
                    viewport = {{ center = [0, 1], rotation = 30, height = {:e} }}",
                    spacing * 30.0 * factor
                ))
                .pixels
            });
            let far = above.iter().zip(&below).filter(|(a, b)| a.abs_diff(**b) > 2).count();
            assert!(far < above.len() / 50, "{mode} at {spacing}: {far}");
            assert!(
                above.iter().any(|level| level.abs_diff(above[0]) > 20),
                "{mode} at {spacing} is flat"
            );
        }
    }
}

#[test]
fn a_vast_limit_costs_nothing_until_it_is_used() {
    let vast = View { iterations: 10_000_000_000, ..MANDELBROT };
    let toml = |view: &View| {
        view.toml("").replace("width = 12", "width = 13").replace("height = 7", "height = 6")
    };
    assert_eq!(counts(&toml(&vast), ""), counts(&toml(&MANDELBROT), ""));
    let run = Folder::new()
        .write("a.toml", View { center: ["-0.1", "0.2"], ..vast }.toml(""))
        .ok("render a.toml");
    assert!(
        run.stderr.contains("inside the set") && run.stderr.contains("more iterations"),
        "{}",
        run.stderr
    );
}

/// Just right of the cusp, the count is about pi over the root of the distance.
#[test]
fn a_million_slow_steps_keep_their_count() {
    let view =
        View { center: ["0.25000000001", "0"], depth: 12, iterations: 2_000_000, ..MANDELBROT };
    let found = counts(&view.toml(""), "");
    for column in [0, 11] {
        let distance = 1e-11 + (column as f64 - 5.5) * 1e-12 / 7.0;
        assert!(
            (found[3 * 12 + column] as f64 - std::f64::consts::PI / distance.sqrt()).abs() < 5.0
        );
    }
}

/// A one-pixel image samples its centre at any depth, so the shallow one gives the right value.
#[test]
fn the_nearest_approach_takes_in_no_step_past_the_limit() {
    for (fractal, center, limits) in [
        ("type = 'mandelbrot'", "[-1.9, 0]", 2..40),
        ("type = 'mandelbrot'", "[-0.3905, 0.5867]", 20..60),
        ("type = 'tricorn'", "[-1.83, 0]", 2..40),
        ("type = 'julia', c = [-1.9, 0]", "[1.3, 0]", 2..40),
    ] {
        let mut seen = std::collections::BTreeSet::new();
        for limit in limits {
            let [shallow, deep, wide] = ["1e-3", "1e-20", "1e-400"].map(|height| {
                let image = render(&format!(
                    "fractal = {{ {fractal}, iterations = {limit} }}
                    viewport = {{ center = {center}, height = {height} }}
                    coloring = {{ interior = 'nearest', wrap = 'mirror' }}
                    palette = {{ name = 'grey', blend = 'srgb' }}
                    output = {{ width = 1, height = 1, depth = 16 }}"
                ));
                u16::from_be_bytes([image.pixels[0], image.pixels[1]])
            });
            let is_same = shallow.abs_diff(deep) < 40 && shallow.abs_diff(wide) < 40;
            assert!(is_same, "{fractal} at {center}, {limit} steps: {shallow}, {deep}, {wide}");
            seen.insert(shallow);
        }
        assert!(seen.len() > 1, "{fractal} at {center}");
    }
}

/// Spirals round a minibrot, where pixels follow the reference for many periods.
const ISLAND: View = View {
    center: [
        "-1.768778843005314309025018227657930848171869957396988301455",
        "-0.001739003844716424131128715704053055172584360394387456738",
    ],
    depth: 45,
    iterations: 20_000,
    ..MANDELBROT
};

/// Dense spirals, in which deltas grow slowly, and some pixels are chaotic.
const DENSE: &str = "fractal = { type = 'mandelbrot', iterations = 6000 }
    output = { width = 32, height = 18, depth = 16, adaptive = false }
    [viewport]
    center = [-0.7450566569923285736, -0.1352197882379706036]
    height = 1e-11
";

#[test]
fn long_skips_are_exact() {
    assert!(ISLAND.check().len() > 20);
}

#[test]
fn series_change_only_chaotic_pixels_and_are_the_default_of_version_2() {
    let linear = counts(DENSE, "");
    let series = counts(&format!("{DENSE}approximation = 'series'"), "");
    assert_eq!(counts(&format!("version = 2\n{DENSE}"), ""), series);
    assert_eq!(counts(&format!("version = 2\n{DENSE}approximation = 'linear'"), ""), linear);
    // This moves the view by about a thousandth of a pixel.
    let moved = counts(&DENSE.replace("285736,", "280180,"), "");
    let differ = |other: &[i64]| linear.iter().zip(other).filter(|(a, b)| a != b).count();
    assert!(differ(&series) > 0 && 2 * differ(&series) < differ(&moved));

    let folder = Folder::new();
    folder.write("a.toml", DENSE).ok("upgrade a.toml");
    assert_eq!(counts(&String::from_utf8(folder.read("a.toml")).unwrap(), ""), linear);
}

#[test]
fn series_carry_the_derivative() {
    for view in [
        ISLAND,
        View { depth: 330, ..MANDELBROT },
        View { kind: "julia", c: ["0", "1"], depth: 60, ..MANDELBROT },
    ] {
        let [linear, series] = ["linear", "series"].map(|name| {
            let keys =
                format!("approximation = '{name}'\n[coloring]\nmode = 'distance'\n[lighting]");
            render(&view.toml(&keys)).pixels
        });
        let far = linear.iter().zip(&series).filter(|(a, b)| a.abs_diff(**b) > 1).count();
        assert!(far <= 6, "{far} in {}", view.toml(""));
        assert!(linear.iter().any(|level| level.abs_diff(linear[0]) > 20));
    }
}

#[test]
fn the_reference_may_be_beside_the_centre_and_is_ignored_when_far() {
    for view in [MANDELBROT, View { kind: "julia", c: ["0", "1"], ..MANDELBROT }] {
        for x in ["3e-31", "-2e-28", "0.5"] {
            let keys = format!("reference = [{x}, 1]\napproximation = 'series'");
            assert!(view.check_with(&keys).len() > 3);
        }
    }
    assert_eq!(counts(&format!("{DENSE}reference = [0, 0]"), ""), counts(DENSE, ""));
    scene("fractal.type = 'tricorn'\nviewport.reference = [0, 1]");
    for keys in
        ["'fern'\nviewport.reference = [0, 1]", "'tricorn'\nviewport.approximation = 'series'"]
    {
        assert!(refusal(&format!("fractal.type = {keys}")).message().contains("`viewport."));
    }
}

#[test]
fn the_cache_changes_no_deep_pixel_and_one_orbit_serves_each_framing() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        format!("version = 2\n{DENSE}reference = [-0.745056656992, -0.135219788238]"),
    );
    for change in [
        "coloring.mode=stripes",
        "coloring.mode=smooth",
        "viewport.rotation=30",
        "viewport.height=3e-12",
        "viewport.center=[-0.745056656995,-0.135219788231]",
    ] {
        let mut cached = folder.command(&format!("render a.toml --set {change} -o cached"));
        cached.env("FRACSCENE_CACHE", folder.path("cache")).env("FRACSCENE_CACHE_KEEP", "all");
        assert!(cached.env_remove("FRACSCENE_CACHE_LIMIT").output().unwrap().status.success());
        folder.ok(&format!("render a.toml --set {change} -o fresh"));
        assert!(folder.read("cached/a.png") == folder.read("fresh/a.png"), "{change}");
    }
    let has_orbit = |view: &&String| folder.path(&format!("cache/{view}/orbit.samples")).exists();
    assert_eq!(folder.list("cache").iter().filter(has_orbit).count(), 1);
}
