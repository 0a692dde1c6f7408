//! The textbook notation, and the plants of "The Algorithmic Beauty of Plants" by Prusinkiewicz and
//! Lindenmayer, from their published rules.

use super::{Coverage, assert_near, assert_refused};
use crate::common::{Folder, Random, pixel, render, scene};

fn draw(keys: &str, rest: &str, size: [u32; 2]) -> Coverage {
    Coverage::of(&format!("type = 'l-system', notation = 'textbook', {keys}"), rest, size)
}

/// It has ten pixels to a step, and the turtle starts at 50, 50.
const VIEW: &str = "viewport = { center = [0, 0], height = 10 }";

#[test]
fn the_turtle_obeys_each_symbol() {
    for (axiom, columns, rows) in [
        ("F(3)", 49..81, 49..51),
        ("f(-2)F(0.5)", 29..36, 49..51),
        ("F+(180)F(2)-(90)F", 39..61, 39..51),
        ("/(180)+F", 49..51, 49..61),
        ("&(60)F(4)", 49..71, 49..51),
        ("/&F(2)", 49..51, 29..51),
        ("\\\\^F(2)", 49..51, 29..51),
        ("/(37)$^F(2)", 49..51, 29..51),
        ("@2F@(1/4)+F", 49..71, 44..51),
        ("F[+F%F]F%F", 49..71, 39..51),
        ("!(10)F", 45..65, 45..55),
        ("[!(10)]#!F", 49..61, 49..51),
        ("!(0)F!(1)F", 59..71, 49..51),
    ] {
        let keys = format!("axiom = \"{axiom}\", line_width = 10");
        assert_eq!(draw(&keys, VIEW, [100; 2]).extent(), [columns, rows], "{axiom}");
    }
}

#[test]
fn polygons_have_their_areas_and_meet_without_a_seam() {
    let area =
        |axiom: &str| draw(&format!("axiom = '{axiom}', heading = 20"), VIEW, [100; 2]).area();
    assert_near(area("{f(3)+f(2)+f(3)}"), 600.0, 0.5);
    assert_near(area("{.[f(3).][+f(4).]}"), 600.0, 0.5);
    assert_near(area("{f(4)[{-f-f-f}]+f(2)}"), 500.0, 0.5);
    assert_near(
        area("{f(3)+f(2)+f(3)}{f(-3)-f(-2)-f(-3)}}{ff+f"),
        area("{f(3)+f(2)+f(3)}{f(-3)-f(-2)-f(-3)}"),
        0.0,
    );
    let halves = draw("axiom = 'f(-9)-f(9)+[{f(18)+f(18)}][{+f(18)-f(18)}]'", VIEW, [50; 2]);
    assert!(halves.cells().all(|(_, share)| share == 1.0));
    // The snowflake has 8/5 of its triangle's area, less 3/5 (4/9)^n.
    let flake = "axiom = '{f--f--f}', rules.f = '@(1/3)f+f--f+f@3', angle = 60, steps = 5";
    let expected = 3_f64.sqrt() / 4.0 * 1e4 * (1.6 - 0.6 * 1024.0 / 59049.0);
    assert_near(draw(flake, "viewport.height = 2", [200; 2]).area(), expected, 1.0);
}

#[test]
fn colour_commands_pick_from_the_palette_and_brackets_restore_them() {
    let image = render(&format!(
        "fractal = {{ type = 'l-system', productions = [], axiom = \"F'F[+;F]F,F'(2)|F\", line_width = 40 }}\n\
         palette.colors = ['red', 'lime', 'blue', 'white']\n{VIEW}\noutput = {{ width = 100, height = 100 }}"
    ));
    let found =
        [[55, 50], [65, 50], [70, 44], [75, 50], [85, 50]].map(|[x, y]| pixel(&image, x, y));
    assert_eq!(found, [[255, 0, 0], [0, 255, 0], [0, 0, 255], [0, 255, 0], [0, 0, 255]]);
}

#[test]
fn in_the_mode_index_a_later_shape_paints_over_an_earlier_one() {
    let image = render(&format!(
        "fractal = {{ type = 'l-system', productions = [], axiom = \"[F(4)]'[+f{{-f(2)-f(2)-f(2)}}]'F\", line_width = 40 }}\n\
         palette.colors = ['red', 'lime', 'blue']\n{VIEW}\noutput = {{ width = 100, height = 100 }}"
    ));
    assert_eq!([55, 66, 80].map(|x| pixel(&image, x, 50)), [[0, 0, 255], [0, 255, 0], [255, 0, 0]]);
}

/// Figure 1.24. The two notations share no code before the pen.
#[test]
fn the_bracketed_plants_are_the_same_in_both_notations() {
    for (steps, angle, axiom, rules) in [
        (4, 25.7, "F", "F = 'F[+F]F[-F]F'"),
        (4, 20.0, "F", "F = 'F[+F]F[-F][F]'"),
        (3, 22.5, "F", "F = 'FF-[-F+F+F]+[+F-F-F]'"),
        (5, 20.0, "X", "X = 'F[+X]F[-X]+X', F = 'FF'"),
        (5, 25.7, "X", "X = 'F[+X][-X]FX', F = 'FF'"),
        (4, 22.5, "X", "X = 'F-[[X]+X]+F[+FX]-X', F = 'FF'"),
    ] {
        let keys = format!(
            "axiom = '{axiom}', rules = {{ {rules} }}, steps = {steps}, angle = {angle}, heading = 90"
        );
        let basic = Coverage::of(&format!("type = 'l-system', {keys}"), "", [200; 2]);
        assert!(
            basic.area() > 50.0 && draw(&keys, "", [200; 2]).difference(&basic) < 0.02,
            "{rules}"
        );
    }
}

/// Figure 1.31 b, whose word is short enough to derive by hand for a few steps.
#[test]
fn a_context_sensitive_plant_draws_its_word() {
    let rules = "productions = ['0<0>0 -> 1', '0<0>1 -> 1[-F1F1]', '0<1>0 -> 1', '0<1>1 -> 1', '1<0>0 -> 0', \
        '1<0>1 -> 1F1', '1<1>0 -> 1', '1<1>1 -> 0', '*<+>* -> -', '*<->* -> +'], ignore = '+-F'";
    for (steps, word) in [(4, "F1F0F1[-F1F1]F1"), (5, "F1F1F1F1[+F0F1]F1")] {
        let grown =
            draw(&format!("axiom = 'F1F1F1', {rules}, angle = 22.5, steps = {steps}"), "", [80; 2]);
        assert_eq!(
            grown.difference(&draw(&format!("axiom = '{word}', angle = 22.5"), "", [80; 2])),
            0.0
        );
    }
}

/// One step of a plant of figure 1.31, in which a digit looks at the digits before and after it.
fn rewrite(word: &str, successors: &[&str]) -> String {
    // The nearest digit on the same branch. Looking back also leads out of a branch, to its parent.
    let neighbour = |symbols: &mut dyn Iterator<Item = char>, [open, close]: [char; 2]| {
        let mut depth = 0;
        for symbol in symbols {
            match symbol {
                _ if symbol == open => depth += 1,
                _ if symbol == close && depth > 0 => depth -= 1,
                ']' => return None,
                '0' | '1' if depth == 0 => return symbol.to_digit(2),
                _ => {}
            }
        }
        None
    };
    let successor = |(at, symbol): (usize, char)| {
        let own = symbol.to_digit(2)?;
        let left = neighbour(&mut word[..at].chars().rev(), [']', '['])?;
        let right = neighbour(&mut word[at + 1..].chars(), ['[', ']'])?;
        Some(successors[(4 * left + 2 * own + right) as usize])
    };
    let rewritten = word.char_indices().map(|(at, symbol)| match symbol {
        '+' => "-",
        '-' => "+",
        _ => successor((at, symbol)).unwrap_or(&word[at..=at]),
    });
    rewritten.collect()
}

/// Figure 1.31 a to e, in full. The successors are those of 000, 001 and so on to 111.
#[test]
fn the_plants_of_hogeweg_and_hesper_are_those_that_a_plain_rewriter_grows() {
    for (steps, angle, axiom, successors) in [
        (30, 22.5, "F1F1F1", "0 1[+F1F1] 1 1 0 1F1 0 0"),
        (30, 22.5, "F1F1F1", "1 1[-F1F1] 1 1 0 1F1 1 0"),
        (26, 25.75, "F1F1F1", "0 1 0 1[+F1F1] 0 1F1 0 0"),
        (24, 25.75, "F0F1F1", "1 0 0 1F1 1 1[+F1F1] 1 0"),
        (26, 22.5, "F1F1F1", "0 1[-F1F1] 1 1 0 1F1 1 0"),
    ] {
        let successors: Vec<_> = successors.split(' ').collect();
        let rules =
            (0..8).map(|n| format!("{} < {} > {} -> {}", n / 4, n / 2 % 2, n % 2, successors[n]));
        let rules: Vec<_> =
            rules.chain(["* < + > * -> -".into(), "* < - > * -> +".into()]).collect();
        let word = (0..steps).fold(axiom.to_owned(), |word, _| rewrite(&word, &successors));
        let grown =
            format!("axiom = '{axiom}', productions = {rules:?}, ignore = '+-F', steps = {steps}");
        let [grown, written] = [grown, format!("axiom = '{word}', steps = 1")]
            .map(|keys| draw(&format!("{keys}, angle = {angle}"), "", [150; 2]));
        assert!(grown.area() > 100.0 && grown.difference(&written) == 0.0, "{successors:?}");
    }
}

/// The cordate leaf of chapter 5. Each half is a fan of triangles, whose sides shrink by a step.
#[test]
fn the_cordate_leaf_has_the_area_of_its_triangles() {
    let keys = "axiom = '[A][B]', productions = ['A -> [+A{.].C.}', 'B -> [-B{.].C.}', 'C -> GC'], \
        draw = 'F', move = 'G', angle = 10, steps = 20";
    let steps = (1..20).map(|side| f64::from(side * (side - 1))).sum::<f64>()
        * libm::sin(10_f64.to_radians());
    let area = draw(keys, "viewport = { center = [0, 0], height = 50 }", [200; 2]).area();
    assert_near(area, 16.0 * steps, 1.0);
}

/// Figure 1.39. Its branches shrink by a constant, which is a scale in the basic notation.
#[test]
fn a_parametric_tree_is_the_one_that_scales_draw() {
    let rest = "steps = 7, angle = 85, heading = 90";
    let keys = format!(
        "axiom = 'A(1)', productions = ['A(s) -> F(s)[+A(s/R)][-A(s/R)]'], parameters.R = 1.456, {rest}"
    );
    let scaled =
        format!("type = 'l-system', axiom = 'A', rules.A = 'F@{}[+A][-A]', {rest}", 1.0 / 1.456);
    assert!(draw(&keys, "", [200; 2]).difference(&Coverage::of(&scaled, "", [200; 2])) < 0.02);
}

/// Figure 1.27.
#[test]
fn a_stochastic_plant_follows_its_seed_and_comes_back_from_its_image() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        "[fractal]\ntype = 'l-system'\naxiom = 'F'\nangle = 25.7\nheading = 90\nsteps = 4\nproductions = [\n\
         'F -> F[+F]F[-F]F : 0.33', 'F -> F[+F]F : 0.33', 'F -> F[-F]F : 0.34']\n[output]\nwidth = 96",
    );
    folder.ok("render a.toml -j 1 --simd scalar");
    folder.write("b.toml", folder.ok("extract renders/a.png").stdout).ok("render b.toml");
    assert_eq!(folder.read("renders/a.png"), folder.read("renders/b.png"));
    folder.ok("render b.toml --set fractal.seed=1");
    assert_ne!(folder.pixels("renders/a.png"), folder.pixels("renders/b.png"));
}

#[test]
fn faults_and_runaway_growth_are_found_on_loading() {
    for (keys, words) in [
        ("productions = ['F -> FFFF'], steps = 100", &["fractal.steps", "3000000"][..]),
        ("productions = ['F -> FG', 'A < G -> G'], ignore = 'G', steps = 1000", &["operations"]),
        ("productions = ['F -> F(1)', 'F(x) -> F(x*1e9)'], steps = 9", &["steps across"]),
        ("productions = ['F -> F(sqrt(-1))']", &["productions[0]", "`sqrt(-1)`", "real"]),
        ("productions = ['F -> F', 'A(x) -> F(y)']", &["productions[1]", "`y`"]),
        ("productions = ['F = FF']", &["no arrow"]),
        ("productions = ['FF -> F']", &["one symbol"]),
        ("productions = ['F(1) -> F']", &["faulty parameter"]),
        ("productions = ['F(x,x) -> F']", &["twice"]),
        ("productions = ['F -> F(1']", &["no `)`"]),
        ("productions = ['F -> [F']", &["unbalanced"]),
        ("productions = ['F -> F : -1']", &["negative weight"]),
        ("productions = [], parameters.pi = 3", &["`pi`"]),
        ("seed = 1", &["fractal.seed", "textbook"]),
    ] {
        assert_refused(&format!("type = 'l-system', axiom = 'F', {keys}"), words);
    }
    for (keys, words) in [
        ("productions = ['F -> F+F', 'F -> F-F']", "never used"),
        ("productions = ['F -> F~F']", "skips"),
        ("productions = ['F -> A']", "draws nothing"),
    ] {
        let scene =
            scene(&format!("fractal = {{ type = 'l-system', axiom = 'F', steps = 1, {keys} }}"));
        assert!(matches!(scene.warnings(), [only] if only.message().contains(words)), "{keys}");
    }
}

#[test]
fn notation_that_is_skipped_says_how_to_turn_it_on() {
    let scene = scene("fractal = { type = 'l-system', axiom = 'F(2)&{a<b=3:#%~' }");
    assert_eq!(scene.warnings().len(), 10);
    assert!(
        scene
            .warnings()
            .iter()
            .all(|warning| warning.hint().unwrap().contains("notation = \"textbook\""))
    );
}

#[test]
fn damaged_productions_are_drawn_or_refused() {
    let mut random = Random(18);
    let sound = "B(x) < A(s,t) > [C]D : t > 0 & s = 1 -> !(s){.F(s)[+(9)A(s/2,t-1).]f.}@2 : 0.5";
    let tokens =
        ["(", ")", "[", "]", "{", "}", "<", ">", ":", "->", "→", ",", "%", "é", "1e300", "/0", "@"];
    let mut drawn = 0;
    for _ in 0..300 {
        let rule = random.mutate(sound, &tokens);
        let text = format!(
            "fractal = {{ type = 'l-system', axiom = 'B(1)A(1,2)[C]D', productions = ['{rule}'], steps = 3 }}\noutput.width = 16"
        );
        if let Ok(scene) = fracscene::Scene::from_toml(&text) {
            fracscene::Renderer::new().to_memory(&scene).unwrap();
            drawn += 1;
        }
    }
    assert!((10..290).contains(&drawn), "{drawn}");
}
