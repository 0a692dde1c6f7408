//! Draws a picture whose points were dealt out, from the sums in its parts.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use super::fault;
use crate::diagnostic::{Diagnostic, Result};
use crate::render::{self, Frames};
use crate::sample::{Context, Shared, Shares};
use crate::scene::Scene;
use crate::simd::Simd;
use crate::store::kind::Writer;
use crate::store::part::{DealtPoints, PartReader};
use crate::sync::lock;

/// Every shard's part of one image.
struct Parts {
    clouds: Vec<(String, u32)>,
    parts: Vec<Part>,
}

struct Part {
    reader: Mutex<PartReader>,
    /// Where each tile starts in the file.
    places: Vec<u64>,
    damaged: Diagnostic,
}

impl Shares for Parts {
    fn read(&self, cloud: &str, tile: u32, add: &mut dyn FnMut(&[u8]) -> Option<()>) -> Result<()> {
        let earlier = self.clouds.iter().take_while(|(name, _)| name != cloud);
        let number = earlier.map(|(_, tiles)| u64::from(*tiles)).sum::<u64>() + u64::from(tile);
        for Part { reader, places, damaged } in &self.parts {
            let sums = places.get(number as usize).and_then(|at| lock(reader).read_at(*at, number));
            sums.and_then(|sums| add(&sums.blocks)).ok_or_else(|| damaged.clone())?;
        }
        Ok(())
    }
}

/// Writes the image at `path`, and gives any warnings. There is a part for every shard, in order.
pub fn draw(
    dealt: &DealtPoints,
    parts: Vec<PartReader>,
    path: &Path,
    writer: Writer,
    cancel: &AtomicBool,
) -> Result<Vec<Diagnostic>> {
    let part = |mut reader: PartReader| {
        let shard = reader.label.shard;
        let damaged = fault(shard, format!("is damaged: {}", shard.part_of(path).display()));
        let fits = reader.label.points.as_ref() == Some(dealt);
        let places =
            reader.places(dealt.tiles()).filter(|_| fits).ok_or_else(|| damaged.clone())?;
        Ok(Part { reader: reader.into(), places, damaged })
    };
    let parts = parts.into_iter().map(part).collect::<Result<_>>()?;
    let shares: Arc<dyn Shares> = Arc::new(Parts { clouds: dealt.clouds.clone(), parts });
    let shared = &Shared { shares: Some(shares), ..Shared::new(Simd::fastest(), None) };

    let scene = Scene::from_toml(&dealt.scene)?;
    let context = &Context { shared, cancel, progress: &drop };
    let Writer { sink, product, strips } = writer;
    let warnings = render::run_one(Frames::new(&scene, context)?, strips, product, sink, context);
    // The scene's own file is not at hand, so nothing can point into it.
    let plain = |found: Diagnostic| match found.hint() {
        _ if found.is_cancelled() => found,
        Some(hint) => Diagnostic::new(found.message()).with_hint(hint),
        None => Diagnostic::new(found.message()),
    };
    Ok(warnings.map_err(plain)?.into_iter().map(|one| plain(one).in_file(path.display())).collect())
}
