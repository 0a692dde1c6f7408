//! Setting and removing keys changes only what it must.

use fracscene::internal::edit::{SceneFile, SceneText};

use crate::common::{Folder, Random, project_files};

#[test]
fn a_key_is_set_in_the_manner_of_its_neighbours() {
    for (before, key, value, after) in [
        (
            "[Viewport]\n  Centre = [1, 2] # here\n",
            "viewport.center",
            "[3, 4]",
            "[Viewport]\n  Centre = [3, 4] # here\n",
        ),
        (
            "[viewport]\ncenter = [\n '1', # re\n '2',\n]",
            "viewport.center",
            "[3, 4]",
            "[viewport]\ncenter = [\n '3', # re\n '4',\n]",
        ),
        (
            "[viewport]\n# size\nheight = 1 # small\nflip = true\n",
            "viewport.zoom",
            "1e400",
            "[viewport]\n# size\nzoom = 1e400 # small\nflip = true\n",
        ),
        (
            "[viewport]\nx = [0, 1]\ny = [0, 1] # up\n",
            "viewport.center",
            "[3, 4]",
            "[viewport]\ncenter = [3, 4]\n# up\n",
        ),
        ("viewport = { x = [0, 1], y = [0, 1] }", "viewport.zoom", "2", "viewport = { zoom = 2 }"),
        (
            "viewport = { zoom = 1e999 }",
            "viewport.flip",
            "true",
            "viewport = { zoom = 1e999, flip = true }",
        ),
        ("viewport = {}", "viewport.flip", "true", "viewport = { flip = true }"),
        (
            "Colouring.mode = 'bands'\ntitle = 'a'\nColouring.offset = 1\nb.c = 1",
            "coloring.period",
            "9",
            "Colouring.mode = 'bands'\ntitle = 'a'\nColouring.offset = 1\nColouring.period = 9\nb.c = 1",
        ),
        (
            "fractal.type = 'julia'\n",
            "viewport.zoom",
            "2",
            "fractal.type = 'julia'\nviewport.zoom = 2\n",
        ),
        (
            "[fractal]\ntype = 'julia'\n# power = 3\n\n# Size\n[output]\n",
            "viewport.zoom",
            "2",
            "[fractal]\ntype = 'julia'\n# power = 3\n\n[viewport]\nzoom = 2\n\n# Size\n[output]\n",
        ),
        (
            "[fractal]\ntype = 'julia'",
            "output.width",
            "2",
            "[fractal]\ntype = 'julia'\n\n[output]\nwidth = 2\n",
        ),
        (
            "[lighting] # on\n[output]\n",
            "lighting.angle",
            "2",
            "[lighting] # on\nangle = 2\n[output]\n",
        ),
        ("#:schema a\n[fractal]\n", "version", "2", "#:schema a\nversion = 2\n\n[fractal]\n"),
        ("# a\n\n# b\ntitle = 'c'\n", "version", "2", "# a\n\nversion = 2\n# b\ntitle = 'c'\n"),
        (
            "[fractal.rules]\nF = 'f'\n",
            "fractal.steps",
            "2",
            "[fractal]\nsteps = 2\n\n[fractal.rules]\nF = 'f'\n",
        ),
        (
            "[fractal.rules]\nF = 'f'\n",
            "fractal.rules.f",
            "'F'",
            "[fractal.rules]\nF = 'f'\nf = 'F'\n",
        ),
        (
            "[[layers]]\n[[layers]]\nopacity = 1\n",
            "layers.0.palette.name",
            "'a'",
            "[[layers]]\npalette.name = 'a'\n[[layers]]\nopacity = 1\n",
        ),
        (
            "[[layers]]\n[layers.palette]\nfile = 'a'\nentry = 'b'\n",
            "layers.0.palette.name",
            "'c'",
            "[[layers]]\n[layers.palette]\nname = 'c'\n",
        ),
        ("layers = [{}, { a.b = 1 }]", "layers.1.a.c", "2", "layers = [{}, { a.b = 1, a.c = 2 }]"),
        (
            "[fractal]\n",
            "layers.1.viewport.zoom",
            "2",
            "[fractal]\n\n[layers.1.viewport]\nzoom = 2\n",
        ),
    ] {
        let mut text = SceneText::new(before, None);
        text.set(key, value).unwrap_or_else(|error| panic!("{error}\n{before}"));
        assert_eq!(text.as_str(), after);
    }
}

#[test]
fn a_removed_key_leaves_its_comments() {
    for (before, key, after) in [
        ("# a\nb.c = 1 # d\ne = 2\n", "b.c", "# a\n# d\ne = 2\n"),
        ("a = { b = 1, c = 2 }", "a.b", "a = { c = 2 }"),
        ("a = { b = 1, c = 2 }", "a.c", "a = { b = 1 }"),
        ("a = {\n b = 1, # x\n c = 2\n}", "a.c", "a = {\n b = 1 # x\n}"),
        ("[Lighting]\nangle = 1\n[output]\n", "lighting", "[output]\n"),
        (
            "[[layers]]\na = 1\n[layers.b]\nc = 1\n[[layers]]\nd = 2\n",
            "layers.0",
            "[[layers]]\nd = 2\n",
        ),
        ("a = 1\n", "b.c", "a = 1\n"),
    ] {
        let mut text = SceneText::new(before, None);
        text.remove(key).unwrap();
        assert_eq!(text.as_str(), after);
    }
}

#[test]
fn an_edit_that_cannot_be_made_changes_nothing() {
    for (before, key, value) in [
        ("a = 1", "a", "2\nb = 3"),
        ("a = 1", "a", "2 # more"),
        ("a = 1", "a", "word"),
        ("a = 1", "a.b", "2"),
        ("[[layers]]", "layers.3.opacity", "1"),
        ("a = ", "b", "1"),
    ] {
        let mut text = SceneText::new(before, None);
        assert!(text.set(key, value).is_err(), "{key} = {value}");
        assert_eq!(text.as_str(), before);
    }
}

#[test]
fn keys_override_a_base_and_those_that_no_longer_apply_can_go() {
    let folder = Folder::new();
    folder.write("base.toml", "fractal.type = 'julia'\n[lighting]\n");
    folder.write("a.toml", "extends = 'base.toml'\ncoloring = { mode = 'stripes', stripes = 3 }");
    let mut text = SceneFile::read(&folder.path("a.toml")).unwrap().text();
    assert!(text.inherits("lighting") && !text.inherits("coloring.mode"));
    text.set("coloring.mode", "'bands'").unwrap();
    assert!(text.load().is_err());
    assert_eq!(text.remove_inapplicable(), ["coloring.stripes"]);
    assert!(text.load().is_ok());
}

#[test]
fn any_edits_of_the_shipped_scenes_read_back_and_keep_every_comment() {
    let keys =
        ["title", "viewport.zoom", "viewport.x", "palette.name", "lighting.angle", "output.width"];
    let mut random = Random(13);
    for path in project_files("scenes", "toml") {
        let before = SceneFile::read(&path).unwrap().text();
        let mut text = before.clone();
        for count in 0..8 {
            let (key, value) =
                (random.pick(&keys), (random.below(3) > 0).then(|| count.to_string()));
            match &value {
                Some(value) => text.set(key, value).unwrap(),
                None => text.remove(key).unwrap(),
            }
            assert_eq!(text.get(key).map(|value| value.trim_matches('"')), value.as_deref());
        }
        for (_, comment) in before.as_str().lines().filter_map(|line| line.split_once("# ")) {
            assert!(text.as_str().contains(comment), "{comment}");
        }
    }
}

#[test]
fn parameters_that_differ_in_case_are_different_keys() {
    let mut text = SceneText::new("[fractal.parameters]\nk = 1\nK = 2\n", None);
    text.set("fractal.parameters.K", "3").unwrap();
    text.set("fractal.parameters.Colour", "4").unwrap();
    assert_eq!(text.as_str(), "[fractal.parameters]\nk = 1\nK = 3\nColour = 4\n");
}

#[test]
fn a_quoted_key_may_hold_any_punctuation() {
    for (before, key, after) in [
        ("a = 1\n\"b,{\" . 'c,'.d = 2\n", "b,{.c,.d", "a = 1\n"),
        ("t = { a = 1, \"b\\\",\".c = 2 }\n", "t.b\",.c", "t = { a = 1 }\n"),
        ("a = 1\n['b]'.\"c\\\"]\"]\nd = 2\n", "b]", "a = 1\n"),
    ] {
        let mut text = SceneText::new(before, None);
        text.remove(key).unwrap();
        assert_eq!(text.as_str(), after);
    }
}
