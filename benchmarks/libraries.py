"""Times `ipsmp check -p` on the suite `libraries` as one build: at first, and after an edit of one leaf function.

clang's analyzer runs on the same files.
"""

import argparse
import json
import os
import re
import shlex
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import perf_counter
from typing import Any

from benchmarks.compare import find_program, table
from benchmarks.tasks import Task, read_laid_out
from benchmarks.tools import flags_and_files, timed

HOUR = 3600
LEAF_FILE = "cJSON.c"
LEAF_STATEMENT = "return (item->type & 0xFF) == cJSON_Raw;"


def commands(tasks: list[Task], copy: Path) -> list[dict[str, Any]]:
    """The file to edit is replaced by a copy."""
    entries = []
    for task in tasks:
        flags, files = flags_and_files(task)
        for file in (task.folder / it for it in files):
            source = copy if file.name == LEAF_FILE else file
            if source == copy:
                copy.write_text(file.read_text())
            words = ["cc", *flags, f"-I{file.parent}", "-o", f"{task.name}.dir/{file.stem}.o", "-c", str(source)]
            entries.append({"directory": str(task.folder), "file": str(source), "arguments": words})
    return entries


def check(command: list[str], folder: Path, result: Path) -> list[str]:
    run = timed(command, folder, HOUR, environment={"XDG_CACHE_HOME": str(folder / "cache")}, sums_memory=True)
    if run.status not in (0, 5, 10):
        sys.exit(f"ipsmp ends with {run.status}: {run.errors}")
    result.write_text(run.output)
    counts = Counter(it["status"] for it in json.loads(run.output)["functions"])
    answer = f"of {counts.total()} functions, {counts['proved']} proved and {counts['violated']} violated"
    print(f"{run.cost.seconds:.1f} s: {answer}", file=sys.stderr)
    return [f"{run.cost.seconds:.1f}", str(run.cost.megabytes), answer]


def analyse(clang: str, entries: list[dict[str, Any]]) -> list[str]:
    def findings(entry: dict[str, Any]) -> tuple[int, int]:
        command = [clang, "--analyze", *entry["arguments"][1:], "-o", os.devnull]
        run = timed(command, Path(entry["directory"]), HOUR)
        return len(re.findall(r": warning: .*\[(?!-W|deadcode)", run.errors)), run.cost.megabytes

    start = perf_counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        counts, megabytes = zip(*pool.map(findings, entries), strict=True)
    return [f"{perf_counter() - start:.1f}", str(max(megabytes)), f"{sum(counts)} findings, without dead stores"]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks.libraries", description=__doc__)
    add = parser.add_argument
    add("--root", type=Path, help="where the suite is laid out")
    add("--options", default="", metavar="WORDS", help="more options for ipsmp, as in --options='--jobs 1'")
    add("--ipsmp", default="target/release/ipsmp", metavar="PROGRAM")
    add("--output", type=Path, default=Path("target/libraries"), metavar="FOLDER", help="for ipsmp's results")
    options = parser.parse_args()
    try:
        command = [find_program(options.ipsmp, "`make` builds it"), "check", "-p.", "--format=json"]
        clang = find_program("clang-19", "`make` installs it")
        tasks = read_laid_out(Path("libraries"), options.root)
        options.output.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    command += shlex.split(options.options)
    with tempfile.TemporaryDirectory() as scratch:
        folder, leaf = Path(scratch), Path(scratch, LEAF_FILE)
        entries = commands(tasks, leaf)
        lines = sum(Path(it["file"]).read_bytes().count(b"\n") for it in entries)
        (folder / "compile_commands.json").write_text(json.dumps(entries))
        rows = [["ipsmp, first run", *check(command, folder, options.output / "first.json")]]
        leaf.write_text(leaf.read_text().replace(LEAF_STATEMENT, LEAF_STATEMENT.replace("0xFF", "0x1FF")))
        rows.append(["ipsmp, after the edit", *check(command, folder, options.output / "edited.json")])
        rows.append(["clang's analyzer", *analyse(clang, entries)])
    print(table([f"{lines:,} lines", "seconds", "MB", "answer"], rows))
    return 0


if __name__ == "__main__":
    sys.exit(main())
