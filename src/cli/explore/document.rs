//! The scene's text, its history, and its file.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use fracscene::Diagnostic;
use fracscene::internal::edit::{SceneFile, SceneText};
use fracscene::internal::{is_device, printable};

use super::problem::{Problem, Result};

/// The scene with no file. It gives no iterations, so that they grow with the zoom.
const WHOLE_SET: &str = "version = 2\n\n[fractal]\ntype = \"mandelbrot\"\n";
const MOST_STEPS: usize = 1000;
const MOST_NAME_BYTES: usize = 200;

pub struct Document {
    file: Option<SceneFile>,
    text: String,
    /// The texts to go back to and forward to. The nearest of each is last.
    earlier: VecDeque<String>,
    later: Vec<String>,
    /// The page's name for the gesture that made the latest edit, if it may go on.
    gesture: Option<String>,
    /// How often the file has been edited by something else.
    outside_edits: u64,
}

impl Document {
    pub fn open(path: Option<&Path>) -> std::result::Result<Self, Diagnostic> {
        let file = path.map(SceneFile::read).transpose()?;
        let text = file.as_ref().map_or(WHOLE_SET.into(), |file| file.text().as_str().into());
        let (earlier, later) = Default::default();
        Ok(Self { file, text, earlier, later, gesture: None, outside_edits: 0 })
    }

    pub fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(SceneFile::path)
    }

    pub fn text(&self) -> SceneText {
        SceneText::new(&self.text, self.path())
    }

    pub fn outside_edits(&self) -> u64 {
        self.outside_edits
    }

    /// Whether leaving now would lose something.
    pub fn is_unsaved(&self) -> bool {
        match &self.file {
            Some(file) => file.text().as_str() != self.text || !file.path().exists(),
            None => self.text != WHOLE_SET,
        }
    }

    pub fn can_go(&self) -> [bool; 2] {
        [!self.earlier.is_empty(), !self.later.is_empty()]
    }

    /// Replaces the text. All the edits of one gesture, such as a drag, are one step of history.
    pub fn edit(&mut self, text: &SceneText, gesture: Option<String>) {
        if text.as_str() == self.text {
            return;
        }
        let old = std::mem::replace(&mut self.text, text.as_str().into());
        if gesture.is_none() || gesture != self.gesture {
            self.earlier.push_back(old);
        }
        if self.earlier.len() > MOST_STEPS {
            self.earlier.pop_front();
        }
        self.later.clear();
        self.gesture = gesture;
    }

    pub fn go_back(&mut self) {
        if let Some(text) = self.earlier.pop_back() {
            self.later.push(std::mem::replace(&mut self.text, text));
            self.gesture = None;
        }
    }

    pub fn go_forward(&mut self) {
        if let Some(text) = self.later.pop() {
            self.earlier.push_back(std::mem::replace(&mut self.text, text));
            self.gesture = None;
        }
    }

    /// Takes the file's text if something else has edited it. What it replaces is one step back.
    pub fn reread(&mut self) {
        let Some(old) = self.file.as_ref().filter(|file| file.has_changed()) else { return };
        // While the file is missing or unreadable, the text here is the only copy.
        let Ok(file) = SceneFile::read(old.path()) else { return };
        if file.text() != old.text() {
            self.edit(&file.text(), None);
            self.outside_edits += 1;
        }
        self.file = Some(file);
    }

    /// Fails unless the page has seen every outside edit, of which it knows `seen`.
    pub fn check_seen(&self, seen: u64) -> Result<()> {
        match seen == self.outside_edits {
            true => Ok(()),
            false => Err(Problem::new(
                "the file has just been edited elsewhere, so nothing was overwritten",
                "that edit is shown now, and Back returns to what you had",
            )),
        }
    }

    pub fn save(&mut self, seen: u64) -> Result<()> {
        self.reread();
        self.check_seen(seen)?;
        let folder = self.folder().canonicalize().ok();
        let Some(file) = &mut self.file else {
            return Err(Problem::new("the scene has no file yet", "use Save As"));
        };
        // A link could lead anywhere, so what counts is the file that would be written.
        let target = file.path().canonicalize().ok();
        if !is_toml(target.as_deref().unwrap_or(file.path()))
            || target.as_ref().is_some_and(|target| target.parent() != folder.as_deref())
        {
            let message = "the explorer writes only .toml files in the scene's folder";
            return Err(Problem::new(
                message,
                "this is not one, or links to elsewhere: use Save As",
            ));
        }
        match target {
            Some(_) => file.replace(&self.text)?,
            None => *file = SceneFile::create(file.path(), &self.text)?,
        }
        Ok(())
    }

    /// Writes a new file beside the scene's, which then becomes the scene's file.
    pub fn save_as(&mut self, name: &str) -> Result<()> {
        let name = file_name(name)?;
        let path = self.path().map_or(name.clone(), |path| path.with_file_name(&name));
        self.file = Some(SceneFile::create(&path, &self.text)?);
        Ok(())
    }

    fn folder(&self) -> PathBuf {
        Path::new(".").join(self.path().and_then(Path::parent).unwrap_or(Path::new("")))
    }
}

fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
}

/// A name that means a plain `.toml` file on every system. The ending is added if it is missing.
fn file_name(name: &str) -> Result<PathBuf> {
    let name = name.trim();
    let complaint = if name.is_empty() {
        "is empty"
    } else if name.contains(['/', '\\', ':']) {
        "cannot have a folder in it"
    } else if name.starts_with('.') {
        "cannot start with a dot"
    } else if name.contains(['<', '>', '"', '|', '?', '*'])
        || printable(name) != name
        || is_device(name)
    {
        "would not work on every system"
    } else if name.len() > MOST_NAME_BYTES {
        "is too long"
    } else if is_toml(Path::new(name)) {
        return Ok(name.into());
    } else {
        return Ok(format!("{name}.toml").into());
    };
    Err(Problem::new(format!("the name {complaint}"), "write a name such as spiral.toml"))
}
