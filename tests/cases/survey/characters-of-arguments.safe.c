// Safe: the tables are indexed by unsigned characters and the second set is nonempty when it is used.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv)
{
    unsigned char map[UCHAR_MAX + 1];
    bool drop[UCHAR_MAX + 1] = {false};

    if (argc != 3 || argv[2][0] == '\0') {
        fputs("usage: tr FROM TO | tr -d SET\n", stderr);
        return 1;
    }
    for (int i = 0; i <= UCHAR_MAX; i++)
        map[i] = (unsigned char)i;

    if (strcmp(argv[1], "-d") == 0) {
        for (const char *p = argv[2]; *p; p++)
            drop[(unsigned char)*p] = true;
    } else {
        const char *to = argv[2];
        for (const char *from = argv[1]; *from; from++) {
            map[(unsigned char)*from] = (unsigned char)*to;
            if (to[1] != '\0')
                to++;
        }
    }

    int c;
    while ((c = getchar()) != EOF)
        if (!drop[c])
            putchar(map[c]);
    return ferror(stdin) ? 1 : 0;
}
