//! A moved view shows what the old picture showed there.

use fracscene::internal::STARTERS;
use fracscene::internal::edit::{Move, SceneFile, SceneText};
use fracscene::{Image, Renderer};

use crate::common::{Folder, pixel};

fn step(center: Option<[f64; 2]>, magnify: &str, turn: f64) -> Move {
    Move { center, magnify: magnify.parse().unwrap(), turn }
}

fn moved(toml: &str, step: &Move) -> String {
    let mut text = SceneText::new(toml, None);
    text.move_view(step).unwrap_or_else(|error| panic!("{error}\n{toml}"));
    text.as_str().into()
}

fn draw(text: &SceneText) -> Image {
    Renderer::new().to_memory(&text.load().unwrap()).unwrap()
}

/// The share of the pixels of `new` that are like the pixel of `old` that `source` names.
fn likeness(old: &Image, new: &Image, source: impl Fn(i32, i32) -> Option<[i32; 2]>) -> f64 {
    let (mut alike, mut all) = (0, 0);
    for (x, y) in (0..new.width).flat_map(|x| (0..new.height).map(move |y| (x, y))) {
        let inside = |[x, y]: &[i32; 2]| {
            (0..old.width as i32).contains(x) && (0..old.height as i32).contains(y)
        };
        let Some([i, j]) = source(x as i32, y as i32).filter(inside) else { continue };
        let mut channels = pixel(old, i as u32, j as u32).iter().zip(pixel(new, x, y));
        alike += i32::from(channels.all(|(a, b)| a.abs_diff(*b) < 24));
        all += 1;
    }
    assert!(all > 100);
    f64::from(alike) / f64::from(all)
}

#[test]
fn every_form_of_viewport_is_recentred_magnified_and_turned() {
    let folder = Folder::new();
    for viewport in [
        "{}",
        "{ center = [-0.5, 0.3] }",
        "{ zoom = 2, rotation = 30 }",
        "{ center = [-0.5, 0.3], width = 2, flip = true }",
        "{ center = [-0.5, 0.3], height = 2, flip = true, rotation = -110 }",
        "{ x = [-2, 0.5] }",
        "{ y = [-0.2, 1], rotation = 10 }",
        "{ x = [-2, 0.5], y = [0, 1], rotation = 20, flip = true }",
        "{ center = [0, 1], height = 1e-60, rotation = 45 }",
    ] {
        let rest = "fractal = { type = 'mandelbrot', iterations = 400 }\ncoloring.period = 8\noutput = { width = 63, height = 45 }";
        folder.write("own.toml", format!("viewport = {viewport}\n{rest}"));
        folder.write("heir.toml", "extends = 'own.toml'");
        for name in ["own.toml", "heir.toml"] {
            let before = SceneFile::read(&folder.path(name)).unwrap().text();
            let (old, mut text) = (draw(&before), before.clone());
            text.move_view(&step(Some([25.5, 18.5]), "3", 0.0)).unwrap();
            let every_third = |x: i32, y: i32| {
                ((x - 31) % 3 == 0 && (y - 22) % 3 == 0)
                    .then(|| [25 + (x - 31) / 3, 18 + (y - 22) / 3])
            };
            // On the set's boundary, the least rounding of the centre changes a count.
            let beside = |x, y| every_third(x, y).map(|[i, j]| [i + 1, j]);
            let new = draw(&text);
            let [right, wrong] = [likeness(&old, &new, every_third), likeness(&old, &new, beside)];
            assert!(right > 0.9 && right > wrong, "{right} {wrong}\n{}", text.as_str());
            if !viewport.contains("y = [0, 1]") {
                let mut text = before.clone();
                text.move_view(&step(None, "1", 90.0)).unwrap();
                let clockwise = |x: i32, y: i32| Some([31 + (y - 22), 22 - (x - 31)]);
                assert!(likeness(&old, &draw(&text), clockwise) > 0.9, "{}", text.as_str());
            }
        }
    }
}

#[test]
fn every_type_and_every_layer_moves_with_the_picture() {
    let layered = "fractal.type = 'mandelbrot'\ncoloring.period = 9\n[[layers]]\nopacity = 0.5\nfractal.type = 'julia'\n\
        [[layers]]\nopacity = 0.5\nviewport = { zoom = 3, rotation = 40 }\n";
    for starter in STARTERS.iter().map(|(_, starter)| *starter).chain([layered]) {
        let mut text = SceneText::new(starter, None);
        text.set("output", "{ width = 64, height = 48 }").unwrap();
        // Fitted colours follow the view, so they would differ.
        let _ = text.set("coloring.period", "40");
        // A Buddhabrot draws other random points in each view, so it needs enough to hide the noise.
        if starter.contains("\"buddhabrot\"") {
            text.set("fractal.quality", "2000").unwrap();
        }
        text.remove_inapplicable();
        let old = draw(&text);
        text.move_view(&step(Some([35.0, 22.0]), "1", 0.0)).unwrap();
        let new = draw(&text);
        let [shifted, unmoved] =
            [[3, -2], [0, 0]].map(|[i, j]| likeness(&old, &new, |x, y| Some([x + i, y + j])));
        assert!(shifted > 0.9 && shifted > unmoved, "{shifted} {unmoved}\n{}", text.as_str());
    }
}

#[test]
fn digits_are_exact_at_any_depth_and_no_more_than_are_needed() {
    let scene = |view: &str| {
        format!(
            "fractal.type = 'mandelbrot'\noutput = {{ width = 400, height = 300 }}\nviewport = {{ {view} }}"
        )
    };
    let (home, at) = (scene("center = [0, 0], height = 1"), Some([300.0, 100.0]));
    assert_eq!(
        moved(&home, &step(at, "3", 0.0)),
        scene("center = [0.333333, 0.166667], height = 0.3333333")
    );
    let thirds = format!(
        "center = [\"0.{}\", \"0.1{}7\"], height = \"1e-500\"",
        "3".repeat(506),
        "6".repeat(504)
    );
    assert_eq!(moved(&home, &step(at, "1e500", 0.0)), scene(&thirds));
    // The digits of a centre that does not move may lead somewhere.
    assert_eq!(
        moved(&scene(&thirds), &step(None, "1e-500", -190.0)),
        scene(&thirds.replace("\"1e-500\"", "\"1\", rotation = 170"))
    );
    assert_eq!(
        moved(&scene(&thirds), &step(Some([200.0, 150.0]), "1e-500", 0.0)),
        scene("center = [\"0.333333\", \"0.166667\"], height = \"1\"")
    );
}

#[test]
fn an_animation_moves_only_if_its_view_holds_still() {
    let animation = |key: &str| {
        format!(
            "fractal.type = 'julia'\nviewport.zoom = 2\n[animation]\nframes = 9\nkeyframes = [{{ frame = 8, {key} = 5 }}]\n"
        )
    };
    assert!(
        moved(&animation("coloring.offset"), &step(None, "4", 0.0)).contains("viewport.zoom = 8\n")
    );
    let error = SceneText::new(&animation("viewport.zoom"), None).move_view(&step(None, "4", 0.0));
    assert!(error.unwrap_err().message().contains("from frame to frame"));
}

#[test]
fn every_suggestion_that_is_left_in_a_moved_starter_can_be_taken() {
    for (_, starter) in STARTERS {
        let text = moved(starter, &step(Some([900.0, 500.0]), "2", 5.0));
        let is_key = |line: &&str| line.split(' ').nth(1) == Some("=");
        let lines = text.lines().map(|line| line.strip_prefix("# ").filter(is_key).unwrap_or(line));
        let taken = lines.collect::<Vec<_>>().join("\n");
        SceneText::new(&taken, None).load().unwrap_or_else(|error| panic!("{error}\n{taken}"));
    }
    let own = "[fractal]\ntype = 'mandelbrot'\n[viewport]\n# zoom = 500\n";
    assert!(moved(own, &step(None, "2", 0.0)).contains("# zoom = 500"));
}
