"""Runs `ipsmp check --keep-going`, and reads its answers by line.

Lines are counted, and not checks, so that easy checks do not pad a figure.
"""

import json
import os
from dataclasses import dataclass, replace
from typing import Any

from benchmarks.tasks import Task
from benchmarks.tools import GRACE, timed

# For runs whose time counts.
NO_CACHE = {"IPSMP_NO_CACHE": "1"}


@dataclass(frozen=True)
class Check:
    line: str
    """As FILE:LINE."""
    kind: str
    status: str
    is_conditional: bool


@dataclass(frozen=True)
class Survey:
    checks: list[Check]
    seconds: float
    processor_seconds: float
    megabytes: int
    """The peak of all processes together."""
    verdict: str = ""
    failure: str = ""
    """Why there is no report."""

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Survey":
        return replace(cls(**saved), checks=[Check(**check) for check in saved["checks"]])

    def lines(self, *statuses: str) -> set[str]:
        return {check.line for check in self.checks if check.status in statuses}

    @property
    def reached_lines(self) -> set[str]:
        return self.lines("proved", "violated", "unknown")

    @property
    def open_lines(self) -> set[str]:
        return self.lines("unknown")

    @property
    def conditional_lines(self) -> set[str]:
        """Those that are not open, provided that the calls which ipsmp cannot follow are harmless."""
        return {check.line for check in self.checks if check.is_conditional} - self.open_lines

    @property
    def decided_share(self) -> float:
        return 1 - len(self.open_lines) / len(self.reached_lines) if self.reached_lines else self.verdict == "safe"


def survey(ipsmp: str, task: Task, options: list[str], environment: dict[str, str], keeps_going: bool = True) -> Survey:
    """Without `keeps_going`, only the verdict `unknown` comes with checks."""
    command = [ipsmp, "check", *["--keep-going"] * keeps_going, "--format=json", f"--timeout={task.timeout}"]
    command += [*options, *task.arguments]
    run = timed(command, task.folder, task.timeout + GRACE, environment=environment, sums_memory=True)
    cost = run.cost.seconds, run.cost.processor_seconds, run.cost.megabytes
    if run.status not in (0, 5, 10) or "panicked" in run.errors:
        failure = "it overran its time limit" if run.is_late else f"exit {run.status}: {run.errors or run.output}"
        return Survey([], *cost, failure=" ".join(failure.split())[:300])
    report = json.loads(run.output)
    checks = [
        Check(line_name(it["file"] or "", it["line"]), it["kind"], it["status"], it["is_conditional"])
        for it in report["checks"]
    ]
    return Survey(checks, *cost, report["verdict"])


def line_name(file: str, line: int | str) -> str:
    return f"{os.path.normpath(file)}:{line}"
