// flags: --engine explore
// Unknowns with few values are split where they are multiplied.
#include <ipsmp.h>

int main(void) {
  int x = __VERIFIER_nondet_int(), y = __VERIFIER_nondet_int();
  assume(x >= 1 && x <= 20 && y >= 1 && y <= 20);
  int quotient = 0, rest = x;
  for (; rest >= y; rest -= y) quotient++;
  assert(quotient == x / y && quotient * y + rest == x);
}
