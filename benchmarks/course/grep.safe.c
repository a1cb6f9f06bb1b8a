// Safe: the pattern is taken only if an operand remains, and getline sizes the line buffer.
#define _POSIX_C_SOURCE 200809L
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    bool invert = false, number = false, count_only = false;
    int opt;

    while ((opt = getopt(argc, argv, "vnc")) != -1) {
        switch (opt) {
        case 'v': invert = true; break;
        case 'n': number = true; break;
        case 'c': count_only = true; break;
        default: return 2;
        }
    }
    if (optind >= argc) {
        fprintf(stderr, "usage: %s [-vnc] pattern [file]\n", argv[0]);
        return 2;
    }
    const char *pattern = argv[optind++];
    FILE *in = stdin;
    if (optind < argc && (in = fopen(argv[optind], "r")) == NULL) {
        perror(argv[optind]);
        return 2;
    }

    char *line = NULL;
    size_t cap = 0, lineno = 0, hits = 0;
    while (getline(&line, &cap, in) != -1) {
        lineno++;
        bool found = strstr(line, pattern) != NULL;
        if (found == invert)
            continue;
        hits++;
        if (count_only)
            continue;
        if (number)
            printf("%zu:", lineno);
        fputs(line, stdout);
    }
    if (count_only)
        printf("%zu\n", hits);
    free(line);
    if (in != stdin)
        fclose(in);
    return hits ? 0 : 1;
}
