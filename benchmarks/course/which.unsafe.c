// Unsafe: the joined path is one byte longer than its allocation for any argument, such as "ls".
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *join(const char *dir, const char *name)
{
    char *path = malloc(strlen(dir) + strlen(name) + 1);
    if (path == NULL)
        return NULL;
    strcpy(path, dir);
    strcat(path, "/");
    strcat(path, name);
    return path;
}

static int find(const char *search, const char *name)
{
    char *copy = strdup(search);
    int found = 0;

    if (copy == NULL)
        return 0;
    for (char *dir = strtok(copy, ":"); dir && !found; dir = strtok(NULL, ":")) {
        char *path = join(dir, name);
        if (path != NULL && access(path, X_OK) == 0) {
            puts(path);
            found = 1;
        }
        free(path);
    }
    free(copy);
    return found;
}

int main(int argc, char **argv)
{
    const char *search = getenv("PATH");
    int status = 0;

    if (search == NULL)
        search = "/usr/bin:/bin";
    for (int i = 1; i < argc; i++) {
        if (!find(search, argv[i])) {
            fprintf(stderr, "%s: not found\n", argv[i]);
            status = 1;
        }
    }
    return status;
}
