//! The Menger sponge, seen along a diagonal, with no hidden face drawn.
//!
//! From there the point `[x, y, z]` is seen at `[x - z, y - z]`, and each cube covers the six
//! triangles of a lattice that meet at its centre. So the cubes behind one triangle are centred on
//! its three corners. Cubes on the same corner look exactly alike, holes and all, and the front one
//! hides the rest. A triangle therefore needs to know of three cubes at most, however deep it is.

use serde::{Deserialize, Serialize};

use super::figure::{Defaults, MAX_LEVELS, Shapes};
use super::tiling::{Root, Tiling};
use crate::diagnostic::Result;
use crate::keys::Tables;
use crate::keys::coloring::Mode::{Level, Solid};
use crate::keys::parse::Key;
use crate::math::affine::{Affine, Point};
use crate::sort;

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct SpongeKeys {
    /// Level 1 is the undivided shape. The default is 5.
    levels: Key<u32>,
}

impl SpongeKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Shapes> {
        let levels = self.levels.within(1..=MAX_LEVELS, 5)?;
        let colors = &["#a5e3ff", "#ffb23c", "#f0543c", "#24509e", "#1b3470"];
        // The holes of later levels are too small to show a colour.
        let defaults = Defaults { modes: &[Level, Solid], colors, levels: levels.min(6) };
        Shapes::resolve(Sponge::new(levels).into_figure(), 1.0, defaults, tables)
    }
}

/// A triangle's corners. An inverted triangle has their negatives.
const CORNERS: [[i32; 2]; 3] = [[0, 0], [1, 0], [1, 1]];

/// The nine parts of a triangle: the first corner in thirds, and -1 for those that are inverted.
const PARTS: [([i32; 2], i32); 9] = [
    ([0, 0], 1),
    ([1, 0], 1),
    ([1, 1], 1),
    ([2, 0], 1),
    ([2, 1], 1),
    ([2, 2], 1),
    ([2, 1], -1),
    ([3, 1], -1),
    ([3, 2], -1),
];

/// The light on the left, right and top faces, which look along x, y and z.
const LIGHTS: [f32; 3] = [0.45, 0.16, 1.0];

/// The cubes behind a triangle, front first.
#[derive(Clone, Copy, Default)]
pub struct Stack {
    is_inverted: bool,
    length: u8,
    /// Each cube's corner, and the level at which the face that it shows here was laid bare.
    cubes: [(u8, u8); 3],
}

/// The corners of the small cubes behind a part, front first, and whether each shows a piece of
/// the large cube's own face.
type Behind = Vec<(u8, bool)>;

pub struct Sponge {
    levels: u32,
    /// By whether the triangle is inverted, the large cube's corner, and the part.
    behind: [[[Behind; 9]; 3]; 2],
}

/// The axis of the face that a cube on this corner shows in a triangle of this sign.
fn face(sign: i32, corner: usize) -> usize {
    // The middle of the triangle is seen from the cube's centre at `[2, 1] / 3 - CORNERS[corner]`,
    // times the sign. The face is that of the largest of those two coordinates and 0.
    if sign > 0 { [0, 1, 2][corner] } else { [2, 0, 1][corner] }
}

fn behind(sign: i32, corner: usize, (first, turn): ([i32; 2], i32)) -> Behind {
    let mut cubes: Vec<_> = (0..27).map(|index| [index % 3, index / 3 % 3, index / 9]).collect();
    cubes.retain(|cube| cube.iter().filter(|third| **third == 1).count() < 2);
    sort::by_key(&mut cubes, |[x, y, z]| -(x + y + z));
    let place = |own: usize| {
        [0, 1].map(|axis| {
            sign * (first[axis] + turn * CORNERS[own][axis] - 3 * CORNERS[corner][axis])
        })
    };
    let seen = |cube: [i32; 3]| {
        let own = (0..3).find(|own| place(*own) == [cube[0] - cube[2], cube[1] - cube[2]])?;
        Some((own as u8, cube[face(sign * turn, own)] == 2))
    };
    cubes.into_iter().filter_map(seen).collect()
}

impl Sponge {
    pub fn new(levels: u32) -> Self {
        let table = |sign| [0, 1, 2].map(|corner| PARTS.map(|part| behind(sign, corner, part)));
        Self { levels, behind: [1, -1].map(table) }
    }
}

impl Tiling<3> for Sponge {
    type Mark = Stack;

    const OUTLINE: [Point; 3] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]];
    const CHILDREN: usize = 9;

    /// A hexagon with sides of 1, round the origin.
    fn roots(&self) -> Vec<Root<Stack>> {
        let half = 0.75_f64.sqrt();
        let lattice = Affine { u: [-half, -0.5], v: [half, -0.5], origin: [0.0; 2] };
        let root = |index: usize| {
            let (corner, is_inverted) = (index % 3, index >= 3);
            let sign = if is_inverted { -1.0 } else { 1.0 };
            let place = Affine::scaling(sign, Self::OUTLINE[corner].map(|part| -sign * part));
            let mark = Stack { is_inverted, length: 1, cubes: [(corner as u8, 0); 3] };
            Root { frame: lattice.after(&place), splits: self.levels - 1, mark }
        };
        (0..6).map(root).collect()
    }

    /// Behind nearly every hole there is more sponge.
    fn shares(&self) -> (f64, f64) {
        (1.0 / 3.0, 1.0)
    }

    #[inline(always)]
    fn child(&self, parent: Stack, index: usize, level: u8) -> Option<(Affine, Stack)> {
        let (first, turn) = PARTS[index];
        let mut stack = Stack { is_inverted: parent.is_inverted != (turn < 0), ..Stack::default() };
        let (table, mut taken) = (&self.behind[usize::from(parent.is_inverted)], 0);
        for (corner, bared) in &parent.cubes[..parent.length.into()] {
            for (own, is_outer) in &table[usize::from(*corner)][index] {
                if taken & 1 << own == 0 {
                    taken |= 1 << own;
                    stack.cubes[usize::from(stack.length)] =
                        (*own, if *is_outer { *bared } else { level });
                    stack.length += 1;
                }
            }
        }
        let place =
            Affine::scaling(f64::from(turn) / 3.0, first.map(|third| f64::from(third) / 3.0));
        (stack.length > 0).then_some((place, stack))
    }

    fn look(&self, stack: Stack) -> (u8, f32) {
        let (corner, bared) = stack.cubes[0];
        (bared, LIGHTS[face(if stack.is_inverted { -1 } else { 1 }, corner.into())])
    }
}
