// Unsafe: the names point into the closed directory stream and are then used and freed when the directory has a visible entry.
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_ENTRIES 1024

static int by_name(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

int main(int argc, char **argv)
{
    const char *path = ".";
    int show_hidden = 0;

    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "-a") == 0)
            show_hidden = 1;
        else
            path = argv[i];
    }
    DIR *dir = opendir(path);
    if (dir == NULL) {
        perror(path);
        return 1;
    }

    char *names[MAX_ENTRIES];
    size_t n = 0;
    struct dirent *ent;
    while (n < MAX_ENTRIES && (ent = readdir(dir)) != NULL) {
        if (ent->d_name[0] == '.' && !show_hidden)
            continue;
        names[n] = ent->d_name;
        if (names[n] == NULL)
            break;
        n++;
    }
    closedir(dir);

    qsort(names, n, sizeof names[0], by_name);
    for (size_t i = 0; i < n; i++) {
        puts(names[i]);
        free(names[i]);
    }
    return 0;
}
