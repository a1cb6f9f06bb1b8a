// Line 5: a larger solution must never make a template false.
// mentions: is negated
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) { return x > 0 && !synth(x); }

int main(void) { assert(P(__VERIFIER_nondet_int())); }
