//! Each form of viewport shows what it says.

use crate::common::{counts, pixel, render};

fn ship(viewport: &str) -> Vec<i64> {
    counts(
        &format!(
            "fractal = {{ type = 'burning-ship', iterations = 40 }}\noutput = {{ width = 32, height = 32 }}\n[viewport]\n{viewport}"
        ),
        "",
    )
}

const PLAIN: &str = "center = [-0.5, -0.25]\nheight = 2";

#[test]
fn all_forms_agree() {
    for form in [
        "center = [-0.5, -0.25]\nwidth = 2",
        "center = ['-0.5', '-25e-2']\nzoom = 2",
        "x = [-1.5, 0.5]\ny = [-1.25, 0.75]",
    ] {
        assert_eq!(ship(form), ship(PLAIN), "{form}");
    }
}

#[test]
fn flip_mirrors_and_rotation_turns_the_picture_clockwise() {
    let (plain, flipped, turned) = (
        ship(PLAIN),
        ship(&format!("{PLAIN}\nflip = true")),
        ship(&format!("{PLAIN}\nrotation = 90")),
    );
    for (row, column) in (0..32 * 32).map(|index| (index / 32, index % 32)) {
        assert_eq!(flipped[(31 - row) * 32 + column], plain[row * 32 + column]);
        assert_eq!(turned[column * 32 + 31 - row], plain[row * 32 + column]);
    }
}

#[test]
fn ranges_map_onto_the_edges_even_if_pixels_are_not_square() {
    let disc = counts(
        "fractal = { type = 'julia', c = [0, 0] }\nviewport = { x = [0, 2], y = [-0.001, 0.001] }\noutput = { width = 10, height = 2 }",
        "",
    );
    let inside: Vec<_> = disc[..10].iter().map(|count| *count == -1).collect();
    assert_eq!(inside, [[true; 5], [false; 5]].concat());
}

#[test]
fn axes_cross_at_the_origin() {
    let image = render(
        "fractal.type = 'mandelbrot'\nviewport = { x = [-2.5, 7.5], y = [-1.5, 8.5] }\naxes.color = 'red'
        palette.colors = ['black']\noutput = { width = 10, height = 10 }",
    );
    for (column, row) in (0..100).map(|index| (index % 10, index / 10)) {
        let expected = if column == 2 || row == 8 { [255, 0, 0] } else { [0, 0, 0] };
        assert_eq!(pixel(&image, column, row), expected);
    }
}
