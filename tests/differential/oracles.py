"""Asks the sanitizers of clang and gcc, glibc's fortification and valgrind whether a program goes wrong."""

import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from tools import CLANG
from twins import Twins

TIMEOUT = 10
# Read by the programs, as a file and as standard input.
DATA = "12 34 abcdefghijklmnopqrstuvwxyz\n"
CXX = {CLANG: [CLANG, "--driver-mode=g++"], "gcc": ["g++"]}
VALGRIND = ("valgrind", "--quiet", "--error-exitcode=1")


@dataclass(frozen=True)
class Oracle:
    name: str
    compiler: str
    flags: str
    runner: tuple[str, ...] = ()

    def complaint(self, source: Path, twins: Twins) -> str | None:
        """Nothing for a clean run. Raises if the program does not compile or does not end."""
        with tempfile.TemporaryDirectory(prefix="ipsmp-native-") as name:
            folder = Path(name)
            (folder / "data").write_text(DATA)
            (folder / "link").symlink_to("a-long-name")
            inputs = folder / f"inputs{twins.suffix}"
            inputs.write_text(f"int input0(void) {{ return {twins.witness}; }}\n")
            compiler = CXX[self.compiler] if twins.suffix == ".cpp" else [self.compiler]
            build = [*compiler, "-w", *self.flags.split(), str(source), str(inputs), "-o", "program", "-lm", "-pthread"]
            subprocess.run(build, cwd=folder, capture_output=True, text=True, errors="replace", check=True)
            with (folder / "data").open() as data:
                finished = subprocess.run(
                    [*self.runner, "./program"],
                    cwd=folder,
                    env=environment(twins.check == "leak"),
                    stdin=data,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.PIPE,
                    timeout=TIMEOUT,
                    check=False,
                )
        report = finished.stderr.decode(errors="replace").strip()
        # valgrind lists open descriptors, but counts them as no error. An inherited one has no stack.
        has_open_file = "== Open " in report and " at 0x" in report
        return f"exit {finished.returncode}: {report[:300]}" if finished.returncode or has_open_file else None


def environment(seeks_leaks: bool) -> dict[str, str]:
    common = "symbolize=0:allocator_may_return_null=1"
    strict = "detect_stack_use_after_return=1:strict_string_checks=1:alloc_dealloc_mismatch=1"
    options = {f"{name}_OPTIONS": common for name in ("UBSAN", "MSAN")}
    # A program may end without joining its threads.
    options["TSAN_OPTIONS"] = f"{common}:report_thread_leaks=0"
    options["ASAN_OPTIONS"] = f"{common}:{strict}:detect_leaks={int(seeks_leaks)}"
    return options | {"PATH": os.environ["PATH"], "TZ": "UTC0"} | dict.fromkeys(["KEY", "A", "B", "C"], "a")


ADDRESSES = "-fno-sanitize-recover=all -fsanitize=address,undefined,float-cast-overflow"
CLANG_ADDRESS = Oracle("clang ASan and UBSan", CLANG, f"{ADDRESSES} -fstrict-flex-arrays=3")
GCC_ADDRESS = Oracle("gcc ASan and UBSan", "gcc", f"{ADDRESSES},bounds-strict")
FORTIFIED = Oracle("_FORTIFY_SOURCE", "gcc", "-O2 -D_FORTIFY_SOURCE=3")
MEMORY = Oracle("clang MSan", CLANG, "-fsanitize=memory")
THREADS = [Oracle("clang TSan", CLANG, "-fsanitize=thread"), Oracle("gcc TSan", "gcc", "-fsanitize=thread")]
MEMCHECK = Oracle("valgrind", "gcc", "-fno-builtin", VALGRIND)
LEAKS = Oracle("valgrind", "gcc", "-fno-builtin", (*VALGRIND, "--leak-check=full", "--track-fds=yes"))


def oracles_for(twins: Twins) -> list[Oracle]:
    """Those that could see the fault, the cheapest first."""
    text = twins.top_level + twins.body
    match twins.check:
        case "race":
            return THREADS
        case "uninitialised":
            # MSan does not follow C11's threads.
            return [MEMCHECK] if "thrd_" in text else [MEMORY, MEMCHECK]
        case "leak":
            return [CLANG_ADDRESS, LEAKS]
        case "":
            return [Oracle("a plain run", "gcc", "-fno-builtin"), CLANG_ADDRESS]
        case _:
            return [CLANG_ADDRESS, GCC_ADDRESS, FORTIFIED, *THREADS[:1] * ("pthread_" in text), MEMCHECK]
