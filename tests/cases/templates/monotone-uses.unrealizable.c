// Only if every form of use forces its point can the last assertion be reached.
#include <stdlib.h>

#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) { return synth(x); }
bool PRED_TEMPLATE Q(int x) { return synth(x); }

static void require(int condition) {
  if (!condition) abort();
}

static void ensure(bool condition) {
  if (__builtin_expect(!condition, 0)) reach_error();
}

static bool both(int x) { return P(x) && Q(x); }

int main(void) {
  int x = __VERIFIER_nondet_int(), y = __VERIFIER_nondet_int();
  assert(x != 1 || P(x));
  assert(P(x) || x != 2);
  if (x == 3) assert(P(x) && x > 0 && Q(x));
  if (x == 4) ensure(both(x));
  if (x == 5) {
    int holds = P(x) != 0;
    x = 0;
    assert(holds);
  }
  assert((P(x) && Q(x)) || x != 6);

  require(P(1) && P(2) && P(3) && P(4) && P(5) && P(6));
  assume(Q(3) && Q(4) && Q(6));
  assume(P(y) || y == 7);
  assert(y != 7);
}
