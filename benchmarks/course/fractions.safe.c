// Safe: the inputs have at most nine digits, the products are taken in long long, and denominators are nonzero.
#include <stdio.h>
#include <stdlib.h>

static long long gcd(long long a, long long b)
{
    while (b != 0) {
        long long r = a % b;
        a = b;
        b = r;
    }
    return a;
}

int main(void)
{
    int a, b, c, d;
    char op;

    while (scanf("%9d/%9d %c %9d/%9d", &a, &b, &op, &c, &d) == 5) {
        if (b <= 0 || d <= 0) {
            puts("denominators must be positive");
            continue;
        }
        long long num, den = (long long)b * d;
        if (op == '+') {
            num = (long long)a * d + (long long)c * b;
        } else if (op == '-') {
            num = (long long)a * d - (long long)c * b;
        } else if (op == '*') {
            num = (long long)a * c;
        } else {
            printf("unknown operator '%c'\n", op);
            continue;
        }
        long long g = gcd(llabs(num), den);
        printf("%lld/%lld\n", num / g, den / g);
    }
    return 0;
}
