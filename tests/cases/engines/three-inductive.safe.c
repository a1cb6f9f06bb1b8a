// The assertion is not inductive, but holds after it has held three times.
// flags: --engine bmc:k-induction
#include <ipsmp.h>

int main(void) {
  int first = 1, second = 2, third = 3;
  while (__VERIFIER_nondet_bool()) {
    assert(first != second);
    int saved = first;
    first = second;
    second = third;
    third = saved;
  }
}
