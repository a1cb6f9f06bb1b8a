"""Changes one operator in the code under a proof for CBMC, and compares the verdicts of ipsmp and CBMC on the result.

Exits with 1 if they are ever opposite. The changes are made in a copy of the inputs.
"""

import argparse
import re
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from benchmarks.cbmc import read_makefile
from benchmarks.tasks import Task, read_tasks
from benchmarks.tools import Result, Tools

CHANGES = {
    "<": ["<=", ">"],
    "<=": ["<", ">="],
    ">": [">=", "<"],
    ">=": [">", "<="],
    "==": ["!="],
    "!=": ["=="],
    "&&": ["||"],
    "||": ["&&"],
    "+": ["-"],
    "-": ["+"],
    "+=": ["-="],
    "-=": ["+="],
    "<<": [">>"],
    ">>": ["<<"],
    "|": ["&"],
}
COMMENT_OR_STRING = re.compile(r'/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"', re.DOTALL)
OPERATOR = re.compile(rf"(?<=\s)({'|'.join(map(re.escape, CHANGES))})(?=\s)")
VERDICTS = {"correct": "safe", "wrong": "unsafe"}


@dataclass(frozen=True)
class Mutation:
    task: Task
    file: Path
    start: int
    old: str
    new: str


def bare_code(text: str) -> str:
    """With blanks for comments and strings, so that all else keeps its place and its line."""
    return COMMENT_OR_STRING.sub(lambda match: re.sub(r".", " ", match[0]), text)


def mutations_of(task: Task, scratch: Path) -> Iterator[Mutation]:
    """In the function that the proof is named after."""
    folder = task.folder / task.arguments[-1]
    for name in dict.fromkeys(read_makefile(folder, scratch)["PROJECT_SOURCES"]):
        file = folder / name
        code = bare_code(file.read_text(encoding="latin-1"))
        if body := re.search(rf"\b{re.escape(folder.name)}\s*\([^;{{]*\)\s*(\{{.*?\n\}})", code, re.DOTALL):
            for match in OPERATOR.finditer(code, *body.span(1)):
                yield from (Mutation(task, file, match.start(), match[0], new) for new in CHANGES[match[0]])


def verdict(result: Result) -> str:
    return VERDICTS.get(result.outcome, result.outcome)


def judge(mutation: Mutation, tools: Tools) -> tuple[str, str]:
    original = mutation.file.read_text(encoding="latin-1")
    before, after = original[: mutation.start], original[mutation.start + len(mutation.old) :]
    mutation.file.write_text(before + mutation.new + after, encoding="latin-1")
    ours, theirs = verdict(tools.ipsmp_engine(mutation.task, "auto")), verdict(tools.cbmc(mutation.task))
    mutation.file.write_text(original, encoding="latin-1")
    place = f"{mutation.file.name}:{before.count(chr(10)) + 1}"
    print(mutation.task.name, place, f"{mutation.old} to {mutation.new}", ours, theirs, sep="\t", flush=True)
    return ours, theirs


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks.mutations", description=__doc__)
    parser.add_argument("--root", type=Path, help="where the suite `proofs` is laid out")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", type=float, default=10, help="proofs that take CBMC half as long are left out")
    parser.add_argument("--ipsmp", type=Path, default=Path("target/release/ipsmp"))
    options = parser.parse_args()
    tools, random = Tools(str(options.ipsmp.resolve()), "z3", []), Random(options.seed)
    tasks = read_tasks(Path("proofs"), options.root)
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name)
        for project in {task.group for task in tasks}:
            shutil.copytree(tasks[0].folder / project, copy / project, symlinks=True)
        tasks = [replace(task, folder=copy, timeout=options.timeout) for task in tasks]
        mutations = [mutation for task in tasks for mutation in mutations_of(task, copy)]
        random.shuffle(mutations)
        is_quick: dict[str, bool] = {}
        counts: Counter[tuple[str, str]] = Counter()
        for mutation in mutations:
            task = mutation.task
            if counts.total() == options.count:
                break
            if task.name not in is_quick:
                is_quick[task.name] = tools.cbmc(replace(task, timeout=task.timeout / 2)).outcome == "correct"
            if is_quick[task.name]:
                counts[judge(mutation, tools)] += 1
    print("\n| ipsmp | CBMC | changes |\n| --- | --- | ---: |")
    for (ours, theirs), count in counts.most_common():
        print(f"| {ours} | {theirs} | {count} |")
    return int(counts["safe", "unsafe"] + counts["unsafe", "safe"] > 0)


if __name__ == "__main__":
    sys.exit(main())
