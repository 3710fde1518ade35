//! A call on a short input builds no large table.

use ranz::Options;

use crate::{kinds, with_peak};

#[test]
fn memory_is_in_proportion_to_a_short_input() {
    // The KiB of content, the level, and the KiB allowed to compress and to decompress.
    for (length, level, allowed) in [
        (1, 1, (64, 4)),
        (1, 6, (96, 8)),
        // A table for each context takes 256 KiB, of which only the rows in use are touched.
        (4, 6, (576, 16)),
        (64, 1, (320, 68)),
        (64, 3, (1344, 256)),
        (64, 6, (1344, 256)),
    ] {
        let options = Options::new().level(level).unwrap().threads(8);
        for (name, make, _) in kinds::FILES {
            let content = make(length << 10, 1);
            let (archive, packing) = with_peak(|| ranz::compress_with(&content, &options).unwrap());
            let (restored, unpacking) = with_peak(|| ranz::decompress(&archive).unwrap());
            let (packing, unpacking) = (packing >> 10, unpacking >> 10);
            assert!(restored == content && unpacking >= length as isize);
            assert!(
                packing <= allowed.0 && unpacking <= allowed.1,
                "{length} KiB of {name} at -{level} took {packing} and {unpacking} KiB"
            );
        }
    }
}
