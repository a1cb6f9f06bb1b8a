// The invariant is an equation of degree two, guessed from samples.
// flags: --engine houdini:integers
#include <ipsmp.h>

int main(void) {
  int limit = __VERIFIER_nondet_short(), odd = 1, root = 0;
  long long square = 0;
  while (root < limit) {
    square += odd;
    odd += 2;
    root++;
  }
  assert(square == (long long)root * root);
}
