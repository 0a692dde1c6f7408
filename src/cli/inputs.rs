//! The scene arguments of the commands that need no plan: `lock`, `verify` and `upgrade`.

use std::path::PathBuf;

use fracscene::internal::{Inputs, Plan, Settings};

use super::console;
use super::interrupt::only_reading;

/// Finds the scenes, and says what is wrong with the arguments or left out by them.
pub fn find(arguments: &[PathBuf]) -> Inputs {
    let inputs = Inputs::new(arguments);
    inputs.faults.iter().for_each(console::error);
    let files_read = || {
        // A scene that comes through a pipe can be read only once.
        let files = inputs.scenes.iter().filter(|path| path.is_file()).cloned().collect();
        only_reading(|| Plan::new(files, &Settings::default(), false)).files
    };
    inputs.left_out(files_read).iter().for_each(console::warning);
    inputs
}
