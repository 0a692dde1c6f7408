//! Sweeps and contact sheets.

use super::json_lines;
use crate::common::{Folder, refusal};

const BASE: &str = "fractal.type = 'julia'\noutput.width = 48\n";
const GRID: &str =
    "'fractal.power' = [2, 3, 4]\ncoloring.offset = { from = 0, to = 0.5, count = 2 }";

fn sweep(keys: &str) -> Folder {
    let folder = Folder::new();
    folder.write("a.toml", format!("{BASE}[sweep]\n{keys}"));
    folder
}

fn names(keys: &str) -> Vec<String> {
    let folder = sweep(keys);
    folder.ok("render a.toml");
    folder.list("renders/a").iter().map(|name| name.replace(".png", "")).collect()
}

#[test]
fn each_combination_is_an_ordinary_image() {
    let folder = sweep(GRID);
    assert_eq!(folder.ok("check a.toml").stdout, "ok a.toml\n");
    folder.ok("render a.toml");
    assert_eq!((folder.list("renders"), folder.list("renders/a").len()), (vec!["a".into()], 6));
    let name = "renders/a/power=3_offset=0.5.png";
    folder
        .write("b.toml", BASE)
        .ok("render b.toml --set fractal.power=3 --set coloring.offset=0.5");
    folder.write("c.toml", folder.ok(&format!("extract {name}")).stdout).ok("render c.toml");
    assert!(
        ["b", "c"]
            .iter()
            .all(|still| folder.read(&format!("renders/{still}.png")) == folder.read(name))
    );

    std::fs::remove_file(folder.path(name)).unwrap();
    let lines = json_lines(&folder.ok("render a.toml --json").stdout);
    let drawn: Vec<_> = lines.iter().filter(|line| line["status"] == "rendered").collect();
    assert_eq!((lines.len(), drawn.len()), (6, 1));

    folder.ok("lock a.toml");
    folder.ok("verify");
    let run =
        folder.write("a.toml", format!("{BASE}[sweep]\n{}", GRID.replace('4', "5"))).run("verify");
    assert!(run.code == 1 && run.stdout.contains("2 frames, from frame 4"), "{}", run.stdout);
}

#[test]
fn ranges_include_both_ends_and_names_show_the_values_used() {
    for (keys, expected) in [
        ("fractal.power = { from = 4, to = 2 }", "power=2 power=3 power=4"),
        (
            "fractal.iterations = { from = 10, to = 20, count = 4 }",
            "iterations=10 iterations=13 iterations=17 iterations=20",
        ),
        (
            "coloring.offset = { from = 0, to = 1, count = 4 }",
            "offset=0.333333 offset=0.666667 offset=0 offset=1",
        ),
        (
            "coloring.offset = { from = -0.1, to = 0.25, step = 0.15 }",
            "offset=-0.1 offset=0.05 offset=0.2",
        ),
        ("viewport.zoom = { from = 1, to = 100, count = 3 }", "zoom=1 zoom=10 zoom=100"),
        ("fractal.c = { from = [0, 1], to = [-1, 0], count = 3 }", "c=-0.5,0.5 c=-1,0 c=0,1"),
        ("fractal.type = ['julia', 'tricorn']", "type=julia type=tricorn"),
        (
            "palette.inside = ['RED', 'red', 'rgb(1 2 3 / 50%)']",
            "inside=RED-1 inside=red-2 inside=rgb-1-2-3-50-3",
        ),
        ("title = ['../../up', 'a:b*?']", "title=a-b title=up"),
    ] {
        assert_eq!(names(keys).join(" "), expected, "{keys}");
    }
    let long = format!("['{0}a', '{0}b']", "x".repeat(300));
    assert_eq!(names(&format!("title = {long}")).len(), 2);
}

#[test]
fn faults_are_found_on_loading() {
    for (keys, expected) in [
        ("", "no keys"),
        ("fractal.power = 3", "needs some values"),
        ("fractal.power = []", "needs some values"),
        ("fractal.power = [2, 1]", "at least 2"),
        ("'fractal.powr' = [2]", "unknown key"),
        ("coloring.offset = { from = 0, to = 0.5 }", "needs a `count`"),
        ("coloring.offset = { from = 0, count = 2 }", "both `from` and `to`"),
        ("coloring.offset = { from = 0, to = 1, step = 0 }", "zero"),
        ("coloring.offset = { from = 0, to = 1e9 }", "limit of 10000"),
        (
            "coloring.offset = { from = 0, to = 200 }\nfractal.power = { from = 2, to = 99 }",
            "limit of 10000",
        ),
        ("output.file = ['a', 'b']", "cannot be swept"),
    ] {
        let error = refusal(&format!("{BASE}[sweep]\n{keys}"));
        assert!(error.message().contains(expected) && error.line().is_some(), "{keys}: {error}");
    }
}

#[test]
fn a_setting_replaces_the_values_of_its_key() {
    let folder = sweep(GRID);
    folder.ok("render a.toml --set fractal.power=7");
    assert_eq!(folder.list("renders/a"), ["power=7_offset=0.5.png", "power=7_offset=0.png"]);
}

#[test]
fn a_sheet_holds_each_image_and_is_the_same_from_shards() {
    let folder = sweep(&format!("{GRID}\nsheet = true"));
    folder.ok("render a.toml");
    let sheet = folder.pixels("renders/a.png");
    for name in folder.list("renders/a") {
        let middle_row = &folder.pixels(&format!("renders/a/{name}"))[13 * 48 * 3..][..48 * 3];
        assert!(sheet.windows(48 * 3).any(|row| row == middle_row), "{name}");
    }
    assert!(!folder.ok("render a.toml").stdout.contains("rendered"));
    folder.ok("render a.toml --shard 1/2 -o split -j 1 --simd scalar");
    folder.ok("render a.toml --shard 2/2 -o split -j 1 --simd scalar");
    folder.ok("merge split");
    assert_eq!(folder.list("split/a"), folder.list("renders/a"));
    assert!(folder.read("split/a.png") == folder.read("renders/a.png"));

    // A smaller sheet is not a preview of the larger one.
    folder.ok("render a.toml --set fractal.power=2");
    assert_eq!(folder.list("renders"), ["a", "a.png"]);
}

#[test]
fn a_large_image_is_shrunk_into_its_tile() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        "version = 2\nfractal = { type = 'julia', c = [0, 0] }\noutput.width = 640",
    );
    folder.ok("render a.toml --sheet");
    // The set is a black disc in the middle, and its tile of 384x216 has a margin of 12.
    let sheet = folder.pixels("renders/sheet.png");
    let is_black = |x: usize, y: usize| sheet[((12 + y) * 408 + 12 + x) * 3..][..3] == [0, 0, 0];
    let rows: Vec<_> = (0..216).filter(|y| is_black(192, *y)).collect();
    let columns: Vec<_> = (0..384).filter(|x| is_black(*x, 108)).collect();
    assert!(rows.len() > 150 && rows.len().abs_diff(columns.len()) <= 2, "{rows:?}");
    assert_eq!(rows[0] + rows[rows.len() - 1], 215);
}

#[test]
fn a_folder_gets_a_sheet_whose_labels_are_its_names() {
    let sheet = |name: &str| {
        let folder = Folder::new();
        folder.write(&format!("art/{name}.toml"), BASE.replace("48", "500"));
        folder.write(
            "art/z.toml",
            "fractal.type = 'tree'\noutput = { width = 9, depth = 16 }\nanimation.frames = 2",
        );
        folder.ok("render art --sheet");
        folder.pixels("renders/sheet.png")
    };
    let (first, second) = (sheet("a"), sheet("b"));
    let changed = first.iter().zip(&second).filter(|(a, b)| a != b).count();
    assert!(first.len() == second.len() && (1..1000).contains(&changed), "{changed}");
}

#[test]
fn a_sheet_shows_a_transparent_picture_on_middle_grey() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        "fractal.type = 'tree'\noutput = { width = 90, height = 90, background = 'transparent' }",
    );
    folder.ok("render a.toml --sheet");
    let sheet = folder.pixels("renders/sheet.png");
    assert!(sheet.chunks(3).filter(|pixel| *pixel == [137; 3]).count() > 90 * 90 / 2);
}
