"""Times ipsmp beside other tools on the same tasks, and writes results.tsv, summary.md and cactus.svg.

The tools take turns on each task, so that a change in the machine's load meets them all.
Exits with 1 if an answer contradicts the expected one.
"""

import argparse
import re
import shutil
import statistics
import sys
from collections import Counter
from pathlib import Path

from benchmarks.cactus import cactus_plot
from benchmarks.tasks import Task, read_tasks
from benchmarks.tools import CONTESTANTS, Result, Tools

OUTCOMES = ["solved", "wrong", "unknown", "timeout", "failed"]


def main() -> int:
    parser = argument_parser()
    options = parser.parse_args()
    try:
        tasks = [task for task in read_tasks(options.inputs, options.root) if re.search(options.only, task.name)]
        tasks = tasks[:: options.every]
        if not tasks:
            raise ValueError(f"no task in {options.inputs} is selected")
        if "cvc5" in options.tools:
            find_program("cvc5")
        z3 = find_program(options.z3) if "z3" in options.tools else options.z3
        tools = Tools(find_program(options.ipsmp), z3, options.timeout)
        options.output.mkdir(parents=True, exist_ok=True)
        results = measure(tools, options.tools, tasks, options.output / "results.tsv")
    except (OSError, ValueError, re.error) as error:
        parser.error(str(error))

    table = summary(results, options.timeout)
    solved = {label: [run.seconds for run in runs if run.outcome == "solved"] for label, runs in results.items()}
    (options.output / "summary.md").write_text(table)
    (options.output / "cactus.svg").write_text(cactus_plot(solved, len(tasks), options.timeout))
    print(f"{table}\nThe results and the plot are in {options.output}.")
    return int(any(run.outcome == "wrong" for runs in results.values() for run in runs))


def argument_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks.compare", description=__doc__)
    add = parser.add_argument
    add("inputs", type=Path, help="a folder of programs, or a .tsv with the columns task, arguments and expected")
    add("--root", type=Path, help="where the table's relative paths start (default: its folder)")
    add("--only", default="", metavar="PATTERN", help="run the tasks whose names match")
    add("--every", type=int, default=1, metavar="N", help="run every Nth task")
    add("--timeout", type=float, default=10, metavar="SECONDS", help="for each run (default: 10)")
    add("--tools", nargs="+", choices=CONTESTANTS, default=list(CONTESTANTS), help="default: all")
    add("--ipsmp", default="target/release/ipsmp", metavar="PROGRAM")
    add("--z3", default="z3", metavar="PROGRAM")
    add("--output", type=Path, default=Path("target/bench"), metavar="FOLDER")
    return parser


def find_program(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise ValueError(f"{name} was not found; install it, or leave it out with --tools")
    return str(Path(path).absolute())


def measure(tools: Tools, names: list[str], tasks: list[Task], log_path: Path) -> dict[str, list[Result]]:
    """Each result is written as it comes, so an interruption loses none."""
    results: dict[str, list[Result]] = {CONTESTANTS[name].label: [] for name in names}
    with log_path.open("w", buffering=1) as log:
        print("task", "tool", "outcome", "seconds", sep="\t", file=log)
        for number, task in enumerate(tasks, 1):
            notes = []
            for name in names:
                result = CONTESTANTS[name].run(tools, task)
                results[CONTESTANTS[name].label].append(result)
                print(task.name, name, result.outcome, f"{result.seconds:.4f}", sep="\t", file=log)
                notes.append(f"{name} {f'{result.seconds:.2f}' if result.outcome == 'solved' else result.outcome}")
            print(f"[{number}/{len(tasks)}] {task.name}: {', '.join(notes)}", file=sys.stderr)
    return results


def summary(results: dict[str, list[Result]], timeout: float) -> str:
    rows = [["tool", *OUTCOMES, "total (s)", "median (s)"], ["---", *["--:"] * (len(OUTCOMES) + 2)]]
    for label, runs in results.items():
        counts = Counter(run.outcome for run in runs)
        times = [run.seconds if run.outcome == "solved" else timeout for run in runs]
        rows.append(
            [label, *(str(counts[it]) for it in OUTCOMES), f"{sum(times):.2f}", f"{statistics.median(times):.3f}"]
        )
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"{table}\nTimes are wall times. A task that is not solved counts as {timeout:g} s.\n"


if __name__ == "__main__":
    sys.exit(main())
