// The least solution is printed by its structure, and not state by state.
// mentions: t0 + t1 + t2 == 1 && (t0 || !w0) && (t1 || !w1) && (t2 || !w2)
#include <ipsmp/rules.h>

bool PRED_TEMPLATE Inv(bool t0, bool w0, bool t1, bool w1, bool t2, bool w2) { return synth(t0, w0, t1, w1, t2, w2); }

static void step(bool *token, bool *works, bool *next) {
  if (*token && __VERIFIER_nondet_bool()) *works = !*works;
  else if (*token && !*works) *token = false, *next = true;
}

int main(void) {
  bool t0 = true, w0 = false, t1 = false, w1 = false, t2 = false, w2 = false;
  IPSMP_WHILE(true, Inv(t0, w0, t1, w1, t2, w2), t0, w0, t1, w1, t2, w2) {
    assert(w0 + w1 + w2 <= 1);
    IPSMP_ONE_OF(step(&t0, &w0, &t1), step(&t1, &w1, &t2), step(&t2, &w2, &t0));
  }
}
