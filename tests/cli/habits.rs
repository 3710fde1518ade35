//! The habits of gzip, xz and zstd.

use ranz::Options;

use crate::common::{blocks_of, noise, pack, text};
use crate::sandbox::Sandbox;
use crate::tools::can_trace;

#[test]
fn input_that_is_no_archive_passes_through_on_request() {
    for content in [&b""[..], b"x", b"\xd2RN", b"\x1f\x8b\x08\0", &noise(3 << 20, 1)] {
        let sandbox = Sandbox::with(content);
        sandbox.write("b", &pack(b"packed", 256));
        assert!(sandbox.ok("ranz -dcf a b a") == [content, b"packed", content].concat());
        assert_eq!(sandbox.ok("cat b | ranz -dcf"), b"packed");
        for script in [
            "cat a | ranz -df",
            "ranz -dc --pass-through a",
            "ranz -d --pass-through a -o c; cat c",
        ] {
            assert!(sandbox.ok(script) == content, "{script}");
        }
        for flags in ["-dc", "-tcf", "-df -o c", "-dcf --no-pass-through"] {
            assert_eq!(sandbox.fails(&format!("ranz {flags} a"), "a: "), b"");
        }
    }
    let archive = pack(b"packed", 256);
    Sandbox::with(&archive[..4]).fails("ranz -dcf a", "truncated");
    Sandbox::with(b"\xd2RNZ\x7f").fails("ranz -dcf a", "needs a newer ranz");
}

#[test]
fn options_that_make_no_difference_are_accepted() {
    let content = text(5000, 2);
    let (sandbox, expected) = (Sandbox::with(&content), ranz::compress(&content));
    for flags in [
        "-z -n --no-name --compress -N --name -a --silent -qq --to-stdout --std",
        "-dz",
        "-e --extreme --ext -6e -e6 -6eT0 -T2e -eT2k",
        "-T0q -6T2kf -S.T1x",
        "-t -l --compress",
        "--ultra --adapt --adapt=min=3,max=9 -C --no-check --no-content-size --no-dictID",
        "--single-thread --auto-threads=logical -B4096 -M100 --memory=2048MB --no-asyncio",
        "--stream-size=5000 --size-hint 5000 --no-progress --progress --sparse --adapt",
    ] {
        assert!(sandbox.ok(&format!("ranz -c {flags} a")) == expected, "{flags}");
    }
    assert!(sandbox.ok("ranz -9nc a | ranz -zd") == content);
    assert!(sandbox.ok("ranz -9c --fast=5 a") == sandbox.ok("ranz -c --fast a"));
    let at_level_1 = sandbox.ok("ranz -1c a");
    assert!(at_level_1 != expected && sandbox.ok("ranz -1ec a") == at_level_1);
    assert!(sandbox.ok("ranz -ce1 a") == at_level_1);
    assert_eq!(sandbox.ok("ranz -H"), sandbox.ok("ranz --help"));
    assert_eq!(sandbox.text("ranz -L"), "MIT OR Apache-2.0\n");
}

#[test]
fn an_abbreviation_outlives_the_coming_of_an_option_that_starts_alike() {
    let sandbox = Sandbox::new();
    sandbox.ok("echo 1 >a.gz; ranz --e a.gz; ranz --ex a.gz; ranz --exc a.gz");
    assert_eq!(sandbox.names(), ["a.gz"]);
}

#[test]
fn other_options_are_refused_with_advice() {
    let sandbox = Sandbox::with(b"content");
    for flags in
        ["-0", "-0e", "-e19", "-10", "-19", "-c12", "--ultra -22 --long", "-19T0", "-T0 -10"]
    {
        sandbox.fails(&format!("ranz {flags} a"), "the levels are -1 to -9");
    }
    for (flags, advice) in [
        ("--level 300", "from 1 to 9"),
        ("-D dictionary", "tar"),
        ("--train-cover=k=50", "tar"),
        ("--patch-from=old", "--rsyncable"),
        ("--format=gzip", "one format"),
        ("--zstd=wlog=23", "-1 to -9"),
        ("-b", "ranz-lab bench"),
        ("-b1 -e19", "ranz-lab bench"),
        ("-S ''", "not empty"),
        ("-S /x", "no slash"),
    ] {
        sandbox.fails(&format!("ranz {flags} a"), advice);
    }
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn any_suffix_can_be_chosen_and_the_usual_one_is_still_known() {
    for suffix in [".z", "_z", "-10", ".tar.rz"] {
        let sandbox = Sandbox::with(b"content");
        sandbox.ok(&format!("cp a b; ranz --rm b; ranz -r --rm -S {suffix} ."));
        assert_eq!(sandbox.names(), [&format!("a{suffix}"), "b.ranz"]);
        sandbox.fails(&format!("ranz -S{suffix} a*"), &format!("already ends in {suffix};"));
        sandbox.fails("ranz -d a*", "does not end in .ranz");
        assert_eq!(
            sandbox.ok(&format!("ranz -dr --rm --suffix {suffix} --suf {suffix} .; cat a b")),
            b"contentcontent"
        );
    }
}

#[test]
fn an_archive_may_be_named_without_its_suffix() {
    let sandbox = Sandbox::with(b"content");
    assert_eq!(sandbox.ok("ranz --rm a; ranz -dc a; ranz -d --rm a; cat *"), b"contentcontent");
}

#[test]
fn its_other_names_decompress() {
    let sandbox = Sandbox::with(b"content");
    sandbox.ok("ln -s $(command -v ranz) unranz; ln -s unranz ranzcat; ranz --rm a; echo plain >b");
    assert_eq!(
        sandbox.ok("./ranzcat a.ranz b; ./unranz < a.ranz; test ! -e a"),
        b"contentplain\ncontent"
    );
    assert_eq!(
        sandbox.ok("./unranz -t a.ranz; ./unranz a.ranz; ./ranzcat a.ranz -o c; cat a c"),
        b"contentcontent"
    );
    assert_eq!(sandbox.ok("./unranz -zc a"), sandbox.read("a.ranz"));
}

#[test]
fn the_environment_sets_the_default_level() {
    let content = text(20_000, 3).repeat(3);
    let sandbox = Sandbox::with(&content);
    let at = |level| ranz::compress_with(&content, &Options::new().level(level).unwrap()).unwrap();
    assert!(at(1) != at(6));
    assert!(sandbox.ok("RANZ_LEVEL=1 ranz -c a") == at(1));
    assert!(sandbox.ok("RANZ_LEVEL=1 ranz -6c a") == at(6));
    assert!(sandbox.ok("RANZ_LEVEL= ranz -c a") == at(6));
    let warnings = sandbox.text("RANZ_LEVEL=19 RANZ_THREADS=x ranz a 2>&1");
    assert!(warnings.contains("RANZ_LEVEL: ignored") && warnings.contains("RANZ_THREADS: ignored"));
    assert!(sandbox.read("a.ranz") == at(6));
}

#[test]
fn the_environment_sets_the_default_threads() {
    if !can_trace() {
        return;
    }
    let sandbox = Sandbox::with(&text(6 << 20, 4));
    for (variable, flags, threads) in
        [(1, "", 1), (3, "", 3), (1, "-T2", 2), (3, "--single-thread", 1)]
    {
        sandbox.ok(&format!("RANZ_THREADS={variable} traced ranz -1f {flags} a"));
        assert_eq!(sandbox.threads(), threads);
    }
}

#[test]
fn rsyncable_keeps_most_of_an_archive_after_an_insertion() {
    let content = text(2 << 20, 5);
    let sandbox = Sandbox::with(&content);
    let before = sandbox.ok("ranz -1c --block-size 64K --rsyncable a");
    assert!(before == ranz::compress_with(&content, &blocks_of(64 << 10).rsyncable(true)).unwrap());
    let after = sandbox.ok("(echo x; cat a) | ranz -1 --block-size 64K --rsyncable");
    let is_kept = |piece: &&[u8]| memchr::memmem::find(&after, &piece[..64]).is_some();
    assert!(before.chunks_exact(before.len() / 50).filter(is_kept).count() >= 45);
}

#[test]
fn inputs_can_be_listed_and_outputs_put_elsewhere() {
    let sandbox = Sandbox::with(b"content");
    sandbox.ok("mkdir -p d/e flat; chmod 700 d/e; echo 1 >'d/e/x y'; echo 2 >d/z.gz; : >empty");
    let files = |script: &str, folder: &str| {
        sandbox.text(&format!("{script}; find {folder} -type f | sort"))
    };
    let listed = "printf 'a\\n\\nd/e/x y\\n' | ranz --filelist - --output-dir-flat flat";
    assert_eq!(files(listed, "flat"), "flat/a.ranz\nflat/x y.ranz\n");
    let mirrored = "ranz -r --exclude-compressed --output-dir-mirror m d";
    assert_eq!(files(mirrored, "m"), "m/d/e/x y.ranz\n");
    assert_eq!(sandbox.mode("m/d/e"), 0o700);
    assert_eq!(files("ranz -dr m --output-dir-mirror back", "back"), "back/m/d/e/x y\n");
    assert_eq!(sandbox.ok("ranz --filelist empty"), b"");
    sandbox.fails("ranz --output-dir-mirror m d/../a", "cannot be mirrored");
}
