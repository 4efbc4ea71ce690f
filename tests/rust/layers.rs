//! Imports inside `functions/src` run one way.

use crate::support::{entries, project_file, sources};

/// From the top down.
const LAYERS: [&str; 7] = ["hosts", "registry", "actions", "call", "jobs", "scenes", "app"];

/// The paths in a module `depth` levels inside `layer` that leave it for anything but a lower layer. Going through
/// the crate's root, by a re-export or a brace, counts as that.
fn upward_paths(layer: &str, depth: usize, source: &str) -> Vec<String> {
    let allowed = &LAYERS[LAYERS.iter().position(|name| *name == layer).unwrap()..];
    let to_the_root = "super::".repeat(depth + 1);
    let from_the_root = source.split("crate::").skip(1).chain(source.split(&to_the_root).skip(1));
    let first_names = from_the_root.map(|path| path.split(|letter: char| !letter.is_alphanumeric()).next().unwrap());
    first_names.filter(|name| !allowed.contains(name)).map(str::to_owned).collect()
}

#[test]
fn the_crate_holds_only_its_layers() {
    let entries = entries(&project_file("functions/src"));
    let mut names: Vec<_> = entries.iter().map(|path| path.file_name().unwrap().to_str().unwrap()).collect();
    names.retain(|name| !LAYERS.contains(name));
    names.sort();
    assert_eq!(names, ["lib.rs", "main.rs"]);
}

#[test]
fn each_layer_uses_only_those_below_it() {
    for layer in LAYERS {
        let folder = project_file("functions/src").join(layer);
        for file in sources(&folder) {
            let depth = file.strip_prefix(&folder).unwrap().iter().count() - usize::from(file.ends_with("mod.rs"));
            let found = upward_paths(layer, depth, &std::fs::read_to_string(&file).unwrap());
            assert_eq!(found, [""; 0], "{} reaches upwards", file.display());
        }
    }
}

#[test]
fn the_check_sees_each_way_up() {
    assert_eq!(upward_paths("jobs", 1, "use crate::app::App; use super::PAGE; crate::jobs::step()"), [""; 0]);
    for source in ["use crate::call::Call;", "use crate::{app, call};", "crate::router()", "use super::super::call;"] {
        assert_eq!(upward_paths("jobs", 1, source).len(), 1, "{source}");
    }
}
