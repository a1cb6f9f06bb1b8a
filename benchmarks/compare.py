"""Times ipsmp beside other tools on the same tasks, and writes results.tsv, summary.md and cactus.svg.

The tools take turns on each task, so that a change in the machine's load meets them all.
Exits with 1 if an answer contradicts the expected one, or if a run of ipsmp fails or overruns its limit.
"""

import argparse
import re
import shlex
import shutil
import statistics
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from benchmarks.cactus import cactus_plot
from benchmarks.tasks import Task, read_laid_out
from benchmarks.tools import CONTESTANTS, Cost, Result, Tools

OUTCOMES = ["correct", "wrong", "unknown", "timeout", "failed"]
DEFAULT_TOOLS = ["auto", "spacer", "z3", "cvc5", "clang"]
LONGEST_DETAIL = 200

Results = dict[str, list[Result]]
"""For each tool's label, a result for each task."""


def main() -> int:
    parser = argument_parser()
    options = parser.parse_args()
    try:
        tasks = selected_tasks(options)
        for name in {"cvc5", "cbmc"} & set(options.tools):
            find_program(name)
        z3 = find_program(options.z3) if "z3" in options.tools else options.z3
        tools = Tools(find_program(options.ipsmp), z3, shlex.split(options.options))
        options.output.mkdir(parents=True, exist_ok=True)
        results = measure(tools, options.tools, tasks, options.parallel, options.output / "results.tsv")
    except (OSError, ValueError, re.error) as error:
        parser.error(str(error))

    parts = [summary(results, tasks), by_group(results, tasks), in_common(results), corrected(results, tasks)]
    report = "\n".join(part for part in parts if part)
    solved = {name: [run.cost.seconds for run in runs if run.outcome == "correct"] for name, runs in results.items()}
    (options.output / "summary.md").write_text(report)
    (options.output / "cactus.svg").write_text(cactus_plot(solved, len(tasks), max(task.timeout for task in tasks)))
    print(f"{report}\nThe results and the plot are in {options.output}.")
    is_wrong = any(run.outcome == "wrong" for runs in results.values() for run in runs)
    is_broken = any(run.outcome in ("timeout", "failed") for run in results.get(CONTESTANTS["auto"].label, []))
    return int(is_wrong or is_broken)


def argument_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks.compare", description=__doc__)
    add = parser.add_argument
    add("inputs", type=Path, help="a suite's name, a folder of programs, or a .tsv (see benchmarks/README.md)")
    add("--root", type=Path, help="where the table's relative paths start (default: its `root`, or its folder)")
    add("--only", default="", metavar="PATTERN", help="run the tasks whose names match")
    add("--group", metavar="NAME", help="run the tasks of this group")
    add("--every", type=int, default=1, metavar="N", help="run every Nth task")
    add("--timeout", type=float, metavar="SECONDS", help="for each run (default: the table's, or 10)")
    add("--parallel", type=int, default=1, metavar="N", help="tasks at a time (default: 1)")
    add("--tools", nargs="+", choices=CONTESTANTS, default=DEFAULT_TOOLS, help="default: all but cbmc")
    add("--options", default="", metavar="WORDS", help="more options for ipsmp, as in --options='--jobs 1'")
    add("--ipsmp", default="target/release/ipsmp", metavar="PROGRAM")
    add("--z3", default="z3", metavar="PROGRAM")
    add("--output", type=Path, default=Path("target/bench"), metavar="FOLDER")
    return parser


def selected_tasks(options: argparse.Namespace) -> list[Task]:
    tasks = read_laid_out(options.inputs, options.root, options.only, options.group)
    return [replace(task, timeout=options.timeout or task.timeout) for task in tasks[:: options.every]]


def find_program(name: str, advice: str = "install it, or leave it out with --tools") -> str:
    path = shutil.which(name)
    if path is None:
        raise ValueError(f"{name} was not found; {advice}")
    return str(Path(path).absolute())


def measure(tools: Tools, names: list[str], tasks: list[Task], parallel: int, log_path: Path) -> Results:
    """Each task's results are written as they come, so an interruption loses none."""

    def run_all(task: Task) -> list[Result]:
        return [CONTESTANTS[name].run(tools, task) for name in names]

    results: Results = {CONTESTANTS[name].label: [] for name in names}
    with log_path.open("w", buffering=1) as log, ThreadPoolExecutor(parallel) as pool:
        print("task", "tool", "outcome", "seconds", "processor_seconds", "megabytes", "detail", sep="\t", file=log)
        # Without threads, an interruption ends the current run at once.
        finished = pool.map(run_all, tasks) if parallel > 1 else map(run_all, tasks)
        try:
            for number, (task, runs) in enumerate(zip(tasks, finished, strict=True), 1):
                notes = []
                for name, run in zip(names, runs, strict=True):
                    results[CONTESTANTS[name].label].append(run)
                    print(task.name, name, *log_cells(run), sep="\t", file=log)
                    notes.append(f"{name} {f'{run.cost.seconds:.2f}' if run.outcome == 'correct' else run.outcome}")
                print(f"[{number}/{len(tasks)}] {task.name}: {', '.join(notes)}", file=sys.stderr)
        finally:
            pool.shutdown(cancel_futures=True)
    return results


def log_cells(run: Result) -> list[str]:
    times = [f"{run.cost.seconds:.4f}", f"{run.cost.processor_seconds:.4f}"]
    return [run.outcome, *times, str(run.cost.megabytes), " ".join(run.detail.split())[:LONGEST_DETAIL]]


def table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---", *["--:"] * (len(header) - 1)], *rows])


def summary(results: Results, tasks: list[Task]) -> str:
    rows = []
    for label, runs in results.items():
        counts = Counter(run.outcome for run in runs)
        pairs = zip(tasks, runs, strict=True)
        times = [run.cost.seconds if run.outcome == "correct" else task.timeout for task, run in pairs]
        costs = [f"{sum(times):.2f}", f"{statistics.median(times):.3f}", str(max(run.cost.megabytes for run in runs))]
        rows.append([label, *(str(counts[it]) for it in OUTCOMES), *costs])
    limits = " or ".join(f"{limit:g} s" for limit in sorted({task.timeout for task in tasks}))
    note = f"Times are wall times. A task without a correct answer counts as {limits}."
    return f"{table(['tool', *OUTCOMES, 'total (s)', 'median (s)', 'memory (MB)'], rows)}\n{note}\n"


def by_group(results: Results, tasks: list[Task]) -> str:
    rows = []
    for group in sorted({task.group for task in tasks}):
        members = [index for index, task in enumerate(tasks) if task.group == group]
        counts = [sum(runs[index].outcome == "correct" for index in members) for runs in results.values()]
        rows.append([group, str(len(members)), *map(str, counts)])
    return table(["group", "tasks", *(f"correct: {label}" for label in results)], rows) if len(rows) > 1 else ""


def in_common(results: Results) -> str:
    """Compares times without counting a time limit."""
    shared = [runs for runs in zip(*results.values(), strict=True) if all(run.outcome == "correct" for run in runs)]
    if len(results) < 2 or not shared:
        return ""
    rows = []
    for index, label in enumerate(results):
        cost = sum((runs[index].cost for runs in shared), Cost())
        rows.append([label, f"{cost.seconds:.2f}", f"{cost.processor_seconds:.2f}"])
    return table([f"on the {len(shared)} that all answer", "wall time (s)", "processor time (s)"], rows)


def corrected(results: Results, tasks: list[Task]) -> str:
    """Says how much of a count rests on our word against that of the task's authors."""
    lines = []
    for label, runs in results.items():
        pairs = zip(tasks, runs, strict=True)
        if names := [task.name for task, run in pairs if task.is_corrected and run.outcome == "correct"]:
            lines.append(f"{label}: {len(names)} of the correct answers differ from the published verdict: ")
            lines.append(f"{', '.join(names)}.\n")
    return "".join(lines)


if __name__ == "__main__":
    sys.exit(main())
