// An invariant must hold in every call of its function, and so in wait_then(0).
// omits: result >= 5
// flags: --no-check overflow
#include <ipsmp.h>
int wait_then(int ticks) {
  int result = ticks;
  for (int i = 0; __VERIFIER_nondet_int(); i++) {}
  return result;
}
int main(void) {
  int k = __VERIFIER_nondet_int();
  assume(k >= 5 && k < 100);
  assert(wait_then(k) + wait_then(0) >= 5);
}
