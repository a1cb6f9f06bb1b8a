// Unsafe: the total overflows when the input is 36000 lines of "999:59 x".
#include <limits.h>
#include <stdio.h>
#include <string.h>

struct track {
    int seconds;
    char title[48];
};

static int parse_track(const char *line, struct track *t)
{
    int min, sec;

    if (sscanf(line, "%3d:%2d %47[^\n]", &min, &sec, t->title) != 3)
        return 0;
    if (min < 0 || sec < 0 || sec > 59)
        return 0;
    t->seconds = min * 60 + sec;
    return 1;
}

int main(void)
{
    struct track longest = {0, "(none)"};
    char line[160];
    int total = 0;

    while (fgets(line, sizeof line, stdin)) {
        struct track t;
        if (!parse_track(line, &t)) {
            fprintf(stderr, "ignored: %.*s\n", (int)strcspn(line, "\n"), line);
            continue;
        }
        total += t.seconds;
        if (t.seconds > longest.seconds)
            longest = t;
    }
    printf("total %d:%02d:%02d\n", total / 3600, total / 60 % 60, total % 60);
    printf("longest: %s\n", longest.title);
    return 0;
}
