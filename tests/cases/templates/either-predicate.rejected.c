// Line 8: which of the two would the assertion force?
// mentions: disjunction
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) { return synth(x); }
bool PRED_TEMPLATE Q(int x) { return synth(x); }

int main(void) { assert(P(1) || Q(2)); }
