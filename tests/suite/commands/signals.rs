//! Signals stop a render, unless the caller ignores them.

use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::sys::signal::{SigHandler, Signal, kill, signal};
use nix::unistd::Pid;

use super::{Running, SLOW, SMALL, wait_until};
use crate::common::Folder;

const SIGNALS: [Signal; 3] = [Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM];

/// Keeps a command from inheriting ignored signals, in case the tests themselves run under `nohup`.
#[allow(unsafe_code)]
pub fn heed_signals(command: &mut Command) {
    // SAFETY: `signal` may be called between `fork` and `exec`, and no handler is installed.
    unsafe {
        command.pre_exec(|| {
            for each in SIGNALS {
                signal(each, SigHandler::SigDfl)?;
            }
            Ok(())
        });
    }
}

fn send(running: &Running, signal: Signal) {
    kill(Pid::from_raw(running.0.id() as i32), signal).unwrap();
}

#[test]
fn each_signal_stops_a_render_cleanly() {
    for signal in SIGNALS {
        let folder = Folder::new();
        folder.write("a.toml", SLOW.replace("100000", "1e12"));
        let mut running = Running::new(folder.command("render a.toml --simd scalar -j 1"));
        wait_until(|| !folder.list("renders").is_empty());
        send(&running, signal);
        assert_eq!(running.0.wait().unwrap().code(), Some(130), "{signal}");
    }
}

#[test]
fn an_ignored_signal_stays_ignored_and_the_others_still_stop_the_work() {
    for (index, ignored) in SIGNALS.into_iter().enumerate() {
        let folder = Folder::new();
        folder.write("art/a.toml", SMALL);
        let mut shell = Command::new("sh");
        let script = format!("trap '' {}; exec \"$0\" render art --watch", ignored as i32);
        shell.current_dir(folder.path(".")).args(["-c", &script, env!("CARGO_BIN_EXE_fracscene")]);
        let mut running = Running::new(shell);
        wait_until(|| folder.path("renders/a.png").exists());

        send(&running, ignored);
        folder.write("art/b.toml", SMALL);
        wait_until(|| {
            assert_eq!(running.0.try_wait().unwrap(), None, "{ignored}");
            folder.path("renders/b.png").exists()
        });
        send(&running, SIGNALS[(index + 1) % 3]);
        assert_eq!(running.0.wait().unwrap().code(), Some(130));
    }
}

#[test]
fn a_signal_stops_the_loading_of_a_long_sweep() {
    let sweep = "fractal.type = 'flame'\nsweep.'fractal.seed' = { from = 1, to = 10000 }";
    let folder = Folder::new();
    // Writing to a pipe waits until the command reads it, and by then it catches signals.
    assert!(Command::new("mkfifo").arg(folder.path("a.toml")).status().unwrap().success());
    let mut running = Running::new(folder.command("render a.toml"));
    std::fs::write(folder.path("a.toml"), sweep).unwrap();
    send(&running, Signal::SIGINT);
    wait_until(|| running.0.try_wait().unwrap().is_some());
    assert_eq!(running.0.wait().unwrap().code(), Some(130));
}
