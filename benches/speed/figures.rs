//! Every shipped figure at 1920x1080, from the scene file to the finished PNG.

use std::path::Path;

use divan::Bencher;
use fracscene::{Renderer, Scene};

const SHIPPED: [&str; 14] = [
    "bifurcation",
    "cantor-bars",
    "cantor-hues",
    "dragon-curve",
    "fern",
    "fern-dots",
    "hilbert-curve",
    "ifs-spiral",
    "koch-snowflake",
    "menger-sponge",
    "plant",
    "sierpinski-carpet",
    "sierpinski-triangle",
    "tree",
];

fn measure(bencher: Bencher, keys: &str) {
    let folder = tempfile::tempdir().unwrap();
    let (scene, image) = (folder.path().join("scene.toml"), folder.path().join("image.png"));
    std::fs::write(&scene, format!("{keys}\noutput = {{ width = 1920, height = 1080 }}")).unwrap();
    bencher.bench_local(|| Renderer::new().to_file(&Scene::load(&scene).unwrap(), &image).unwrap());
}

#[divan::bench(args = SHIPPED, sample_count = 5)]
fn shipped(bencher: Bencher, name: &str) {
    let base = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("scenes/{name}.toml"));
    measure(bencher, &format!("extends = '{}'", base.display()));
}

/// Fifty points for each pixel.
#[divan::bench(sample_count = 5)]
fn dense_fern(bencher: Bencher) {
    measure(bencher, "fractal = { type = 'fern', points = 103_680_000 }");
}

/// Recursion that only the size of a pixel stops.
#[divan::bench(
    args = ["cantor", "sierpinski-triangle", "sierpinski-carpet", "menger-sponge", "tree"],
    sample_count = 5
)]
fn forty_levels(bencher: Bencher, kind: &str) {
    measure(bencher, &format!("fractal = {{ type = '{kind}', levels = 40 }}"));
}
