//! `lock` and `verify`.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use fracscene::internal::Inputs;
use fracscene::internal::lock::{Home, Lock};

use super::arguments::Run;
use super::console::{self, Outcome, show};
use super::interrupt::{CANCEL, catch_interrupts, only_reading};
use super::reporter::Reporter;
use super::{inputs, slips};

pub fn lock(scenes: &[PathBuf], add: bool, run: &Run) -> Outcome {
    catch_interrupts();
    let nearest = Home::nearest();
    let home = if add { nearest.clone() } else { Home::default() };
    if add && home.has_lock() {
        // A lock that cannot be added to is refused before the long work, not after it.
        Lock::read(&home)?;
    }
    let inputs = inputs::find(scenes);
    let reporter = Reporter::new(run.style, inputs.scenes.len());
    let lock = only_reading(|| Lock::of(&home, &inputs.scenes, &run.shared(), &CANCEL, &reporter));
    if !reporter.finish() || !inputs.faults.is_empty() || CANCEL.load(Ordering::SeqCst) {
        slips::explain_absent_scenes(scenes);
        console::note(&format!("{} was not written", show(&home.file())));
        return Ok(false);
    }
    if add {
        lock.add_to_file()?;
        if home != Home::default() && !run.style.quiet {
            console::note(&format!("updated {}", show(&home.file())));
        }
        return Ok(true);
    }
    let earlier = Lock::read(&home).map(|earlier| earlier.paths()).unwrap_or_default();
    lock.write()?;
    let kept = BTreeSet::from_iter(lock.paths());
    for path in earlier.iter().filter(|path| !kept.contains(*path) && path.exists()) {
        console::advise(
            &format!("{} is no longer locked", show(path)),
            "name every scene to keep it, or use `lock --add`, which keeps the others",
        );
    }
    if nearest != home {
        console::advise(
            &format!("the new lock hides {} from this folder", show(&nearest.file())),
            "to use that one instead, delete the new lock and run `lock --add`",
        );
    }
    Ok(true)
}

pub fn verify(scenes: &[PathBuf], run: &Run) -> Outcome {
    catch_interrupts();
    let home = Home::nearest();
    let lock = Lock::read(&home)?;
    if home != Home::default() && !run.style.quiet {
        console::note(&format!("verifying against {}", show(&home.file())));
    }
    let Inputs { scenes: mut paths, faults, .. } = inputs::find(scenes);
    paths.extend(lock.gone(scenes, &paths));
    let named = (!scenes.is_empty()).then_some(&*paths);
    let reporter = Reporter::new(run.style, named.map_or(lock.paths().len(), <[_]>::len));
    only_reading(|| lock.verify(named, &run.shared(), &CANCEL, &reporter));
    let all_well = reporter.finish() && faults.is_empty();
    slips::explain_absent_scenes(scenes);
    Ok(all_well)
}
