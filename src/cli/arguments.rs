//! The commands and their flags. A wrong one exits with status 2.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, ValueEnum};
use fracscene::Diagnostic;
use fracscene::internal::{
    ATTRACTOR_STARTERS, FORMULA_STARTERS, STARTERS, Settings, Shard, Shared, Simd,
};

const MAX_THREADS: usize = 4096;
const MAX_SHARDS: u32 = 1000;

/// Fractal art as code: renders TOML scene files to images and videos.
#[derive(Parser)]
#[command(
    name = "fracscene",
    version,
    after_help = "Start with: fracscene new julia > julia.toml && fracscene render julia.toml"
)]
pub enum Command {
    /// Render scenes, skipping those that are up to date
    Render(Render),
    /// Check scenes without rendering them
    Check(Check),
    /// Print a commented starter scene
    New {
        /// The fractal's type, or the name of a well-known formula or attractor
        #[arg(value_name = "TYPE", ignore_case = true, value_parser = PossibleValuesParser::new(starters().map(|(name, _)| name)))]
        kind: String,
    },
    /// Centre a scene on a pixel and magnify it
    Zoom(super::zoom::Zoom),
    /// Frame the minibrot of lowest period in a scene's view
    Find(super::find::Find),
    /// Open a scene in a browser, to move about in it and choose its colours
    Explore(Explore),
    /// Rewrite scenes in the newest version, with the same pixels
    Upgrade(super::upgrade::Upgrade),
    /// Write fracscene.lock, with a hash of each scene and of its pixels
    Lock {
        /// Scene files, folders of them, or globs
        #[arg(required = true, value_name = "SCENE")]
        scenes: Vec<PathBuf>,
        /// Add or update these scenes in the nearest lock, and keep its others
        #[arg(long)]
        add: bool,
        #[command(flatten)]
        run: Run,
    },
    /// Render scenes again and compare them with the nearest fracscene.lock, writing nothing
    Verify {
        /// Scene files, folders of them, or globs [default: every scene of the lock]
        #[arg(value_name = "SCENE")]
        scenes: Vec<PathBuf>,
        #[command(flatten)]
        run: Run,
    },
    /// Print the scene that an image was drawn from
    Extract {
        /// An image or a video that fracscene wrote
        image: PathBuf,
    },
    /// Print another program's file as a scene
    Import(Import),
    /// Join the parts that shards left in an output folder
    Merge {
        /// The shards' output folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Print only warnings and errors
        #[arg(short, long)]
        quiet: bool,
    },
    /// Show where the samples kept for recolouring are and how much room they take, or clear them
    Cache {
        #[arg(value_enum, ignore_case = true, default_value = "show")]
        action: CacheAction,
    },
    /// List the built-in palettes
    Palettes,
    /// Print the JSON Schema of a scene file, for editors
    Schema,
    /// Print a completion script for a shell
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CacheAction {
    /// Print its folder, its size and its limit
    #[value(alias = "size", alias = "info")]
    Show,
    /// Remove all its samples
    #[value(alias = "clean")]
    Clear,
}

#[derive(Args)]
pub struct Import {
    /// A .kfr, .f3.toml, rust-fractal .toml, .par, .frm, .flame, .flam3, .ifs or .l file
    pub file: PathBuf,
    /// Which of the file's entries. Without it or --out-dir, several entries are listed
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Frame the scene for this size: 1920x1440, 40x30cm, A4 or A3-landscape
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub size: Option<String>,
    /// Also look in this folder for the .frm, .map, .ifs and .l files that an entry names
    #[arg(long, value_name = "DIR")]
    pub search: Vec<PathBuf>,
    /// Write a scene for every entry into this folder. No file there is replaced
    #[arg(short, long, value_name = "DIR")]
    pub out_dir: Option<PathBuf>,
}

#[derive(Args)]
pub struct Scenes {
    /// Scene files, folders of them, or globs
    #[arg(required = true, value_name = "SCENE")]
    pub paths: Vec<PathBuf>,
    /// Override the image's size: 1920x1080, 30x20cm, A4 or A3-landscape
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<String>,
    /// Override a scene key, as in fractal.iterations=5000
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    set: Vec<String>,
}

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    pub scenes: Scenes,
    /// The folder for the images
    #[arg(short, long, value_name = "DIR", default_value = "renders")]
    pub out_dir: PathBuf,
    /// Render images that are up to date too, and read no cached samples
    #[arg(long)]
    pub force: bool,
    /// Neither read nor write the cache of samples
    #[arg(long)]
    pub no_cache: bool,
    /// Render again whenever a file that a scene reads is saved
    #[arg(long, conflicts_with = "shard")]
    pub watch: bool,
    /// Also write NAME.npy: the count at each pixel centre
    #[arg(long)]
    pub counts: bool,
    /// Render only these frames of an animation, both ends included
    #[arg(long, value_name = "A..B", value_parser = frames)]
    pub frames: Option<RangeInclusive<u32>>,
    /// Also write a labelled contact sheet of all the scenes [default name: sheet]
    #[arg(long, value_name = "NAME", num_args = 0..=1, require_equals = true, default_missing_value = "sheet", value_parser = sheet)]
    pub sheet: Option<PathBuf>,
    /// Render share K of N, for `merge` to join
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub run: Run,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub scenes: Scenes,
    #[command(flatten)]
    pub style: Style,
}

#[derive(Args)]
pub struct Explore {
    /// A scene file [default: the whole Mandelbrot set]
    pub scene: Option<PathBuf>,
    /// The loopback port to listen on. 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub port: u16,
    /// Only print the page's address, and open no browser
    #[arg(long)]
    pub no_open: bool,
}

/// How to do the work. None of it changes a byte.
#[derive(Args)]
pub struct Run {
    /// How many threads draw [default: one for each core]
    #[arg(short = 'j', long, value_name = "N", value_parser = threads)]
    threads: Option<NonZeroUsize>,
    /// Which instructions draw
    #[arg(long, default_value = "auto", ignore_case = true, value_parser = PossibleValuesParser::new(["auto", "scalar", "portable", "avx2", "avx512"]).try_map(simd))]
    simd: Simd,
    #[command(flatten)]
    pub style: Style,
}

#[derive(Args, Clone, Copy)]
pub struct Style {
    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
    /// Print a line of JSON for each scene
    #[arg(long)]
    pub json: bool,
}

impl Scenes {
    pub fn settings(&self) -> Result<Settings, Diagnostic> {
        let mut settings = Settings::default();
        self.set.iter().chain(&self.size).try_for_each(|setting| settings.set(setting))?;
        Ok(settings)
    }
}

impl Run {
    pub fn shared(&self) -> Shared {
        Shared::new(self.simd, self.threads)
    }
}

/// Each name that `new` takes, with its scene.
pub fn starters() -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    STARTERS.iter().chain(FORMULA_STARTERS).chain(ATTRACTOR_STARTERS)
}

fn pair(text: &str, separator: &str) -> Option<[u32; 2]> {
    let (first, second) = text.split_once(separator)?;
    Some([first.trim().parse().ok()?, second.trim().parse().ok()?])
}

fn size(text: &str) -> Result<String, &'static str> {
    fracscene::internal::size_setting(text).ok_or(
        "write a width and a height above zero, as in 1920x1080 or 30x20cm, or a paper, as in A4 or A3-landscape",
    )
}

fn setting(text: &str) -> Result<String, Diagnostic> {
    Settings::default().set(text).map(|()| text.into())
}

fn frames(text: &str) -> Result<RangeInclusive<u32>, &'static str> {
    let ends = pair(text, "..").or_else(|| text.parse().ok().map(|frame| [frame; 2]));
    ends.map(|[first, last]| first..=last)
        .filter(|frames| !frames.is_empty())
        .ok_or("write the first and the last frame, as in 0..99")
}

fn sheet(text: &str) -> Result<PathBuf, &'static str> {
    let stem = text.strip_suffix(".png").unwrap_or(text);
    match stem.is_empty() || stem.starts_with('.') || stem.contains(['/', '\\', ':']) {
        true => Err("write a plain name, as in --sheet=winter; --out-dir sets the folder"),
        false => Ok(format!("{stem}.png").into()),
    }
}

fn shard(text: &str) -> Result<Shard, String> {
    match pair(text, "/") {
        Some([index, count]) if (1..=count).contains(&index) && count <= MAX_SHARDS => {
            Ok(Shard { index, count })
        }
        _ => Err(format!("write K/N, as in 3/16, with K from 1 to N and N at most {MAX_SHARDS}")),
    }
}

fn threads(text: &str) -> Result<NonZeroUsize, String> {
    let threads = text.parse().ok().filter(|threads: &NonZeroUsize| threads.get() <= MAX_THREADS);
    threads.ok_or_else(|| format!("write a number from 1 to {MAX_THREADS}"))
}

fn simd(name: String) -> Result<Simd, String> {
    let (names, back_ends): (Vec<_>, Vec<_>) = Simd::available().into_iter().unzip();
    match names.iter().position(|known| known.eq_ignore_ascii_case(&name)) {
        Some(index) => Ok(back_ends[index]),
        None if name.eq_ignore_ascii_case("auto") => Ok(Simd::fastest()),
        None => Err(format!("this CPU has only {}", names.join(", "))),
    }
}
