"""Misuses of the library that take more than one call: allocators, overlaps, lives, and threads."""

from collections.abc import Iterator
from random import Random

from twins import Twins

MAP = "mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)"
# How a thing is made, the test for a failure, and what ends it.
C_ALLOCATORS = {
    "malloc": ("malloc(8)", "!block", "free(block)"),
    "calloc": ("calloc(2, 4)", "!block", "free(block)"),
    "realloc": ("realloc(0, 8)", "!block", "free(block)"),
    "aligned_alloc": ("aligned_alloc(16, 16)", "!block", "free(block)"),
    "strdup": ('strdup("a")', "!block", "free(block)"),
    "mmap": (MAP, "block == MAP_FAILED", "munmap(block, 4096)"),
    "mmap64": (MAP.replace("mmap", "mmap64"), "block == MAP_FAILED", "munmap(block, 4096)"),
    "fopen": ('fopen("data", "r")', "!block", "fclose(block)"),
    "opendir": ('opendir(".")', "!block", "closedir((DIR *)block)"),
    "alloca": ("alloca(8)", "0", ""),
    "getenv": ('getenv("KEY")', "!block", ""),
    "gmtime": ("gmtime(&(time_t){1})", "!block", ""),
}
CXX_ALLOCATORS = {
    "new": ("new int(1)", "delete block"),
    "new[]": ("new int[2]()", "delete[] block"),
    "malloc": ("(int *)calloc(1, 4)", "free(block)"),
}
OVERLAPS = [
    "memcpy($, text, 4)",
    "mempcpy($, text, 4)",
    "strcpy($, text)",
    "stpcpy($, text)",
    "strncpy($, text, 4)",
    "strcat($, text)",
    "strncat($, text, 4)",
    'sscanf(text, "%3s", $)',
]
SHARED_RESULTS = {
    "gmtime": "struct tm *date = gmtime(&(time_t){1}); if (date) own = date->tm_sec;",
    "localtime": "struct tm *date = localtime(&(time_t){1}); if (date) own = date->tm_sec;",
    "ctime": "char *text = ctime(&(time_t){1}); if (text) own = *text;",
    "strtok": 'char text[] = "a,b"; strtok(text, ",");',
    "lgamma": "own = lgamma(sink - 0.5) > 0;",
}
MUTEX = "pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;\n"
START = "pthread_t other;\nif (pthread_create(&other, 0, work, 0)) return 0;\n"
JOIN = "pthread_join(other, 0);\n"
STREAM = 'FILE *stream = fopen("data", "r+");\nif (!stream) return 0;\n'


def generate(random: Random) -> Iterator[Twins]:
    for group in (allocators, mappings, overlaps, results, locks, threads, cxx):
        yield from group(random)


def work(steps: str) -> str:
    return f"void *work(void *argument) {{\n  {steps}\n  return 0;\n}}\n"


def allocators(random: Random) -> Iterator[Twins]:
    for name, (make, failed, end) in C_ALLOCATORS.items():
        start = f"void *block = {make};\nif ({failed}) return 0;\n"
        for wrong in ("free(block)", "fclose(block)", "sink = !realloc(block, 16)"):
            if wrong != end and not ("realloc" in wrong and end == "free(block)"):
                yield Twins(f"{name}: ended by {wrong}", f"{start}`{wrong}@{end}`;")
        if end and "munmap" not in end:
            yield Twins(f"{name}: ended twice", f"{start}{end};\n`{end};@`")
            yield Twins(f"{name}: lost", f"{start}`@{end};`\nblock = 0;", check="leak")
        if end == "free(block)":
            yield Twins(f"{name}: freed inside", f"{start}free((char *)block` + 1@`);")
            yield Twins(
                f"{name}: freed through a pointer", f"{start}void (*end)(void *) = free;\n`end(block);@`\nend(block);"
            )
    body = f"int ends[2];\nif (pipe(ends)) return 0;\nclose(ends[0]);\n`@close(ends[1]);`\nends[1] = {random.randint(-9, -1)};"
    yield Twins("pipe: lost", body, check="leak")
    for name, make in [("socket", "socket(AF_UNIX, SOCK_DGRAM, 0)"), ("dup", "dup(0)")]:
        yield Twins(
            f"{name}: lost", f"int made = {make};\nif (made < 0) return 0;\n`@close(made);`\nmade = -1;", check="leak"
        )


def mappings(random: Random) -> Iterator[Twins]:
    start = f"char *block = {MAP};\nif (block == MAP_FAILED) return 0;\n"
    at = random.randrange(4096)
    uses = {"store": f"block[{at}] = 1;", "memset": "memset(block, 1, 2);", "strcpy": 'strcpy(block, "a");'}
    for name, use in uses.items():
        yield Twins(f"mmap: {name} without PROT_WRITE", start.replace(" | PROT_WRITE", "`@ | PROT_WRITE`") + use)
        yield Twins(f"munmap: {name} afterwards", f"{start}`if (munmap(block, 4096)) return 0;@`\n{use}")
    unreadable = start.replace("PROT_READ | PROT_WRITE", "`PROT_NONE@PROT_READ`")
    yield Twins("mmap: load with PROT_NONE", f"{unreadable}sink = block[{at}];")


def overlaps(random: Random) -> Iterator[Twins]:
    for call in OVERLAPS:
        body = f'char text[16] = "abc";\n{call.replace("$", f"text + `{random.randint(1, 2)}@8`")};'
        yield Twins(f"{call.partition('(')[0]}: overlap", body)


def results(random: Random) -> Iterator[Twins]:
    failures = {
        "stat": ('struct stat status;\nint failed = stat("absent", &status);', "status.st_size"),
        "pipe": ("int ends[2];\nint failed = pipe(ends);", "ends[0]"),
        "read": ("char byte;\nint failed = read(0, &byte, 1) != 1;", "byte"),
        "fread": ("char byte;\nint failed = !fread(&byte, 1, 1, stdin);", "byte"),
        "fgets": ("char line[4];\nint failed = !fgets(line, 4, stdin);", "line[0]"),
    }
    for name, (call, value) in failures.items():
        yield Twins(
            f"{name}: value after a failure", f"{call}\nif (`@!failed && `{value}) sink = 1;", check="uninitialised"
        )
    escapes = {
        "putchar": "putchar(value);",
        "write": "write(1, &value, sizeof value);",
        "main": "if (input0()) return value;",
    }
    for name, escape in escapes.items():
        yield Twins(f"{name}: unwritten value", f"int value`@ = 0`;\n{escape}", check="uninitialised", witness=1)
    for name, call in [("setbuf", "setbuf(stream, buffer)"), ("setvbuf", "setvbuf(stream, buffer, _IOFBF, BUFSIZ)")]:
        body = f'{STREAM}char *buffer = malloc(BUFSIZ);\nif (!buffer) return 0;\n{call};\n`free(buffer);@`\nfputs("a", stream);\nfclose(stream);\n`@free(buffer);`'
        yield Twins(f"{name}: buffer freed before its stream", body)
    for name in ("isalpha", "isdigit", "isspace", "tolower", "toupper"):
        yield Twins(
            f"{name}: no character", f"int value = `{random.choice([-200, 256, 1000])}@255`;\nsink = {name}(value);"
        )
    yield Twins("mkstemp: literal", 'char name[] = "aXXXXXX";\nmkstemp(`"aXXXXXX"@name`);')
    body = "signgam = 0;\nsink = lgamma(sink - 0.5);\n`assert(signgam == 0);@`"
    yield Twins("lgamma: signgam", body, check="")
    body = 'char *a = getenv("A"), *b = getenv("B"), *c = getenv("C");\nif (a && b && c) assert(a `!=@==` getenv("A"));'
    yield Twins("getenv: three results", body, check="")
    # C leaves the order of the comparisons open. glibc first compares the last two of three.
    first = "static int first;\nint compare(const void *a, const void *b) {\n  int x = *(const int *)a, y = *(const int *)b;\n  if (!first) first = x + y;\n  return x - y;\n}"
    body = "int cells[] = {1, 2, 4};\nqsort(cells, 3, sizeof(int), compare);\nassert(`first == 3@cells[0] == 1`);"
    yield Twins("qsort: order of comparisons", body, first, check="")
    yield Twins("atexit: null", "atexit(`0@nothing`);", "void nothing(void) {}")


def locks(_: Random) -> Iterator[Twins]:
    lock, unlock = "pthread_mutex_lock(&mutex);\n", "pthread_mutex_unlock(&mutex);\n"
    yield Twins("pthread_mutex_unlock: not held", f"`@{lock}`{unlock}", MUTEX)
    yield Twins("pthread_mutex_unlock: twice", f"{lock}{unlock}`{unlock}@`", MUTEX)
    yield Twins(
        "pthread_mutex_unlock: held by another", f"{lock}{START}{JOIN}`@{unlock}`", MUTEX + work(f"`{unlock}@`")
    )
    yield Twins("pthread_mutex_destroy: held", f"{lock}`@{unlock}`pthread_mutex_destroy(&mutex);", MUTEX)
    body = "pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;\n`@pthread_rwlock_wrlock(&lock);`\npthread_rwlock_unlock(&lock);"
    yield Twins("pthread_rwlock_unlock: not held", body)
    yield Twins(
        "mtx_unlock: not held",
        "mtx_t lock;\nif (mtx_init(&lock, mtx_plain)) return 0;\n`@mtx_lock(&lock);`\nmtx_unlock(&lock);",
    )
    for prefix, mutex, make, start, join in [
        ("pthread_cond", "pthread_mutex", ", 0", START, JOIN),
        ("cnd", "mtx", "", "thrd_t other;\nif (thrd_create(&other, run, 0)) return 0;\n", "thrd_join(other, 0);\n"),
    ]:
        signal = f"{mutex}_lock(&mutex); ready = 1; {prefix}_signal(&condition); {mutex}_unlock(&mutex);"
        top = f"{mutex}_t mutex;\n{prefix}_t condition;\nint ready;\n{work(signal)}int run(void *it) {{ return !work(it); }}"
        setup = (
            f"if ({mutex}_init(&mutex, 0) || {prefix}_init(&condition{make})) return 0;\n{mutex}_lock(&mutex);\n{start}"
        )
        wait = f"while (!ready) {prefix}_wait(waited, &mutex);\n{mutex}_unlock(&mutex);\n{join}"
        yield Twins(f"{prefix}_wait: null", f"{setup}{prefix}_t *waited = `0@&condition`;\n{wait}", top)
        freed = f"{prefix}_t *waited = calloc(1, sizeof *waited);\nif (!waited) return 0;\nfree(waited);\n`@waited = &condition;`\n"
        yield Twins(f"{prefix}_wait: freed", f"{freed}{setup}{wait}", top)


def threads(random: Random) -> Iterator[Twins]:
    idle = work("")
    yield Twins("pthread_join: never made", f"`pthread_t other = 0;@{START}`\n{JOIN}", idle)
    yield Twins("pthread_join: detached", f"{START}`pthread_detach(other);@`\n{JOIN}", idle)
    yield Twins("pthread_create: null routine", START.replace("work", "`(void *(*)(void *))sink@work`") + JOIN, idle)
    result = f"{START}void *result;\npthread_join(other, &result);\n"
    yield Twins(
        "pthread_join: result lost", f"{result}`@free(result);`\nresult = 0;", work("return malloc(4);"), "leak"
    )
    top = "_Thread_local void *own;\n" + work("own = malloc(4); `@free(own);`")
    yield Twins("pthread_join: thread-local lost", START + JOIN, top, "leak")
    yield Twins(
        "pthread_exit: local result",
        f"{result}sink = *(int *)result;",
        work("`@static `int own = 1; pthread_exit(&own);"),
    )
    for name, call in SHARED_RESULTS.items():
        guarded = f"int own; `@pthread_mutex_lock(&mutex);` {call} `@pthread_mutex_unlock(&mutex);`"
        yield Twins(f"{name}: two threads", f"{START}work(0);\n{JOIN}", MUTEX + work(guarded), "race")
    for name, call in [
        ("write", "write(1, block, 4);"),
        ("fwrite", "fwrite(block, 1, 4, stdout);"),
        ("puts", "puts(block);"),
    ]:
        body = f"block = calloc({random.randint(4, 8)}, 1);\nif (!block) return 0;\n{START}`@{JOIN}`free(block);\n`{JOIN}@`"
        yield Twins(f"{name}: freed by another thread", body, "char *block;\n" + work(call))
    body = f"{STREAM.removeprefix('FILE *')}{START}`@{JOIN}`fclose(stream);\n`{JOIN}@`"
    readings = "struct timespec a, b; clock_gettime(CLOCK_`REALTIME@MONOTONIC`, &a); clock_gettime(CLOCK_`REALTIME@MONOTONIC`, &b);"
    top = work(f"{readings} assert(a.tv_sec <= b.tv_sec);")
    yield Twins("clock_gettime: two threads", f"{START}work(0);\n{JOIN}", top, "")
    top = "FILE *stream;\n" + work("fputc`_unlocked@`(65, stream);")
    yield Twins("fputc_unlocked: two threads", f"{STREAM.removeprefix('FILE *')}{START}work(0);\n{JOIN}", top, "race")
    yield Twins("fclose: by another thread", body, "FILE *stream;\n" + work("fputc(65, stream);"))


def cxx(random: Random) -> Iterator[Twins]:
    for name, (make, end) in CXX_ALLOCATORS.items():
        start = f"int *block = {make};\nif (!block) return 0;\n"
        for _, wrong in CXX_ALLOCATORS.values():
            if wrong != end:
                yield Twins(f"{name}: ended by {wrong}", f"{start}`{wrong}@{end}`;", suffix=".cpp")
    size = f"size_t size = `SIZE_MAX / 2 + {random.randint(1, 9)}@8`;\n"
    body = f"{size}try {{ delete[] new char[size]; }} catch (...) {{ `assert(0);@` }}"
    yield Twins("new[]: impossible size", body, check="", suffix=".cpp")
    top = "int made;\n" + work("`@static `int once = ++made;")
    yield Twins("static local: two threads", f"{START}work(0);\n{JOIN}", top, "race", suffix=".cpp")
    body = "const std::type_info *type = `0@&typeid(int)`;\nsink = *type->name();"
    yield Twins("typeid: null", body, "#include <typeinfo>", suffix=".cpp")
