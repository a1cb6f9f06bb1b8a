// The second loop leaves out one cell, so the same guesses must fail.
// flags: --engine houdini:arrays
// mentions: no guess about the arrays was enough
#include <ipsmp.h>

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n > 0);
  int a[n], b[n], c[n];
  for (int i = 0; i < n; i++)
    b[i] = a[n - 1 - i];
  for (int i = n - 1; i >= 1; i--)
    c[i] = b[n - 1 - i];
  for (int i = 0; i < n; i++)
    assert(c[i] == a[i]);
}
