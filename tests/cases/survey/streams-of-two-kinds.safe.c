// Safe: characters are copied one at a time, the line counter is unsigned, and only opened files are read.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <string.h>

static unsigned long lineno;

static void cat(FILE *in, int number)
{
    int c, prev = '\n';

    while ((c = fgetc(in)) != EOF) {
        if (number && prev == '\n')
            printf("%6lu\t", ++lineno);
        putchar(c);
        prev = c;
    }
}

int main(int argc, char **argv)
{
    int first = 1, number = 0, status = 0;

    if (argc > 1 && strcmp(argv[1], "-n") == 0) {
        number = 1;
        first++;
    }
    if (first == argc)
        cat(stdin, number);
    for (int i = first; i < argc; i++) {
        FILE *in = strcmp(argv[i], "-") == 0 ? stdin : fopen(argv[i], "r");
        if (!in) {
            perror(argv[i]);
            status = 1;
            continue;
        }
        cat(in, number);
        if (in != stdin)
            fclose(in);
    }
    return status;
}
