//! `fracscene import`: prints one scene, or writes a scene for each entry into a folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use fracscene::Diagnostic;
use fracscene::internal::{ImportOptions, Imported, import, import_all, is_device, printable};

use super::arguments::Import;
use super::console::{self, Outcome};

pub fn command(arguments: &Import) -> Outcome {
    let Import { file, entry, size, search, out_dir } = arguments;
    let options = ImportOptions { size: size.clone(), search: search.clone() };
    let Some(folder) = out_dir else {
        return Ok(print(file, import(file, entry.as_deref(), &options)?));
    };
    let mut batch = Batch::new(folder);
    match entry {
        Some(name) => drop(batch.add(name, Ok(import(file, Some(name), &options)?))),
        None => import_all(file, &options, &mut |name, imported| batch.add(name, imported))?,
    }
    Ok(batch.summarize())
}

fn print(file: &Path, imported: Imported) -> bool {
    match imported {
        Imported::Scene { toml, warnings } => {
            warnings.iter().for_each(console::warning);
            console::output(&toml)
        }
        // The list is not a scene, so it must not pass for one in `import FILE > scene.toml`.
        Imported::Entries(names) => {
            console::note(&format!(
                "{} has {} entries. Import them all with --out-dir DIR, or one with --entry NAME:",
                console::show(file),
                names.len()
            ));
            names.iter().for_each(|name| console::note(&format!("  {}", printable(name))));
            false
        }
    }
}

struct Batch<'a> {
    folder: &'a Path,
    /// The file names that this run has used, in lower case, since a disk may ignore case.
    taken: BTreeSet<String>,
    /// The last number that each stem was given.
    numbers: BTreeMap<String, usize>,
    imported: usize,
    warned: usize,
    /// The entries that were refused, by the reason.
    refused: BTreeMap<String, Vec<String>>,
    is_stopped: bool,
}

impl<'a> Batch<'a> {
    fn new(folder: &'a Path) -> Self {
        let (taken, numbers, refused) = Default::default();
        Self { folder, taken, numbers, imported: 0, warned: 0, refused, is_stopped: false }
    }

    /// Saves an entry or notes its refusal, and says whether to go on.
    fn add(&mut self, name: &str, imported: Result<Imported, Diagnostic>) -> bool {
        match imported {
            Ok(Imported::Scene { toml, warnings }) => match self.save(name, &toml) {
                Ok(path) => {
                    warnings.iter().for_each(console::warning);
                    self.imported += 1;
                    self.warned += usize::from(!warnings.is_empty());
                    self.is_stopped = !console::output(&format!("{}\n", console::show(&path)));
                }
                Err(error) => {
                    let folder = console::show(self.folder);
                    console::note(&format!("error: cannot write a scene into {folder}: {error}"));
                    self.is_stopped = true;
                }
            },
            Ok(Imported::Entries(_)) => {}
            Err(error) => {
                console::error(&error);
                self.refused.entry(error.message().into()).or_default().push(printable(name));
            }
        }
        !self.is_stopped
    }

    /// Writes a scene under the first free name. A file that holds just this scene counts as free,
    /// so that a second run adds nothing.
    fn save(&mut self, name: &str, toml: &str) -> io::Result<PathBuf> {
        fs::create_dir_all(self.folder)?;
        let stem = file_stem(name);
        let number = self.numbers.entry(stem.to_lowercase()).or_default();
        loop {
            *number += 1;
            let name = match *number {
                1 => format!("{stem}.toml"),
                number => format!("{stem}-{number}.toml"),
            };
            if !self.taken.insert(name.to_lowercase()) {
                continue;
            }
            let path = self.folder.join(name);
            match File::create_new(&path) {
                Ok(mut file) => {
                    let written = file.write_all(toml.as_bytes());
                    // Half a scene might still load, and draw something else.
                    return written.inspect_err(|_| drop(fs::remove_file(&path))).map(|()| path);
                }
                Err(error) if error.kind() != ErrorKind::AlreadyExists && !path.exists() => {
                    return Err(error);
                }
                Err(_) if holds(&path, toml) => return Ok(path),
                Err(_) => {}
            }
        }
    }

    /// Prints the totals and the reasons for refusals, and says whether every entry was imported.
    fn summarize(self) -> bool {
        const LISTED: usize = 8;
        let refused: usize = self.refused.values().map(Vec::len).sum();
        console::note(&format!(
            "imported {} into {}, {} of them with warnings; {refused} refused",
            console::count(self.imported, "scene"),
            console::show(self.folder),
            self.warned
        ));
        for (reason, names) in &self.refused {
            let listed = names[..names.len().min(LISTED)].join(", ");
            let more = match names.len().saturating_sub(LISTED) {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            console::note(&format!("  {listed}{more}: {reason}"));
        }
        refused == 0 && !self.is_stopped
    }
}

fn holds(path: &Path, text: &str) -> bool {
    let could =
        fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() == text.len() as u64);
    could && fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes())
}

/// A name that every system can hold, that no shell needs quoted, and that is no path or flag.
fn file_stem(name: &str) -> String {
    const MAX_CHARACTERS: usize = 50;
    let words =
        name.split(|c: char| !c.is_alphanumeric() && c != '-').filter(|word| !word.is_empty());
    let stem: String = words.collect::<Vec<_>>().join("_").chars().take(MAX_CHARACTERS).collect();
    match stem.trim_start_matches('-') {
        "" => "entry".into(),
        stem if is_device(stem) => format!("{stem}_"),
        stem => stem.into(),
    }
}
