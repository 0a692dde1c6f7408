//! Writes a drawing as SVG, and reads back what was stamped on one.
//!
//! A file is a head, a body and a last line. The head has the fingerprint, the title and the scene.
//! The body alone decides the picture. The last line has a CRC of all before it, because people edit
//! SVG by hand, and a new colour need not change a file's length.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Read};

use super::png::Header;
use super::seal::Seal;
use crate::compose::{Drawing, Mark, Paint, Path};
use crate::diagnostic::is_unprintable;
use crate::keys::BlendMode;
use crate::keys::output::Canvas;
use crate::keys::parse::name_of;
use crate::math::Bounds;
use crate::math::affine::Point;

const START: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- fracscene ";
const SCENE: [&str; 2] = ["<scene xmlns=\"urn:fracscene\">", "</scene>"];
/// The most points in one stroked element. XML readers refuse an attribute of over ten megabytes.
const MOST_POINTS: usize = 200_000;
/// libxml2 gives up after ten megabytes, unless a long blank lets it empty its buffer. So there is
/// one between elements whenever this many bytes have passed.
const BYTES_BETWEEN_BLANKS: usize = 1 << 20;
const BLANK: usize = 8192;
/// No file of ours comes near this size.
const MOST_BYTES: u64 = 1 << 30;

/// A number with no more than this many decimal places.
struct Number(f64, u32);

impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = f64::from(10_u32.pow(self.1));
        write!(f, "{}", (self.0 * scale).round() / scale + 0.0)
    }
}

fn pixels(length: f64) -> Number {
    Number(length, 2)
}

fn escaped(text: &str) -> String {
    let is_forbidden = |c| c != '\n' && is_unprintable(c) || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(is_forbidden, "\u{fffd}")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// The attributes that give a `fill` or a `stroke` its colour.
fn painted(property: &str, paint: impl Into<Paint>) -> String {
    let Paint([r, g, b, alpha]) = paint.into();
    let color = format!("{property}=\"#{r:02x}{g:02x}{b:02x}\"");
    match alpha {
        255 => color,
        _ => format!("{color} {property}-opacity=\"{}\"", Number(f64::from(alpha) / 255.0, 3)),
    }
}

fn rectangle(Bounds { min, max }: &Bounds) -> String {
    let [x, y, width, height] = [min[0], min[1], max[0] - min[0], max[1] - min[1]].map(pixels);
    format!("x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"")
}

/// The start of the file, with the root element's opening tag.
pub fn head(header: &Header, canvas: &Canvas, title: Option<&str>) -> String {
    let [width, height] = header.size;
    let [across, down] = match canvas.print {
        Some(print) => print.millimeters.map(|side| format!("{}mm", Number(side, 4))),
        None => header.size.map(|side| side.to_string()),
    };
    let mut head = format!(
        "{START}{} {width} {height} -->\n<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{across}\" \
         height=\"{down}\" viewBox=\"0 0 {width} {height}\" preserveAspectRatio=\"none\">\n",
        header.fingerprint
    );
    head.extend(title.map(|title| format!("<title>{}</title>\n", escaped(title))));
    let metadata =
        |scene| format!("<metadata>{}\n{}{}</metadata>\n", SCENE[0], escaped(scene), SCENE[1]);
    head + &header.scene.as_deref().map(metadata).unwrap_or_default()
}

/// All that is drawn, with the root element's closing tag.
pub fn body(drawing: &Drawing, canvas: &Canvas) -> Result<String, fmt::Error> {
    let (mut svg, page) = (
        String::new(),
        Bounds { min: [0.0; 2], max: [canvas.width, canvas.height].map(f64::from) },
    );
    let clip = if drawing.area == page { "" } else { " clip-path=\"url(#plot)\"" };
    if !clip.is_empty() {
        writeln!(svg, "<clipPath id=\"plot\"><rect {}/></clipPath>", rectangle(&drawing.area))?;
    }
    if canvas.background.alpha() > 0.0 {
        writeln!(
            svg,
            "<rect id=\"background\" {} {}/>",
            rectangle(&page),
            painted("fill", canvas.background)
        )?;
    }
    const ROUND: &str = "stroke-linecap=\"round\" stroke-linejoin=\"round\"";
    for (index, group) in drawing.groups.iter().enumerate() {
        let name = index.checked_sub(1).map_or("figure".into(), |layer| format!("layer-{layer}"));
        write!(svg, "<g id=\"{name}\" {ROUND}{clip}")?;
        if group.opacity < 1.0 {
            write!(svg, " opacity=\"{}\"", Number(group.opacity, 4))?;
        }
        if group.blend_mode != BlendMode::Normal {
            write!(svg, " style=\"mix-blend-mode:{}\"", name_of(group.blend_mode))?;
        }
        svg += ">\n";
        group.paths.iter().try_for_each(|path| write_path(&mut svg, path))?;
        svg += "</g>\n";
    }
    if !drawing.marks.is_empty() {
        writeln!(
            svg,
            "<g id=\"axes\" {ROUND} font-family=\"'DejaVu Sans', Verdana, sans-serif\">"
        )?;
        drawing.marks.iter().try_for_each(|mark| write_mark(&mut svg, mark))?;
        svg += "</g>\n";
    }
    Ok(svg + "</svg>\n")
}

/// Ends a path element that began at the byte `start`.
fn close_path(svg: &mut String, start: usize) -> fmt::Result {
    let is_due =
        start / BYTES_BETWEEN_BLANKS != (svg.len() + "\"/>\n".len()) / BYTES_BETWEEN_BLANKS;
    writeln!(svg, "\"/>{:1$}", "", if is_due { BLANK } else { 0 })
}

fn write_path(svg: &mut String, Path { paint, width, runs }: &Path) -> fmt::Result {
    let mut began = svg.len();
    let Some(width) = width else {
        write!(svg, "<path {} d=\"", painted("fill", *paint))?;
        runs.iter().try_for_each(|run| write_run(svg, run, "Z"))?;
        return close_path(svg, began);
    };
    let opening =
        format!("<path fill=\"none\" {} stroke-width=\"{width}\" d=\"", painted("stroke", *paint));
    let mut points = 0;
    svg.push_str(&opening);
    for run in runs {
        for start in (0..run.len() - 1).step_by(MOST_POINTS) {
            if points >= MOST_POINTS {
                close_path(svg, began)?;
                (began, points) = (svg.len(), 0);
                svg.push_str(&opening);
            }
            let piece = &run[start..run.len().min(start + MOST_POINTS + 1)];
            write_run(svg, piece, "")?;
            points += piece.len();
        }
    }
    close_path(svg, began)
}

fn write_run(svg: &mut String, run: &[Point], end: &str) -> fmt::Result {
    for (index, [x, y]) in run.iter().enumerate() {
        write!(svg, "{}{} {}", ["M", "L", " "][index.min(2)], pixels(*x), pixels(*y))?;
    }
    svg.write_str(end)
}

fn write_mark(svg: &mut String, mark: &Mark) -> fmt::Result {
    match mark {
        Mark::Line { ends, width, color } => {
            let width = Some((width * 1000.0).round() / 1000.0);
            write_path(svg, &Path { paint: (*color).into(), width, runs: vec![ends.into()] })
        }
        Mark::Plate { bounds, radius, color } => {
            writeln!(
                svg,
                "<rect {} rx=\"{}\" {}/>",
                rectangle(bounds),
                pixels(*radius),
                painted("fill", *color)
            )
        }
        Mark::Text { text, start, size, color } => {
            // Text that is placed by its middle stays nearest to its place in another font.
            let [x, y, size] =
                [start[0] + crate::font::width(text, *size) / 2.0, start[1], *size].map(pixels);
            let (fill, text) = (painted("fill", *color), escaped(text));
            writeln!(
                svg,
                "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" text-anchor=\"middle\" {fill}>{text}</text>"
            )
        }
    }
}

/// The line that ends a file, given the CRC of all that is before it.
pub fn last_line(crc: u32) -> String {
    format!("<!-- crc32 {crc:08x} -->\n")
}

/// A file's text, if it starts as ours do.
fn read_ours(mut file: impl Read) -> Option<String> {
    let mut text = String::new();
    file.by_ref().take(START.len() as u64).read_to_string(&mut text).ok()?;
    (text == START).then(|| file.take(MOST_BYTES).read_to_string(&mut text))?.ok()?;
    Some(text)
}

/// What a file says of itself, if it is exactly as fracscene wrote it.
pub fn read_seal(file: impl Read) -> Option<Seal> {
    let text = read_ours(file)?;
    let (content, end) = text.split_at_checked(text.len().checked_sub(last_line(0).len())?)?;
    if end != last_line(crc32fast::hash(content.as_bytes())) {
        return None;
    }
    let mut words = content.get(START.len()..)?.split(' ');
    let fingerprint = words.next()?.into();
    Some(Seal {
        fingerprint,
        size: [words.next()?.parse().ok()?, words.next()?.parse().ok()?],
        scene: scene_in(content),
    })
}

/// Whether this is a file of ours that has lost its end.
pub fn is_damaged(file: impl Read) -> bool {
    read_ours(file).is_some_and(|text| !text.contains("</svg"))
}

/// The scene in an SVG, which may have been edited since.
pub fn read_scene(file: impl Read) -> io::Result<Option<String>> {
    let mut bytes = Vec::new();
    file.take(MOST_BYTES).read_to_end(&mut bytes)?;
    match String::from_utf8_lossy(&bytes) {
        text if text.contains("<svg") => Ok(scene_in(&text)),
        _ => Err(io::Error::other("it is not an SVG file")),
    }
}

fn scene_in(svg: &str) -> Option<String> {
    let (scene, _) = svg.split_once(SCENE[0])?.1.split_once(SCENE[1])?;
    let entities = [("\r\n", "\n"), ("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")];
    Some(
        entities.iter().fold(scene.trim_start().to_owned(), |text, (entity, plain)| {
            text.replace(entity, plain)
        }),
    )
}
