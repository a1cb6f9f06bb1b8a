"""Runs C programs natively and through ipsmp."""

import json
import os
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

CLANG = os.environ.get("IPSMP_CLANG", "clang-19")
# Trapping needs no runtime library.
SANITISED = ["-w", "-fsanitize=undefined", "-fsanitize-trap=undefined"]
# Leaves only assertions and error calls.
NO_CHECKS = ["--no-check", "all"]
SURVEYS = ["abstract:quick", "abstract:thorough"]


# Every vector of inputs that violates the property, and perhaps the kind of each violation.
Violating = set[tuple[int, ...]] | dict[tuple[int, ...], str]
# The line and the kind of each check that fails natively.
Failing = set[tuple[int, str]]


@dataclass(frozen=True)
class Answer:
    # `crash` if ipsmp gave no verdict, and `timeout` for an `unknown` that is due to the time limit.
    verdict: str
    reason: str = ""
    inputs: list[int] = field(default_factory=list)
    kind: str = ""
    # The lines and kinds of the checks that it lists, and of those among them that are violated or unknown.
    listed: Failing = field(default_factory=set)
    uncleared: Failing = field(default_factory=set)


@dataclass(frozen=True)
class Check:
    """One run of ipsmp, and how it compares with the native run."""

    # Or the part that the run plays in a test of twins.
    engine: str
    # `right`, `unknown`, `timeout`, `wrong` or `crash`.
    result: str
    detail: str
    command: list[str]
    label: str = ""


@dataclass(frozen=True)
class Verifier:
    binary: Path
    timeout: float

    def check(
        self, source: Path, engine: str, flags: list[str], violating: Violating, timeout: float | None = None
    ) -> Check:
        command = [str(self.binary), "verify", str(source), "--engine", engine, *flags]
        return compare(engine, command, ask(command, timeout or self.timeout), violating)

    def survey(self, source: Path, flags: list[str], violating: Violating, failing: Failing, seed: int) -> list[Check]:
        """Runs both settings of `abstract`, one with `--keep-going`. Neither may clear a check that fails."""
        checks = []
        for index, engine in enumerate(SURVEYS):
            command = [str(self.binary), "verify", str(source), "--engine", engine, *flags]
            command += ["--keep-going"] * (index == seed % 2)
            answer = ask(command, self.timeout)
            if answer.listed and (cleared := failing - answer.uncleared):
                checks.append(Check(engine, "wrong", f"it clears {sorted(cleared)}, which fail natively", command))
            else:
                checks.append(compare(engine, command, answer, violating))
        return checks

    def expect(self, part: str, arguments: list[str], source: Path, verdict: str | None) -> Check:
        """With no verdict to expect, either is right."""
        command = [str(self.binary), *arguments, str(source)]
        answer = ask(command, self.timeout)
        if answer.verdict not in ("safe", "unsafe"):
            return Check(part, answer.verdict, answer.reason, command)
        result = "right" if verdict in (None, answer.verdict) else "wrong"
        return Check(part, result, f"{answer.verdict} {answer.kind}".strip(), command)


def compare(engine: str, command: list[str], answer: Answer, violating: Violating) -> Check:
    if answer.verdict not in ("safe", "unsafe"):
        return Check(engine, answer.verdict, answer.reason, command)
    is_right = tuple(answer.inputs) in violating if answer.verdict == "unsafe" else not violating
    if is_right and isinstance(violating, dict):
        is_right = violating.get(tuple(answer.inputs), "") == answer.kind
    detail = f"{answer.verdict} {answer.kind} with inputs {answer.inputs}"
    return Check(engine, "right" if is_right else "wrong", detail, command)


def failing_at(source: Path, text: str, kind: str, violating: Violating) -> Failing:
    """For a program whose only check that can fail is on the last line with that text."""
    return {(source.read_text().rpartition(text)[0].count("\n") + 1, kind)} if violating else set()


def ask(command: list[str], timeout: float) -> Answer:
    command = [*command, "--format", "json", "--jobs", "1", "--timeout", str(timeout)]
    finished = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if finished.returncode not in (0, 5, 10) or "panicked" in finished.stdout + finished.stderr:
        return Answer("crash", f"exit {finished.returncode}: {(finished.stderr or finished.stdout).strip()[:500]}")
    report = json.loads(finished.stdout)
    inputs = [int(each["value"]) for each in report["inputs"] if each["function"].startswith("input")]
    reason = report["reason"] or ""
    verdict = "timeout" if "time limit" in reason else report["verdict"]
    checks = [((each["line"], each["kind"]), each["status"]) for each in report["checks"]]
    uncleared = {check for check, status in checks if status in ("violated", "unknown")}
    kind = (report["violation"] or {}).get("kind", "")
    return Answer(verdict, reason, inputs, kind, {check for check, _ in checks}, uncleared)


def compile_to_bitcode(source: Path, optimisation: str) -> Path:
    bitcode = source.with_suffix(f".{optimisation.lstrip('-')}.bc")
    subprocess.run([CLANG, "-w", optimisation, "-c", "-emit-llvm", str(source), "-o", str(bitcode)], check=True)
    return bitcode


def run_natively(source: Path, flags: list[str], timeout: float) -> list[int]:
    """The numbers that the program prints. Raises if it is too slow or a sanitiser stops it."""
    binary = source.with_suffix("")
    subprocess.run([CLANG, *SANITISED, *flags, str(source), "-o", str(binary)], check=True)
    finished = subprocess.run([binary], capture_output=True, text=True, timeout=timeout, check=True)
    return [int(line) for line in finished.stdout.split()]
