"""Calls of the `printf` and `scanf` families whose arguments do not suit the format."""

from collections.abc import Iterator
from random import Random

from twins import Twins

# `$` stands for the format and its arguments.
PRINTERS = {
    "printf": "printf($)",
    "fprintf": "fprintf(stdout, $)",
    "dprintf": "dprintf(1, $)",
    "sprintf": "sprintf(text, $)",
    "snprintf": "snprintf(text, sizeof text, $)",
    "warnx": "warnx($)",
    "vprintf": "vprintf($)",
    "vfprintf": "vfprintf(stdout, $)",
    "vdprintf": "vdprintf(1, $)",
    "vsprintf": "vsprintf(text, $)",
    "vsnprintf": "vsnprintf(text, sizeof text, $)",
}
SCANNERS = {
    "scanf": "scanf($)",
    "fscanf": "fscanf(stdin, $)",
    "sscanf": 'sscanf("12 34", $)',
    "vsscanf": 'vsscanf("12 34", $)',
}
PRINTED = {
    "long for %d": '"%d", `1L@1`',
    "int for %ld": '"%ld", `1@1L`',
    "int for %zu": '"%zu", `1@sizeof(int)`',
    "int for %f": '"%f", `1@1.0`',
    "double for %d": '"%d", `1.0@1`',
    "double for %Lf": '"%Lf", `1.0@1.0L`',
    "int for %s": '"%s", `65@"A"`',
    "pointer for %d": '"%d", `"A"@65`',
    "long for a width": '"%*d", `2L@2`, 1',
    "too few": '"%d %d", 1`@, 2`',
    "no such conversion": '"%`y@d`", 1',
    "null for %s": '"%s", `(char *)0@""`',
    "unterminated constant": '"%s", word',
    "precision past the end": '"%.`4@3`s", letters',
    "short for %n": '"a%`@h`n", &small',
}
SCANNED = {
    "short for %d": ("`short@int`", "%d"),
    "long for %d": ("`long@int`", "%d"),
    "int for %ld": ("`int@long`", "%ld"),
    "int for %hd": ("`int@short`", "%hd"),
    "float for %d": ("`float@int`", "%d"),
    "double for %f": ("`double@float`", "%f"),
    "constant": ("static `const @`int", "%d"),
    "too few": ("int", "%d` %d@`"),
    "no room for a terminator": ("__typeof__(char[`2@3`])", "%2s"),
}
# What each format prints, to the byte.
LENGTHS = [
    ('"%0+20d", 1', 20),
    ('"%+020d", 1', 20),
    ('"%-9d|", 1', 10),
    ('"%#x", 255', 4),
    ('"% d", 12', 3),
    ('"%.6d", -1', 7),
    ('"%*d", -7, 1', 7),
    ('"%lld", LLONG_MIN', 20),
    ('"%#o", 8', 3),
    ('"%5s%%%c", "a", 98', 7),
]
DATA = 'static char text[64];\nstatic const char word[`3@4`] = "abc", letters[3] = "abc";\nshort small;\n'


def generate(random: Random) -> Iterator[Twins]:
    for name, call in PRINTERS.items():
        for label, arguments in PRINTED.items():
            yield twins(f"{name}: {label}", call, arguments)
        value, conversion = random.choice([("int", "%d"), ("long", "%lx"), ("char", "%c")])
        yield twins(
            f"{name}: unwritten value", call, f'"{conversion}", value', f"{value} value`@ = 65`;", "uninitialised"
        )
    for name, call in SCANNERS.items():
        for label, (kind, conversion) in SCANNED.items():
            yield twins(f"{name}: {label}", call, f'"{conversion}", &value', f"{kind} value = {{0}};")
    for name in ("sprintf", "vsprintf"):
        for arguments, length in LENGTHS:
            data = f"static char text[`{length}@{length + 1}`];\n"
            yield twins(f"{name}: no room for {arguments}", PRINTERS[name], arguments, data=data)
    for name in ("sprintf", "snprintf", "vsprintf", "vsnprintf"):
        yield twins(f"{name}: overlap", PRINTERS[name], '"x%s", `text@"ab"`', 'strcpy(text, "ab");')
    unread = "`@if (count == 1) `if (value) sink = 1;"
    for name, text in [("sscanf", '"x"'), ("fscanf", "stdin")]:
        body = f'int value, count = {name}({text}, "%d", &value);\n{unread}'
        yield Twins(f"{name}: value after a failure", body, check="uninitialised")
    body = 'char text[8];\nsprintf(text, "%d", 12);\nif (text[`4@1`]) sink = 1;'
    yield Twins("sprintf: byte after the text", body, check="uninitialised")


def twins(label: str, call: str, arguments: str, before: str = "", check: str = "undefined", data: str = DATA) -> Twins:
    if not call.startswith("v"):
        return Twins(label, f"{before}\n{call.replace('$', arguments)};", data, check)
    steps = f"va_list list;\n  va_start(list, format);\n  {call.replace('$', 'format, list')};\n  va_end(list);"
    return Twins(
        label,
        f"{before}\nwrapper({arguments});",
        f"{data}void wrapper(const char *format, ...) {{\n  {steps}\n}}",
        check,
    )
