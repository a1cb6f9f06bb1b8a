// Safe: the buffer always keeps a spare byte, and the text is terminated before it is searched.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *read_all(FILE *in)
{
    size_t cap = 256, len = 0, got;
    char *text = malloc(cap);

    if (!text)
        return NULL;
    while ((got = fread(text + len, 1, cap - len - 1, in)) > 0) {
        len += got;
        if (len + 1 == cap) {
            char *grown = realloc(text, cap * 2);
            if (!grown) {
                free(text);
                return NULL;
            }
            text = grown;
            cap *= 2;
        }
    }
    text[len] = '\0';
    return text;
}

int main(int argc, char **argv)
{
    if (argc != 3 || argv[1][0] == '\0') {
        fputs("usage: slurp OLD NEW < input\n", stderr);
        return 2;
    }
    char *text = read_all(stdin);
    if (!text) {
        fputs("out of memory\n", stderr);
        return 1;
    }
    const char *rest = text, *hit;
    size_t old_len = strlen(argv[1]);
    while ((hit = strstr(rest, argv[1])) != NULL) {
        fwrite(rest, 1, (size_t)(hit - rest), stdout);
        fputs(argv[2], stdout);
        rest = hit + old_len;
    }
    fputs(rest, stdout);
    free(text);
    return 0;
}
