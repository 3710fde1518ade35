//! From times to speeds and ratios. The names of serialised fields are kept for good.

use std::collections::BTreeMap;

use serde::Serialize;

use super::field::{Entrant, Field};
use super::race::Times;
use crate::name::Name;
use crate::stats::{median, quantile};

/// A setting counts as good as the smallest if it adds at most one byte in this many.
const SLACK: u64 = 100;

#[derive(Serialize)]
pub struct Report {
    pub cpu: Option<String>,
    pub versions: Versions,
    pub rounds: usize,
    pub call_bytes: Option<usize>,
    pub notes: Vec<String>,
    pub files: Vec<Results>,
    pub total: Results,
    pub median: Vec<MedianRow>,
}

impl Report {
    pub fn names(&self) -> Vec<&Name> {
        self.files.iter().flat_map(|results| &results.file).collect()
    }
}

#[derive(Serialize)]
pub struct Versions {
    pub ranz: &'static str,
    pub zstd: &'static str,
    pub htscodecs: Option<String>,
}

/// One file, or all together.
#[derive(Serialize)]
pub struct Results {
    pub file: Option<Name>,
    pub original_bytes: u64,
    pub rows: Vec<Row>,
}

#[derive(Serialize)]
pub struct Row {
    pub coder: String,
    pub level: Option<u8>,
    pub compressed_bytes: u64,
    pub ratio: f64,
    pub encode: Speed,
    pub decode: Speed,
    /// By peer. It is empty in a peer's own row.
    pub against: BTreeMap<String, Ratios>,
}

#[derive(Serialize)]
pub struct MedianRow {
    pub coder: String,
    pub encode_mb_per_s: f64,
    pub decode_mb_per_s: f64,
    pub against: BTreeMap<String, Ratios>,
}

/// ranz's figure over the peer's.
#[derive(Clone, Copy, Serialize)]
pub struct Ratios {
    pub encode: f64,
    pub decode: f64,
    pub size: f64,
}

#[derive(Serialize)]
pub struct Speed {
    pub mb_per_s: f64,
    /// Half the distance between the quartiles, against the median.
    pub spread_percent: f64,
    pub slowest_mb_per_s: f64,
    pub fastest_mb_per_s: f64,
    /// Nothing for a coder without kernels, or in a total of files that chose different ones.
    pub kernel: Option<&'static str>,
    pub seconds: Vec<f64>,
}

impl Speed {
    fn new(bytes: u64, seconds: Vec<f64>, kernel: Option<&'static str>) -> Self {
        let speeds: Vec<_> = seconds.iter().map(|seconds| bytes as f64 / 1e6 / seconds).collect();
        let at = |share| quantile(&speeds, share);
        Self {
            mb_per_s: at(0.5),
            spread_percent: 50.0 * (at(0.75) - at(0.25)) / at(0.5),
            slowest_mb_per_s: at(0.0),
            fastest_mb_per_s: at(1.0),
            kernel,
            seconds,
        }
    }

    /// Total bytes over total time, round by round.
    fn total(bytes: u64, parts: &[&Self]) -> Self {
        let in_round = |round: usize| parts.iter().map(|part| part.seconds[round]).sum();
        let kernel = parts[0].kernel.filter(|&k| parts.iter().all(|part| part.kernel == Some(k)));
        Self::new(bytes, (0..parts[0].seconds.len()).map(in_round).collect(), kernel)
    }
}

impl Row {
    fn new(entrant: &Entrant, bytes: u64, compressed_bytes: u64, speeds: [Speed; 2]) -> Self {
        let [encode, decode] = speeds;
        Self {
            coder: entrant.name.clone(),
            level: entrant.level,
            compressed_bytes,
            ratio: bytes as f64 / compressed_bytes as f64,
            encode,
            decode,
            against: BTreeMap::new(),
        }
    }

    pub fn is_peer(&self) -> bool {
        self.level.is_none()
    }

    fn over(&self, peer: &Self) -> Ratios {
        Ratios {
            encode: self.encode.mb_per_s / peer.encode.mb_per_s,
            decode: self.decode.mb_per_s / peer.decode.mb_per_s,
            size: self.compressed_bytes as f64 / peer.compressed_bytes as f64,
        }
    }
}

impl Results {
    fn new(file: Option<Name>, original_bytes: u64, mut rows: Vec<Row>) -> Self {
        let (peers, ours): (Vec<_>, Vec<_>) = rows.iter_mut().partition(|row| row.is_peer());
        for row in ours {
            row.against = peers.iter().map(|peer| (peer.coder.clone(), row.over(peer))).collect();
        }
        Self { file, original_bytes, rows }
    }

    /// `times` has an entry for each of the field's runners.
    pub fn of_file(file: Name, bytes: u64, field: &Field, times: &[Times]) -> Self {
        let rows = field.entrants.iter().map(|entrant| {
            let size = |at: usize| times[at].compressed_bytes;
            let least = entrant.runners.iter().map(|&at| size(at)).min().unwrap_or(0);
            let fastest = |direction: usize| {
                let fit = entrant.runners.iter().filter(|&&at| size(at) <= least + least / SLACK);
                let speeds = fit.map(|&at| {
                    let seconds = times[at].seconds[direction].clone();
                    (size(at), Speed::new(bytes, seconds, field.runners[at].kernel))
                });
                speeds
                    .max_by(|a, b| a.1.mb_per_s.total_cmp(&b.1.mb_per_s))
                    .expect("it has a runner")
            };
            let ((size, encode), (_, decode)) = (fastest(0), fastest(1));
            Row::new(entrant, bytes, size, [encode, decode])
        });
        Self::new(Some(file), bytes, rows.collect())
    }

    pub fn total(files: &[Self], field: &Field) -> Self {
        let bytes = files.iter().map(|file| file.original_bytes).sum();
        let rows = field.entrants.iter().enumerate().map(|(at, entrant)| {
            let rows = || files.iter().map(|file| &file.rows[at]);
            let (encode, decode): (Vec<_>, Vec<_>) = rows().map(|r| (&r.encode, &r.decode)).unzip();
            let speeds = [encode, decode].map(|parts| Speed::total(bytes, &parts));
            Row::new(entrant, bytes, rows().map(|row| row.compressed_bytes).sum(), speeds)
        });
        Self::new(None, bytes, rows.collect())
    }
}

/// Each figure's median over the files, of which there must be at least one.
pub fn medians(files: &[Results]) -> Vec<MedianRow> {
    let rows = files[0].rows.iter().enumerate().map(|(at, row)| {
        let over_files = |figure: &dyn Fn(&Row) -> f64| {
            median(&files.iter().map(|file| figure(&file.rows[at])).collect::<Vec<_>>())
        };
        let against = row.against.keys().map(|peer| {
            let ratios = Ratios {
                encode: over_files(&|row| row.against[peer].encode),
                decode: over_files(&|row| row.against[peer].decode),
                size: over_files(&|row| row.against[peer].size),
            };
            (peer.clone(), ratios)
        });
        MedianRow {
            coder: row.coder.clone(),
            encode_mb_per_s: over_files(&|row| row.encode.mb_per_s),
            decode_mb_per_s: over_files(&|row| row.decode.mb_per_s),
            against: against.collect(),
        }
    });
    rows.collect()
}
