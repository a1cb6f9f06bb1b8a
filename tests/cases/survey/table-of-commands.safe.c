// Safe: a run is cut at 255 when encoding and both bytes of a pair are checked when decoding.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <string.h>

static int encode(FILE *in, FILE *out) {
    int current = getc(in);
    while (current != EOF) {
        int run = 1, next;
        while ((next = getc(in)) == current && run < 255)
            run++;
        if (putc(run, out) == EOF || putc(current, out) == EOF)
            return 1;
        current = next;
    }
    return 0;
}

static int decode(FILE *in, FILE *out) {
    int run;
    while ((run = getc(in)) != EOF) {
        int byte = getc(in);
        if (byte == EOF) {
            fputs("truncated input\n", stderr);
            return 1;
        }
        while (run-- > 0)
            putc(byte, out);
    }
    return 0;
}

static const struct command {
    const char *name;
    int (*run)(FILE *, FILE *);
} commands[] = {{"encode", encode}, {"decode", decode}, {NULL, NULL}};

int main(int argc, char **argv) {
    if (argc == 2)
        for (const struct command *c = commands; c->name; c++)
            if (strcmp(argv[1], c->name) == 0)
                return c->run(stdin, stdout);
    fputs("usage: runlength encode|decode\n", stderr);
    return 2;
}
