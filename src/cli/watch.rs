//! `render --watch`: the ordinary render, run again whenever a file that it read is saved.

use std::sync::atomic::Ordering::SeqCst;

use super::arguments::Render;
use super::console::{self, Outcome};
use super::follow::{Follower, SETTLE};
use super::interrupt::{CANCEL, INTERRUPTED, catch_interrupts};
use super::render::{self, Loaded};
use super::slips;

pub fn watch(arguments: &Render) -> Outcome {
    catch_interrupts();
    slips::warn_of_image_as_folder(&arguments.out_dir);
    let (paths, settings) = (&arguments.scenes.paths, arguments.scenes.settings()?);
    let shared = super::cache::shared(arguments);
    let mut follower = Follower::new(paths, || CANCEL.store(true, SeqCst));
    let mut force = arguments.force;
    while !INTERRUPTED.load(SeqCst) {
        let batch = follower.load(|| {
            let batch = Loaded::to_render(arguments, &settings);
            let files = batch.plan.files.clone();
            (batch, files)
        });
        let _ = render::draw(arguments, &batch, std::mem::take(&mut force), &shared)
            .inspect_err(console::error);
        if !arguments.run.style.quiet && !CANCEL.load(SeqCst) {
            console::note("watching for changes; Ctrl-C stops");
        }
        while !CANCEL.load(SeqCst) && !INTERRUPTED.load(SeqCst) {
            std::thread::sleep(SETTLE / 2);
        }
        while CANCEL.swap(false, SeqCst) {
            std::thread::sleep(SETTLE);
        }
    }
    Ok(true)
}
