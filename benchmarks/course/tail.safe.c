// Safe: the ring starts as null pointers and each line is owned by exactly one slot.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    size_t keep = 10;

    if (argc == 3 && strcmp(argv[1], "-n") == 0) {
        long n = strtol(argv[2], NULL, 10);
        if (n < 1 || n > 100000) {
            fprintf(stderr, "tail: bad count '%s'\n", argv[2]);
            return 1;
        }
        keep = (size_t)n;
    } else if (argc != 1) {
        fprintf(stderr, "usage: tail [-n count]\n");
        return 1;
    }

    char **ring = calloc(keep, sizeof *ring);
    if (!ring) {
        perror("tail");
        return 1;
    }
    char *line = NULL;
    size_t cap = 0, pos = 0;
    while (getline(&line, &cap, stdin) != -1) {
        free(ring[pos]);
        ring[pos] = line;
        pos = (pos + 1) % keep;
        line = NULL;
        cap = 0;
    }
    free(line);

    for (size_t i = 0; i < keep; i++) {
        char *s = ring[(pos + i) % keep];
        if (s)
            fputs(s, stdout);
        free(s);
    }
    free(ring);
    return 0;
}
