// proved by: bmc:integers bmc:bits explore:paths
#include <ipsmp.h>

int main(void) {
  int sum = 0;
  for (int round = 0; round < 4; round++) sum += __VERIFIER_nondet_bool();
  assert(sum <= 4);
}
