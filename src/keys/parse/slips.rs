//! Recognises values written in the notation of mathematics or of other programs, and says how a
//! scene writes them.

use std::ops::Range;

use super::{Node, Value};
use crate::math::Decimal;

pub const DECIMAL_COMMA_HINT: &str = "write a decimal point, as in 2.5, and 1000 with no separator";
pub const KEYFRAMES_HINT: &str =
    "start each keyframe with the line [[animation.keyframes]], in double brackets";

/// A key or a choice, with what people and other programs call it, in lower case without joiners.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("tricorn", &["mandelbar"]),
    ("mandelbrot", &["multibrot", "mset"]),
    ("burning-ship", &["ship"]),
    ("fern", &["barnsley", "barnsleyfern"]),
    ("bifurcation", &["logistic", "logisticmap", "feigenbaum"]),
    ("sierpinski-triangle", &["triangle", "gasket", "sierpinskigasket"]),
    ("sierpinski-carpet", &["carpet"]),
    ("menger-sponge", &["sponge"]),
    ("tree", &["fractaltree", "binarytree"]),
    (
        "l-system",
        &["lindenmayer", "turtle", "koch", "kochsnowflake", "dragon", "dragoncurve", "hilbert"],
    ),
    ("smooth", &["continuous", "normalized", "normalised"]),
    ("bands", &["escapetime", "iteration", "iterations", "discrete"]),
    ("distance", &["de", "dem"]),
    ("trap", &["orbittrap"]),
    ("repeat", &["loop", "cycle", "wrap"]),
    ("mirror", &["reflect", "pingpong"]),
    ("hold", &["step", "constant"]),
    ("ease-in-out", &["ease", "smooth", "smoothstep"]),
    ("apng", &["animated"]),
    ("mp4", &["video", "h264", "mov", "avi", "mkv"]),
    ("seconds", &["duration"]),
    ("frames", &["png", "sequence", "length", "framecount"]),
    ("smallest", &["best", "max", "high"]),
    ("type", &["kind", "formula"]),
    ("iterations", &["maxiter", "maxiters", "maxiterations", "maxit"]),
    ("escape_radius", &["bailout", "radius"]),
    ("power", &["exponent", "degree"]),
    ("c", &["constant", "seed", "juliac"]),
    ("levels", &["depth", "order", "iterations", "generations", "steps"]),
    ("steps", &["depth", "order", "iterations", "generations", "levels"]),
    ("points", &["iterations", "samples"]),
    ("zoom", &["magnification", "mag", "scale"]),
    ("center", &["position", "location", "origin"]),
    ("rotation", &["angle"]),
    ("palette", &["colormap", "cmap", "gradient"]),
    ("viewport", &["camera"]),
    ("supersample", &["antialias", "antialiasing", "aa", "ssaa", "oversample"]),
    ("background", &["bg"]),
    ("file", &["path"]),
    ("fps", &["framerate"]),
    ("frame", &["at", "t"]),
];

/// The one of `names` that `word` is another word for.
pub fn synonym(word: &str, names: &[&str]) -> Option<&'static str> {
    let word = word.replace(['-', '_'], "");
    let is_meant =
        |(name, others): &&(&str, &[&str])| names.contains(name) && others.contains(&&*word);
    SYNONYMS.iter().find(is_meant).map(|(name, _)| *name)
}

fn is_number(text: &str) -> bool {
    text.len() <= 200 && text.parse::<Decimal>().is_ok()
}

/// How to write a power, a fraction, a percentage or a number with a unit.
pub fn number_hint(text: &str) -> Option<String> {
    let text = text.trim().to_lowercase();
    let compact = text.replace("**", "^").replace(['×', '·'], "*").replace([' ', '(', ')'], "");
    if is_number(&text) || text.contains(['(', ')', '.']) && is_number(&compact) {
        return None;
    } else if is_number(&compact) {
        return Some(format!("write {compact}, with no spaces"));
    }
    let value = |text: &str| text.parse::<f64>().ok().filter(|_| is_number(text));
    let pair = |sign| compact.split_once(sign).and_then(|(a, b)| value(a).zip(value(b)));
    let power_of_ten = compact.split_once("10^").and_then(|(factor, exponent)| {
        let factor = if factor.is_empty() { "1" } else { factor.strip_suffix(['*', 'x'])? };
        Some(format!("{factor}e{exponent}")).filter(|number| is_number(number))
    });
    let worked_out = (pair('^').map(|(base, exponent)| libm::pow(base, exponent)))
        .or(pair('/').map(|(over, under)| over / under))
        .or(pair('*').map(|(a, b)| a * b))
        .or(compact.strip_suffix('%').and_then(value).map(|percent| percent / 100.0))
        .filter(|number| number.is_finite());
    let units = ["°", "deg", "degrees", "px", "pixels", "fps", "bit", "bits", "x"];
    let bare = units.iter().find_map(|unit| compact.strip_suffix(unit).filter(|n| is_number(n)));
    let is_radians = ["pi", "π"].iter().any(|pi| {
        compact.contains(pi)
            && compact.replace(pi, "").chars().all(|c| "0123456789.*/-".contains(c))
    });
    if let Some(number) = power_of_ten.or(worked_out.map(|n| Decimal::from_f64(n).to_string())) {
        Some(format!("a scene does no arithmetic: write {number}"))
    } else if let Some(number) = bare {
        Some(format!("write {number}, with no unit"))
    } else if let Some((width, height)) = pair('x') {
        Some(format!("give the sides apart, under [output]: width = {width} and height = {height}"))
    } else {
        is_radians.then(|| "angles are in degrees: write 180 for pi".into())
    }
}

/// How to write `(0.3, 0.5)`, `0.3, 0.5`, `[0.3 0.5]` or `0.3 + 0.5i` as a list.
pub fn numbers_hint(text: &str) -> Option<String> {
    let text = text.trim();
    let inner = text.trim_matches(['(', ')', '[', ']']).trim();
    let numbers: Vec<String> = match inner.strip_suffix(['i', 'j']) {
        Some(complex) => complex_parts(&complex.replace([' ', '*'], "")).into(),
        None => {
            // A comma between bare digits is more likely a decimal comma, and a space between them
            // a thousands separator.
            let is_list = text.starts_with('(')
                || !text.starts_with('[') && inner.contains(", ")
                || text.starts_with('[') && !inner.contains(',')
                || !text.starts_with('[') && inner.matches('.').count() > 1;
            let parts = inner.split([',', ';', ' ']).filter(|part| is_list && !part.is_empty());
            parts.map(String::from).collect()
        }
    };
    let is_short_list = (2..=8).contains(&numbers.len()) && numbers.iter().all(|n| is_number(n));
    is_short_list.then(|| format!("write [{}]", numbers.join(", ")))
}

/// The real and imaginary parts of a complex number without its final `i`.
fn complex_parts(text: &str) -> [String; 2] {
    let mut signs = text.rmatch_indices(['+', '-']).map(|(at, _)| at);
    let (real, imaginary) = match signs.find(|at| *at > 0 && !text[..*at].ends_with(['e', 'E'])) {
        Some(at) => text.split_at(at),
        None => ("0", text),
    };
    [real.into(), imaginary.trim_start_matches('+').into()]
}

/// A value as it is written, if it is short enough to repeat in a hint.
fn written(node: &Node) -> &str {
    let text = &node.span.text.content[node.span.bytes.clone()];
    if text.len() <= 60 && !text.contains('\n') { text } else { "..." }
}

/// What to write in place of a value where the list at `path` belongs.
pub fn list_hint(path: &str, node: &Node) -> String {
    match &node.value {
        _ if path == "animation.keyframes" => KEYFRAMES_HINT.into(),
        Value::String(_) if path == "palette.colors" => {
            r#"write a list, as in ["black", "red"]; a built-in palette goes in `name`"#.into()
        }
        Value::String(text) if let Some(hint) = numbers_hint(&format!("({text})")) => hint,
        _ => "write its values in brackets: [a, b]".into(),
    }
}

/// What to write in place of a value where the table at `path` belongs.
pub fn table_hint(path: &str, node: &Node) -> String {
    let key = match (path, &node.value) {
        ("fractal.rules", _) => return r#"write rules = { F = "F+F--F+F" }"#.into(),
        (_, Value::Array(items)) if items.iter().any(|item| item.as_table().is_some()) => {
            return format!("write the line [{path}], in single brackets");
        }
        ("lighting" | "axes", Value::Boolean(_)) => {
            return format!("the line [{path}] turns it on, and leaving that out turns it off");
        }
        ("fractal", Value::String(_)) => "type",
        ("palette", Value::String(text)) if text.contains('.') => "file",
        ("palette", Value::String(_)) => "name",
        ("palette", Value::Array(_)) => "colors",
        ("coloring", Value::String(_)) => "mode",
        ("axes", Value::String(_)) => "color",
        ("output", Value::String(text)) if number_hint(text).is_none() => "file",
        ("animation", Value::Number(_)) => "frames",
        _ => return format!("write a line [{path}], and its keys below"),
    };
    let value = written(node);
    match node.span.text.name.as_str() {
        "--set" => format!("write --set {path}.{key}={value}"),
        _ => format!("write a line [{path}], and below it: {key} = {value}"),
    }
}

/// The keys that take one colour.
pub const COLOR_KEYS: [&str; 3] = ["palette.inside", "output.background", "axes.color"];

pub fn is_color_key(path: &str) -> bool {
    COLOR_KEYS.contains(&path) || path.starts_with("palette.colors[")
}

/// What to write in place of a value where the text at `path` belongs.
pub fn text_hint(path: &str, node: &Node) -> String {
    let items = match &node.value {
        Value::Array(items) => &items[..],
        _ => &[],
    };
    let channel = |item: &Node| match &item.value {
        Value::Number(text) => text.parse::<f64>().ok(),
        _ => None,
    };
    match items.iter().map(channel).collect::<Option<Vec<_>>>().as_deref() {
        Some([r, g, b, alpha @ ..]) if is_color_key(path) && alpha.len() <= 1 => {
            let scale = if r.max(*g).max(*b) <= 1.0 { 255.0 } else { 1.0 };
            let [r, g, b] = [r, g, b].map(|channel| (channel * scale).round());
            match alpha.first().map(|alpha| if *alpha > 1.0 { alpha / 255.0 } else { *alpha }) {
                Some(alpha) => format!("write \"rgba({r}, {g}, {b}, {alpha:.2})\""),
                None => format!("write \"rgb({r}, {g}, {b})\""),
            }
        }
        _ if is_color_key(path) => {
            r##"write a CSS colour in quotes: "teal" or "#ff8800", and in a palette "red 25%""##
                .into()
        }
        _ if path == "palette.name" && !items.is_empty() => {
            "a list goes in `palette.colors`".into()
        }
        _ => "write it in quotes".into(),
    }
}

/// Where this line has a colour such as `#ff8800` in place of a value, which starts a comment.
pub fn unquoted_color(line: &str) -> Option<Range<usize>> {
    let mut quote = None;
    let (start, _) = line.char_indices().find(|(_, c)| {
        match (quote, *c) {
            (None, '"' | '\'') => quote = Some(*c),
            (Some(open), _) if open == *c => quote = None,
            _ => {}
        }
        quote.is_none() && *c == '#'
    })?;
    let (before, after) = (line[..start].trim_end(), &line[start + 1..]);
    let digits = after.bytes().take_while(u8::is_ascii_hexdigit).count();
    let rest = after[digits..].trim_start();
    let is_value = before.is_empty() || before.ends_with(['=', '[', ',']);
    let is_whole =
        rest.is_empty() || rest.starts_with(|c: char| ",]}#".contains(c) || c.is_ascii_digit());
    (is_value && is_whole && [3, 4, 6, 8].contains(&digits)).then_some(start..start + 1 + digits)
}
