// With holes, signed arithmetic is exact. So no execution ends at round 14, where `power` leaves its type.
// no harness: a native run overflows first
#include <ipsmp.h>

bool PRED_TEMPLATE Rounds(int round) { return synth(round); }

int main(void) {
  int power = 1, round = 0;
  assert(Rounds(round));
  while (__VERIFIER_nondet_int()) power *= 5, round++;
  assert(round < 40);
}
