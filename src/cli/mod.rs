//! The command line: the only code that prints, or decides an exit status.

mod arguments;
mod bars;
mod console;
mod lock;
mod render;
mod reporter;
mod tools;
mod watch;

use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Parser;
use fracscene::Diagnostic;

use self::arguments::Command;

/// Set by Ctrl-C, and never cleared.
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// Stops the work in hand: on Ctrl-C, or when a watched file changes.
static CANCEL: AtomicBool = AtomicBool::new(false);

const EXIT_INTERRUPTED: u8 = 130;

/// Whether all went well, or the one fault that ended the command.
type Outcome = Result<bool, Diagnostic>;

pub fn run() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Render(arguments) => render::render(&arguments),
        Command::Check(arguments) => render::check(&arguments),
        Command::New { kind } => tools::new(&kind),
        Command::Lock { scenes, run } => lock::lock(&scenes, &run),
        Command::Verify { run } => lock::verify(&run),
        Command::Extract { image } => tools::extract(&image),
        Command::Import { file, entry } => tools::import(&file, entry.as_deref()),
        Command::Merge { folder, quiet } => render::merge(&folder, quiet),
        Command::Palettes => tools::palettes(),
        Command::Schema => tools::schema(),
        Command::Completions { shell } => tools::completions(shell),
    };
    if INTERRUPTED.load(Ordering::SeqCst) {
        console::note("interrupted");
        return EXIT_INTERRUPTED.into();
    }
    match outcome.inspect_err(console::error) {
        Ok(true) => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}

/// Makes Ctrl-C stop the work cleanly. A second one exits at once.
fn catch_interrupts() {
    // Without a handler the signal kills the process, which loses nothing either.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::SeqCst) {
            std::process::exit(EXIT_INTERRUPTED.into());
        }
        CANCEL.store(true, Ordering::SeqCst);
    });
}
