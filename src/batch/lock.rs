//! The lock file: a hash of each scene and of its pixels, to check on another day or machine.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::report::{Observer, Report, Status, Tally};
use super::shard::slashed;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::render::{self, Frames, Job, Product, Sink, Strip, strip_count};
use crate::sample::Shared;
use crate::scene::Scene;
use crate::store::{self, Draft};
use crate::sync::lock;

pub const FILE: &str = "fracscene.lock";
const VERSION: u64 = 1;
const PREAMBLE: &str = "# Written by `fracscene lock`, and checked by `fracscene verify`.\n";

#[derive(Default, Deserialize, Serialize)]
pub struct Lock {
    version: u64,
    #[serde(default, rename = "scene")]
    scenes: Vec<Locked>,
}

#[derive(Clone, Default, Deserialize, Serialize)]
struct Locked {
    /// From the lock's folder, with forward slashes.
    path: String,
    /// SHA-256 of the resolved scene.
    scene: String,
    /// SHA-256 of each frame's rows, as PNG lays them out before filtering.
    pixels: Vec<String>,
}

impl Lock {
    /// Reads the lock in the current folder.
    pub fn read() -> Result<Self> {
        let again = "`fracscene lock SCENE...` writes it";
        let text =
            crate::text::read(Path::new(FILE), 256).map_err(|error| error.with_hint(again))?;
        let malformed = |error: toml::de::Error| {
            let span = Span::new(&text, error.span().unwrap_or_default());
            Diagnostic::new(format!("the lock is damaged: {}", error.message()))
                .with_hint(again)
                .at(&span)
        };
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }
        let Versioned { version } = toml::from_str(&text.content).map_err(malformed)?;
        if version != VERSION {
            let message = format!(
                "the lock is version {version}, and this fracscene reads version {VERSION}"
            );
            return Err(Diagnostic::new(message).with_hint("upgrade fracscene").in_file(FILE));
        }
        toml::from_str(&text.content).map_err(malformed)
    }

    pub fn write(&self) -> Result<()> {
        let text = toml::to_string_pretty(self).map_err(Diagnostic::new)?;
        Draft::save(Path::new("."), Path::new(FILE), [PREAMBLE, &text].concat().as_bytes())
    }

    pub fn paths(&self) -> Vec<&str> {
        self.scenes.iter().map(|locked| &*locked.path).collect()
    }

    /// Renders these scenes, and keeps only their hashes. Failures go to the observer.
    pub fn of(
        paths: &[PathBuf],
        shared: &Shared,
        cancel: &AtomicBool,
        observer: &dyn Observer,
    ) -> Self {
        let found = Mutex::new(BTreeMap::<String, Locked>::new());
        let jobs = paths.iter().enumerate().flat_map(|(index, path)| {
            let tally =
                Tally::new(index, Report { scene: path.clone(), ..Report::default() }, observer);
            let loaded = Scene::load(path).and_then(|scene| Ok((scene, relative(path)?)));
            let (scene, path) = loaded.map_err(|error| tally.fail(error)).ok()?;
            let pixels =
                vec![
                    String::new();
                    scene.animation.as_ref().map_or(1, |animation| animation.frames as usize)
                ];
            lock(&found).insert(
                path.clone(),
                Locked { path: path.clone(), scene: store::sha256(&scene.resolved), pixels },
            );
            let found = &found;
            hash_jobs(&scene, tally, shared, cancel, move |frame, hash| {
                lock(found)
                    .entry(path.clone())
                    .and_modify(|locked| locked.pixels[frame as usize] = hash);
                Status::Locked
            })
        });
        render::run(jobs.flatten(), shared, cancel);
        Self {
            version: VERSION,
            scenes: std::mem::take(&mut *lock(&found)).into_values().collect(),
        }
    }

    /// Renders the locked scenes again, and tells the observer how each compares.
    pub fn verify(&self, shared: &Shared, cancel: &AtomicBool, observer: &dyn Observer) {
        let jobs = self.scenes.iter().enumerate().flat_map(|(index, locked)| {
            let path = PathBuf::from(&locked.path);
            let tally =
                Tally::new(index, Report { scene: path.clone(), ..Report::default() }, observer);
            let status = match Scene::load(&path) {
                Err(_) if !path.exists() => Status::Missing,
                Err(error) => {
                    tally.edit(|report| report.error = Some(error));
                    Status::Edited
                }
                Ok(scene) if store::sha256(&scene.resolved) != locked.scene => Status::Edited,
                Ok(scene) => {
                    return hash_jobs(&scene, tally, shared, cancel, |frame, hash| {
                        if locked.pixels.get(frame as usize) == Some(&hash) {
                            Status::Verified
                        } else {
                            Status::Different
                        }
                    });
                }
            };
            tally.record(status, None, Ok(Vec::new()));
            None
        });
        render::run(jobs.flatten(), shared, cancel);
    }
}

/// A job for each frame, which hands its hash to `judge`.
fn hash_jobs<'a, J: Fn(u32, String) -> Status + Clone + Send + 'a>(
    scene: &Scene,
    tally: Arc<Tally<'a>>,
    shared: &Shared,
    cancel: &AtomicBool,
    judge: J,
) -> Option<impl Iterator<Item = Job<'a>> + Send + use<'a, J>> {
    let frames = Frames::new(scene, shared, cancel, &|progress| tally.progress(progress));
    let frames = frames.map_err(|error| tally.fail(error)).ok()?;
    let (strips, is_animated) =
        (u64::from(strip_count(&scene.picture.canvas)), scene.animation.is_some());
    tally.expect(frames.count());
    tally.edit(|report| report.warnings = scene.warnings().to_vec());
    Some((0..frames.count()).map(move |frame| {
        let hasher = Arc::new(Mutex::new(Sha256::new()));
        let (tally, listener, judge) = (tally.clone(), tally.clone(), judge.clone());
        let first = u64::from(frame) * strips;
        Job {
            paintings: frames.clone().paintings((first..first + strips).collect()),
            strips,
            product: Product::Pixels,
            sink: Box::new(hasher.clone()),
            progress: Box::new(move |progress| listener.progress(progress)),
            done: Box::new(move |outcome| {
                let status = judge(frame, store::hex(&lock(&hasher).finalize_reset()));
                tally.record(status, is_animated.then_some(frame), outcome);
            }),
        }
    }))
}

impl Sink for Arc<Mutex<Sha256>> {
    fn accept(&mut self, strip: Strip) -> Result<()> {
        lock(self).update(&strip.pixels);
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}

/// A scene's path from the current folder, in the same form on every system.
fn relative(path: &Path) -> Result<String> {
    let fault = |why: &dyn std::fmt::Display| {
        Diagnostic::new(format!("cannot lock this path: {why}")).in_file(path.display())
    };
    path.to_str().ok_or_else(|| fault(&"it is not Unicode"))?;
    if path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
        return Ok(slashed(path.strip_prefix(".").unwrap_or(path)));
    }
    let folder = path.parent().unwrap_or(path).canonicalize().map_err(|error| fault(&error))?;
    let here = Path::new(".").canonicalize().map_err(|error| fault(&error))?;
    let common = here.iter().zip(&folder).take_while(|(a, b)| a == b).count();
    let up = here.iter().skip(common).map(|_| "..".as_ref());
    Ok(slashed(&up.chain(folder.iter().skip(common)).chain(path.file_name()).collect::<PathBuf>()))
}
