"""A faulty program and its mended twin, written as one text in which `faulty@mended` marks each difference."""

import re
from dataclasses import dataclass
from random import Random

DIFFERENCE = re.compile(r"`([^`@]*)@([^`]*)`")
# Only what a program uses is included, since headers take most of the time of a run.
HEADERS = {
    "alloca.h": r"alloca",
    "assert.h": r"assert",
    "ctype.h": r"is(alpha|digit|space)|to(lower|upper)",
    "dirent.h": r"DIR",
    "err.h": r"errx?|warnx?",
    "error.h": r"error(_at_line)?",
    "fcntl.h": r"O_\w+",
    "limits.h": r"\w+_(MIN|MAX)",
    "math.h": r"lgammaf?|NAN",
    "pthread.h": r"pthread_\w+",
    "semaphore.h": r"sem_\w+",
    "stdarg.h": r"va_list",
    "stdint.h": r"u?int\w+_t|(SIZE|PTRDIFF)_MAX",
    "stdio.h": r"FILE|fopen|\w*printf|\w*scanf|f?puts|putchar|std(in|out)",
    "stdlib.h": r"\w*alloc|free|\w+env|qsort|bsearch|l*abs|div|mkstemp|posix_memalign|atexit|size_t",
    "string.h": r"mem\w+|st[rp](?!uct)\w+",
    "sys/mman.h": r"mmap(64)?",
    "sys/socket.h": r"AF_UNIX",
    "sys/stat.h": r"stat",
    "threads.h": r"(thrd|mtx|cnd|tss)_\w+",
    "time.h": r"time_t|timespec",
    "unistd.h": r"read|write|close|pipe|dup",
}


@dataclass(frozen=True)
class Twins:
    label: str
    # Of `main`. An early `return 0` gives up, as when an allocation has failed.
    body: str
    top_level: str = ""
    # The narrowest check that must find the fault, or nothing if an assertion fails.
    check: str = "undefined"
    # What `input0` returns natively. It reaches the fault.
    witness: int = 0
    suffix: str = ".c"
    # False if the standards define what the first twin does, so that either verdict can be defended.
    is_undefined: bool = True
    # False if the first twin would act on a stray name or command, and so must never run natively.
    is_harmless: bool = True

    def source(self, is_faulty: bool, ending: str = "") -> str:
        body = "".join(f"  {line.strip()}\n" for line in [*self.body.splitlines(), ending] if line.strip())
        both = f"{self.top_level.strip()}\nint main(void) {{\n{body}  return 0;\n}}\n"
        includes = [f"#include <{name}>\n" for name, uses in HEADERS.items() if re.search(rf"\b({uses})\b", both)]
        text = DIFFERENCE.sub(lambda match: match[1 if is_faulty else 2], both)
        features = "#define _GNU_SOURCE 1\n"
        return f"// {self.label}\n{features}{''.join(includes)}int input0(void);\nvolatile long long sink;\n{text}"


def number(random: Random, faulty: int, mended: int, kind: str = "int") -> tuple[str, str]:
    """Statements, and an expression for the number that the compiler, a run or only a solver can see."""
    value = f"`{faulty}@{mended}`"
    low, high = (mended, value) if faulty > mended else (value, mended)
    return random.choice(
        [
            ("", f"(({kind}){value})"),
            (f"{kind} number = {value};", "number"),
            (f"{kind} number = input0();\nif (number < {low} || number > {high}) return 0;", "number"),
        ]
    )
