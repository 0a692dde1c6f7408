//! Tells a preview from a print, and both from an edit, when two images have one name.

use std::fs::File;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::encode::png::{self, Header};
use crate::encode::seal::Seal;

/// How finely a picture is drawn.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Resolution {
    pub size: [u32; 2],
    /// It is known only from a scene's text, which an image need not carry.
    supersample: Option<i64>,
}

impl Resolution {
    pub fn new(size: [u32; 2], scene: Option<&str>) -> Self {
        let scene = scene.and_then(|text| text.parse::<toml::Table>().ok());
        let supersample =
            scene.and_then(|scene| scene.get("output")?.get("supersample")?.as_integer());
        Self { size, supersample }
    }

    pub(super) fn pixels(self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    /// Whether it has more pixels than `other`, or as many with more samples in each.
    pub(super) fn exceeds(self, other: Self) -> bool {
        let has_more_samples = self.supersample.zip(other.supersample).is_some_and(|(a, b)| a > b);
        self.pixels() > other.pixels() || self.pixels() == other.pixels() && has_more_samples
    }

    pub(super) fn matches(self, other: Self) -> bool {
        self.size == other.size && !self.exceeds(other) && !other.exceeds(self)
    }
}

/// A scene as its files have it, without the command line's overrides.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Original {
    pub resolution: Resolution,
    /// When the last of its files was saved.
    pub saved: SystemTime,
}

/// One version of an image, whether it is finished or not.
#[derive(Clone, Debug)]
pub struct Edition {
    pub fingerprint: String,
    pub resolution: Resolution,
}

impl From<Seal> for Edition {
    fn from(Seal { fingerprint, size, scene }: Seal) -> Self {
        Self { fingerprint, resolution: Resolution::new(size, scene.as_deref()) }
    }
}

impl Edition {
    pub fn of(header: &Header) -> Self {
        let resolution = Resolution::new(header.size, header.scene.as_deref());
        Self { fingerprint: header.fingerprint.clone(), resolution }
    }

    /// Reads the start of a PNG, if any release of fracscene wrote it.
    pub fn read(file: &File) -> Option<Self> {
        let stamp = png::read_stamp(file)?;
        let scene = png::read_scene_after_stamp(file);
        let resolution = Resolution::new(stamp.size, scene.as_deref());
        Some(Self { fingerprint: stamp.fingerprint, resolution })
    }

    /// Whether this is a preview of an older edition: coarser, and not because of an edit.
    pub fn is_preview_of(
        &self,
        old: &Self,
        written: Option<SystemTime>,
        original: Option<Original>,
    ) -> bool {
        old.resolution.exceeds(self.resolution) && !self.is_edit(Some(old), written, original)
    }

    /// Whether finishing this edition leaves no use for a long draft of an older one.
    /// A quick look with other settings never does, and nor does anything coarser.
    pub(super) fn makes_obsolete(
        &self,
        draft: Option<Self>,
        written: Option<SystemTime>,
        original: Option<Original>,
        took_long: bool,
    ) -> bool {
        match draft {
            Some(draft) if draft.fingerprint == self.fingerprint => true,
            Some(draft) if draft.resolution.exceeds(self.resolution) => false,
            draft => took_long || self.is_edit(draft.as_ref(), written, original),
        }
    }

    /// Whether the scene was saved since the `old` edition was `written`, and any change of
    /// resolution comes from the scene itself. Only the time can tell a scene that was made smaller
    /// from one that `--size` once enlarged.
    fn is_edit(
        &self,
        old: Option<&Self>,
        written: Option<SystemTime>,
        original: Option<Original>,
    ) -> bool {
        let Some((original, written)) = original.zip(written) else { return false };
        let mut own = original.resolution;
        // A `--size` that both runs had makes neither of them a preview.
        if old.is_some_and(|old| old.resolution.size == self.resolution.size) {
            own.size = self.resolution.size;
        }
        own.matches(self.resolution) && original.saved >= written
    }
}
