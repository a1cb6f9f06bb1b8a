"""Random structs and unions, most of them with padding."""

from dataclasses import dataclass
from random import Random

SIZES = {"unsigned char": 1, "signed char": 1, "short": 2, "unsigned": 4, "int": 4, "long long": 8}


@dataclass(frozen=True)
class Record:
    """A struct. Its layout is that of x86-64."""

    tag: str
    members: tuple[str, ...]

    @classmethod
    def random(cls, tag: str, random: Random) -> "Record":
        return cls(tag, tuple(random.choices(list(SIZES), k=random.choice([2, 2, 2, 3, 4]))))

    @property
    def size(self) -> int:
        end = 0
        for member in self.members:
            end += -end % SIZES[member] + SIZES[member]
        return end + -end % max(SIZES[member] for member in self.members)

    @property
    def type(self) -> str:
        return f"struct {self.tag}"

    def definition(self) -> str:
        members = " ".join(f"{member} m{index};" for index, member in enumerate(self.members))
        return f"{self.type} {{ {members} }};\n"

    def initialiser(self, values: list[str]) -> str:
        return "{" + ", ".join(f"({member}){value}" for member, value in zip(self.members, values, strict=True)) + "}"

    def digest(self, name: str) -> str:
        """An expression that depends on every member, and on no padding."""
        return " + ".join(f"{2 * index + 3}ull * {name}.m{index}" for index in range(len(self.members)))
