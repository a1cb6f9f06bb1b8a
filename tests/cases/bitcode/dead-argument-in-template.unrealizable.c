// Inv(3) is true. The optimiser passes `poison` for `unused`.
// as bitcode: -O2 -g
#include <ipsmp.h>
bool is_small(int level, int unused) { return level < 10; }
bool PRED_TEMPLATE Inv(int level) { if (is_small(level, 0)) return true; return synth(level); }
int main(void) { int level = __VERIFIER_nondet_int(); assume(Inv(level)); assert(level != 3); }
