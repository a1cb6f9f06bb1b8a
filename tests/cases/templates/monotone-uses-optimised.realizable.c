// The optimiser turns short-circuits into selections, and inlines the wrappers.
// flags: --clang-arg=-O2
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

  require(P(y) || y == 7);
  assert(1 <= y && y <= 7);
  assume(Q(y) & (y != 4));
  assert(y == 3 || y == 6);
}
