// Safe: the previous line is a separate copy that is used only when it exists and freed once.
// flags: --check uninitialised --allocation may-fail --engine abstract
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int show_count, only_repeated;

static void emit(const char *line, unsigned long count)
{
    if (line == NULL || (only_repeated && count < 2))
        return;
    if (show_count)
        printf("%7lu ", count);
    puts(line);
}

int main(int argc, char *argv[])
{
    char *line = NULL, *prev = NULL;
    size_t size = 0;
    ssize_t len;
    unsigned long count = 0;
    int ch;

    while ((ch = getopt(argc, argv, "cd")) != -1) {
        if (ch == 'c')
            show_count = 1;
        else if (ch == 'd')
            only_repeated = 1;
        else
            return 2;
    }
    while ((len = getline(&line, &size, stdin)) > 0) {
        if (line[len - 1] == '\n')
            line[len - 1] = '\0';
        if (prev != NULL && strcmp(prev, line) == 0) {
            count++;
            continue;
        }
        emit(prev, count);
        free(prev);
        if ((prev = strdup(line)) == NULL) {
            perror("uniq");
            free(line);
            return 1;
        }
        count = 1;
    }
    emit(prev, count);
    free(prev);
    free(line);
    return 0;
}
