//! A cloud's sums are shared: with later renders through the cache, and between shards.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::common::Folder;

const FLAME: &str = "fractal = { type = 'flame', seed = 1, points = 1e5 }\noutput.width = 200\n";

/// Renders with the cache, checks the bytes against a render without it, and says whether points were
/// plotted. They were if any record was written, which gives its file a new inode or a new name.
#[cfg(unix)]
fn plots(folder: &Folder, flags: &str) -> bool {
    use std::os::unix::fs::MetadataExt;
    let pattern = format!("{}/*/*", glob::Pattern::escape(folder.path("cache").to_str().unwrap()));
    let records = || -> BTreeMap<PathBuf, u64> {
        let paths = glob::glob(&pattern).unwrap().flatten();
        paths.map(|path| (path.clone(), path.metadata().unwrap().ino())).collect()
    };
    let (before, _) = (records(), std::fs::remove_dir_all(folder.path("renders")));
    let mut command = folder.command(&format!("render a.toml -q {flags}"));
    command.env("FRACSCENE_CACHE", folder.path("cache")).env("FRACSCENE_CACHE_KEEP", "all");
    assert!(command.env_remove("FRACSCENE_CACHE_LIMIT").status().unwrap().success());
    folder.ok(&format!("render a.toml -o fresh {flags}"));
    assert!(folder.read("renders/a.png") == folder.read("fresh/a.png"), "{flags}");
    records() != before
}

#[cfg(unix)]
#[test]
fn a_flame_is_not_plotted_again_for_any_palette_or_tone() {
    let (folder, stripes) = (Folder::new(), "--set palette.name=fire --set coloring.period=0.2");
    folder.write("a.toml", FLAME);
    assert!(plots(&folder, stripes));
    for change in [
        "palette.name=fire",
        "palette.colors=['red','white','blue']",
        "coloring.period=0.3",
        "coloring.offset=0.3",
        "coloring.brightness=9",
        "coloring.gamma=4",
        "coloring.vibrancy=0.5",
        "coloring.estimator_radius=11",
        "coloring.filter=1",
        "output.background=white",
    ] {
        assert!(!plots(&folder, &format!("--set {change}")), "{change}");
    }
    assert!(!plots(&folder, &format!("{stripes} --set coloring.gamma=2")));
    assert!(plots(&folder, "--set coloring.palette_mode=linear"));
    assert!(plots(&folder, "--set fractal.spin=1"));
}

#[cfg(unix)]
#[test]
fn the_other_clouds_are_recoloured_and_a_lost_tile_is_plotted_again() {
    for kind in ["type = 'attractor'", "type = 'buddhabrot', iterations = 30"] {
        let folder = Folder::new();
        folder.write("a.toml", format!("fractal = {{ {kind}, points = 1e5 }}\noutput.width = 200"));
        assert!(plots(&folder, ""));
        assert!(!plots(
            &folder,
            "--set palette.name=ice --set coloring.mode=density --set coloring.gamma=2"
        ));
        let view = format!("cache/{}", folder.list("cache")[0]);
        let tile =
            folder.list(&view).into_iter().find(|name| name.ends_with("-1.samples")).unwrap();
        folder.write(&format!("{view}/{tile}"), "damaged");
        assert!(plots(&folder, "") && !plots(&folder, ""));
    }
}

/// An image of this size is split, if it has several points for each pixel.
fn large(keys: &str) -> String {
    format!("version = 2\noutput = {{ width = 1000, embed_scene = false }}\n{keys}")
}

#[test]
fn shards_deal_out_the_points_of_every_cloud_and_merge_writes_the_same_bytes() {
    let folder = Folder::new();
    for (name, keys) in [
        ("fern", "fractal = { type = 'fern', points = 2e6 }\ncoloring.mode = 'maps'"),
        ("chart", "fractal = { type = 'bifurcation', warmup = 50, samples = 1200 }"),
        ("ghost", "fractal = { type = 'buddhabrot', iterations = [40, 20, 9], quality = 2 }"),
        (
            "layers",
            "fractal = { type = 'flame', seed = 1, quality = 3 }\n[[layers]]\nopacity = 0\nfractal.seed = 2\n\
             [[layers]]\nfractal.type = 'attractor'\n[[layers]]\nopacity = 0.5\npalette.name = 'ice'",
        ),
    ] {
        folder.write(&format!("art/{name}.toml"), large(keys));
    }
    for shard in 1..=3 {
        folder.ok(&format!("render art --shard {shard}/3"));
    }
    let has_tiles = |name: &&String| {
        folder.read(&format!("renders/{name}")).windows(8).any(|bytes| bytes == b"\"clouds\"")
    };
    assert_eq!(folder.list("renders").iter().filter(has_tiles).count(), 12);
    folder.ok("render art -o local");
    // A part has all that is needed to draw it.
    std::fs::remove_dir_all(folder.path("art")).unwrap();
    folder.ok("merge renders");
    assert_eq!(folder.list("renders"), folder.list("local"));
    for name in folder.list("local") {
        assert!(
            folder.read(&format!("renders/{name}")) == folder.read(&format!("local/{name}")),
            "{name}"
        );
    }
}

#[test]
fn merge_refuses_a_share_that_is_damaged_or_another_shards_and_keeps_the_parts() {
    const PART: &str = "renders/a.png.2-of-2.part";
    let folder = Folder::new();
    folder.write("a.toml", large("fractal = { type = 'fern', points = 2e6 }"));
    folder.ok("render a.toml --shard 1/2");
    folder.ok("render a.toml --shard 2/2");
    let (sound, names) = (folder.read(PART), folder.list("renders"));
    let mut flipped = sound.clone();
    flipped[sound.len() / 2] ^= 1;
    let (cut, longer) = (sound[..sound.len() - 1].to_vec(), [&sound[..], b"x"].concat());
    for part in [flipped, cut, longer, folder.read("renders/a.png.1-of-2.part")] {
        let run = folder.write(PART, part).run("merge renders");
        assert!(
            run.code == 1 && run.stderr.contains("error: shard 2/2 is damaged"),
            "{}",
            run.stderr
        );
        assert_eq!(folder.list("renders"), names);
        folder.ok("render a.toml --shard 2/2");
        assert!(folder.read(PART) == sound);
    }
    folder.ok("merge renders");
    assert_eq!(folder.list("renders"), ["a.png"]);
}
