//! A likely slip on the command line is answered with what to type.

use super::SMALL;
use crate::common::Folder;

#[test]
fn a_wrong_command_line_shows_the_right_one() {
    let folder = Folder::new();
    folder.write("a.toml", SMALL);
    for (slip, right) in [
        ("render a.toml --zoom 50", "--set viewport.zoom=50"),
        ("render a.toml --iterations=900", "--set fractal.iterations=900"),
        ("render a.toml --max-iter 900", "--set fractal.iterations=900"),
        ("render a.toml --escape-radius 4", "--set fractal.escape_radius=4"),
        ("check a.toml --palette ice", "--set palette.name=ice"),
        ("render a.toml --centre -0.5,0.1", "--set 'viewport.center=[-0.5,0.1]'"),
        ("render a.toml --output.supersample 2", "--set output.supersample=2"),
        ("render a.toml --width 80 --height 60", "--size 80x60"),
        ("render a.toml --output pictures", "-o pictures"),
        ("render a.toml --output x/b.png", "-o x --set output.file=b.png"),
        ("render a.toml --colours red,blue", r#"--set 'palette.colors=["red","blue"]'"#),
        ("render a.toml --jobs 2", "--threads 2"),
    ] {
        let run = folder.run(slip);
        assert!(run.code == 2 && run.stderr.contains(right), "{slip}\n{}", run.stderr);
        folder.ok(&format!("render a.toml {}", right.replace('\'', "")));
    }
    for (slip, right) in [
        ("a.toml", "fracscene render a.toml"),
        ("julia", "fracscene new julia > julia.toml"),
        ("place.kfr", "fracscene import place.kfr"),
        ("spiral.flame", "fracscene import spiral.flame"),
        ("zoom.mp4", "fracscene extract zoom.mp4"),
        ("watch a.toml", "--watch"),
        ("--size 8x8 render a.toml", "the command comes first"),
        ("new trikorn", "`tricorn`"),
        ("new mandelbar", "`tricorn`"),
        ("render a.toml -w", "--watch"),
        ("--versoin", "--version"),
        ("new julia -o j.toml", "> j.toml"),
        ("new julia j.toml", "> j.toml"),
        ("lock a.toml --zoom 2", "in the scene file"),
        ("verify --force", "only with `render`"),
        ("render . -r", "**/*.toml"),
        ("render a.toml --forse", "--force"),
        ("render a.toml --frame 3", "--frames"),
        ("rendr a.toml", "render"),
    ] {
        let run = folder.run(slip);
        assert!(run.code == 2 && run.stderr.contains(right), "{slip}\n{}", run.stderr);
    }
}

#[test]
fn a_word_that_names_no_file_gets_a_hint() {
    let folder = Folder::new();
    for (word, right) in
        [("a", "a.toml"), ("fern", "new fern"), ("zoom=5", "--set viewport.zoom=5")]
    {
        let run = folder.write("a.toml", SMALL).run(&format!("render {word}"));
        assert!(run.code == 1 && run.stderr.contains(right), "{}", run.stderr);
    }
}

#[test]
fn an_output_folder_named_like_an_image_still_works_and_warns() {
    let folder = Folder::new();
    let said = folder.write("a.toml", SMALL).ok("render a.toml -o out.png").stderr;
    assert!(said.contains("warning") && said.contains("-o . --set output.file=out.png"), "{said}");
    assert_eq!(folder.list("out.png"), ["a.png"]);
    assert_eq!(folder.ok("render a.toml -o out.png/").stderr, "");
    assert_eq!(folder.ok("render a.toml -o v1.2").stderr, "");
}
