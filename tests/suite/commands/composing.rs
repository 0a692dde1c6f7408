//! Every type works with every feature, and every feature with every other, or the scene is told why not.
//!
//! Seeded cases are made until each such pair has been in one. A case is a type's starter scene
//! with several features, and each feature has a property that the case must then show.

use std::collections::{BTreeMap, BTreeSet};

use fracscene::internal::STARTERS;
use fracscene::{Renderer, Scene};

use self::Feature::*;
use super::explore::Explorer;
use crate::common::{Folder, Random};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Feature {
    // What the scene asks for.
    Layers,
    Sweep,
    Animation,
    Exponential,
    SixteenBits,
    Transparency,
    Labels,
    PhysicalSize,
    Apng,
    Gif,
    Svg,
    Exr,
    // What is done with it.
    Shards,
    Cache,
    Explore,
    Extract,
    Lock,
    Upgrade,
}

const FEATURES: [Feature; 18] = [
    Layers,
    Sweep,
    Animation,
    Exponential,
    SixteenBits,
    Transparency,
    Labels,
    PhysicalSize,
    Apng,
    Gif,
    Svg,
    Exr,
    Shards,
    Cache,
    Explore,
    Extract,
    Lock,
    Upgrade,
];
/// Sweeps, frames and layers multiply the work of a case, so several small cases are quicker.
const MOST_FEATURES: usize = 7;
/// A scene can name only one of each of these pairs.
const RIVALS: [[Feature; 2]; 2] = [[Apng, Gif], [Svg, Exr]];

const ESCAPE_TIME: [&str; 6] =
    ["mandelbrot", "julia", "burning-ship", "tricorn", "formula", "newton"];
const SHAPES: [&str; 6] =
    ["cantor", "sierpinski-triangle", "sierpinski-carpet", "menger-sponge", "tree", "l-system"];

#[derive(Clone, Debug)]
struct Case {
    kind: &'static str,
    features: BTreeSet<Feature>,
    /// The type of a second layer.
    other: &'static str,
}

impl Case {
    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn moves(&self) -> bool {
        [Animation, Exponential, Apng, Gif].into_iter().any(|feature| self.has(feature))
    }

    fn can_be_written(&self) -> bool {
        !RIVALS.iter().any(|[a, b]| self.has(*a) && self.has(*b))
    }

    /// A cloud's probe takes as long however small the image is, so a case draws few of them.
    fn is_quick(&self) -> bool {
        let is_cloud = !ESCAPE_TIME.contains(&self.kind) && !SHAPES.contains(&self.kind);
        let doubling = [self.has(Layers), self.has(Sweep), self.moves()];
        !is_cloud || doubling.into_iter().filter(|it| *it).count() <= 1
    }

    /// Words of the reason why these features cannot go together, if they cannot.
    fn objection(&self) -> Option<&'static str> {
        if self.has(Exponential) && !ESCAPE_TIME.contains(&self.kind) {
            Some("only escape-time")
        } else if (self.has(Svg) || self.has(Exr)) && (self.has(Apng) || self.has(Gif)) {
            Some("holds one picture")
        } else if self.has(Svg) && !SHAPES.contains(&self.kind) {
            Some("SVG")
        } else {
            None
        }
    }

    /// The type with each feature, and each feature with each other one.
    fn pairs(&self) -> Vec<(String, Feature)> {
        let names = self.features.iter().map(|feature| format!("{feature:?}"));
        let names = names.chain([self.kind.into()]);
        names.flat_map(|name| self.features.iter().map(move |it| (name.clone(), *it))).collect()
    }

    fn scene(&self) -> String {
        let version = if self.has(Upgrade) { 1 } else { 2 };
        let mut text = format!("version = {version}\nextends = 'starter.toml'\n");
        let mut add =
            |is_wanted: bool, lines: &str| text.extend(is_wanted.then(|| format!("{lines}\n")));
        add(!self.has(PhysicalSize), "output.width = 48\noutput.height = 36");
        add(
            self.has(PhysicalSize),
            "output.width = '2in'\noutput.height = '1.5in'\noutput.dpi = 24",
        );
        add(self.has(SixteenBits), "output.depth = 16");
        add(self.has(Transparency), "output.background = 'transparent'");
        add(
            self.has(Transparency) && ESCAPE_TIME.contains(&self.kind),
            "palette.inside = 'transparent'",
        );
        add(self.has(Labels), "axes.labels = true");
        add(self.has(Svg), "output.format = 'svg'");
        add(self.has(Exr), "output.format = 'exr'");
        add(self.has(Sweep), "sweep = { viewport.zoom = [1, 2], sheet = true }");
        add(
            self.moves(),
            "animation.frames = 2\nanimation.keyframes = [{ frame = 1, viewport.rotation = 30 }]",
        );
        add(self.has(Exponential), "animation.method = 'exponential'");
        add(self.has(Apng), "animation.format = 'apng'");
        add(self.has(Gif), "animation.format = 'gif'");
        let other =
            format!("{{ inherit = false, opacity = 0.3, fractal.type = '{}' }}", self.other);
        add(self.has(Layers), &format!("layers = [{{ blend_mode = 'screen' }}, {other}]"));
        add(["flame", "buddhabrot", "attractor"].contains(&self.kind), "fractal.quality = 4");
        add(["formula", "buddhabrot"].contains(&self.kind), "fractal.iterations = 30");
        add(self.kind == "bifurcation", "fractal.warmup = 30");
        text
    }

    fn folder(&self) -> Folder {
        let (folder, starter) = (Folder::new(), STARTERS.iter().find(|it| it.0 == self.kind));
        // The version is the case's own, and is not inherited.
        let starter = starter.unwrap().1.lines().filter(|line| !line.starts_with("version"));
        folder.write("starter.toml", starter.collect::<Vec<_>>().join("\n"));
        folder.write("a.toml", self.scene());
        folder
    }

    /// The file of each combination and frame, in order.
    fn names(&self) -> Vec<String> {
        let stems: &[&str] = if self.has(Sweep) { &["a/zoom=1", "a/zoom=2"] } else { &["a"] };
        let is_folder = self.moves() && !self.has(Apng) && !self.has(Gif);
        let frames: &[&str] = if is_folder { &["/0000", "/0001"] } else { &[""] };
        let formats = [(Gif, "gif"), (Svg, "svg"), (Exr, "exr")];
        let extension = formats.iter().find(|it| self.has(it.0)).map_or("png", |it| it.1);
        let names = stems
            .iter()
            .flat_map(|stem| frames.iter().map(move |it| format!("{stem}{it}.{extension}")));
        names.collect()
    }

    fn check(&self) {
        let folder = self.folder();
        assert!(folder.ok("render a.toml").stdout.starts_with("rendered"));
        let (names, whole) = (self.names(), files(&folder, "renders"));
        let sheet = self.has(Sweep).then(|| "a.png".to_owned());
        assert_eq!(BTreeSet::from_iter(whole.keys()), names.iter().chain(&sheet).collect());
        let last = names.last().unwrap();
        let scene = Scene::load(folder.path("a.toml")).unwrap();

        if last.ends_with(".png") {
            let scene = scene.combinations().unwrap().pop().unwrap();
            let frame = if self.has(Apng) { 0 } else { scene.frame_count() - 1 };
            let image = Renderer::new().frame_to_memory(&scene, frame).unwrap();
            assert!(
                image.pixels == folder.pixels(&format!("renders/{last}")),
                "the library differs"
            );
            assert!(
                names.len() == 1 || image.pixels != folder.pixels(&format!("renders/{}", names[0]))
            );
            assert_eq!(image.depth == 16, self.has(SixteenBits));
            assert!(image.channels == 4 || !self.has(Transparency));
            assert_eq!(whole[last].windows(4).any(|name| name == b"pHYs"), self.has(PhysicalSize));
        }
        if self.has(Shards) {
            folder.ok("render a.toml -o shared --shard 2/2");
            folder.ok("render a.toml -o shared --shard 1/2 -j 1");
            folder.ok("merge shared");
            assert!(files(&folder, "shared") == whole, "shards differ");
        }
        for run in ["cold", "warm"].into_iter().filter(|_| self.has(Cache)) {
            let mut command = folder.command(&format!("render a.toml -o {run}"));
            command.env("FRACSCENE_CACHE", folder.path("cache")).env("FRACSCENE_CACHE_KEEP", "all");
            assert!(command.output().unwrap().status.success());
            assert!(files(&folder, run) == whole, "a {run} cache differs");
        }
        if self.has(Explore) {
            let image = Renderer::new().to_memory(&scene).unwrap();
            let step = image.depth as usize / 8;
            let pixels = image.pixels.chunks(step * image.channels as usize);
            let high_bytes = pixels.flat_map(|pixel| [0, 1, 2].map(|part| pixel[part * step]));
            let shown = Explorer::start(&folder, "a.toml").sharp_pixels();
            assert!(high_bytes.eq(shown), "the explorer differs");
        }
        if self.has(Extract) {
            folder.write("b.toml", folder.ok(&format!("extract renders/{last}")).stdout);
            folder.ok("render b.toml -o again");
            let [(name, again)] = &Vec::from_iter(files(&folder, "again"))[..] else { panic!() };
            let is_same = match name.ends_with(".png") {
                true => folder.pixels("again/b.png") == folder.pixels(&format!("renders/{last}")),
                false => without_fingerprint(again) == without_fingerprint(&whole[last]),
            };
            // The scene in a resampled frame is a still, which is drawn directly.
            let is_direct = self.has(Exponential) && last.contains("0001");
            assert!(is_same || is_direct, "extracting differs");
        }
        if self.has(Lock) {
            folder.ok("lock a.toml");
            folder.ok("verify");
            folder.write("a.toml", format!("{}\nviewport.flip = true", self.scene()));
            assert_eq!(folder.run("verify").code, 1);
            folder.write("a.toml", self.scene());
        }
        assert!(!folder.ok("render a.toml").stdout.contains("rendered"));
        if self.has(Upgrade) {
            folder.ok("upgrade a.toml");
            let upgraded = Scene::load(folder.path("a.toml")).unwrap();
            let [old, new] = [scene, upgraded].map(|it| Renderer::new().to_memory(&it).unwrap());
            assert!(old.pixels == new.pixels, "upgrading differs");
        }
    }
}

/// A file's fingerprint is a hash of its scene. Extracting adds the fitted colours to that scene.
fn without_fingerprint(file: &[u8]) -> Vec<&[u8]> {
    let runs = file.chunk_by(|a, b| a.is_ascii_hexdigit() == b.is_ascii_hexdigit());
    runs.filter(|run| run.len() < 64 || !run[0].is_ascii_hexdigit()).collect()
}

/// Every file below a folder, by its path there.
fn files(folder: &Folder, below: &str) -> BTreeMap<String, Vec<u8>> {
    let (mut pending, mut found) = (folder.list(below), BTreeMap::new());
    while let Some(name) = pending.pop() {
        let path = format!("{below}/{name}");
        if folder.path(&path).is_dir() {
            pending.extend(folder.list(&path).iter().map(|inner| format!("{name}/{inner}")));
        } else {
            found.insert(name, folder.read(&path));
        }
    }
    found
}

/// The smallest cases: each type with each feature, and one type with each two features.
fn plain_cases() -> Vec<Case> {
    let case = |kind, features: &[Feature]| Case {
        kind,
        features: features.iter().copied().collect(),
        other: "tree",
    };
    let singles = STARTERS.iter().flat_map(|(kind, _)| FEATURES.map(|it| case(kind, &[it])));
    let doubles =
        FEATURES.into_iter().flat_map(|a| FEATURES.map(|b| [a, b])).filter(|[a, b]| a < b);
    let doubles =
        doubles.map(|pair| case(if pair.contains(&Svg) { "tree" } else { "julia" }, &pair));
    singles.chain(doubles).filter(Case::can_be_written).collect()
}

/// Cases that should work, and that hold every pair which should.
fn covering_cases(random: &mut Random) -> Vec<Case> {
    let (mut covered, mut cases) = (BTreeSet::new(), Vec::new());
    for mut case in plain_cases().into_iter().filter(|case| case.objection().is_none()) {
        let new_pairs =
            |case: &Case| case.pairs().iter().filter(|it| !covered.contains(*it)).count();
        if new_pairs(&case) == 0 {
            continue;
        }
        let mut features = FEATURES.to_vec();
        while !features.is_empty() && case.features.len() < MOST_FEATURES {
            let mut larger = case.clone();
            larger.features.insert(features.swap_remove(random.below(features.len())));
            let is_sound = larger.can_be_written() && larger.objection().is_none();
            if is_sound && larger.is_quick() && new_pairs(&larger) > new_pairs(&case) {
                case = larger;
            }
        }
        // These types need no other key.
        let others = ["cantor", "tree", "sierpinski-carpet", "julia", "tricorn", "fern"];
        case.other = random.pick(&others[..if case.has(Svg) { 3 } else { 6 }]);
        covered.extend(case.pairs());
        cases.push(case);
    }
    cases
}

#[test]
#[ignore = "slow"]
fn each_pair_of_a_type_and_a_feature_or_of_two_features_works() {
    let mut cases = covering_cases(&mut Random(20));
    cases.retain(|case| std::panic::catch_unwind(|| case.check()).is_err());
    assert!(cases.is_empty(), "{cases:#?}");
}

#[test]
fn each_pair_that_cannot_work_says_why_and_writes_nothing() {
    for case in plain_cases() {
        let Some(words) = case.objection() else { continue };
        let folder = case.folder();
        let run = folder.run("render a.toml --json");
        let error = &super::json_lines(&run.stdout)[0]["error"];
        let says_why = error["message"].as_str().is_some_and(|it| it.contains(words));
        assert!(run.code == 1 && says_why && error["hint"].is_string(), "{case:?}: {error}");
        assert!(files(&folder, "renders").is_empty());
    }
}
