// Safe: only the pointer that strdup returned is freed, and every strrchr result is checked.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int describe(const char *arg) {
    char *copy = strdup(arg);
    if (!copy) return -1;

    const char *dir = ".";
    char *name = copy;
    char *slash = strrchr(copy, '/');
    if (slash) {
        *slash = '\0';
        dir = slash == copy ? "/" : copy;
        name = slash + 1;
    }

    const char *ext = "";
    char *dot = strrchr(name, '.');
    if (dot && dot != name) {
        *dot = '\0';
        ext = dot + 1;
    }
    printf("dir=%s stem=%s ext=%s\n", dir, name, ext);
    free(copy);
    return 0;
}

int main(int argc, char *argv[]) {
    for (int i = 1; i < argc; ++i) {
        if (describe(argv[i]) < 0) {
            perror("extension");
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}
