//! The command line: the only code that prints, or decides an exit status.

mod arguments;
mod bars;
mod cache;
mod console;
mod explore;
mod find;
mod follow;
mod import;
mod inputs;
mod interrupt;
mod lock;
mod render;
mod reporter;
mod slips;
mod terminal;
mod tools;
mod upgrade;
mod watch;
mod zoom;

use std::process::ExitCode;
use std::sync::atomic::Ordering;

use self::arguments::Command;
use self::interrupt::{EXIT_INTERRUPTED, INTERRUPTED};

pub fn run() -> ExitCode {
    let outcome = match slips::parse() {
        Command::Render(arguments) if arguments.watch => watch::watch(&arguments),
        Command::Render(arguments) => render::render(&arguments),
        Command::Check(arguments) => render::check(&arguments),
        Command::New { kind } => tools::new(&kind),
        Command::Zoom(arguments) => zoom::zoom(&arguments),
        Command::Find(arguments) => find::find(&arguments),
        Command::Explore(arguments) => explore::explore(&arguments),
        Command::Upgrade(arguments) => upgrade::upgrade(&arguments),
        Command::Lock { scenes, add, run } => lock::lock(&scenes, add, &run),
        Command::Verify { scenes, run } => lock::verify(&scenes, &run),
        Command::Extract { image } => tools::extract(&image),
        Command::Import(arguments) => import::command(&arguments),
        Command::Merge { folder, quiet } => render::merge(&folder, quiet),
        Command::Cache { action } => cache::command(action),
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
