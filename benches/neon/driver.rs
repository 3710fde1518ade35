//! Round-trips prose for `estimate.py`, given a kernel, a level and a length.

#[allow(dead_code)]
#[path = "../../corpus/kinds.rs"]
mod kinds;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [kernel, level, length] = &arguments[..] else {
        return Err("usage: driver KERNEL LEVEL LENGTH".into());
    };
    let options = ranz::Options::new().kernel(kernel.parse()?).level(level.parse()?)?;
    let content = kinds::prose(length.parse()?, 1);
    let archive = ranz::compress_with(&content, &options)?;
    assert!(ranz::decompress_with(&archive, &options)? == content);
    Ok(())
}
