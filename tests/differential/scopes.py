"""A use of an object after its life, for each kind of scope; and a write to each kind of constant."""

from collections.abc import Iterator
from random import Random

from twins import Twins

# Each leaves `kept` pointing to two ints. `$` is the last place where they live.
SCOPES = {
    "block": "{\nint own[2] = {1, 2};\nkept = own;\n$\n}",
    "member": "{\nstruct { int first, cells[2]; } own = {0};\nkept = own.cells;\n$\n}",
    "branch": "if (!sink) {\nint own[2] = {1, 2};\nkept = own;\n$\n}",
    "switch": "switch (one) {\nint own[2];\ncase 1:\nown[0] = own[1] = 1;\nkept = own;\n$\n}",
    "later case": "switch (one) {\ncase 1:;\nint own[2] = {1, 2};\nkept = own;\n$\ncase 2:\nbreak;\n}",
    "goto into": "goto inside;\n{\nint own[2];\ninside:\nown[0] = own[1] = 1;\nkept = own;\n$\n}",
    "goto out": "{\nint own[2] = {1, 2};\nkept = own;\n$\ngoto out;\n}\nout:;",
    "after a label": "{\nagain:;\nint own[2] = {1, 2};\nkept = own;\nif (!one) goto again;\n$\n}",
    "compound literal": "{\nkept = (int[]){1, 2};\n$\n}",
    "compound literal in a condition": "if ((kept = (int[]){1, 2})) {\n$\n}",
    "VLA": "{\nint own[one + 1];\nown[0] = own[1] = 1;\nkept = own;\n$\n}",
    "later VLA": "{\nint first[one];\nfirst[0] = 1;\nif (one) sink = first[0];\nint own[one + 1];\nown[0] = own[1] = 1;\nkept = own;\n$\n}",
    "loop body": "for (int round = 0; round < 2; round++) {\nint own[2] = {1, 2};\nkept = own;\n$\n}",
    "loop head": "for (int own[2] = {0, 0}, round = 0; round < 2; round++) {\nkept = own;\n$\n}",
    "break": "while (1) {\nint own[2] = {1, 2};\nkept = own;\n$\nbreak;\n}",
    "statement expression": "({\nint own[2] = {1, 2};\nkept = own;\n$\n0;\n});",
}
THREAD = "pthread_t other;\nif (pthread_create(&other, 0, leave, 0)) return 0;\npthread_join(other, 0);"
# The same, where the object belongs to a function.
CALLS = {
    "function": ("void leave(void) { int own[2] = {1, 2}; kept = own; $ }", "leave();"),
    "parameter": (
        "struct Two { int cells[2]; };\nvoid leave(struct Two own) { kept = own.cells; $ }",
        "leave((struct Two){0});",
    ),
    "alloca": ("void leave(void) { kept = alloca(8); kept[0] = kept[1] = 1; $ }", "leave();"),
    "recursion": (
        "void leave(int depth) { int own[2] = {1, 2}; if (depth) leave(depth - 1); else { kept = own; $ } }",
        "leave(2);",
    ),
    "thread": ("void *leave(void *unused) { int own[2] = {1, 2}; kept = own; $ return 0; }", THREAD),
    "thread-local": ("_Thread_local int own[2];\nvoid *leave(void *unused) { kept = own; $ return 0; }", THREAD),
}
CONSTANTS = {
    "global": ("`const @`int own[2] = {1, 2};", "kept = (int *)own;"),
    "global without an initialiser": ("`const @`int own[2];", "kept = (int *)own;"),
    "static local": ("", "static `const @`int own[2] = {1, 2};\nkept = (int *)own;"),
    "local": ("", "`const @`int own[2] = {one, 2};\nkept = (int *)own;"),
    "thread-local": ("_Thread_local `const @`int own[2] = {1, 2};", "kept = (int *)own;"),
}
WRITES = {"store": "kept[1] = 3;", "increment": "++*kept;", "helper": "put(kept);", "memset": "memset(kept, 0, 8);"}
READS = {"load": "sink = *kept;", "memcpy": "{ int copy[2]; memcpy(copy, kept, 8); }", "write": "write(1, kept, 8);"}
SHARED = "int *kept, one = 1;\nvoid put(int *cell) { *cell = 3; }\n"


def generate(random: Random) -> Iterator[Twins]:
    for name, (outside, inside) in ({name: ("", text) for name, text in SCOPES.items()} | CALLS).items():
        for uses in (WRITES, READS):
            form, use = random.choice(list(uses.items()))
            top_level, body = (text.replace("$", f"`@{use}`") for text in (outside, inside))
            yield Twins(f"{form}: after {name}", f"{body}\n`{use}@`", SHARED + top_level, "memory")
    for name, (outside, inside) in CONSTANTS.items():
        form, use = random.choice(list(WRITES.items()))
        yield Twins(f"{form}: constant {name}", f"{inside}\n{use}", SHARED + outside, "memory")
    form, use = random.choice(list((WRITES | READS).items()))
    body = f"for (int round = 0; round < 2; round++) {{\nint own[2] = {{1, 2}};\n`@kept = own;`\nif (round) {use}\nkept = own;\n}}"
    yield Twins(f"{form}: after the previous round", body, SHARED, "memory")
