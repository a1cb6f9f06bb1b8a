// A float is printed as a float.
// mentions: gain == 1.0f
#include <ipsmp.h>
bool PRED_TEMPLATE Allowed(float gain) { return synth(gain); }
int main(void) {
  assert(Allowed(1.0f));
  assume(Allowed(2.0f));
  reach_error();
}
