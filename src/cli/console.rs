//! Writes to the terminal. Colour is dropped off a terminal and under `NO_COLOR`, and a closed
//! pipe is never a crash.

use std::io::{ErrorKind, Write};
use std::path::Path;

use annotate_snippets::Level;
use fracscene::Diagnostic;
use fracscene::internal::{printable, report};

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn note(line: &str) {
    let _ = writeln!(anstream::stderr(), "{line}");
}

pub fn error(error: &Diagnostic) {
    note(&report(error, Level::ERROR));
}

pub fn warning(warning: &Diagnostic) {
    note(&report(warning, Level::WARNING));
}

/// Writes a result to standard output, and says whether it arrived or was not wanted.
pub fn output(text: &str) -> bool {
    let mut stdout = anstream::stdout();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            note(&format!("error: cannot write to standard output: {error}"));
            false
        }
        _ => true,
    }
}

pub fn show(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// "1 frame" or "2 frames".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
