//! A checked flame: its transforms, and each of them compiled for the formula machine.

use super::variations::{Functions, Input, Pair, Randoms, Variation};
use crate::formula::{Graph, Program};
use crate::math::affine::Affine;
use crate::math::cos_sin_degrees;

/// A transform's number fits in a byte.
pub const MAX_TRANSFORMS: usize = 256;
/// A point that lands further than this from the origin has failed.
const FURTHEST: f64 = 1e10;

#[derive(Clone, Debug)]
pub struct Flame {
    pub transforms: Vec<Transform>,
    /// It changes each point that is plotted, but not the orbit.
    pub last: Option<Transform>,
    /// Whether a colour between two entries of the palette is a blend of them.
    pub blends: bool,
    pub points: u64,
    pub seed: u64,
}

#[derive(Clone, Debug)]
pub struct Transform {
    pub weight: f64,
    pub affine: Affine,
    pub terms: Vec<Term>,
    pub post: Affine,
    /// The order of the symmetry whose maps are applied last, one at random.
    pub symmetry: i32,
    pub color: f64,
    pub color_speed: f64,
    pub opacity: f64,
    /// What each transform's weight is multiplied by after this one. Missing factors are 1.
    pub xaos: Vec<f64>,
}

/// One of the variations that a transform adds up.
#[derive(Clone, Debug)]
pub struct Term {
    pub variation: &'static Variation,
    pub weight: f64,
    pub parameters: Vec<f64>,
}

pub fn turn(degrees: f64) -> Affine {
    let [cos, sin] = cos_sin_degrees(degrees);
    Affine { u: [cos, sin], v: [0.0 - sin, cos], origin: [0.0; 2] }
}

impl Transform {
    /// A program from x, y, the colour and then any random numbers, to the new x, y and colour.
    /// It reports the points that fail.
    pub fn compile(&self) -> Program {
        fn map<'g>(affine: &Affine, [x, y]: Pair<'g>) -> Pair<'g> {
            [0, 1].map(|axis| x * affine.u[axis] + y * affine.v[axis] + affine.origin[axis])
        }
        let graph = &Graph::default();
        let (inputs, randoms) =
            ([0, 1, 2].map(|index| graph.input(index)), &Randoms::new(graph, 3));
        let point = map(&self.affine, [inputs[0], inputs[1]]);
        let point = self.add_terms(true, point, point, randoms);
        let sum = self.add_terms(false, point, [graph.constant(0.0); 2], randoms);
        let [x, y] = self.repeat(map(&self.post, sum), randoms);
        // A colour that sank towards 0 would become subnormal, which is many times slower.
        let pull =
            if self.color_speed == 0.0 { 0.0 } else { self.color * self.color_speed + 1e-30 };
        let color = inputs[2] * (1.0 - self.color_speed) + pull;
        let is_sound = (x * x + y * y).at_most(FURTHEST * FURTHEST);
        let inputs = [&inputs[..], &randoms.drawn()].concat();
        Program::new(graph, &inputs, &[x, y, color], Some(is_sound))
    }

    /// Moves a point to any of its copies under the symmetry. Were the symmetry's maps transforms of
    /// their own, the first copy would get more points than the others.
    fn repeat<'g>(&self, [mut x, y]: Pair<'g>, randoms: &Randoms<'g>) -> Pair<'g> {
        if self.symmetry < 0 {
            x = x.negated_if(randoms.draw().less(0.5));
        }
        let copies = f64::from(self.symmetry.unsigned_abs());
        if copies <= 1.0 {
            return [x, y];
        }
        let angle = (randoms.draw() * copies).floor() * (std::f64::consts::TAU / copies);
        [x * angle.cos() - y * angle.sin(), x * angle.sin() + y * angle.cos()]
    }

    /// Adds the early variations of a point to `sum`, or else the others.
    fn add_terms<'g>(
        &'g self,
        is_early: bool,
        [x, y]: Pair<'g>,
        sum: Pair<'g>,
        randoms: &'g Randoms<'g>,
    ) -> Pair<'g> {
        let terms = self.terms.iter().filter(|term| term.variation.is_early == is_early);
        terms.fold(sum, |sum, Term { variation, weight, parameters }| {
            let input = Input { x, y, w: *weight, affine: self.affine, parameters, randoms };
            let [x, y] = (variation.formula)(&input);
            [sum[0] + x, sum[1] + y]
        })
    }
}

impl Flame {
    /// The weights of all the transforms after this one, or at the start of an orbit.
    pub fn weights_after(&self, previous: Option<&Transform>) -> Vec<f64> {
        let factors = previous.into_iter().flat_map(|previous| &previous.xaos);
        let pairs = self.transforms.iter().zip(factors.chain(std::iter::repeat(&1.0)));
        pairs.map(|(transform, factor)| transform.weight * factor).collect()
    }
}
