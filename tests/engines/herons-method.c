// Three rounds of Heron's method. As a circuit, the quotients are too hard.
// proved by: bmc:bits
#include <ipsmp.h>
int main(void) {
  float x = __VERIFIER_nondet_float();
  assume(x >= 1 && x <= 4);
  float root = x;
  root = (root + x / root) / 2;
  root = (root + x / root) / 2;
  root = (root + x / root) / 2;
  assert(root * root - x < 0.003f);
}
