// The violation does not depend on the sine.
#include <ipsmp.h>
#include <math.h>

double wave;

int main(void) {
  int x = __VERIFIER_nondet_int();
  wave = sin(x);
  assert(x != 5);
}
