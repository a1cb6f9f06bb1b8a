// Unsafe: NaN passes the range check and is converted to int for the input "nan".
#include <stdio.h>

enum { BINS = 10, WIDTH = 50 };

int main(void)
{
    unsigned long bins[BINS] = {0};
    unsigned long rejected = 0, tallest = 1;
    double x;

    while (scanf("%lf", &x) == 1) {
        if (x < 0.0 || x >= 100.0) {
            rejected++;
            continue;
        }
        int bin = (int)x / 10;
        bins[bin]++;
        if (bins[bin] > tallest)
            tallest = bins[bin];
    }
    for (int i = 0; i < BINS; i++) {
        unsigned long bar = bins[i] * WIDTH / tallest;
        printf("%2d-%2d | ", i * 10, i * 10 + 9);
        while (bar-- > 0)
            putchar('*');
        printf(" %lu\n", bins[i]);
    }
    if (rejected)
        printf("%lu values were out of range\n", rejected);
    return 0;
}
