//! Finds the files that a Fractint entry names, as DOS would: in any letter case, and with the usual
//! ending understood. Any folder in such a name is one on its author's disk, and is ignored.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use crate::diagnostic::{Result, Text};
use crate::lexer::entries::{self, Entry};
use crate::lexer::{FileSlice, MAX_MEGABYTES};
use crate::sort;
use crate::text;

/// A kind of file that an entry can name.
pub struct FileKind {
    pub ending: &'static str,
    /// What comes before the name of such an entry in a `.par` file.
    prefix: &'static str,
    /// What collections call their folders of these files.
    folders: &'static [&'static str],
}

pub const FORMULAS: FileKind =
    FileKind { ending: ".frm", prefix: "frm:", folders: &["formula", "formulas", "frm", "frms"] };
pub const MAPS: FileKind = FileKind { ending: ".map", prefix: "", folders: &["map", "maps"] };
pub const SYSTEMS: FileKind = FileKind { ending: ".ifs", prefix: "ifs:", folders: &["ifs"] };
pub const L_SYSTEMS: FileKind =
    FileKind { ending: ".l", prefix: "lsys:", folders: &["lsystem", "lsystems", "lsys", "l"] };

/// Fractint compares this many characters of an entry's name.
const NAME_LENGTH: usize = 18;

/// What a folder holds, by name in lower case. A folder lists its files in no fixed order, so of
/// names that differ only in case, the last in sorted order is kept.
type Listing = BTreeMap<String, PathBuf>;
/// The head of an entry, and its body if it is closed.
type Place = (Range<usize>, Option<Range<usize>>);
/// A file's name, and the ending of the kind whose entries are sought in it.
type IndexKey = (String, &'static str);

/// A file's entries of one kind, by the name that Fractint compares.
struct Index {
    text: Arc<Text>,
    places: BTreeMap<String, Place>,
}

/// An entry that was looked for by name.
pub struct Found {
    pub text: Arc<Text>,
    place: Place,
    /// Whether it is in neither the named file nor the `.par` file itself.
    pub is_elsewhere: bool,
}

impl Found {
    pub fn entry(&self) -> Result<Entry<'_>> {
        let file = FileSlice::whole(&self.text)?;
        let part = |bytes: &Range<usize>| file.part(&file.as_str()[bytes.clone()]);
        let (head, body) = (part(&self.place.0), self.place.1.as_ref().map(part));
        Ok(Entry::new(bare_name(&head).into(), head, body))
    }
}

/// The folders to look in. It reads each folder and file once, however many entries are imported.
#[derive(Default)]
pub struct Search {
    /// The folder of the file that is being imported, if it has one.
    home: Option<PathBuf>,
    given: Vec<PathBuf>,
    listings: RefCell<BTreeMap<PathBuf, Rc<Listing>>>,
    /// A file that cannot be read has its fault.
    indexes: RefCell<BTreeMap<IndexKey, Result<Rc<Index>>>>,
}

impl Search {
    pub fn new(file: &Path, given: &[PathBuf]) -> Self {
        let home = file.parent().filter(|folder| !folder.as_os_str().is_empty());
        let home = Some(home.unwrap_or(Path::new(".")).into());
        Self { home, given: given.into(), ..Self::default() }
    }

    /// The folders that may hold such files, in the order that they are tried.
    fn folders(&self, kind: &FileKind) -> Vec<PathBuf> {
        let parent = self.home.iter().map(|home| home.join(".."));
        let mut folders = Vec::new();
        for folder in self.home.iter().chain(&self.given).cloned().chain(parent) {
            let listing = self.listing(&folder);
            let within = kind.folders.iter().filter_map(|name| listing.get(*name));
            for folder in std::iter::once(&folder).chain(within.filter(|path| path.is_dir())) {
                if !folders.contains(folder) {
                    folders.push(folder.clone());
                }
            }
        }
        folders
    }

    fn listing(&self, folder: &Path) -> Rc<Listing> {
        let read = || {
            let items = folder.read_dir().into_iter().flatten().flatten();
            let mut items: Vec<_> = items.map(|item| (item.path(), item.file_name())).collect();
            sort::ascending(&mut items);
            let named = items.into_iter();
            Rc::new(
                named.map(|(path, name)| (name.to_string_lossy().to_lowercase(), path)).collect(),
            )
        };
        self.listings.borrow_mut().entry(folder.into()).or_insert_with(read).clone()
    }

    /// Says where such files were looked for, and how to add a place.
    pub fn advice(&self, kind: &FileKind) -> String {
        let folders = self.folders(kind);
        let folders: Vec<_> = folders.iter().map(|path| format!("`{}`", path.display())).collect();
        match folders.is_empty() {
            true => "no folder was searched".into(),
            false => format!("looked in {}; --search DIR adds a folder", folders.join(", ")),
        }
    }

    /// Every file with this name, the likeliest first.
    pub fn files(&self, kind: &FileKind, name: &str) -> Vec<PathBuf> {
        let name = name.rsplit(['/', '\\', ':']).next().unwrap_or(name).to_lowercase();
        let is_whole = name.ends_with(kind.ending) || !kind.prefix.is_empty() && name.contains('.');
        let name = if is_whole { name } else { name + kind.ending };
        let folders = self.folders(kind);
        let found = folders.iter().filter_map(|folder| self.listing(folder).get(&name).cloned());
        found.filter(|path| path.is_file()).collect()
    }

    /// Looks for an entry as Fractint does: in the named file beside the `.par` file, in the `.par`
    /// file itself, in the named file elsewhere, and then in every file of its kind.
    pub fn entry(
        &self,
        kind: &FileKind,
        name: &str,
        file_name: &str,
        par: &Arc<Text>,
    ) -> Result<Option<Found>> {
        let name = compared(name);
        let look = |index: Rc<Index>, is_elsewhere| {
            let place = index.places.get(&name)?.clone();
            Some(Found { text: index.text.clone(), place, is_elsewhere })
        };
        let of_file = |path: &PathBuf| {
            self.index(kind, path.display().to_string(), || text::read(path, MAX_MEGABYTES))
        };
        let named = self.files(kind, file_name);
        let (beside, apart) =
            named.split_at(named.partition_point(|path| path.parent() == self.home.as_deref()));
        let own = std::iter::once_with(|| self.index(kind, par.name.clone(), || Ok(par.clone())));
        for index in beside.iter().map(of_file).chain(own).chain(apart.iter().map(of_file)) {
            if let Some(found) = look(index?, false) {
                return Ok(Some(found));
            }
        }
        // A damaged file that the entry does not name is no concern of it.
        Ok(self.folders(kind).iter().find_map(|folder| {
            let listing = self.listing(folder);
            let files = listing.iter().filter(|(name, _)| name.ends_with(kind.ending));
            let mut files = files.map(|(_, path)| path).filter(|path| path.is_file());
            files.find_map(|path| look(of_file(path).ok()?, true))
        }))
    }

    fn index(
        &self,
        kind: &FileKind,
        file_name: String,
        read: impl FnOnce() -> Result<Arc<Text>>,
    ) -> Result<Rc<Index>> {
        let make = || {
            let (text, mut places) = (read()?, BTreeMap::new());
            if let Ok(file) = FileSlice::whole(&text) {
                for entry in definitions(file, kind)? {
                    let place =
                        (entry.head.span().bytes, entry.body().ok().map(|b| b.span().bytes));
                    places.entry(compared(&entry.name)).or_insert(place);
                }
            }
            Ok(Rc::new(Index { text, places }))
        };
        self.indexes.borrow_mut().entry((file_name, kind.ending)).or_insert_with(make).clone()
    }
}

/// A file's entries of one kind, under their bare names. In a `.par` file they have a prefix.
pub fn definitions<'a>(file: FileSlice<'a>, kind: &FileKind) -> Result<Vec<Entry<'a>>> {
    const END_OF_FILE: char = '\u{1a}';
    let is_par = file.file().name.to_lowercase().ends_with(".par");
    let live = file.part(file.as_str().split(END_OF_FILE).next().unwrap_or_default());
    let mut found = entries::blocks(if is_par { file } else { live })?;
    found.retain_mut(|entry| {
        let head = entry.head.as_str();
        let split = head.split_at_checked(kind.prefix.len());
        let rest = split.filter(|(prefix, _)| prefix.eq_ignore_ascii_case(kind.prefix));
        entry.head = entry.head.part(rest.map_or(head, |(_, rest)| rest.trim_start()));
        entry.name = bare_name(&entry.head).into();
        (rest.is_some() || !is_par) && !["", "comment"].contains(&&*entry.name.to_lowercase())
    });
    Ok(found)
}

/// A name without the hints that may follow it, such as `(XAXIS)`.
fn bare_name(head: &str) -> &str {
    head.split(|c: char| c.is_whitespace() || c == '(' || c == '[').next().unwrap_or(head)
}

fn compared(name: &str) -> String {
    name.to_lowercase().chars().take(NAME_LENGTH).collect()
}
