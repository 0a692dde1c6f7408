//! Streams frames to ffmpeg, which encodes them as MP4 or WebM.

use std::env;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::diagnostic::{Diagnostic, Result};
use crate::encode::png::Header;
use crate::encode::seal::Container;
use crate::store::Draft;

/// The most that H.264's encoder takes.
pub const MAX_SIDE: u32 = 16384;

/// It names the program, in place of the `ffmpeg` on the `PATH`.
const VARIABLE: &str = "FRACSCENE_FFMPEG";
/// How much of what ffmpeg prints is shown when it fails.
const MESSAGE_BYTES: u64 = 600;

/// Left to itself, ffmpeg converts with the matrix of BT.601 and tags nothing, and players then
/// assume BT.709 and shift the colours.
const TO_BT709: &str =
    "scale=out_color_matrix=bt709:out_range=tv:flags=area+accurate_rnd+full_chroma_int";
/// Older releases take the tags from options, and newer ones from the frames, so both are given.
const TAG_FRAMES: &str =
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709:range=tv";
const TAG_OPTIONS: &str =
    "-colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv";
const MP4: &str = "-c:v libx264 -crf 18 -movflags +faststart -f mp4";
const WEBM: &str = "-c:v libvpx-vp9 -crf 24 -b:v 0 -row-mt 1 -cpu-used 3 -f webm";

/// The program's path.
pub fn find() -> Result<PathBuf> {
    let named = env::var_os(VARIABLE).filter(|name| !name.is_empty()).map(PathBuf::from);
    let name = named.clone().unwrap_or_else(|| format!("ffmpeg{}", env::consts::EXE_SUFFIX).into());
    let places: Vec<_> = match name.components().count() {
        1 => env::split_paths(&env::var_os("PATH").unwrap_or_default())
            .filter(|folder| !folder.as_os_str().is_empty())
            .map(|folder| folder.join(&name))
            .collect(),
        _ => vec![name],
    };
    places.into_iter().find(|path| is_program(path)).ok_or_else(|| {
        let problem = match named {
            Some(name) => format!("{VARIABLE} names {}, which is not a program", name.display()),
            None => "it is not on the PATH".into(),
        };
        Diagnostic::new(format!("this format needs ffmpeg, and {problem}"))
            .with_hint("install ffmpeg, or use format = \"gif\", \"apng\" or \"frames\"")
            .about("animation.format")
    })
}

fn is_program(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| {
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::mode(&metadata) & 0o111 == 0 {
            return false;
        }
        metadata.is_file()
    })
}

pub fn failure(reason: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("ffmpeg failed: {reason}"))
        .with_hint("mp4 needs an ffmpeg with libx264, and webm one with libvpx; any earlier video is unchanged")
        .about("animation.format")
}

/// A running ffmpeg. It is ended when this is dropped.
pub struct Ffmpeg {
    child: Child,
    /// Reads what it prints, so that it never waits for us to do that.
    listener: Option<JoinHandle<Vec<u8>>>,
    /// Whether the frames have alpha and the format has none. They are then laid over black.
    drops_alpha: bool,
}

impl Ffmpeg {
    pub fn start(container: Container, header: &Header, draft: &Draft) -> Result<Self> {
        let keeps_alpha = header.has_alpha && container == Container::Webm;
        let [width, height] = header.size;
        let [seconds, frames] = header.animation.map_or([1, 1], |(_, delay)| delay);
        let given = if header.has_alpha { "rgba" } else { "rgb24" };
        let stored = if keeps_alpha { "yuva420p" } else { "yuv420p" };
        let codec = if container == Container::Webm { WEBM } else { MP4 };
        let options = format!(
            "-nostdin -hide_banner -loglevel error -y \
             -f rawvideo -pix_fmt {given} -s {width}x{height} -framerate {frames}/{seconds} -i pipe:0 \
             -vf {TO_BT709},format={stored},{TAG_FRAMES} -pix_fmt {stored} {TAG_OPTIONS} {codec}"
        );
        // An absolute path cannot be taken for an option or for a protocol.
        let path = std::path::absolute(draft.path()).map_err(failure)?;
        // On Windows our lock would keep ffmpeg out. The owner in the draft's name still guards it.
        #[cfg(windows)]
        let _ = draft.handle().and_then(|file| file.unlock());
        let mut command = Command::new(find()?);
        command.args(options.split_whitespace()).arg(path);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
        // Ctrl-C must reach us alone, or it would look as if ffmpeg had failed.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        #[cfg(windows)]
        {
            const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
            std::os::windows::process::CommandExt::creation_flags(
                &mut command,
                CREATE_NEW_PROCESS_GROUP,
            );
        }
        let child =
            command.spawn().map_err(|error| failure(format!("it cannot start: {error}")))?;
        let mut ffmpeg =
            Self { child, listener: None, drops_alpha: header.has_alpha && !keeps_alpha };
        if let Some(mut printed) = ffmpeg.child.stderr.take() {
            let listen = move || {
                let mut message = Vec::new();
                let _ = printed.by_ref().take(MESSAGE_BYTES).read_to_end(&mut message);
                let _ = std::io::copy(&mut printed, &mut std::io::sink());
                message
            };
            ffmpeg.listener = Some(std::thread::Builder::new().spawn(listen).map_err(failure)?);
        }
        Ok(ffmpeg)
    }

    /// Sends the next rows, with 8 bits in a channel.
    pub fn write(&mut self, mut pixels: Vec<u8>) -> Result<()> {
        if self.drops_alpha {
            for [r, g, b, alpha] in pixels.as_chunks_mut().0 {
                for channel in [r, g, b] {
                    *channel = ((u16::from(*channel) * u16::from(*alpha) + 127) / 255) as u8;
                }
            }
        }
        if self.child.stdin.as_mut().is_some_and(|input| input.write_all(&pixels).is_ok()) {
            return Ok(());
        }
        self.wait(&AtomicBool::new(false))?;
        Err(failure("it stopped reading before the last frame"))
    }

    /// Waits until the video is complete.
    pub fn finish(mut self, cancel: &AtomicBool) -> Result<()> {
        self.wait(cancel)
    }

    fn wait(&mut self, cancel: &AtomicBool) -> Result<()> {
        self.child.stdin = None;
        let status = loop {
            match self.child.try_wait().map_err(failure)? {
                Some(status) => break status,
                None if cancel.load(Ordering::Relaxed) => return Err(Diagnostic::cancelled()),
                None => std::thread::sleep(Duration::from_millis(10)),
            }
        };
        if status.success() {
            return Ok(());
        }
        let message = self.listener.take().and_then(|listener| listener.join().ok());
        let message = String::from_utf8_lossy(&message.unwrap_or_default()).into_owned();
        let lines: Vec<_> =
            message.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        Err(failure(if lines.is_empty() { status.to_string() } else { lines.join("; ") }))
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        // Neither call does anything to a child that has been waited for.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
