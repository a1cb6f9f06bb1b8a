#!/usr/bin/env python3
"""Prints runtime/library/declared.txt: the functions that the C library's headers declare.

Run it when a newer C library declares more, and keep the names that the file already has.
"""

import json
import re
import subprocess
import textwrap
from collections import defaultdict

ISO_C = """assert complex ctype errno fenv inttypes locale math setjmp signal stdio stdlib string threads time uchar
wchar wctype"""
POSIX = """aio arpa/inet dirent dlfcn fcntl fmtmsg fnmatch ftw glob grp iconv langinfo libgen monetary mqueue net/if
netdb netinet/in nl_types poll pthread pwd regex sched search semaphore spawn strings sys/ipc sys/mman sys/msg
sys/resource sys/select sys/sem sys/shm sys/socket sys/stat sys/statvfs sys/time sys/times sys/uio sys/utsname
sys/wait syslog termios ucontext ulimit unistd utime utmpx wordexp"""
GNU = """aliases argp argz envz err error execinfo fstab fts getopt gshadow ifaddrs libintl link malloc mcheck mntent
netinet/ether obstack printf pty resolv shadow stdio_ext sys/acct sys/auxv sys/epoll sys/eventfd sys/fanotify sys/file
sys/fsuid sys/inotify sys/io sys/ioctl sys/klog sys/mount sys/personality sys/pidfd sys/prctl sys/ptrace sys/quota
sys/random sys/reboot sys/sendfile sys/signalfd sys/swap sys/sysinfo sys/sysmacros sys/timeb sys/timerfd sys/timex
sys/vfs sys/xattr ttyent utmp"""

HEADING = """\
# The functions of ISO C, POSIX and glibc, from scripts/list_library_functions.py. A call of one that has no body, no
# model and no line in approximated.txt is unsupported: any result might then be one that cannot happen.
#
# They are grouped by their number of fixed parameters. ISO C reserves its names, but a program may use the others for
# functions of its own, and one that it declares with another number of parameters is taken to be such."""
# Left out, as they are many and ipsmp knows them by their form.
BY_FORM = re.compile(r"^pthread_|^__isoc|f(32|64|128)x?(_r|_l)?$")


def declared(headers: str, flags: list[str]) -> dict[str, int]:
    """The number of parameters of each function, by its symbol."""
    source = "".join(f"#include <{header}.h>\n" for header in headers.split())
    command = ["clang-19", *flags, "-fno-builtin", "-fsyntax-only", "-Xclang", "-ast-dump=json", "-xc", "-"]
    tree = json.loads(subprocess.run(command, input=source, text=True, capture_output=True, check=True).stdout)
    functions = (node for node in tree["inner"] if node["kind"] == "FunctionDecl" and not node.get("isImplicit"))
    return {
        node["mangledName"]: sum(part["kind"] == "ParmVarDecl" for part in node.get("inner", []))
        for node in functions
        if node.get("storageClass") != "static"
    }


def main() -> None:
    reserved = declared(ISO_C, ["-std=c2x"])
    others: dict[str, int] = {}
    for flags in (["-D_XOPEN_SOURCE=700"], ["-D_GNU_SOURCE", "-D_FILE_OFFSET_BITS=64"], ["-D_GNU_SOURCE"]):
        others |= declared(f"{ISO_C} {POSIX} {GNU}", flags)
    groups = defaultdict(list)
    for name, count in sorted((others | reserved).items()):
        # glibc declares each function of <math.h> a second time, with two underscores, and exports few of those.
        is_twin = name.startswith("__") and name[2:] in others and not re.match("__(is|finite|signbit)", name)
        if not BY_FORM.search(name) and not is_twin:
            groups["reserved" if name in reserved else f"{count:02}"].append(name)
    print(HEADING)
    for group, names in sorted(groups.items()):
        print(f"\n[{group.removeprefix('0')}]\n{textwrap.fill(' '.join(names), 120)}")


if __name__ == "__main__":
    main()
