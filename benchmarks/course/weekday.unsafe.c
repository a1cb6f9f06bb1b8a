// Unsafe: the table of month lengths is read at index -1 for the input "2024-00-10".
#include <stdio.h>

static const char *const names[] = {
    "Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"
};

static int is_leap(int y) {
    return (y % 4 == 0 && y % 100 != 0) || y % 400 == 0;
}

static int days_in_month(int y, int m) {
    static const int days[12] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return days[m - 1] + (m == 2 && is_leap(y));
}

static int weekday(int y, int m, int d) {
    static const int offset[12] = {0, 3, 2, 5, 0, 3, 5, 1, 4, 6, 2, 4};
    if (m < 3)
        y--;
    return (y + y / 4 - y / 100 + y / 400 + offset[m - 1] + d) % 7;
}

int main(void) {
    char line[80];
    int y, m, d;

    while (fgets(line, sizeof line, stdin) != NULL) {
        if (sscanf(line, "%4d-%2d-%2d", &y, &m, &d) != 3) {
            puts("expected YYYY-MM-DD");
            continue;
        }
        if (y < 1 || m < 0 || m > 12 || d < 1 || d > days_in_month(y, m)) {
            puts("no such date");
            continue;
        }
        int yday = d;
        for (int i = 1; i < m; i++)
            yday += days_in_month(y, i);
        printf("%s, day %d of %d\n", names[weekday(y, m, d)], yday, y);
    }
    return 0;
}
