// The hole takes truth values, so its solution must convert the arguments.
// mentions: (x != 0) == (y != 0)
#include <ipsmp.h>
bool same(bool a, bool b);
bool PRED_TEMPLATE P(int x, int y) { return same(x, y); }
int main(void) {
  int x = __VERIFIER_nondet_int(), y = __VERIFIER_nondet_int();
  if ((x != 0) == (y != 0)) assert(P(x, y));
  else { assume(P(x, y)); reach_error(); }
}
