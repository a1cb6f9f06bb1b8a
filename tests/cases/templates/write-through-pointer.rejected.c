// Line 8: a template may only read through its parameters.
// mentions: writes through a pointer
#include <ipsmp.h>

static void clear(int *cell) { *cell = 0; }

bool PRED_TEMPLATE P(int *x) {
  clear(x);
  return synth(*x);
}

int main(void) {
  int x = 1;
  assert(P(&x));
}
