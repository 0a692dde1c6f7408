//! `lock` and `verify`.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use fracscene::internal::lock::{FILE, Lock};
use fracscene::internal::{expand, printable};

use super::arguments::Run;
use super::reporter::Reporter;
use super::{CANCEL, Outcome, catch_interrupts, console};

pub fn lock(scenes: &[PathBuf], run: &Run) -> Outcome {
    catch_interrupts();
    let (paths, faults) = expand(scenes);
    faults.iter().for_each(console::error);
    let reporter = Reporter::new(run.style, paths.len());
    let lock = Lock::of(&paths, &run.shared(), &CANCEL, &reporter);
    if !reporter.finish() || !faults.is_empty() || CANCEL.load(Ordering::SeqCst) {
        console::note(&format!("{FILE} was not written"));
        return Ok(false);
    }
    let (earlier, kept) = (Lock::read().unwrap_or_default(), lock.paths());
    lock.write()?;
    let is_dropped = |path: &&str| kept.binary_search(path).is_err() && Path::new(path).exists();
    for path in earlier.paths().into_iter().filter(is_dropped) {
        console::note(&format!(
            "warning: {} is no longer locked; name every scene to keep it",
            printable(path)
        ));
    }
    Ok(true)
}

pub fn verify(run: &Run) -> Outcome {
    catch_interrupts();
    let lock = Lock::read()?;
    let reporter = Reporter::new(run.style, lock.paths().len());
    lock.verify(&run.shared(), &CANCEL, &reporter);
    Ok(reporter.finish())
}
