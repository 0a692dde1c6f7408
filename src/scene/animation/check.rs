//! Checks an animation's frames, so that a fault shows before anything is drawn.
//!
//! Sound keyframes do not make sound frames: halfway between two sets of maps that contract may lie
//! one that does not. The work is counted, and never timed, so every machine checks the same frames.

use std::collections::{BTreeSet, VecDeque};

use super::course::Course;
use crate::diagnostic::Result;
use crate::fractal::Subject;
use crate::keys::parse::{Node, Table, Value};
use crate::math::Decimal;
use crate::scene::Picture;

/// The work allowed for the frames between keyframes. A unit is about that of reading one digit,
/// and an ordinary frame takes a few hundred.
const BUDGET: u64 = 2_000_000;
/// The limits of the escape-time types are plain ranges, which a value cannot leave on its way
/// between two keyframes, unless it follows a curve or a spline. Only the limits on a number's
/// digits remain, and a few frames show those.
const ESCAPE_BUDGET: u64 = 10_000;
/// The keyframes come first and are allowed more, so that only huge scenes have any left out.
const KEYFRAME_BUDGET: u64 = 10_000_000;

type Resolve<'a> = &'a dyn Fn(&Table) -> Result<Picture>;

fn work_of(frame: u32, course: &Course, resolve: Resolve) -> Result<u64> {
    let tree = course.tree(frame, &[]);
    Ok(building_work(&resolve(&tree)?) + reading_work(&tree))
}

/// Resolves the keyframes, all of them if the budget allows.
pub fn keyframes(course: &Course, keyframes: &BTreeSet<u32>, resolve: Resolve) -> Result<()> {
    let mut work = 0;
    for frame in keyframes {
        work += work_of(*frame, course, resolve)?;
        if work > KEYFRAME_BUDGET {
            break;
        }
    }
    Ok(())
}

/// Resolves the frames between the keyframes, all of them if the budget allows.
pub fn between(
    course: &Course,
    keyframes: &BTreeSet<u32>,
    first: &Picture,
    resolve: Resolve,
) -> Result<()> {
    let budget = if !course.tracks.may_overshoot()
        && first.subjects().all(|(_, subject)| subject.as_escape().is_some())
    {
        ESCAPE_BUDGET
    } else {
        BUDGET
    };
    // Halving every gap in turn spreads the checked frames evenly, wherever the budget runs out.
    let mut gaps: VecDeque<_> =
        keyframes.iter().copied().zip(keyframes.iter().copied().skip(1)).collect();
    let mut work = 0;
    while let Some((before, after)) = gaps.pop_front().filter(|_| work < budget) {
        let frame = before.midpoint(after);
        if frame > before {
            work += work_of(frame, course, resolve).map_err(|error| error.in_frame(frame))?;
            gaps.extend([(before, frame), (frame, after)]);
        }
    }
    Ok(())
}

fn reading_work(table: &Table) -> u64 {
    table.0.iter().map(|entry| node_work(&entry.node)).sum()
}

fn node_work(node: &Node) -> u64 {
    const EACH_VALUE: u64 = 8;
    EACH_VALUE
        + match &node.value {
            Value::Number(text) | Value::String(text) => {
                text.parse().map_or(text.len() as u64, |number: Decimal| number.places())
            }
            Value::Computed(number) => number.places(),
            Value::Boolean(_) => 0,
            Value::Array(items) => items.iter().map(node_work).sum(),
            Value::Table(table) => reading_work(table),
        }
}

fn building_work(picture: &Picture) -> u64 {
    let parts = |(_, subject): (_, &Subject)| {
        if let Subject::Shapes(shapes) = subject { shapes.built_parts } else { 0 }
    };
    picture.subjects().map(parts).sum()
}
