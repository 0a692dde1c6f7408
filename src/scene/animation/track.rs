//! What an animation says of each key that moves: its poses at the keyframes, or its curve.

use std::collections::BTreeMap;

use super::SIZES;
use super::curves::Curve;
use super::pose::{Form, Pose, named_as_listed};
use super::timing::Timing;
use crate::diagnostic::{Diagnostic, Result, Span, quote};
use crate::keys::parse::{Node, Table};
use crate::math::Decimal;
use crate::scene::keyframes::{Camera, Easing, Interpolation};
use crate::sort;

/// Far more than a scene has keys, so only keyframes full of unknown keys can reach it.
const MAX_TRACKS: usize = 200;

#[derive(Clone, Debug)]
pub struct Tracks {
    /// Each keyframed key's poses, in order of frame.
    pub poses: BTreeMap<String, Vec<Pose>>,
    pub curves: Vec<Curve>,
    pub timing: Timing,
    pub interpolation: Interpolation,
    pub camera: Camera,
}

impl Tracks {
    /// Adds the values of one keyframe.
    pub fn add(
        &mut self,
        frame: u32,
        easing: Option<Easing>,
        parent: &str,
        values: &Table,
    ) -> Result<()> {
        for entry in &values.0 {
            let path = format!("{parent}{}", entry.name);
            match entry.node.as_table() {
                Some(table) => self.add(frame, easing, &format!("{path}."), table)?,
                None => {
                    let (path, node) = named_as_listed(path, &entry.node)?;
                    let pose = Pose::new(frame, easing, &node, &path)?;
                    self.poses.entry(path).or_default().push(pose);
                    if self.poses.len() > MAX_TRACKS {
                        let message =
                            format!("the keyframes set over the limit of {MAX_TRACKS} keys");
                        return Err(Diagnostic::new(message).at(&entry.name_span));
                    }
                }
            }
        }
        Ok(())
    }

    /// Orders and checks the poses. A key with just one starts from its value in `still`.
    pub fn finish(&mut self, still: &Table) -> Result<()> {
        for (path, poses) in &mut self.poses {
            if let ([only], Some(start)) = (&poses[..], still.entry(path))
                && only.frame > 0
            {
                poses.push(Pose::new(0, None, &start.node, path)?);
            }
            sort::by_key(poses, |pose| pose.frame);
            for [before, pose] in poses.array_windows() {
                let complaint = match pose {
                    _ if pose.frame == before.frame => {
                        format!("is set twice for frame {}", pose.frame)
                    }
                    _ if pose.numbers.len() != before.numbers.len() => {
                        "changes its number of values".into()
                    }
                    _ => continue,
                };
                return Err(
                    Diagnostic::new(format!("{} {complaint}", quote(path))).at(&pose.node.span)
                );
            }
        }
        if let Some(curve) = self.curves.iter().find(|curve| self.poses.contains_key(&curve.path)) {
            let message = format!("{} has both a curve and keyframes", quote(&curve.path));
            return Err(Diagnostic::new(message).with_hint("keep one of them").at(&curve.span));
        }
        let animated = |paths: &[&'static str]| {
            paths.iter().copied().filter(|path| self.contains(path)).collect::<Vec<_>>()
        };
        let rivals = match (&animated(&SIZES)[..], &animated(&["viewport.x", "viewport.y"])[..]) {
            ([a, b, ..], _) | ([a], [b, ..]) => [*a, *b],
            ([], [b, ..]) if self.contains("viewport.center") => ["viewport.center", *b],
            _ => return Ok(()),
        };
        let span = match self.curves.iter().find(|curve| curve.path == rivals[1]) {
            Some(curve) => &curve.span,
            None => &self.poses[rivals[1]][0].node.span,
        };
        Err(Diagnostic::new(format!("the keyframes set both `{}` and `{}`", rivals[0], rivals[1]))
            .with_hint("give the viewport in one form throughout")
            .at(span))
    }

    /// The keys that have one pose, after frame 0, and so nothing yet to move from.
    pub fn without_start(&self) -> Vec<String> {
        let lone =
            self.poses.iter().filter(|(_, poses)| matches!(&poses[..], [only] if only.frame > 0));
        lone.map(|(path, _)| path.clone()).collect()
    }

    pub fn contains(&self, path: &str) -> bool {
        self.poses.contains_key(path) || self.curves.iter().any(|curve| curve.path == path)
    }

    /// The numbers of an animated key's last pose, and where they are written.
    pub fn last(&self, path: &str) -> (&[Decimal], &Span) {
        let pose = &self.poses[path][self.poses[path].len() - 1];
        (&pose.numbers, &pose.node.span)
    }

    /// Gives a key of [`Self::without_start`] these numbers at frame 0.
    pub fn start(&mut self, path: &str, numbers: Vec<Decimal>) {
        if let Some(poses) = self.poses.get_mut(path) {
            poses.insert(0, Pose { frame: 0, easing: None, ..poses[0].with_numbers(numbers) });
        }
    }

    /// Gives a colour or a palette of [`Self::without_start`] this value at frame 0. It does nothing
    /// for other keys, and says whether it did anything.
    pub fn start_colors(&mut self, path: &str, node: &Node) -> bool {
        let poses = self.poses.get_mut(path).filter(|poses| poses[0].form != Form::Numbers);
        poses
            .zip(Pose::new(0, None, node, path).ok())
            .map(|(poses, pose)| poses.insert(0, pose))
            .is_some()
    }

    /// Adds a track for `path`, with the timing of that for `model` and the numbers that `convert`
    /// makes of the model's.
    pub fn follow(
        &mut self,
        path: &str,
        model: &str,
        convert: impl Fn(&[Decimal]) -> Vec<Decimal>,
    ) {
        let poses = self.poses[model].iter().map(|pose| pose.with_numbers(convert(&pose.numbers)));
        self.poses.insert(path.into(), poses.collect());
    }

    pub fn frames(&self) -> impl Iterator<Item = u32> {
        self.poses
            .values()
            .flatten()
            .map(|pose| pose.frame)
            .filter(|frame| *frame < self.timing.frames)
    }

    /// Each key whose value changes, with a place where it is written.
    pub fn moving(&self) -> impl Iterator<Item = (&str, &Span)> {
        let changes = self.poses.iter().filter_map(|(path, poses)| {
            let other = poses.iter().find(|pose| pose.numbers != poses[0].numbers)?;
            Some((path.as_str(), &other.node.span))
        });
        changes.chain(self.curves.iter().map(|curve| (curve.path.as_str(), &curve.span)))
    }

    /// Whether a value can leave the range between its keyframes.
    pub fn may_overshoot(&self) -> bool {
        !self.curves.is_empty() || self.interpolation == Interpolation::Spline
    }
}
