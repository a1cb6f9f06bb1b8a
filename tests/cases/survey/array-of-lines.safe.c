// Safe: the array of lines grows before it is full and each stored line is printed and freed once.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct line {
    char *text;
    size_t len;
};

struct lines {
    struct line *at;
    size_t count, room;
};

static int append(struct lines *v, char *text, size_t len)
{
    if (v->count == v->room) {
        size_t room = v->room + v->room / 2 + 4;
        if (room > SIZE_MAX / sizeof *v->at)
            return 0;
        struct line *at = realloc(v->at, room * sizeof *at);
        if (at == NULL)
            return 0;
        v->at = at;
        v->room = room;
    }
    v->at[v->count++] = (struct line){text, len};
    return 1;
}

int main(void)
{
    struct lines all = {0};

    for (;;) {
        char *text = NULL;
        size_t size = 0;
        ssize_t len = getline(&text, &size, stdin);
        if (len < 0 || !append(&all, text, (size_t)len)) {
            free(text);
            break;
        }
    }
    for (size_t i = all.count; i-- > 0;) {
        fputs(all.at[i].text, stdout);
        free(all.at[i].text);
    }
    free(all.at);
    return feof(stdin) ? 0 : 1;
}
