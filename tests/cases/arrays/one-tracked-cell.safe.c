// The paper's reduction: one arbitrary cell stands for all.
// flags: --engine spacer:cells --no-check all
#include <ipsmp.h>

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n > 0);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = 0;
  while (__VERIFIER_nondet_int()) {
    int at = __VERIFIER_nondet_int();
    assume(0 <= at && at < n);
    if (a[at] < 5)
      a[at]++;
    assert(a[at] <= 5);
  }
}
