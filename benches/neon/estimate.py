#!/usr/bin/env python3
"""Estimates the cycles that the rANS loops take on ARM cores, with no ARM machine.

Usage: benches/neon/estimate.py

It runs `driver.rs` under qemu and records each instruction of the kernels' rANS code. Their number
is exact, and includes the building of a single table. llvm-mca gives the cycles for stretches from
all over the record, as if every load hit the cache and waited for no store, and every branch was
predicted. Both kernels come from one release build, so the compiler vectorises the portable one
where it can.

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
# The method that each level must choose, or else its bytes are not the loops' symbols.
METHODS = {"1": "entropy", "3": "direct"}
# Instructions for several rows, beside which filling the pipeline is nothing.
STRETCH = 20_000
STRETCHES = 5
QEMU = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]


def run(*command: str | Path, text: str | None = None) -> str:
    done = subprocess.run(
        command, cwd=HERE, input=text, capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{done.stderr}")
    return done.stdout


def build(folder: Path) -> Path:
    """The path of the driver."""
    flags = [
        "--release",
        "--lib",
        "--no-default-features",
        "--message-format=json-render-diagnostics",
    ]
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
    ranges = ",".join(f"{start:#x}..{end:#x}" for start, end in zip(starts, ends, strict=True))
    command = [*QEMU, "-d", "in_asm,exec,nochain", "-dfilter", ranges, str(binary), *arguments]
    addresses, listed = array("Q"), array("Q")
    blocks: dict[bytes, Sequence[int]] = {}
    # qemu lists a block's instructions before its first run, and names the block at every run.
    with subprocess.Popen(command, stderr=subprocess.PIPE) as qemu:
        assert qemu.stderr
        for line in qemu.stderr:
            if line.startswith(b"Trace"):
                if listed:
                    blocks[line], listed = listed, array("Q")
                addresses.extend(blocks[line])
            elif line.startswith(b"0x"):
                listed.append(int(line.split(b":")[0], 16))
            elif line.startswith(b"OBJD"):
                raise SystemExit("this qemu was built without a disassembler")
    assert qemu.returncode == 0 and len(addresses) > STRETCH * STRETCHES
    return addresses


def cycles(addresses: Sequence[int], code: dict[int, str], cpu: str) -> float:
    """The cycles of a whole trace, at the pace of the middles of its equal parts."""
    part = len(addresses) // STRETCHES
    starts = [number * part + (part - STRETCH) // 2 for number in range(STRETCHES)]
    text = "\n".join(code[at] for start in starts for at in addresses[start : start + STRETCH])
    flags = ["-mtriple=aarch64", f"-mcpu={cpu}", "-iterations=1"]
    flags += ["-all-views=false", "-summary-view"]
    report = run(os.environ.get("LLVM_MCA", "llvm-mca"), *flags, text=text)
    totals = dict(re.findall(r"^(Instructions|Total Cycles): +(\d+)", report, re.MULTILINE))
    assert int(totals["Instructions"]) == STRETCH * STRETCHES, "llvm-mca skipped instructions"
    return int(totals["Total Cycles"]) * len(addresses) / (STRETCH * STRETCHES)


def compare(driver: Path, level: str, way: str) -> None:
    loops = "encode" if way == "encode" else "(decode|contexts)"
    code = disassemble(driver, rf"arch::\w+::rans::{loops}|Loops>?::{way}")
    rows = {}
    for kernel in ["portable", "neon"]:
        addresses = trace(driver, [level, str(LENGTH), kernel], code)
        totals = [len(addresses), *(cycles(addresses, code, cpu) for cpu in CPUS)]
        rows[kernel] = [total / LENGTH for total in totals]
    rows["ratio"] = [slow / fast for slow, fast in zip(rows["portable"], rows["neon"], strict=True)]
    for name, row in rows.items():
        print(f"  {way} {name:15}", *(f"{value:12.2f}" for value in row), flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        driver = build(Path(folder))
        print(f"{'For each symbol':24} {'instructions':>12}", *(f"{cpu:>12}" for cpu in CPUS))
        for level, method in METHODS.items():
            blocks = run(*QEMU, driver, level, str(LENGTH)).splitlines()
            print(f"Level {level}:", "; ".join(blocks))
            if any(block.split(",")[0] != method for block in blocks):
                raise SystemExit(f"level {level} no longer codes this prose as {method}")
            compare(driver, level, "encode")
            compare(driver, level, "decode")


if __name__ == "__main__":
    main()
