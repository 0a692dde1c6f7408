//! Times each back end, colouring, encoding and whole scene. Compare figures within one run only.

mod figures;

use std::num::NonZeroUsize;

use divan::Bencher;
use fracscene::internal::{Simd, with_simd};
use fracscene::{Renderer, Scene};

fn main() {
    divan::main();
}

/// One of `benches/scenes`, with some keys replaced.
fn scene(name: &str, changes: &str) -> Scene {
    let base = format!("{}/benches/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    Scene::from_toml(&format!("extends = '{base}'\n{changes}")).unwrap()
}

fn one_thread() -> Renderer<'static> {
    Renderer::new().threads(NonZeroUsize::MIN)
}

fn to_file(bencher: Bencher, renderer: impl Fn() -> Renderer<'static>, scene: &Scene) {
    let folder = tempfile::tempdir().unwrap();
    // A new renderer each time has no reference orbit to reuse.
    bencher.bench_local(|| renderer().to_file(scene, folder.path().join("a.png")).unwrap());
}

#[divan::bench(args = Simd::available().into_iter().map(|(name, _)| name), sample_count = 5)]
fn back_end(bencher: Bencher, name: &str) {
    let (_, simd) = Simd::available().into_iter().find(|(known, _)| *known == name).unwrap();
    let (renderer, scene) =
        (with_simd(one_thread(), simd), scene("spiral", "output = { width = 960, height = 540 }"));
    bencher.bench_local(|| renderer.to_memory(&scene).unwrap());
}

const COLORINGS: [&str; 7] =
    ["smooth", "bands", "histogram", "distance", "distance, lit", "stripes", "trap"];

fn colored(bencher: Bencher, view: &str, coloring: &str) {
    let (mode, light) =
        coloring.strip_suffix(", lit").map_or((coloring, ""), |mode| (mode, "[lighting]"));
    to_file(
        bencher,
        one_thread,
        &scene(
            view,
            &format!("coloring.mode = '{mode}'\noutput = {{ width = 960, height = 540 }}\n{light}"),
        ),
    );
}

#[divan::bench(args = COLORINGS, sample_count = 9)]
fn coloring_home(bencher: Bencher, coloring: &str) {
    colored(bencher, "home", coloring);
}

#[divan::bench(args = COLORINGS, sample_count = 3)]
fn coloring_spiral(bencher: Bencher, coloring: &str) {
    colored(bencher, "spiral", coloring);
}

#[divan::bench(args = ["supersample = 4", "adaptive = true"], sample_count = 5)]
fn anti_aliasing(bencher: Bencher, key: &str) {
    to_file(bencher, one_thread, &scene("home", &format!("output.{key}")));
}

#[divan::bench(args = ["none", "fast", "smallest"], sample_count = 3)]
fn encoding(bencher: Bencher, compression: &str) {
    if compression == "none" {
        let scene = scene("home", "");
        return bencher.bench_local(|| one_thread().to_memory(&scene).unwrap());
    }
    to_file(bencher, one_thread, &scene("home", &format!("output.compression = '{compression}'")));
}

const VIEWS: [&str; 13] = [
    "home",
    "julia",
    "spiral",
    "minibrot",
    "spiral-stripes",
    "spiral-trap",
    "dense-e10",
    "deep-e28",
    "deep-e50",
    "deep-e113",
    "deep-e1000",
    "deep-e5294",
    "fern",
];

#[divan::bench(args = VIEWS, sample_count = 3)]
fn whole_scene(bencher: Bencher, name: &str) {
    to_file(bencher, Renderer::new, &scene(name, ""));
}
