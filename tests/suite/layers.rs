//! Imports between the top-level modules of each crate run one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The code of a module, without comments.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    text.lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .map(|line| format!("{line}\n"))
        .collect()
}

#[test]
fn no_module_imports_one_that_imports_it() {
    for folder in ["src", "mpdata-core/src", "mpdata-macros/src"] {
        let mut imports: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap() {
            let path = entry.unwrap().path();
            let (name, code) =
                (path.file_stem().unwrap().to_str().unwrap().to_owned(), code(&path));
            let first_word = |rest: &str| {
                rest.chars().take_while(|&c| c == '_' || c.is_alphanumeric()).collect()
            };
            let used = code
                .split("crate::")
                .skip(1)
                .map(first_word)
                .filter(|used| *used != name)
                .collect();
            imports.insert(name, used);
        }
        assert!(imports.len() > 5);
        // Take away the modules that import none of the rest, until only cycles are left.
        while let Some(lowest) =
            imports.iter().find(|(_, used)| used.iter().all(|name| !imports.contains_key(name)))
        {
            imports.remove(&lowest.0.clone());
        }
        assert!(imports.is_empty(), "{folder} has a cycle among {imports:?}");
    }
}
