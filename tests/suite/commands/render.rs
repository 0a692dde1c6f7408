//! `render`, and the commands that print one thing.

use super::{SMALL, json_lines};
use crate::common::{Folder, render};

#[test]
fn a_bad_scene_fails_alone() {
    let folder = Folder::new();
    let run = folder
        .write("a.toml", "fractal.type = 'x'")
        .write("b.toml", SMALL)
        .run("render a.toml gone.toml b.toml none*.toml");
    assert_eq!((run.code, folder.list("renders")), (1, vec!["b.png".into()]));
    assert!(run.stdout.starts_with("rendered b.toml") && run.stdout.lines().count() == 1);
    assert!(
        ["a.toml:1", "gone.toml: no such file", "no scene matches"]
            .iter()
            .all(|part| run.stderr.contains(part))
    );
}

#[test]
fn a_wrong_command_line_exits_with_2() {
    let folder = Folder::new();
    for flags in [
        "--size 0x5",
        "--size big",
        "-j 0",
        "--simd mmx",
        "--set novalue",
        "--shard 0/2",
        "--shard 3/2",
        "--frames 5..2",
        "--nope",
    ] {
        assert_eq!(
            folder.write("a.toml", SMALL).run(&format!("render a.toml {flags}")).code,
            2,
            "{flags}"
        );
    }
    assert_eq!([folder.run("render").code, folder.run("new spiral").code], [2, 2]);
}

#[test]
fn two_scenes_for_one_file_are_refused_before_any_work() {
    let folder = Folder::new();
    folder
        .write("ok.toml", SMALL)
        .write("x/a.toml", SMALL)
        .write("b.toml", format!("{SMALL}output.file = 'A'"));
    let run = folder.run("render ok.toml x/a.toml b.toml");
    assert!(
        run.code == 1
            && run.stderr.contains("would both write")
            && folder.list("renders").is_empty()
    );
    assert_eq!(folder.ok("render x x/a.toml ./x/*.toml").stdout.lines().count(), 1);
}

#[test]
fn every_format_decodes_to_the_pixels_in_memory() {
    let folder = Folder::new();
    for (index, output) in
        ["depth = 8", "depth = 16", "compression = 'smallest'", "height = 1", "height = 333"]
            .iter()
            .enumerate()
    {
        for inside in ["black", "transparent"] {
            let toml = format!(
                "fractal.type = 'tricorn'\npalette.inside = '{inside}'\n[output]\nwidth = {}\n{output}",
                1 + 70 * index
            );
            folder.write("a.toml", &toml).ok("render a.toml");
            assert!(folder.pixels("renders/a.png") == render(&toml).pixels, "{toml}");
            let reader = png::Decoder::new(std::io::Cursor::new(folder.read("renders/a.png")))
                .read_info()
                .unwrap();
            assert!(reader.info().srgb.is_some());
        }
    }
}

#[test]
fn files_are_near_the_size_that_zlib_gives_or_smaller() {
    let folder = Folder::new();
    let modes = ["smooth", "bands", "solid"]
        .map(|mode| format!("fractal.type = 'mandelbrot'\ncoloring.mode = '{mode}'"));
    // The carpet's pattern repeats, which a fractal's seldom does.
    for keys in modes.iter().map(String::as_str).chain(["fractal.type = 'sierpinski-carpet'"]) {
        folder.write("a.toml", format!("{keys}\noutput.width = 960")).ok("render a.toml");
        folder.ok("render a.toml -o small --set output.compression=smallest");
        let mut level_6 = Vec::new();
        let mut encoder = png::Encoder::new(&mut level_6, 960, 540);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(6));
        encoder.write_header().unwrap().write_image_data(&folder.pixels("renders/a.png")).unwrap();
        let [fast, smallest] = ["renders/a.png", "small/a.png"].map(|name| folder.read(name).len());
        assert!(
            2 * fast <= 3 * level_6.len() && smallest < fast,
            "{keys}: {fast} {smallest} {}",
            level_6.len()
        );
    }
}

#[test]
fn counts_are_a_numpy_array() {
    let folder = Folder::new();
    folder.write("a.toml", SMALL).ok("render a.toml");
    folder.ok("render a.toml --counts");
    let file = folder.read("renders/a.npy");
    assert!(file.starts_with(
        b"\x93NUMPY\x01\x00\x76\x00{'descr': '<i8', 'fortran_order': False, 'shape': (36, 64), }"
    ));
    assert_eq!((file[127], file.len()), (b'\n', 128 + 8 * 36 * 64));
}

#[test]
fn a_warning_about_counts_comes_once_and_beside_the_others() {
    let folder = Folder::new();
    folder.write("a.toml", "fractal.type = 'tree'\noutput.width = 64\nanimation.frames = 3");
    folder.write("renders/a/0003.png", "left over").write("renders/a/0000.png", "not ours");
    let run = folder.ok("render a.toml --counts");
    for warning in ["past the last frame", "--counts needs", "it is kept as"] {
        assert_eq!(run.stderr.matches(warning).count(), 1, "{}", run.stderr);
    }
}

#[test]
fn only_what_changed_is_drawn_again() {
    let folder = Folder::new();
    folder
        .write("a.toml", "extends = 'base.toml'\npalette.file = 'p.map'")
        .write("base.toml", SMALL)
        .write("p.map", "0 0 0\n9 9 9");
    let status = |flags: &str| {
        json_lines(&folder.ok(&format!("render a.toml --json {flags}")).stdout)[0]["status"].clone()
    };
    assert_eq!([status(""), status(""), status("--force")], ["rendered", "skipped", "rendered"]);
    folder
        .write("base.toml", format!("# A comment\n{SMALL}fractal.power = 2"))
        .write("p.map", "0 0 0 black\n9 9 9");
    assert_eq!(status(""), "skipped");
    folder.write("p.map", "0 0 0\n99 9 9");
    assert_eq!(status(""), "rendered");
    folder.write("base.toml", format!("{SMALL}output.embed_scene = false"));
    assert_eq!([status(""), status("")], ["rendered", "skipped"]);
    let whole = folder.read("renders/a.png");
    for broken in
        [&whole[..whole.len() - 1], &whole[..100], &[], &[&whole[..200], &whole[300..]].concat()]
    {
        folder.write("renders/a.png", broken);
        assert!(status("") == "rendered" && folder.read("renders/a.png") == whole);
    }
}

#[test]
fn an_image_knows_its_scene_but_no_path() {
    let folder = Folder::new();
    let digits = "-0.743643887037158704752191506114774";
    folder
        .write("secret/p.map", "0 0 0\n255 128 0")
        .write("secret/base.toml", "palette.file = 'p.map'\noutput.file = 'secret/out'");
    folder.write("a.toml", format!("extends = 'secret/base.toml'\ntitle = \"a\\u0000\\u001b\\u009b\\n\"\nviewport.center = [{digits}, 0.1]\n{SMALL}"));
    folder.ok("render a.toml --set fractal.iterations=77 --size 40x30");
    let scene = folder.ok("extract renders/secret/out.png").stdout;
    assert!(
        scene.contains(digits)
            && !scene.contains("secret")
            && !scene.contains(|c: char| c.is_control() && c != '\n'),
        "{scene}"
    );
    let elsewhere = Folder::new();
    elsewhere.write("b.toml", scene).ok("render b.toml");
    assert!(elsewhere.read("renders/b.png") == folder.read("renders/secret/out.png"));

    elsewhere.ok("render b.toml --set output.embed_scene=false");
    assert_eq!(
        [elsewhere.run("extract renders/b.png").code, elsewhere.run("extract b.toml").code],
        [1, 1]
    );
}

#[test]
fn every_type_has_a_starter_that_renders() {
    let folder = Folder::new();
    let schema: serde_json::Value = serde_json::from_str(&folder.ok("schema").stdout).unwrap();
    let types = schema["definitions"]["FractalKeys"]["oneOf"].as_array().unwrap();
    assert_eq!(types.len(), 18);
    for kind in types.iter().map(|variant| variant["properties"]["type"]["const"].as_str().unwrap())
    {
        let run = folder
            .write("a.toml", folder.ok(&format!("new {kind}")).stdout)
            .ok("render a.toml --size 64x48");
        let pixels = folder.pixels("renders/a.png");
        assert!(
            run.stderr.is_empty() && pixels.chunks(12).any(|four| four != &pixels[..12]),
            "{kind}"
        );
    }
}

#[test]
fn colour_is_only_for_those_who_want_it() {
    let folder = Folder::new();
    let palettes = |variables: &[&str]| {
        folder
            .command("palettes")
            .envs(variables.iter().map(|name| (name, "1")))
            .output()
            .unwrap()
            .stdout
    };
    assert!(
        palettes(&["CLICOLOR_FORCE"]).contains(&0x1b)
            && !palettes(&["CLICOLOR_FORCE", "NO_COLOR"]).contains(&0x1b)
    );
    let list = folder.ok("palettes").stdout;
    assert!(list.lines().count() >= 12);
    for name in list.lines().map(|line| line.split(' ').next().unwrap()) {
        crate::common::scene(&format!("{SMALL}palette.name = '{name}'"));
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.ok(&format!("completions {shell}")).stdout.contains("out-dir"));
    }
    let fish = folder.ok("completions fish").stdout;
    for (command, word) in [("new", "tricorn"), ("cache", "clear"), ("completions", "zsh")] {
        let start = format!("using_subcommand {command}\" -f -a ");
        assert!(fish.lines().any(|line| line.contains(&start) && line.contains(word)), "{command}");
    }
}
