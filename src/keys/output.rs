//! The `[output]` table: the image that a fractal is drawn into.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Version;
use super::axes::Axes;
use super::parse::Key;
use super::parse::length::Length;
use super::size::{Orientation, Paper, Print, SizeKeys};
use crate::color::Rgba;
use crate::diagnostic::{Diagnostic, Result, is_unprintable, quote};

const MAX_SUPERSAMPLE: u32 = 32;

/// In version 1, a name that ends in one of these is a plain name, and gets `.png` added to it.
/// From version 2, the ending chooses the format.
pub const NEWER_EXTENSIONS: [&str; 3] = ["exr", "mp4", "webm"];

/// The image file.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct OutputKeys {
    /// The width in pixels, or a length such as "30cm". The default is 1920, or 16:9 to the height.
    pub width: Key<Length>,
    /// The height in pixels, or a length such as "8in". The default is 1080, or 16:9 to the width.
    pub height: Key<Length>,
    /// A paper size, instead of `width` and `height`.
    pub paper: Key<Paper>,
    /// Which way up the paper is. The default is portrait.
    pub orientation: Key<Orientation>,
    /// Pixels to the inch, which the file records. The default for a physical size is 300.
    pub dpi: Key<f64>,
    /// Averages a regular n x n grid of samples in each pixel. The default is 1 unless sampling is adaptive.
    pub supersample: Key<u32>,
    /// Supersamples only the pixels that need it. The default from version 2, unless `supersample` is given.
    pub adaptive: Key<bool>,
    /// What marks the pixels that adaptive sampling refines. The default from version 2 is detail.
    pub refine: Key<Refine>,
    /// Bits a channel: 8, the default, or 16.
    pub depth: Key<u32>,
    /// Hides the steps of 8-bit gradients with an ordered pattern.
    pub dither: Key<bool>,
    /// The CSS colour behind the fractal, which may be "transparent".
    pub background: Key<String>,
    /// Whether to favour time or file size. The default is fast.
    pub compression: Key<Compression>,
    /// Whether the file carries this scene, for `fracscene extract`. The default is true.
    pub embed_scene: Key<bool>,
    /// The kind of file. The default is the one that `file` ends in, or else png. Version 1 needs this key for exr.
    pub format: Key<FileFormat>,
    /// The image's path inside the output folder. The default is the scene's file stem.
    pub file: Key<String>,
}

/// The kind of file that a still, or each frame, is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum FileFormat {
    /// Pixels in sRGB.
    Png,
    /// Paths, for the figures that are made of shapes.
    Svg,
    /// OpenEXR: linear colour, with an escape-time picture's counts and distances.
    Exr,
}

impl FileFormat {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Svg => "svg",
            Self::Exr => "exr",
        }
    }

    /// The format with this extension, in any letter case.
    pub fn named(extension: &str) -> Option<Self> {
        let all = [Self::Png, Self::Svg, Self::Exr];
        all.into_iter().find(|format| extension.eq_ignore_ascii_case(format.extension()))
    }

    fn of_file(name: &str) -> Option<Self> {
        Self::named(name.rsplit_once('.')?.1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Compression {
    /// Quick, and within 1.5 times the size that zlib's default level gives.
    Fast,
    /// The smallest file, in several times the time.
    Smallest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Refine {
    /// The fractal has fine detail there. A new palette then needs no new samples.
    Detail,
    /// The pixel's colour differs from a neighbour's.
    Colors,
}

/// The image's size and format, and what lies under and over the fractal.
#[derive(Clone, Copy, Debug)]
pub struct Canvas {
    pub width: u32,
    pub height: u32,
    pub print: Option<Print>,
    /// Bits a channel: 8 or 16.
    pub depth: u32,
    pub has_alpha: bool,
    pub dither: bool,
    pub background: Rgba,
    pub axes: Option<Axes>,
    pub compression: Compression,
    pub embed_scene: bool,
    pub format: FileFormat,
}

impl Canvas {
    pub fn pixel_bytes(&self) -> usize {
        (3 + usize::from(self.has_alpha)) * self.depth as usize / 8
    }

    pub fn row_bytes(&self) -> usize {
        self.width as usize * self.pixel_bytes()
    }
}

impl OutputKeys {
    pub fn size(&mut self) -> Result<[u32; 2]> {
        Ok(self.size_and_print()?.0)
    }

    fn size_and_print(&mut self) -> Result<([u32; 2], Option<Print>)> {
        let Self { width, height, paper, orientation, dpi, .. } = self;
        SizeKeys { width, height, paper, orientation, dpi }.resolve()
    }

    /// Samples along each side of a pixel.
    pub fn supersample(&mut self, default: u32) -> Result<u32> {
        self.supersample.within(1..=MAX_SUPERSAMPLE, default)
    }

    /// A fractal type that wants another default background reads that key first.
    pub fn canvas(
        &mut self,
        is_covered: bool,
        axes: Option<Axes>,
        version: Version,
    ) -> Result<Canvas> {
        let ([width, height], print) = self.size_and_print()?;
        let depth = self.depth.or(8);
        if depth != 8 && depth != 16 {
            return Err(self
                .depth
                .fault("must be 8 or 16")
                .with_hint("it is the bits in each channel"));
        }
        let background = self.background.color("black")?;
        Ok(Canvas {
            width,
            height,
            print,
            depth,
            has_alpha: !is_covered && background.alpha() < 1.0,
            dither: self.dither.or(false) && depth == 8,
            background,
            axes,
            compression: self.compression.or(Compression::Fast),
            embed_scene: self.embed_scene.or(true),
            format: self.format(version),
        })
    }

    fn format(&mut self, version: Version) -> FileFormat {
        let named = self.file.get().and_then(|name| FileFormat::of_file(&name));
        let named = named.filter(|format| {
            version >= Version::Two || !NEWER_EXTENSIONS.contains(&format.extension())
        });
        self.format.get().or(named).unwrap_or(FileFormat::Png)
    }

    /// A warning if `file` ends in the extension of a format that is not the one written.
    pub fn misleading_extension(&mut self, written: FileFormat) -> Option<Diagnostic> {
        let name = self.file.get()?;
        let extension = name.rsplit_once('.')?.1.to_lowercase();
        let advice = match &*extension {
            "exr" if written != FileFormat::Exr && !self.format.is_given() => {
                "for OpenEXR, add format = \"exr\" to [output], since version 1 does not go by the name".into()
            }
            "mp4" | "webm" => format!("for a video, add format = \"{extension}\" to [animation]"),
            "pdf" | "eps" | "ps" | "psd" | "avif" | "jxl" | "avi" | "mkv" | "mov" => {
                "the formats are png, svg and exr, and for an animation apng, gif, mp4 and webm".into()
            }
            _ => return None,
        };
        let (written, kind) = (written.extension(), written.extension().to_uppercase());
        let warning =
            self.file.fault(format!("ends in .{extension}, but the scene is written as {kind}"));
        let same = quote(&format!("{name}.{written}"));
        Some(warning.with_hint(format!("{advice}; or write {same} to keep things as they are")))
    }

    /// The file's path, which means the same place inside the output folder on every system.
    pub fn file(&mut self, format: FileFormat) -> Result<Option<PathBuf>> {
        let Some(text) = self.file.get().map(|text| text.replace('\\', "/")) else {
            return Ok(None);
        };
        let parts: Vec<_> = text.split('/').filter(|part| *part != ".").collect();
        let complaint = if text.starts_with('/') || text.contains(':') || parts.contains(&"..") {
            "must stay inside the output folder"
        } else if text.contains(is_unprintable) {
            "cannot have a control character"
        } else if parts.is_empty() || parts.iter().any(|part| part.trim().is_empty()) {
            "must name a file"
        } else if parts.iter().any(|part| part.starts_with('.')) {
            "cannot have a name that starts with a dot"
        } else if parts.iter().any(|part| part.len() > 240) || text.len() > 1000 {
            "is over the limit of 240 bytes in a name and 1000 in all"
        } else {
            let path = parts.join("/");
            let lower = path.to_lowercase();
            let other_formats = [".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp"];
            match FileFormat::of_file(&path) {
                Some(named) if named == format => return Ok(Some(path.into())),
                Some(_) if self.format.is_given() => {
                    return Ok(Some(PathBuf::from(path).with_extension(format.extension())));
                }
                _ if lower.ends_with(".gif") => {
                    let error = self.file.fault("must be a .png file, or an .svg or .exr one");
                    return Err(error.with_hint("only a scene with an [animation] can be a GIF"));
                }
                _ if other_formats.iter().any(|end| lower.ends_with(end)) => {
                    "must be a .png file, or an .svg or .exr one"
                }
                _ => return Ok(Some(format!("{path}.{}", format.extension()).into())),
            }
        };
        Err(self
            .file
            .fault(complaint)
            .with_hint("write a name such as \"art/seahorse.png\"; --out-dir sets the folder"))
    }
}
