//! Files in and out, options and messages.

use ranz::{Kernel, Normaliser, Options};

use crate::common::{blocks_of, pack, text};
use crate::kinds;
use crate::sandbox::Sandbox;

#[test]
fn a_file_round_trips_and_is_kept() {
    for content in [vec![], vec![1], text(300_000, 1)] {
        let sandbox = Sandbox::with(&content);
        sandbox.ok("ranz a; ranz -t a.ranz");
        assert_eq!(sandbox.names(), ["a", "a.ranz"]);
        assert!(sandbox.read("a.ranz") == ranz::compress(&content));
        sandbox.ok("rm a; ranz -d a.ranz");
        assert_eq!(sandbox.names(), ["a", "a.ranz"]);
        assert!(sandbox.read("a") == content);
    }
}

#[test]
fn every_way_in_and_out_gives_the_librarys_bytes() {
    for len in [(1 << 20) - 1, 1 << 20, (1 << 20) + 1, 3 << 20] {
        let content = text(len, 2);
        let (sandbox, expected) = (Sandbox::with(&content), pack(&content, 1 << 20));
        sandbox.write("b", &expected);
        for (flags, name, result) in [("-1 --block-size 1M", "a", &expected), ("-d", "b", &content)]
        {
            for script in [
                "ranz $F -T1 -c $N",
                "ranz $F -T3 --stdout $N",
                "ranz $F < $N",
                "cat $N | ranz $F -",
                "ranz $F -c <(cat $N)",
                "ranz $F $N -o -",
                "ranz $F $N -fo out; cat out",
            ] {
                let script = script.replace("$F", flags).replace("$N", name);
                assert!(sandbox.ok(&script) == *result, "{script}");
            }
        }
    }
}

#[test]
fn standard_input_is_read_from_where_it_stands() {
    let content = text(3 << 20, 3);
    let archive = Sandbox::with(&content).ok("(dd bs=7 count=1 &>/dev/null; ranz -1) < a");
    assert!(ranz::decompress(&archive).unwrap() == content[7..]);
}

#[test]
fn options_reach_the_coder() {
    let content = kinds::FILES[0].1(60_000, 4);
    let sandbox = Sandbox::with(&content);
    let check = |flags: &str, options: Options| {
        let expected = ranz::compress_with(&content, &options).unwrap();
        assert!(sandbox.ok(&format!("ranz -c {flags} a")) == expected, "{flags}");
        expected
    };
    // An option that was ignored would pass, unless it makes a difference to this content.
    let level = |level| Options::new().level(level).unwrap();
    let levels: Vec<_> = Options::LEVELS.map(|n| check(&format!("-{n}"), level(n))).collect();
    assert!(levels[0] != levels[5] && levels[5] != levels[8] && levels[8] != levels[0]);
    check("--best --fast", level(2));
    assert!(check("--models Entropy", level(6).models(ranz::Models::ENTROPY)) != levels[5]);
    check("-1 -9 -1", level(1));
    check("-1 --level 9 -T16", level(9));
    assert!(check("-1 --block-size 4KiB", blocks_of(4096)) != levels[0]);
    let with = |&normaliser: &Normaliser| {
        check(&format!("-1 --normaliser {}", normaliser.name()), level(1).normaliser(normaliser))
    };
    assert!(Normaliser::ALL.iter().map(with).filter(|archive| *archive != levels[0]).count() > 0);
    for name in Kernel::NAMES {
        match name.parse::<Kernel>() {
            Ok(_) => check(&format!("-1 --kernel {name}"), level(1)),
            Err(_) => sandbox.fails(&format!("ranz -c --kernel {name} a"), "this CPU lacks"),
        };
    }
}

#[test]
fn bad_arguments_get_one_line() {
    let sandbox = Sandbox::with(b"content");
    for (flags, expected) in [
        ("--blok-size 1M", "--block-size"),
        ("--block-size 17M", "from 256 to 16777216"),
        ("--block-size big", "not a size"),
        ("--level 0", "from 1 to 9"),
        ("--kernel sse", "portable, avx2, avx512, neon"),
        ("--normaliser best", "optimal"),
        ("--range 5", "START:LENGTH"),
        ("-T many", "--threads"),
        ("-c -o b", "cannot be used with"),
        ("-o b a", "-o takes one input"),
    ] {
        sandbox.fails(&format!("ranz {flags} a"), expected);
    }
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn nothing_is_overwritten_without_force() {
    let sandbox = Sandbox::with(b"new");
    sandbox.write("a.ranz", b"old");
    sandbox.fails("ranz a", "a.ranz: already exists");
    sandbox.fails("ln -s a.ranz link; ranz a -o link", "link: already exists");
    sandbox.fails("cp a b; ln -s nowhere b.ranz; ranz b", "b.ranz: already exists");
    assert_eq!(sandbox.read("a.ranz"), b"old");
    sandbox.ok("ranz -f a");
    assert_eq!(sandbox.unpack("a.ranz"), b"new");
    sandbox.fails("ranz -d a.ranz", "a: already exists");
}

#[test]
fn suffixes_are_checked() {
    let sandbox = Sandbox::with(&ranz::compress(b"content"));
    sandbox.fails("ranz -d a", "a: does not end in .ranz");
    sandbox.fails("mv a a.ranz; ranz a.ranz", "already ends in .ranz");
    assert_eq!(sandbox.ok("ranz -f a.ranz; ranz -dc a.ranz.ranz | ranz -d"), b"content");
}

#[test]
fn one_bad_name_does_not_stop_the_rest() {
    let sandbox = Sandbox::with(b"first");
    sandbox.write("b", b"second");
    sandbox.fails("ranz a missing b", "missing: No such file or directory");
    assert_eq!(sandbox.ok("cat a.ranz b.ranz | ranz -d"), b"firstsecond");
    assert_eq!(sandbox.ok("ranz -c a b | ranz -d"), b"firstsecond");
}

#[test]
fn folders_need_recursion_which_passes_over_links_and_fifos() {
    let sandbox = Sandbox::with(b"outside");
    sandbox.ok("mkdir -p d/e; echo 1 >d/x; echo 2 >d/e/y; ln -s ../a d/link; mkfifo d/fifo");
    sandbox.fails("ranz d", "d: is a folder; use -r");
    let files = "find d -type f | sort | xargs";
    assert_eq!(
        sandbox.text(&format!("ranz -r --rm d; ranz -r d; {files}")),
        "d/e/y.ranz d/x.ranz\n"
    );
    assert_eq!(sandbox.text(&format!("ranz -rd --rm d; {files}; cat d/x")), "d/e/y d/x\n1\n");
}

#[test]
fn tar_can_use_it() {
    let sandbox = Sandbox::with(&text(100_000, 5));
    sandbox.ok("tar -I ranz -cf t.ranz a; mkdir x; tar -I ranz -xf t.ranz -C x 2>&1; cmp a x/a");
    assert_eq!(sandbox.ok("ranz -dc t.ranz | tar -tf -"), b"a\n");
}

#[test]
fn list_gives_the_sizes_of_files_and_pipes() {
    let archive = [pack(&text(1000, 6), 256), pack(b"tail", 256)].concat();
    let sandbox = Sandbox::with(&archive);
    let table = sandbox.text("cat a | ranz -l a -");
    let rows: Vec<Vec<_>> = table.lines().map(|row| row.split_whitespace().collect()).collect();
    let (size, ratio) = (archive.len(), format!("{:.3}", 1004.0 / archive.len() as f64));
    assert_eq!(rows[1], [&size.to_string(), "1004", &ratio, "2", "5", "a"]);
    assert_eq!(rows[2][..5], rows[1][..5]);
    assert_eq!(rows[3], [&(2 * size).to_string(), "2008", &ratio, "4", "10", "(total)"]);
}

#[test]
fn verbose_reports_even_in_a_script() {
    let line = Sandbox::with(&text(2048, 7)).text("ranz -v a 2>&1");
    assert!(line.starts_with("a: 2.00 KiB -> ") && line.ends_with(" MB/s\n"), "{line}");
}

#[test]
fn help_completions_and_manual_cover_every_long_flag() {
    let sandbox = Sandbox::new();
    let help = sandbox.text("ranz --help");
    assert!(help.contains("Examples:") && help.lines().all(|line| line.len() <= 100));
    let completions = sandbox.text("ranz --completions bash | tee c; bash -n c");
    let manual = sandbox.text("ranz --manual").replace("\\-", "-");
    let guide = include_str!("../../docs/command.md");
    let words = help.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
    let flags: Vec<_> = words.filter(|word| word.starts_with("--")).collect();
    assert!(flags.len() > 20);
    for flag in flags {
        assert!([&completions, &manual, guide].iter().all(|text| text.contains(flag)), "{flag}");
    }
}
