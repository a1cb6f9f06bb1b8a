// A loop invariant in two parts, neither of which may relate bikes to wheels.
#include <ipsmp/rules.h>

bool PRED_TEMPLATE Progress(int bikes, int built) { return synth(bikes, built); }
bool PRED_TEMPLATE Stock(int built, int wheels) { return synth(built, wheels); }

int main(void) {
  int bikes = __VERIFIER_nondet_int(), built = 0, wheels = 0;
  assume(bikes >= 0 && bikes <= 1000000);
  IPSMP_WHILE(built < bikes, Progress(bikes, built) && Stock(built, wheels), built, wheels) {
    built += 1;
    wheels += 2;
  }
  assert(wheels == 2 * bikes);
}
