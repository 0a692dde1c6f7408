//! The real binary, run as people and pipelines run it.

mod animation;
mod composing;
mod explore;
#[cfg(unix)]
mod faults;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod file_systems;
mod inputs;
mod keeping;
mod lock;
mod motion;
mod render;
mod shards;
#[cfg(unix)]
mod signals;
mod slips;
mod sweeps;
#[cfg(target_os = "linux")]
mod terminal;
mod videos;
mod watch;
mod zooms;

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const SMALL: &str = "fractal.type = 'julia'\noutput.width = 64\n";

/// Takes many seconds with `--simd scalar`, which has no shortcuts, and a moment without.
const SLOW: &str = "fractal = { type = 'mandelbrot', iterations = 100000 }\nviewport.height = 2\noutput = { width = 200, height = 400 }\n";

/// A running binary, which does not outlive its test.
struct Running(Child);

impl Running {
    fn new(mut command: Command) -> Self {
        #[cfg(unix)]
        signals::heed_signals(&mut command);
        Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The deadline only turns a hang into a failure.
#[track_caller]
fn wait_until(mut is_ready: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_ready() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn json_lines(text: &str) -> Vec<serde_json::Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
