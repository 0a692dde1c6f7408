//! The variations that flam3 took from Apophysis and its plugins.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, PI, TAU};

use super::input::{Functions, Input, Pair, TINY, polar, scaled};
use super::{Variation, variation};
use crate::formula::{Op, Real};
use crate::math::ROUNDER;

const XY: &[(&str, f64)] = &[("x", 0.0), ("y", 0.0)];
const WEDGE: &[(&str, f64)] = &[("angle", 0.0), ("count", 1.0), ("hole", 0.0), ("swirl", 0.0)];

pub const LIST: &[Variation] = &[
    variation("disc2", &[("rot", 0.0), ("twist", 0.0)], |p| {
        let [rotation, twist] = p.parameters();
        let (sin, cos) = libm::sincos(twist);
        let excess = 1.0 + twist - twist.clamp(-TAU, TAU);
        let angle = (p.x + p.y) * (rotation * PI);
        let ring = [angle.sin() + (cos - 1.0) * excess, angle.cos() + sin * excess];
        scaled(ring, p.theta() * (p.w / PI))
    }),
    variation(
        "super_shape",
        &[("rnd", 0.0), ("m", 0.0), ("n1", 1.0), ("n2", 1.0), ("n3", 1.0), ("holes", 0.0)],
        |p| {
            let [random, m, n1, n2, n3, holes] = p.parameters();
            let angle = p.phi() * (m / 4.0) + FRAC_PI_4;
            let outline = (angle.cos().abs().pow(n2) + angle.sin().abs().pow(n3)).pow(-1.0 / n1);
            let r = p.random() * random + p.r() * (1.0 - random) - holes;
            scaled(p.direction(), r * outline * p.w)
        },
    ),
    variation("flower", &[("petals", 0.0), ("holes", 0.0)], |p| {
        let [petals, holes] = p.parameters();
        scaled(p.direction(), (p.random() - holes) * (p.phi() * petals).cos() * p.w)
    }),
    variation("conic", &[("eccentricity", 1.0), ("holes", 0.0)], |p| {
        let [eccentricity, holes] = p.parameters();
        p.times((p.random() - holes) * (p.w * eccentricity) / (p.r() + p.x * eccentricity))
    }),
    variation("parabola", &[("height", 0.0), ("width", 0.0)], |p| {
        let [height, width] = p.parameters();
        p.weighted([p.r().sin().squared() * p.random() * height, p.r().cos() * p.random() * width])
    }),
    variation("bent2", &[("x", 1.0), ("y", 1.0)], |p| {
        let [x, y] = p.parameters();
        p.weighted([p.x.less(0.0).select(p.x * x, p.x), p.y.less(0.0).select(p.y * y, p.y)])
    }),
    variation("bipolar", &[("shift", 0.0)], |p| {
        let angle = (p.y * 2.0).atan2(p.norm() - 1.0) * 0.5 - FRAC_PI_2 * p.parameters[0];
        let wrapped = angle - (angle / PI + 0.5).floor() * PI;
        let angle = angle.abs().exceeds(FRAC_PI_2).select(wrapped, angle);
        let [left, right] = focal_norms(p);
        [(left / right).log() * (p.w / TAU), angle * (p.w * FRAC_2_PI)]
    }),
    variation("boarders", &[], |p| {
        let center = [p.x, p.y].map(nearest_even);
        let offset = [p.x - center[0], p.y - center[1]];
        let to_border = offset[0].abs().binary(Op::Max, offset[1].abs()).over(0.25);
        let [x, y] = scaled(offset, p.random().less(0.75).select(to_border + 0.5, 0.5));
        p.weighted([center[0] + x, center[1] + y])
    }),
    variation("butterfly", &[], |p| {
        let y = p.y * 2.0;
        let wing = ((p.x * p.y).abs() / (p.x.squared() + y.squared() + TINY)).sqrt();
        scaled([p.x, y], wing * (p.w * 4.0 / (3.0 * PI).sqrt()))
    }),
    variation("cell", &[("size", 1.0)], |p| {
        let size = p.parameters[0];
        // The cells on the negative side are dealt in between those on the positive side.
        let [x, y] = [p.x, p.y].map(|part| {
            let cell = (part / size).floor();
            part + cell.less(0.0).select(cell * -3.0 - 1.0, cell) * size
        });
        p.weighted([x, -y])
    }),
    variation("cpow", &[("r", 1.0), ("i", 0.0), ("power", 1.0)], |p| {
        let [re, im, power] = p.parameters();
        complex_power(p, [re / power, im / power], p.random_turns(power) * (1.0 / power))
    }),
    variation("curve", &[("xamp", 0.0), ("yamp", 0.0), ("xlength", 1.0), ("ylength", 1.0)], |p| {
        fn bump(part: Real<'_>, length: f64) -> Real<'_> {
            (part.squared() * (-1.0 / (length * length).max(1e-20))).exp()
        }
        let [across, up, x_length, y_length] = p.parameters();
        p.weighted([p.x + bump(p.y, x_length) * across, p.y + bump(p.x, y_length) * up])
    }),
    variation("edisc", &[], |p| {
        let axis = semi_major_axis(p);
        let (level, cos) = ((axis + (axis - 1.0).sqrt()).log(), p.x / axis);
        let angle = (-cos.squared() + 1.0).sqrt().atan2(cos);
        let y = (angle.sinh() * level.sin()).negated_if(p.y.at_most(0.0));
        scaled([angle.cosh() * level.cos(), y], p.number(p.w / 11.570_346_32))
    }),
    variation("elliptic", &[], |p| {
        let axis = semi_major_axis(p);
        let (sin, level) = (p.x / axis, (axis + (axis - 1.0).binary(Op::Max, 0.0).sqrt()).log());
        let angle = sin.atan2((-sin.squared() + 1.0).binary(Op::Max, 0.0).sqrt());
        scaled([angle, level.negated_if(p.y.at_most(0.0))], p.number(p.w * FRAC_2_PI))
    }),
    variation("escher", &[("beta", 0.0)], |p| {
        let (sin, cos) = libm::sincos(p.parameters[0]);
        complex_power(p, [(1.0 + cos) / 2.0, sin / 2.0], p.number(0.0))
    }),
    variation("foci", &[], |p| scaled([p.x.sinh(), p.y.sin()], (p.x.cosh() - p.y.cos()).over(p.w))),
    variation(
        "lazysusan",
        &[("spin", 0.0), ("space", 0.0), ("twist", 0.0), ("x", 0.0), ("y", 0.0)],
        |p| {
            let [spin, space, twist, left, up] = p.parameters();
            let (x, y) = (p.x - left, p.y + up);
            let r = (x * x + y * y).sqrt();
            let (angle, is_inside) = ((r - p.w) * -twist + spin, r.less(p.w));
            let cos = is_inside.select(angle.cos(), r.over(space) + 1.0);
            let sin = is_inside.select(angle.sin(), 0.0);
            [(x * cos - y * sin) * p.w + left, (x * sin + y * cos) * p.w - up]
        },
    ),
    variation("loonie", &[], |p| {
        let inside = (p.norm().over(p.w * p.w) - 1.0).sqrt() * p.w;
        p.times(p.norm().less(p.w * p.w).select(inside, p.w))
    }),
    Variation {
        is_early: true,
        ..variation("pre_blur", &[], |p| polar(p.random_bell() * p.w, p.random_angle()))
    },
    variation("modulus", XY, |p| {
        fn wrap(part: Real<'_>, limit: f64) -> Real<'_> {
            let above = (part + limit).remainder(2.0 * limit) - limit;
            let below = (part - limit).remainder(2.0 * limit) + limit;
            part.exceeds(limit).select(above, part.less(-limit).select(below, part))
        }
        p.weighted([wrap(p.x, p.parameters[0]), wrap(p.y, p.parameters[1])])
    }),
    variation(
        "oscilloscope",
        &[("separation", 1.0), ("frequency", PI), ("amplitude", 1.0), ("damping", 0.0)],
        |p| {
            let [separation, frequency, amplitude, damping] = p.parameters();
            let wave = (p.x * (TAU * frequency)).cos() * (p.x.abs() * -damping).exp();
            p.weighted([p.x, p.y.negated_if(p.y.abs().at_most(wave * amplitude + separation))])
        },
    ),
    variation("polar2", &[], |p| scaled([p.theta(), p.log_r()], p.number(p.w / PI))),
    variation("popcorn2", &[("x", 0.0), ("y", 0.0), ("c", 0.0)], |p| {
        let [x, y, c] = p.parameters();
        p.weighted([p.x + (p.y * c).tan().sin() * x, p.y + (p.x * c).tan().sin() * y])
    }),
    variation("scry", &[], |p| p.times((p.r() * (p.norm() + 1.0 / (p.w + TINY))).over(1.0))),
    variation("separation", &[("x", 0.0), ("y", 0.0), ("xinside", 0.0), ("yinside", 0.0)], |p| {
        fn part_from_axis(part: Real<'_>, gap: f64, inside: f64) -> Real<'_> {
            (part.squared() + gap * gap).sqrt().negated_if(part.at_most(0.0)) - part * inside
        }
        let [x, y, x_inside, y_inside] = p.parameters();
        p.weighted([part_from_axis(p.x, x, x_inside), part_from_axis(p.y, y, y_inside)])
    }),
    variation("split", &[("xsize", 0.0), ("ysize", 0.0)], |p| {
        let [x, y] = p.parameters();
        let flips = [(p.y * (y * PI)).cos().less(0.0), (p.x * (x * PI)).cos().less(0.0)];
        p.weighted([p.x.negated_if(flips[0]), p.y.negated_if(flips[1])])
    }),
    variation("splits", XY, |p| {
        let [x, y] = p.parameters();
        p.weighted([p.x + p.x.less(0.0).select(-x, x), p.y + p.y.less(0.0).select(-y, y)])
    }),
    variation("stripes", &[("space", 0.0), ("warp", 0.0)], |p| {
        let [space, warp] = p.parameters();
        let offset = p.x - (p.x + 0.5).floor();
        p.weighted([p.x - offset * space, p.y + offset.squared() * warp])
    }),
    variation("wedge", WEDGE, |p| wedge(p, p.r())),
    variation(
        "wedge_julia",
        &[("angle", 0.0), ("count", 1.0), ("power", 1.0), ("dist", 0.0)],
        |p| {
            let [gap, count, power, distance] = p.parameters();
            let angle = (p.phi() + p.random_turns(power.abs())) / power;
            polar(p.norm().pow(distance / power / 2.0) * p.w, with_gaps(angle, gap, count))
        },
    ),
    variation("wedge_sph", WEDGE, |p| wedge(p, (p.r() + TINY).over(1.0))),
    variation("whorl", &[("inside", 0.0), ("outside", 0.0)], |p| {
        let [inside, outside] = p.parameters();
        polar(p.r() * p.w, p.phi() - p.r().less(p.w).select(inside, outside) / (p.r() - p.w))
    }),
    variation("waves2", &[("scalex", 0.0), ("scaley", 0.0), ("freqx", 0.0), ("freqy", 0.0)], |p| {
        let [across, up, x_rate, y_rate] = p.parameters();
        p.weighted([p.x + (p.y * x_rate).sin() * across, p.y + (p.x * y_rate).sin() * up])
    }),
];

/// The squared distances to (-1, 0) and (1, 0).
fn focal_norms<'g>(p: &Input<'g>) -> Pair<'g> {
    [p.norm() + 1.0 + p.x * 2.0, p.norm() + 1.0 - p.x * 2.0]
}

/// Of the ellipse through the point that has those foci.
fn semi_major_axis<'g>(p: &Input<'g>) -> Real<'g> {
    let [left, right] = focal_norms(p);
    (left.sqrt() + right.sqrt()) * 0.5
}

/// The point to a complex power, turned by `turn`.
fn complex_power<'g>(p: &Input<'g>, [re, im]: [f64; 2], turn: Real<'g>) -> Pair<'g> {
    polar((p.log_r() * re - p.phi() * im).exp() * p.w, p.phi() * re + p.log_r() * im + turn)
}

fn nearest_even(value: Real<'_>) -> Real<'_> {
    value + ROUNDER - ROUNDER
}

/// Squeezes the angles to leave `count` gaps round the circle.
fn with_gaps(angle: Real<'_>, gap: f64, count: f64) -> Real<'_> {
    angle * (1.0 - gap * count / TAU) + (angle * (count / TAU) + 0.5).floor() * gap
}

fn wedge<'g>(p: &Input<'g>, r: Real<'g>) -> Pair<'g> {
    let [gap, count, hole, swirl] = p.parameters();
    polar((r + hole) * p.w, with_gaps(p.phi() + r * swirl, gap, count))
}
