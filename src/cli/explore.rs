//! `explore`: serves a page on loopback that shows a scene and edits it.
//!
//! The scene's text is kept here, and is the only truth. The page sends gestures in the image's
//! coordinates and changes to keys, and is sent the text and the pictures that follow from them.

mod browser;
mod document;
mod edits;
mod guard;
mod julia;
mod pictures;
mod problem;
mod search;
mod server;
mod session;
mod state;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use fracscene::internal::{Shared, Simd};

use self::document::Document;
use self::session::Session;
use super::arguments::Explore;
use super::console::{self, Outcome};
use super::follow::{Follower, SETTLE};
use super::interrupt::{INTERRUPTED, catch_interrupts};

pub fn explore(arguments: &Explore) -> Outcome {
    catch_interrupts();
    let document = Document::open(arguments.scene.as_deref())?;
    let session = Session::start(document, Shared::new(Simd::fastest(), None));
    let url = match server::listen(arguments.port, &session) {
        Ok(url) => url,
        Err(error) => {
            console::note(&format!("error: cannot listen on port {}: {error}", arguments.port));
            console::help("--port 0 picks a free port");
            return Ok(false);
        }
    };
    console::output(&format!("{url}\n"));
    console::note("exploring at that address; Ctrl-C stops");
    if !arguments.no_open {
        browser::open(&url);
    }
    follow(&session);
    if let Some(text) = session.unsaved_text() {
        console::note(&format!("this was not saved:\n\n{text}"));
    }
    Ok(true)
}

/// Until Ctrl-C, loads the scene again whenever its file, or one that it reads, changes.
fn follow(session: &Session) {
    let has_changed = Arc::new(AtomicBool::new(true));
    let flag = has_changed.clone();
    let mut follower = Follower::new(&[], move || flag.store(true, SeqCst));
    let mut followed = BTreeSet::new();
    while !INTERRUPTED.load(SeqCst) {
        let mut is_stale = session.files() != followed;
        while has_changed.swap(false, SeqCst) && !INTERRUPTED.load(SeqCst) {
            is_stale = true;
            std::thread::sleep(SETTLE);
        }
        if is_stale {
            followed = follower.load(|| {
                session.reload();
                let files = session.files();
                (files.clone(), files)
            });
        }
        std::thread::sleep(SETTLE / 2);
    }
}
