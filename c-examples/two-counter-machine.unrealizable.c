// This machine halts, and the points at which Reached is forced to hold are its run.
#include <ipsmp.h>

bool PRED_TEMPLATE Reached(int line, int a, int b) {
  if (line == 0 && a == 2 && b == 0) return true;
  return synth(line, a, b);
}

int main(void) {
  int line = __VERIFIER_nondet_int(), a = __VERIFIER_nondet_int(), b = __VERIFIER_nondet_int();
  assume(Reached(line, a, b));
  switch (line) {
  case 0: line = a == 0 ? 3 : 1; break; // Move all of a to b.
  case 1: a--; line = 2; break;
  case 2: b++; line = 0; break;
  case 3: line = b == 0 ? 6 : 4; break; // Drop one, or halt if there is none.
  case 4: b--; line = 5; break;
  case 5: line = 0; break;
  default: assert(false);
  }
  assert(Reached(line, a, b));
}
