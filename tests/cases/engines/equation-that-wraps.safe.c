// The equation holds only modulo the size of the type.
// flags: --engine houdini:integers
#include <ipsmp.h>

int main(void) {
  unsigned count = __VERIFIER_nondet_uint(), total = 0;
  for (unsigned left = count; left > 0; left--) total++;
  for (unsigned left = count; left > 0; left--) total += 2;
  assert(total == 3 * count);
}
