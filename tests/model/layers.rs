//! The shape of the library's source, as `docs/design.md` gives it.

use std::path::{Path, PathBuf};

/// Each may use only those before it.
const LAYERS: [&str; 17] = [
    "error",
    "budget",
    "pool",
    "symbols",
    "arch",
    "histogram",
    "normalise",
    "rans",
    "entropy",
    "node",
    "survey",
    "plan",
    "model",
    "history",
    "frame",
    "options",
    "stream",
];

/// The code of each file of a layer, without its comments and its tests.
fn code(layer: &str) -> Vec<(PathBuf, String)> {
    fn walk(path: &Path, files: &mut Vec<(PathBuf, String)>) {
        if let Ok(entries) = path.read_dir() {
            entries.for_each(|entry| walk(&entry.unwrap().path(), files));
        } else if path.is_file() && !path.ends_with("tests.rs") {
            let text = std::fs::read_to_string(path).unwrap();
            let lines = text.lines().take_while(|&line| line != "mod tests {");
            let lines = lines.map(|line| line.split("//").next().unwrap());
            files.push((path.into(), lines.collect::<Vec<_>>().join("\n")));
        }
    }
    let (path, mut files) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer), Vec::new());
    walk(&path, &mut files);
    walk(&path.with_extension("rs"), &mut files);
    assert!(!files.is_empty(), "{layer}");
    files
}

#[test]
fn every_module_is_a_layer() {
    let lines =
        include_str!("../../src/lib.rs").lines().map(|line| line.trim_start_matches("pub "));
    let modules: Vec<_> =
        lines.filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    assert_eq!(modules.len(), LAYERS.len());
    assert!(modules.iter().all(|module| LAYERS.contains(module)), "{modules:?}");
}

#[test]
fn layers_depend_one_way() {
    for (place, layer) in LAYERS.iter().enumerate() {
        for (path, code) in code(layer) {
            for rest in code.split("crate::").skip(1) {
                let used = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                assert!(LAYERS[..=place].contains(&used), "{} uses crate::{used}", path.display());
            }
        }
    }
}

#[test]
fn only_arch_names_an_instruction_set_or_is_unsafe() {
    for (path, code) in LAYERS.into_iter().filter(|&layer| layer != "arch").flat_map(code) {
        for word in ["target_arch", "target_feature", "std::arch", "avx", "sse2", "neon", "unsafe"]
        {
            assert!(!code.to_lowercase().contains(word), "{} has {word}", path.display());
        }
    }
}
