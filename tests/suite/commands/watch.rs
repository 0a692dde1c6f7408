//! `render --watch`.

use super::{Running, SLOW, SMALL, wait_until};
use crate::common::Folder;

#[test]
fn watching_follows_every_file_and_survives_errors_renames_and_slow_scenes() {
    let folder = Folder::new();
    folder.write("art/a.toml", "extends = '../common/base.toml'\npalette.file = '../common/p.map'");
    folder.write("common/base.toml", SMALL).write("common/p.map", "1 2 3");
    let _watching = Running::new(folder.command("render art --watch --simd scalar"));
    let shows = |name: &str, words: &str| {
        wait_until(|| folder.run(&format!("extract renders/{name}.png")).stdout.contains(words))
    };
    shows("a", "width = 64");

    folder.write("common/p.map", "171 205 239");
    shows("a", "#abcdef");

    folder.write("common/base.toml", "broken");
    std::thread::sleep(std::time::Duration::from_millis(300));
    folder.write("common/saving", SMALL.replace("64", "48"));
    std::fs::rename(folder.path("common/saving"), folder.path("common/base.toml")).unwrap();
    shows("a", "width = 48");

    // This one would take years, so the next picture shows that it was dropped.
    folder.write("common/base.toml", SLOW.replace("100000", "1e12"));
    wait_until(|| folder.list("renders").len() > 1);
    folder.write("common/base.toml", SMALL.replace("64", "32"));
    shows("a", "width = 32");

    folder.write("art/new.toml", SMALL);
    shows("new", "width = 64");
}
