//! What the tests share: rendering in memory, a folder to run the binary in, and seeded numbers.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use fracscene::{Diagnostic, Image, Renderer, Scene};

pub fn scene(toml: &str) -> Scene {
    Scene::from_toml(toml).unwrap_or_else(|error| panic!("{error}\n{toml}"))
}

pub fn render(toml: &str) -> Image {
    Renderer::new().to_memory(&scene(toml)).unwrap_or_else(|error| panic!("{error}\n{toml}"))
}

/// The fault in a scene that must not load.
pub fn refusal(toml: &str) -> Diagnostic {
    Scene::from_toml(toml).err().unwrap_or_else(|| panic!("this loaded:\n{toml}"))
}

/// Puts one of the numbers in the place of each `?`. Says whether the scene then loads, in which
/// case it must also be drawn.
pub fn is_drawn_with_numbers(template: &str, numbers: &[&str], random: &mut Random) -> bool {
    let mut text = template.to_owned();
    while text.contains('?') {
        text = text.replacen('?', random.pick(numbers), 1);
    }
    let Ok(scene) = Scene::from_toml(&text) else { return false };
    let outcome = std::panic::catch_unwind(|| Renderer::new().to_memory(&scene).is_ok());
    assert!(outcome.is_ok_and(|is_drawn| is_drawn), "{text}");
    true
}

/// One pixel's bytes.
pub fn pixel(image: &Image, column: u32, row: u32) -> &[u8] {
    let size = (image.channels * image.depth / 8) as usize;
    &image.pixels[(row * image.width + column) as usize * size..][..size]
}

/// A temporary folder in which the binary runs.
pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The names in a subfolder, sorted, with hidden ones.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(name)).into_iter().flatten().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The binary, with arguments that are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fracscene"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        // No test may read or fill the cache of the person who runs it.
        command.env("FRACSCENE_CACHE", "off");
        command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a command that must succeed.
    pub fn ok(&self, arguments: &str) -> Run {
        let run = self.run(arguments);
        assert_eq!(run.code, 0, "fracscene {arguments}\n{}{}", run.stdout, run.stderr);
        run
    }

    /// A PNG's pixels, through a decoder that checks every checksum.
    pub fn pixels(&self, name: &str) -> Vec<u8> {
        let mut decoder = png::Decoder::new(std::io::Cursor::new(self.read(name)));
        decoder.ignore_checksums(false);
        let mut reader = decoder.read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        reader.finish().unwrap();
        pixels
    }
}

/// Each frame's delay, and the RGBA pixels of all of them.
pub fn decode_gif(bytes: &[u8]) -> (Vec<u16>, Vec<u8>) {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let (mut reader, mut delays, mut pixels) =
        (options.read_info(bytes).unwrap(), Vec::new(), Vec::new());
    while let Some(frame) = reader.read_next_frame().unwrap() {
        assert!(frame.palette.is_none(), "all frames share one palette");
        delays.push(frame.delay);
        pixels.extend(frame.buffer.iter());
    }
    assert_eq!(reader.repeat(), gif::Repeat::Infinite);
    (delays, pixels)
}

/// A path in the checkout.
pub fn in_project(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// Seeded numbers for property tests: SplitMix64.
pub struct Random(pub u64);

impl Random {
    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.bits() % bound as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// The text with a few pieces cut out, repeated, or replaced by one of `tokens`.
    pub fn mutate(&mut self, text: &str, tokens: &[&str]) -> String {
        let mut text: Vec<char> = text.chars().collect();
        for _ in 0..=self.below(3) {
            let start = self.below(text.len() + 1);
            let end = text.len().min(start + self.below(6));
            let new: Vec<char> = match self.below(4) {
                0 => Vec::new(),
                1 => text[start..end].repeat(2),
                _ => self.pick(tokens).chars().collect(),
            };
            text.splice(start..end, new);
        }
        text.into_iter().collect()
    }
}

/// The files under a folder of the checkout that have this extension, sorted.
pub fn project_files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let root = glob::Pattern::escape(in_project(folder).to_str().unwrap());
    let files: Vec<_> =
        glob::glob(&format!("{root}/**/*.{extension}")).unwrap().flatten().collect();
    assert!(!files.is_empty(), "nothing in {folder}");
    files
}

/// This CPU's back ends, by name.
pub fn back_ends() -> Vec<&'static str> {
    fracscene::internal::Simd::available().into_iter().map(|(name, _)| name).collect()
}

/// The count at each pixel, from `--counts`.
pub fn counts(toml: &str, flags: &str) -> Vec<i64> {
    let folder = Folder::new();
    folder.write("a.toml", toml).ok(&format!("render a.toml --counts {flags}"));
    folder.read("renders/a.npy")[128..]
        .as_chunks()
        .0
        .iter()
        .map(|bytes| i64::from_le_bytes(*bytes))
        .collect()
}
