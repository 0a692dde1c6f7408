//! The manual matches the product.

use std::path::{Path, PathBuf};

use crate::common::{Folder, in_project, project_files};

fn pages() -> Vec<(PathBuf, String)> {
    let paths = project_files("docs", "md").into_iter().chain([in_project("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// The names that GitHub gives to a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap().to_lowercase();
    let headings = text.lines().filter(|line| line.starts_with('#'));
    let words =
        headings.map(|line| line.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), ""));
    words.map(|words| words.trim().replace(' ', "-")).collect()
}

/// An example whose first line is `# NAME.toml` is saved under that name, for others to extend.
#[test]
fn every_toml_example_loads() {
    let mut examples = 0;
    for (_, page) in pages() {
        let folder = Folder::new();
        folder.write("fire.map", "0 0 0\n255 128 0\n");
        for example in page.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap())
        {
            let name = example
                .lines()
                .next()
                .and_then(|line| line.strip_prefix("# "))
                .filter(|name| name.ends_with(".toml"));
            folder
                .write(name.unwrap_or("example.toml"), example)
                .ok(&format!("check {}", name.unwrap_or("example.toml")));
            examples += 1;
        }
    }
    assert!(examples >= 5);
}

#[test]
fn the_reference_names_every_key_and_choice_in_the_schema() {
    let reference = std::fs::read_to_string(in_project("docs/scene-reference.md")).unwrap();

    let (mut pending, mut names) = (vec![&*fracscene::internal::SCHEMA], Vec::new());
    while let Some(value) = pending.pop() {
        names.extend(
            value["properties"]
                .as_object()
                .into_iter()
                .flat_map(|keys| keys.keys().map(String::as_str)),
        );
        names.extend(value["const"].as_str());
        names.extend(
            value["enum"].as_array().into_iter().flatten().filter_map(|name| name.as_str()),
        );
        pending.extend(value.as_object().into_iter().flat_map(|object| object.values()));
        pending.extend(value.as_array().into_iter().flatten());
    }
    assert!(names.len() > 100);
    names.retain(|name| {
        !reference.contains(&format!("`{name}`")) && !reference.contains(&format!("`[{name}]`"))
    });
    assert_eq!(names, [""; 0]);
}

#[test]
fn links_lead_somewhere_and_the_gallery_has_every_still() {
    for (path, page) in pages() {
        let targets = ["](", "src=\""].into_iter().flat_map(|mark| page.split(mark).skip(1));
        for target in targets
            .map(|rest| rest.split([')', '"']).next().unwrap())
            .filter(|target| !target.contains("://"))
        {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(file.exists(), "{path:?}: {target}");
            assert!(
                anchor.is_empty() || anchors(&file).contains(&anchor.into()),
                "{path:?}: {target}"
            );
        }
    }
    let gallery = std::fs::read_to_string(in_project("docs/gallery.md")).unwrap();
    for scene in project_files("scenes", "toml") {
        assert!(gallery.contains(scene.file_name().unwrap().to_str().unwrap()), "{scene:?}");
    }
    let bytes: u64 =
        project_files("docs/gallery", "*").iter().map(|path| path.metadata().unwrap().len()).sum();
    assert!(bytes < 3_000_000);
}
