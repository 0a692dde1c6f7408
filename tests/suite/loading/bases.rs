//! `extends` and `--set`.

use crate::common::Folder;

#[test]
fn later_layers_win_key_by_key_and_replace_rival_forms() {
    let folder = Folder::new();
    folder.write("common/two.map", "255 0 0\n0 0 255\n");
    folder.write("common/base.toml", "fractal = { type = 'julia', iterations = 20 }\nviewport.height = 9\npalette.file = 'two.map'\noutput.width = 16");
    folder.write(
        "art/a.toml",
        "extends = '../common/base.toml'\nfractal.type = 'tricorn'\nviewport.zoom = 2",
    );
    folder.write("whole.toml", "fractal = { type = 'tricorn', iterations = 7 }\nviewport.zoom = 2\npalette.file = 'common/two.map'\noutput.width = 16\ncoloring.mode = 'bands'");
    folder.ok("render art/a.toml --set fractal.iterations=7 --set Colouring.Mode=bands");
    folder.ok("render whole.toml");
    assert!(folder.read("renders/a.png") == folder.read("renders/whole.png"));
}

#[test]
fn a_base_may_hold_keys_that_only_some_of_its_scenes_use() {
    let folder = Folder::new();
    folder.write("base.toml", "coloring.stripes = 3\nfractal.c = [0, 1]\noutput.width = 16");
    folder.write("a.toml", "extends = 'base.toml'\nfractal.type = 'tricorn'").ok("check a.toml");
}

#[test]
fn errors_point_into_the_file_at_fault() {
    let folder = Folder::new();
    folder.write("a.toml", "extends = 'base.toml'\nfractal.type = 'julia'");
    for (base, words) in [
        ("\n\noutput.width = 0", "base.toml:3"),
        ("\noutput.widht = 5", "base.toml:2"),
        ("\nfractal.powr = 5", "base.toml:2"),
        ("extends = 'a.toml'", "cycle: a.toml -> base.toml -> a.toml"),
        ("extends = 'gone.toml'", "gone.toml: no such file"),
    ] {
        let run = folder.write("base.toml", base).run("check a.toml");
        assert!(run.code == 1 && run.stderr.contains(words), "{}", run.stderr);
    }
    let run = folder.write("base.toml", "").run("check a.toml --set fractal.power=1");
    assert!(run.code == 1 && run.stderr.contains("--set"), "{}", run.stderr);
}
