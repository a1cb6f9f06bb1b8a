// Unsafe: the scan runs past the line buffer when a line is a single double quote.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Copies one field to out. Returns the start of the next field, or NULL after the last. */
static const char *next_field(const char *p, char *out, size_t size)
{
    size_t n = 0;
    int quoted = 0;

    for (; quoted || (*p != '\0' && *p != ','); p++) {
        if (*p == '"') {
            if (quoted && p[1] == '"') {
                p++;
            } else {
                quoted = !quoted;
                continue;
            }
        }
        if (n + 1 < size)
            out[n++] = *p;
    }
    out[n] = '\0';
    return *p == ',' ? p + 1 : NULL;
}

int main(void)
{
    char *line = NULL;
    size_t cap = 0;
    unsigned long row = 0;

    while (getline(&line, &cap, stdin) > 0) {
        line[strcspn(line, "\r\n")] = '\0';
        printf("row %lu\n", ++row);
        unsigned col = 0;
        for (const char *p = line; p != NULL;) {
            char field[64];
            p = next_field(p, field, sizeof field);
            printf("  %u: [%s]\n", ++col, field);
        }
    }
    free(line);
    return 0;
}
