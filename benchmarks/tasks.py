"""What to run: the programs in a folder, or the rows of a table."""

import csv
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

SOURCE_SUFFIXES = {".c", ".i", ".cpp"}
HOLDS = {"safe": True, "realizable": True, "unsafe": False, "unrealizable": False}
SUITES = Path(__file__).resolve().parent / "suites"
DEFAULT_TIMEOUT = 10.0


@dataclass(frozen=True)
class Task:
    name: str
    arguments: list[str]
    """For `ipsmp verify` and `ipsmp encode`."""
    folder: Path
    """Where they run."""
    holds: bool | None
    """The expected answer, if there is one."""
    command: str = "verify"
    group: str = ""
    kind: str = ""
    """The expected kind of violation, if it matters."""
    is_corrected: bool = False
    """Whether the task's source publishes another answer than `holds`."""
    timeout: float = DEFAULT_TIMEOUT


def read_tasks(inputs: Path, root: Path | None) -> list[Task]:
    """`inputs` is a folder, a table, or the name of a suite. `root` overrides where a table's relative paths start."""
    suite = SUITES / f"{inputs}.tsv"
    if not inputs.exists() and suite.is_file():
        inputs = suite
    if inputs.is_dir():
        return [program_task(path, inputs) for path in sorted(inputs.rglob("*")) if path.suffix in SOURCE_SUFFIXES]
    rows = read_table(inputs)
    if not all(row.get("task") and row.get("arguments") for row in rows):
        raise ValueError(f"{inputs} is neither a folder nor a table that gives each row a `task` and `arguments`")
    return [row_task(row, inputs.resolve().parent, root) for row in rows]


def read_laid_out(inputs: Path, root: Path | None, only: str = "", group: str | None = None) -> list[Task]:
    """The tasks of that group whose names match. Raises unless there are some, and their folder is there."""
    tasks = read_tasks(inputs, root and root.resolve())
    tasks = [task for task in tasks if re.search(only, task.name) and group in (None, task.group)]
    if not tasks:
        raise ValueError(f"no task in {inputs} is selected")
    if not tasks[0].folder.is_dir():
        raise ValueError(f"{tasks[0].folder} is missing; `python3 -m benchmarks.corpus` lays out the suites' inputs")
    return tasks


def read_table(path: Path) -> list[dict[str, str]]:
    """Lines that start with `#` are comments. One of the form `# column = value` fills that column's empty cells."""
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    defaults = {match[1]: match[2] for line in lines if (match := re.fullmatch(r"# (\w+) = (.*)", line))}
    body = [line for line in lines if not line.startswith("#")]
    rows = csv.DictReader(body, delimiter="\t", quoting=csv.QUOTE_NONE, restval="")
    return [defaults | {column: cell for column, cell in row.items() if cell or column not in defaults} for row in rows]


def row_task(row: dict[str, str], here: Path, root: Path | None) -> Task:
    """In the arguments, `{column}` stands for that cell, and `{here}` for the table's folder. Other braces stay."""
    # A colon tells apart two tasks on one program.
    values = row | {"here": str(here), "task": row["task"].partition(":")[0]}

    def expand(word: str) -> str:
        return re.sub(r"\{(\w+)\}", lambda match: values.get(match[1], match[0]), word)

    return Task(
        name=row["task"],
        arguments=[expand(word) for word in shlex.split(row["arguments"])],
        folder=root or (here / row.get("root", "")).resolve(),
        holds=HOLDS.get(row.get("expected", "")),
        command=row.get("command") or "verify",
        group=row.get("group", ""),
        kind=row.get("kind", ""),
        is_corrected=bool(row.get("published")),
        timeout=float(row.get("timeout") or DEFAULT_TIMEOUT),
    )


def program_task(path: Path, inputs: Path) -> Task:
    """As in the tests, the name may hold the verdict (`a.safe.c`), and a comment the options (`// flags: -DN=3`)."""
    lines = path.read_text(errors="replace").splitlines()
    flags = next((line.removeprefix("// flags:") for line in lines if line.startswith("// flags:")), "")
    verdict = path.stem.rpartition(".")[2]
    return Task(str(path.relative_to(inputs)), [*shlex.split(flags), f"./{path.name}"], path.parent, HOLDS.get(verdict))
