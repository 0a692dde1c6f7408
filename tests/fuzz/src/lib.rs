//! What must hold for any bytes at all. Each fuzz target calls one of these.

use fracscene::internal::edit::SceneText;
use fracscene::internal::readers::{Imported, import_bytes, read_bytes};
use fracscene::internal::{extract, finished_edition};
use fracscene::{Diagnostic, Scene};

/// A palette file is refused, or gives colours that a scene takes.
pub fn palette(name: &str, bytes: &[u8]) {
    match read_bytes(name, bytes, None) {
        Ok(found) => {
            let toml = format!("fractal.type = 'julia'\npalette.colors = {:?}", found.colors);
            Scene::from_toml(&toml).unwrap_or_else(|error| panic!("{error}\n{toml}"));
        }
        Err(error) => check_message(&error),
    }
}

/// A file is refused, gives a printable scene, or lists entries that can be picked by name.
pub fn import(name: &str, bytes: &[u8]) {
    match import_bytes(name, bytes, None) {
        Ok(Imported::Entries(names)) => {
            for entry in [&names[0], &names[names.len() - 1]] {
                check_import(import_bytes(name, bytes, Some(entry)));
            }
        }
        outcome => check_import(outcome),
    }
}

fn check_import(outcome: Result<Imported, Diagnostic>) {
    match outcome {
        Ok(Imported::Scene { toml, warnings }) => {
            check_printable(&toml);
            warnings.iter().for_each(check_message);
        }
        Ok(Imported::Entries(names)) => panic!("an entry was named, and this listed {names:?}"),
        Err(error) => {
            // These would be faults of the importer, not of the file.
            for start in ["there is no entry", "this cannot be a scene: this is not valid TOML"] {
                assert!(!error.message().starts_with(start), "{error}");
            }
            check_message(&error);
        }
    }
}

/// Scene text loads, or is refused with a printable message.
pub fn scene(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    // The fuzzer must not open files, so it skips the keys that name one, and escapes that could.
    let letters = text.to_lowercase().replace(|c: char| !c.is_ascii_alphabetic() && c != '\\', "");
    if ["extends", "file", "\\u", "\\x"].iter().any(|word| letters.contains(word)) {
        return;
    }
    match Scene::from_toml(&text) {
        Ok(scene) => scene.warnings().iter().for_each(check_message),
        Err(error) => check_message(&error),
    }
}

/// The first two lines are a key and a value, and the rest is a scene's text. Setting the key is
/// refused and changes nothing, or leaves text from which the key can be read and removed.
pub fn edit(bytes: &[u8]) {
    let input = String::from_utf8_lossy(bytes);
    let [key, value, text] = input.splitn(3, '\n').collect::<Vec<_>>()[..] else { return };
    let before = SceneText::new(text, None);
    let mut text = before.clone();
    if let Err(error) = text.set(key, value) {
        assert_eq!(text, before, "{error}");
        return;
    }
    assert!(text.get(key).is_some(), "{text:?}");
    text.remove(key).unwrap_or_else(|error| panic!("{error}\n{text:?}"));
}

/// The first byte picks a kind of output file, and the rest is the file. Reading it back is
/// refused, or gives a printable scene.
pub fn output(bytes: &[u8]) {
    let Some((kind, content)) = bytes.split_first() else { return };
    let ending = ["png", "svg", "exr", "gif"][usize::from(kind % 4)];
    let path = std::env::temp_dir().join(format!("fracscene-fuzz-{}.{ending}", std::process::id()));
    std::fs::write(&path, content).unwrap();
    finished_edition(&path);
    match extract(&path) {
        Ok(scene) => check_printable(&scene),
        Err(error) => check_message(&error),
    }
    std::fs::remove_file(&path).unwrap();
}

/// A formula is refused at a place in its own text, or gives the same bits on every back end.
pub fn formula(bytes: &[u8]) {
    fracscene::internal::fuzz_formula(bytes);
}

fn check_printable(scene: &str) {
    assert!(!scene.contains(|c: char| c.is_control() && c != '\n'), "{scene:?}");
}

fn check_message(diagnostic: &Diagnostic) {
    let line = diagnostic.to_string();
    assert!(diagnostic.file().is_some(), "{line}");
    assert!(!line.contains(char::is_control), "{line:?}");
}
