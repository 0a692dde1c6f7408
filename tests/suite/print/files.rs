//! What every kind of output can do, tried on SVG and EXR.

use crate::common::{Folder, back_ends, refusal, scene};

/// A scene for each, with a change that alters its picture.
const KINDS: [(&str, &str, &str); 2] = [
    (
        "svg",
        "title = 'é <&>'\nfractal = { type = 'tree', levels = 6 }\naxes.labels = true",
        "fractal.angle",
    ),
    ("exr", "title = 'é <&>'\nfractal.type = 'julia'\naxes.labels = true", "fractal.iterations"),
];

fn folder(extension: &str, text: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        format!("{text}\n[output]\nwidth = 96\nheight = 80\nformat = '{extension}'"),
    );
    folder
}

#[test]
fn the_bytes_are_the_same_from_any_back_end_the_library_a_shard_and_the_extracted_scene() {
    for (extension, text, _) in KINDS {
        let folder = folder(extension, text);
        folder.ok("render a.toml");
        let bytes = folder.read(&format!("renders/a.{extension}"));
        for (threads, simd) in (1..).zip(back_ends()) {
            folder.ok(&format!("render a.toml -o {simd} --simd {simd} -j {threads}"));
            assert_eq!(folder.read(&format!("{simd}/a.{extension}")), bytes, "{simd}");
        }
        folder.write("b.toml", folder.ok(&format!("extract renders/a.{extension}")).stdout);
        for command in [
            "render b.toml -o parts --shard 1/2",
            "render b.toml -o parts --shard 2/2",
            "merge parts",
        ] {
            folder.ok(command);
        }
        assert_eq!(folder.read(&format!("parts/b.{extension}")), bytes);
        let (loaded, name) =
            (scene(&String::from_utf8(folder.read("a.toml")).unwrap()), format!("c.{extension}"));
        fracscene::Renderer::new().to_file(&loaded, folder.path(&name)).unwrap();
        assert_eq!(folder.read(&name), bytes);
    }
}

#[test]
fn a_file_is_skipped_until_it_or_its_scene_changes_and_an_edited_one_is_kept() {
    for (extension, text, key) in KINDS {
        let (folder, name) = (folder(extension, text), format!("renders/a.{extension}"));
        let is_drawn = |flags: &str| {
            !folder.ok(&format!("render a.toml --json {flags}")).stdout.contains("skipped")
        };
        assert!(is_drawn("") && !is_drawn(""));
        assert!(is_drawn(&format!("--set {key}=40")) && is_drawn(""));
        assert_eq!(folder.list("renders"), [format!("a.{extension}")]);
        let bytes = folder.read(&name);
        let edited = match extension {
            "svg" => String::from_utf8_lossy(&bytes).replace("#000000", "#123456").into_bytes(),
            _ => [&bytes[..], b"more"].concat(),
        };
        folder.write(&name, &edited);
        assert!(is_drawn(""));
        assert_eq!(folder.read(&format!("renders/a.kept-1.{extension}")), edited);
        folder.write(&name, &bytes[..bytes.len() - 100]);
        assert!(is_drawn(""));
        assert_eq!(folder.read(&name), bytes);
    }
}

#[test]
fn a_lock_covers_what_the_file_holds() {
    for (extension, text, _) in KINDS {
        let folder = folder(extension, text);
        folder.ok("lock a.toml");
        folder.ok("verify");
        let lock = String::from_utf8(folder.read("fracscene.lock")).unwrap();
        let damaged = lock.replace(&format!("\"{extension}:"), &format!("\"{extension}:0"));
        assert_ne!(folder.write("fracscene.lock", damaged).run("verify").code, 0);
        // A lock that was written for the scene's PNG goes on checking those pixels.
        let named = String::from_utf8(folder.read("a.toml")).unwrap();
        folder.write("a.toml", named.replace(extension, "png")).ok("lock a.toml");
        folder.write("a.toml", named).ok("verify");
    }
}

#[test]
fn an_animation_is_a_folder_of_frames_that_shards_can_share() {
    for (extension, text, key) in KINDS {
        let keyframes = format!("[{{ frame = 0, {key} = 20 }}, {{ frame = 2, {key} = 60 }}]");
        let folder = folder(
            extension,
            &format!("{text}\nanimation = {{ frames = 3, keyframes = {keyframes} }}"),
        );
        for command in [
            "render a.toml --shard 1/2",
            "render a.toml --shard 2/2",
            "merge renders",
            "lock a.toml",
            "verify",
        ] {
            folder.ok(command);
        }
        assert_eq!(
            folder.list("renders/a"),
            [0, 1, 2].map(|frame| format!("000{frame}.{extension}"))
        );
        folder
            .write("b.toml", folder.ok(&format!("extract renders/a/0001.{extension}")).stdout)
            .ok("render b.toml");
        assert_eq!(
            folder.read(&format!("renders/b.{extension}")),
            folder.read(&format!("renders/a/0001.{extension}"))
        );
    }
}

#[test]
fn the_format_follows_the_name_unless_it_is_given() {
    for (keys, name) in [
        ("file = 'x.EXR'", "x.EXR"),
        ("file = 'x.exr.png'", "x.exr.png"),
        ("file = 'x.png', format = 'svg'", "x.svg"),
        ("file = 'x.svg', format = 'png'", "x.png"),
        ("file = 'x.v2', format = 'exr'", "x.v2.exr"),
    ] {
        let folder = Folder::new();
        folder
            .write(
                "a.toml",
                format!("version = 2\nfractal.type = 'cantor'\noutput = {{ width = 16, {keys} }}"),
            )
            .ok("render a.toml");
        assert_eq!(folder.list("renders"), [name]);
    }
}

/// Each name is the one that release 0.1 wrote.
#[test]
fn version_1_keeps_the_names_of_its_files_and_so_does_upgrading_it() {
    for (file, animation, written, advice) in [
        ("x.exr", "", "x.exr.png", Some("format = \"exr\"")),
        ("x.EXR", "{ frames = 2 }", "x.EXR/0001.png", Some("format = \"exr\"")),
        ("x.exr", "{ frames = 2, format = 'apng' }", "x.exr.png", Some("format = \"exr\"")),
        ("x.mp4", "", "x.mp4.png", Some("format = \"mp4\"")),
        ("x.mp4", "{ frames = 2 }", "x.mp4/0001.png", Some("format = \"mp4\"")),
        ("a/x.webm", "{ frames = 2 }", "a/x.webm/0001.png", Some("format = \"webm\"")),
        ("x.webm", "{ frames = 2, format = 'apng' }", "x.webm.png", Some("format = \"webm\"")),
        ("x.pdf", "", "x.pdf.png", Some("the formats are")),
        ("x.exr.png", "", "x.exr.png", None),
        ("x.v2", "", "x.v2.png", None),
    ] {
        let folder = Folder::new();
        let mut text =
            format!("fractal.type = 'cantor'\noutput = {{ width = 16, file = '{file}' }}\n");
        if !animation.is_empty() {
            text += &format!("animation = {animation}\n");
        }
        let warnings = folder.write("a.toml", &text).ok("render a.toml").stderr;
        assert!(advice.map_or(warnings.is_empty(), |it| warnings.contains(it)), "{text}{warnings}");
        folder.ok("upgrade a.toml");
        folder.ok("render a.toml -o upgraded");
        let [old, new] =
            ["renders", "upgraded"].map(|it| folder.pixels(&format!("{it}/{written}")));
        assert!(old == new, "{text}");
    }
    let folder = Folder::new();
    folder.write("a.toml", "fractal.type = 'cantor'\noutput.width = 16");
    folder.ok("render a.toml --set output.file=x.exr");
    folder.ok("render a.toml --set output.file=y.exr --set output.format=exr");
    folder.ok("render a.toml --set output.file=z.svg");
    folder.ok("render a.toml --set version=1.0 --set animation.frames=2 --set output.file=w.mp4");
    assert_eq!(folder.list("renders"), ["w.mp4", "x.exr.png", "y.exr", "z.svg"]);
    assert_eq!(folder.list("renders/w.mp4"), ["0000.png", "0001.png"]);
}

#[test]
fn an_animations_format_wins_over_the_name_too() {
    for (format, name) in [("frames", "x"), ("apng", "x.png"), ("gif", "x.gif")] {
        let folder = Folder::new();
        folder.write("a.toml", "version = 2\nfractal.type = 'cantor'\nanimation.frames = 2\noutput = { width = 16, file = 'x.mp4' }");
        assert_eq!(folder.ok(&format!("render a.toml --set animation.format={format}")).stderr, "");
        assert_eq!(folder.list("renders"), [name]);
    }
}

#[test]
fn a_format_or_a_file_in_the_wrong_place_is_told_where_it_belongs() {
    for (keys, words) in [
        ("output.format = 'mp4'", "under [animation]"),
        ("output.file = 'a.gif'", "[animation]"),
        ("animation = { frames = 2, format = 'svg' }", "under [output]"),
    ] {
        let error = refusal(&format!("fractal.type = 'cantor'\n{keys}"));
        assert!(error.hint().unwrap().contains(words), "{error}");
    }
    for (name, command) in [("a.svg", "extract"), ("a.mp4", "extract"), ("a.flame", "import")] {
        let folder = Folder::new();
        assert!(folder.write(name, "<a/>").run(&format!("check {name}")).stderr.contains(command));
        folder.write(name, "fractal.type = 'cantor'").ok(&format!("check {name}"));
    }
}

#[test]
fn a_png_that_the_library_wrote_under_another_extension_is_still_its_own() {
    let (folder, scene) = (Folder::new(), scene("fractal.type = 'cantor'\noutput.width = 16"));
    for name in ["a.exr", "a.gif", "a.svg"] {
        for _ in 0..2 {
            let warnings = fracscene::Renderer::new().to_file(&scene, folder.path(name)).unwrap();
            assert!(warnings.is_empty(), "{warnings:?}");
        }
        assert!(folder.ok(&format!("extract {name}")).stdout.contains("cantor"));
    }
    assert_eq!(folder.list("").len(), 3);
}
