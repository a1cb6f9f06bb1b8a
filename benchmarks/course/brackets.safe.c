// Safe: the stack grows before it is full and is popped only when it holds something.
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

struct stack {
    char *items;
    size_t len, cap;
};

static bool push(struct stack *s, char c)
{
    if (s->len == s->cap) {
        size_t cap = s->cap ? s->cap * 2 : 8;
        char *items = realloc(s->items, cap);
        if (!items)
            return false;
        s->items = items;
        s->cap = cap;
    }
    s->items[s->len++] = c;
    return true;
}

static char closer(int c)
{
    return c == '(' ? ')' : c == '[' ? ']' : '}';
}

int main(void)
{
    struct stack s = {NULL, 0, 0};
    unsigned long line = 1;
    bool ok = true;
    int c;

    while (ok && (c = getchar()) != EOF) {
        switch (c) {
        case '\n':
            line++;
            break;
        case '(': case '[': case '{':
            if (!push(&s, closer(c))) {
                fputs("out of memory\n", stderr);
                free(s.items);
                return 2;
            }
            break;
        case ')': case ']': case '}':
            ok = s.len > 0 && s.items[--s.len] == c;
            break;
        }
    }
    ok = ok && s.len == 0;
    if (ok)
        puts("balanced");
    else
        printf("unbalanced at line %lu\n", line);
    free(s.items);
    return !ok;
}
