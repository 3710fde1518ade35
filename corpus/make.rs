//! Writes `corpus/files` afresh: `cargo run --example make-corpus`.

mod kinds;

fn main() -> std::io::Result<()> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/files");
    kinds::FILES
        .iter()
        .try_for_each(|&(name, make, length)| std::fs::write(folder.join(name), make(length, 1)))
}
