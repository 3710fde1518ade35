#!/usr/bin/env python3
"""Estimates the cycles that the rANS loops take on ARM cores, with no ARM machine.

Usage: benches/neon/estimate.py

It runs `driver.rs` under qemu and records each instruction of the kernels' rANS code. Their number
is exact. llvm-mca gives the cycles for a stretch from the middle, as if every load hit the cache
and every branch was predicted.

It needs Rust's aarch64-unknown-linux-gnu target, gcc-aarch64-linux-gnu, qemu-user, and an llvm-mca
of version 17 or later, which $LLVM_MCA may name.
"""

import json
import os
import re
import subprocess
import tempfile
from array import array
from collections.abc import Sequence
from pathlib import Path

HERE = Path(__file__).resolve().parent
TARGET = "aarch64-unknown-linux-gnu"
CPUS = ["neoverse-n1", "neoverse-v2"]
# The fewest bytes of prose for which level 1 takes 256 lanes, and level 3 takes 64.
LENGTH = 440_000
# Instructions for dozens of rows.
STRETCH = 60_000


def run(*command: str | Path, text: str | None = None) -> str:
    done = subprocess.run(
        command, cwd=HERE, input=text, capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{done.stderr}")
    return done.stdout


def build(folder: Path) -> Path:
    """The path of the driver."""
    flags = ["--release", "--lib", "--no-default-features", "--message-format=json"]
    messages = run("cargo", "build", "--target", TARGET, *flags).splitlines()
    files = [name for line in messages for name in json.loads(line).get("filenames", [])]
    library = Path(next(name for name in files if name.endswith("libranz.rlib")))
    flags = ["-O", "--edition=2024", "-Clinker=aarch64-linux-gnu-gcc", "-Crelocation-model=static"]
    flags += ["--extern", f"ranz={library}", "-L", str(library.parent / "deps")]
    run("rustc", "--target", TARGET, *flags, "-o", folder / "driver", HERE / "driver.rs")
    return folder / "driver"


def disassemble(binary: Path, wanted: str) -> dict[int, str]:
    """The instructions of the functions whose names match, by address."""
    code, is_wanted = {}, False
    for line in run("aarch64-linux-gnu-objdump", "-dC", "--no-show-raw-insn", binary).splitlines():
        if name := re.fullmatch(r"[0-9a-f]+ <(.*)>:", line):
            is_wanted = bool(re.search(wanted, name[1]))
        elif is_wanted and (parts := re.match(r" +([0-9a-f]+):\t(.*)", line)):
            # llvm-mca follows no branch, and takes a call for 100 cycles.
            text = re.sub(r"[0-9a-f]+ <.*", ".", parts[2].split("//")[0])
            code[int(parts[1], 16)] = re.sub(r"^blr?\t.*", "b .", text)
    return code


def trace(binary: Path, arguments: list[str], code: dict[int, str]) -> Sequence[int]:
    """The address of each instruction of `code` that runs, in order."""
    starts = sorted(address for address in code if address - 4 not in code)
    ends = sorted(address for address in code if address + 4 not in code)
    ranges = ",".join(f"{start:#x}..{end:#x}" for start, end in zip(starts, ends))
    singly = (
        "-one-insn-per-tb" if "-one-insn-per-tb" in run("qemu-aarch64", "-h") else "-singlestep"
    )
    flags = ["-L", "/usr/aarch64-linux-gnu", singly, "-d", "exec,nochain", "-dfilter", ranges]
    with subprocess.Popen(
        ["qemu-aarch64", *flags, binary, *arguments], stderr=subprocess.PIPE
    ) as qemu:
        assert qemu.stderr
        addresses = array("Q", (int(line.split(b"/", 2)[1], 16) for line in qemu.stderr))
    assert qemu.returncode == 0 and len(addresses) > STRETCH
    return addresses


def cycles(addresses: Sequence[int], code: dict[int, str], cpu: str) -> float:
    """The cycles of a whole trace, at the pace of its middle."""
    stretch = addresses[(len(addresses) - STRETCH) // 2 :][:STRETCH]
    flags = [
        "-mtriple=aarch64",
        f"-mcpu={cpu}",
        "-iterations=1",
        "-all-views=false",
        "-summary-view",
    ]
    text = "\n".join(code[address] for address in stretch)
    report = run(os.environ.get("LLVM_MCA", "llvm-mca"), *flags, text=text)
    return int(re.findall(r"Total Cycles: +(\d+)", report)[0]) * len(addresses) / STRETCH


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        driver = build(Path(folder))
        print(f"{'For each byte':24} {'instructions':>12}", *(f"{cpu:>12}" for cpu in CPUS))
        for level in "13":
            for way, loops in [("encode", "encode"), ("decode", "(decode|contexts)")]:
                code = disassemble(driver, rf"arch::\w+::rans::{loops}|Loops>?::{way}")
                rows = {}
                for kernel in ["portable", "neon"]:
                    addresses = trace(driver, [kernel, level, str(LENGTH)], code)
                    totals = [len(addresses)] + [cycles(addresses, code, cpu) for cpu in CPUS]
                    rows[kernel] = [total / LENGTH for total in totals]
                rows["ratio"] = [slow / fast for slow, fast in zip(rows["portable"], rows["neon"])]
                for name, row in rows.items():
                    print(
                        f"-{level} {way} {name:14}",
                        *(f"{value:12.2f}" for value in row),
                        flush=True,
                    )


if __name__ == "__main__":
    main()
