// Unsafe: a null stream is read when a named file does not exist.
#include <ctype.h>
#include <stdio.h>

struct counts {
    unsigned long lines, words, bytes;
};

static struct counts count(FILE *fp)
{
    struct counts n = {0, 0, 0};
    int c, in_word = 0;

    while ((c = getc(fp)) != EOF) {
        n.bytes++;
        if (c == '\n')
            n.lines++;
        if (isspace(c)) {
            in_word = 0;
        } else if (!in_word) {
            in_word = 1;
            n.words++;
        }
    }
    return n;
}

static void report(struct counts n, const char *name)
{
    printf("%7lu %7lu %7lu %s\n", n.lines, n.words, n.bytes, name);
}

int main(int argc, char *argv[])
{
    struct counts total = {0, 0, 0};
    int status = 0;

    if (argc == 1)
        report(count(stdin), "");
    for (int i = 1; i < argc; i++) {
        FILE *fp = fopen(argv[i], "r");
        if (fp == NULL) {
            perror(argv[i]);
            status = 1;
        }
        struct counts n = count(fp);
        fclose(fp);
        report(n, argv[i]);
        total.lines += n.lines;
        total.words += n.words;
        total.bytes += n.bytes;
    }
    if (argc > 2)
        report(total, "total");
    return status;
}
