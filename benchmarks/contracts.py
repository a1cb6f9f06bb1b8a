"""Times `ipsmp check` on many files with one contract each, beside `clang -c` on the same files."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.tools import Cost, timed

CLAUSES = ["requires", "assigns", "ensures"]
LIMIT = 600


def declaration(index: int) -> str:
    return f"""int step{index}(int *cell, int amount)
  __CPROVER_requires(__CPROVER_is_fresh(cell, sizeof *cell) && 0 <= amount && amount <= {index + 1})
  __CPROVER_assigns(*cell)
  __CPROVER_ensures(*cell == amount + {index} && __CPROVER_return_value == amount)"""


def source(index: int) -> str:
    """Each function but the first calls the one before it."""
    if index == 0:
        return f"{declaration(0)}\n{{ return *cell = amount; }}\n"
    body = f"step{index - 1}(cell, 0); *cell += amount + 1; return amount;"
    return f"{declaration(index - 1)};\n{declaration(index)}\n{{ {body} }}\n"


def cost_of(command: list[str], folder: Path) -> Cost:
    run = timed(command, folder, LIMIT)
    if run.status != 0:
        sys.exit(f"{command[0]} ended with {run.status}: {run.output}{run.errors}")
    return run.cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ipsmp", type=Path, default=Path("target/release/ipsmp"))
    parser.add_argument("--files", type=int, default=200)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, files = Path(name), [f"step{index}.c" for index in range(options.files)]
        for index, file in enumerate(files):
            (folder / file).write_text(source(index))
        os.environ["XDG_CACHE_HOME"] = str(folder / "cache")
        compiler = ["clang-19", "-c", "-o", os.devnull, *(f"-D__CPROVER_{clause}(...)=" for clause in CLAUSES)]
        floor = sum((cost_of([*compiler, file], folder) for file in files), Cost())
        rows = {"`clang -c`, one file after another": floor}
        for label in ["ipsmp, with an empty cache", "ipsmp, again"]:
            rows[label] = cost_of([str(options.ipsmp.resolve()), "check", *files], folder)
    print(
        "| run | seconds | times the floor | processor seconds | times the floor |\n| --- | ---: | ---: | ---: | ---: |"
    )
    for label, cost in rows.items():
        wall, work = cost.seconds, cost.processor_seconds
        print(
            f"| {label} | {wall:.1f} | {wall / floor.seconds:.1f} | {work:.1f} | {work / floor.processor_seconds:.1f} |"
        )


if __name__ == "__main__":
    main()
