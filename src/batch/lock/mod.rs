//! The lock file: a hash of each scene and of its pixels, to check on another day or machine.

mod hashes;
mod home;
mod verify;

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use self::hashes::{Contents, hash_jobs};
pub use self::home::{FILE, Home};
use super::report::{Ledger, Observer, Status};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::render;
use crate::sample::Shared;
use crate::sort;
use crate::store::Draft;
use crate::sync::lock;

const VERSION: u64 = 1;
const PREAMBLE: &str = "# Written by `fracscene lock`, and checked by `fracscene verify`.\n";

#[derive(Deserialize, Serialize)]
pub struct Lock {
    version: u64,
    #[serde(default, rename = "scene")]
    scenes: Vec<Locked>,
    #[serde(skip)]
    home: Home,
}

#[derive(Clone, Default, Deserialize, Serialize)]
struct Locked {
    /// From the lock's folder, with forward slashes.
    path: String,
    /// SHA-256 of the resolved scene.
    scene: String,
    /// SHA-256 of each frame's rows, as PNG lays them out before filtering, or of what an SVG
    /// or an EXR holds.
    pixels: Vec<String>,
}

impl Lock {
    pub fn read(home: &Home) -> Result<Self> {
        let again = "`fracscene lock SCENE...` writes it";
        let text = crate::text::read(&home.file(), 256).map_err(|error| error.with_hint(again))?;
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
            return Err(Diagnostic::new(message)
                .with_hint("upgrade fracscene")
                .in_file(&text.name));
        }
        Ok(Self { home: home.clone(), ..toml::from_str(&text.content).map_err(malformed)? })
    }

    /// Replaces the lock file.
    pub fn write(&self) -> Result<()> {
        let text = toml::to_string_pretty(self).map_err(Diagnostic::new)?;
        Draft::save(&self.home.folder(), Path::new(FILE), [PREAMBLE, &text].concat().as_bytes())
    }

    /// Adds these scenes to the lock file, or updates them there, and keeps its other scenes.
    pub fn add_to_file(self) -> Result<()> {
        // Runs that add at the same time take turns, where the system can lock a folder.
        let _turn = File::open(self.home.folder()).and_then(|file| file.lock().map(|()| file));
        if !self.home.has_lock() {
            return self.write();
        }
        let mut all = Self::read(&self.home)?;
        let mut added: BTreeMap<_, _> =
            self.scenes.iter().map(|locked| (self.identity(locked), locked)).collect();
        let news = added.clone();
        for old in &mut all.scenes {
            let identity = self.identity(old);
            if let Some(&new) = news.get(&identity) {
                *old = Locked { path: old.path.clone(), ..new.clone() };
                added.remove(&identity);
            }
        }
        all.scenes.extend(added.into_values().cloned());
        sort::by(&mut all.scenes, |a, b| a.path.cmp(&b.path));
        all.write()
    }

    /// The locked scenes' paths from the current folder.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.scenes.iter().map(|locked| self.home.path_from_here(&locked.path)).collect()
    }

    fn identity(&self, locked: &Locked) -> PathBuf {
        home::identity(&self.home.path_from_here(&locked.path))
    }

    /// Renders these scenes, and keeps only their hashes. Failures go to the observer.
    pub fn of(
        home: &Home,
        paths: &[PathBuf],
        shared: &Shared,
        cancel: &AtomicBool,
        observer: &dyn Observer,
    ) -> Self {
        let found = Mutex::new(BTreeMap::<String, Locked>::new());
        let jobs = paths.iter().enumerate().flat_map(|(index, path)| {
            let ledger = Ledger::new(index, path, observer);
            let loaded =
                Contents::load(path).and_then(|scene| Ok((scene, home.path_in_lock(path)?)));
            let (scene, path) = loaded.map_err(|error| ledger.fail(error)).ok()?;
            let pixels = vec![String::new(); scene.frames as usize];
            lock(&found).insert(
                path.clone(),
                Locked { path: path.clone(), scene: scene.hash.clone(), pixels },
            );
            let (found, is_animated) = (&found, scene.has_frames);
            let jobs =
                hash_jobs(&scene, &[], &ledger, shared, cancel, move |ledger, frame, outcome| {
                    let warnings = outcome.map(|(hash, warnings)| {
                        lock(found)
                            .entry(path.clone())
                            .and_modify(|locked| locked.pixels[frame as usize] = hash);
                        warnings
                    });
                    ledger.record(Status::Locked, is_animated.then_some(frame), warnings);
                });
            jobs.map_err(|error| ledger.fail(error)).ok()
        });
        render::run(jobs.flatten(), shared, cancel);
        let scenes = std::mem::take(&mut *lock(&found)).into_values().collect();
        Self { version: VERSION, scenes, home: home.clone() }
    }
}
