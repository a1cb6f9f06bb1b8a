// flags: --engine bdd --integers math
// mentions: red + amber + green == 1
#include <ipsmp.h>

bool PRED_TEMPLATE Lights(bool red, bool amber, bool green) { return synth(red, amber, green); }

int main(void) {
  bool red = true, amber = false, green = false;
  while (__VERIFIER_nondet_int()) {
    assert(Lights(red, amber, green));
    bool was_green = green;
    green = red;
    red = amber;
    amber = was_green;
  }
  assert(red + amber + green > 0);
}
