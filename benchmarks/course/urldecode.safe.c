// Safe: an escape is consumed only if two hex digits follow, and the output is never longer than the input.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int hex_value(unsigned char c)
{
    return isdigit(c) ? c - '0' : tolower(c) - 'a' + 10;
}

static void decode(char *s)
{
    char *out = s;

    while (*s) {
        if (*s == '%' && isxdigit((unsigned char)s[1]) && isxdigit((unsigned char)s[2])) {
            *out++ = (char)(hex_value(s[1]) * 16 + hex_value(s[2]));
            s += 3;
        } else {
            *out++ = *s == '+' ? ' ' : *s;
            s++;
        }
    }
    *out = '\0';
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        char *text = strdup(argv[i]);
        if (text == NULL) {
            perror("strdup");
            return 1;
        }
        decode(text);
        puts(text);
        free(text);
    }
    return 0;
}
