"""Reads the table in `functions.txt`."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from handles import HANDLES, Handle

ROW = re.compile(r"([=~] )?([\w|]+)(\(.*)")
ARGUMENT = re.compile(r"<([a-z-]+)(\??) ?([^>]*)>")
READ = {"text", "name", "in", "peer", "edit", "edit-name"}
WRITTEN = {"out", "kept", "edit", "edit-name"}


@dataclass(frozen=True)
class Argument:
    role: str
    may_be_null: bool
    type: str
    # An initialiser, or nothing if the call needs none.
    contents: str = ""
    is_string: bool = False

    @classmethod
    def parse(cls, role: str, may_be_null: bool, detail: str) -> "Argument":
        if role in HANDLES:
            return cls(role, may_be_null, HANDLES[role].type)
        if role not in READ | WRITTEN | {"copy"}:
            raise ValueError(f"no such role: {role}")
        if role in ("text", "name") or detail.startswith('"'):
            text = detail or '"abcdefg"'
            return cls(role, may_be_null, f"char[sizeof {text}]", text, is_string=True)
        kind, _, contents = (detail or "char[8]" + ' = "abcdefgh"' * (role != "out")).partition(" = ")
        return cls(role, may_be_null, kind, contents)

    @property
    def handle(self) -> Handle | None:
        return HANDLES.get(self.role)

    @property
    def is_read(self) -> bool:
        return self.role in READ or self.handle is not None

    @property
    def is_written(self) -> bool:
        return self.handle.is_written if self.handle else self.role in WRITTEN

    @property
    def is_bytes(self) -> bool:
        return self.type.startswith("char[")

    @property
    def may_be_local(self) -> bool:
        return self.role not in ("kept", "once")

    @property
    def is_acted_on(self) -> bool:
        return self.role in ("name", "edit-name", "peer")


@dataclass(frozen=True)
class Function:
    name: str
    headers: tuple[str, ...]
    # A statement, in which the arguments are `argument0` and so on.
    call: str
    arguments: tuple[Argument, ...]
    is_thread_safe: bool


@cache
def functions() -> list[Function]:
    found = []
    headers: tuple[str, ...] = ()
    for line in Path(__file__).with_suffix(".txt").read_text().splitlines():
        if line.startswith("["):
            headers = tuple(line.strip("[]").split())
        elif row := ROW.fullmatch(line):
            mark, names, rest = row.groups()
            arguments = tuple(Argument.parse(role, bool(null), detail) for role, null, detail in ARGUMENT.findall(rest))
            for index in range(len(arguments)):
                rest = ARGUMENT.sub(f"argument{index}", rest, count=1)
            use = "volatile __auto_type result = " if mark == "= " else ""
            found += [
                Function(name, headers, f"{use}{name}{rest};", arguments, mark != "~ ") for name in names.split("|")
            ]
        elif line and not line.startswith("#"):
            raise ValueError(f"not a row: {line}")
    return found
