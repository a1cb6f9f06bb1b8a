"""Lays out the inputs of the suites, each source at the revision that benchmarks/sources.tsv gives.

Without --clones it fetches those revisions from their origins into target/clones. The inputs belong to their authors,
so do not commit them. Exits with 1 if a source could not be laid out.
"""

import argparse
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.tasks import SUITES, read_table, read_tasks

SOURCES = SUITES.parent / "sources.tsv"
TARGET = SUITES.parent.parent / "target"
REGULAR_FILE_MODES = {"100644", "100755"}


@dataclass(frozen=True)
class Source:
    name: str
    """Its folder in the corpus. That of a submodule lies inside its parent's."""
    origin: str
    revision: str
    paths: list[str]
    """The files and folders to lay out."""


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks.corpus", description=__doc__)
    add = parser.add_argument
    add("suites", type=Path, nargs="*", metavar="SUITE", help="names of suites, or .tsv files (default: all suites)")
    add("--clones", type=Path, metavar="FOLDER", help="use the git clones in this folder, and fetch nothing")
    add("--root", type=Path, default=TARGET / "corpus", metavar="FOLDER", help="default: target/corpus")
    options = parser.parse_args()
    if options.clones and not options.clones.is_dir():
        parser.error(f"{options.clones} is not a folder")
    try:
        sources = needed_sources(options.suites or sorted(SUITES.glob("*.tsv")))
    except (OSError, ValueError) as error:
        parser.error(str(error))

    status = 0
    for source in sources:
        try:
            clone = find_clone(source, options.clones) if options.clones else fetch(source, TARGET / "clones")
            print(f"{source.name}: {lay_out(source, clone, options.root / source.name)} files", flush=True)
        except (OSError, ValueError) as error:
            print(f"{source.name}: {error}", file=sys.stderr)
            status = 1
    return status


def needed_sources(suites: list[Path]) -> list[Source]:
    """A task needs each argument that is a path into a source, also after `-I`."""
    tasks = [task for suite in suites for task in read_tasks(suite, None)]
    words = {word.removeprefix("-I") for task in tasks for word in task.arguments}
    used = {word.partition("/")[0] for word in words if "/" in word}
    sources = []
    for row in read_table(SOURCES):
        if row["name"].partition("/")[0] in used:
            prefix = f"{row['name']}/"
            named = {word.removeprefix(prefix) for word in words if word.startswith(prefix)}
            sources.append(Source(row["name"], row["origin"], row["revision"], sorted({*named, *row["paths"].split()})))
    return sources


def git(clone: Path, *arguments: str, given: bytes = b"") -> bytes:
    command = ["git", "--literal-pathspecs", f"--git-dir={clone}", *arguments]
    run = subprocess.run(command, input=given, capture_output=True, check=False)
    if run.returncode != 0:
        raise ValueError(f"git {arguments[0]}: {run.stderr.decode(errors='replace').strip()}")
    return run.stdout


def has_revision(clone: Path, source: Source) -> bool:
    try:
        git(clone, "cat-file", "-e", source.revision)
    except ValueError:
        return False
    return True


def find_clone(source: Source, folder: Path) -> Path:
    """A clone may be bare, have any name, and lie one folder deeper, as in `owner/name`."""
    for depth in range(4):
        for head in sorted(folder.glob("*/" * depth + "HEAD")):
            if has_revision(head.parent, source):
                return head.parent
    raise ValueError(f"{folder} has no clone of {source.origin} with the commit {source.revision}")


def fetch(source: Source, folder: Path) -> Path:
    """Takes the one revision, without its history."""
    clone = folder / f"{Path(source.name).name}.git"
    if not has_revision(clone, source):
        print(f"{source.name}: fetching {source.origin}", flush=True)
        clone.mkdir(parents=True, exist_ok=True)
        git(clone, "init", "--bare")
        git(clone, "fetch", "--depth=1", source.origin, f"{source.revision}:refs/heads/{source.revision[:12]}")
    return clone


def lay_out(source: Source, clone: Path, folder: Path) -> int:
    """Reads the blobs themselves: a checkout or `git archive` would apply the source's attributes to them."""
    blobs: dict[str, str] = {}
    for entry in git(clone, "ls-tree", "-r", "-z", source.revision, "--", *source.paths).decode().split("\0")[:-1]:
        description, name = entry.split("\t", 1)
        mode, _, blob = description.split()
        if mode in REGULAR_FILE_MODES:
            blobs[name] = blob
    present = {str(path) for name in blobs for path in [name, *Path(name).parents]}
    if absent := [path for path in source.paths if path not in present]:
        raise ValueError(f"the revision has no {', '.join(absent)}")

    contents = git(clone, "cat-file", "--batch", given="".join(f"{blob}\n" for blob in blobs.values()).encode())
    position = 0
    for name in blobs:
        # Each blob is a line that ends with its size, then its bytes and a newline.
        start = contents.index(b"\n", position) + 1
        size = contents[position:start].split()[-1]
        if not size.isdigit():
            raise ValueError(f"{clone} lacks the contents of {name}")
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(contents[start : start + int(size)])
        position = start + int(size) + 1
    return len(blobs)


if __name__ == "__main__":
    sys.exit(main())
