//! A shard's part of a picture whose points are dealt out.

use std::ops::Range;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::diagnostic::Result;
use crate::encode::{Checksum, Deflated};
use crate::fractal::{Points, ShareCounter};
use crate::render::{Sink, Strip};
use crate::sample::{Context, Progress};
use crate::scene::{Picture, Scene};
use crate::store::part::{DealtPoints, PartFile, Shard};
use crate::sync::{lock, on_threads};

/// A picture's layers that show, if they are all clouds.
pub fn clouds(picture: &Picture) -> Option<Vec<&Points>> {
    let layers = picture.layers.iter().filter(|layer| layer.opacity > 0.0);
    let subjects = [&picture.subject].into_iter().chain(layers.map(|layer| &layer.subject));
    subjects.map(|subject| subject.as_points()).collect()
}

/// What counts a shard's share of a still, and what its part must say of that.
pub fn share(
    scene: &Scene,
    shard: Shard,
    context: &Context,
) -> Result<(ShareCounter, DealtPoints)> {
    // `merge` has only this text, so the shard works from it too.
    let alone = Scene::from_toml(&scene.resolved)?;
    let layers = clouds(&alone.picture).unwrap_or_default();
    let counter = ShareCounter::new(&layers, [shard.index - 1, shard.count], context);
    let dealt = DealtPoints { scene: scene.resolved.clone(), clouds: counter.clouds() };
    Ok((counter, dealt))
}

struct Turns<'a> {
    file: PartFile<'a>,
    /// The tiles that no thread has taken, and the next to be written.
    left: Range<u64>,
    next: u64,
    outcome: Result<()>,
}

/// Counts the tiles that a part still lacks, on all the threads, and writes them in order.
pub fn write(counter: &ShareCounter, file: PartFile, tiles: u64, context: &Context) -> Result<()> {
    let (left, next) = (file.kept..tiles, file.kept);
    let (turns, changed) =
        (Mutex::new(Turns { file, left, next, outcome: Ok(()) }), Condvar::new());
    let work = || {
        for tile in std::iter::from_fn(|| lock(&turns).left.next()) {
            let sums = context.check().and_then(|()| counter.tile(tile as u32, context));
            let must_wait = |turns: &mut Turns| turns.next < tile && turns.outcome.is_ok();
            let mut turns =
                changed.wait_while(lock(&turns), must_wait).unwrap_or_else(PoisonError::into_inner);
            if turns.outcome.is_err() {
                return;
            }
            turns.outcome = sums.and_then(|blocks| {
                let deflated = Some(Deflated { blocks, checksum: Checksum::EMPTY });
                turns.file.accept(Strip { deflated, ..Strip::default() })
            });
            turns.next += 1;
            changed.notify_all();
            if turns.outcome.is_err() {
                return;
            }
            context.report(Progress::DRAWING, turns.next, tiles);
        }
    };
    on_threads(context.shared.threads, &work);
    let Turns { file, outcome, .. } = turns.into_inner().unwrap_or_else(PoisonError::into_inner);
    outcome.and_then(|()| Box::new(file).finish())
}
