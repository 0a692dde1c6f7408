//! Rewrites scene files in the newest version, with the same pixels.
//!
//! A version is not inherited, but the keys that are pinned in a base are. So all the new texts are
//! worked out in memory, bases first, and each is checked against what its scene drew before. A base
//! is left alone if its new text would change a scene that is not rewritten with it.

mod heirs;
mod pins;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use self::pins::Original;
use super::{SceneFile, SceneText};
use crate::diagnostic::{Diagnostic, Result};
use crate::fractal::STARTERS;
use crate::keys::Version;
use crate::math::Decimal;
use crate::scene::Settings;
use crate::sort;

pub const NEWEST_VERSION: u64 = Version::NEWEST as u64;

/// What became of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Upgrade {
    Unchanged,
    /// It was rewritten, and these keys were added to keep its pixels.
    Rewritten(Vec<String>),
}

/// A file that was named, or that may extend one.
struct Member {
    file: SceneFile,
    real: PathBuf,
    /// The real paths of its bases, and of its palette files.
    reads: BTreeSet<PathBuf>,
    original: Result<Original>,
    /// Its place among the named files.
    named: Option<usize>,
    /// Why it must stay as it is.
    refusal: Option<Diagnostic>,
    /// Its new text, with the keys that were pinned.
    rewrite: Option<(SceneText, Vec<String>)>,
}

/// Upgrades these files, and gives the outcome for each in the same order. If `cancel` becomes true
/// before the writing starts, nothing is written.
pub fn upgrade(paths: &[PathBuf], cancel: &AtomicBool) -> Result<Vec<Result<Upgrade>>> {
    let mut outcomes = vec![Ok(Upgrade::Unchanged); paths.len()];
    let mut members = Vec::new();
    for (index, path) in paths.iter().enumerate() {
        match SceneFile::read(path) {
            Ok(file) => members.push(Member::new(file, Some(index))),
            Err(error) => outcomes[index] = Err(error),
        }
    }
    let named: BTreeSet<_> = members.iter().map(|member| member.real.clone()).collect();
    let named_paths: Vec<_> = members.iter().map(|member| member.file.path()).collect();
    let others = heirs::near(&named_paths).into_iter().map(|file| Member::new(file, None));
    members.extend(others.filter(|other| !other.reads.is_disjoint(&named)));
    sort::by_key(&mut members, |member| member.reads.intersection(&named).count());

    while !plan(&mut members, cancel)? {}
    write(&mut members);
    for member in members {
        let Some(index) = member.named else { continue };
        outcomes[index] = match (member.refusal, member.rewrite) {
            (Some(error), _) => Err(error),
            (None, Some((_, pins))) => Ok(Upgrade::Rewritten(pins)),
            (None, None) => Ok(Upgrade::Unchanged),
        };
    }
    Ok(outcomes)
}

impl Member {
    fn new(file: SceneFile, named: Option<usize>) -> Self {
        Self {
            real: file.path().canonicalize().unwrap_or(file.path().into()),
            reads: heirs::files_read(&file.text()),
            original: Original::load(file.text()),
            file,
            named,
            refusal: None,
            rewrite: None,
        }
    }

    fn path(&self) -> &Path {
        self.file.path()
    }

    /// Whether it is this file, or extends it.
    fn depends_on(&self, other: &Self) -> bool {
        self.real == other.real || self.reads.contains(&other.real)
    }

    /// Its new text, unless it needs none. `is_base` says that a sound scene extends it.
    fn rewritten(
        &self,
        bases: &Settings,
        is_base: bool,
    ) -> Result<Option<(SceneText, Vec<String>)>> {
        let mut text = self.file.text();
        let version = text.get("version").map(|value| value.trim_matches(['"', '\'']).parse());
        if version != Some(Ok(Decimal::new(NEWEST_VERSION, 0))) {
            text.set("version", &NEWEST_VERSION.to_string())?;
        }
        let pins = match &self.original {
            Ok(original) => original.pin(&mut text, bases)?,
            Err(_) if is_base || lacks_only_a_type(&self.file.text()) => Vec::new(),
            Err(error) => return Err(error.clone()),
        };
        if text == self.file.text() {
            return Ok(None);
        }
        self.file.check_writable().map(|()| Some((text, pins)))
    }
}

/// Whether the text is a style for scenes to extend, which some fractal type would complete.
fn lacks_only_a_type(text: &SceneText) -> bool {
    let completes = |(kind, _): &(&str, &str)| {
        let mut settings = Settings::default();
        settings.set(&format!("fractal.type={kind}")).is_ok()
            && text.load_with(&settings, &mut Vec::new()).is_ok()
    };
    text.get("fractal.type").is_none() && STARTERS.iter().any(completes)
}

/// Works out the new texts. If one would change another scene, this refuses that file and says that
/// the plan must be made again.
fn plan(members: &mut [Member], cancel: &AtomicBool) -> Result<bool> {
    let mut bases = Settings::default();
    for index in 0..members.len() {
        if cancel.load(Ordering::Relaxed) {
            return Err(Diagnostic::cancelled());
        }
        members[index].rewrite = None;
        let member = &members[index];
        // A second name for a file is checked below, like any scene that is not rewritten.
        if member.named.is_none()
            || member.refusal.is_some()
            || bases.unsaved_bases.contains_key(&member.real)
        {
            continue;
        }
        let is_base =
            members.iter().any(|heir| heir.original.is_ok() && heir.reads.contains(&member.real));
        match member.rewritten(&bases, is_base) {
            Ok(None) => {}
            Ok(Some((text, pins))) => {
                bases.unsaved_bases.insert(member.real.clone(), text.as_str().into());
                members[index].rewrite = Some((text, pins));
            }
            Err(error) => members[index].refusal = Some(error),
        }
    }
    let is_changed = |member: &&Member| {
        let text = bases.unsaved_bases.get(&member.real);
        let text =
            text.map_or(member.file.text(), |text| SceneText::new(text, Some(member.path())));
        member.rewrite.is_none()
            && members.iter().any(|base| base.rewrite.is_some() && member.depends_on(base))
            && member.original.as_ref().is_ok_and(|original| !original.is_drawn_by(&text, &bases))
    };
    let changed: Vec<_> = members.iter().filter(is_changed).collect();
    // The blame goes to the nearest base with pins. A further one may be harmless without it.
    let blame = |has_pins: bool| {
        members.iter().rposition(|base| {
            base.rewrite.as_ref().is_some_and(|(_, pins)| pins.is_empty() != has_pins)
                && changed.iter().any(|heir| heir.depends_on(base))
        })
    };
    let Some(index) = blame(true).or_else(|| blame(false)) else { return Ok(true) };
    let heirs: Vec<_> =
        changed.into_iter().filter(|heir| heir.depends_on(&members[index])).collect();
    let names: Vec<_> = heirs.iter().map(|heir| heir.path().display().to_string()).collect();
    let hint = match heirs.iter().all(|heir| heir.named.is_none()) {
        true => "name them too, so that all are upgraded together",
        false => "they must be upgraded with it, so put their faults right first",
    };
    let message = format!(
        "upgrading this file would change the pixels of scenes that extend it: {}",
        names.join(", ")
    );
    members[index].refusal =
        Some(Diagnostic::new(message).with_hint(hint).in_file(members[index].path().display()));
    Ok(false)
}

/// Writes the new texts. They were worked out together, so if one cannot be written, the files that
/// share a base with it are put back.
fn write(members: &mut [Member]) {
    let mut old_texts = vec![None; members.len()];
    for index in 0..members.len() {
        let Member { file, rewrite: Some((text, _)), refusal: None, .. } = &mut members[index]
        else {
            continue;
        };
        let old = file.text();
        let Err(error) = file.replace(text.as_str()) else {
            old_texts[index] = Some(old);
            continue;
        };
        let failed = &members[index];
        let bases: Vec<_> = members
            .iter()
            .filter(|base| base.rewrite.is_some() && failed.depends_on(base))
            .collect();
        let is_kin = |other: &Member| {
            other.rewrite.is_some() && bases.iter().any(|base| other.depends_on(base))
        };
        let kin: Vec<_> = members.iter().map(is_kin).collect();
        let reason = Diagnostic::new(format!(
            "it is left as it was, since {} could not be upgraded with it",
            failed.path().display()
        ));
        for ((member, old), _) in
            members.iter_mut().zip(&mut old_texts).zip(kin).filter(|(_, is_kin)| *is_kin)
        {
            let restored = old.take().map_or(Ok(()), |old| member.file.replace(old.as_str()));
            let refusal = restored.err().unwrap_or(reason.clone().in_file(member.path().display()));
            member.refusal.get_or_insert(refusal);
        }
        members[index].refusal = Some(error);
    }
}
