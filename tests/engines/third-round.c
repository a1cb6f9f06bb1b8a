// refuted by: fuzz explore:paths houdini:integers bmc:integers bmc:bits pdr-bits bdd
// refuted by: spacer:plain spacer:sliced spacer:global spacer:accelerated spacer:bits
// refuted by: explore houdini bmc spacer
// not proved by: values shapes bmc:k-induction spacer:cells houdini:arrays
#include <ipsmp.h>

int main(void) {
  signed char count = 0;
  while (count < 3) count++;
  assert(count + __VERIFIER_nondet_bool() != 4);
}
