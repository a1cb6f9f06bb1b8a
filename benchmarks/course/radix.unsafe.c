// Unsafe: the last digit is written before the buffer for the arguments "2 0xffffffffffffffff".
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

static void print_in_base(unsigned long value, unsigned base)
{
    static const char digits[] = "0123456789abcdefghijklmnopqrstuvwxyz";
    char buf[sizeof value * CHAR_BIT];
    char *p = buf + sizeof buf;

    *--p = '\0';
    do {
        *--p = digits[value % base];
        value /= base;
    } while (value != 0);
    puts(p);
}

int main(int argc, char *argv[])
{
    if (argc < 3) {
        fprintf(stderr, "usage: %s base number...\n", argv[0]);
        return EXIT_FAILURE;
    }
    long base = strtol(argv[1], NULL, 10);
    if (base < 2 || base > 36) {
        fprintf(stderr, "the base must be from 2 to 36\n");
        return EXIT_FAILURE;
    }
    for (int i = 2; i < argc; i++) {
        char *end;
        unsigned long value = strtoul(argv[i], &end, 0);
        if (end == argv[i] || *end)
            fprintf(stderr, "not a number: %s\n", argv[i]);
        else
            print_in_base(value, (unsigned)base);
    }
    return EXIT_SUCCESS;
}
