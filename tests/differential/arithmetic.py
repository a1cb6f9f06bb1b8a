"""Operations at the edge of what C defines: shifts, conversions, alignment, addresses and sizes."""

from collections.abc import Iterator
from random import Random

from twins import Twins, number

# The width, and the prefix of the limits.
SIGNED = {"int": (32, "INT"), "long": (64, "LONG"), "long long": (64, "LLONG")}


def generate(random: Random) -> Iterator[Twins]:
    for group in (shifts, integers, floats, representations, addresses, sizes):
        yield from group(random)


def edge(
    random: Random, label: str, faulty: int, mended: int, body: str, check: str = "undefined", top: str = ""
) -> Twins:
    """`$` stands for the number that makes the difference."""
    choice, value = number(random, faulty, mended)
    return Twins(label, f"{choice}\n{body.replace('$', value)}", top, check, faulty)


def shifts(random: Random) -> Iterator[Twins]:
    for sign in ("signed", "unsigned"):
        for operator in ("<<", ">>", "<<=", ">>="):
            kind = random.choice(list(SIGNED))
            width = SIGNED[kind][0]
            body = f"{sign} {kind} value = 0;\nsink = (value {operator} $) & 1;"
            for name, faulty, mended in [
                ("a negative amount", -1, 0),
                ("the width", width, width - 1),
                ("64 or more", random.randint(64, 300), 1),
            ]:
                yield edge(random, f"{sign} {operator} by {name}", faulty, mended, body, "shift")
    for kind, (width, _) in SIGNED.items():
        yield edge(random, f"{kind} << of a negative value", -1, 0, f"{kind} value = $;\nsink = value << 1;")
        yield edge(
            random,
            f"{kind} << into the sign",
            width - 1,
            width - 2,
            f"{kind} value = 1;\nsink = value << $;",
            "overflow",
        )


def integers(random: Random) -> Iterator[Twins]:
    for name in ("clz", "ctz"):
        for suffix in ("", "l", "ll"):
            yield edge(random, f"{name}{suffix} of zero", 0, 1, f"sink = __builtin_{name}{suffix}($);")
    for operation in ("-value", "--value", "value - 1", "value / -1", "value % -1", "value * -1", "ABS(value)"):
        kind = random.choice(list(SIGNED))
        body = f"{kind} value = {SIGNED[kind][1]}_MIN + $;\nsink = {operation};"
        yield edge(
            random, f"{operation} of the least", 0, 1, body.replace("ABS", "l" * kind.count("long") + "abs"), "overflow"
        )
    yield edge(random, "promoted product", 46341, 46340, "unsigned short value = $;\nsink = value * value;", "overflow")
    for name, operation in [("/", "7 / $"), ("%", "7u % $"), ("div", "div(7, $).quot")]:
        yield edge(random, f"{name} by zero", 0, 1, f"sink = {operation};", "division")
    yield edge(random, "unreachable", 1, 0, "if ($) __builtin_unreachable();")
    yield edge(random, "no return", 0, 1, "sink = result($);", top="int result(int known) { if (known) return 1; }")


def floats(random: Random) -> Iterator[Twins]:
    for source in ("float", "double", "long double"):
        for target, faulty, mended in [
            ("signed char", 128, 127),
            ("unsigned short", 65536, 65535),
            ("unsigned", -1, 0),
        ]:
            yield edge(random, f"{source} to {target}", faulty, mended, f"{source} value = $;\nsink = ({target})value;")
        yield Twins(f"{source} NaN to int", f"{source} value = `NAN@1`;\nsink = (int)value;")


def representations(random: Random) -> Iterator[Twins]:
    for name, body in {
        "memcpy": "unsigned char byte = $;\n_Bool flag;\nmemcpy(&flag, &byte, 1);\nsink = flag;",
        "union": "union { unsigned char byte; _Bool flag; } both = {$};\nif (both.flag) sink = 1;",
        "member": "struct { char first; _Bool flag; } box;\nmemset(&box, $, sizeof box);\nsink = box.flag;",
    }.items():
        yield edge(random, f"_Bool by {name}", random.choice([2, 3, 128]), 1, body)
    for kind, size in [("short", 2), ("int", 4), ("long long", 8), ("double", 8)]:
        for name, use in [("load", "sink = *cell != 0;"), ("store", "*cell = 1;")]:
            make = random.choice(
                ["_Alignas(16) char bytes[32] = {0};", "char *bytes = calloc(32, 1);\nif (!bytes) return 0;"]
            )
            offset = f"`{size + random.randrange(1, size)}@{size}`"
            yield Twins(f"misaligned {name} of {kind}", f"{make}\n{kind} *cell = ({kind} *)(bytes + {offset});\n{use}")


def addresses(random: Random) -> Iterator[Twins]:
    for kind, bits in [("short", 63), ("int", 62), ("long long", 61)]:
        index = (
            f"{kind} cells[4] = {{0}}, *cell = cells;\nsize_t at = `((size_t)1 << {bits}) + @`{random.randrange(4)};\n"
        )
        yield Twins(f"scaled index of {kind} wraps", index + random.choice(["sink = cell[at];", "*(cell + at) = 1;"]))
    start = "char bytes[8] = {0}, *byte = bytes;\n"
    yield Twins(
        "pointer sum wraps", f"{start}size_t size = `SIZE_MAX - {random.randrange(8)}@4`;\nsink = byte + size < byte;"
    )


def sizes(random: Random) -> Iterator[Twins]:
    wrapped = "size_t size = $;\nsize -= 1;\n"
    yield edge(
        random, "VLA of a wrapped length", 0, 2, f"{wrapped}if (!size) return 0;\nchar bytes[size];\nbytes[0] = 1;"
    )
    yield edge(
        random,
        "alloca of a wrapped size",
        0,
        2,
        f"{wrapped}if (!size) return 0;\nchar *bytes = alloca(size);\nbytes[size - 1] = 1;",
    )
    yield edge(
        random,
        "VLA of no length",
        random.choice([0, -1]),
        1,
        "int length = $;\nchar bytes[length];\nsink = sizeof bytes;",
    )
    yield edge(random, "memset of a wrapped size", 0, 2, f"{wrapped}char bytes[4];\nmemset(bytes, 0, size);", "memory")
    for call in ("malloc(size)", "calloc(size, 1)", "realloc(0, size)", "aligned_alloc(16, size)"):
        body = f"size_t size = (size_t)PTRDIFF_MAX + {16 * random.randrange(9) + 1};\nchar *block = {call};\nassert(`0@!block`);"
        yield Twins(f"{call} beyond any machine", body, check="")
