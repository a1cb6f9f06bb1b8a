// Safe: the step is nonzero and the loop stops before an addition that would overflow.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static _Noreturn void fail(const char *fmt, ...)
{
    va_list ap;

    va_start(ap, fmt);
    fputs("seq: ", stderr);
    vfprintf(stderr, fmt, ap);
    fputc('\n', stderr);
    va_end(ap);
    exit(1);
}

static long number(const char *s)
{
    char *end;

    errno = 0;
    long v = strtol(s, &end, 10);
    if (errno == ERANGE || end == s || *end != '\0')
        fail("invalid number '%s'", s);
    return v;
}

int main(int argc, char **argv)
{
    if (argc < 2 || argc > 4)
        fail("expected 1 to 3 arguments, got %d", argc - 1);
    long first = argc > 2 ? number(argv[1]) : 1;
    long step = argc > 3 ? number(argv[2]) : 1;
    long last = number(argv[argc - 1]);
    if (step == 0)
        fail("the step must not be zero");

    for (long i = first; step > 0 ? i <= last : i >= last; i += step) {
        if (printf("%ld\n", i) < 0)
            return 1;
        if (step > 0 ? i > LONG_MAX - step : i < LONG_MIN - step)
            break;
    }
    return 0;
}
