"""Shows how the time and memory of ipsmp grow with generated programs.

The series `encode` runs `ipsmp encode`, beside `clang -c`. `programs` runs `check --keep-going` on ever larger whole
programs, and `violations` on one with ever more violations. Those two exit with 1 if a run fails or an answer is wrong.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.applications import VIOLATION_MARK, application, faulty_application, line_count
from benchmarks.compare import find_program, table
from benchmarks.surveys import NO_CACHE, Survey, line_name, survey
from benchmarks.tasks import Task

# ipsmp stops a little before its time limit.
LATE_SHARE = 0.9
PRELUDE = """\
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);
"""


def branches(lines: int) -> Iterator[str]:
    """One long function of choices over a few variables."""
    yield "int main(void) {\n  unsigned a = __VERIFIER_nondet_int(), b = 0;"
    for step in range(lines // 2):
        yield f"  if (__VERIFIER_nondet_int()) a = b + {step};\n  else b = a ^ 1;"
    yield "  if (a == b) reach_error();\n}"


def loops(lines: int) -> Iterator[str]:
    """Many functions, each with a loop over an array."""
    yield "int cells[100], total;"
    for step in range(lines // 6):
        yield f"void fill{step}(int *to, int count) {{\n  for (int i = 0; i < count; i++)\n    to[i] = {step};"
        yield "  if (to[0] > total) total = to[0];\n}"
    yield "int main(void) {"
    yield from (f"  fill{step}(cells, __VERIFIER_nondet_int());" for step in range(lines // 6))
    yield "  if (total < 0) reach_error();\n}"


def handlers(lines: int) -> Iterator[str]:
    """An event loop whose handlers share one record through pointers, as a contract's methods do."""
    yield "struct state { int slot[20]; };\nstruct amount { int value; };"
    yield "static struct amount wrap(int value) { struct amount a = {value}; return a; }"
    for step in range(lines // 6):
        yield f"void handle{step}(struct state *s, struct amount a) {{\n  int *slot = &s->slot[{step % 20}];"
        yield f"  if (a.value > *slot) *slot = a.value;\n  if (*slot < -{step}) reach_error();\n}}"
    yield "int main(void) {\n  struct state s = {0};\n  for (;;) switch (__VERIFIER_nondet_int()) {"
    for step in range(lines // 6):
        yield f"    case {step}: handle{step}(&s, wrap(__VERIFIER_nondet_int())); break;"
    yield "  }\n}"


def globals_in_one_loop(lines: int) -> Iterator[str]:
    """As many global variables as there are statements, all live at one loop."""
    yield from (f"int level{step};" for step in range(lines // 2 + 1))
    yield "int main(void) {\n  while (__VERIFIER_nondet_int()) {"
    yield from (f"    if (__VERIFIER_nondet_int()) level{step} = level{step + 1} | 1;" for step in range(lines // 2))
    yield "  }\n  if (level0 < 0) reach_error();\n}"


def doubling(lines: int) -> Iterator[str]:
    """A call tree that would double at every level if it were inlined."""
    yield "int calls;\nvoid level0(int *last) { *last = calls++; }"
    for depth in range(1, lines // 4 + 1):
        yield f"void level{depth}(int *last) {{\n  level{depth - 1}(last);\n  level{depth - 1}(last);\n}}"
    yield f"int main(void) {{\n  int last = 0;\n  level{lines // 4}(&last);\n  if (last < 0) reach_error();\n}}"


FAMILIES: dict[str, Callable[[int], Iterator[str]]] = {
    "branches": branches,
    "loops": loops,
    "handlers": handlers,
    "globals": globals_in_one_loop,
    "doubling": doubling,
}


def measure(command: list[str]) -> tuple[float, float]:
    """The processor seconds that a command takes, and the peak megabytes of its largest process."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{' '.join(command)} ended with {process.returncode}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def encode_series(options: argparse.Namespace, folder: Path) -> int:
    print("| family | lines | seconds | MB | `clang -c -g` seconds |\n| --- | ---: | ---: | ---: | ---: |")
    for family in options.families:
        for lines in options.lines or [1_000, 10_000, 100_000]:
            source = Path(folder, f"{family}-{lines}.c")
            source.write_text(PRELUDE + "\n".join(FAMILIES[family](lines)) + "\n")
            seconds, megabytes = measure([options.ipsmp, "encode", "--to", "chc", str(source)])
            floor, _ = measure([options.clang, "-c", "-g", "-o", os.devnull, str(source)])
            print(f"| {family} | {lines:,} | {seconds:.2f} | {megabytes:.0f} | {floor:.2f} |", flush=True)
    return 0


def program_series(options: argparse.Namespace, folder: Path) -> int:
    programs = [application(lines) for lines in options.lines or [10_000, 20_000, 50_000, 100_000]]
    return check_series("lines", {line_count(files): files for files in programs}, options, folder)


def violation_series(options: argparse.Namespace, folder: Path) -> int:
    programs = {count: faulty_application(max(options.violations), count) for count in options.violations}
    return check_series("violations", programs, options, folder)


def check_series(unit: str, programs: dict[int, dict[str, str]], options: argparse.Namespace, folder: Path) -> int:
    """Each ratio is to the row before."""
    rows, notes, complaints = [], [], []
    previous: list[float] = []
    for size, files in programs.items():
        run = check_program(files, options, folder / f"{size}-{unit}")
        figures = [size, run.seconds, run.processor_seconds, run.megabytes]
        ratios = [f"{now / then:.1f}" if then else "" for now, then in zip(figures, previous or [0] * 4, strict=True)]
        shown = [f"{size:,}", f"{run.seconds:.1f}", f"{run.processor_seconds:.1f}", str(run.megabytes)]
        answers = [str(len(run.reached_lines)), f"{run.decided_share:.1%}", str(len(run.lines("violated")))]
        rows.append([*(cell for pair in zip(shown, ratios, strict=True) for cell in pair), *answers])
        print(" ".join(rows[-1]), file=sys.stderr)
        previous = figures
        complaints += [f"- With {size:,} {unit}, {it}." for it in wrong_answers(files, run)]
        if run.seconds >= LATE_SHARE * options.timeout:
            notes.append(f"- With {size:,} {unit}, the run took all its time, so its times show no growth.")
    header = [cell for name in [unit, "seconds", "processor seconds", "MB"] for cell in (name, "ratio")]
    print(table([*header, "lines with checks", "decided", "violated"], rows), *notes, *complaints, sep="\n")
    return int(bool(complaints))


def check_program(files: dict[str, str], options: argparse.Namespace, folder: Path) -> Survey:
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    task = Task(folder.name, [name for name in files if name.endswith(".c")], folder, None, timeout=options.timeout)
    return survey(options.ipsmp, task, shlex.split(options.options), NO_CACHE, keeps_going=not options.once)


def wrong_answers(files: dict[str, str], run: Survey) -> list[str]:
    if not run.checks and run.verdict != "safe":
        return [f"the run lists no checks ({run.failure or run.verdict})"]
    faulty = {
        line_name(name, number)
        for name, text in files.items()
        for number, line in enumerate(text.splitlines(), 1)
        if VIOLATION_MARK in line
    }
    cleared, blamed = faulty - run.lines("violated", "unknown"), run.lines("violated") - faulty
    return [f"{it} is wrongly cleared" for it in sorted(cleared)] + [f"{it} is wrongly blamed" for it in sorted(blamed)]


SERIES = {"encode": encode_series, "programs": program_series, "violations": violation_series}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks.scaling", description=__doc__)
    add = parser.add_argument
    add("series", nargs="?", choices=SERIES, default="encode")
    add("--ipsmp", default="target/release/ipsmp")
    add("--clang", default="clang-19")
    add("--lines", type=int, nargs="+", help="the sizes, for `encode` and `programs`")
    add("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES), help="for `encode`")
    add("--violations", type=int, nargs="+", default=[50, 100, 200], metavar="N", help="default: 50 100 200")
    add("--timeout", type=float, default=300, metavar="SECONDS", help="for each run of `check` (default: 300)")
    add("--options", default="", metavar="WORDS", help="more options for `check`, as in --options='--jobs 1'")
    add("--once", action="store_true", help="without --keep-going, so that an engine that gives up is not tried again")
    add("--output", type=Path, metavar="FOLDER", help="keep the programs there")
    options = parser.parse_args()
    try:
        options.ipsmp = find_program(options.ipsmp, "`make` builds it")
        with tempfile.TemporaryDirectory() as scratch:
            folder = options.output or Path(scratch)
            folder.mkdir(parents=True, exist_ok=True)
            return SERIES[options.series](options, folder)
    except (OSError, ValueError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    sys.exit(main())
