// safe with: -Dconst=
// no harness: the stack can be written
static void clear(int *cell) { *cell = 0; }
static void take(const int limit) { clear((int *)&limit); }

int main(void) { take(2); }
