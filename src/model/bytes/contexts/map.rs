//! Which cluster each context belongs to.

use crate::entropy::bits::{BitReader, BitWriter, ensure};
use crate::entropy::{read_set, write_set};
use crate::error::Result;
use crate::symbols::ByteSet;

/// Clusters are numbered in order of their lowest context.
pub(super) struct Map {
    pub present: ByteSet,
    /// A context that is not present belongs to cluster 0.
    pub cluster_of: [u8; 256],
    pub clusters: usize,
}

impl Map {
    /// About how many bits [`Self::write`] takes.
    pub fn bits(&self) -> u64 {
        self.present.len() as u64 * u64::from(2 + number_bits(self.clusters) / 2)
    }

    pub fn write(&self, header: &mut BitWriter) {
        write_set(self.present, 256, header);
        let mut known = 0;
        for context in self.present.iter().map(usize::from) {
            let cluster = usize::from(self.cluster_of[context]);
            header.put_flag(cluster == known);
            if cluster == known {
                known += 1;
            } else {
                header.put(cluster as u32, number_bits(known));
            }
        }
    }

    pub fn read(header: &mut BitReader) -> Result<Self> {
        let (present, mut cluster_of, mut known) = (read_set(header, 256)?, [0; 256], 0);
        for context in present.iter().map(usize::from) {
            let is_new = header.get_flag();
            let cluster = if is_new { known } else { header.get(number_bits(known)) as usize };
            known += usize::from(is_new);
            ensure(cluster < known, "a context names a cluster that does not exist")?;
            cluster_of[context] = cluster as u8;
        }
        ensure(known > 0, "there are no contexts")?;
        Ok(Self { present, cluster_of, clusters: known })
    }
}

/// The bits that tell `count` things apart.
pub(super) fn number_bits(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}
