// A program that reads through null is not called safe, though nothing after the read is defined.
// mentions: null
// flags: --no-check all
#include <ipsmp.h>

int main(void) {
  int value = 1;
  int *pointer = __VERIFIER_nondet_bool() ? &value : 0;
  assert(*pointer == 1);
}
