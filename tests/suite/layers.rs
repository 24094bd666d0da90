//! Imports between the top-level modules of each crate run one way, and in the core as the manual says.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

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

/// For each top-level module of the crate in `folder`, the others that it names.
fn imports(folder: &str) -> BTreeMap<String, BTreeSet<String>> {
    let paths =
        fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let modules = BTreeMap::from_iter(
        paths.map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), code(&path))),
    );
    let names = |rest: &str| {
        let group = rest.strip_prefix('{').map(|group| group.split('}').next().unwrap().split(','));
        let first_word = |path: &str| {
            String::from_iter(path.trim().chars().take_while(|&c| c == '_' || c.is_alphanumeric()))
        };
        group.map_or(vec![first_word(rest)], |paths| paths.map(first_word).collect())
    };
    let others = |name: &String, code: &String| {
        let used = code.split("crate::").skip(1).flat_map(names);
        used.filter(|used| used != name && modules.contains_key(used)).collect()
    };
    modules
        .iter()
        .filter(|(name, _)| *name != "lib")
        .map(|(name, code)| (name.clone(), others(name, code)))
        .collect()
}

#[test]
fn no_module_imports_one_that_imports_it() {
    for folder in
        ["src", "mpdata-core/src", "mpdata-ir/src", "mpdata-lang/src", "mpdata-macros/src"]
    {
        let mut imports = imports(folder);
        assert!(imports.values().any(|used| !used.is_empty()));
        // Take away the modules that import none of the rest, until only cycles are left.
        while let Some(lowest) =
            imports.iter().find(|(_, used)| used.iter().all(|name| !imports.contains_key(name)))
        {
            imports.remove(&lowest.0.clone());
        }
        assert!(imports.is_empty(), "{folder} has a cycle among {imports:?}");
    }
}

#[test]
fn the_core_keeps_to_the_layers_of_the_manual() {
    let manual = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let rows = manual.lines().skip_while(|line| !line.starts_with("| layer |")).skip(2);
    // For each module, the depth of its layer, and whether it may import the others in that.
    let mut layers = BTreeMap::new();
    for (depth, row) in rows.take_while(|line| line.starts_with('|')).enumerate() {
        let modules = row.split('|').nth(2).unwrap().split('`').skip(1).step_by(2);
        layers
            .extend(modules.map(|module| (module, (depth, !row.contains("none imports another")))));
    }
    let imports = imports("mpdata-core/src");
    assert_eq!(Vec::from_iter(imports.keys()), Vec::from_iter(layers.keys()));
    assert!(layers.values().any(|(_, are_peers)| !are_peers));
    for (module, used) in &imports {
        let (depth, are_peers) = layers[module.as_str()];
        for other in used {
            let below = layers[other.as_str()].0;
            assert!(below > depth || below == depth && are_peers, "`{module}` imports `{other}`");
        }
    }
}
