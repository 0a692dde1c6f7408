//! Takes out each stretch of line that an earlier line of the same width has drawn already.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use crate::math::affine::{Point, distance};
use crate::sort;

/// Lines are parallel within this many radians, and are one line within this many pixels.
const SAME_ANGLE: f64 = 1e-6;
const SAME_PLACE: f64 = 2e-3;

#[derive(Clone, Copy)]
pub struct Line {
    pub ends: [Point; 2],
    pub width: f64,
    /// The path that it belongs to.
    pub path: usize,
}

/// What is left of the lines, in their order.
pub fn without_overlaps(lines: Vec<Line>) -> Vec<Line> {
    // Directions wrap round at an angle that figures are unlikely to use.
    let angle = |Line { ends: [from, to], .. }: &Line| {
        (libm::atan2(to[1] - from[1], to[0] - from[0]) + 0.1234).rem_euclid(PI)
    };
    let mut sorted: Vec<(f64, usize)> = lines.iter().map(angle).zip(0..).collect();
    sort::by(&mut sorted, |a, b| {
        lines[a.1].width.total_cmp(&lines[b.1].width).then(a.0.total_cmp(&b.0))
    });
    let mut kept = Vec::new();
    let are_parallel = |a: &(f64, usize), b: &(f64, usize)| {
        lines[a.1].width == lines[b.1].width && b.0 - a.0 < SAME_ANGLE
    };
    for parallel in sorted.chunk_by_mut(are_parallel) {
        let (sin, cos) = libm::sincos(parallel[0].0 - 0.1234);
        for (offset, index) in parallel.iter_mut() {
            let [x, y] = lines[*index].ends[0];
            *offset = y * cos - x * sin;
        }
        sort::by(parallel, |a, b| a.0.total_cmp(&b.0));
        for collinear in parallel.chunk_by_mut(|a, b| b.0 - a.0 < SAME_PLACE) {
            sort::by_key(collinear, |(_, index)| *index);
            let mut covered = Covered::default();
            for (_, index) in collinear {
                let line = lines[*index];
                let pieces = covered.add(line.ends, [cos, sin]);
                kept.extend(pieces.into_iter().map(|ends| (*index, Line { ends, ..line })));
            }
        }
    }
    sort::by_key(&mut kept, |(index, _)| *index);
    kept.into_iter().map(|(_, line)| line).collect()
}

/// The stretches of one straight line that are drawn. Each is a start and an end, in steps of
/// `SAME_PLACE` along the line, with the points that they stand for.
#[derive(Default)]
struct Covered(BTreeMap<i64, (i64, [Point; 2])>);

impl Covered {
    /// Covers a segment, and gives the pieces of it that were bare.
    fn add(&mut self, ends: [Point; 2], [cos, sin]: [f64; 2]) -> Vec<[Point; 2]> {
        let [a, b] = ends.map(|[x, y]| ((x * cos + y * sin) / SAME_PLACE).round() as i64);
        let ((start, end), [first, last]) =
            if a <= b { ((a, b), ends) } else { ((b, a), [ends[1], ends[0]]) };
        let met = self.0.range(..=end).rev().take_while(|(_, (other_end, _))| *other_end >= start);
        let met: Vec<i64> = met.map(|(other_start, _)| *other_start).collect();
        let (mut pieces, mut reached) = (Vec::new(), (start, first));
        let mut whole = (start, first);
        for other_start in met.iter().rev() {
            let Some((other_end, [from, to])) = self.0.remove(other_start) else { continue };
            pieces.extend((*other_start > reached.0).then_some([reached.1, from]));
            whole = if *other_start < whole.0 { (*other_start, from) } else { whole };
            reached = (other_end, to);
        }
        if met.is_empty() || reached.0 < end {
            pieces.push([reached.1, last]);
            reached = (end, last);
        }
        self.0.insert(whole.0, (reached.0, [whole.1, reached.1]));
        // Rounding leaves crumbs beside what was covered. A dot that stands alone is meant.
        pieces.retain(|[from, to]| met.is_empty() || distance(*from, *to) > 2.0 * SAME_PLACE);
        if a > b {
            pieces = pieces.into_iter().rev().map(|[from, to]| [to, from]).collect();
        }
        pieces
    }
}
