//! `upgrade`.

use std::path::PathBuf;

use clap::Args;
use fracscene::internal::edit::{self, NEWEST_VERSION};

use super::console::{self, Outcome, show};
use super::inputs;
use super::interrupt::{CANCEL, catch_interrupts};

#[derive(Args)]
pub struct Upgrade {
    /// Scene files, folders of them, or globs
    #[arg(required = true, value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// Print only warnings and errors
    #[arg(short, long)]
    quiet: bool,
}

pub fn upgrade(arguments: &Upgrade) -> Outcome {
    // A base and the scenes that extend it change together, so a signal must not come between them.
    catch_interrupts();
    let inputs = inputs::find(&arguments.scenes);

    let (mut all_well, mut has_rewritten) = (inputs.faults.is_empty(), false);
    for (path, outcome) in inputs.scenes.iter().zip(edit::upgrade(&inputs.scenes, &CANCEL)?) {
        has_rewritten |= matches!(outcome, Ok(edit::Upgrade::Rewritten(_)));
        let line = match outcome {
            Ok(edit::Upgrade::Unchanged) => {
                format!("skipped {}: it is version {NEWEST_VERSION} already", show(path))
            }
            Ok(edit::Upgrade::Rewritten(pins)) if pins.is_empty() => {
                format!("upgraded {}", show(path))
            }
            Ok(edit::Upgrade::Rewritten(pins)) => {
                format!("upgraded {}: wrote out {}", show(path), pins.join(", "))
            }
            Err(error) => {
                console::error(&error);
                all_well = false;
                continue;
            }
        };
        all_well &= arguments.quiet || console::output(&(line + "\n"));
    }
    if has_rewritten && !arguments.quiet {
        console::help(
            "the pixels are the same, but a lock also records each scene's keys; if you keep one, run `fracscene lock` again",
        );
    }
    Ok(all_well)
}
