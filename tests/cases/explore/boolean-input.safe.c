// flags: --engine explore
// A symbolic Boolean becomes a number when it is widened.
#include <ipsmp.h>

int main(void) {
  bool flag = __VERIFIER_nondet_bool();
  assume(flag + 1 > 1);
  assert(flag);
}
