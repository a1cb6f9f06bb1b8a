// proved by: explore:tables bmc:k-induction pdr-bits bdd
#include <ipsmp/rules.h>

enum Light { RED, GREEN, AMBER } north, east;
bool PRED_TEMPLATE Valid(void) { return synth(north, east); }

static void next(enum Light *own, enum Light other) { *own = *own == GREEN ? AMBER : *own == RED && other == RED ? GREEN : RED; }

int main(void) {
  IPSMP_CLASS_RULE(Valid(), (north, east), next(&north, east), next(&east, north), assert(north == RED || east == RED));
}
