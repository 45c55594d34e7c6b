//! docs/limits.md lists exactly the modules that may use `unsafe`.

use std::path::Path;

/// Adds the files at or below `path` that allow `unsafe`.
fn collect(path: &Path, found: &mut Vec<String>) {
    if path.is_dir() {
        path.read_dir().unwrap().for_each(|entry| collect(&entry.unwrap().path(), found));
    } else if std::fs::read_to_string(path).is_ok_and(|text| text.contains("allow(unsafe_code")) {
        found.push(path.to_str().unwrap().replace('\\', "/"));
    }
}

#[test]
fn every_module_with_unsafe_code_is_listed() {
    let page = include_str!("../../../../docs/limits.md");
    let (_, inventory) = page.split_once("## `unsafe`").unwrap();
    let listed = Vec::from_iter(inventory.split('`').filter(|code| code.contains("/src/")));
    let mut found = Vec::new();
    for package in Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().read_dir().unwrap() {
        collect(&package.unwrap().path().join("src"), &mut found);
    }
    for file in &found {
        assert!(listed.iter().any(|entry| file.contains(entry)), "{file} is not listed");
    }
    for entry in listed {
        assert!(found.iter().any(|file| file.contains(entry)), "{entry} has no `unsafe`");
    }
}
