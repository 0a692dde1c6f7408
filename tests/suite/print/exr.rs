//! OpenEXR files, read back whole.

use exr::prelude::*;

use crate::common::{Folder, counts, render};

struct Channels(Layer<AnyChannels<FlatSamples>>);

impl Channels {
    fn of(scene: &str) -> Self {
        let folder = Folder::new();
        folder.write("a.toml", scene).ok("render a.toml --set output.format=exr");
        let reader =
            read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
        Self(
            reader
                .all_attributes()
                .pedantic()
                .from_file(folder.path("renders/a.exr"))
                .unwrap()
                .layer_data,
        )
    }

    fn names(&self) -> String {
        self.0
            .channel_data
            .list
            .iter()
            .map(|channel| channel.name.to_string())
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn values(&self, name: &str) -> Vec<f64> {
        match &self
            .0
            .channel_data
            .list
            .iter()
            .find(|channel| channel.name.eq(name))
            .unwrap()
            .sample_data
        {
            FlatSamples::U32(values) => values.iter().copied().map(f64::from).collect(),
            samples => samples.values_as_f32().map(f64::from).collect(),
        }
    }

    fn attribute(&self, name: &str) -> &AttributeValue {
        &self.0.attributes.other[&Text::from(name)]
    }
}

#[test]
fn colours_are_the_png_s_in_linear_light_with_premultiplied_alpha() {
    // Near white, half an 8-bit step is 4.5e-3 of light, and 2e-3 of alpha. A half adds 5e-4.
    for (depth, tolerance) in [(8, 7e-3), (16, 1e-4)] {
        let scene = format!(
            "fractal.type = 'tree'\naxes.labels = true\noutput = {{ width = 90, height = 70, depth = {depth}, background = '#20408080' }}"
        );
        let (found, png) = (Channels::of(&scene), render(&scene));
        assert_eq!(found.names(), "A B G R");
        let level = |bytes: &[u8]| {
            f64::from(u16::from_be_bytes([bytes[0], bytes[bytes.len() - 1]])) / 65535.0
        };
        let levels: Vec<f64> = png.pixels.chunks(depth / 8).map(level).collect();
        for (part, name) in ["R", "G", "B"].into_iter().enumerate() {
            for (light, pixel) in found.values(name).iter().zip(levels.chunks(4)) {
                let srgb = pixel[part];
                let linear = if srgb <= 0.04045 {
                    srgb / 12.92
                } else {
                    libm::pow((srgb + 0.055) / 1.055, 2.4)
                };
                assert!((light - linear * pixel[3]).abs() < tolerance, "{light} {pixel:?}");
            }
        }
    }
}

#[test]
fn n_is_the_count_with_its_bias() {
    for fractal in [
        "type = 'mandelbrot', iterations = 300",
        "type = 'newton', function = 'z^3 - 1', iterations = 300",
    ] {
        let scene = format!(
            "version = 2\nfractal = {{ {fractal} }}\noutput = {{ width = 64, height = 40 }}"
        );
        let found = Channels::of(&scene);
        assert_eq!(found.names(), "B DEX DEY G N NF R");
        assert_eq!(found.attribute("Iterations"), &AttributeValue::I32(300));
        assert_eq!(found.attribute("IterationsBias"), &AttributeValue::I32(1024));
        let biased = |count: i64| if count < 0 { u32::MAX.into() } else { count as f64 + 1024.0 };
        assert_eq!(
            found.values("N"),
            counts(&scene, "").into_iter().map(biased).collect::<Vec<_>>()
        );
    }
    let long = Channels::of(
        "fractal = { type = 'mandelbrot', iterations = 1e10 }\nviewport = { x = [-2, 6], y = [-0.1, 0.1] }\n\
         output = { width = 2, height = 1 }",
    );
    // The orbit of 4 is 4, 20, 404.
    assert_eq!(
        [long.values("N0"), long.values("N1")],
        [[4294967295.0, 1027.0], [4294967295.0, 0.0]]
    );
    assert_eq!(long.attribute("Iterations"), &AttributeValue::Text("10000000000".into()));
}

/// The Julia set of 0 is the unit circle, and its orbits are plain powers. `DEY` counts upwards.
#[test]
fn the_fraction_and_the_distance_are_those_of_a_circle() {
    for turn in ["rotation = 0", "rotation = 50, flip = true"] {
        let found = Channels::of(&format!(
            "fractal = {{ type = 'julia', c = [0, 0] }}\nviewport = {{ center = [0, 0], height = 4, {turn} }}\n\
             output = {{ width = 60, height = 40 }}"
        ));
        let [n, nf, dex, dey] = ["N", "NF", "DEX", "DEY"].map(|name| found.values(name));
        for pixel in 0..60 * 40 {
            let [x, y] = [(pixel % 60) as f64 - 29.5, 19.5 - (pixel / 60) as f64];
            let log = libm::log((x * x + y * y).sqrt() / 10.0).max(0.0);
            assert!(
                (dex[pixel] - x * log).abs() < 1e-3 && (dey[pixel] - y * log).abs() < 1e-3,
                "{x} {y}"
            );
            if log > 0.0 {
                let steps = libm::log2(libm::log(256.0) / log);
                assert!((n[pixel] - 1024.0 + nf[pixel] - (steps + 1.0)).abs() < 1e-4, "{x} {y}");
            }
        }
    }
}
