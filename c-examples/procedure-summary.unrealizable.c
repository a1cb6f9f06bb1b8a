// The summary cannot see the second argument, so it cannot say what the result is.
#include <ipsmp.h>

bool PRED_TEMPLATE Requires(int steps) { return synth(steps); }
bool PRED_TEMPLATE Ensures(int steps, int start, int result) { return synth(steps, result); }

static int call_climb(int steps, int start) {
  assert(Requires(steps));
  int result = __VERIFIER_nondet_int();
  assume(Ensures(steps, start, result));
  return result;
}

static int climb(int steps, int start) {
  assert(steps >= 0);
  return steps == 0 ? start : call_climb(steps - 1, start) + 1;
}

int main(void) {
  int steps = __VERIFIER_nondet_int(), start = __VERIFIER_nondet_int();
  if (__VERIFIER_nondet_bool()) {
    assume(Requires(steps));
    assert(Ensures(steps, start, climb(steps, start)));
  } else {
    assume(steps > 0);
    assert(call_climb(steps, start) > start);
  }
}
