"""Compares `ipsmp check` with the sanitizers, on programs with a seeded fault and without."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from random import Random

import generator
import hazards
from campaigns import inputs_of, write
from tools import CLANG, Check, Verifier

PRELUDE = generator.PRELUDE + hazards.PRELUDE
ENGINES = ["bmc:bits", "bmc:integers", "houdini:integers", "explore", "shapes", "spacer", "bmc:loop-cuts"]
# The first of these that a sanitizer's report holds gives the kind of the violation.
REPORTS = {
    "use-of-uninitialized-value": "uninitialised",
    "attempting double-free": "invalid-free",
    "attempting free": "invalid-free",
    "division by zero": "division-by-zero",
    "shift exponent": "shift",
    "cannot be represented": "overflow",
    "out of bounds": "invalid-access",
    "null pointer": "invalid-access",
    "AddressSanitizer": "invalid-access",
    "leaked": "leak",
}
SYMBOLIZER = "llvm-symbolizer-19"
FRAME = re.compile(r"#\d+ 0x\w+ +\(\S*/sanitised\d+\+(0x\w+)\)")
# Each call runs in a process of its own. No global points to the heap, so whatever is left has leaked.
RUNNER = """int fork(void), wait(int *);
void _exit(int);
long write(int, const void *, __SIZE_TYPE__);
__SIZE_TYPE__ __sanitizer_get_current_allocated_bytes(void), held;
#define RUN(call) \\
  if (!fork()) { \\
    held = __sanitizer_get_current_allocated_bytes(); \\
    call; \\
    _exit(held != __sanitizer_get_current_allocated_bytes() && write(2, "leaked", 6)); \\
  } \\
  wait(0), write(2, "\\f", 1);
"""


@dataclass(frozen=True)
class Fault:
    kind: str
    # Nothing for a leak.
    line: int | None


def check_sanitised(seeds: range, verifier: Verifier, folder: Path) -> list[list[Check]]:
    """The checks of each program. They share one native build."""
    roll = Random(seeds.start).random()
    is_about_unwritten, is_narrow = roll < 0.12, 0.12 <= roll < 0.35
    subjects = [hazards.generate_hazardous(seed, 32 if is_narrow else 64, is_about_unwritten) for seed in seeds]
    runs = "".join(f"  RUN({subject.call(vector)})\n" for subject in subjects for vector in subject.vectors())
    text = PRELUDE + "".join(subject.source for subject in subjects) + f"{RUNNER}int main() {{\n{runs}}}\n"
    sanitiser = "-fsanitize=memory" if is_about_unwritten else "-fsanitize=address,undefined"
    seen = iter(faults(write(folder / f"sanitised{seeds.start}.c", text), [sanitiser, *["-m32"] * is_narrow]))

    but_leaks = ["--data-model", "ilp32" if is_narrow else "lp64", "--check", "undefined"]
    but_leaks += ["--check", "uninitialised"] * is_about_unwritten
    flags = [*but_leaks, "--check", "leak"]
    checks = []
    # From a line of the shared file to the same line in a subject's own file, which starts with an `#include`.
    shift = 1
    for seed, subject in zip(seeds, subjects, strict=True):
        found = {vector: fault for vector in subject.vectors() if (fault := next(seen))}
        violating = {vector: fault.kind for vector, fault in found.items()}
        declarations, call = inputs_of(subject)
        body = "".join(f"  {line}\n" for line in [*declarations, f"{call};"])
        text = f"#include <ipsmp.h>\n{PRELUDE}{subject.source}int main() {{\n{body}}}\n"
        source = write(folder / f"hazard{seed}.c", text)
        checks.append([verifier.check(source, it, flags, violating) for it in ("auto", ENGINES[seed % len(ENGINES)])])
        failing = {(fault.line + shift, fault.kind) for fault in found.values() if fault.line}
        other_than_leaks = {vector: kind for vector, kind in violating.items() if kind != "leak"}
        checks[-1] += verifier.survey(source, but_leaks, other_than_leaks, failing, seed)
        shift -= subject.source.count("\n")
    return checks


def faults(source: Path, flags: list[str]) -> list[Fault | None]:
    """For each call, its first fault."""
    binary = source.with_suffix("")
    subprocess.run(
        [CLANG, "-w", "-gline-tables-only", "-fno-sanitize-recover=all", *flags, source, "-o", binary], check=True
    )
    options = {f"{name}_OPTIONS": "symbolize=0:detect_leaks=0" for name in ("ASAN", "UBSAN", "MSAN")}
    reports = subprocess.run([binary], env=options, capture_output=True, text=True, check=True).stderr.split("\f")
    kinds = [next((REPORTS[text] for text in REPORTS if text in report), report) for report in reports]
    return [Fault(kind, line) if kind else None for kind, line in zip(kinds, lines_of(reports, source), strict=True)]


def lines_of(reports: list[str], source: Path) -> list[int | None]:
    """The first line of the source in each report. One run of the symbolizer is far cheaper than one for each."""
    addresses = sorted({address for report in reports for address in FRAME.findall(report)})
    command = [SYMBOLIZER, f"--obj={source.with_suffix('')}", "--output-style=GNU", "--functions=none", "--no-inlines"]
    printed = subprocess.run(command, input="\n".join(addresses), capture_output=True, text=True, check=True).stdout
    places = dict(zip(addresses, printed.splitlines(), strict=True))
    named = (FRAME.sub(lambda frame: places[frame[1]], report) for report in reports)
    matches = (re.search(rf"{re.escape(source.name)}:(\d+)", report) for report in named)
    return [int(match[1]) if match else None for match in matches]
