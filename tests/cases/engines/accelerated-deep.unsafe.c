// One value of the input, a million turns deep, breaks the assertion.
// flags: --engine spacer:accelerated
#include <ipsmp.h>

int main(void) {
  int limit = __VERIFIER_nondet_int(), turns = 0, total = 0;
  while (turns < limit) {
    turns++;
    total += 3;
  }
  assert(total != 3703701);
}
