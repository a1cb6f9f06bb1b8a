// Safe: the section name is always terminated after it is copied, and every search result is checked.
#include <ctype.h>
#include <stdio.h>
#include <string.h>

static char *trim(char *s)
{
    while (isspace((unsigned char)*s))
        s++;
    char *end = s + strlen(s);
    while (end > s && isspace((unsigned char)end[-1]))
        end--;
    *end = '\0';
    return s;
}

int main(int argc, char **argv)
{
    char buf[256], section[32] = "";
    int status = 1;

    if (argc != 3) {
        fprintf(stderr, "usage: iniget file key\n");
        return 2;
    }
    FILE *f = fopen(argv[1], "r");
    if (!f) {
        perror(argv[1]);
        return 2;
    }
    while (fgets(buf, sizeof buf, f)) {
        char *line = trim(buf);
        if (*line == '\0' || *line == ';' || *line == '#')
            continue;
        if (*line == '[') {
            char *close = strchr(line, ']');
            if (!close)
                continue;
            *close = '\0';
            strncpy(section, line + 1, sizeof section - 1);
            section[sizeof section - 1] = '\0';
            continue;
        }
        char *eq = strchr(line, '=');
        if (!eq)
            continue;
        *eq = '\0';
        if (strcmp(trim(line), argv[2]) == 0) {
            printf("[%s] %s\n", section, trim(eq + 1));
            status = 0;
        }
    }
    fclose(f);
    return status;
}
