// Line 5: which of the two would an assertion force?
// mentions: disjunction
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) { return synth(x) || synth(x + 1); }

int main(void) { assert(P(__VERIFIER_nondet_int())); }
