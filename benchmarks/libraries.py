"""Times `ipsmp check` on a generated library: at first, unchanged, and after an edit. clang's analyzer runs beside it.

The library has no run-time error. Exits with 1 if ipsmp fails or reports one.
"""

import argparse
import json
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import perf_counter

from benchmarks.applications import application, line_count
from benchmarks.compare import find_program, table
from benchmarks.tools import GRACE, timed

LEAF_STATEMENT = "status.last = result;"


def check(ipsmp: str, sources: list[str], folder: Path, timeout: float) -> list[str]:
    command = [ipsmp, "check", "--format=json", *[f"--timeout={timeout}"] * bool(timeout), *sources]
    environment = {"XDG_CACHE_HOME": str(folder / "cache")}
    run = timed(command, folder, (timeout or 3600) + GRACE, environment=environment, sums_memory=True)
    if run.status not in (0, 5):
        sys.exit(f"ipsmp ends with {run.status}: {run.errors or run.output[:300]}")
    statuses = [it["status"] for it in json.loads(run.output)["functions"]]
    answer = f"{statuses.count('proved')} of {len(statuses)} functions proved, no finding"
    return [f"{run.cost.seconds:.1f}", str(run.cost.megabytes), answer]


def analyse(clang: str, sources: list[str], folder: Path) -> list[str]:
    start = perf_counter()
    commands = [[clang, "--analyze", "-o", os.devnull, source] for source in sources]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = list(pool.map(lambda command: timed(command, folder, 3600), commands))
    findings = sum(run.errors.count(": warning: ") for run in runs)
    return [f"{perf_counter() - start:.1f}", str(max(run.cost.megabytes for run in runs)), f"{findings} findings"]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks.libraries", description=__doc__)
    add = parser.add_argument
    add("--lines", type=int, default=50_000, help="default: 50000")
    add("--timeout", type=float, default=0, metavar="SECONDS", help="for each run of ipsmp (default: none)")
    add("--ipsmp", default="target/release/ipsmp", metavar="PROGRAM")
    options = parser.parse_args()
    try:
        ipsmp = find_program(options.ipsmp, "`make` builds it")
        clang = find_program("clang-19", "`make` installs it")
    except (OSError, ValueError) as error:
        parser.error(str(error))
    files = application(options.lines)
    del files["main.c"]
    sources = [name for name in files if name.endswith(".c")]
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, text in files.items():
            (folder / name).write_text(text)
        # The last module is of the lowest layer.
        leaf = folder / sources[-1]
        for label in ["ipsmp, first run", "ipsmp, nothing changed", "ipsmp, one leaf function changed"]:
            if "leaf" in label:
                leaf.write_text(leaf.read_text().replace(LEAF_STATEMENT, f"{LEAF_STATEMENT}\n  status.last ^= 1;"))
            rows.append([label, *check(ipsmp, sources, folder, options.timeout)])
            print(*rows[-1], file=sys.stderr)
        rows.append(["clang's analyzer", *analyse(clang, sources, folder)])
    print(table([f"{line_count(files):,} lines", "seconds", "MB", "answer"], rows))
    return 0


if __name__ == "__main__":
    sys.exit(main())
