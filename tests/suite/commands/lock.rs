//! `lock` and `verify`.

use sha2::{Digest, Sha256};

use super::{SMALL, json_lines};
use crate::common::{Folder, render};

fn locked() -> Folder {
    let folder = Folder::new();
    for name in ["c", "a", "b", "d"] {
        folder.write(&format!("art/{name}.toml"), format!("title = '{name}'\n{SMALL}"));
    }
    folder.ok("lock art");
    folder
}

#[test]
fn a_lock_is_sorted_relative_and_the_same_however_it_was_made() {
    let folder = locked();
    let text = String::from_utf8(folder.read("fracscene.lock")).unwrap();
    let lock: toml::Table = text.parse().unwrap();
    let scenes = lock["scene"].as_array().unwrap();
    assert_eq!(lock["version"].as_integer(), Some(1));
    assert_eq!(
        scenes.iter().map(|scene| scene["path"].as_str().unwrap()).collect::<Vec<_>>(),
        ["art/a.toml", "art/b.toml", "art/c.toml", "art/d.toml"]
    );
    let hash: String =
        Sha256::digest(render(SMALL).pixels).iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(scenes[0]["pixels"][0].as_str(), Some(&*hash));

    let again = folder
        .command("lock -j 3 --simd scalar ./art/d.toml art/../art/c.toml art/a.toml")
        .arg(folder.path("art/b.toml"))
        .output();
    assert!(again.unwrap().status.success() && folder.read("fracscene.lock") == text.as_bytes());
    assert_eq!(folder.list("."), ["art", "fracscene.lock"]);
}

#[test]
fn verify_says_what_became_of_each_scene_and_writes_nothing() {
    let folder = locked();
    folder.write("art/a.toml", format!("# Only a comment\ntitle = 'a'\n{SMALL}")).ok("verify");
    folder.write("art/b.toml", format!("{SMALL}fractal.power = 3"));
    std::fs::remove_file(folder.path("art/c.toml")).unwrap();
    let mut lock = String::from_utf8(folder.read("fracscene.lock")).unwrap();
    lock.insert(lock.rfind('"').unwrap(), '0');
    let run = folder.write("fracscene.lock", &lock).run("verify --json");
    let mut lines = json_lines(&run.stdout);
    lines.sort_by_key(|line| line["scene"].to_string());
    assert_eq!(
        lines.iter().map(|line| line["status"].as_str().unwrap()).collect::<Vec<_>>(),
        ["verified", "edited", "missing", "different"]
    );
    assert!(
        run.code == 1
            && folder.list(".") == ["art", "fracscene.lock"]
            && folder.read("fracscene.lock") == lock.as_bytes()
    );
}

#[test]
fn a_failed_lock_keeps_the_old_one_and_a_bad_lock_is_explained() {
    let folder = locked();
    let before = folder.read("fracscene.lock");
    assert_eq!(folder.write("art/e.toml", "oops").run("lock art").code, 1);
    assert_eq!(folder.read("fracscene.lock"), before);
    assert!(folder.ok("lock art/a.toml").stderr.contains("art/b.toml is no longer locked"));
    for (lock, words) in [("version = 2\nscene = 5", "upgrade"), ("<<<<<<< HEAD", "damaged")] {
        let run = folder.write("fracscene.lock", lock).run("verify");
        assert!(run.code == 1 && run.stderr.contains(words), "{}", run.stderr);
    }
    assert!(Folder::new().run("verify").stderr.contains("fracscene lock"));
}
