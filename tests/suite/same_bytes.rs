//! The promise: a scene's bytes are the same everywhere, and its pixels stay the same for ever.
//!
//! `tests/version-1` and `tests/version-2` hold scenes with locks that were recorded once. If a
//! change fails these tests, it has changed users' pictures or their locks: see `docs/architecture.md`.

use std::collections::BTreeMap;

use crate::common::{Folder, back_ends, decode_gif, in_project, project_files};

/// Renders scenes small, and gives the bytes of each file.
fn rendered(scenes: &[std::path::PathBuf], flags: &str) -> BTreeMap<String, Vec<u8>> {
    let folder = Folder::new();
    let output = folder
        .command(&format!("render --size 67x45 --frames 1..2 {flags}"))
        .args(scenes)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let below = |name: String| match folder.list(&format!("renders/{name}")) {
        frames if frames.is_empty() => vec![name],
        frames => frames.iter().map(|frame| format!("{name}/{frame}")).collect(),
    };
    folder
        .list("renders")
        .into_iter()
        .flat_map(below)
        .map(|name| (name.clone(), folder.read(&format!("renders/{name}"))))
        .collect()
}

#[test]
#[ignore = "slow"]
fn shipped_scenes_have_the_same_bytes_on_every_back_end_thread_count_and_batch() {
    let scenes = project_files("scenes", "toml");
    let alone: BTreeMap<_, _> =
        scenes.chunks(1).flat_map(|scene| rendered(scene, "-j 1")).collect();
    for (simd, threads) in back_ends().into_iter().zip([2, 3, 7, 16]) {
        let together = rendered(&scenes, &format!("--simd {simd} -j {threads}"));
        let differing: Vec<_> =
            alone.keys().filter(|name| together.get(*name) != alone.get(*name)).collect();
        assert!(differing.is_empty(), "{simd} on {threads} threads: {differing:?}");
    }
}

#[test]
fn the_built_in_palettes_keep_their_colours() {
    let (list, recorded) = (
        Folder::new().ok("palettes").stdout,
        std::fs::read_to_string(in_project("tests/version-1/palettes.txt")).unwrap(),
    );
    assert!(
        recorded.lines().count() >= 12
            && recorded.lines().all(|palette| list.lines().any(|line| line == palette))
    );
}

/// Checks a folder's lock, which must cover every scene in that folder.
fn verify(folder: &str, simd: &str) {
    let folder = in_project(folder);
    let output = Folder::new()
        .command(&format!("verify --simd {simd}"))
        .current_dir(&folder)
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{report}{}", String::from_utf8_lossy(&output.stderr));
    let is_here = |scene: &&std::path::PathBuf| scene.parent() == Some(&folder);
    let scenes = project_files(folder.to_str().unwrap(), "toml");
    assert_eq!(report.lines().count(), scenes.iter().filter(is_here).count());
}

#[test]
fn version_1_scenes_keep_their_recorded_hashes() {
    for simd in back_ends() {
        for folder in ["tests/version-1", "tests/version-1/paths", "tests/version-1/gallery"] {
            verify(folder, simd);
        }
    }
}

#[test]
fn version_2_scenes_keep_their_recorded_hashes() {
    for simd in back_ends() {
        for folder in ["tests/version-2", "tests/version-2/paths", "tests/version-2/gallery"] {
            verify(folder, simd);
        }
    }
}

#[test]
fn large_version_1_scenes_keep_their_recorded_hashes() {
    verify("tests/version-1/large", "auto");
}

#[test]
fn the_scene_in_a_released_image_draws_that_image_again() {
    for image in project_files("tests/version-1/images", "png") {
        let folder = Folder::new();
        folder.write("old.png", std::fs::read(&image).unwrap());
        let scene = folder.ok("extract old.png").stdout;
        folder.write("new.toml", &scene).ok("render new.toml");
        assert!(folder.pixels("renders/new.png") == folder.pixels("old.png"), "{image:?}");
        assert_eq!(folder.ok("extract renders/new.png").stdout, scene);
    }
}

/// What a file shows, without the fingerprint of the build that wrote it. The locks cover the rest.
fn shown(folder: &Folder, name: &str) -> Vec<u8> {
    match name.rsplit('.').next() {
        Some("png") => folder.pixels(name),
        Some("gif") => decode_gif(&folder.read(name)).1,
        Some("svg") => {
            let text = String::from_utf8(folder.read(name)).unwrap();
            text.lines().filter(|line| !line.starts_with("<!--")).flat_map(str::bytes).collect()
        }
        _ => Vec::new(),
    }
}

#[test]
fn each_kind_of_version_2_file_gives_up_a_scene_that_draws_it_again() {
    let names =
        "still.png flame.png paths.svg raw.exr as-apng.png as-gif.gif as-mp4.mp4 as-webm.webm";
    for name in names.split(' ') {
        let (folder, recorded) = (Folder::new(), in_project("tests/version-2/outputs/recorded"));
        folder.write(name, std::fs::read(recorded.join(name)).unwrap());
        let (stem, ending) = name.split_once('.').unwrap();
        let scene = folder.ok(&format!("extract {name}")).stdout;
        // The tests do without ffmpeg, so a video's scene draws the frames of the APNG instead.
        if ["mp4", "webm"].contains(&ending) {
            folder.write("old.png", std::fs::read(recorded.join("as-apng.png")).unwrap());
            folder.write("new.toml", &scene).ok("render new.toml --set animation.format=apng");
            assert!(folder.pixels("renders/new.png") == folder.pixels("old.png"), "{name}");
            continue;
        }
        folder.write(&format!("{stem}.toml"), &scene).ok(&format!("render {stem}.toml"));
        assert!(shown(&folder, &format!("renders/{name}")) == shown(&folder, name), "{name}");
        assert_eq!(folder.ok(&format!("extract renders/{name}")).stdout, scene);
    }
}

#[test]
fn a_contact_sheet_keeps_its_pixels() {
    let (folder, outputs) = (Folder::new(), in_project("tests/version-2/outputs"));
    for (name, from) in [("sheet.toml", "sheet.toml"), ("old.png", "recorded/sheet.png")] {
        folder.write(name, std::fs::read(outputs.join(from)).unwrap());
    }
    folder.ok("render sheet.toml");
    assert!(folder.pixels("renders/sheet.png") == folder.pixels("old.png"));
}
