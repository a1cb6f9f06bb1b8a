"""Builds a copy of a program under the sanitizers, and tells where its run fails."""

import contextlib
import os
import re
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.drivers import Driver
from benchmarks.faults import ENCODING, Change, read_source
from benchmarks.surveys import line_name
from benchmarks.tasks import Task
from benchmarks.tools import CLANG_FLAGS, Finished, flags_and_files, timed

CLANG = "clang-19"
ADDRESS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
# As in ipsmp, to pass an unwritten value on is no error yet.
MEMORY = ["-fsanitize=memory", "-fno-sanitize-memory-param-retval"]
COVERAGE = ["-fprofile-instr-generate", "-fcoverage-mapping"]
OPTIONS = "detect_leaks=0:allocator_may_return_null=1:symbolize=0:max_allocation_size_mb=256:hard_rss_limit_mb=1024"
ENVIRONMENT = {f"{name}_OPTIONS": OPTIONS for name in ("ASAN", "MSAN", "UBSAN")} | {"LLVM_PROFILE_FILE": "raw"}
FIRST_TIMEOUT = 5
# The first of these that a report holds gives the kinds of check that stand for it.
REPORTS = {
    "use-of-uninitialized-value": ["uninitialised"],
    "attempting double-free|attempting free": ["invalid-free"],
    "division by zero": ["division-by-zero"],
    "shift exponent|left shift of": ["shift"],
    "cannot be represented": ["overflow"],
    "param-overlap|misaligned|declared to never be null|offset|out of bounds": ["invalid-access", "undefined"],
    "null pointer|SEGV|-buffer-|-use-after-|negative-size-param|unknown-crash": ["invalid-access"],
    "runtime error": ["undefined"],
}
HEADLINE = re.compile(r"(?:(\S+):(\d+):\d+: runtime error|(?:ERROR|WARNING): \w+Sanitizer): .*")
FRAME = re.compile(r"#\d+ 0x\w+ +\(\S*/program\+(0x\w+)\)")


@dataclass(frozen=True)
class Failure:
    line: str
    """As FILE:LINE: the first frame in the program's own files."""
    kinds: list[str]
    report: str


def copy_of(task: Task, folder: Path) -> Task:
    """The same task on a copy of its case study."""
    project = Path(*Path(flags_and_files(task)[1][0]).parts[:2])
    shutil.copytree(task.folder / project, folder / project, dirs_exist_ok=True)
    return replace(task, folder=folder)


@contextlib.contextmanager
def changed(task: Task, change: Change) -> Iterator[None]:
    path = task.folder / change.file
    original = read_source(path)
    path.write_bytes(change.applied_to(original).encode(ENCODING))
    try:
        yield
    finally:
        path.write_bytes(original.encode(ENCODING))


class Build:
    """Keeps an object for each file, so that a change compiles only those that include it."""

    def __init__(self, task: Task, driver: Driver, flags: list[str], folder: Path) -> None:
        self.task, self.driver, self.folder = task, driver, folder
        own_flags, files = flags_and_files(task)
        self.clang = [CLANG, "-O0", "-gline-tables-only", *CLANG_FLAGS, *own_flags, *flags, *driver.flags]
        self.objects = {file: folder / f"{index}.o" for index, file in enumerate(files)}
        folder.mkdir(parents=True)
        (folder / "shims.c").write_text(driver.shims)
        self.call([CLANG, "-c", "-o", folder / "shims.o", folder / "shims.c"])
        self.includes = {file: self.compile(file, output) for file, output in self.objects.items()}
        self.link(list(self.objects.values()))
        self.first_run = self.run(FIRST_TIMEOUT)

    def call(self, command: list[str | Path]) -> str:
        run = subprocess.run(command, cwd=self.task.folder, input=b"", capture_output=True, check=True)
        return run.stdout.decode(errors="replace")

    def compile(self, file: str, output: Path) -> set[str]:
        """Gives the program's files that it has read."""
        rule = self.call([*self.clang, "-c", "-MMD", "-MF", "-", "-o", output, file])
        return {os.path.normpath(word) for word in rule.partition(": ")[2].split() if word != "\\"}

    def link(self, objects: list[Path]) -> None:
        wraps = [f"-Wl,--wrap={name}" for name in re.findall(r"__wrap_(\w+)", self.driver.shims)]
        self.call([*self.clang, *wraps, "-o", self.folder / "program", self.folder / "shims.o", *objects])

    def run(self, timeout: float) -> Finished:
        with self.driver.prepared(self.folder) as stdin:
            command = ["./program", *self.driver.arguments]
            return timed(command, self.folder, timeout, stdin=stdin, environment=ENVIRONMENT)

    @property
    def complaint(self) -> str:
        """About the unchanged program."""
        headline = HEADLINE.search(self.first_run.errors)
        return headline[0] if headline else "it does not end" * self.first_run.is_late

    def line_counts(self) -> dict[str, dict[int, int]]:
        """Of a build with `COVERAGE`: for each of the program's files, how often each line with code ran."""
        profile = self.folder / "profile"
        self.call(["llvm-profdata-19", "merge", "-o", profile, self.folder / "raw"])
        trace = self.call(["llvm-cov-19", "export", "-format=lcov", "-instr-profile", profile, self.folder / "program"])
        counts: defaultdict[str, dict[int, int]] = defaultdict(dict)
        for file, body in re.findall(r"^SF:([^\n]*)(.*?)^end_of_record", trace, re.MULTILINE | re.DOTALL):
            pairs = re.findall(r"^DA:(\d+),(\d+)", body, re.MULTILINE)
            counts[os.path.relpath(file, self.task.folder)] = {int(line): int(count) for line, count in pairs}
        return {file: counts[file] for file in sorted(set().union(*self.includes.values()))}

    def failure(self, change: Change) -> Failure | None:
        """Nothing, if the changed program does not compile, runs for long or draws no report."""
        stale = [file for file in self.objects if change.file in self.includes[file]]
        fresh = {file: self.objects[file].with_suffix(".changed.o") for file in stale}
        try:
            with changed(self.task, change):
                for file, output in fresh.items():
                    self.compile(file, output)
            self.link(list((self.objects | fresh).values()))
        except subprocess.CalledProcessError:
            return None
        errors = self.run(0.3 + 3 * self.first_run.cost.seconds).errors
        headline = HEADLINE.search(errors)
        kinds = headline and next((REPORTS[text] for text in REPORTS if re.search(text, headline[0])), None)
        if not headline or not kinds:
            return None
        line = line_name(headline[1], headline[2]) if headline[1] else self.own_frame(errors[headline.end() :])
        report = re.sub(r"^\S+:\d+: | (on|at) (unknown )?(address|pc|0x).*", "", headline[0])
        return Failure(line, kinds, report) if line else None

    def own_frame(self, report: str) -> str | None:
        # Later stacks tell where a block was allocated or freed.
        addresses = FRAME.findall(report.partition("\n\n")[0])
        places = self.call(["llvm-symbolizer-19", "--functions=none", f"--obj={self.folder / 'program'}", *addresses])
        for file, line in re.findall(r"^(.+):([1-9]\d*):\d+$", places, re.MULTILINE):
            if Path(file).is_relative_to(self.task.folder):
                return line_name(os.path.relpath(file, self.task.folder), line)
        return None
