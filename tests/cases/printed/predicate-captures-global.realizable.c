// The parameter hides the global, so the predicate cannot be spelled out.
// omits: limit < limit
// mentions: limit == 3
#include <ipsmp.h>
int limit;
static bool below(int v) { return v < limit; }
bool PRED_TEMPLATE P(int limit) { return below(limit) && synth(limit); }
int main(void) {
  limit = 10;
  assert(P(3));
  int x = __VERIFIER_nondet_int();
  assume(P(x));
  assert(x > 0);
}
