//! Limits that only several keys together can pass.

use fracscene::Renderer;

use crate::common::{refusal, scene};

fn layers(count: usize, keys: &str) -> String {
    format!("[[layers]]\nopacity = 0.5\n{keys}\n").repeat(count)
}

#[test]
fn the_rows_of_all_layers_share_one_limit() {
    let wide = "fractal.type = 'julia'\noutput = { width = 1e6, height = 8 }\n";
    scene(&(wide.to_owned() + &layers(1, "")));
    let error = refusal(&(wide.to_owned() + &layers(2, "")));
    assert!(error.message().contains("2000000 pixels in all") && error.line().is_some(), "{error}");
}

#[test]
fn the_l_systems_of_all_layers_share_one_limit() {
    let word = "fractal = { type = 'l-system', axiom = 'FXX', productions = ['X -> XXXXXXXXXX'], steps = 6 }\n";
    let error = refusal(&(word.to_owned() + &layers(2, "")));
    assert!(error.message().contains("6000000 symbols in all"), "{error}");
}

#[test]
fn the_maps_of_a_zoom_share_one_limit() {
    let zoom = "fractal.type = 'mandelbrot'\noutput.supersample = 32
animation = { frames = 3, method = 'exponential', keyframes = [{ frame = 2, viewport.zoom = 9 }] }\n";
    scene(&(zoom.to_owned() + &layers(3, "coloring.offset = 0.5")));
    let error = refusal(&(zoom.to_owned() + &layers(1, "fractal.power = 3")));
    assert!(error.message().contains("2 different views"), "{error}");
}

#[test]
fn a_long_attractor_has_a_shorter_warm_up() {
    let sines: String = (0..200).map(|number| format!(" + sin(z + {number})")).collect();
    let error = refusal(&format!(
        "fractal = {{ type = 'attractor', step = 'z = 0.001 * (0{sines})', warmup = 100000 }}"
    ));
    assert!(error.message().contains("`fractal.warmup` is 100000, over the limit"), "{error}");
}

#[test]
fn the_camera_leaves_a_place_that_is_over_half_as_deep_as_numbers_go() {
    let flight = scene(
        "version = 2\nfractal = { type = 'mandelbrot', iterations = 2 }\ncoloring.period = 1
output = { width = 4, height = 4, adaptive = false }
[animation]
frames = 1000
keyframes = [
  { frame = 0, viewport = { center = [0, 0], zoom = '1e51000' } },
  { frame = 999, viewport = { center = [1, 0], zoom = '1e51000' } },
]",
    );
    assert_eq!(Renderer::new().frame_to_memory(&flight, 1).unwrap().width, 4);
}
