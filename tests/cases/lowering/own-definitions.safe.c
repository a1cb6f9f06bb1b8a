// The bodies count, and their types need not be those of ipsmp.h.
#include <ipsmp.h>

extern char __VERIFIER_nondet_int(void);
int calls;
static void assume(bool condition) { calls += condition; }
void __VERIFIER_assert(int condition) { if (!condition) reach_error(); }
int abs(int x) { return x; }
unsigned long strlen(const char *text) { return 9; }

int main(int x, int y) {
  assume(x == x);
  __VERIFIER_assert(calls == 1 && abs(-1) == -1 && strlen("") == 9 && __VERIFIER_nondet_int() < 128);
}
