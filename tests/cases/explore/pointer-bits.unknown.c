// flags: --engine explore
// mentions: a path ends at a use of a pointer's numeric value
// A path that cannot be followed leaves no proof.
#include <ipsmp.h>

int main(void) {
  int cell;
  if (__VERIFIER_nondet_int()) assert((unsigned long)&cell % 64 != 4);
}
