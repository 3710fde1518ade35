//! What a level finds in some content, in the words of `inspect`.

use ranz::{Kernel, Layout, Options};

pub fn size(content: &[u8], level: u8) -> usize {
    ranz::compress_with(content, &Options::new().level(level).unwrap()).unwrap().len()
}

/// The archive's size, and what `inspect` says of its nodes. Every kernel writes it and reads it.
pub fn found(content: &[u8]) -> (usize, String) {
    fn words(node: &Layout) -> String {
        let below: String = node.children.iter().map(words).collect();
        format!("{} {}: {}\n{below}", node.label, node.method, node.parameters)
    }
    let archive = ranz::compress(content);
    for options in Kernel::available().into_iter().map(|kernel| Options::new().kernel(kernel)) {
        assert!(ranz::compress_with(content, &options).unwrap() == archive);
        assert!(ranz::decompress_with(&archive, &options).unwrap() == content);
    }
    let blocks = ranz::inspect(&archive, &Options::new()).unwrap();
    (archive.len(), blocks.iter().map(|block| words(&block.layout)).collect())
}

pub fn assert_finds(content: &[u8], expected: &[&str]) -> usize {
    let (size, words) = found(content);
    expected.iter().for_each(|phrase| assert!(words.contains(phrase), "no {phrase:?} in\n{words}"));
    size
}

pub fn assert_close(size: usize, best: usize) {
    assert!(size <= best + best / 32, "{size} against {best}");
}
