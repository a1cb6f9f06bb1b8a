"""Calls of each function in the table, with one argument spoilt in each way that its role allows."""

import re
from collections.abc import Iterator
from random import Random

from functions import Argument, Function, functions
from twins import Twins

HELPERS = {
    "compare": "static int compare(const void *a, const void *b) { return *(int *)a < *(int *)b ? -1 : *(int *)a > *(int *)b; }",
    "idle": "static void *idle(void *unused) { return 0; }",
    "rest": "static int rest(void *unused) { return 0; }",
    "nothing": "static void nothing(void) {}",
}
CHECKS = {"unwritten": "uninitialised", "shared": "race", "lost": "leak"}


def generate(random: Random) -> Iterator[Twins]:
    for function in functions():
        for index, argument in enumerate(function.arguments):
            for misuse in misuses_of(function, argument):
                yield Call(function, index, misuse, random).twins()


def misuses_of(function: Function, argument: Argument) -> list[str]:
    handle = argument.handle
    if handle and not handle.is_object:
        is_pointer = handle.type.endswith("*")
        is_closer = handle.closing.startswith(function.name) and "\n" not in handle.closing
        is_ended = is_closer or function.name == "fdopen"
        possible = {
            "closed": True,
            "unwritten": True,
            "null": is_pointer and not argument.may_be_null,
            "lost": (is_pointer or handle.is_descriptor) and is_ended,
        }
    else:
        possible = {
            "null": not argument.may_be_null,
            "freed": True,
            "freed or null": argument.may_be_null,
            "ended": True,
            "short": not argument.is_string,
            "unterminated": argument.is_string and argument.contents != '""',
            "member": argument.is_bytes and argument.contents != '""',
            "constant": argument.is_written,
            "unwritten": argument.is_read,
            "closed": bool(handle and handle.closing),
            # Locks are made to be shared, and what the library keeps is used at no certain time.
            "shared": not handle and argument.role != "kept" and not {"threads.h", "pthread.h"} & {*function.headers},
        }
    return [misuse for misuse, is_possible in possible.items() if is_possible]


class Call:
    def __init__(self, function: Function, index: int, misuse: str, random: Random) -> None:
        self.function, self.index, self.misuse, self.random = function, index, misuse, random
        self.argument = function.arguments[index]
        self.top_level: list[str] = []
        for at, argument in enumerate(function.arguments):
            self.top_level.append(f"typedef __typeof__({argument.type}) type{at};")
            if argument.contents:
                self.top_level.append(f"static const type{at} first{at} = {argument.contents};")

    def twins(self) -> Twins:
        body = self.in_two_threads() if self.misuse == "shared" else self.alone()
        includes = [f"#include <{header}>" for header in self.function.headers]
        helpers = [text for name, text in HELPERS.items() if re.search(rf"\b{name}\b", body + self.function.call)]
        handle = self.argument.handle
        has_stray_name = self.argument.is_acted_on and self.misuse not in ("null", "constant", "shared")
        # A stray number may be any descriptor, and the call would then act on that.
        has_stray_handle = bool(handle and handle.is_descriptor and self.misuse == "unwritten")
        return Twins(
            f"{self.function.name}: {self.misuse} {self.argument.role} {self.index}",
            body,
            "\n".join([*includes, *helpers, *self.top_level]),
            CHECKS.get(self.misuse, "undefined"),
            is_undefined=not (handle and handle.is_descriptor and self.misuse == "closed"),
            is_harmless=not (has_stray_name or has_stray_handle),
        )

    def alone(self) -> str:
        if self.misuse == "lost":
            # A stream that `fdopen` has made is closed in place of its descriptor.
            adopted = 'FILE *stream = fdopen(argument0, "r");\nif (stream) fclose(stream);\nelse close(argument0);'
            ending = adopted if self.function.name == "fdopen" else self.function.call
            return f"{self.correct(0)}\n`argument0 = 0;@{ending}`"
        arguments = [self.spoilt() if at == self.index else self.correct(at) for at in self.positions()]
        return "\n".join([*arguments, self.function.call])

    def positions(self) -> range:
        return range(len(self.function.arguments))

    def correct(self, at: int, storages: tuple[str, ...] = ("local", "static", "heap")) -> str:
        argument = self.function.arguments[at]
        storage = self.random.choice(storages if argument.may_be_local else ("static", "heap"))
        return f"{self.declared(at, storage)}\n{self.filled(at)}"

    def declared(self, at: int, storage: str, size: str = "") -> str:
        handle, name = self.function.arguments[at].handle, f"argument{at}"
        if handle and not handle.is_object:
            return f"type{at} {name};"
        if storage == "heap":
            return f"void *{name} = malloc({size or f'sizeof(type{at})'});\nif (!{name}) return 0;"
        own = f"_Alignas(type{at}) char own{at}[{size}]" if size else f"type{at} own{at}"
        return f"{'static ' * (storage == 'static')}{own};\nvoid *{name} = (void *)&own{at};"

    def filled(self, at: int, size: str = "") -> str:
        argument = self.function.arguments[at]
        if argument.handle:
            return argument.handle.opening.replace("$", f"argument{at}")
        return f"memcpy(argument{at}, &first{at}, {size or f'sizeof(type{at})'});" if argument.contents else ""

    def spoilt(self) -> str:
        at, argument = self.index, self.argument
        name, kind, filled = f"argument{at}", f"type{at}", self.filled(at)
        lasting = ["static", "heap"] + ["local"] * argument.may_be_local
        match self.misuse:
            case "null":
                return f"{self.correct(at)}\n`{name} = 0;@`"
            case "freed":
                return f"{self.declared(at, 'heap')}\n{filled}\n`free({name});@`"
            case "freed or null":
                return f"{self.declared(at, 'heap')}\n`{filled}@`\nfree({name});\n`@{name} = 0;`"
            case "ended":
                return f"void *{name};\n{{\n`@static `{kind} own;\n{name} = (void *)&own;\n{filled}\n}}"
            case "short" | "unterminated":
                # The last bytes of a struct may be padding.
                size = f"sizeof({kind})`{' - 1' if argument.is_bytes else ' / 2'}@`"
                # Setting up a short lock would be the first fault, and would hide that of the call.
                fill = f"memset({name}, 0, {size});\n`@{filled}`" if argument.handle else self.filled(at, size)
                return f"{self.declared(at, self.random.choice(lasting), size)}\n{fill}"
            case "member":
                size = f"sizeof({kind})` - 1@`"
                box = f"static struct {{ char before, bytes[{size}], after[8]; }} box;"
                return f"{box}\nvoid *{name} = box.bytes;\n{self.filled(at, size)}"
            case "constant":
                own = f"static `const @`{kind} own = {argument.contents or '{0}'};"
                return f"{own}\nvoid *{name} = (void *)&own;\n`@{filled}`"
            case "unwritten":
                storage = self.random.choice(["local", "heap"])
                return f"{self.declared(at, storage)}\n`@{filled}`"
            case _:
                assert argument.handle
                return f"{self.correct(at)}\n`{argument.handle.closing.replace('$', name)}@`"

    def in_two_threads(self) -> str:
        """The mended twin makes the call twice at once where that is allowed, so that a model's own state shows."""
        at, name = self.index, f"argument{self.index}"
        others = [self.correct(other, ("local", "heap")) for other in self.positions() if other != at]
        steps = "\n".join([*others, self.function.call]).replace("\n", "\n  ")
        self.top_level.append(f"static void *work(void *{name}) {{\n  {steps}\n  return 0;\n}}")
        spare = f"type{at} spare{f' = {self.argument.contents}' if self.argument.contents else ''};"
        join = "pthread_join(other, 0);"
        if self.argument.is_written:
            faulty, mended = f"work({name});", "work(&spare);"
        else:
            faulty, mended = self.filled(at), f"work({name});"
        mended = f"{mended}\n{join}" if self.function.is_thread_safe else f"{join}\n{mended}"
        start = f"pthread_t other;\nif (pthread_create(&other, 0, work, {name})) return 0;"
        return f"{self.correct(at)}\n{spare}\n{start}\n`{faulty}\n{join}@{mended}`"
