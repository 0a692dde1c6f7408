//! GIF, MP4 and WebM. The last two go through a stand-in for ffmpeg, and `tests/scripts/videos.sh`
//! checks them with the real one.

use crate::common::{Folder, decode_gif};

fn video(format: &str, more: &str) -> Folder {
    let folder = Folder::new();
    let animation = format!(
        "[animation]\nframes = 6\nformat = '{format}'\n[[animation.keyframes]]\nframe = 5\ncoloring.offset = 0.4"
    );
    folder
        .write("a.toml", format!("fractal.type = 'julia'\noutput.width = 64\n{more}\n{animation}"));
    folder
}

/// The pixels of all six frames.
fn frames(folder: &Folder) -> Vec<u8> {
    folder.ok("render a.toml --frames 0..5 -o frames");
    (0..6).flat_map(|frame| folder.pixels(&format!("frames/a/{frame:04}.png"))).collect()
}

#[test]
fn a_gif_keeps_time_and_colour_and_what_holds_still() {
    let folder = video("gif", "");
    folder.ok("render a.toml");
    assert_eq!(folder.list("renders"), ["a.gif"]);
    let ((delays, pixels), exact) = (decode_gif(&folder.read("renders/a.gif")), frames(&folder));
    assert_eq!(delays, [3, 4, 3, 3, 4, 3]);
    let pairs: Vec<_> = pixels.chunks(4).zip(exact.chunks(3)).collect();
    let error: u32 =
        pairs.iter().flat_map(|(a, b)| (0..3).map(|c| u32::from(a[c].abs_diff(b[c])))).sum();
    assert!(error < 3 * exact.len() as u32, "{error}");
    for (now, next) in pairs.iter().zip(&pairs[64 * 36..]) {
        assert!(now.1 != next.1 || now.0 == next.0);
    }
}

#[test]
fn a_gif_of_few_colours_is_exact_and_keeps_its_holes() {
    let folder = video(
        "gif",
        "palette = { colors = ['red'], inside = 'transparent' }\nfractal.c = [0, 0]\noutput.depth = 16",
    );
    folder.ok("render a.toml");
    let (_, pixels) = decode_gif(&folder.read("renders/a.gif"));
    let middle = (18 * 64 + 32) * 4;
    assert_eq!((&pixels[..4], pixels[middle + 3]), (&[255, 0, 0, 255][..], 0));
}

#[test]
fn a_gif_is_skipped_extracted_and_sharded_like_an_image() {
    let folder = video("gif", "");
    folder.ok("render a.toml");
    assert!(folder.ok("render a.toml").stdout.starts_with("skipped"));
    folder
        .write("b.toml", folder.ok("extract renders/a.gif").stdout)
        .ok("render b.toml --simd scalar -j 1");
    folder.ok("render a.toml --shard 1/2 -o split");
    folder.ok("render a.toml --shard 2/2 -o split");
    folder.ok("merge split");
    assert_eq!(folder.list("split"), ["a.gif"]);
    let whole = folder.read("renders/a.gif");
    assert!(folder.read("renders/b.gif") == whole && folder.read("split/a.gif") == whole);

    folder.write("renders/a.gif", "GIF89a by another program").ok("render a.toml");
    assert_eq!(folder.list("renders"), ["a.gif", "a.kept-1.gif", "b.gif"]);
    folder.ok("render a.toml --set output.file=named.gif");
    assert!(folder.read("renders/named.gif") == whole);
}

#[test]
fn what_a_format_cannot_hold_is_refused_before_drawing() {
    for (format, flags, expected) in [
        ("mp4", "--size 65x36", "66x36"),
        ("webm", "--size 64x35", "64x36"),
        ("gif", "--size 70000x2", "65535"),
        ("gif", "--set animation.fps=60", "50 frames a second"),
    ] {
        let folder = video(format, "");
        for command in ["check", "render"] {
            let run = folder.run(&format!("{command} a.toml {flags}"));
            assert!(run.code == 1 && run.stderr.contains(expected), "{}", run.stderr);
        }
        assert_eq!(folder.list("."), ["a.toml"]);
    }
    let folder = video("mp4", "");
    let output =
        folder.command("render a.toml").env("PATH", "").env_remove("FRACSCENE_FFMPEG").output();
    let run = crate::common::Run::from(output.unwrap());
    assert!(run.code == 1 && run.stderr.contains("needs ffmpeg"), "{}", run.stderr);
    assert_eq!(folder.list("."), ["a.toml"]);
}

#[cfg(unix)]
mod with_a_stand_in {
    use std::process::Command;

    use super::super::{Running, json_lines, wait_until};
    use super::*;
    use crate::common::Run;

    /// Writes its arguments to a file, and its input to the last of them.
    const COPY: &str = "printf '%s\\n' \"$@\" > arguments; for last; do :; done; cat > \"$last\"";

    fn command(folder: &Folder, script: &str, arguments: &str) -> Command {
        // Another process writes the script. A file that one of our threads had open for writing
        // could still be open in a child of another, and then it could not be run.
        let mut writer = Command::new("sh");
        writer.args([
            "-c",
            "rm -f ffmpeg; printf '#!/bin/sh\\n%s\\n' \"$0\" > ffmpeg; chmod +x ffmpeg",
            script,
        ]);
        assert!(writer.current_dir(folder.path(".")).status().unwrap().success());
        let mut command = folder.command(arguments);
        command.env("FRACSCENE_FFMPEG", folder.path("ffmpeg"));
        command
    }

    fn run(folder: &Folder, script: &str, arguments: &str) -> Run {
        command(folder, script, arguments).output().unwrap().into()
    }

    #[test]
    fn ffmpeg_gets_the_very_frames_and_no_name_that_looks_like_an_option() {
        for format in ["mp4", "webm"] {
            let folder = video(format, "output.file = '-y $(x)'");
            assert_eq!(run(&folder, COPY, "render a.toml --out-dir=-o").code, 0);
            let arguments = String::from_utf8(folder.read("arguments")).unwrap();
            assert!(arguments.lines().last().unwrap().starts_with('/'));
            assert!(
                arguments.contains("\n64x36\n-framerate\n30/1\n") && arguments.contains("bt709")
            );
            let written = folder.read(&format!("-o/-y $(x).{format}"));
            assert!(written.starts_with(&frames(&video(format, ""))));
            assert!(
                run(&folder, "exit 1", "render a.toml --out-dir=-o").stdout.starts_with("skipped")
            );
        }
    }

    #[test]
    fn a_failing_ffmpeg_leaves_the_earlier_file_whole() {
        let folder = video("mp4", "");
        run(&folder, COPY, "render a.toml");
        let earlier = folder.read("renders/a.mp4");
        for (script, expected) in [
            ("echo no encoder >&2; exit 1", "no encoder"),
            (&format!("{COPY}; exit 3"), "status: 3"),
            ("cat > /dev/null", "wrote nothing"),
        ] {
            let run = run(&folder, script, "render a.toml --force");
            assert!(run.code == 1 && run.stderr.contains(expected), "{}", run.stderr);
            assert!(folder.read("renders/a.mp4") == earlier);
        }
    }

    #[test]
    fn a_killed_video_goes_on_from_its_frames_and_shards_need_no_ffmpeg() {
        let folder = video("mp4", "");
        let stall = "head -c 20000 > /dev/null; touch stalled; cat > /dev/null; while [ -e stalled ]; do sleep 1; done";
        let running = Running::new(command(&folder, stall, "render a.toml"));
        wait_until(|| folder.path("stalled").exists());
        drop(running);
        std::fs::remove_file(folder.path("stalled")).unwrap();
        let line = &json_lines(&run(&folder, COPY, "render a.toml --json").stdout)[0];
        assert!(line["resumed_strips"].as_u64().unwrap() >= 6, "{line}");
        assert!(folder.read("renders/a.mp4").starts_with(&frames(&folder)));

        for shard in ["1/2", "2/2"] {
            assert_eq!(
                run(&folder, "exit 1", &format!("render a.toml -o split --shard {shard}")).code,
                0
            );
        }
        assert_eq!(run(&folder, COPY, "merge split").code, 0);
        assert!(folder.read("split/a.mp4") == folder.read("renders/a.mp4"));
    }
}
