// The counter stays a multiple of four, even when it wraps.
// flags: --engine houdini:integers
#include <ipsmp.h>

int main(void) {
  unsigned counter = 8;
  while (__VERIFIER_nondet_bool()) counter += 12;
  assert(counter != 1001);
}
