"""The tools that are compared, and how each is run and timed."""

import argparse
import contextlib
import json
import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from benchmarks.cbmc import cbmc_commands
from benchmarks.memory import MemoryGauge
from benchmarks.tasks import SOURCE_SUFFIXES, Task

# ipsmp accepts old C, so the floor must too.
CLANG_FLAGS = [
    "-w",
    "-fbracket-depth=100000",
    "-Wno-error=implicit-function-declaration",
    "-Wno-error=implicit-int",
    "-Wno-error=int-conversion",
    "-Wno-error=incompatible-function-pointer-types",
]
# ipsmp plans its work by its time limit, and stops by itself. It is killed only if it overruns by so many seconds.
GRACE = 5


@dataclass(frozen=True)
class Cost:
    seconds: float = 0
    processor_seconds: float = 0
    megabytes: int = 0
    """The peak of the largest process, or with `sums_memory` that of all processes together."""

    def __add__(self, other: "Cost") -> "Cost":
        processor_seconds = self.processor_seconds + other.processor_seconds
        return Cost(self.seconds + other.seconds, processor_seconds, max(self.megabytes, other.megabytes))


@dataclass(frozen=True)
class Result:
    outcome: str
    """correct, wrong, unknown, timeout or failed."""
    cost: Cost
    detail: str = ""
    """The engine that answered, or why there is no answer."""


@dataclass(frozen=True)
class Finished:
    status: int
    output: str
    errors: str
    cost: Cost
    is_late: bool


@dataclass(frozen=True)
class Tools:
    ipsmp: str
    z3: str
    ipsmp_options: list[str]

    def ipsmp_engine(self, task: Task, engine: str) -> Result:
        options = ["--format=json", f"--engine={engine}", f"--timeout={task.timeout}", *self.ipsmp_options]
        run = timed([self.ipsmp, task.command, *options, *task.arguments], task.folder, task.timeout + GRACE)
        result = judge(task, run, {0: True, 10: False}.get(run.status), gave_up=run.status == 5)
        if result.outcome in ("timeout", "failed"):
            return result
        answer = json.loads(run.output)
        kind = (answer["violation"] or {}).get("kind")
        if result.outcome == "correct" and task.kind and kind != task.kind:
            return Result("wrong", run.cost, f"{kind} in place of {task.kind}")
        return replace(result, detail=answer["reason"] or answer["engine"] or "")

    def z3_on_clauses(self, task: Task) -> Result:
        return self.on_export(task, "chc", [self.z3, "-smt2"], {"sat": True, "unsat": False, "unknown": None})

    def cvc5_on_sygus(self, task: Task) -> Result:
        answers = {"(": True, "infeasible": False, "fail": None, "unknown": None}
        return self.on_export(task, "sygus", ["cvc5", "--lang=sygus2"], answers)

    def clang(self, task: Task) -> Result:
        """Compiles the task's files, one after another, without optimising."""
        flags, files = flags_and_files(task)
        command = ["clang-19", "-c", "-o", os.devnull, "-isystem", self.include_folder, *CLANG_FLAGS, *flags]
        runs = [timed([*command, file], task.folder, task.timeout) for file in files]
        compiled = runs and all(run.status == 0 for run in runs)
        return Result("correct" if compiled else "failed", sum((run.cost for run in runs), Cost()))

    def cbmc(self, task: Task) -> Result:
        """Builds and checks a proof folder. All steps share the time limit."""
        folder = task.folder / task.arguments[-1]
        with tempfile.TemporaryDirectory() as scratch:
            try:
                *building, checking = cbmc_commands(folder, Path(scratch))
            except ValueError as error:
                return Result("failed", Cost(), str(error))
            cost = Cost()
            for command in building:
                run = timed(command, folder, task.timeout - cost.seconds)
                cost += run.cost
                if run.status != 0:
                    return judge(task, replace(run, cost=cost), None, gave_up=False)
            run = timed(checking, folder, task.timeout - cost.seconds)
        return judge(task, replace(run, cost=cost + run.cost), {0: True, 10: False}.get(run.status), gave_up=False)

    @cached_property
    def include_folder(self) -> str:
        return subprocess.check_output([self.ipsmp, "--print-include-dir"], text=True).strip()

    def on_export(self, task: Task, target: str, solver: list[str], answers: dict[str, bool | None]) -> Result:
        """Only the solver is timed, and not the compiling and encoding before it."""
        export = timed([self.ipsmp, "encode", "--to", target, *task.arguments], task.folder, task.timeout)
        if export.status != 0:
            return Result("failed", Cost(), export.errors)
        with tempfile.NamedTemporaryFile("w") as problem:
            problem.write(export.output)
            problem.flush()
            run = timed([*solver, problem.name], task.folder, task.timeout)
        answer = run.output.partition("\n")[0]
        return judge(task, run, answers.get(answer), gave_up=answer in answers)


def flags_and_files(task: Task) -> tuple[list[str], list[str]]:
    """For a compiler."""
    parser = argparse.ArgumentParser(allow_abbrev=False, add_help=False)
    for option in ["-I", "-D", "--clang-arg", "--data-model"]:
        parser.add_argument(option, action="append", default=[])
    options, rest = parser.parse_known_args(task.arguments)
    flags = [*(f"-I{it}" for it in options.I), *(f"-D{it}" for it in options.D), *options.clang_arg]
    flags += ["-m32"] * ("ilp32" in map(str.lower, options.data_model))
    return flags, [word for word in rest if Path(word).suffix in SOURCE_SUFFIXES]


def judge(task: Task, run: Finished, holds: bool | None, gave_up: bool) -> Result:
    if holds is not None:
        return Result("correct" if task.holds in (holds, None) else "wrong", run.cost)
    if run.is_late:
        return Result("timeout", run.cost)
    if gave_up:
        return Result("unknown", run.cost)
    return Result("failed", run.cost, f"exit {run.status}: {run.errors}")


def timed(
    command: list[str],
    folder: Path,
    timeout: float,
    *,
    stdin: int = subprocess.DEVNULL,
    environment: dict[str, str] | None = None,
    sums_memory: bool = False,
) -> Finished:
    """`environment` adds to ours."""
    env = os.environ | (environment or {})
    with tempfile.TemporaryFile("w+", errors="replace") as out, tempfile.TemporaryFile("w+", errors="replace") as err:
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, env=env, stdin=stdin, stdout=out, stderr=err, process_group=0)
        # `wait` with a timeout polls, which would blur times of a few milliseconds.
        watchdog = threading.Timer(timeout, kill_group, [child])
        watchdog.start()
        gauge = MemoryGauge(child.pid)
        if sums_memory:
            gauge.start()
        try:
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        finally:
            watchdog.cancel()
            gauge.has_ended.set()
            kill_group(child)
        kilobytes = max(usage.ru_maxrss, gauge.peak_kilobytes)
        cost = Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, kilobytes // 1024)
        out.seek(0)
        err.seek(0)
        return Finished(child.returncode, out.read(), err.read(), cost, is_late=cost.seconds >= timeout)


def kill_group(child: subprocess.Popen[bytes]) -> None:
    if child.returncode is None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)


@dataclass(frozen=True)
class Contestant:
    label: str
    run: Callable[[Tools, Task], Result]


CONTESTANTS = {
    "auto": Contestant("ipsmp", lambda tools, task: tools.ipsmp_engine(task, "auto")),
    "spacer": Contestant("ipsmp --engine spacer", lambda tools, task: tools.ipsmp_engine(task, "spacer")),
    "z3": Contestant("z3 on the clauses", Tools.z3_on_clauses),
    "cvc5": Contestant("cvc5 on SyGuS", Tools.cvc5_on_sygus),
    "clang": Contestant("clang -c (the floor)", Tools.clang),
    "cbmc": Contestant("CBMC", Tools.cbmc),
}
