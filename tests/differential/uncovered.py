#!/usr/bin/env python3
"""Lists the functions of runtime/library that take a pointer or a handle, and that no test misuses."""

import re
import sys
from pathlib import Path

from judging import deck

LIBRARY = Path(__file__).parents[2] / "runtime" / "library"
MODEL = re.compile(r"^MODEL [^(=;]*?(\w+)\(([^)]*)\)", re.MULTILINE)
POINTER_OR_HANDLE = re.compile(r"\*|\b(descriptor|thread|key|list)\b")
# Only a compiler or a header calls these.
INTERNAL = re.compile(r"_Z|__")
# The lists give no prototypes, so these are named. The last two only compare what they are given.
NOTHING_TO_MISUSE = """
    arc4random arc4random_uniform clock closelog drand48 epoll_create epoll_create1 getegid geteuid getgid getpagesize
    getpgid getpgrp getpid getppid getuid ilogb ilogbf mrand48 nice putchar_unlocked putwchar setegid seteuid setgid
    setlogmask setpgid setsid setuid sleep strerror strsignal sync tmpfile tmpfile64 tzset umask usleep
    endgrent endpwent getpriority getsid iswalnum iswalpha iswcntrl iswdigit iswlower iswprint iswpunct iswspace
    iswupper setgrent setpriority setpwent towlower towupper ttyname wcwidth
    pthread_equal thrd_equal
"""
# No row can call these: they take a function, do not return, need an earlier call, or are missing from older glibcs.
TESTED_IN_CASES = "bsd_signal signal _longjmp longjmp siglongjmp freeaddrinfo reallocarray strlcat strlcpy"


def uncovered() -> list[str]:
    names = set()
    for file in LIBRARY.glob("*.c"):
        for name, parameters in MODEL.findall(file.read_text()):
            if POINTER_OR_HANDLE.search(parameters):
                names.add(re.sub(r"^__ipsmp_(?=v?s(n?printf|scanf)$)", "", name))
    for listing in ("approximated.txt", "arguments.txt"):
        text = re.sub(r"#.*|\(.*?\)|\[.*?\]|:\S*", " ", (LIBRARY / listing).read_text())
        names |= set(re.findall(r"[A-Za-z_]\w*", text))
    tested = {twins.label.partition(":")[0] for family in ("misuses", "protocols") for twins in deck(family, "", 0)}
    exempt = {*NOTHING_TO_MISUSE.split(), *TESTED_IN_CASES.split()}
    return sorted(name for name in names - tested - exempt if not INTERNAL.match(name))


def report() -> bool:
    """Whether there are any."""
    names = uncovered()
    if names:
        print(f"No test misuses these; add them to functions.txt: {' '.join(names)}")
    return bool(names)


if __name__ == "__main__":
    sys.exit(report())
