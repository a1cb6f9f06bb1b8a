"""What the library makes and ends: streams, descriptors, threads and locks. `$` stands for the handle."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Handle:
    type: str
    opening: str
    closing: str = ""
    # The program supplies the memory, and `$` points to it.
    is_object: bool = False
    is_written: bool = True
    # POSIX defines a call on a closed descriptor: it fails.
    is_descriptor: bool = False


def pointer(kind: str, opening: str, closing: str) -> Handle:
    return Handle(f"{kind} *", f"$ = {opening};\nif (!$) return 0;", f"{closing}($);")


def descriptor(opening: str) -> Handle:
    return Handle("int", f"$ = {opening};\nif ($ < 0) return 0;", "close($);", is_descriptor=True)


def lock(prefix: str, arguments: str = "", kind: str = "") -> Handle:
    return Handle(kind or f"{prefix}_t", f"if ({prefix}_init(${arguments})) return 0;", f"{prefix}_destroy($);", True)


def held(handle: Handle, take: str, release: str) -> Handle:
    return replace(handle, opening=f"{handle.opening}\n{take}($);", closing=f"{release}($);\n{handle.closing}")


HANDLES = {
    "stream": pointer("FILE", 'fopen("data", "r+")', "fclose"),
    "process": pointer("FILE", 'popen("true", "r")', "pclose"),
    "folder": pointer("DIR", 'opendir(".")', "closedir"),
    "descriptor": descriptor('open("data", O_RDWR)'),
    "socket": descriptor("socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0)"),
    "thread": Handle("pthread_t", "if (pthread_create(&$, 0, idle, 0)) return 0;", "pthread_join($, 0);"),
    "thrd": Handle("thrd_t", "if (thrd_create(&$, rest, 0)) return 0;", "thrd_join($, 0);"),
    "key": Handle("pthread_key_t", "if (pthread_key_create(&$, 0)) return 0;", "pthread_key_delete($);"),
    "tss": Handle("tss_t", "if (tss_create(&$, 0)) return 0;", "tss_delete($);"),
    "once": Handle("pthread_once_t", "*(pthread_once_t *)$ = PTHREAD_ONCE_INIT;", is_object=True),
    "flag": Handle("once_flag", "*(once_flag *)$ = (once_flag)ONCE_FLAG_INIT;", is_object=True),
    "signals": Handle("sigset_t", "if (sigemptyset($)) return 0;", is_object=True),
    # The stream is the first argument of the one call that takes a position.
    "position": Handle("fpos_t", "if (fgetpos(argument0, $)) return 0;", is_object=True, is_written=False),
    "attributes": lock("pthread_attr"),
    "mutex-attributes": lock("pthread_mutexattr"),
    "condition-attributes": lock("pthread_condattr"),
    "mutex": lock("pthread_mutex", ", 0"),
    "spin": lock("pthread_spin", ", 0", "pthread_spinlock_t"),
    "rwlock": lock("pthread_rwlock", ", 0"),
    "condition": lock("pthread_cond", ", 0"),
    "barrier": lock("pthread_barrier", ", 0, 1"),
    "semaphore": lock("sem", ", 0, 1"),
    "mtx": lock("mtx", ", mtx_timed"),
    "cnd": lock("cnd"),
}
HANDLES |= {
    f"held-{name}": held(HANDLES[name], take, release)
    for name, take, release in [
        ("stream", "flockfile", "funlockfile"),
        ("mutex", "pthread_mutex_lock", "pthread_mutex_unlock"),
        ("spin", "pthread_spin_lock", "pthread_spin_unlock"),
        ("rwlock", "pthread_rwlock_rdlock", "pthread_rwlock_unlock"),
        ("mtx", "mtx_lock", "mtx_unlock"),
    ]
}
HANDLES |= {
    f"read-{name}": replace(HANDLES[name], is_written=False)
    for name in ["signals", "attributes", "mutex-attributes", "condition-attributes"]
}
