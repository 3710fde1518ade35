//! The histogram, each kernel's loops, and whole frames beside zstd.
//!
//! `RANZ_BENCH_FILES` names a file or a folder of them; the default is `corpus/files`. Each
//! iteration goes through them all, so a speed is total bytes over total time.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs, io};

use criterion::measurement::WallTime;
use criterion::{
    BenchmarkGroup, BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group,
    criterion_main,
};
use ranz::normalise::normalise;
use ranz::rans::{Decoder, Encoder, Lanes, TOTAL, Table};
use ranz::{Compressor, Decompressor, Kernel, Options, histogram};

const BLOCK_SIZE: usize = 1 << 20;

fn read_all(path: &Path, files: &mut Vec<Vec<u8>>) -> io::Result<()> {
    if !path.is_dir() {
        files.push(fs::read(path)?);
        return Ok(());
    }
    let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    paths.iter().try_for_each(|path| read_all(path, files))
}

fn group<'a>(
    criterion: &'a mut Criterion,
    name: &str,
    bytes: usize,
) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::BytesDecimal(bytes as u64)).sampling_mode(SamplingMode::Flat);
    group
}

fn histograms(criterion: &mut Criterion, blocks: &[&[u8]]) {
    let mut group = group(criterion, "histogram", blocks.iter().map(|block| block.len()).sum());
    for kernel in Kernel::available() {
        group.bench_function(kernel.name(), |bencher| {
            bencher.iter(|| {
                for block in blocks {
                    black_box(histogram::count(block, kernel));
                }
            });
        });
    }
}

/// The rANS layer with its frequencies ready. Its encoder also checks that each symbol has one.
fn kernels(criterion: &mut Criterion, blocks: &[&[u8]]) {
    let lanes = Lanes::at_most(usize::MAX);
    // A block of one symbol has no table.
    let table = |block| Table::new(&normalise(&histogram::count(block, Kernel::best()), TOTAL)?);
    let segments: Vec<_> =
        blocks.iter().filter_map(|&block| Some((table(block).ok()?, block))).collect();
    let mut group = group(criterion, "rans", segments.iter().map(|(_, block)| block.len()).sum());
    let (mut encoder, mut decoded) = (Encoder::default(), vec![0; BLOCK_SIZE]);
    for kernel in Kernel::available() {
        group.bench_function(BenchmarkId::new("encode", kernel), |bencher| {
            bencher.iter(|| {
                for (table, block) in &segments {
                    black_box(encoder.encode(kernel, lanes, &[(table, block)]).unwrap());
                }
            });
        });
        let encode = |(table, block): &(Table, &[u8])| {
            encoder.encode(kernel, lanes, &[(table, block)]).unwrap().to_vec()
        };
        let streams: Vec<_> = segments.iter().map(encode).collect();
        group.bench_function(BenchmarkId::new("decode", kernel), |bencher| {
            bencher.iter(|| {
                for ((table, block), stream) in segments.iter().zip(&streams) {
                    let mut decoder = Decoder::new(kernel, lanes, stream).unwrap();
                    decoder.decode(table, black_box(&mut decoded[..block.len()])).unwrap();
                    decoder.finish().unwrap();
                }
            });
        });
    }
}

/// Times one coder both ways, with its buffers reused, and checks the round trip first.
fn both_ways(
    group: &mut BenchmarkGroup<WallTime>,
    name: &str,
    files: &[Vec<u8>],
    mut encode: impl FnMut(&[u8], &mut Vec<u8>),
    mut decode: impl FnMut(&[u8], &mut [u8]) -> usize,
) {
    // Prepared inside the closures, so that a coder that is filtered out costs nothing.
    let mut archives = vec![Vec::new(); files.len()];
    group.bench_function(BenchmarkId::new("encode", name), |bencher| {
        bencher.iter(|| files.iter().zip(&mut archives).for_each(|(file, to)| encode(file, to)));
    });
    let mut content = vec![0; files.iter().map(Vec::len).max().unwrap_or(0)];
    let mut is_checked = false;
    group.bench_function(BenchmarkId::new("decode", name), |bencher| {
        if !std::mem::replace(&mut is_checked, true) {
            for (file, archive) in files.iter().zip(&mut archives) {
                encode(file, archive);
                let size = decode(archive, &mut content);
                assert!(content[..size] == *file, "{name}: the round trip changed the content");
            }
        }
        bencher.iter(|| archives.iter().map(|from| decode(from, &mut content)).sum::<usize>());
    });
}

fn frames(criterion: &mut Criterion, files: &[Vec<u8>]) {
    let mut group = group(criterion, "frame", files.iter().map(Vec::len).sum());
    let at_level_1 = Kernel::available().into_iter().map(|kernel| (1, kernel));
    for (level, kernel) in at_level_1.chain([2, 3, 4, 6].map(|level| (level, Kernel::best()))) {
        let options = Options::new().level(level).unwrap().kernel(kernel);
        let (mut encoder, mut decoder) = (Compressor::new(&options), Decompressor::new(&options));
        both_ways(
            &mut group,
            &format!("ranz-{level}-{kernel}"),
            files,
            |content, archive| encoder.compress(content, archive).unwrap(),
            |archive, content| decoder.decompress_to_slice(archive, content).unwrap(),
        );
    }
    for level in [1, 3] {
        let mut encoder = zstd::bulk::Compressor::new(level).unwrap();
        let mut decoder = zstd::bulk::Decompressor::new().unwrap();
        both_ways(
            &mut group,
            &format!("zstd-{level}"),
            files,
            |content, archive| {
                archive.clear();
                archive.reserve(zstd::zstd_safe::compress_bound(content.len()));
                encoder.compress_to_buffer(content, archive).unwrap();
            },
            |archive, content| decoder.decompress_to_buffer(archive, content).unwrap(),
        );
    }
}

fn coder(criterion: &mut Criterion) {
    let own = || Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/files");
    let path = env::var_os("RANZ_BENCH_FILES").map_or_else(own, PathBuf::from);
    let mut files = Vec::new();
    read_all(&path, &mut files).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let blocks: Vec<_> = files.iter().flat_map(|file| file.chunks(BLOCK_SIZE)).collect();
    assert!(!blocks.is_empty(), "{}: there is nothing to time", path.display());
    histograms(criterion, &blocks);
    kernels(criterion, &blocks);
    frames(criterion, &files);
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2));
    targets = coder
}
criterion_main!(benches);
