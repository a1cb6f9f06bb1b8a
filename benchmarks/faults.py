"""Small changes to C source that often cause a run-time error. Each keeps the numbers of the lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.mutations import bare_code

ENCODING = "latin-1"
NAME = r"[A-Za-z_]\w*"
PLACE = rf"{NAME}(?:(?:->|\.){NAME})*"
# An expression on one line, with brackets at most two deep.
EXPRESSION = r"(?:[^()\n;]|\((?:[^()\n;]|\([^()\n;]*\))*\))+"
TYPE = rf"(?:^|[;{{])[ \t]*(?!return\b|else\b|do\b)(?:{NAME}[ \t*]+)+"


@dataclass(frozen=True)
class Slip:
    kind: str
    pattern: str
    """The group `old` is what changes."""
    new: str
    """A template for the match."""
    weight: float
    """How early it is tried. Those that often fail go first."""
    is_declaration: bool = False
    """Then it need not be on a line that runs."""


UNWRITTEN = "dropped initialisation"
SLIPS = [
    Slip("bound", r"\b(?:for|while)\b[^\n{]*?[^<\n](?P<old><)(?![<=])", "<=", 10),
    Slip("bound", r"\b(?:for|while)\b[^\n{]*?[^->\n](?P<old>>)(?![>=])", ">=", 6),
    Slip("bound", r"\bif\b[^\n{]*?[^<\n](?P<old><)(?![<=])", "<=", 0.5),
    Slip("bound", r"\bif\b[^\n{]*?[^>\n](?P<old>>=)", ">", 1),
    Slip("bound", r"\bfor\s*\([^;\n]*=\s*(?P<old>0)\s*;", "-1", 3),
    Slip("bound", r"[\w)](?P<old> ?- ?1)\b(?!\.)", "", 3),
    Slip("smaller array", rf"{TYPE}{NAME}\s*\[(?P<old>[^]\n]+)\]", r"(\g<old>) - 1", 8, is_declaration=True),
    Slip("smaller array", rf"{TYPE}{NAME}\s*\[(?P<old>[^]\n]+)\]", r"(\g<old>) / 2", 8, is_declaration=True),
    Slip("smaller allocation", rf"\bk?(?:m|c|re)alloc ?\((?P<old>{EXPRESSION})\)", r"\g<old> - 1", 20),
    Slip("smaller allocation", rf"\bk?(?:m|c|re)alloc ?\((?P<old>{EXPRESSION})\)", r"\g<old> / 2", 20),
    Slip("length", rf"\bmem(?:cpy|set|move) ?\((?P<old>{EXPRESSION})\)", r"\g<old> + 1", 6),
    Slip("index", r"[\w\])]\[(?P<old>[^][\n]*[a-z][^][\n]*)\]", r"\g<old> + 1", 3),
    Slip("index", r"[\w\])]\[(?P<old>[^][\n]+)\]", r"\g<old> - 1", 2),
    Slip("mask", r"[\w)] ?(?P<old>&)(?![&=]) ?[\w(]", "|", 1),
    Slip("mask", r"[\w)] ?(?P<old>%)(?!=)", "/", 3),
    Slip("shift", r"(?P<old>>>)(?!=)", "<<", 2),
    Slip("shift", r"(?:<<|>>)=? ?(?P<old>\d+)\b", r"\g<old>0", 1),
    Slip(UNWRITTEN, rf"{TYPE}{NAME}(?P<old> ?= ?[^;,{{\n]+);", "", 2),
    Slip(UNWRITTEN, rf"^[ \t]*(?P<old>{PLACE} ?= ?(?:0|NULL|-1|false|FALSE));", "", 2),
    Slip(UNWRITTEN, rf"\bfor ?\((?P<old>{NAME} ?= ?\w+);", "", 2),
    Slip(UNWRITTEN, rf"^[ \t]*(?P<old>memset ?\({EXPRESSION}\));", "", 4),
    Slip("null test", rf"\bif ?\((?P<old>{PLACE} ?== ?NULL|!{PLACE})\)", "0", 0.5),
    Slip("null test", rf"\bif ?\((?P<old>{PLACE} ?!= ?NULL|{PLACE})(?:\)| &&)", "1", 1),
    Slip(
        "early free",
        rf"(?P<block>{PLACE}) ?= ?(?:\([^()\n]*\) ?)?k?(?:m|c|re)alloc ?\({EXPRESSION}\)(?P<old>;)",
        r"; free(\g<block>);",
        20,
    ),
    Slip("early free", rf"^[ \t]*(?P<old>k?free ?\({EXPRESSION}\);)", r"\g<old> \g<old>", 10),
]


@dataclass(frozen=True)
class Change:
    kind: str
    file: str
    line: int
    start: int
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.kind}, `{self.old}` to `{self.new}`"

    def applied_to(self, text: str) -> str:
        if not text.startswith(self.old, self.start):
            raise ValueError(f"the source does not fit the change at {self}")
        return text[: self.start] + self.new + text[self.start + len(self.old) :]


def read_source(path: Path) -> str:
    return path.read_bytes().decode(ENCODING)


def changes_of(file: str, text: str, runs: dict[int, int]) -> Iterator[tuple[Change, float]]:
    """With their weights. `runs` tells how often each line ran, for the lines that have code."""
    code = bare_code(text)
    for slip in SLIPS:
        for match in re.finditer(slip.pattern, code, re.MULTILINE):
            start, end = match.span("old")
            line = code.count("\n", 0, start) + 1
            if runs.get(line, slip.is_declaration) and text[start:end] == match["old"]:
                yield Change(slip.kind, file, line, start, match["old"], match.expand(slip.new)), slip.weight
