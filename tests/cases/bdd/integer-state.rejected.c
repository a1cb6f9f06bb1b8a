// Line 8: the first variable that is not Boolean.
// flags: --engine bdd
// mentions: `steps`
#include <ipsmp.h>

int main(void) {
  bool is_odd = false;
  int steps = 0;
  for (; __VERIFIER_nondet_bool(); steps++) is_odd = !is_odd;
  assert(is_odd == steps % 2);
}
