// Unsafe: bytes that were never written are examined when the input is shorter than a row, such as "abc".
#include <ctype.h>
#include <stdio.h>

#define ROW 16

static void dump_row(unsigned long offset, const unsigned char *row, size_t n)
{
    size_t i;

    printf("%08lx ", offset);
    for (i = 0; i < ROW; i++) {
        if (i < n)
            printf(" %02x", row[i]);
        else
            fputs("   ", stdout);
    }
    fputs("  |", stdout);
    for (i = 0; i < ROW; i++)
        putchar(isprint(row[i]) ? row[i] : '.');
    puts("|");
}

int main(int argc, char *argv[])
{
    unsigned char row[ROW];
    unsigned long offset = 0;
    size_t n;
    FILE *in = argc > 1 ? fopen(argv[1], "rb") : stdin;

    if (in == NULL) {
        perror("hexdump");
        return 1;
    }
    while ((n = fread(row, 1, ROW, in)) > 0) {
        dump_row(offset, row, n);
        offset += n;
    }
    int failed = ferror(in);
    if (in != stdin)
        fclose(in);
    return failed ? 1 : 0;
}
