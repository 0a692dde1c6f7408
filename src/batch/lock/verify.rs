//! Compares scenes with a lock.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::hashes::{Contents, Hashed, hash_jobs};
use super::home::identity;
use super::{Lock, Locked};
use crate::batch::inputs::would_name;
use crate::batch::report::{Ledger, Observer, Status};
use crate::diagnostic::{Diagnostic, Result};
use crate::render::{self, Job};
use crate::sample::Shared;

impl Lock {
    /// The locked scenes that these arguments would name, had their files not gone. Those that
    /// are among `found` already are left out.
    pub fn gone(&self, arguments: &[PathBuf], found: &[PathBuf]) -> Vec<PathBuf> {
        let found: BTreeSet<_> = found.iter().map(|path| identity(path)).collect();
        let mut paths = self.paths();
        paths.retain(|path| {
            !path.exists()
                && !found.contains(&identity(path))
                && arguments.iter().any(|argument| would_name(argument, path))
        });
        paths
    }

    /// Renders scenes again, and tells the observer how each compares. With no `paths`, they are
    /// all the scenes of the lock.
    pub fn verify(
        &self,
        paths: Option<&[PathBuf]>,
        shared: &Shared,
        cancel: &AtomicBool,
        observer: &dyn Observer,
    ) {
        let scenes: Vec<(PathBuf, Option<&Locked>)> = match paths {
            None => self.paths().into_iter().zip(self.scenes.iter().map(Some)).collect(),
            Some(paths) => {
                let entries: BTreeMap<_, _> =
                    self.scenes.iter().map(|locked| (self.identity(locked), locked)).collect();
                let entry = |path| entries.get(&identity(path)).copied();
                paths.iter().map(|path| (path.clone(), entry(path))).collect()
            }
        };
        let jobs = scenes.iter().enumerate().flat_map(|(index, (path, locked))| {
            let ledger = Ledger::new(index, path, observer);
            match (locked, Contents::load(path)) {
                (Some(locked), Ok(scene)) => {
                    return compare(&scene, locked, &ledger, shared, cancel);
                }
                (Some(_), Err(error)) => record_unloadable(&ledger, path, error),
                (None, Err(error)) if !path.exists() => ledger.fail(error),
                (None, _) => ledger.record(Status::Unlocked, None, Ok(Vec::new())),
            }
            None
        });
        render::run(jobs.flatten(), shared, cancel);
    }
}

fn record_unloadable(ledger: &Ledger, path: &Path, error: Diagnostic) {
    match path.exists() {
        true => record_error(ledger, true, error),
        false => ledger.record(Status::Missing, None, Ok(Vec::new())),
    }
}

/// A scene that was edited is reported as that, even if the edit broke it.
fn record_error(ledger: &Ledger, is_edited: bool, error: Diagnostic) {
    if is_edited && !error.is_cancelled() {
        ledger.edit(|report| report.error = report.error.take().or(Some(error)));
        ledger.record(Status::Edited, None, Ok(Vec::new()));
    } else {
        ledger.fail(error);
    }
}

/// The jobs that compare a scene's frames with the locked ones.
fn compare<'a>(
    scene: &Contents,
    locked: &'a Locked,
    ledger: &Arc<Ledger<'a>>,
    shared: &Shared,
    cancel: &AtomicBool,
) -> Option<impl Iterator<Item = Job<'a>> + Send + use<'a>> {
    let is_edited = scene.hash != locked.scene;
    let is_animated = scene.has_frames;
    let removed = scene.frames..if is_edited { locked.pixels.len() as u32 } else { 0 };
    ledger.edit(|report| {
        report.pixels_changed = Some(!removed.is_empty());
        report.changed_frames.extend(removed.filter(|_| is_animated));
    });
    let done = move |ledger: &Ledger, frame: u32, outcome: Result<Hashed>| {
        let (hash, warnings) = match outcome {
            Ok(hashed) => hashed,
            Err(error) => return record_error(ledger, is_edited, error),
        };
        let is_changed = locked.pixels.get(frame as usize) != Some(&hash);
        let frame = is_animated.then_some(frame);
        if is_changed {
            ledger.edit(|report| {
                report.pixels_changed = Some(true);
                report.changed_frames.extend(frame);
            });
        }
        match (is_edited, is_changed) {
            (true, _) => ledger.record(Status::Edited, None, Ok(warnings)),
            (false, true) => ledger.record(Status::Different, frame, Ok(warnings)),
            (false, false) => ledger.record(Status::Verified, frame, Ok(warnings)),
        }
    };
    let jobs = hash_jobs(scene, &locked.pixels, ledger, shared, cancel, done);
    jobs.map_err(|error| record_error(ledger, is_edited, error)).ok()
}
