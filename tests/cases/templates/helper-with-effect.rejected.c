// Line 7: the rules cover what a template calls.
// mentions: in its helper `count`
#include <ipsmp.h>

int calls;

static int count(void) { return calls++; }

bool PRED_TEMPLATE P(int x) { return synth(x, count()); }

int main(void) { assert(P(__VERIFIER_nondet_int())); }
