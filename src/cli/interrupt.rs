//! Ctrl-C and the other signals that ask the program to stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::terminal;

/// Set by Ctrl-C, and never cleared.
pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// Stops the work in hand: on Ctrl-C, or when a watched file changes.
pub static CANCEL: AtomicBool = AtomicBool::new(false);

/// Set while the work in hand writes nothing, so that exiting loses nothing.
static ONLY_READS: AtomicBool = AtomicBool::new(false);

pub const EXIT_INTERRUPTED: u8 = 130;
/// How long work that only reads may take to stop by itself.
const PATIENCE: Duration = Duration::from_millis(500);

/// Runs work that writes no file. Loading cannot be cancelled, and a long sweep takes minutes to
/// load, so a signal soon ends the program if this work goes on.
pub fn only_reading<T>(work: impl FnOnce() -> T) -> T {
    ONLY_READS.store(true, Ordering::SeqCst);
    let result = work();
    ONLY_READS.store(false, Ordering::SeqCst);
    result
}

fn exit() {
    terminal::close();
    std::process::exit(EXIT_INTERRUPTED.into());
}

/// Makes Ctrl-C, SIGTERM and SIGHUP stop the work cleanly. A second one exits at once.
///
/// Call it before any other thread starts.
pub fn catch_interrupts() {
    keeping_ignored_signals(|| {
        // Without a handler the signal kills the process, which loses nothing either.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::SeqCst) {
                exit();
            }
            CANCEL.store(true, Ordering::SeqCst);
            let only_reads = || ONLY_READS.load(Ordering::SeqCst);
            if only_reads() {
                std::thread::sleep(PATIENCE);
                if only_reads() {
                    exit();
                }
            }
        });
    });
}

/// Runs `set_handler`, and then ignores again each signal that the caller had set to be ignored.
/// That is how `nohup` shields a program from SIGHUP, and a script its background jobs from Ctrl-C.
#[cfg(unix)]
#[allow(unsafe_code)]
fn keeping_ignored_signals(set_handler: impl FnOnce()) {
    use nix::libc;
    use nix::sys::signal::{SigHandler, SigSet, Signal, signal};

    let is_ignored = |signal: &Signal| {
        // SAFETY: All zeros are a valid `sigaction`. With no new action, the call only writes the
        // present one there.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(*signal as libc::c_int, std::ptr::null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_IGN
        }
    };
    let ignored: SigSet =
        [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP].into_iter().filter(is_ignored).collect();
    // One that arrives in between is held back, and ignoring it again discards it.
    let _ = ignored.thread_block();
    set_handler();
    for ignored in &ignored {
        // SAFETY: Ignoring a signal installs no code, and the handler that is returned is not used.
        let _ = unsafe { signal(ignored, SigHandler::SigIgn) };
    }
    let _ = ignored.thread_unblock();
}

#[cfg(not(unix))]
fn keeping_ignored_signals(set_handler: impl FnOnce()) {
    set_handler();
}
