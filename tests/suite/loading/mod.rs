//! Scene files: what is forgiven, what is refused and how, and that nothing panics.

mod bases;
mod errors;
mod keyframes;
mod limits;
mod schema;
mod settings;
mod slips;
mod warnings;

use fracscene::Scene;

use crate::common::{Folder, Random, project_files};

const CLEAN: &str = "title = \"café\"\n[fractal]\ntype = \"burning-ship\"\niterations = 1000\n[viewport]\ncenter = [-0.5, -0.25]
[palette]\ncolors = [\"red\", \"#00f\"]\n[coloring]\nmode = \"bands\"\n[output]\nwidth = 24\n";

#[test]
fn files_as_people_save_them_give_the_same_bytes() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let variants = [
        format!("\u{feff}{CLEAN}").into_bytes(),
        utf16(&format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"))),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.to_uppercase().replace("CAFÉ", "café").into_bytes(),
        CLEAN
            .replace("center", "Centre")
            .replace("color", "colour")
            .replace("burning-ship", "Burning Ship")
            .into_bytes(),
        CLEAN
            .replace("1000", "1e3")
            .replace("24", "\"24\"")
            .replace("-0.5", "\"−0.50\"")
            .into_bytes(),
        format!("# A comment\nversion = 1\n{CLEAN}depth = 8").into_bytes(),
    ];
    let folder = Folder::new();
    folder.write("clean.toml", CLEAN).ok("render clean.toml");
    for (index, bytes) in variants.iter().enumerate() {
        folder.write(&format!("mes scènes/été {index}.TOML"), bytes);
    }
    assert!(folder.command("render").arg("mes scènes").output().unwrap().status.success());
    for index in 0..variants.len() {
        assert!(
            folder.read(&format!("renders/été {index}.png")) == folder.read("renders/clean.png"),
            "variant {index}"
        );
    }
}

#[test]
fn no_scene_text_panics_the_loader() {
    let tokens = [
        "0",
        "-",
        "-1",
        "1e400",
        "1e-400",
        "nan",
        "inf",
        "99999999999999999999",
        "4294967295",
        "0x10",
        ".",
        ",",
        "\"",
        "'''",
        "[",
        "]",
        "[[",
        "{",
        "}",
        "=",
        "\n",
        "\\u0000",
        "\u{1b}",
        "é",
        "−",
        "#",
        "true",
        "1979-05-27",
        "[]",
        "{}",
        "[animation]\nframes = 3\n",
        "[lighting]\n",
        "%",
    ];
    let scenes: Vec<_> = project_files("scenes", "toml")
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    let without_comments = |text: &String| {
        text.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n")
    };
    let scenes: Vec<_> = scenes.iter().map(without_comments).collect();
    let (mut random, mut loaded) = (Random(3), 0);
    for _ in 0..4000 {
        let scene = &scenes[random.below(scenes.len())];
        match Scene::from_toml(&random.mutate(scene, &tokens)) {
            Ok(_) => loaded += 1,
            Err(error) => {
                assert!(!error.to_string().contains(char::is_control), "{error:?}");
                assert!(
                    !fracscene::internal::report(&error, annotate_snippets::Level::ERROR)
                        .is_empty()
                );
            }
        }
    }
    assert!(loaded > 100, "only {loaded} mutants got past the parser");
}
