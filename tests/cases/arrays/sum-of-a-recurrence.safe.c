// Short runs show that a[k] is 2k + 1, and that the sum is a square.
// flags: --engine houdini:arrays --no-check all
#include <ipsmp.h>

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n > 0);
  int a[n], sum = 0;
  a[0] = 1;
  for (int i = 1; i < n; i++)
    a[i] = a[i - 1] + 2;
  for (int i = 0; i < n; i++)
    sum += a[i];
  assert(sum == n * n);
}
