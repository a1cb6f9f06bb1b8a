// Safe: the key is reduced to 0..25 before it is added to a letter.
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static int rotate(int c, long key)
{
    if (c >= 'a' && c <= 'z')
        return 'a' + (int)((c - 'a' + key) % 26);
    if (c >= 'A' && c <= 'Z')
        return 'A' + (int)((c - 'A' + key) % 26);
    return c;
}

int main(int argc, char *argv[])
{
    if (argc != 2) {
        fprintf(stderr, "Usage: %s KEY\n", argv[0]);
        return 1;
    }
    char *end;
    errno = 0;
    long key = strtol(argv[1], &end, 10);
    if (errno != 0 || end == argv[1] || *end != '\0') {
        fprintf(stderr, "The key must be an integer.\n");
        return 1;
    }
    key %= 26;
    if (key < 0)
        key += 26;

    int c;
    while ((c = getchar()) != EOF)
        putchar(rotate(c, key));
    return 0;
}
