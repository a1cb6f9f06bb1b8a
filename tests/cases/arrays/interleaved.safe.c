// Each turn writes two cells, one with an input.
// flags: --engine houdini:arrays --no-check all
#include <ipsmp.h>

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n > 0);
  int a[2 * n];
  for (int i = 0; i < n; i++) {
    int input = __VERIFIER_nondet_int();
    a[2 * i] = input > 0 ? input : 1;
    a[2 * i + 1] = 3;
  }
  for (int i = 0; i < 2 * n; i++)
    assert(a[i] > 0);
}
