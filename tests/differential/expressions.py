"""Random integer expressions that have no side effects and no undefined behaviour."""

from dataclasses import dataclass
from random import Random


@dataclass(frozen=True)
class Integer:
    """A C integer type."""

    name: str
    width: int
    is_signed: bool

    @property
    def least(self) -> int:
        return -(1 << (self.width - 1)) if self.is_signed else 0

    @property
    def greatest(self) -> int:
        return self.least + (1 << self.width) - 1

    def literal(self, value: int) -> str:
        """The value, wrapped into this type."""
        value = (value - self.least) % (1 << self.width) + self.least
        if abs(value) < 1 << 31:
            return f"(({self.name}){value})"
        bits = f"{value % (1 << 64):#x}ull"
        if self.width > 64:
            bits = f"((unsigned __int128){(value >> 64) % (1 << 64):#x}ull << 64 | {bits})"
        return f"(({self.name}){bits})"

    def interesting(self, random: Random) -> int:
        """A value that is small, or near a power of two or an end of the type."""
        centre = random.choice([0, 0, 0, 5, 100, self.least, self.greatest, 1 << random.randrange(self.width)])
        return max(self.least, min(self.greatest, centre + random.randint(-3, 3)))


def integer_types(pointer_width: int) -> list[Integer]:
    widths = {"char": 8, "short": 16, "int": 32, "long": pointer_width, "long long": 64}
    if pointer_width == 64:
        widths["__int128"] = 128
    signs = {"signed": True, "unsigned": False}
    sized = [Integer(f"{sign} {name}", widths[name], signs[sign]) for name in widths for sign in signs]
    return [Integer("_Bool", 1, False), *sized]


class Expressions:
    """Makes expressions over the `readable` places, from a random subset of the operators."""

    def __init__(self, random: Random, types: list[Integer]) -> None:
        self.random = random
        self.types = types
        self.readable: list[str] = []
        # Without bitwise operators and products, the engines over integers can decide a program too.
        rare = [self.bitwise, self.product, self.variable_shift, self.variable_division]
        common = [self.cast, self.wrapping, self.signed, self.comparison, self.choice, self.logic]
        by_constant = [self.mask, self.shift, self.division, self.scaled]
        self.forms = common + random.sample(by_constant, 2) + [form for form in rare if random.random() < 0.2]

    def any(self, depth: int) -> str:
        if depth > 0 and self.random.random() < 0.8:
            return self.random.choice(self.forms)(depth - 1)
        if self.random.random() < 0.8:
            return self.random.choice(self.readable)
        kind = self.random.choice(self.types)
        return kind.literal(kind.interesting(self.random))

    def cast(self, depth: int) -> str:
        return self.typed(self.random.choice(self.types), depth)

    def wrapping(self, depth: int) -> str:
        kind = self.promoted(is_signed=False)
        return f"({self.typed(kind, depth)} {self.random.choice('+-')} {self.typed(kind, depth)})"

    def signed(self, depth: int) -> str:
        left, right = self.halves(depth)
        return self.random.choice([f"({left} + {right})", f"({left} - {right})", f"(-{left})", f"(~{left})"])

    def product(self, depth: int) -> str:
        kind = self.promoted(is_signed=False)
        left, right = self.random.choice([self.halves(depth), (self.typed(kind, depth), self.typed(kind, depth))])
        return f"({left} * {right})"

    def scaled(self, depth: int) -> str:
        return f"({self.typed(self.promoted(is_signed=False), depth)} * {self.random.choice([2, 3, 10, 255, 65537])}u)"

    def comparison(self, depth: int) -> str:
        return f"({self.any(depth)} {self.random.choice(['<', '<=', '>', '>=', '==', '!='])} {self.any(depth)})"

    def logic(self, depth: int) -> str:
        return (
            f"({self.random.choice(['', '!'])}{self.any(depth)} {self.random.choice(['&&', '||'])} {self.any(depth)})"
        )

    def choice(self, depth: int) -> str:
        return f"({self.comparison(0)} ? {self.any(depth)} : {self.any(depth)})"

    def bitwise(self, depth: int) -> str:
        return f"({self.any(depth)} {self.random.choice('&|^')} {self.any(depth)})"

    def mask(self, depth: int) -> str:
        mask = self.random.choice(["1", "0xff", "0xf0u", "~7", "0x80000000u", "0xff00ff00ull", "-1"])
        return f"({self.any(depth)} {self.random.choice('&|^')} {mask})"

    def shift(self, depth: int) -> str:
        kind = self.promoted(self.random.random() < 0.5)
        return self.shifted(kind, str(self.random.randrange(kind.width)), depth)

    def variable_shift(self, depth: int) -> str:
        kind = self.promoted(self.random.random() < 0.5)
        return self.shifted(kind, f"({self.any(0)} & {kind.width - 1})", depth)

    def division(self, depth: int) -> str:
        return f"({self.any(depth)} {self.random.choice('/%')} {self.random.choice(['2', '3', '-5', '7u', '256', '-1000ll'])})"

    def variable_division(self, depth: int) -> str:
        kind = self.promoted(self.random.random() < 0.5)
        left, right = self.typed(kind, depth), self.typed(kind, 0)
        return f"({right} == 0 || {right} == -1 ? 1 : {left} {self.random.choice('/%')} {right})"

    def shifted(self, kind: Integer, amount: str, depth: int) -> str:
        operator = ">>" if kind.is_signed else self.random.choice(["<<", ">>"])
        return f"({self.typed(kind, depth)} {operator} {amount})"

    def halves(self, depth: int) -> tuple[str, str]:
        """Two operands of a signed type that are too small to overflow it."""
        wide = self.promoted(is_signed=True)
        narrow = [kind for kind in self.types if kind.width + (not kind.is_signed) <= wide.width // 2]
        left, right = (f"({wide.name}){self.typed(self.random.choice(narrow), depth)}" for _ in range(2))
        return left, right

    def promoted(self, is_signed: bool) -> Integer:
        return self.random.choice([kind for kind in self.types if kind.width >= 32 and kind.is_signed == is_signed])

    def typed(self, kind: Integer, depth: int) -> str:
        return f"(({kind.name}){self.any(depth)})"
