// A loop invariant, as one predicate over all the variables.
#include <ipsmp/rules.h>

bool PRED_TEMPLATE Inv(int bikes, int built, int wheels) { return synth(bikes, built, wheels); }

int main(void) {
  int bikes = __VERIFIER_nondet_int(), built = 0, wheels = 0;
  assume(bikes >= 0 && bikes <= 1000000);
  IPSMP_WHILE(built < bikes, Inv(bikes, built, wheels), built, wheels) {
    built += 1;
    wheels += 2;
  }
  assert(wheels == 2 * bikes);
}
