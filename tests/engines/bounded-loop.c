// proved by: bmc bmc-bits explore
#include <ipsmp.h>

int main(void) {
  int sum = 0;
  for (int round = 0; round < 4; round++) sum += __VERIFIER_nondet_bool();
  assert(sum <= 4);
}
