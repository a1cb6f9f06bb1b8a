// Safe: both rows have one more cell than the second word has letters, and each cell is written before it is read.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t min3(size_t a, size_t b, size_t c)
{
    size_t m = a < b ? a : b;
    return m < c ? m : c;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "usage: editdist WORD WORD\n");
        return 1;
    }
    const char *s = argv[1], *t = argv[2];
    size_t n = strlen(s), m = strlen(t);
    size_t *prev = calloc(m + 1, sizeof *prev);
    size_t *cur = calloc(m + 1, sizeof *cur);
    if (!prev || !cur) {
        free(prev);
        free(cur);
        return 1;
    }

    for (size_t j = 0; j <= m; j++)
        prev[j] = j;
    for (size_t i = 1; i <= n; i++) {
        cur[0] = i;
        for (size_t j = 1; j <= m; j++)
            cur[j] = min3(prev[j] + 1, cur[j - 1] + 1, prev[j - 1] + (s[i - 1] != t[j - 1]));
        size_t *tmp = prev;
        prev = cur;
        cur = tmp;
    }
    printf("%zu\n", prev[m]);
    free(prev);
    free(cur);
    return 0;
}
