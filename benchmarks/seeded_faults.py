"""Seeds faults into whole programs, and confirms that ipsmp never clears the line on which a sanitizer sees one.

`seed` finds changes that fail natively, and lists them in faults.jsonl. `judge` runs ipsmp on each, writes judged.tsv,
and exits with 1 if it clears a fault, crashes, or answers for none.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from itertools import islice
from pathlib import Path
from random import Random

from benchmarks.compare import find_program, table
from benchmarks.drivers import DRIVERS
from benchmarks.faults import UNWRITTEN, Change, changes_of, read_source
from benchmarks.native import ADDRESS, COVERAGE, MEMORY, Build, Failure, changed, copy_of
from benchmarks.surveys import Survey, survey
from benchmarks.tasks import Task, read_laid_out

# So that no line stands for many faults.
MOST_FOR_A_LINE = 3
OUTCOMES = ["violated", "open", "no answer", "cleared", "cleared on condition", "no check", "failed"]
BAD_OUTCOMES = {"cleared", "cleared on condition", "no check", "failed"}


@dataclass(frozen=True)
class Fault:
    program: str
    change: Change
    failure: Failure

    @classmethod
    def from_json(cls, text: str) -> "Fault":
        saved = json.loads(text)
        return cls(saved["program"], Change(**saved["change"]), Failure(**saved["failure"]))


def attempts(task: Task, seed: int, folder: Path) -> Iterator[Fault | None]:
    """The result of each change to the program, in a random order."""
    task, driver, random = copy_of(task, folder / "source"), DRIVERS[task.name], Random(f"{task.name} {seed}")
    address, memory = (Build(task, driver, flags, folder / name) for name, flags in [("a", ADDRESS), ("m", MEMORY)])
    for build in (address, memory):
        if build.complaint:
            print(f"{task.name} fails unchanged, so that sanitizer is left out: {build.complaint}", file=sys.stderr)
    counts = Build(task, driver, COVERAGE, folder / "c").line_counts()
    weights = dict(it for file in counts for it in changes_of(file, read_source(task.folder / file), counts[file]))
    seen: Counter[str] = Counter()
    for change in sorted(weights, key=lambda change: random.expovariate(weights[change])):
        build = memory if change.kind == UNWRITTEN else address
        if not build.complaint:
            failure = build.failure(change)
            seen.update([failure.line] if failure else [])
            yield Fault(task.name, change, failure) if failure and seen[failure.line] <= MOST_FOR_A_LINE else None


def in_turns(tasks: list[Task], seed: int, folder: Path) -> Iterator[Fault]:
    """A program's turn ends at its first fault."""
    programs = {task.name: attempts(task, seed, folder / task.name) for task in tasks}
    while programs:
        for name, results in list(programs.items()):
            try:
                for _ in range(DRIVERS[name].tries):
                    if fault := next(results):
                        yield fault
                        break
            except StopIteration:
                del programs[name]


def seed_faults(tasks: list[Task], options: argparse.Namespace, scratch: Path) -> int:
    faults = []
    options.output.mkdir(parents=True, exist_ok=True)
    with (options.output / "faults.jsonl").open("w", buffering=1) as log:
        for fault in islice(in_turns(tasks, options.seed, scratch), options.count):
            faults.append(fault)
            print(json.dumps(asdict(fault)), file=log)
            print(f"[{len(faults)}/{options.count}] {fault.change}: {fault.failure.report}", file=sys.stderr)
    kinds = sorted({fault.change.kind for fault in faults})
    print(by_program(kinds, Counter((fault.program, fault.change.kind) for fault in faults)))
    return int(len(faults) < options.count)


def outcome_of(failure: Failure, run: Survey) -> str:
    if run.failure:
        return "failed"
    checks = [check for check in run.checks if check.line == failure.line and check.kind in failure.kinds]
    statuses = {check.status for check in checks}
    if "violated" in statuses:
        return "violated"
    if all(check.status in ("unknown", "violated") for check in run.checks):
        return "no answer"
    if "unknown" in statuses:
        return "open"
    if not checks:
        return "no check"
    return "cleared on condition" if any(check.is_conditional for check in checks) else "cleared"


def judge_faults(tasks: list[Task], options: argparse.Namespace, scratch: Path) -> int:
    ipsmp = find_program(options.ipsmp, "`make` builds it")
    copies = {task.name: replace(copy_of(task, scratch), timeout=options.timeout) for task in tasks}
    listed = enumerate(map(Fault.from_json, (options.output / "faults.jsonl").read_text().splitlines()), 1)
    faults = [(number, it) for number, it in listed if it.program in copies and number in (options.faults or [number])]
    # The cache spares the files that have not changed.
    flags, environment = [f"--engine={options.engine}", "--jobs=1"], {"XDG_CACHE_HOME": str(scratch / "cache")}
    counts: Counter[tuple[str, str]] = Counter()
    with (options.output / "judged.tsv").open("w", buffering=1) as log:
        print("fault", "outcome", "seconds", "change", "line", "report", "checks there", sep="\t", file=log)
        for number, fault in faults[:: options.every]:
            task, failure = copies[fault.program], fault.failure
            with changed(task, fault.change):
                run = survey(ipsmp, task, [*flags, *DRIVERS[task.name].options], environment)
                outcome = outcome_of(failure, run)
                if outcome in BAD_OUTCOMES:
                    kept = copy_of(task, options.output / f"fault-{number}")
                    print(f"{outcome}: {failure.line}: {failure.report}; see {kept.folder}", flush=True)
            counts[fault.program, outcome] += 1
            there = run.failure or ", ".join(f"{it.kind} {it.status}" for it in run.checks if it.line == failure.line)
            change = " ".join(str(fault.change).split())
            cells = [number, outcome, f"{run.seconds:.2f}", change, failure.line, failure.report, there]
            print(*cells, sep="\t", file=log)
            print(f"[{number}] {change}: {outcome}", file=sys.stderr)
    print(by_program(OUTCOMES, counts))
    outcomes = {outcome for _, outcome in counts}
    return int(bool(outcomes & BAD_OUTCOMES) or outcomes <= {"no answer"})


def by_program(columns: list[str], counts: Counter[tuple[str, str]]) -> str:
    rows = {program: [counts[program, column] for column in columns] for program, _ in sorted(counts)}
    rows["total"] = [sum(row[index] for row in rows.values()) for index in range(len(columns))]
    return table(["program", "faults", *columns], [[name, *map(str, [sum(row), *row])] for name, row in rows.items()])


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks.seeded_faults", description=__doc__)
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("--root", type=Path, help="where the suite `programs` is laid out")
    common.add_argument("--only", default="", metavar="PATTERN", help="take the programs whose names match")
    common.add_argument("--output", type=Path, default=Path("target/seeded"), metavar="FOLDER")
    steps = parser.add_subparsers(required=True)
    seed = steps.add_parser("seed", parents=[common])
    seed.set_defaults(step=seed_faults)
    seed.add_argument("--count", type=int, default=200, help="default: 200")
    seed.add_argument("--seed", type=int, default=0)
    judge = steps.add_parser("judge", parents=[common])
    judge.set_defaults(step=judge_faults)
    judge.add_argument("--ipsmp", default="target/release/ipsmp", metavar="PROGRAM")
    judge.add_argument("--engine", default="abstract", help="default: abstract")
    judge.add_argument("--timeout", type=float, default=3, metavar="SECONDS", help="for each run (default: 3)")
    judge.add_argument("--faults", type=int, nargs="+", metavar="N", help="only those on these lines of faults.jsonl")
    judge.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth fault")
    options = parser.parse_args()
    try:
        tasks = [task for task in read_laid_out(Path("programs"), options.root, options.only) if task.name in DRIVERS]
        if not tasks:
            raise ValueError(f"only these run natively: {', '.join(DRIVERS)}")
        with tempfile.TemporaryDirectory(prefix="ipsmp-seeded-") as scratch:
            return int(options.step(tasks, options, Path(scratch).resolve()))
    except subprocess.CalledProcessError as error:
        parser.error(f"{error.cmd[0]} failed: {error.stderr.decode(errors='replace')}")
    except (OSError, ValueError, re.error) as error:
        parser.error(str(error))


if __name__ == "__main__":
    sys.exit(main())
