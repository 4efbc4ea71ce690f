//! Imports inside each large crate run one way, and nothing of ours uses what is kept only for old programs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::support::{entries, project_file, sources};

const MOST_ENTRIES: usize = 14;

/// Each crate's layers, from the top down. The modules of one layer may use each other.
const CRATES: [(&str, &[&[&str]]); 3] = [
    ("functions/src", &[&["hosts"], &["registry"], &["actions"], &["call"], &["jobs"], &["scenes"], &["app"]]),
    (
        "shared/store/src",
        &[
            &["compat"],
            &["search"],
            &["work"],
            &["queries"],
            &["documents"],
            &["indexing"],
            &["firestore"],
            &["random"],
        ],
    ),
    (
        "shared/policy/src",
        &[
            &["compat"],
            &["visibility"],
            &["safety"],
            &["transfers"],
            &["social"],
            // An account holds its session, its subscriptions and what it owns, and each of those changes an account.
            &["accounts", "billing", "groups", "rides", "effects"],
            &["messages"],
            &["limits"],
            &["values"],
        ],
    ),
];

/// Without comments, and without the lines that keep a released path alive by re-exporting from `compat`.
fn code(file: &Path) -> String {
    let source = std::fs::read_to_string(file).unwrap();
    let is_code = |line: &&str| !line.trim_start().starts_with("//") && !line.starts_with("pub use crate::compat::");
    source.lines().filter(is_code).collect::<Vec<_>>().join("\n")
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

/// The first name of each path that follows `root`, in braces or not. A glob counts as the name `*`.
fn names_after<'a>(root: &str, source: &'a str) -> Vec<&'a str> {
    let first_name = |path: &'a str| if path.starts_with('*') { Some("*") } else { words(path).next() };
    let paths = source.split(root).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split_once(';').unwrap().0.split(',').map(str::trim).collect(),
        None => vec![rest],
    });
    paths.filter_map(first_name).collect()
}

/// For each name that a crate's root re-exports, the module that it comes from.
fn re_exports(lib: &str) -> HashMap<&str, &str> {
    let statements = lib.split("pub use ").skip(1).map(|rest| rest.split_once(';').unwrap().0);
    let mut homes = HashMap::new();
    for statement in statements.map(|statement| statement.trim_start_matches("self::")) {
        let module = words(statement).next().unwrap();
        homes.extend(words(statement.rsplit("::").next().unwrap()).map(|name| (name, module)));
    }
    homes
}

/// The names by which a file, `depth` modules below the crate's root, reaches anything but the `allowed` modules.
fn upward_names<'a>(source: &'a str, depth: usize, allowed: &[&str], homes: &HashMap<&str, &str>) -> Vec<&'a str> {
    let names = [names_after("crate::", source), names_after(&"super::".repeat(depth), source)].concat();
    names.into_iter().filter(|name| !allowed.contains(homes.get(name).unwrap_or(name))).collect()
}

fn module_name(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

#[test]
fn each_crate_holds_its_layers_and_nothing_else() {
    for (folder, layers) in CRATES {
        let entries = entries(&project_file(folder));
        assert!(entries.len() <= MOST_ENTRIES, "{folder} has {} entries", entries.len());
        let mut found: Vec<_> = entries.iter().map(|path| module_name(path)).collect();
        found.retain(|name| !["lib", "main"].contains(name));
        let mut expected = layers.concat();
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "in {folder}");
    }
}

#[test]
fn each_layer_uses_only_those_below_it() {
    for (folder, layers) in CRATES {
        let root = project_file(folder);
        let lib = code(&root.join("lib.rs"));
        let homes = re_exports(&lib);
        for entry in entries(&root) {
            let Some(level) = layers.iter().position(|layer| layer.contains(&module_name(&entry))) else { continue };
            for file in sources(&entry) {
                let depth = file.strip_prefix(&root).unwrap().iter().count() - usize::from(file.ends_with("mod.rs"));
                let source = code(&file);
                // A test module is one level deeper than its file.
                let (product, tests) = source.split_once("#[cfg(test)]").unwrap_or((&source, ""));
                for (part, depth) in [(product, depth), (tests, depth + 1)] {
                    let found = upward_names(part, depth, &layers[level..].concat(), &homes);
                    assert_eq!(found, [""; 0], "{} reaches upwards", file.display());
                }
            }
        }
    }
}

#[test]
fn the_check_sees_each_way_up() {
    let homes = re_exports("pub use self::app::{App, log};\npub use hosts::http::router;");
    let upward = |source| upward_names(source, 2, &["jobs", "app"], &homes);
    assert_eq!(upward("use crate::app::App; use super::PAGE; use crate::{App, log}; crate::jobs::step()"), [""; 0]);
    assert_eq!(upward("use crate::call::Call;"), ["call"]);
    assert_eq!(upward("use crate::{app, call};"), ["call"]);
    assert_eq!(upward("crate::router()"), ["router"]);
    assert_eq!(upward("use super::super::call;"), ["call"]);
    assert_eq!(upward("use crate::*;"), ["*"]);
}

/// The compiler warns of a deprecated function or type, but not of an old module path or of a type's old name.
#[test]
fn our_own_code_uses_no_old_path_or_name() {
    let is_compat = |file: &PathBuf| file.iter().any(|part| part == "compat" || part == "compat.rs");
    let files =
        ["shared", "functions", "sandbox", "tests/rust"].iter().flat_map(|folder| sources(&project_file(folder)));
    let ours: Vec<_> =
        files.filter(|file| file.extension().is_some_and(|end| end == "rs") && !is_compat(file)).collect();
    for (root, compat) in
        [("octane_policy::", "shared/policy/src/compat.rs"), ("octane_store::", "shared/store/src/compat/mod.rs")]
    {
        let compat = code(&project_file(compat));
        let (old_modules, old_names) = (names_after("\npub mod ", &compat), names_after(" as ", &compat));
        assert!(!old_modules.is_empty() && !old_names.is_empty());
        for file in ours.iter().filter(|file| !file.ends_with("layers.rs")) {
            let source = code(file);
            let paths = names_after(root, &source).into_iter().filter(|name| old_modules.contains(name));
            let found: Vec<_> = paths.chain(words(&source).filter(|word| old_names.contains(word))).collect();
            assert_eq!(found, [""; 0], "{} uses compat", file.display());
        }
    }
}
