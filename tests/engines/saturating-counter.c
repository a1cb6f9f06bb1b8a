// proved by: explore:paths shapes houdini:integers pdr-bits bmc:k-induction bdd
// proved by: spacer:plain spacer:sliced spacer:global spacer:bits
#include <ipsmp.h>

int main(void) {
  unsigned char count = 0;
  while (__VERIFIER_nondet_bool()) {
    assert(count <= 10);
    if (count < 10) count++;
  }
}
