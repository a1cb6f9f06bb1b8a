"""An access one past an array, or one before it, for each form of access and each place of the array."""

from collections.abc import Iterator
from random import Random

from twins import Twins, number

# The members of the whole, in which `$` is the array; and the way to the array.
PLACES = {
    "alone": ("", ""),
    "first member": ("struct { $; Cell after[2]; }", ".cells"),
    "middle member": ("struct { Cell before[2]; $; Cell after[2]; }", ".cells"),
    "last member": ("struct { _Alignas(16) Cell before[2]; $; }", ".cells"),
    "nested member": ("struct { Cell before; struct { Cell first; $; } inner; Cell after[2]; }", ".inner.cells"),
    "array of structs": ("struct { struct { Cell first; $; } items[3]; }", ".items[1].cells"),
    "union": ("union { $; Cell wider[12]; }", ".cells"),
    "row": ("struct { Cell rows[3][LENGTH]; }", ".rows[1]"),
}
STORAGES = {
    "global": ("Whole whole;\n", "", "whole"),
    "thread-local": ("_Thread_local Whole whole;\n", "", "whole"),
    "local": ("", "Whole whole;\nmemset(&whole, 0, sizeof whole);", "whole"),
    "heap": ("", "Whole *whole = calloc(1, sizeof *whole);\nif (!whole) return 0;", "(*whole)"),
}
# `$` is the array, and `AT` the index that is reached.
FORMS = {
    "store": "$[AT] = 1;",
    "load": "sink = $[AT];",
    "increment": "$[AT]++;",
    "compound assignment": "$[AT] |= 2;",
    "sum": "*($ + AT) = 1;",
    "pointer": "Cell *cell = $;\nsink = cell[AT];",
    "address": "Cell *cell = &$[0] + AT;\n*cell = 1;",
    "helper": "put($, AT);",
    "returned pointer": "*offset($, AT) = 1;",
    "pointer in memory": "kept.cell = $;\nput(kept.cell, AT);",
    "copied pointer": "Cell *cell = $, *copy;\nmemcpy(&copy, &cell, sizeof copy);\nsink = copy[AT];",
    "walk": "Cell *cell = $;\nfor (int at = 0; at != AT; at += AT < 0 ? -1 : 1) AT < 0 ? cell-- : cell++;\n*cell = 1;",
}
STRUCT_FORMS = {
    "struct load": "Cell copy = $[AT];\nsink = copy.low;",
    "struct store": "$[AT] = (Cell){1, 2};",
    "struct member": "$[AT].high = 1;",
    "struct argument": "sink = low($[AT]);",
}
# These run from the start of the array.
RANGE_FORMS = {
    "loop": "for (int at = 0; at <= AT; at++) $[at] = 1;",
    "memcpy to": "memcpy($, letters, AT + 1);",
    "memcpy from": "char copy[16];\nmemcpy(copy, $, AT + 1);",
    "memmove": "memmove($, letters, AT + 1);",
    "memset": "memset($, 1, AT + 1);",
    "memcmp": "sink = memcmp($, letters, AT + 1);",
    "strcpy": "strcpy($, letters + 15 - AT);",
    "strncpy": 'strncpy($, "a", AT + 1);',
    "strcat": 'strcpy($, "a");\nstrcat($, letters + 16 - AT);',
    "strlen": "memset($, 65, AT);\nsink = strlen($);",
    "printf": 'memset($, 65, AT);\nprintf("%s", $);',
    "sprintf": 'sprintf($, "%s", letters + 15 - AT);',
    "snprintf": 'snprintf($, AT + 1, "%s", letters);',
    "read": "read(0, $, AT + 1);",
    "write": "write(1, $, AT + 1);",
    "fgets": "fgets($, AT + 1, stdin);",
}
HELPERS = {
    "put(": "void put(Cell *cells, int at) { cells[at] = 1; }\n",
    "offset(": "Cell *offset(Cell *cells, int at) { return cells + at; }\n",
    "low(": "int low(Cell cell) { return cell.low; }\n",
    "kept.": "struct { Cell *cell; } kept;\n",
    "letters": 'const char letters[] = "abcdefghijklmno";\n',
}


def generate(random: Random) -> Iterator[Twins]:
    scalars = ["char", "short", "int", "long long"]
    for place in PLACES:
        for forms, cells in [
            (FORMS, scalars),
            (STRUCT_FORMS, ["struct { short low, high; }"]),
            (RANGE_FORMS, ["char"]),
        ]:
            for name, form in forms.items():
                is_before = forms is not RANGE_FORMS and random.random() < 0.25
                yield twins(random, place, name, form, random.choice(cells), is_before)


def twins(random: Random, place: str, name: str, form: str, cell: str, is_before: bool) -> Twins:
    length, storage = random.randint(3, 5), random.choice(list(STORAGES))
    (whole, path), (outside, inside, variable) = PLACES[place], STORAGES[storage]
    whole = f"{whole.replace('$', 'Cell cells[LENGTH]')} Whole" if whole else "Cell Whole[LENGTH]"
    faulty, mended = (-1, 0) if is_before else (length, length - 1)
    choice, at = number(random, faulty, mended)
    helpers = "".join(text for use, text in HELPERS.items() if use in form)
    return Twins(
        f"{name}: {'before' if is_before else 'after'} {storage} {place}",
        f"{choice}\n{inside}\n{form.replace('$', variable + path).replace('AT', at)}",
        f"enum {{ LENGTH = {length} }};\ntypedef {cell} Cell;\ntypedef {whole};\n{outside}{helpers}",
        "memory",
        faulty,
    )
