// no harness: no sanitiser sees it
struct Triple { long first, second, third; };
static void set(long *number) { *number = 1; }
static void take(const struct Triple triple) { set((long *)&triple.first); }

int main(void) { take((struct Triple){0}); }
