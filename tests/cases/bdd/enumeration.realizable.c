// An enumeration needs two bits of its 32.
// flags: --engine bdd
// mentions: "expression": "door == OPEN || door == SHUT || door == LOCKED"
#include <ipsmp.h>

enum Door { OPEN, AJAR, SHUT, LOCKED };

bool PRED_TEMPLATE Seen(enum Door door) { return door == OPEN || synth(door); }

int main(void) {
  enum Door door = __VERIFIER_nondet_uint();
  assume(door <= LOCKED);
  assume(Seen(door));
  assert(door != AJAR);
  assert(Seen(door == OPEN ? SHUT : door == SHUT ? LOCKED : OPEN));
}
