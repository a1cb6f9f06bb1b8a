"""Compares the time that ipsmp and libFuzzer take to the bugs of the suite `parser-bugs`.

libFuzzer runs with AddressSanitizer and UBSan, and its time is the median over some seeds. A miss counts as the time limit.
"""

import argparse
import re
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.compare import find_program, table
from benchmarks.surveys import NO_CACHE
from benchmarks.tasks import Task, read_laid_out
from benchmarks.tools import GRACE, flags_and_files, timed

ADAPTER = Path(__file__).resolve().parent / "parsers" / "libfuzzer.c"
SANITIZERS = ["-fsanitize=fuzzer,address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
VIOLATION = 10


def ipsmp_seconds(ipsmp: str, task: Task, limit: float) -> float:
    command = [ipsmp, "check", f"--timeout={limit}", *task.arguments]
    run = timed(command, task.folder, limit + GRACE, environment=NO_CACHE)
    return run.cost.seconds if run.status == VIOLATION else limit


def libfuzzer_seconds(clang: str, task: Task, limit: float, seeds: int) -> tuple[float, float]:
    """To build, and to find."""
    flags, (harness, *files) = flags_and_files(task)
    with tempfile.TemporaryDirectory() as scratch:
        program = f"{scratch}/target"
        command = [clang, "-w", "-g", "-O1", *SANITIZERS, *flags, f'-DHARNESS="{harness}"', str(ADAPTER), *files]
        build = timed([*command, "-lm", "-o", program], task.folder, 300)
        if build.status != 0:
            raise ValueError(f"{task.name} does not build: {build.errors}")
        # Looking up names for its report is no part of the search.
        settings = f"symbolize=0:detect_leaks={int('leak' in task.arguments)}"
        environment = {"ASAN_OPTIONS": settings, "UBSAN_OPTIONS": "symbolize=0"}
        commands = ([program, f"-seed={seed}", "-close_fd_mask=1"] for seed in range(1, seeds + 1))
        runs = [timed(it, Path(scratch), limit, environment=environment) for it in commands]
    return build.cost.seconds, min(limit, statistics.median(run.cost.seconds for run in runs))


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks.fuzzers", description=__doc__)
    add = parser.add_argument
    add("--root", type=Path, help="where the suite is laid out")
    add("--only", default="", metavar="PATTERN", help="run the tasks whose names match")
    add("--timeout", type=float, default=30, metavar="SECONDS", help="default: 30")
    add("--seeds", type=int, default=3, help="default: 3")
    add("--ipsmp", default="target/release/ipsmp", metavar="PROGRAM")
    options = parser.parse_args()
    rows: dict[str, list[float]] = {}
    try:
        ipsmp = find_program(options.ipsmp, "`make` builds it")
        clang = find_program("clang-19", "`make` installs it")
        for task in read_laid_out(Path("parser-bugs"), options.root, options.only):
            ours = ipsmp_seconds(ipsmp, task, options.timeout)
            rows[task.name] = [ours, *libfuzzer_seconds(clang, task, options.timeout, options.seeds)]
    except (OSError, ValueError, re.error) as error:
        parser.error(str(error))
    rows["total"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    header = ["task", "ipsmp: to compile and find (s)", "libFuzzer: to build (s)", "libFuzzer: to find (s)"]
    print(table(header, [[name, *(f"{it:.2f}" for it in row)] for name, row in rows.items()]))
    return 0


if __name__ == "__main__":
    sys.exit(main())
