//! The core's source, read as text: its layers, and its names.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// From the bottom up. A module may use only those of earlier layers.
const LAYERS: [&[&str]; 9] = [
    &["value"],
    &["failure"],
    &["numeric"],
    &["input"],
    &["evidence"],
    &["labels", "space"],
    &["plan"],
    &["study"],
    &["request"],
];

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Each file's path within the source folder, and its code without comments or tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.file_stem().is_some_and(|stem| stem == "tests") {
            continue;
        }
        if path.is_file() {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
            let within = path.strip_prefix(source_folder()).unwrap().to_owned();
            found.push((within, lines.collect::<Vec<_>>().join("\n")));
        } else {
            found.extend(sources(&path));
        }
    }
    found
}

fn first_word(text: &str) -> &str {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap()
}

/// The first name of each path that follows `prefix`, and of each in a list that follows it.
fn names_after<'a>(prefix: &str, code: &'a str) -> BTreeSet<&'a str> {
    let of_path = |path: &'a str| match path.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').map(str::trim).collect(),
        None => vec![path],
    };
    code.split(prefix).skip(1).flat_map(of_path).map(first_word).collect()
}

fn layer_of(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

/// The modules that a file of this `module` uses and may not.
fn upward_imports<'a>(module: &str, code: &'a str) -> Vec<&'a str> {
    let own = layer_of(module).unwrap_or_else(|| panic!("{module} is in no layer"));
    let is_upward = |used: &&str| *used != module && layer_of(used).map_or(true, |at| at >= own);
    names_after("crate::", code).into_iter().filter(is_upward).collect()
}

#[test]
fn an_upward_import_is_noticed_however_it_is_written() {
    assert_eq!(upward_imports("labels", "use crate::plan::Plan;"), ["plan"]);
    assert_eq!(upward_imports("labels", "use crate::{input, space};"), ["space"]);
    assert_eq!(upward_imports("input", "let z = crate::evidence::peak(x);"), ["evidence"]);
    assert!(upward_imports("plan", "use crate::{labels, plan::Plan};").is_empty());
}

#[test]
fn each_layer_uses_only_those_below_it() {
    assert!(source_folder().read_dir().unwrap().count() <= 12);
    for (path, code) in sources(&source_folder()).iter().filter(|file| !file.0.ends_with("lib.rs"))
    {
        let module = first_word(path.to_str().unwrap());
        let upward = upward_imports(module, code);
        assert!(upward.is_empty(), "{path:?} uses {upward:?}");
        // A path through `super` must not leave the layer either.
        let depth = path.iter().count() - usize::from(path.ends_with("mod.rs"));
        assert!(!code.contains(&"super::".repeat(depth)), "{path:?} leaves its layer");
    }
}

#[test]
fn no_two_types_have_one_name() {
    let mut homes = BTreeMap::new();
    for (path, code) in sources(&source_folder()) {
        let declared = ["struct ", "enum ", "trait ", "\ntype ", "pub type "];
        for name in declared.iter().flat_map(|keyword| names_after(keyword, &code)) {
            let home = homes.entry(name.to_owned()).or_insert(path.clone());
            assert!(name.is_empty() || *home == path, "{name} is in {home:?} and in {path:?}");
        }
    }
}
