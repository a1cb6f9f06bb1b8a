"""Compares the lines that ipsmp leaves open in whole programs with those on which Frama-C's Eva raises an alarm.

ipsmp runs on the programs of which Eva reaches at least half the functions: once for as long as Eva took, and once for
longer. Each kind of run is saved as JSON, for --reuse-eva and --reuse-long. Exits with 1 if a run of ipsmp fails.
"""

import argparse
import json
import re
import shlex
import sys
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks.compare import find_program, table
from benchmarks.surveys import NO_CACHE, Survey, line_name, survey
from benchmarks.tasks import Task, read_laid_out
from benchmarks.tools import flags_and_files, timed

ALARM = re.compile(r"^\[eva:alarm\] (\S+):(\d+):", re.MULTILINE)
COVERAGE = re.compile(r"(\d+) functions? analyzed \(out of (\d+)\)")
ERROR = re.compile(r"(?:User Error|Failure|[Ff]atal error|syntax error):.*")
LEAST_SHARE = 0.5
# Constants that Frama-C's headers lack, as its case study supplies them.
MORE_FLAGS = {"modbus-client": ["-include", "case-studies/libmodbus/__fc_libc_fixes.h"]}


@dataclass(frozen=True)
class Analysis:
    """A run of Eva."""

    seconds: float
    alarm_lines: list[str]
    share_reached: float = 0
    failure: str = ""

    @property
    def objection(self) -> str:
        """Why the program is left out. Code that Eva does not reach has no alarms."""
        if self.failure or self.share_reached >= LEAST_SHARE:
            return self.failure
        return f"Eva reaches {self.share_reached:.0%} of its functions"


@dataclass(frozen=True)
class Row:
    name: str
    eva: Analysis
    short: Survey
    long: Survey

    def open_lines(self, run: Survey) -> int:
        """A run that lists no checks, as when the time ends in the compiler, leaves every line open."""
        return len(run.open_lines if run.checks else self.short.reached_lines | self.long.reached_lines)

    def counts(self) -> list[int]:
        ours = [self.open_lines(self.short), self.open_lines(self.long)]
        violated = self.short.lines("violated") | self.long.lines("violated")
        return [len(self.eva.alarm_lines), *ours, len(violated), len(self.long.conditional_lines)]

    @property
    def megabytes(self) -> int:
        return max(self.short.megabytes, self.long.megabytes)


class Saved:
    """One kind of run, by program. It is written after each run, so an interruption loses none."""

    def __init__(self, path: Path, reused: Path | None) -> None:
        self.path = path
        self.runs: dict[str, Any] = json.loads(reused.read_text()) if reused else {}

    def add(self, name: str, run: Analysis | Survey) -> None:
        self.runs[name] = asdict(run)
        self.path.write_text(json.dumps(self.runs))


def analyse(task: Task, options: argparse.Namespace) -> Analysis:
    flags, files = flags_and_files(task)
    flags += MORE_FLAGS.get(task.name, [])
    command = [find_program(options.frama_c, "Debian has it in frama-c-base"), "-machdep", "gcc_x86_64", *files]
    command += [f"-cpp-extra-args={shlex.join(flags)}"] * bool(flags)
    command += ["-eva", *shlex.split(options.eva_options)]
    # Frama-C takes its working folder from PWD.
    run = timed(command, task.folder, options.eva_timeout, environment={"PWD": str(task.folder)})
    log = run.output + run.errors
    (options.output / f"eva-{task.name}.log").write_text(log)
    if run.is_late:
        return Analysis(run.cost.seconds, [], failure=f"Eva takes more than {options.eva_timeout:g} s")
    coverage = COVERAGE.search(log)
    if run.status != 0 or not coverage:
        error = ERROR.search(log)
        message = " ".join((error[0] if error else log[-200:]).split())[:200]
        return Analysis(run.cost.seconds, [], failure=f"Frama-C stops: {message}")
    lines = sorted({line_name(file, line) for file, line in ALARM.findall(log)})
    return Analysis(run.cost.seconds, lines, int(coverage[1]) / int(coverage[2]))


def measure(tasks: list[Task], options: argparse.Namespace) -> tuple[list[Row], list[str]]:
    """With a note on each program that is left out."""
    ipsmp = find_program(options.ipsmp, "`make` builds it")
    options.output.mkdir(parents=True, exist_ok=True)
    evas = Saved(options.output / "eva.json", options.reuse_eva)
    longs = Saved(options.output / "long.json", options.reuse_long)
    shorts = Saved(options.output / "short.json", None)

    def surveyed(task: Task, timeout: float, saved: Saved) -> Survey:
        if task.name not in saved.runs:
            print(f"{task.name}: ipsmp for {timeout:.1f} s", file=sys.stderr)
            saved.add(task.name, survey(ipsmp, replace(task, timeout=timeout), shlex.split(options.options), NO_CACHE))
        return Survey.from_json(saved.runs[task.name])

    rows, notes = [], []
    for task in tasks:
        if task.name not in evas.runs:
            print(f"{task.name}: Eva", file=sys.stderr)
            evas.add(task.name, analyse(task, options))
        eva = Analysis(**evas.runs[task.name])
        if eva.objection:
            notes.append(f"- `{task.name}` is left out. {eva.objection}.")
        else:
            short = surveyed(task, round(eva.seconds, 2), shorts)
            rows.append(Row(task.name, eva, short, surveyed(task, options.timeout, longs)))
    return rows, notes


def summary(rows: list[Row], timeout: float) -> str:
    header = ["program", "Eva: functions reached", "Eva: seconds", "Eva: lines with alarms"]
    header += ["open in Eva's time", f"open in {timeout:g} s", "violated", "conditional", "memory (MB)"]
    cells = [
        [row.name, f"{row.eva.share_reached:.0%}", f"{row.eva.seconds:.1f}", *row.counts(), row.megabytes]
        for row in rows
    ]
    totals = map(sum, zip(*(row.counts() for row in rows), strict=True))
    seconds = sum(row.eva.seconds for row in rows)
    cells.append(["total", "", f"{seconds:.1f}", *totals, max(row.megabytes for row in rows)])
    return table(header, [list(map(str, row)) for row in cells])


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks.eva", description=__doc__)
    add = parser.add_argument
    add("--root", type=Path, help="where the suite `programs` is laid out")
    add("--only", default="", metavar="PATTERN", help="run the programs whose names match")
    add("--timeout", type=float, default=60, metavar="SECONDS", help="for ipsmp's long run (default: 60)")
    add("--eva-timeout", type=float, default=300, metavar="SECONDS", help="default: 300")
    add("--reuse-eva", type=Path, metavar="FILE", help="take Eva's runs from an earlier eva.json, where it has them")
    add("--reuse-long", type=Path, metavar="FILE", help="take ipsmp's long runs from an earlier long.json likewise")
    add("--options", default="", metavar="WORDS", help="more options for ipsmp, as in --options='--jobs 1'")
    add("--eva-options", default="", metavar="WORDS", help="more options for Eva")
    add("--ipsmp", default="target/release/ipsmp", metavar="PROGRAM")
    add("--frama-c", default="frama-c", metavar="PROGRAM")
    add("--output", type=Path, default=Path("target/eva"), metavar="FOLDER")
    options = parser.parse_args()
    try:
        rows, notes = measure(read_laid_out(Path("programs"), options.root, options.only), options)
    except (OSError, ValueError, re.error) as error:
        parser.error(str(error))

    for row in rows:
        for label, run in [("short", row.short), ("long", row.long)]:
            if not run.checks:
                reason = f" ({run.failure})" * bool(run.failure)
                notes.append(f"- `{row.name}`: the {label} run lists no checks{reason}, so all lines count as open.")
    report = "\n".join([*([summary(rows, options.timeout)] if rows else []), *notes])
    (options.output / "summary.md").write_text(report + "\n")
    print(report)
    return int(any(row.short.failure or not row.long.checks for row in rows))


if __name__ == "__main__":
    sys.exit(main())
