//! Round-trips prose on a kernel for `estimate.py`. Given no kernel, it says how the prose is coded.

#[path = "../../corpus/kinds.rs"]
mod kinds;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [level, length, kernel @ ..] = &arguments[..] else {
        return Err("usage: driver LEVEL LENGTH [KERNEL]".into());
    };
    let options = ranz::Options::new().level(level.parse()?)?;
    let content = kinds::prose(length.parse()?, 1);
    if let Some(kernel) = kernel.first() {
        let options = options.kernel(kernel.parse()?);
        let archive = ranz::compress_with(&content, &options)?;
        assert!(ranz::decompress_with(&archive, &options)? == content);
    } else {
        for block in ranz::inspect(&ranz::compress_with(&content, &options)?, &options)? {
            let ranz::Layout { method, lanes, tables, .. } = block.layout;
            println!("{method}, {lanes} lanes, {} tables", tables.len());
        }
    }
    Ok(())
}
