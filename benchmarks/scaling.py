#!/usr/bin/env python3
"""Shows how the time and memory of `ipsmp encode` grow with the program, beside `clang -c`."""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ipsmp", default="target/release/ipsmp")
    parser.add_argument("--clang", default="clang-19")
    parser.add_argument("--lines", type=int, nargs="+", default=[1_000, 10_000, 100_000])
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    options = parser.parse_args()
    print("| family | lines | seconds | MB | `clang -c -g` seconds |\n| --- | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for family in options.families:
            for lines in options.lines:
                source = Path(folder, f"{family}-{lines}.c")
                source.write_text(PRELUDE + "\n".join(FAMILIES[family](lines)) + "\n")
                seconds, megabytes = measure([options.ipsmp, "encode", "--to", "chc", str(source)])
                floor, _ = measure([options.clang, "-c", "-g", "-o", os.devnull, str(source)])
                print(f"| {family} | {lines:,} | {seconds:.2f} | {megabytes:.0f} | {floor:.2f} |", flush=True)


if __name__ == "__main__":
    main()
